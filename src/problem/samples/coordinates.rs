//! What a file says of the dimensions of a dataset: scales, labels, and coordinates that stand near it.

use super::nodes::{Coordinate, Nodes};
use super::variable::{Variable, range_of, text_attribute};
use crate::reader::dataset::Reading;
use crate::spectral::Axis;
use hdf5::{Dataset, File};
use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::{H5Iinc_ref, hid_t};
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};

type Visitor = unsafe extern "C" fn(hid_t, c_uint, hid_t, *mut c_void) -> herr_t;

// From HDF5's high-level library, which the sys crate links but does not declare.
unsafe extern "C" {
    fn H5DSiterate_scales(
        dataset: hid_t,
        dimension: c_uint,
        start: *mut c_int,
        visit: Visitor,
        data: *mut c_void,
    ) -> herr_t;
    fn H5DSget_label(dataset: hid_t, dimension: c_uint, label: *mut c_char, size: usize) -> isize;
}

/// Where coordinates may stand, below the dataset's group or one above it.
const FOLDERS: [&str; 5] = ["", "coordinates/", "coords/", "grid/", "mesh/"];
/// Coordinates, though they do not say of which axis.
const GENERIC_NAMES: [&str; 3] = ["x", "y", "z"];

/// What is attached to one dimension.
#[derive(Default)]
pub struct Attached {
    pub axis: Option<Axis>,
    pub scale: Option<Coordinate>,
}

pub struct Description {
    pub dimensions: Vec<Attached>,
    /// The datasets u, v and w.
    pub named: [Option<Coordinate>; 3],
    /// Other datasets beside the samples that look like coordinates.
    pub others: Vec<Coordinate>,
}

fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

fn axis_named(name: &str) -> Option<Axis> {
    Axis::ALL.into_iter().find(|axis| name.trim().eq_ignore_ascii_case(axis.name()))
}

impl Coordinate {
    pub fn fits(&self, dimension: usize, len: usize) -> bool {
        self.values.len() == len && self.dimension.is_none_or(|own| own == dimension)
    }

    /// From a vector, a row, a column, or an array of the samples' `shape` as `meshgrid` makes it.
    fn read(dataset: Dataset, shape: &[usize]) -> Reading<Self> {
        let variable = Variable::new(dataset)?;
        let long: Vec<usize> =
            (0..variable.shape.len()).filter(|&dimension| variable.shape[dimension] != 1).collect();
        let (mut values, dimension) = match long[..] {
            [] => (variable.read(&[])?, None),
            // A row or a column may be either by chance, but a shape such as [1, n, 1] is meant.
            [one] => (
                variable.line(one, 0.0)?,
                (variable.shape.len() == shape.len() && shape.len() > 2).then_some(one),
            ),
            _ if variable.shape == shape => line_of_mesh(&variable)?,
            _ => {
                return Err(format!(
                    "its coordinate {} has the shape {:?}, not {shape:?}",
                    variable.name(),
                    variable.shape
                ));
            }
        };
        let noise = variable.noise(range_of(&values));
        let units = text_attribute(&variable.dataset, "units").unwrap_or_default().to_lowercase();
        let unit = if units.starts_with("deg") { 1_f64.to_radians() } else { 1.0 };
        values.iter_mut().for_each(|value| *value *= unit);
        Ok(Self { path: variable.name(), values, noise: noise * unit, dimension })
    }
}

/// The one line that a mesh repeats, and its dimension.
fn line_of_mesh(mesh: &Variable) -> Reading<(Vec<f64>, Option<usize>)> {
    let mut varying = Vec::new();
    for dimension in 0..mesh.shape.len() {
        for fraction in [0.0, 0.3, 0.6] {
            let line = mesh.line(dimension, fraction)?;
            if line.iter().any(|&value| value != line[0]) {
                varying.push((line, Some(dimension)));
            }
        }
    }
    varying.dedup();
    let [line] = varying
        .try_into()
        .map_err(|_| format!("its coordinate {} does not vary along exactly one dimension", mesh.name()))?;
    Ok(line)
}

fn scales(dataset: &Dataset, dimension: usize) -> Vec<Dataset> {
    unsafe extern "C" fn keep(_: hid_t, _: c_uint, scale: hid_t, found: *mut c_void) -> herr_t {
        // SAFETY: the scale is open during the visit, and `found` is the vector below.
        unsafe {
            H5Iinc_ref(scale);
            (*found.cast::<Vec<hid_t>>()).push(scale);
        }
        0
    }
    let mut found: Vec<hid_t> = Vec::new();
    // SAFETY: the dataset is open and has this dimension, and each identifier holds a reference of ours.
    hdf5::sync::sync(|| unsafe {
        H5DSiterate_scales(
            dataset.id(),
            dimension as c_uint,
            std::ptr::null_mut(),
            keep,
            (&raw mut found).cast(),
        );
        found.into_iter().filter_map(|scale| hdf5::from_id(scale).ok()).collect()
    })
}

