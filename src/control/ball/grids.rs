//! The sizes of a ball's patches: those allowed, the first ones, and their growth.

use crate::atlas::{Ball, End, Radial, Subdomain};
use crate::error::{Error, Result};
use crate::layout::ball::Symmetry;
use crate::measure::accuracy::Estimate;
use crate::measure::accuracy::ball::Rates;
use crate::spectral::fft::fast_size;
use crate::spectral::{Axis, GridSize, Topology};

/// A tensor's Cartesian components have the modes 0 to 2 in both angles, whatever its symmetry.
const LEAST_NU: usize = 3;
const LEAST_NW: usize = 6;
/// What a layer adds to the first rows that cross it, so that they tell its scale to four digits.
const LAYER_DEGREE: usize = 32;
/// The nu and nw of the piece that reaches scri, if there are holes in the others. From there they have few multipoles.
const FAR_ANGLES: usize = 10;
/// A piece begins with this part of the degree that its free data take.
const OF_PIECE: f64 = 0.8;
/// `--grid auto` passes these sizes only while the error falls fast, or a feature is still missed altogether.
pub const SOFT_CAP: [usize; 3] = [384, 512, 256];

/// A grid that the user gave. One without `nw` is for data with an axis of symmetry.
pub fn checked(size: GridSize, symmetry: Symmetry) -> Result<GridSize> {
    let refuse = |fault: String| Err(Error::input(format!("the grid {size} does not fit a ball: {fault}")));
    match size {
        GridSize { nu, .. } if nu < LEAST_NU => refuse(format!("nu must be at least {LEAST_NU}")),
        GridSize { nw: 1, .. } if symmetry == Symmetry::None => {
            refuse("these data have no axis of symmetry, so they need nw, as in 32x40x24".into())
        }
        GridSize { nw, .. } if nw > 1 && nw % 2 == 1 => refuse(format!("nw must be even, not {nw}")),
        GridSize { nw, .. } if nw < LEAST_NW && symmetry == Symmetry::None => {
            refuse(format!("nw must be at least {LEAST_NW}"))
        }
        _ => Ok(GridSize { nw: size.nw.max(LEAST_NW), ..size }),
    }
}

/// The least size from `n` on that an axis takes and whose transforms are fast.
pub fn fitting(subdomain: &Subdomain, axis: Axis, n: usize) -> usize {
    let line = |n: usize| match axis {
        Axis::V if subdomain.topology() == Topology::Core => 2 * n + 1,
        _ => n,
    };
    let fits = |&n: &usize| (axis != Axis::W || n % 2 == 0) && fast_size(2 * line(n)) == 2 * line(n);
    (n..=n + n / 8 + 1).find(fits).unwrap_or(if axis == Axis::W { n + n % 2 } else { n })
}

/// Where `--grid auto` begins.
pub fn first(ball: &Ball, symmetry: Symmetry) -> Vec<GridSize> {
    let (nu, nw) = match symmetry {
        Symmetry::Spherical => (4, LEAST_NW),
        Symmetry::Axial => (16, LEAST_NW),
        Symmetry::None => (16, 16),
    };
    // The poles of a pair's other shells lie near each shell, which takes more points in θ.
    let nu = if ball.holes.len() > 1 { nu + nu / 4 } else { nu };
    let mut sizes: Vec<GridSize> =
        ball.patches.iter().map(|subdomain| GridSize { nu, nv: first_degree(ball, subdomain), nw }).collect();
    if ball.outer_pieces() > 1 && !ball.holes.is_empty() {
        (sizes[0].nu, sizes[0].nw) = (nu.min(FAR_ANGLES), nw.min(FAR_ANGLES));
    }
    sizes
}

pub fn first_degree(ball: &Ball, subdomain: &Subdomain) -> usize {
    let nv = match subdomain.map.radial {
        Radial::Core | Radial::Focused { .. } => 17,
        Radial::Shell { depth, .. } => 16 + (3.0 * depth.hi) as usize,
    };
    if let Some((_, piece)) = ball.patches.iter().zip(&ball.pieces).find(|(own, _)| *own == subdomain) {
        return fitting(subdomain, Axis::V, nv.max((OF_PIECE * piece.degree as f64) as usize));
    }
    let has_layer = !ball.empty.is_hyperboloid() && subdomain.ends[0] == End::Scri;
    fitting(subdomain, Axis::V, if has_layer { nv + LAYER_DEGREE } else { nv })
}

/// Half of each size, but no less than `least`.
pub fn halved(ball: &Ball, sizes: &[GridSize], least: &[GridSize]) -> Vec<GridSize> {
    let half = |patch: usize| {
        GridSize::from_array(Axis::ALL.map(|axis| {
            let n = sizes[patch].along(axis);
            fitting(&ball.patches[patch], axis, n.div_ceil(2).max(least[patch].along(axis))).min(n)
        }))
    };
    (0..sizes.len()).map(half).collect()
}

