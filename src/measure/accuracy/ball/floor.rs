//! The least size that the Weyl tensor counts for in a ball without holes, where it may vanish in whole regions.

use crate::layout::ball::Patch;
use crate::real::max_abs;
use crate::spectral::{Axis, Topology};

/// No point counts for less than the largest value on scri, taken between these fractions of the largest of all.
const FRACTIONS: [f64; 2] = [1e-6, 1e-2];

#[derive(Default)]
pub struct Floor {
    /// On each sphere of a patch, in the weights of [`crate::physics::Fields`]. It may be empty.
    pub sizes: Vec<f64>,
    /// For flat spacetime, which has no size of its own: that of the terms that cancel in E.
    pub unit: Option<f64>,
}

/// For all patches of such a ball, each with the largest size on each of its spheres.
pub fn floors(patches: &[(&Patch<'_>, Vec<f64>)], tolerance: f64) -> Vec<Floor> {
    let cubes = |patch: &Patch<'_>| {
        let cube = |v: f64| patch.subdomain.map.radius(v, |value| value.hi, f64::exp).powi(3);
        patch.grid.nodes::<f64>(Axis::V).into_iter().map(cube).collect::<Vec<_>>()
    };
    let (mut plain, mut weighted) = (Vec::new(), Vec::new());
    for (patch, spheres) in patches {
        for (size, cube) in spheres.iter().zip(cubes(patch)) {
            let size = if patch.grid.topology == Topology::Core { *size } else { size / cube };
            plain.push(size);
            weighted.push(size * cube);
        }
    }
    let data = patches[0].0.data;
    let unit = Some(1.0 / (data.k() * data.ball.radius.hi.powi(3)))
        .filter(|unit| max_abs(&plain) <= tolerance * unit);
    let [plain, weighted] = [plain, weighted].map(|sizes| {
        let [low, high] = FRACTIONS.map(|fraction| fraction * max_abs(&sizes));
        sizes[0].min(high).max(low)
    });
    // Far from the data E falls as 1/r³, and in a shell so does its floor.
    let of_patch = |(patch, _): &(&Patch<'_>, _)| {
        let size = |cube: f64| match (patch.grid.topology, unit) {
            (Topology::Core, _) => unit.unwrap_or(plain),
            (_, Some(unit)) => unit * cube,
            _ => weighted.min(plain * cube),
        };
        Floor { sizes: cubes(patch).into_iter().map(size).collect(), unit }
    };
    patches.iter().map(of_patch).collect()
}
