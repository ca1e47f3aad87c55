//! The fields as a result file holds them, and the mass aspect −E_ab nᵃnᵇ/2 on scri.

use super::conformal::{FRIEDRICH_POWER, Fields, RICCI_POWER, WEYL_POWER};
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Field, Symmetric, dot};
use crate::problem::{Domain, SOURCE_KEYS};
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real};

pub type NamedField = (String, Field<f64>);

/// Those of a scalar, a vector or a symmetric tensor, by its number of components.
fn names(domain: Domain, stem: &str, components: usize) -> Vec<String> {
    match components {
        1 => vec![stem.to_owned()],
        3 => domain.coordinates().map(|index| format!("{stem}_{index}")).into(),
        _ => domain.metric().map(|key| format!("{stem}{}", &key[1..])).into(),
    }
}

impl<T: Real> Fields<T> {
    /// Collective: the fields of a result file, rounded to float64, and the mass aspect of each
    /// row at its first and its last point.
    pub fn finish(self, patch: &dyn Charted<T>, phi: &[T]) -> (Vec<NamedField>, Option<[Vec<f64>; 2]>) {
        let (graph, domain, grid) = (Graph::default(), patch.domain(), patch.grid());
        let mut formulas = patch.formulas(&graph);
        let (omega, metric, zero) = (formulas.omega, formulas.metric, graph.number(0.0));
        let mut labels = [vec!["omega".to_owned()], names(domain, "h", 6)].concat();
        let mut terms: Vec<Term<'_>> = [omega].into_iter().chain(metric.h.0).collect();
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
        terms.push(if formulas.scale.is(1.0) { zero } else { formulas.scale });
        terms.push(self.tensors.as_ref().map_or(zero, |[_, weyl]| {
            let normal = metric.raise(metric.gradient(omega));
            let along_normal = dot(Symmetric(formulas.bind(weyl, WEYL_POWER)).apply(normal), normal);
            -0.5 * along_normal / dot(normal, metric.gradient(omega))
        }));
        let mut free = formulas.rounded(&terms);
        let [aspect, scale] = [(); 2].map(|()| free.pop().flatten());
        let on_end = |k: usize| {
            (0..grid.rows())
                .map(|row| aspect.as_ref().map_or(0.0, |m| m[row * grid.size.row() + k]))
                .collect()
        };
        let mass_aspect = self.tensors.is_some().then(|| [0, grid.size.nv].map(on_end));

        let mut named: Vec<NamedField> = labels.into_iter().zip(free).collect();
        named.push(("phi".into(), Some(Buffer::mapped(phi, T::lead))));
        for (stem, power, fields) in self.groups() {
            let unweighted = |field: Buffer<T>| {
                let mut field = field.rounded();
                if let Some(scale) = scale.as_ref().filter(|_| power > 0) {
                    share_pieces(&mut field, |points, piece| {
                        let divisors =
                            scale[points].iter().map(|&x| [x, x * x, x * x * x][power as usize - 1]);
                        piece.iter_mut().zip(divisors).for_each(|(value, divisor)| *value /= divisor);
                    });
                }
                field
            };
            named.extend(
                names(domain, stem, fields.len())
                    .into_iter()
                    .zip(fields.into_iter().map(|field| field.map(unweighted))),
            );
        }
        (named, mass_aspect)
    }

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
