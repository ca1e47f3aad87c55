//! The grids before the last: coarse ones to start from, and the growth of `--grid auto`.

use crate::measure::accuracy::Estimate;
use crate::spectral::{Axes, Axis, GridSize, fast_size};

/// Smaller grids are solved from the plain first guess.
const SMALL: usize = 8000;

/// The largest size along any axis that `--grid auto` tries, in 2D and in 3D, unless the error falls fast.
const AUTO_CAP: [usize; 2] = [2048, 256];

/// The grids whose solutions lead up to those of some patches, coarsest first.
pub fn coarse_grids(sizes: &[GridSize]) -> Vec<Vec<GridSize>> {
    let halved = |n: usize| if n > 16 { fast_size(n.div_ceil(2)) } else { n };
    let (mut sizes, mut levels) = (sizes.to_vec(), Vec::new());
    while sizes.iter().any(|size| size.points() > SMALL) {
        sizes
            .iter_mut()
            .for_each(|size| *size = GridSize::from_array(Axis::ALL.map(|axis| halved(size.along(axis)))));
        levels.insert(0, sizes.clone());
    }
    levels
}

/// Where `--grid auto` begins for data that vary along `axes`, or resumes from `earlier`. A fitted patch holds
/// only a part of its region.
pub fn first_grid(axes: Axes, earlier: Option<GridSize>, is_fitted: bool) -> GridSize {
    let least = |axis: Axis| match axis {
        Axis::V if is_fitted => 24,
        Axis::V => 32,
        _ => 18,
    };
    GridSize::from_array(Axis::ALL.map(|axis| match axes[axis as usize] {
        true => earlier.map_or(0, |size| size.along(axis)).max(least(axis)),
        false => 1,
    }))
}

pub fn auto_cap(size: GridSize) -> usize {
    AUTO_CAP[usize::from(size.nu > 1 && size.nw > 1)]
}

/// Half as many points again along the `axes` that dominate the error, up to the cap.
pub fn grown(size: GridSize, axes: &[Axis], estimate: Estimate, cap: usize) -> GridSize {
    // A direction that is far from resolved pollutes the spectra of the others, and most of all that of v.
    let share = |axis: Axis| if axis == Axis::V { 0.5 } else { 1e-3 };
    let worst = axes
        .iter()
        .filter(|&&axis| size.along(axis) < cap)
        .map(|&axis| estimate.truncation[axis as usize])
        .fold(0.0, f64::max);
    let is_hopeless = axes.iter().any(|&axis| estimate.truncation[axis as usize] > 10.0 * worst);
    let grows = |axis: Axis| {
        !is_hopeless && axes.contains(&axis) && estimate.truncation[axis as usize] >= share(axis) * worst
    };
    grown_along(size, Axis::ALL.map(grows), cap)
}

/// Half as many points again along some axes, up to the cap.
pub fn grown_along(size: GridSize, axes: Axes, cap: usize) -> GridSize {
    GridSize::from_array(Axis::ALL.map(|axis| match size.along(axis) {
        n if axes[axis as usize] => fast_size(n + n.div_ceil(2)).min(cap).max(n),
        n => n,
    }))
}
