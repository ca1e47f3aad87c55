//! The conformal constraints, from the finished fields by spectral differentiation. [`Constraints`]
//! states each.

use super::conformal::{FRIEDRICH_POWER, Fields, RICCI_POWER, WEYL_POWER};
use crate::atlas::End;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Metric, Symmetric, Vector, dot, sum};
use crate::physics::matter::Currents;
use crate::real::{Buffer, Real, larger};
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
    cosmological_constant: Term<'g>,
    currents: Currents<'g>,
    /// 1 there, and 0 elsewhere.
    on_scri: Term<'g>,
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..9).map(|index| (index / 3, index % 3))
}

impl<'g> Data<'g> {
    fn bind<T: Real>(formulas: &mut Formulas<'g, T>, fields: &'g Fields<T>, ends: [End; 2]) -> Self {
        let ([factor], [curvature]) = (
            formulas.bind(from_ref(&fields.conformal_factor), 0),
            formulas.bind(from_ref(&fields.curvature), 0),
        );
        let (metric, a) = (formulas.metric, Symmetric(formulas.bind(&fields.extrinsic, WEYL_POWER)));
        let (chi, none) = (a * factor.powi(2), Symmetric::zero(factor.graph));
        let [ricci, electric] = fields.tensors.as_ref().map_or([none; 2], |[ricci, weyl]| {
            [formulas.bind(ricci, RICCI_POWER), formulas.bind(weyl, WEYL_POWER)].map(Symmetric)
        });
        let (gradient, on_scri) = (formulas.bind(&fields.gradient, 0), formulas.on_scri(ends));
        Self {
            metric,
            k: formulas.k,
            factor,
            gradient,
            s: formulas.bind(from_ref(&fields.friedrich), FRIEDRICH_POWER)[0],
            a,
            chi,
            mixed: formulas.bind(&fields.mixed, RICCI_POWER),
            schouten: ricci + metric.h * ((curvature - metric.square(chi)) / 12.0),
            electric,
            magnetic: Symmetric(formulas.bind(&fields.magnetic, WEYL_POWER)),
            cosmological_constant: formulas.sources.cosmological_constant,
            currents: Currents::new(formulas, factor, gradient, chi, on_scri),
            on_scri,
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

    /// The divergences of E and of B, less their sources.
    fn bianchi(&self) -> [Vector<'g>; 2] {
        let Self { metric, chi, electric, magnetic, currents, .. } = *self;
        [(electric, magnetic, 1.0, currents.electric), (magnetic, electric, -1.0, currents.magnetic)].map(
            |(own, other, sign, source)| {
                let (divergence, twist) = (
                    metric.divergence(metric.derivative(own)),
                    metric.dual(|c, d| metric.product(chi, other, c, d)),
                );
                [0, 1, 2].map(|b| divergence[b] + sign * twist[b] - source[b])
            },
        )
    }

    /// ∇ᵃA_ab less its sources. The limit of ∇k/Ω³ would take four derivatives of k, so with a
    /// varying k the points of scri are left out.
    fn momentum(&self) -> Vector<'g> {
        let Self { metric, k, factor, a, currents, on_scri, .. } = *self;
        let (divergence, slope) = (metric.divergence(metric.derivative(a)), metric.gradient(k));
        [0, 1, 2].map(|b| {
            let residual = divergence[b] - 2.0 * (slope[b] / (factor + on_scri).powi(3) + currents.flux[b]);
            if k.value().is_some() { residual } else { residual * (1.0 - on_scri) }
        })
    }

    /// In the order of [`Constraints::named`]. Those that hold Φ, E or B need an umbilic scri.
    fn constraints(&self, is_umbilic: bool) -> [Option<Vec<Term<'g>>>; 9] {
        let Self { metric, k, factor, gradient, s, chi, mixed, schouten, electric, currents, .. } = *self;
        let (h, raised) = (metric.h, metric.raise(gradient));
        let hamiltonian =
            Some(vec![2.0 * factor * s + (k * k - self.cosmological_constant / 3.0) - dot(gradient, raised)]);
        let momentum = Some(self.momentum().into());
        if !is_umbilic {
            return [hamiltonian, None, None, None, None, None, momentum, None, None];
        }
        let (ricci, d_schouten, d_chi, n) =
            (metric.ricci(), metric.derivative(schouten), metric.derivative(chi), electric.apply(raised));
        let vacuum = schouten - currents.schouten * factor.powi(2);
        let hessian = |(a, b)| {
            metric.derivative_of_covector(gradient, a, b) + k * chi[(a, b)] + factor * vacuum[(a, b)]
                - s * h[(a, b)]
        };
        let scalar = |a: usize| {
            metric.gradient(s)[a]
                + vacuum.apply(raised)[a]
                + k * (mixed[a] - factor.powi(2) * currents.flux[a])
        };
        let gauss = ricci + h * ((metric.square(chi) - metric.trace(ricci)) / 4.0)
            - electric * factor
            - schouten
            - Symmetric::from_fn(|a, b| metric.product(chi, chi, a, b));
        let codazzi = |a: usize, b: usize, c: usize| {
            d_schouten[a][(b, c)] - electric[(b, c)] * gradient[a] - h[(b, c)] * n[a] + mixed[a] * chi[(b, c)]
                - factor * currents.cotton[a][(b, c)]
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

    /// The terms of each constraint that have the most derivatives. The constraints hold them already.
    fn leading_terms(&self) -> [Vec<Term<'g>>; 9] {
        let Self { metric, gradient, .. } = *self;
        let of_curl = |t: Symmetric<'g>| {
            let slopes = metric.derivative(t);
            pairs().map(|(a, c)| slopes[a][((a + 1) % 3, c)]).collect()
        };
        let of_divergence = |t: Symmetric<'g>| {
            let slopes = metric.derivative(t);
            pairs().map(|(c, b)| sum(|a| metric.inverse[(c, a)] * slopes[c][(a, b)])).collect()
        };
        [
            vec![metric.inner(gradient, gradient)],
            (0..3).map(|a| metric.derivative_of_covector(gradient, a, a)).collect(),
            metric.gradient(self.s).into(),
            self.schouten.0.into(),
            of_curl(self.schouten),
            of_divergence(self.electric),
            of_divergence(self.a),
            of_divergence(self.magnetic),
            of_curl(self.chi),
        ]
    }

    /// The size of h's components.
    fn unit(&self) -> Term<'g> {
        sum(|a| self.metric.h[(a, a)]) / 3.0
    }

