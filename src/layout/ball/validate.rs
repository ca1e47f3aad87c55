//! Refuses free data that are not finite, or not Riemannian, at some point of a patch.

use super::patch::Patch;
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::Charted;
use crate::grid::Fault;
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
        let (terms, must_be_positive): (Vec<Term<'_>>, Vec<bool>) =
            checks.iter().map(|&(term, _, minor)| (term, minor.is_some())).unzip();
        let fault = Charted::<f64>::formulas(self, &graph).first_fault(&terms, &must_be_positive);
        let outcome = fault.map_or(Ok(()), |Fault { term, point, value }| {
            let (_, key, minor) = checks[term];
            let fault = minor.map_or(format!("`{key}` is not finite"), |minor| {
                format!("the metric is not positive definite: {minor} is {value:.3e}")
            });
            let place = Charted::<f64>::describe(self, point);
            Err(self.data.problem.place(key).error(format!("{fault} at {place}"), None))
        });
        self.grid.comm.all_agree(outcome)
    }
}
