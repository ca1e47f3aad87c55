//! Refuses free data that are not finite, or not Riemannian, at some point of a patch.

use super::patch::Patch;
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::Charted;
use crate::problem::Domain;

impl Patch<'_> {
    /// Collective.
    pub fn validate(&self) -> Result<()> {
        let graph = Graph::default();
        let [h, seed] = self.data.own_tensors(&graph);
        let keys = Domain::Ball.metric().into_iter().chain(Domain::Ball.seed());
        // Each term with its key, and its name if it must be positive: Sylvester's criterion, after the diagonal.
        let mut checks: Vec<(Term<'_>, &str, Option<&str>)> =
            h.0.into_iter().chain(seed.0).zip(keys).map(|(term, key)| (term, key, None)).collect();
        checks.extend([(0, "h_xx"), (1, "h_yy"), (2, "h_zz")].map(|(a, key)| (h[(a, a)], key, Some(key))));
        checks.extend([
            (h.cofactors()[(2, 2)], "h_xy", Some("h_xx h_yy - h_xy^2")),
            (h.cofactors()[(1, 1)], "h_xz", Some("h_xx h_zz - h_xz^2")),
            (h.cofactors()[(0, 0)], "h_yz", Some("h_yy h_zz - h_yz^2")),
            (h.determinant(), "h_xy", Some("its determinant")),
        ]);
        checks.retain(|(term, _, minor)| term.value().is_none_or(|value| minor.is_some() && value.hi <= 0.0));
        if checks.is_empty() {
            return Ok(());
        }
        let (terms, mut outcome): (Vec<Term<'_>>, _) = (checks.iter().map(|check| check.0).collect(), Ok(()));
        Charted::<f64>::formulas(self, &graph).visit(&terms, |points, terms| {
            for (&(_, key, minor), values) in checks.iter().zip(terms) {
                let bad = values.iter().position(|&x| !x.is_finite() || (minor.is_some() && x <= 0.0));
                let (Some(offset), Ok(())) = (bad, &outcome) else { continue };
                let fault = minor.map_or(format!("`{key}` is not finite"), |minor| {
                    format!("the metric is not positive definite: {minor} is {:.3e}", values[offset])
                });
                let place = Charted::<f64>::describe(self, points.start + offset);
                outcome = Err(self.data.problem.place(key).error(format!("{fault} at {place}"), None));
            }
        });
        self.grid.team.all_agree(outcome)
    }
}