fn label(dataset: &Dataset, dimension: usize) -> Option<String> {
    let mut bytes = [0_u8; 64];
    // SAFETY: the dataset is open and has this dimension, and the buffer has the size that is given.
    hdf5::sync::sync(|| unsafe {
        H5DSget_label(dataset.id(), dimension as c_uint, bytes.as_mut_ptr().cast(), bytes.len())
    });
    Some(CStr::from_bytes_until_nul(&bytes).ok()?.to_string_lossy().into_owned())
}

/// netCDF gives a dimension without coordinates a scale of zeros.
fn is_placeholder(scale: &Dataset) -> bool {
    text_attribute(scale, "NAME").is_some_and(|name| name.starts_with("This is a netCDF dimension but not"))
}

fn attached(samples: &Variable, dimension: usize) -> Reading<Attached> {
    if samples.shape[dimension] == 1 {
        return Ok(Attached::default());
    }
    let axis_of = |scale: &Dataset| {
        axis_named(last_part(&scale.name())).or_else(|| axis_named(&text_attribute(scale, "NAME")?))
    };
    let scale = scales(&samples.dataset, dimension).into_iter().min_by_key(|scale| axis_of(scale).is_none());
    let axis = scale.as_ref().and_then(axis_of).or_else(|| axis_named(&label(&samples.dataset, dimension)?));
    let scale =
        scale.filter(|scale| !is_placeholder(scale)).map(|scale| Coordinate::read(scale, &samples.shape));
    Ok(Attached { axis, scale: scale.transpose()? })
}

impl Description {
    pub fn of(file: &File, samples: &Variable) -> Reading<Self> {
        let dimensions = (0..samples.shape.len()).map(|dimension| attached(samples, dimension));
        let mut description = Self {
            dimensions: dimensions.collect::<Reading<_>>()?,
            named: Default::default(),
            others: Vec::new(),
        };
        let lacks_scale = |(attached, &len): (&Attached, &usize)| len > 1 && attached.scale.is_none();
        if description.dimensions.iter().zip(&samples.shape).any(lacks_scale) {
            description.search(file, samples)?;
        }
        Ok(description)
    }

    /// `axes` has one for each dimension, or for each of more than one point.
    pub fn name_axes(&mut self, shape: &[usize], axes: &[Axis]) -> Reading<()> {
        let named: Vec<usize> =
            (0..shape.len()).filter(|&n| shape[n] > 1 || axes.len() == shape.len()).collect();
        if named.len() != axes.len() {
            return Err(format!("it has {} dimensions, but `axes` names {}", named.len(), axes.len()));
        }
        for (dimension, &axis) in named.into_iter().zip(axes) {
            if let Some(own) = self.dimensions[dimension].axis.replace(axis).filter(|&own| own != axis) {
                let (own, axis) = (own.name(), axis.name());
                return Err(format!(
                    "the file calls dimension {dimension} {own}, but `axes` calls it {axis}"
                ));
            }
        }
        Ok(())
    }

    /// From the samples' own group upwards. The nearest dataset of a name counts.
    fn search(&mut self, file: &File, samples: &Variable) -> Reading<()> {
        let path = samples.name();
        let groups = path.rmatch_indices('/').map(|(slash, _)| &path[..=slash]);
        for (distance, folder) in
            groups.flat_map(|group| FOLDERS.map(|folder| format!("{group}{folder}"))).enumerate()
        {
            for name in file.group(&folder).and_then(|group| group.member_names()).unwrap_or_default() {
                let dataset = file.dataset(&format!("{folder}{name}")).ok();
                if let Some(dataset) =
                    dataset.filter(|dataset| dataset.name() != path && !is_placeholder(dataset))
                {
                    self.consider(dataset, &name, &samples.shape, distance == 0)?;
                }
            }
        }
        Ok(())
    }

    /// Only a dataset right beside the samples must fit them. One further off may belong to others.
    fn consider(&mut self, dataset: Dataset, name: &str, shape: &[usize], is_beside: bool) -> Reading<()> {
        let may_fit = shape.contains(&dataset.size()) || dataset.shape() == shape;
        let is_generic = GENERIC_NAMES.iter().any(|generic| name.eq_ignore_ascii_case(generic));
        if let Some(axis) = axis_named(name) {
            if self.named[axis as usize].is_none() && (is_beside || may_fit) {
                self.named[axis as usize] = Some(Coordinate::read(dataset, shape)?);
            }
        } else if is_beside && may_fit && (is_generic || dataset.ndim() == 1) {
            let are_nodes =
                |found: &Coordinate| [Axis::U, Axis::V].iter().any(|&axis| Nodes::of(found, axis).is_ok());
            self.others
                .extend(Coordinate::read(dataset, shape).ok().filter(|found| is_generic || are_nodes(found)));
        }
        Ok(())
    }
}
