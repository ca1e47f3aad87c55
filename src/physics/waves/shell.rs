//! The strain of a shell that is given by its shape along the radius.
//!
//! A ray that comes in passes the centre and goes out, so the shape must go on smoothly to negative r. And
//! the rays that come in from scri leave last, so there the shape must vanish to a high order.

use super::survey::radii;
use crate::expr::{Term, evaluate};
use crate::real::Dd;
use crate::spectral::Axis;

const RADII: usize = 1 << 15;
/// The most that a shape may have at the centre, over its peak.
const AT_CENTRE: f64 = 1e-2;
/// The most that it, or any strain at u = 0, may have on scri.
pub const ON_SCRI: f64 = 1e-6;
/// A shape that rises again at negative r to this fraction of its peak is cut off there.
const MIRRORED: f64 = 1e-3;
/// The change that is always allowed.
const UNSEEN: f64 = 1e-12;

/// Sizes at r = ±`radii`, with 0 for those that are not finite.
fn sizes(shape: Term<'_>, radii: &[Dd]) -> [Vec<f64>; 2] {
    let r = shape.graph.coordinate(Axis::U);
    [shape, shape.substitute(Axis::U, -r)].map(|term| {
        let values = evaluate(shape.graph, &[term.id], [radii, &[], &[]]).remove(0);
        values.iter().map(|value| if value.hi.is_finite() { value.hi.abs() } else { 0.0 }).collect()
    })
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The shape, a term in u that stands for r, for all r from −1 to 1. The error says what is wrong with it.
pub fn continued(mut shape: Term<'_>, l: usize, is_incoming: bool) -> Result<Term<'_>, String> {
    let (r, radii) = (shape.graph.coordinate(Axis::U), radii(RADII));
    let [own, mirror] = sizes(shape, &radii);
    let (peak, last) = (largest(&own), RADII - 1);
    if own[0] > AT_CENTRE * peak {
        let part = own[0] / peak;
        return Err(format!(
            "has {part:.1e} of its peak at r = 0, where a shell neither comes in nor goes out"
        ));
    }
    if own[last] > ON_SCRI * peak {
        let reason =
            if is_incoming { "from where nothing comes in" } else { "which the slice meets without shear" };
        return Err(format!(
            "must vanish on scri, {reason}, but has {:.1e} of its peak there",
            own[last] / peak
        ));
    }
    if largest(&mirror) > (MIRRORED * peak).max(2.0 * own[0]) || mirror[last] > own[last].max(UNSEEN * peak) {
        let edge = radii[own.iter().position(|&size| size >= peak / 2.0).unwrap_or(last)];
        shape = shape * (0.5 + 0.5 * (6.0 / edge.hi * r).erf());
    }
    // The factor (1 − yⁿ)^(l + 2), where y is 1 on the latest ray, with the least n that spares the shell.
    let (sign, order) = (if is_incoming { 1.0 } else { -1.0 }, l as i32 + 2);
    let late = &sizes(shape, &radii)[usize::from(!is_incoming)];
    let (early, allowed) = (if is_incoming { 0.0 } else { peak }, (30.0 * late[last]).max(UNSEEN * peak));
    let spares = |&n: &i32| {
        let mut changes = late.iter().zip(&radii).map(|(size, r)| size * (0.5 + 0.5 * r.hi).powi(n));
        early * 0.5_f64.powi(n) <= allowed && changes.all(|change| change <= allowed)
    };
    let n = (4..=14).map(|power| 1 << power).find(spares).ok_or("must die out faster towards scri")?;
    Ok(shape * (1.0 - (0.5 + 0.5 * sign * r).powi(n)).powi(order))
}
