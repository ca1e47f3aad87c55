//! A slice whose fields are of one size all over each patch, so that their series hold everywhere.
//!
//! Away from a hole the gradient of Ω falls as 1/r, so in a shell it is kept times ρ. A comes times r³, which suits
//! the holes. But a momentum, a layer and the error of W fall more slowly, and would swamp it there, so that weight
//! levels off.

use crate::atlas::share_an_axis;
use crate::grid::{Grid, resample};
use crate::layout::ball::FreeData;
use crate::physics::{Field, WEYL_POWER};
use crate::real::max_abs;
use crate::spectral::{Axis, Cardinals, FULL_BAND, GridSize, Topology};
use std::cell::OnceCell;

pub const FIELDS: usize = 10;
/// The relative size of the modes that a rough copy leaves out.
const ROUGHNESS: f64 = 3e-5;

/// In the holes' masses: where the weight of A levels off.
const NEAR: f64 = 30.0;

pub struct Part {
    pub grid: Grid,
    pub fields: Vec<Field<f64>>,
    pub lines: [Cardinals<f64>; 3],
}

pub struct Weighted {
    pub(super) parts: Vec<Part>,
    /// Whether the patches have the same φ.
    pub(super) has_one_axis: bool,
    /// The ρ at which the weight of A levels off.
    pub(super) near: f64,
    /// How many of the first parts are radial pieces of one patch.
    pieces: usize,
    rough: OnceCell<Box<Weighted>>,
}

impl Part {
    pub fn new(grid: Grid, fields: Vec<Field<f64>>) -> Self {
        Self { lines: Axis::ALL.map(|axis| grid.cardinals(axis)), grid, fields }
    }

    /// Collective: the least grid that holds all modes above [`ROUGHNESS`].
    fn rough_size(&self) -> GridSize {
        let Self { grid, fields, .. } = self;
        let mut peaks: Vec<f64> = fields.iter().map(|field| field.as_deref().map_or(0.0, max_abs)).collect();
        grid.comm.all_max_each(&mut peaks);
        // One field with the spectrum of all. The weights keep components from cancelling.
        let weights = [1.0, 0.71, -0.83, 0.57, 0.61, 0.53, -0.47, -1.0, 0.43, -0.29];
        let mut blend = vec![0.0; grid.points()];
        for tensor in [0..1, 1..4, 4..FIELDS] {
            let peak = max_abs(&peaks[tensor.clone()]).max(f64::MIN_POSITIVE);
            for (field, weight) in tensor.filter_map(|n| Some((fields[n].as_ref()?, weights[n] / peak))) {
                blend.iter_mut().zip(field.iter()).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        GridSize::from_array(Axis::ALL.map(|axis| {
            let envelope = grid.envelope(&blend, axis);
            let band = envelope.last_above(ROUGHNESS);
            let enough = match axis {
                Axis::V if grid.topology == Topology::Core => band / 2 + 4,
                Axis::W => 2 * band.max(2) + 2,
                _ => band + 4,
            };
            enough.min(grid.size.along(axis))
        }))
    }

    /// Collective.
    fn resampled(&self, size: GridSize) -> Self {
        let coarse =
            |field: &Field<f64>| field.as_ref().map(|field| resample(field, &self.grid, size, FULL_BAND));
        Self::new(self.grid.resized(size), self.fields.iter().map(coarse).collect())
    }
}

impl Weighted {
    /// Collective.
    pub fn new(mut parts: Vec<Part>, data: &FreeData) -> Self {
        let masses = data.holes.iter().map(|hole| hole.mass * hole.site.scale());
        let (ball, near) = (&data.ball, masses.reduce(f64::max).map_or(f64::INFINITY, |mass| NEAR * mass));
        let pairs = parts.iter_mut().zip(&ball.patches);
        for (Part { grid, fields, .. }, subdomain) in
            pairs.filter(|(part, _)| part.grid.topology != Topology::Core)
        {
            let radius = |v: f64| subdomain.map.radius(v, |value| value.hi, f64::exp);
            let radii: Vec<f64> = grid.nodes::<f64>(Axis::V).into_iter().map(radius).collect();
            for row in fields[1..4].iter_mut().flatten().flat_map(|field| field.chunks_mut(radii.len())) {
                row.iter_mut().zip(&radii).for_each(|(value, radius)| *value *= radius);
            }
            let levelling: Vec<f64> =
                radii.iter().map(|radius| (1.0 + radius / near).powi(-WEYL_POWER)).collect();
            for row in fields[4..].iter_mut().flatten().flat_map(|field| field.chunks_mut(radii.len())) {
                row.iter_mut().zip(&levelling).for_each(|(value, factor)| *value *= factor);
            }
        }
        // A surface has its points on the meridians of all patches.
        let nw = parts.iter().map(|part| part.grid.size.nw).max().unwrap_or_default();
        for part in parts.iter_mut().filter(|part| part.grid.size.nw < nw) {
            *part = part.resampled(GridSize { nw, ..part.grid.size });
        }
        let (has_one_axis, pieces) = (share_an_axis(&ball.patches), ball.outer_pieces());
        Self { parts, near, has_one_axis, pieces, rough: OnceCell::new() }
    }

    /// Collective: a copy with four digits or so, on which a search is cheap.
    pub fn rough(&self) -> &Self {
        self.rough.get_or_init(|| {
            let sizes: Vec<GridSize> = self.parts.iter().map(Part::rough_size).collect();
            let nw = sizes.iter().map(|size| size.nw).max().unwrap_or_default();
            let parts =
                self.parts.iter().zip(sizes).map(|(part, size)| part.resampled(GridSize { nw, ..size }));
            Box::new(Self {
                parts: parts.collect(),
                near: self.near,
                has_one_axis: self.has_one_axis,
                pieces: self.pieces,
                rough: OnceCell::new(),
            })
        })
    }

    /// A surface may cross the radial pieces, so each of those has the `nu` of the finest.
    pub fn size(&self, patch: usize) -> GridSize {
        let size = self.parts[patch].grid.size;
        let pieces = self.parts[..self.pieces].iter().filter(|_| patch < self.pieces);
        GridSize { nu: pieces.map(|part| part.grid.size.nu).fold(size.nu, usize::max), ..size }
    }
}
