//! The empty slice of a problem, with the areal radius ρ = r/Ω, and the light rays that cross it.

use super::slice::Slice;
use crate::expr::{Tabulated, Term, evaluate};
use crate::real::{Dd, Number};
use crate::spectral::piecewise::fit;
use std::sync::Arc;

/// No piece may have both the centre and scri.
const HALVES: [f64; 3] = [0.0, 0.5, 1.0];

/// The light rays through the radius r that go out, or those that come in.
#[derive(Clone, Copy)]
pub struct Rays<'g> {
    /// The retarded time at which they reach scri, less that of the ray through the centre.
    pub delay: Term<'g>,
    /// The change of r with that time, without its sign.
    pub speed: Term<'g>,
}

pub struct Background {
    pub(super) slice: Slice,
    /// That of scri, in the user's coordinates.
    pub(super) radius: Dd,
    /// When the light from the centre reaches scri.
    pub(super) central_time: Dd,
    /// Ω/(x − 1), α and b.
    tables: [Arc<Tabulated>; 3],
    /// The mean of 1/(α + br) from 0 to r, as a function of r.
    slowness: Arc<Tabulated>,
}

impl Background {
    /// For the mean `curvature`, a term in v = r/`radius`. The error is an r at which it is not smooth.
    pub fn new(radius: Dd, curvature: Term<'_>) -> Result<Self, f64> {
        let (id, one) = ((curvature / 3.0).id, Dd::new(1.0));
        let sample = |nodes: &[Dd]| {
            let radii: Vec<Dd> = nodes.iter().map(|x| x.square_root()).collect();
            [evaluate(curvature.graph, &[id], [&[], &radii, &[]]).remove(0)]
        };
        let k = fit(&HALVES, [sample(&[one])[0][0].hi], |_, nodes| sample(nodes));
        let slice = k.and_then(|[k]| Slice::new(&k)).map_err(|x| radius.hi * x.sqrt())?;

        let Slice { omega, alpha, b, .. } = &slice;
        let slowness = |&r: &Dd| one / (alpha.at(r * r) + b.at(r * r) * r);
        let size = slowness(&one).hi.max(slowness(&Dd::default()).hi);
        let [slowness] = fit(&HALVES, [size], |_, nodes| [nodes.iter().map(slowness).collect()])
            .map_err(|r| radius.hi * r)?;
        let early = slowness.integral();
        let central_time = -early.at(Dd::default());
        let slowness = Tabulated::new((&early + early.line(central_time, 0.0)).over_zero(0.0, 1));
        let tables = [omega.over_zero(1.0, 1), alpha.clone(), b.clone()].map(Tabulated::new);
        Ok(Self { slice, radius, central_time, tables, slowness })
    }

    /// The rays that go out and those that come in, as terms in r. Their delays are T ∓ ρ less T at the centre.
    pub(super) fn rays<'g>(&self, r: Term<'g>) -> [Rays<'g>; 2] {
        let [slope, alpha, b] = self.tables.each_ref().map(|table| (r * r).through(table));
        let (omega, speed, early) =
            (slope * (r - 1.0) * (r + 1.0), alpha + b * r, r * r.through(&self.slowness));
        [Rays { delay: -early, speed }, Rays { delay: 2.0 * r / omega - early, speed: omega * omega / speed }]
    }
}
