//! The conformal data, from Ω = ω φ⁻² and A. The extrinsic curvature of h is χ = Ω²A.
//!
//! ```text
//! Φ_ab = −(∇_a∇_bΩ)^TF/Ω − kΩ A_ab + 4π S_ab^TF
//! E_ab = (R_ab^TF − Φ_ab)/Ω − Ω³ (A_ac Aᶜ_b)^TF
//! B_ab = −sym ε_a^{cd} (Ω ∇_c A_db + 2 Ω_c A_db)
//! L_a  = Ω A_ab Ωᵇ + ∇_a k/Ω + 4π S_a/Ω
//! s    = ΔΩ/3 + Ω (R − |χ|² − 16π ρ/Ω²)/12
//! ```

use crate::atlas::End;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Field, Formulas, Symmetric};
use crate::grid::Grid;
use crate::physics::matter::StressEnergy;
use crate::real::{Buffer, Real};
use crate::spectral::division::{Division, RowDivider};
use crate::spectral::{Axis, Band, Envelope};

pub type Tensor<T> = [Field<T>; 6];

/// The powers of [`Formulas::scale`] by which fields fall off from a hole: E, B and A; Φ and L_a; s.
pub const WEYL_POWER: i32 = 3;
pub const RICCI_POWER: i32 = 2;
pub const FRIEDRICH_POWER: i32 = 1;

/// The spectra of φ along u, v and w, and the modes that stand above its noise.
pub struct Spectra {
    pub envelopes: [Envelope; 3],
    pub band: Band,
    /// The amplitude below which modes were cut.
    pub noise: [f64; 3],
}

impl Spectra {
    /// Collective. `error` is how well φ solves the discrete equations.
    pub fn new<T: Real>(grid: &Grid, phi: &[T], error: f64) -> Self {
        let envelopes = Axis::ALL.map(|axis| grid.envelope(phi, axis));
        let cuts = [0, 1, 2].map(|a| envelopes[a].cut_below(T::EPSILON, error));
        Self { envelopes, band: cuts.map(|cut| cut.0), noise: cuts.map(|cut| cut.1) }
    }
}

/// Each is kept times its power of [`Formulas::scale`].
#[derive(Default)]
pub struct Fields<T> {
    pub conformal_factor: Field<T>,
    pub gradient: [Field<T>; 3],
    pub friedrich: Field<T>,
    pub curvature: Field<T>,
    /// A_ab.
    pub extrinsic: Tensor<T>,
    /// L_a.
    pub mixed: [Field<T>; 3],
    /// Φ_ab and E_ab, where they have a limit on scri.
    pub tensors: Option<[Tensor<T>; 2]>,
    /// B_ab, which is left out with those.
    pub magnetic: Tensor<T>,
    /// The highest mode along v that went into E.
    pub band: usize,
}

/// One field with the spectrum of a whole tensor. The weights keep components from cancelling.
pub fn blend<T: Real>(patch: &dyn Charted<T>, tensor: &Tensor<T>) -> Buffer<T> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let weighted = formulas.bind(tensor, 0).into_iter().zip([0.61, 0.53, -0.47, -1.0, 0.43, -0.29]);
    formulas
        .evaluate(&[weighted.fold(graph.number(0.0), |sum, (component, weight)| sum + weight * component)])
        .remove(0)
}

/// Divides by ω on one patch.
struct Divider<'p, T: Real> {
    patch: &'p dyn Charted<T>,
    division: Division,
    /// None where ω has no zeros.
    rows: Option<RowDivider<T>>,
}

impl<'p, T: Real> Divider<'p, T> {
    fn new(patch: &'p dyn Charted<T>, division: Division) -> Self {
        let (graph, grid) = (Graph::default(), patch.grid());
        let (formulas, mut divider) = (patch.formulas(&graph), Self { patch, division, rows: None });
        if patch.ends().contains(&End::Scri) {
            let divisor = formulas.evaluate(&[formulas.omega * divider.factor(&formulas)]).remove(0);
            let band = divider.band(&divisor);
            divider.rows =
                Some(RowDivider::new(division, &grid.join_rows(divisor), grid.line(Axis::V) + 1, band));
        }
        divider
    }

