//! A moving hole: the slice t = T(X) of Kerr, in the quasi-isotropic coordinates X of [its rest frame](super::maximal).
//! For the velocity V, with u = γV:
//!
//! ```text
//! T = −(V·n (b − m/2) + terms in a²) (1 + mu²/(√(16 + u⁴) (b − m/2)))
//! ```
//!
//! Far out that is the plane of a Lorentz boost. To second order in V the slice is maximal: exactly for a = 0, and
//! nearly for any a. It passes through the bifurcation sphere, so r = ρ stays both horizon and throat.
//!
//! With the lapse ν, the shift β and the curvature K = A/ψ⁴ of the rest frame, all of h, the slice has the tangents
//! Z_a + νT_a × normal, where Z_a = ∂_a + T_a β. With s = β·∇T:
//!
//! ```text
//! h′ = h(Z, Z) − ν² ∇T⊗∇T
//! K′ √((1 + s)² − ν²|∇T|²) = (ν∇∇T + (1 + s) K)(Z, Z) + ∇T⊗q(Z) + q(Z)⊗∇T + (ν β·∇s − ν² ∇ν·∇T) ∇T⊗∇T
//! q = (1 + s) ∇ν − ν ∇s − ν² K·∇T
//! ```
//!
//! Then X = x + (γ − 1) f V V·x/V² undoes the Lorentz contraction, with f = 0 on the horizon and 1 far out.

use super::maximal::{Fields, Maximal};
use super::tensors::{at, both_ways, flat, gradient, on_tilted, position, square};
use crate::atlas::vector::{cross, difference, dot, scaled};
use crate::expr::Term;
use crate::geometry::{Symmetric, Vector};
use crate::real::{Dd, Number};

// These three, and the cube in f, make a lone Schwarzschild hole radiate least, as measured at V from 0.2 to 0.7.
/// The factor of mu² in T, for a small u.
const STEEPENING: f64 = 0.25;
/// f = (δ/b)³ b/(b + this × mu²).
const WIDENING: f64 = 1.5;
/// A slice of constant K bends through the hole's far field, which adds −this × kmγ V·n (V⊗n + n⊗V)/r to A.
const BENDING: f64 = 3.5;

pub struct Boosted {
    pub rest: Maximal,
    /// As for Bowen and York's term.
    pub momentum: [Dd; 3],
    /// K/3 of the slice around it.
    pub k: f64,
}

/// T to first order in V, where ∇·(N²∇T) = 0 with the physical lapse N. The terms in a² are those of its solution at
/// infinity, and vanish on an extremal horizon with it. The 2.1 is fitted to numerical solutions at χ from 0.6 to 0.999.
fn linear_time<'g>(fields: &Fields<'g>, m: Term<'g>, rho: Term<'g>, velocity: Vector<'g>) -> Term<'g> {
    let &Fields { a, n, b, .. } = fields;
    let along = dot(a, velocity) * dot(a, n);
    let (across, gap) = (dot(a, a) * dot(velocity, n) - along, 2.1 * (2.0 * rho / m).sqrt());
    (along / (2.0 + gap) + across / (4.0 / 3.0 + gap)) * m / (b * b)
        - across / (2.0 * (b + m))
        - dot(velocity, n) * (b - 0.5 * m)
}

/// h′ and A′ = ψ⁴K′ of the slice t = `time`.
fn tilted<'g>(fields: &Fields<'g>, time: Term<'g>) -> [Symmetric<'g>; 2] {
    let &Fields { a, v, oblateness, conformal, lapse, shift, .. } = fields;
    let (graph, slope, curvature) = (time.graph, gradient(time), fields.curvature * (1.0 / conformal));
    let raised = difference(slope, scaled(v, oblateness * dot(v, slope) / (1.0 + oblateness * dot(v, v))));
    let (growth, turn) = (gradient(oblateness), cross(raised, a));
    let christoffel = [0, 1, 2]
        .map(|i| 0.5 * dot(v, raised) * growth[i] + oblateness * turn[i] - 0.25 * dot(growth, raised) * v[i]);
    let hessian =
        Symmetric::from_fn(|i, j| slope[i].derivative_by(graph.position(j))) - both_ways(christoffel, v);
    let (drift, squared) = (1.0 + dot(shift, slope), lapse * lapse);
    let (of_drift, of_lapse, pull) = (gradient(drift), gradient(lapse), curvature.apply(raised));
    let q = [0, 1, 2].map(|i| drift * of_lapse[i] - lapse * of_drift[i] - squared * pull[i]);
    let along = dot(q, shift) + 0.5 * (lapse * dot(shift, of_drift) - squared * dot(of_lapse, raised));
    let curvature = on_tilted(hessian * lapse + curvature * drift, shift, slope)
        + both_ways([0, 1, 2].map(|i| q[i] + along * slope[i]), slope);
    [
        on_tilted(flat(graph) + square(v) * oblateness, shift, slope) - square(slope) * squared,
        curvature * (conformal / (drift * drift - squared * dot(raised, slope)).sqrt()),
    ]
}

impl Boosted {
    /// What it adds to h and to the seed, its momentum included. `offset` is x less the centre.
    pub fn tensors<'g>(&self, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        let (graph, scale) = (offset[0].graph, self.rest.scale);
        let u = scaled(self.momentum, Dd::new(scale * scale) / self.rest.mass());
        let [m, rho, uu, gamma] =
            [self.rest.mass(), self.rest.horizon, dot(u, u), (Dd::new(1.0) + dot(u, u)).square_root()]
                .map(|x| graph.constant(x));
        let velocity = u.map(|x| graph.constant(x) / gamma);

        let own = self.rest.fields(position(graph));
        // It stays below 1, which keeps the slice spacelike at any speed.
        let lead = STEEPENING * uu / (1.0 + (STEEPENING * uu).powi(2)).sqrt();
        let steepening = 1.0 + lead * m / (own.b - 0.5 * m);
        let slice = tilted(&own, linear_time(&own, m, rho, velocity) * steepening);

        let Fields { n, r, b, delta, .. } = self.rest.fields(offset);
        let outside = delta / b;
        let f = outside.powi(3) * b / (b + WIDENING * m * uu);
        let stretch = gamma * gamma / (gamma + 1.0) * f * dot(velocity, offset);
        let image = [0, 1, 2].map(|i| offset[i] + stretch * velocity[i]);
        let [h, seed] = slice.map(|t| on_tilted(Symmetric(at(t.0, image)), velocity, gradient(stretch)));

        let bending = -BENDING * self.k / scale * m * gamma * dot(velocity, n) * outside.powi(4) / r;
        [h - flat(graph), (seed + both_ways(velocity, scaled(n, bending))) * graph.number(scale.powi(-2))]
    }
}
