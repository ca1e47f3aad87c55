//! The conformal constraints, from the finished fields by spectral differentiation. [`Constraints`]
//! states each.

use super::conformal::{FRIEDRICH_POWER, Fields, RICCI_POWER, WEYL_POWER};
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Metric, Symmetric, Vector, dot, sum};
use crate::real::{Real, larger, max_abs};
use crate::schema::Constraints;
use crate::spectral::Axis;
use std::array::from_ref;

/// The fields as terms.
struct Data<'g> {
    metric: Metric<'g>,
    k: Term<'g>,
    factor: Term<'g>,
    gradient: Vector<'g>,
    s: Term<'g>,
    a: Symmetric<'g>,
    chi: Symmetric<'g>,
    mixed: Vector<'g>,
    schouten: Symmetric<'g>,
    electric: Symmetric<'g>,
    magnetic: Symmetric<'g>,
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..9).map(|index| (index / 3, index % 3))
}

impl<'g> Data<'g> {
    fn bind<T: Real>(formulas: &mut Formulas<'g, T>, fields: &'g Fields<T>) -> Self {
        let ([factor], [curvature]) = (
            formulas.bind(from_ref(&fields.conformal_factor), 0),
            formulas.bind(from_ref(&fields.curvature), 0),
        );
        let (metric, a) = (formulas.metric, Symmetric(formulas.bind(&fields.extrinsic, WEYL_POWER)));
        let (chi, none) = (a * factor.powi(2), Symmetric::zero(factor.graph));
        let [ricci, electric] = fields.tensors.as_ref().map_or([none; 2], |[ricci, weyl]| {
            [formulas.bind(ricci, RICCI_POWER), formulas.bind(weyl, WEYL_POWER)].map(Symmetric)
        });
        Self {
            metric,
            k: formulas.k,
            factor,
            gradient: formulas.bind(&fields.gradient, 0),
            s: formulas.bind(from_ref(&fields.friedrich), FRIEDRICH_POWER)[0],
            a,
            chi,
            mixed: formulas.bind(&fields.mixed, RICCI_POWER),
            schouten: ricci + metric.h * ((curvature - metric.square(chi)) / 12.0),
            electric,
            magnetic: Symmetric(formulas.bind(&fields.magnetic, WEYL_POWER)),
        }
    }