    /// What a dividend must be multiplied by first. A row with scri at one end only gets a zero at
    /// the other, in dividend and divisor alike.
    fn factor<'a>(&self, formulas: &Formulas<'a, T>) -> Term<'a> {
        let (omega, v) = (formulas.omega, formulas.omega.graph.coordinate(Axis::V));
        match self.patch.ends() {
            [End::Scri, End::Scri | End::Centre] => omega.graph.number(1.0),
            [End::Scri, _] => 1.0 + v,
            [_, End::Scri] => 1.0 - v,
            _ => 1.0 / omega,
        }
    }

    fn band(&self, field: &[T]) -> usize {
        self.patch.grid().envelope(field, Axis::V).cut_below(T::EPSILON, 1e3 * T::EPSILON).0
    }

    /// Returns the highest mode that went into the quotients.
    fn divide(&self, tensor: &mut Tensor<T>) -> usize {
        let grid = self.patch.grid();
        let Some(rows) = &self.rows else { return grid.size.nv };
        let band = self.band(&blend(self.patch, tensor));
        let mut fields: Vec<&mut Buffer<T>> = tensor.iter_mut().flatten().collect();
        if self.division == Division::Elliptic {
            grid.divide_elliptically(&mut fields, band);
            fields.iter_mut().for_each(|field| rows.by_rest(field));
            return band;
        }
        fields.iter_mut().for_each(|field| **field = grid.join_rows(std::mem::take(field)));
        rows.divide(&mut fields, band);
        fields.iter_mut().for_each(|field| **field = grid.split_rows(std::mem::take(field)));
        band
    }
}

impl<T: Real> Fields<T> {
    /// Collective: Ω and its gradient alone, with A.
    pub fn of_first_order(
        patch: &dyn Charted<T>,
        phi: &[T],
        extrinsic: Tensor<T>,
        spectra: &Spectra,
    ) -> Self {
        let (graph, mut fields) = (Graph::default(), Self { extrinsic, ..Self::default() });
        let mut formulas = patch.formulas(&graph);
        let factor = formulas.banded(phi, spectra.band).powi(-2) * formulas.omega;
        formulas.fill(vec![
            (std::slice::from_mut(&mut fields.conformal_factor), vec![factor]),
            (&mut fields.gradient, formulas.metric.gradient(factor).into()),
        ]);
        fields
    }

    /// Collective. Without a `division`, Φ, E and B are left out.
    pub fn derive(
        patch: &dyn Charted<T>,
        phi: &[T],
        extrinsic: Tensor<T>,
        spectra: &Spectra,
        division: Option<Division>,
    ) -> Self {
        let divider = division.map(|division| Divider::new(patch, division));
        let (graph, mut fields) = (Graph::default(), Self::default());
        let mut formulas = patch.formulas(&graph);
        let (square, a) =
            (formulas.banded(phi, spectra.band).powi(2), Symmetric(formulas.bind(&extrinsic, WEYL_POWER)));
        let Formulas { omega, metric, k, scale, .. } = formulas;
        let factor = omega * (1.0 / square);
        let (gradient, hessian, ricci) = (metric.gradient(factor), metric.hessian(factor), metric.ricci());
        let matter = StressEnergy::of(&formulas);
        let [static_energy, kinetic_energy] = matter.density;
        let curvature =
            metric.trace(ricci) - static_energy - factor.powi(4) * (metric.square(a) + kinetic_energy);
        let friedrich = metric.trace(hessian) / 3.0 + factor * curvature / 12.0;
        // On scri ∇k/Ω is 0, as ∇k is.
        let (along, slope, divisor) =
            (a.apply(metric.raise(gradient)), metric.gradient(k), factor + formulas.on_scri(patch.ends()));
        let mixed = [0, 1, 2].map(|b| {
            ((along[b] + factor * matter.current[b]) * factor + slope[b] / divisor) * scale.powi(RICCI_POWER)
        });
        let one = std::slice::from_mut;
        let [mut trace_free_ricci, mut spatial_ricci] = [(); 2].map(|()| Tensor::default());
        let mut groups = vec![
            (one(&mut fields.conformal_factor), vec![factor]),
            (one(&mut fields.friedrich), vec![friedrich * scale.powi(FRIEDRICH_POWER)]),
            (one(&mut fields.curvature), vec![metric.trace(ricci)]),
            (&mut fields.gradient, gradient.into()),
            (&mut fields.mixed, mixed.into()),
        ];
        if let Some(divider) = &divider {
            // Dividing by Ω is multiplying by φ² and dividing by ω.
            let dividend =
                metric.trace_free(hessian) * -square - a * (k * factor * omega) + matter.stress * omega;
            let slopes = metric.derivative(a);
            let curl = [0, 1, 2]
                .map(|b| metric.dual(|c, d| factor * slopes[c][(d, b)] + 2.0 * gradient[c] * a[(d, b)]));
            let magnetic =
                Symmetric::from_fn(|a, b| curl[a][b] + curl[b][a]) * (-0.5 * scale.powi(WEYL_POWER));
            groups.extend([
                (
                    &mut trace_free_ricci[..],
                    (dividend * (scale.powi(RICCI_POWER) * divider.factor(&formulas))).0.into(),
                ),
                (&mut spatial_ricci, metric.trace_free(ricci).0.into()),
                (&mut fields.magnetic, magnetic.0.into()),
            ]);
        }
        formulas.fill(groups);
        fields.extrinsic = extrinsic;
        if let Some(divider) = &divider {
            divider.divide(&mut trace_free_ricci);
            let mut weyl = fields.weyl_dividend(divider, phi, &spatial_ricci, &trace_free_ricci);
            fields.band = divider.divide(&mut weyl);
            fields.tensors = Some([trace_free_ricci, weyl]);
        }
        fields
    }