/// Two thirds of each size, as far as a ball allows.
pub fn thinned(ball: &Ball, sizes: &[GridSize]) -> Vec<GridSize> {
    let thin = |(subdomain, size): (&Subdomain, &GridSize)| {
        GridSize::from_array(Axis::ALL.map(|axis| {
            let (n, least) = (size.along(axis), [LEAST_NU + 1, 8, LEAST_NW][axis as usize]);
            fitting(subdomain, axis, (2 * n).div_ceil(3).max(least)).min(n)
        }))
    };
    ball.patches.iter().zip(sizes).map(thin).collect()
}

/// Those of an orbit's survey: thinner than the `first` ones, but for rows that end on a scri, where φ is steep.
pub fn of_survey(ball: &Ball, first: &[GridSize]) -> Vec<GridSize> {
    let mut sizes = thinned(ball, first);
    for (patch, subdomain) in ball.patches.iter().enumerate() {
        if subdomain.ends.contains(&End::Scri) {
            sizes[patch].nv = first[patch].nv;
        }
    }
    sizes
}

/// Half as many points again, along each axis that the symmetry leaves.
pub fn enlarged(ball: &Ball, sizes: &[GridSize], symmetry: Symmetry) -> Vec<GridSize> {
    let varies = [symmetry != Symmetry::Spherical, true, symmetry == Symmetry::None];
    let enlarge = |(subdomain, size): (&Subdomain, &GridSize)| {
        GridSize::from_array(Axis::ALL.map(|axis| match size.along(axis) {
            n if varies[axis as usize] => fitting(subdomain, axis, n + n / 2),
            n => n,
        }))
    };
    ball.patches.iter().zip(sizes).map(enlarge).collect()
}

/// What an estimate in float64 foretells of extended precision. Its rounding may hide as much truncation.
pub fn unrounded(estimate: Estimate, symmetry: Symmetry) -> Estimate {
    let hidden = [0.03, 1.0, if symmetry == Symmetry::None { 0.03 } else { 0.0 }];
    let truncation = [0, 1, 2].map(|a| estimate.truncation[a].max(hidden[a] * estimate.rounding));
    Estimate { truncation, rounding: 0.0, ..estimate }
}

/// The further points along one axis that should bring its error down to `allowed`.
fn wanted(axis: Axis, n: usize, estimate: &Estimate, rate: Option<f64>, allowed: f64) -> f64 {
    let (error, worst) =
        (estimate.truncation[axis as usize], estimate.truncation.into_iter().fold(0.0, f64::max));
    let falling = (if axis == Axis::W { n - 4 } else { n }) as f64;
    // With no better guide, the error is taken to have fallen evenly from 1e3.
    let even = (1e3 / error).max(2.0).ln() / falling;
    let rate = if worst < 1.0 { rate.map(|rate| rate.clamp(0.7 * even, 2.5 * even)) } else { None };
    // A direction that is far from resolved pollutes the spectra of the others.
    let most = match rate {
        _ if worst > 1e-2 && error < 1e-2 * worst && rate.is_none() => 0.3,
        None if worst > 0.1 => 1.0,
        _ => 1.7,
    };
    ((error / allowed).ln() / rate.unwrap_or(even)).clamp(0.08 * falling, most * falling)
}

/// The sizes at which errors that fall exponentially should meet the tolerance.
pub fn grown(
    ball: &Ball,
    judged: &[(GridSize, Estimate, Rates)],
    tolerance: f64,
    is_gaining: bool,
) -> Vec<GridSize> {
    let grow = |(subdomain, (size, estimate, rates)): (&Subdomain, &(GridSize, Estimate, Rates))| {
        let allowed = (tolerance / 3.0).max(estimate.rounding / 4.0);
        GridSize::from_array(Axis::ALL.map(|axis| {
            let (n, error) = (size.along(axis), estimate.truncation[axis as usize]);
            if error <= allowed {
                return n;
            }
            let is_free = is_gaining || (axis == Axis::V && error > 1e-2);
            let more = |rate: Option<f64>| wanted(axis, n, estimate, rate, allowed);
            // One patch costs little, and may as well have the digits of the slower guess.
            let least = if ball.patches.len() == 1 { more(None) } else { 0.0 };
            fitting(subdomain, axis, n + more(rates[axis as usize]).max(least).ceil() as usize)
                .min(if is_free { GridSize::LIMITS[axis as usize].1 } else { SOFT_CAP[axis as usize] })
                .max(n)
        }))
    };
    ball.patches.iter().zip(judged).map(grow).collect()
}

/// Of all patches together.
pub fn points(sizes: &[GridSize]) -> usize {
    sizes.iter().map(|size| size.points()).sum()
}
