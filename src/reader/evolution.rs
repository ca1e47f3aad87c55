//! The lapse, the shift, and the variables of BSSN and Z4c in a ball of radius R₀.
//!
//! Hyperboloidal evolutions fix Ω₀, which is Ω of [the empty slice](crate::atlas::EmptySlice), and evolve
//! Ω₀² times the physical metric. With ψ = Ω/Ω₀, which is smooth on scri,
//!
//! ```text
//! χ = ψ² (det h)^(−1/3)      g̃_ab = h_ab (det h)^(−1/3)      Γ̃ᵃ = −∂_b g̃ᵃᵇ      Ã_ab = −χ Ω₀ Ω A_ab
//! ```
//!
//! Their lapse is α/ψ, and the physical one α/Ω. Scri stays in place if ∂_t Ω = β·∇Ω − kα vanishes on it.

use super::jet::Jet;
use super::local::Local;
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::dot;
use crate::atlas::{Ball, Series};
use crate::schema::field::Quantity::*;

/// g̃ᵃᵇ.
pub fn conformal_inverse<const N: usize>(h: Symmetric<Jet<N>>) -> Symmetric<Jet<N>> {
    h.inverse() * h.determinant().cbrt()
}

/// Γ̃ᵃ. It takes one order of the jets.
pub fn connection<const N: usize>(h: Symmetric<Jet<N>>) -> [Jet<N>; 3] {
    let inverse = conformal_inverse(h);
    [0, 1, 2].map(|a| inverse.row(a)).map(|row| -(row[0].slope(0) + row[1].slope(1) + row[2].slope(2)))
}

impl<const N: usize> Local<'_, N> {
    /// (det h)^(1/3).
    fn volume(&self) -> Jet<N> {
        *self.known.volume.get_or_init(|| self.tensor(Metric).determinant().cbrt())
    }

    /// g and b of the empty slice.
    fn layer(&self) -> [Jet<N>; 2] {
        let Some(ball) = self.setting.ball.as_ref().filter(|ball| !ball.empty.is_hyperboloid()) else {
            return [Jet::constant(1.0); 2];
        };
        let s = -self.gap(ball) + 1.0;
        let at = |series: &Series| {
            if s.value() > 1.0 { series.past_scri(s, Jet::constant) } else { series.at(s, Jet::constant) }
        };
        *self.known.layer.get_or_init(|| [at(&ball.empty.factor), at(&ball.empty.shift)])
    }

    /// Ω₀/ω, but for the factors of an inner scri.
    pub fn steepness(&self) -> Jet<N> {
        self.layer()[0] * self.setting.kappa
    }

    /// Ω₀.
    pub fn background(&self, ball: &Ball) -> Jet<N> {
        self.gap(ball) * self.steepness() * (0.5 * ball.radius.hi)
    }

    /// ψ.
    pub fn ratio(&self) -> Jet<N> {
        *self.known.ratio.get_or_init(|| self.inner_gaps() / (self.get(Unknown).powi(2) * self.steepness()))
    }

    pub fn chi(&self) -> Jet<N> {
        self.ratio().powi(2) / self.volume()
    }

    pub fn conformal_metric(&self, component: usize) -> Jet<N> {
        self.get(Metric.component(component)) / self.volume()
    }

    /// Ã over A, less the sign.
    pub fn curvature_weight(&self, ball: &Ball) -> Jet<N> {
        self.chi() * self.ratio() * self.background(ball).powi(2)
    }

    /// α/ψ. The precollapsed one is α₀ √χ F.
    ///
    /// To keep scri in place, χ F² = 1 there, which makes F² = g̃ᵃᵇ x_a x_b/R₀². Where χ = 1 on all of
    /// scri, F = 1. Otherwise F² = (q² + g̃ᵃᵇ x_a x_b/R₀²)/(q² + r²/R₀²), which is smooth and positive.
    pub fn rescaled_lapse(&self, ball: &Ball) -> Jet<N> {
        if self.setting.holds(Alpha) {
            return self.get(Alpha) / self.ratio();
        }
        let (radius, gap) = (ball.radius.hi, self.gap(ball));
        let [g, b] = self.layer();
        let empty = ((gap * g * 0.5).powi(2) + b * b * (-gap + 1.0)).sqrt() * (self.setting.kappa * radius);
        let lapse = empty * self.ratio() / self.volume().sqrt();
        if self.setting.has_unit_chi.get() == Some(&true) {
            return lapse;
        }
        let x = Jet::coordinates(self.point).map(|x| x / radius);
        let curved = conformal_inverse(self.tensor(Metric)).form(x, x);
        lapse * ((gap.powi(2) + curved) / (gap.powi(2) + dot(x, x))).sqrt()
    }

    pub fn alpha(&self, ball: &Ball) -> Jet<N> {
        if self.setting.holds(Alpha) { self.get(Alpha) } else { self.rescaled_lapse(ball) * self.ratio() }
    }

    /// The precollapsed shift is β₀. On a scri inside the ball α vanishes, so the shift must too: each
    /// gives it the factor (d² − a²)/(d² − a² + a²q), which is 1 on the outer scri.
    pub fn shift(&self, ball: &Ball, a: usize) -> Jet<N> {
        if self.setting.holds(Alpha) {
            return self.get(Shift.component(a));
        }
        let excesses = self.setting.inner_scris().map(|sphere| self.excess(sphere));
        let outward = Jet::coordinates(self.point)[a] * self.layer()[1] * (self.setting.mean_curvature / 3.0);
        -excesses.fold(outward, |shift, excess| shift * excess / (excess + self.gap(ball)))
    }
}