    /// t_abc − t_bac + factor·ε_ab^d B_dc, for each cyclic pair (a, b) and each c.
    fn skew(&self, t: impl Fn(usize, usize, usize) -> Term<'g>, factor: Term<'g>) -> Vec<Term<'g>> {
        let raised = [0, 1, 2].map(|c| self.metric.raise(self.magnetic.row(c)));
        let factor = factor * self.metric.volume();
        pairs()
            .map(|(a, c)| t(a, (a + 1) % 3, c) - t((a + 1) % 3, a, c) + factor * raised[c][(a + 2) % 3])
            .collect()
    }

    /// The divergences of E and of B.
    fn bianchi(&self) -> [Vector<'g>; 2] {
        let Self { metric, chi, electric, magnetic, .. } = *self;
        [(electric, magnetic, 1.0), (magnetic, electric, -1.0)].map(|(own, other, sign)| {
            let (divergence, twist) = (
                metric.divergence(metric.derivative(own)),
                metric.dual(|c, d| metric.product(chi, other, c, d)),
            );
            [0, 1, 2].map(|b| divergence[b] + sign * twist[b])
        })
    }

    /// In the order of [`Constraints::named`]. Those that hold Φ, E or B need an umbilic scri.
    fn constraints(&self, is_umbilic: bool) -> [Option<Vec<Term<'g>>>; 9] {
        let Self { metric, k, factor, gradient, s, a, chi, mixed, schouten, electric, .. } = *self;
        let (h, raised) = (metric.h, metric.raise(gradient));
        let hamiltonian = Some(vec![2.0 * factor * s + k * k - dot(gradient, raised)]);
        let momentum = Some(metric.divergence(metric.derivative(a)).into());
        if !is_umbilic {
            return [hamiltonian, None, None, None, None, None, momentum, None, None];
        }
        let (ricci, d_schouten, d_chi, n) =
            (metric.ricci(), metric.derivative(schouten), metric.derivative(chi), electric.apply(raised));
        let hessian = |(a, b)| {
            metric.derivative_of_covector(gradient, a, b) + k * chi[(a, b)] + factor * schouten[(a, b)]
                - s * h[(a, b)]
        };
        let scalar = |a: usize| metric.gradient(s)[a] + schouten.apply(raised)[a] + k * mixed[a];
        let gauss = ricci + h * ((metric.square(chi) - metric.trace(ricci)) / 4.0)
            - electric * factor
            - schouten
            - Symmetric::from_fn(|a, b| metric.product(chi, chi, a, b));
        let codazzi = |a: usize, b: usize, c: usize| {
            d_schouten[a][(b, c)] - electric[(b, c)] * gradient[a] - h[(b, c)] * n[a] + mixed[a] * chi[(b, c)]
        };
        let [divergence, magnetic] = self.bianchi();
        [
            hamiltonian,
            Some(pairs().map(hessian).collect()),
            Some((0..3).map(scalar).collect()),
            Some(gauss.0.into()),
            Some(self.skew(codazzi, -k)),
            Some(divergence.into()),
            momentum,
            Some(magnetic.into()),
            Some(self.skew(|a, b, c| d_chi[a][(b, c)] + mixed[a] * h[(b, c)], factor)),
        ]
    }

    /// The square of both divergences, in the units of E's components for each unit of the grid's
    /// Chebyshev coordinate, which no rescaling of h or of a region changes.
    fn divergence_squared(&self) -> Term<'g> {
        let (metric, [electric, magnetic]) = (self.metric, self.bianchi());
        let (across, unit) =
            (metric.gradient(self.k.graph.coordinate(Axis::V)), sum(|a| metric.h[(a, a)]) / 3.0);
        unit * unit * (metric.inner(electric, electric) + metric.inner(magnetic, magnetic))
            / metric.inner(across, across)
    }
}

impl Constraints {
    /// Collective: the constraints, and the largest divergence of the Weyl tensor along v.
    pub(crate) fn measure<T: Real>(patch: &dyn Charted<T>, fields: &Fields<T>) -> (Self, f64) {
        Self::measure_against(patch, fields, None)
    }

    /// As [`Self::measure`], with the divergence relative to a size of `fields` at each point.
    pub(crate) fn measure_against<T: Real>(
        patch: &dyn Charted<T>,
        fields: &Fields<T>,
        sizes: Option<&[f64]>,
    ) -> (Self, f64) {
        let graph = Graph::default();
        let mut formulas = patch.formulas(&graph);
        let data = Data::bind(&mut formulas, fields);
        let groups = data.constraints(fields.tensors.is_some());
        let numbered = groups
            .iter()
            .enumerate()
            .flat_map(|(group, terms)| terms.iter().flatten().map(move |&term| (group, term)));
        let (owners, mut terms): (Vec<usize>, Vec<Term<'_>>) =
            numbered.filter(|(_, term)| !term.is(0.0)).unzip();
        terms.push(data.divergence_squared() * formulas.scale.powi(2 * WEYL_POWER));
        let mut norms = [0.0; 10];
        formulas.visit(&terms, |points, terms| {
            owners
                .iter()
                .zip(terms)
                .for_each(|(&group, values)| norms[group] = larger(norms[group], max_abs(values)));
            let squares = &terms[owners.len()];
            let worst = sizes.map_or_else(
                || max_abs(squares),
                |sizes| {
                    squares
                        .iter()
                        .zip(&sizes[points])
                        .fold(0.0, |most, (square, size)| larger(most, square.lead() / (size * size)))
                },
            );
            norms[9] = larger(norms[9], worst);
        });
        patch.grid().team.all_max_each(&mut norms);
        (
            Self::from_array(std::array::from_fn(|group| groups[group].as_ref().map(|_| norms[group]))),
            norms[9].sqrt(),
        )
    }
}
