//! The thin sandwich in a flat h: neither the conformal metric nor K changes. With q = 1 − r²/R₀², the k of scri, and
//! β = −kx + q³V, the Hamiltonian constraint and the lapse's equation are joined by
//!
//! ```text
//! ∇ᵃA_ab = 2 ∇_b k/Ω³      T = Lβ/q² = q LV + 3 (∇q⊗V + V⊗∇q)^TF        A = −2φ⁴T/(R₀²α)
//! ```
//!
//! On scri α = kR₀, and nothing else is asked. On the horizon of a hole with the centre c,
//!
//! ```text
//! Θ = 0        Ω nᵃ∂_aα = (3/2) α nᵃΩ_a        β = αn − velocity − rotation × (x − c)
//! ```
//!
//! On a trapped sphere the shift outruns light by ε, the area still stays, and the lapse is a constant N:
//!
//! ```text
//! NΘ + ε (ΩH − 2 nᵃΩ_a) = 0        α = NΩ        β = (α + εΩ) n − velocity − rotation × (x − c)
//! ```

use super::hamiltonian;
use super::hamiltonian::PHI;
use super::momentum::longitudinal;
use crate::atlas::vector::{cross, difference, scaled};
use crate::atlas::{Ball, EmptySlice, End};
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Symmetric, Vector, dot};
use crate::physics::conditions::surface::Sphere;
use crate::physics::fields::conformal::{Tensor, WEYL_POWER};
use crate::physics::fields::stored::NamedField;
use crate::physics::holes::Hole;
use crate::real::{Buffer, Dd, Real};

/// The unknowns after φ. A result holds them under these names.
pub const NAMES: [&str; 4] = ["alpha", "V_x", "V_y", "V_z"];

pub struct Sandwich<'h> {
    pub ball: &'h Ball,
    pub holes: &'h [Hole],
}

/// What follows from the unknowns.
struct Parts<'a> {
    q: Term<'a>,
    t: Symmetric<'a>,
    /// A = factor·T.
    factor: Term<'a>,
    shift: Vector<'a>,
}

fn constant(graph: &Graph, vector: [Dd; 3]) -> Vector<'_> {
    vector.map(|x| graph.constant(x))
}

/// x − c, and the velocity of the hole's surface if it lay at x.
fn motion<'a>(graph: &'a Graph, hole: &Hole) -> [Vector<'a>; 2] {
    let offset = hole.offset(graph);
    let turning = cross(constant(graph, hole.rotation()), offset);
    [offset, [0, 1, 2].map(|a| graph.constant(hole.input.velocity[a]) + turning[a])]
}

/// Over ω³. On scri, where it vanishes as fast, l'Hôpital's rule gives the limit.
fn over_cube<'a, T: Real>(
    formulas: &Formulas<'a, T>,
    patch: &dyn Charted<T>,
    vector: Vector<'a>,
) -> Vector<'a> {
    let (omega, on_scri) = (formulas.omega, formulas.on_scri(patch.ends()));
    let outwards = |f: Term<'a>| dot([0, 1, 2].map(|a| f.graph.position(a)), formulas.metric.gradient(f));
    vector.map(|f| {
        let limit = outwards(outwards(outwards(f))) / (6.0 * outwards(omega).powi(3));
        (f / omega.powi(3)).only_where(1.0 - on_scri) + limit.only_where(on_scri)
    })
}

