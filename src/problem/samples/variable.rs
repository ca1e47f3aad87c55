//! A dataset with the attributes of netCDF's conventions: packing, missing values and units.

use crate::reader::dataset::Reading;
use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, Hyperslab, SliceOrIndex};
use std::ops::Range;

/// What netCDF leaves where nothing was written: in floats, and in integers of 16 and 32 bits.
const UNWRITTEN_FLOAT: f64 = 9.969209968386869e36;
const UNWRITTEN_INTEGERS: [f64; 4] = [-32767.0, 65535.0, -2147483647.0, 4294967295.0];

#[derive(Clone)]
pub struct Variable {
    pub dataset: Dataset,
    pub shape: Vec<usize>,
    /// value = stored × scale + offset.
    scale: f64,
    offset: f64,
    /// What a negative integer lacks, if it stands for an unsigned one.
    wrap: f64,
    missing: Vec<f64>,
    valid: [f64; 2],
    /// The rounding error: relative to a stored number, and absolute in a value.
    epsilon: f64,
    quantum: f64,
}

/// An attribute that is a short text, in any of HDF5's kinds of string.
pub fn text_attribute(dataset: &Dataset, name: &str) -> Option<String> {
    fn first<T: hdf5::H5Type + ToString>(attribute: &hdf5::Attribute) -> Option<String> {
        attribute.read_raw::<T>().ok()?.first().map(T::to_string)
    }
    let attribute = dataset.attr(name).ok()?;
    let kinds =
        [first::<VarLenUnicode>, first::<VarLenAscii>, first::<FixedAscii<256>>, first::<FixedUnicode<256>>];
    kinds.iter().find_map(|read| read(&attribute))
}

/// None if there is no such attribute.
fn numbers(dataset: &Dataset, name: &str) -> Reading<Vec<f64>> {
    let Ok(attribute) = dataset.attr(name) else { return Ok(Vec::new()) };
    let written_out = || Some(vec![text_attribute(dataset, name)?.trim().parse().ok()?]);
    let numbers = attribute.read_raw().ok().or_else(written_out);
    numbers.ok_or_else(|| format!("the attribute {name} of {} is not a number", dataset.name()))
}

fn number(dataset: &Dataset, name: &str) -> Reading<Option<f64>> {
    match numbers(dataset, name)?[..] {
        [] => Ok(None),
        [number] if number.is_finite() => Ok(Some(number)),
        _ => Err(format!("the attribute {name} of {} is not one finite number", dataset.name())),
    }
}

/// The stored numbers that stand for no value.
fn missing_values(dataset: &Dataset, is_integer: bool, bytes: usize) -> Reading<Vec<f64>> {
    let mut missing = [numbers(dataset, "_FillValue")?, numbers(dataset, "missing_value")?].concat();
    if is_integer {
        let fill = dataset.dcpl().ok().and_then(|list| list.fill_value_as::<f64>());
        missing.extend(fill.filter(|fill| UNWRITTEN_INTEGERS.contains(fill)));
    } else {
        missing.push(UNWRITTEN_FLOAT);
    }
    // The attribute may be wider than the data.
    let narrowed = |value: f64| if !is_integer && bytes == 4 { f64::from(value as f32) } else { value };
    Ok(missing.into_iter().map(narrowed).collect())
}

fn valid_range(dataset: &Dataset) -> Reading<[f64; 2]> {
    let [least, most] = numbers(dataset, "valid_range")?.try_into().unwrap_or([f64::MIN, f64::MAX]);
    let bound =
        |name: &str, otherwise: f64| numbers(dataset, name).map(|given| *given.first().unwrap_or(&otherwise));
    Ok([bound("valid_min", least)?, bound("valid_max", most)?])
}

impl Variable {
    pub fn new(dataset: Dataset) -> Reading<Self> {
        let kind = dataset.dtype().map_err(|cause| cause.to_string())?;
        let is_integer =
            matches!(kind.to_descriptor(), Ok(TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_)));
        let scale = number(&dataset, "scale_factor")?;
        let is_unsigned =
            text_attribute(&dataset, "_Unsigned").is_some_and(|text| text.eq_ignore_ascii_case("true"));
        let last_digit =
            number(&dataset, "least_significant_digit")?.map_or(0.0, |digit| 10_f64.powf(-digit));
        let step = if is_integer { scale.map_or(0.0, f64::abs) } else { 0.0 };
        Ok(Self {
            shape: dataset.shape(),
            scale: scale.unwrap_or(1.0),
            offset: number(&dataset, "add_offset")?.unwrap_or(0.0),
            wrap: if is_integer && is_unsigned { 256_f64.powi(kind.size() as i32) } else { 0.0 },
            missing: missing_values(&dataset, is_integer, kind.size())?,
            valid: valid_range(&dataset)?,
            epsilon: match kind.size() {
                2 if !is_integer => 2_f64.powi(-10),
                4 if !is_integer => f32::EPSILON.into(),
                _ => f64::EPSILON,
            },
            quantum: step.max(last_digit) / 2.0,
            dataset,
        })
    }

    pub fn name(&self) -> String {
        self.dataset.name()
    }

    /// The absolute rounding error of values that lie in this range.
    pub fn noise(&self, range: [f64; 2]) -> f64 {
        let noise = |value: f64| (self.epsilon * (value - self.offset).abs()).max(f64::EPSILON * value.abs());
        noise(range[0]).max(noise(range[1])).max(self.quantum)
    }

    /// The unpacked values in a box, with the last index running fastest. Missing ones are NaN.
    pub fn read(&self, ranges: &[Range<usize>]) -> Reading<Vec<f64>> {
        let slices: Vec<SliceOrIndex> = ranges.iter().map(|range| range.clone().into()).collect();
        let stored = match ranges {
            [] => self.dataset.read_dyn(),
            _ => self.dataset.read_slice::<f64, _, ndarray::IxDyn>(Hyperslab::from(slices)),
        };
        let stored = stored.map_err(|cause| format!("{} cannot be read as numbers: {cause}", self.name()))?;
        let mut values = stored.into_raw_vec_and_offset().0;
        values.iter_mut().for_each(|value| *value = self.unpack(*value));
        Ok(values)
    }

    /// The values along one dimension, at the same `fraction` of each of the others.
    pub fn line(&self, dimension: usize, fraction: f64) -> Reading<Vec<f64>> {
        let range = |(other, &len): (usize, &usize)| {
            let index = (fraction * len as f64) as usize;
            if other == dimension { 0..len } else { index..index + 1 }
        };
        self.read(&self.shape.iter().enumerate().map(range).collect::<Vec<_>>())
    }

    fn unpack(&self, stored: f64) -> f64 {
        let number = if stored < 0.0 { stored + self.wrap } else { stored };
        let is_valid = (self.valid[0]..=self.valid[1]).contains(&number) && !self.missing.contains(&stored);
        if is_valid { number.mul_add(self.scale, self.offset) } else { f64::NAN }
    }
}

/// The least and the largest of the finite values.
pub fn range_of(values: &[f64]) -> [f64; 2] {
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    [finite().reduce(f64::min), finite().reduce(f64::max)].map(Option::unwrap_or_default)
}
