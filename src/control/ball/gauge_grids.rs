//! The grids on which a stationary gauge is solved. It is not differentiated as φ is, so it needs fewer points than the data.

use super::grids::fitting;
use crate::atlas::{End, Subdomain};
use crate::grid::{Grid, resample};
use crate::layout::ball::FreeData;
use crate::physics::{FRIEDRICH_POWER, Known, NamedField, WEYL_POWER};
use crate::real::Buffer;
use crate::spectral::{Axis, FULL_BAND, GridSize, Topology};
use crate::store::result::PatchData;

/// Along u, v and w, the estimate of the gauge's error is about so many times the last mode of φ.
const TAIL: [f64; 3] = [5000.0, 300.0, 300.0];
/// Points past the last mode that counts.
const MARGIN: [usize; 3] = [2, 4, 4];
const LEAST: [usize; 3] = [4, 16, 8];

/// The stems of the fields that the equations of the gauge hold, with the powers of the distance from a hole by which they fall.
const NEEDED: [(&str, i32); 6] =
    [("phi", 0), ("Omega", 0), ("R", 0), ("s", FRIEDRICH_POWER), ("Omega_", 1), ("A_", WEYL_POWER)];

/// Collective: the least sizes that should hold the gauge to `accuracy`, judged by φ. Rows that end
/// in scri keep their points, since the gauge may hold a logarithm there.
pub fn enough(data: &FreeData, patches: &[PatchData], accuracy: f64) -> Vec<GridSize> {
    let of_patch = |(subdomain, PatchData { grid, fields, .. }): (&Subdomain, &PatchData)| {
        GridSize::from_array(Axis::ALL.map(|axis| {
            let (n, envelope) =
                (grid.size.along(axis), grid.envelope(Known(fields).values("phi").unwrap_or_default(), axis));
            let band = envelope.last_above(accuracy / TAIL[axis as usize]);
            let points = band * n / (envelope.0.len() - 1) + MARGIN[axis as usize];
            let is_kept = axis == Axis::V && subdomain.ends.contains(&End::Scri);
            if is_kept { n } else { fitting(subdomain, axis, points.max(LEAST[axis as usize])).min(n) }
        }))
    };
    data.ball.patches.iter().zip(patches).map(of_patch).collect()
}

/// Times ρ to a power, in a shell.
fn weighted(field: &[f64], subdomain: &Subdomain, grid: &Grid, power: i32) -> Buffer<f64> {
    let power = if grid.topology == Topology::Shell { power } else { 0 };
    let weight = |v: f64| subdomain.map.radius(v, |value| value.hi, f64::exp).powi(power);
    let weights: Vec<f64> = grid.nodes::<f64>(Axis::V).into_iter().map(weight).collect();
    let mut field = Buffer::mapped(field, |value| value);
    field.iter_mut().zip(weights.iter().cycle()).for_each(|(value, weight)| *value *= weight);
    field
}

/// Collective: what the equations of the gauge need of the fields, on other grids.
pub fn resampled(data: &FreeData, patches: &[PatchData], sizes: &[GridSize]) -> Vec<PatchData> {
    let of_patch = |((subdomain, patch), &size): ((&Subdomain, &PatchData), &GridSize)| {
        let grid = patch.grid.resized(size);
        let moved = |(name, field): &NamedField| {
            let is_it = |stem: &str| name == stem || (stem.ends_with('_') && name.starts_with(stem));
            let (_, power) = NEEDED.into_iter().find(|(stem, _)| is_it(stem))?;
            let field = resample(
                &weighted(field.as_ref()?, subdomain, &patch.grid, power),
                &patch.grid,
                size,
                FULL_BAND,
            );
            Some((name.clone(), Some(weighted(&field, subdomain, &grid, -power))))
        };
        PatchData {
            fields: patch.fields.iter().filter_map(moved).collect(),
            grid,
            edges: None,
            mass_aspect: None,
        }
    };
    data.ball.patches.iter().zip(patches).zip(sizes).map(of_patch).collect()
}