impl Sandwich<'_> {
    fn parts<'a, T>(&self, formulas: &Formulas<'a, T>, [phi, alpha, v @ ..]: [Term<'a>; 5]) -> Parts<'a> {
        let (metric, graph) = (formulas.metric, phi.graph);
        let (radius, q) =
            (graph.constant(self.ball.radius), 2.0 * formulas.omega / graph.constant(self.ball.radius));
        let slope = metric.gradient(q);
        let outer = metric.trace_free(Symmetric::from_fn(|a, b| slope[a] * v[b] + v[a] * slope[b]));
        Parts {
            q,
            t: longitudinal(&metric, v) * q + outer * graph.number(3.0),
            factor: -2.0 / (radius * radius) * (phi.powi(4) / alpha),
            shift: [0, 1, 2].map(|a| q.powi(3) * v[a] - formulas.sources.effective_k * graph.position(a)),
        }
    }

    /// Collective. `hole` is the one in which the patch ends, if any.
    pub fn equation<T: Real>(&self, patch: &dyn Charted<T>, hole: Option<usize>) -> Result<Equation<T>> {
        let graph = Graph::default();
        let mut formulas = patch.formulas(&graph);
        let x @ [phi, alpha, ..] = [(); 5].map(|()| formulas.unknown());
        let (Formulas { omega, metric, k, .. }, Parts { q, t, factor, shift }) =
            (&formulas, self.parts(&formulas, x));
        let (omega, square, slope) = (*omega, factor * factor * metric.square(t), metric.gradient(*omega));
        let (steep, rise) = (scaled(metric.gradient(phi), 1.0 / phi), metric.gradient(alpha));
        // φ² times ∇Ω, and times ΔΩ.
        let falling = difference(slope, scaled(steep, 2.0 * omega));
        let laplacian = metric.laplacian(omega) - 4.0 * dot(slope, steep)
            + omega * (6.0 * dot(steep, steep) - 2.0 * metric.laplacian(phi) / phi);
        let lapse = omega * metric.laplacian(alpha) - 3.0 * dot(falling, rise)
            + alpha * (laplacian - 1.5 * omega.powi(5) * square * phi.powi(-8))
            + 3.0 * phi * phi * dot(shift, metric.gradient(*k));
        let drift = t.apply([0, 1, 2].map(|a| 4.0 * steep[a] - rise[a] / alpha));
        let divergence = metric.divergence(metric.derivative(t));
        let source = over_cube(&formulas, patch, metric.gradient(*k))
            .map(|slope| slope * (graph.constant(self.ball.radius).powi(2) * alpha * phi * phi));
        let mut inside = vec![hamiltonian::inside(&formulas, square, phi), lapse];
        inside.extend([0, 1, 2].map(|b| divergence[b] + drift[b] + source[b]));

        let condition = |end: End| {
            let mut rows = inside.clone();
            let (Some(hole), false) = (hole, end == End::Scri) else {
                rows[1] = *k * graph.constant(self.ball.radius) - alpha;
                return Some(rows);
            };
            let (n, [_, velocity]) = (Sphere::new(metric).n, motion(&graph, &self.holes[hole]));
            let on_hole = |end: End| hamiltonian::on_hole(&formulas, factor * dot(t.apply(n), n), phi, end);
            let mut inwards = alpha;
            if let Some([inflow, lapse]) = self.holes[hole].inflow_and_lapse() {
                rows[0] = on_hole(End::Horizon) + inflow / lapse * on_hole(End::Throat);
                rows[1] = lapse * omega * phi.powi(-2) - alpha;
                inwards = alpha + inflow * omega * phi.powi(-2);
            } else {
                rows[0] = on_hole(End::Horizon);
                rows[1] = omega * dot(n, rise) - 1.5 * alpha * dot(n, falling);
            }
            (0..3).for_each(|b| rows[2 + b] = (inwards * n[b] - velocity[b] - shift[b]) / q.powi(3));
            Some(rows)
        };
        let unknown = |n: usize| match n {
            0 => PHI,
            1 => Unknown { name: NAMES[0], sign: Sign::Positive },
            _ => Unknown { name: NAMES[n - 1], sign: Sign::Any { unit: 0.0 } },
        };
        Equation::new(
            patch,
            &formulas,
            &[0, 1, 2, 3, 4].map(|n| (unknown(n), x[n])),
            inside.clone(),
            condition,
        )
    }

    /// Collective: Minkowski space, with what each hole adds to it from afar.
    pub fn guess<T: Real>(&self, patch: &dyn Charted<T>) -> Vec<Buffer<T>> {
        let graph = Graph::default();
        let formulas = patch.formulas(&graph);
        let (k, scri, omega) = (formulas.sources.effective_k, self.ball.radius.hi, formulas.omega);
        let (x, q) = ([0, 1, 2].map(|a| graph.position(a)), 2.0 * omega / scri);
        let EmptySlice { factor, shift } = &self.ball.empty;
        // (1 − b)/q³.
        let quotient = shift.slope_to_scri().slope_to_scri().slope_to_scri();
        let [g, b, quotient] =
            [factor, shift, &quotient].map(|series| series.at(1.0 - q, |x| graph.number(x)));
        let (mut pull, mut v) = (graph.number(0.0), scaled(x, k * quotient));
        for hole in self.holes {
            let radius = hole.parameters.radius.hi;
            let ([offset, velocity], center) = (motion(&graph, hole), hole.input.center.map(|x| x.hi));
            let (own_q, site) = (1.0 - (hole.site.distance / scri).powi(2), hole.site);
            let near = radius / dot(offset, offset).sqrt();
            pull = pull + near * k * omega * g / site.conformal_factor();
            for a in 0..3 {
                let (inflow, moving) =
                    (0.1 * site.lapse() / radius * offset[a], graph.constant(hole.input.velocity[a]));
                let on_hole = (inflow - velocity[a] + moving) * near * near + site.k * center[a] - moving;
                v[a] = v[a] + on_hole * near / own_q.powi(3);
            }
        }
        let empty = k * ((omega * g).powi(2) + b * b * dot(x, x)).sqrt();
        let alpha = empty * (1.0 - 0.3 * pull) / (1.0 + pull).powi(3);
        formulas.evaluate(&[(1.0 + pull) / (k * g).sqrt(), alpha, v[0], v[1], v[2]])
    }

    /// Collective: A, and the fields that a result holds of the gauge, from the unknowns one after another.
    pub fn fields<T: Real>(&self, patch: &dyn Charted<T>, x: &[T]) -> (Tensor<T>, Vec<NamedField>) {
        let (graph, len) = (Graph::default(), patch.grid().points());
        let (mut formulas, values) = (patch.formulas(&graph), [0, 1, 2, 3, 4].map(|n| &x[n * len..][..len]));
        let terms = values.map(|values| formulas.field(values));
        let Parts { t, factor, shift, .. } = self.parts(&formulas, terms);
        let (mut a, mut beta) = (Tensor::default(), <[_; 3]>::default());
        let weighted = t * (factor * formulas.scale.powi(WEYL_POWER));
        formulas.fill(vec![(&mut a, weighted.0.into()), (&mut beta, shift.into())]);
        let unknowns =
            NAMES.into_iter().zip(values[1..].iter().map(|values| Some(Buffer::mapped(values, T::lead))));
        let shift =
            ["shift_x", "shift_y", "shift_z"].into_iter().zip(beta.map(|field| field.map(Buffer::rounded)));
        (a, unknowns.chain(shift).map(|(name, field)| (name.to_owned(), field)).collect())
    }
}
