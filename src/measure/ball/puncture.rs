//! The ADM mass of a puncture's other end. Where ψ = μ/2d + U, it is μ times U at the centre.

use super::search::Finder;
use super::surface::{Angles, Chart, Slice, Surface};
use crate::atlas::vector::{cross, length};
use crate::layout::ball::FreeData;

/// Collective. The mean of U over the sphere is its value at the centre, but for the square of the radius.
pub fn puncture_mass(data: &FreeData, slice: &Slice, hole: usize) -> Option<f64> {
    let (charge, sphere) = (data.holes[hole].charge()?, data.ball.holes[hole].0);
    let finder = Finder::new(data, slice, 1.0);
    let size = finder.probe().slice.size(data.ball.patch_of_hole(hole));
    let angles = Angles { nu: size.nu, nw: size.nw };
    let facets =
        finder.probe().facets(&Surface::of_sphere(Chart::of_sphere(&data.ball, hole), angles, sphere));
    let flat = |point: usize| length(cross(facets[point].tangents[0], facets[point].tangents[1]));
    // The physical area is ψ⁴ times the flat one.
    let psi = angles.mean(|point| (facets[point].area() / flat(point)).powf(0.25) * flat(point))
        / angles.mean(flat);
    Some(charge * (psi - charge / (2.0 * sphere.radius.hi)))
}