    /// Collective: whether the modes that E lacks upset the constraints far more than float64
    /// would, so that measuring them in extended precision shows nothing more.
    pub fn is_far_from_rounding(&self, patch: &dyn Charted<T>) -> bool {
        let (Some([_, weyl]), grid, true) = (&self.tensors, patch.grid(), T::EXTENDED) else { return false };
        let (size, blend) = (grid.size, blend(patch, weyl).rounded());
        let upset = |axis: Axis| {
            let envelope = grid.envelope(&blend, axis);
            let tail = envelope.before(envelope.0.len(), if axis == Axis::V { 6 } else { 2 });
            tail / envelope.peak() * size.along(axis) as f64
        };
        let worst = Axis::ALL.into_iter().filter(|&axis| size.along(axis) > 8).map(upset).fold(0.0, f64::max);
        // An E that is all error belongs to flat data, and its own size is then no measure.
        (300.0 * grid.rounding_of_slopes()..0.3).contains(&worst)
    }

    /// Each field is let go as soon as it is rounded.
    pub fn rounded(self) -> Fields<f64> {
        let one = |field: Field<T>| field.map(Buffer::rounded);
        let six = |tensor: Tensor<T>| tensor.map(one);
        Fields {
            conformal_factor: one(self.conformal_factor),
            gradient: self.gradient.map(one),
            friedrich: one(self.friedrich),
            curvature: one(self.curvature),
            extrinsic: six(self.extrinsic),
            mixed: self.mixed.map(one),
            tensors: self.tensors.map(|tensors| tensors.map(six)),
            magnetic: six(self.magnetic),
            band: self.band,
        }
    }

    /// ωE, from R_ab^TF and Φ_ab.
    fn weyl_dividend(
        &self,
        divider: &Divider<'_, T>,
        phi: &[T],
        spatial_ricci: &Tensor<T>,
        trace_free_ricci: &Tensor<T>,
    ) -> Tensor<T> {
        let (graph, mut weyl) = (Graph::default(), Tensor::default());
        let mut formulas = divider.patch.formulas(&graph);
        let difference = Symmetric(formulas.bind(spatial_ricci, 0))
            - Symmetric(formulas.bind(trace_free_ricci, RICCI_POWER));
        let (square, a) =
            (formulas.field(phi).powi(2), Symmetric(formulas.bind(&self.extrinsic, WEYL_POWER)));
        let Formulas { omega, metric, scale, .. } = formulas;
        let products = metric.trace_free(Symmetric::from_fn(|b, c| metric.product(a, a, b, c)));
        let dividend = difference * square - products * (omega * (omega / square).powi(3));
        formulas.fill(vec![(
            &mut weyl,
            (dividend * (scale.powi(WEYL_POWER) * divider.factor(&formulas))).0.into(),
        )]);
        weyl
    }
}
