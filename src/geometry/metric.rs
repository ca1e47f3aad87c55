//! A metric with its connection and curvature.

use super::chart::Chart;
use super::tensor::{Symmetric, Vector, sum};
use crate::atlas::vector::dot;
use crate::expr::Term;

#[derive(Clone, Copy)]
pub struct Metric<'g> {
    pub h: Symmetric<'g>,
    pub inverse: Symmetric<'g>,
    chart: Chart<'g>,
    /// Γ_cab = ½(∂_a h_cb + ∂_b h_ca − ∂_c h_ab), indexed by c.
    lowered: [Symmetric<'g>; 3],
    /// Γᶜ_ab.
    pub christoffel: [Symmetric<'g>; 3],
}

impl<'g> Metric<'g> {
    pub fn new(h: Symmetric<'g>, chart: Chart<'g>) -> Self {
        let inverse = h.cofactors() * (1.0 / h.determinant());
        let d = |c: usize, a: usize, b: usize| chart.partial(h[(a, b)], c);
        let lowered = [0, 1, 2].map(|c| {
            Symmetric::from_fn(|a, b| match (a == c, b == c) {
                (true, _) => 0.5 * d(b, c, c),
                (_, true) => 0.5 * d(a, c, c),
                _ => 0.5 * (d(a, c, b) + d(b, c, a) - d(c, a, b)),
            })
        });
        let christoffel =
            [0, 1, 2].map(|c| Symmetric::from_fn(|a, b| sum(|e| inverse[(c, e)] * lowered[e][(a, b)])));
        Self { h, inverse, chart, lowered, christoffel }
    }

    /// Another one, in the same chart.
    pub fn with(&self, h: Symmetric<'g>) -> Self {
        Self::new(h, self.chart)
    }

    pub fn raise(&self, covector: Vector<'g>) -> Vector<'g> {
        self.inverse.apply(covector)
    }

    /// hᵃᵇ x_a y_b.
    pub fn inner(&self, x: Vector<'g>, y: Vector<'g>) -> Term<'g> {
        self.inverse.form(x, y)
    }

    pub fn trace(&self, tensor: Symmetric<'g>) -> Term<'g> {
        self.inverse.contract(tensor)
    }

    pub fn trace_free(&self, tensor: Symmetric<'g>) -> Symmetric<'g> {
        tensor - self.h * (self.trace(tensor) / 3.0)
    }

    pub fn gradient(&self, f: Term<'g>) -> Vector<'g> {
        self.chart.gradient(f)
    }

    /// ∂_a∂_b f.
    pub fn second(&self, f: Term<'g>, a: usize, b: usize) -> Term<'g> {
        self.chart.second(f, a, b)
    }

    /// ∇_a x_b.
    pub fn derivative_of_covector(&self, x: Vector<'g>, a: usize, b: usize) -> Term<'g> {
        self.chart.partial(x[b], a) - sum(|c| self.christoffel[c][(a, b)] * x[c])
    }

    /// ∇_a∇_b f.
    pub fn hessian(&self, f: Term<'g>) -> Symmetric<'g> {
        Symmetric::from_fn(|a, b| self.derivative_of_covector(self.gradient(f), b, a))
    }

    /// Δf = hᵃᵇ ∂_a∂_b f − hᵃᵇ Γᶜ_ab ∂_c f.
    pub fn laplacian(&self, f: Term<'g>) -> Term<'g> {
        let contracted = self.raise(self.lowered.map(|lowered| self.trace(lowered)));
        let [xx, xy, xz, yy, yz, zz] = self.h.0;
        let is_conformally_flat =
            [xy, xz, yz].iter().all(|part| part.is(0.0)) && xx.id == yy.id && xx.id == zz.id;
        let principal = if is_conformally_flat {
            self.chart.flat_laplacian(f) / xx
        } else {
            self.trace(Symmetric::from_fn(|a, b| self.chart.second(f, a, b)))
        };
        principal - dot(contracted, self.gradient(f))
    }

    /// ∇_c t_ab, indexed by c.
    pub fn derivative(&self, t: Symmetric<'g>) -> [Symmetric<'g>; 3] {
        [0, 1, 2].map(|c| {
            let turned = |a: usize, b: usize| sum(|e| self.christoffel[e][(c, a)] * t[(e, b)]);
            Symmetric::from_fn(|a, b| self.chart.partial(t[(a, b)], c) - (turned(a, b) + turned(b, a)))
        })
    }

    /// ∇ᵃt_ab, given [`Self::derivative`].
    pub fn divergence(&self, derivative: [Symmetric<'g>; 3]) -> Vector<'g> {
        [0, 1, 2].map(|b| sum(|c| sum(|a| self.inverse[(c, a)] * derivative[c][(a, b)])))
    }

    /// s_ac tᶜ_b.
    pub fn product(&self, s: Symmetric<'g>, t: Symmetric<'g>, a: usize, b: usize) -> Term<'g> {
        self.inner(s.row(a), t.row(b))
    }

    /// t_ab tᵃᵇ.
    pub fn square(&self, t: Symmetric<'g>) -> Term<'g> {
        self.trace(t.squared_in(self.inverse))
    }

    /// ε_123 = √det h.
    pub fn volume(&self) -> Term<'g> {
        self.h.determinant().sqrt()
    }

    /// ε_a^{cd} t_cd.
    pub fn dual(&self, t: impl Fn(usize, usize) -> Term<'g>) -> Vector<'g> {
        let inverse = 1.0 / self.volume();
        self.h.apply([(1, 2), (2, 0), (0, 1)].map(|(c, d)| (t(c, d) - t(d, c)) * inverse))
    }

    /// R_bd = hᵃᶜ R_abcd, with R > 0 on a sphere, from the six independent components of
    ///
    /// R_abcd = ½(∂_b∂_c h_ad + ∂_a∂_d h_bc − ∂_a∂_c h_bd − ∂_b∂_d h_ac) + Γᵉ_bc Γ_ead − Γᵉ_bd Γ_eac.
    pub fn ricci(&self) -> Symmetric<'g> {
        let dd = |a: usize, b: usize, c: usize, d: usize| self.chart.second(self.h[(c, d)], a, b);
        let product = |a: usize, b: usize, c: usize, d: usize| {
            sum(|e| self.christoffel[e][(a, b)] * self.lowered[e][(c, d)])
        };
        // The pair (a, b) of a cyclic triple (i, a, b) is numbered i.
        let by_pairs = Symmetric::from_fn(|i, j| {
            let [a, b, c, d] = [i + 1, i + 2, j + 1, j + 2].map(|index| index % 3);
            0.5 * (dd(b, c, a, d) + dd(a, d, b, c) - dd(a, c, b, d) - dd(b, d, a, c)) + product(b, c, a, d)
                - product(b, d, a, c)
        });
        let orientation = |a: usize, b: usize| [0.0, 1.0, -1.0][(b + 3 - a) % 3];
        let riemann = |a: usize, b: usize, c: usize, d: usize| {
            orientation(a, b) * orientation(c, d) * by_pairs[((6 - a - b) % 3, (6 - c - d) % 3)]
        };
        Symmetric::from_fn(|b, d| sum(|a| sum(|c| self.inverse[(a, c)] * riemann(a, b, c, d))))
    }

    /// σ_ab σᵃᵇ on the level surfaces of f, where σ is the trace-free part of their extrinsic
    /// curvature; and the square of a curvature scale, against which σ can be called zero.
    pub fn shear_squared(&self, f: Term<'g>) -> [Term<'g>; 2] {
        let length = self.inner(self.gradient(f), self.gradient(f)).sqrt();
        let normal = self.gradient(f).map(|component| component / length);
        let hessian = self.hessian(f) * (1.0 / length);
        let along = hessian.apply(self.raise(normal));
        let twice_along = self.inner(along, normal);
        let curvature = Symmetric::from_fn(|a, b| {
            hessian[(a, b)] - normal[a] * along[b] - normal[b] * along[a]
                + normal[a] * normal[b] * twice_along
        });
        let induced = self.h - Symmetric::from_fn(|a, b| normal[a] * normal[b]);
        let [shear, hessian] = [curvature - induced * (self.trace(curvature) / 2.0), hessian].map(|t| {
            let mixed = |a: usize, b: usize| sum(|c| self.inverse[(a, c)] * t[(c, b)]);
            sum(|a| sum(|b| mixed(a, b) * mixed(b, a)))
        });
        [shear, hessian + self.inverse[(1, 1)]]
    }
}