    /// The square of both divergences, in the units of E's components for each unit of the grid's
    /// Chebyshev coordinate, which no rescaling of h or of a region changes.
    fn divergence_squared(&self) -> Term<'g> {
        let (metric, [electric, magnetic]) = (self.metric, self.bianchi());
        let (across, unit) = (metric.gradient(self.k.graph.coordinate(Axis::V)), self.unit());
        unit * unit * (metric.inner(electric, electric) + metric.inner(magnetic, magnetic))
            / metric.inner(across, across)
    }
}

impl Constraints {
    /// Collective: the constraints, and the largest divergence of the Weyl tensor along v.
    pub(crate) fn measure<T: Real>(patch: &dyn Charted<T>, fields: &Fields<T>) -> (Self, f64) {
        Self::measure_against(patch, fields, None, true)
    }

    /// As [`Self::measure`], with the divergence relative to a size of `fields` at each point. Unless `is_whole`,
    /// only that is measured.
    pub(crate) fn measure_against<T: Real>(
        patch: &dyn Charted<T>,
        fields: &Fields<T>,
        sizes: Option<&[f64]>,
        is_whole: bool,
    ) -> (Self, f64) {
        let (graph, sizes) = (Graph::default(), sizes.map(|sizes| Buffer::mapped(sizes, T::of)));
        let mut formulas = patch.formulas(&graph);
        let data = Data::bind(&mut formulas, fields, patch.ends());
        let size = sizes.as_ref().map_or(graph.number(1.0), |sizes| formulas.field(sizes));
        let divergence = data.divergence_squared() * (formulas.scale.powi(WEYL_POWER) / size).powi(2);
        if !is_whole {
            return (Self::default(), formulas.peaks(&[divergence])[0].sqrt());
        }
        let groups = data.constraints(fields.tensors.is_some());
        let leading = data.leading_terms().into_iter().zip(&groups);
        let lists: Vec<Vec<Term<'_>>> = (groups.iter().map(|terms| terms.clone().unwrap_or_default()))
            .chain(leading.map(|(terms, group)| if group.is_some() { terms } else { Vec::new() }))
            .chain([vec![data.factor], data.gradient.into(), vec![data.unit()]])
            .collect();
        let numbered =
            lists.iter().enumerate().flat_map(|(list, terms)| terms.iter().map(move |&term| (list, term)));
        let (owners, mut terms): (Vec<usize>, Vec<Term<'_>>) =
            numbered.filter(|(_, term)| !term.is(0.0)).unzip();
        terms.push(divergence);
        let mut norms = [0.0; 22];
        for (list, peak) in owners.into_iter().chain([21]).zip(formulas.peaks(&terms)) {
            norms[list] = larger(norms[list], peak);
        }
        let [ref residuals_and_terms @ .., factor, slope, unit, divergence] = norms;
        let (residuals, terms) = residuals_and_terms.split_at(9);
        let absolute = std::array::from_fn(|n| groups[n].as_ref().map(|_| residuals[n]));
        (Self::from_array(absolute).against(scales(terms, factor, slope, unit)), divergence.sqrt())
    }
}

/// What each constraint is measured against: the largest of its leading `terms`. As all of those may
/// vanish, it is at least what the largest Ω, Ω_a and component of h give in the constraint's unit.
fn scales(terms: &[f64], factor: f64, slope: f64, unit: f64) -> [f64; 9] {
    let per_length = slope / factor;
    let (second, third) = (per_length.powi(2), per_length.powi(3));
    // B is often all rounding, and then takes its size from E.
    let weyl = (third / (factor * unit)).max(terms[5]).max(terms[7]);
    let least = [
        slope * slope / unit,
        factor * second,
        factor * third / unit,
        second,
        third,
        weyl,
        second / (factor * factor * unit.sqrt()),
        weyl,
        second * unit.sqrt(),
    ];
    std::array::from_fn(|n| larger(terms[n], least[n]))
}
