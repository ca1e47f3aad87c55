//! The fields as a result file holds them, and the mass aspect −E_ab nᵃnᵇ/2 on scri.

use super::conformal::{FRIEDRICH_POWER, Fields, RICCI_POWER, WEYL_POWER};
use crate::atlas::End;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Field, Symmetric, dot};
use crate::problem::{Domain, SOURCE_KEYS};
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real, vectorised};

pub type NamedField = (String, Field<f64>);
/// Of each row, at its first and its last point. Only on scri has it a meaning.
type MassAspect = Option<[Vec<f64>; 2]>;

/// Those of a scalar, a vector or a symmetric tensor, by its number of components.
fn names(domain: Domain, stem: &str, components: usize) -> Vec<String> {
    match components {
        1 => vec![stem.to_owned()],
        3 => domain.coordinates().map(|index| format!("{stem}_{index}")).into(),
        _ => domain.metric().map(|key| format!("{stem}{}", &key[1..])).into(),
    }
}

/// Collective: the free data as a result file holds them, and [`Formulas::scale`](crate::geometry::Formulas::scale)
/// unless it is 1.
fn free_data<T: Real>(patch: &dyn Charted<T>) -> (Vec<NamedField>, Field<f64>) {
    let (graph, domain) = (Graph::default(), patch.domain());
    let formulas = patch.formulas(&graph);
    let mut labels = [vec!["omega".to_owned()], names(domain, "h", 6)].concat();
    let mut terms: Vec<Term<'_>> = [formulas.omega].into_iter().chain(formulas.metric.h.0).collect();
    if domain == Domain::Ball {
        labels.extend(domain.coordinates().map(String::from));
        terms.extend([0, 1, 2].map(|index| graph.position(index)));
    }
    if formulas.k.value().is_none() {
        labels.push(SOURCE_KEYS[0].into());
        terms.push(3.0 * formulas.k);
    }
    if formulas.sources.has_scalar_field() {
        labels.extend(SOURCE_KEYS[1..].iter().map(|&key| key.into()));
        terms.extend([formulas.sources.scalar, formulas.sources.momentum]);
    }
    terms.push(if formulas.scale.is(1.0) { graph.number(0.0) } else { formulas.scale });
    let mut fields = formulas.rounded(&terms);
    let scale = fields.pop().flatten();
    (labels.into_iter().zip(fields).collect(), scale)
}

/// The fields of a patch in float64.
pub struct Rounded {
    pub fields: Fields<f64>,
    mass_aspect: MassAspect,
}

impl<T: Real> Fields<T> {
    /// Collective.
    fn mass_aspect(&self, patch: &dyn Charted<T>) -> MassAspect {
        let (graph, grid, [_, weyl]) = (Graph::default(), patch.grid(), self.tensors.as_ref()?);
        let mut formulas = patch.formulas(&graph);
        let slope = formulas.metric.gradient(formulas.omega);
        let normal = formulas.metric.raise(slope);
        let along_normal = dot(Symmetric(formulas.bind(weyl, WEYL_POWER)).apply(normal), normal);
        let aspect = (patch.ends().contains(&End::Scri))
            .then(|| formulas.rounded(&[-0.5 * along_normal / dot(normal, slope)]).remove(0))
            .flatten();
        let at = |row: usize, k: usize| aspect.as_ref().map_or(0.0, |m| m[row * grid.size.row() + k]);
        Some([0, grid.size.nv].map(|k| (0..grid.rows()).map(|row| at(row, k)).collect()))
    }

    /// Collective.
    pub fn round(self, patch: &dyn Charted<T>) -> Rounded {
        Rounded { mass_aspect: self.mass_aspect(patch), fields: self.rounded() }
    }
}

impl Rounded {
    /// Collective: the fields of a result file.
    pub fn finish<T: Real>(self, patch: &dyn Charted<T>, phi: &[T]) -> (Vec<NamedField>, MassAspect) {
        let (mut named, scale) = free_data(patch);
        named.push(("phi".into(), Some(Buffer::mapped(phi, T::lead))));
        for (stem, power, mut fields) in self.fields.groups() {
            for field in fields.iter_mut().flatten() {
                let (Some(scale), 1..) = (&scale, power) else { break };
                share_pieces(field, |points, piece| {
                    let pairs = piece.iter_mut().zip(&scale[points]);
                    vectorised!(_simd => for (value, &x) in pairs {
                        *value /= x * if power > 1 { x } else { 1.0 } * if power > 2 { x } else { 1.0 };
                    });
                });
            }
            named.extend(names(patch.domain(), stem, fields.len()).into_iter().zip(fields));
        }
        (named, self.mass_aspect)
    }
}

impl<T> Fields<T> {
    /// Each with its name and its power.
    fn groups(self) -> Vec<(&'static str, i32, Vec<Field<T>>)> {
        let has_curvature = self.extrinsic.iter().any(Option::is_some);
        let mut groups = vec![
            ("Omega", 0, vec![self.conformal_factor]),
            ("s", FRIEDRICH_POWER, vec![self.friedrich]),
            ("R", 0, vec![self.curvature]),
            ("Omega", 0, self.gradient.into()),
        ];
        if let Some([ricci, weyl]) = self.tensors {
            groups.extend([("Phi", RICCI_POWER, ricci.into()), ("E", WEYL_POWER, weyl.into())]);
            groups.extend(has_curvature.then_some(("B", WEYL_POWER, self.magnetic.into())));
        }
        if has_curvature {
            groups.extend([("A", WEYL_POWER, self.extrinsic.into()), ("L", RICCI_POWER, self.mixed.into())]);
        }
        groups
    }
}
