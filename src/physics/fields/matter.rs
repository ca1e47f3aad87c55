//! What a massless scalar field adds to the conformal equations, with G = 1.
//!
//! Its part of the physical Schouten tensor is Ω² m, where, with η_a = ∇_aψ/Ω,
//!
//! ```text
//! m_ab = 4π (η_a η_b − (|η|² − Ω²P²) h_ab/6)        m_a = 4π P ∇_aψ
//! ```
//!
//! The sources of the Bianchi identities are the physical Cotton tensor over Ω:
//!
//! ```text
//! j_abc = Ω (∇_a m_bc + m_a χ_bc) + 3 Ω_a m_bc + h_bc (m_ad Ωᵈ + k m_a) − (a ↔ b)
//! j_ab  = Ω (∇_a m_b − χ_aᶜ m_bc) + 3 Ω_a m_b − (a ↔ b)
//! ```

use crate::expr::Term;
use crate::geometry::{Formulas, Metric, Symmetric, Vector, dot};
use crate::real::Dd;

/// The scalar field on a slice. Without one, every term is 0.
#[derive(Clone, Copy)]
pub struct Matter<'g> {
    metric: Metric<'g>,
    /// ∇_aψ.
    slope: Vector<'g>,
    /// P.
    momentum: Term<'g>,
    four_pi: Term<'g>,
}

impl<'g> Matter<'g> {
    pub fn new<T>(&Formulas { metric, sources, .. }: &Formulas<'g, T>) -> Self {
        let four_pi = 4.0 * sources.scalar.graph.constant(Dd::PI);
        Self { metric, slope: metric.gradient(sources.scalar), momentum: sources.momentum, four_pi }
    }

    /// 8π |∇ψ|² and 8π P²: what the Hamiltonian constraint takes from R, and adds to A².
    pub fn energies(&self) -> [Term<'g>; 2] {
        [self.metric.inner(self.slope, self.slope), self.momentum.powi(2)]
            .map(|square| 2.0 * self.four_pi * square)
    }

    /// 4π ∇_aψ ∇_bψ.
    pub fn stress(&self) -> Symmetric<'g> {
        Symmetric::from_fn(|a, b| self.four_pi * self.slope[a] * self.slope[b])
    }

    /// m_a.
    pub fn flux(&self) -> Vector<'g> {
        self.slope.map(|component| self.four_pi * self.momentum * component)
    }

    /// m_ab, for this Ω and η.
    fn schouten(&self, factor: Term<'g>, eta: Vector<'g>) -> Symmetric<'g> {
        let trace = self.metric.inner(eta, eta) - (factor * self.momentum).powi(2);
        (Symmetric::from_fn(|a, b| eta[a] * eta[b]) - self.metric.h * (trace / 6.0)) * self.four_pi
    }

    /// The sources of the constraints, given Ω, Ω_a, χ and k. `on_scri` is 1 there and 0 elsewhere.
    pub fn sources(
        &self,
        factor: Term<'g>,
        gradient: Vector<'g>,
        chi: Symmetric<'g>,
        k: Term<'g>,
        on_scri: Term<'g>,
    ) -> Currents<'g> {
        let (metric, raised, flux) = (self.metric, self.metric.raise(gradient), self.flux());
        // Where it is differentiated, η has the factor Ω and needs no limit. Elsewhere l'Hôpital's rule gives one.
        let inside = self.slope.map(|component| component / (factor + on_scri));
        let limit = |a: usize| {
            dot(metric.gradient(self.slope[a]), raised)
                * (on_scri / (dot(gradient, raised) + (1.0 - on_scri)))
        };
        let schouten = self.schouten(factor, [0, 1, 2].map(|a| inside[a] + limit(a)));
        let (slopes, along) = (metric.derivative(self.schouten(factor, inside)), schouten.apply(raised));
        let spatial = |a: usize| {
            (slopes[a] + chi * flux[a]) * factor
                + schouten * (3.0 * gradient[a])
                + metric.h * (along[a] + k * flux[a])
        };
        let mixed = |a: usize, b: usize| {
            factor * (metric.derivative_of_covector(flux, a, b) - metric.product(chi, schouten, a, b))
                + 3.0 * gradient[a] * flux[b]
        };
        let cotton = [0, 1, 2].map(spatial);
        let divergence = metric.divergence(cotton);
        Currents {
            schouten,
            flux,
            cotton,
            electric: [0, 1, 2].map(|a| metric.trace(cotton[a]) - divergence[a]),
            magnetic: metric.dual(mixed).map(|component| -component),
        }
    }
}

/// The sources of the constraints.
#[derive(Clone, Copy)]
pub struct Currents<'g> {
    /// m_ab.
    pub schouten: Symmetric<'g>,
    /// m_a.
    pub flux: Vector<'g>,
    /// j_abc before a and b are exchanged, indexed by a.
    pub cotton: [Symmetric<'g>; 3],
    /// hᵇᶜ j_abc.
    pub electric: Vector<'g>,
    /// −½ ε_a^{bc} j_bc.
    pub magnetic: Vector<'g>,
}
