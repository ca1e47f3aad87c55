//! The mean curvature on scri and Λ, which together decide whether a slice can reach scri.

use super::definitions::Definitions;
use super::keys::{COSMOLOGICAL_CONSTANT, MEAN_CURVATURE};
use crate::error::Result;
use crate::expr::{Graph, Node};
use crate::real::{Dd, Number};

/// A difference of less than this fraction of its terms is rounding in the user's numbers.
const ROUNDING: f64 = 1e-13;

/// What is known of them without a grid.
#[derive(Clone, Copy, Debug)]
pub struct Sources {
    /// K on the outer scri.
    pub mean_curvature: Dd,
    pub cosmological_constant: Dd,
    mean_curvature_varies: bool,
}

impl Sources {
    /// `radius` is that of a ball.
    pub fn new(definitions: &Definitions, cosmological_constant: Dd, radius: Option<Dd>) -> Result<Self> {
        let graph = Graph::default();
        let terms = definitions.build(&graph, |number| graph.input(number, [true; 3]));
        let curvature = terms[&*definitions.get(MEAN_CURVATURE).name];
        // A point of the outer scri that lies on no axis.
        let on_scri = |leaf| match leaf {
            Node::Coordinate(axis) => Some(graph.number([0.4, 1.0, 0.7][axis as usize])),
            Node::Position(index) => Some(graph.constant(radius?) * [2.0, 3.0, 6.0][index] / 7.0),
            _ => None,
        };
        let place = &definitions.get(MEAN_CURVATURE).place;
        let value = graph.rewrite(&[curvature], on_scri)[0].value().ok_or_else(|| {
            let help =
                "it must be constant on scri to the fourth order, which samples cannot show: write it out";
            place.error("`mean_curvature` cannot depend on sampled data", Some(help))
        })?;
        if !(value.hi + value.lo).is_finite() {
            return Err(place.error("`mean_curvature` is not finite on scri", None));
        }
        let is_rounding = value.hi.abs() < ROUNDING * (-cosmological_constant.hi).max(0.0).sqrt();
        let sources = Self {
            mean_curvature: if is_rounding { Dd::default() } else { value },
            cosmological_constant,
            mean_curvature_varies: curvature.value().is_none(),
        };
        sources.check_reaches_scri(definitions, sources.mean_curvature.hi, 0.0).map(|()| sources)
    }

    /// Refuses a `value` of K on a piece of scri with which the slice cannot end there. `size` is
    /// the largest K anywhere, as far as it is known.
    pub fn check_reaches_scri(&self, definitions: &Definitions, value: f64, size: f64) -> Result<()> {
        let (lambda, place) = (self.cosmological_constant.hi, &definitions.get(MEAN_CURVATURE).place);
        let there = if self.mean_curvature_varies { " on scri" } else { "" };
        let value = if value.abs() < ROUNDING * size { 0.0 } else { value };
        if value < 0.0 {
            let least = if lambda < 0.0 { "positive or zero" } else { "positive" };
            let help = format!(
                "an expanding slice has K > 0 here, and K < 0 in ADM codes: their K = {value} is mean_curvature = {}",
                -value
            );
            return Err(
                place.error(format!("`mean_curvature` must be {least}{there}, not {value}"), Some(&help))
            );
        }
        if value == 0.0 && lambda >= 0.0 {
            let help = "K > 0 is what makes the slice reach future null infinity; \
                K = 0 needs a negative `cosmological_constant`";
            return Err(place.error(format!("`mean_curvature` must be positive{there}, not 0"), Some(help)));
        }
        let most = value * value / 3.0;
        if lambda > 0.0 && lambda >= most * (1.0 - ROUNDING) {
            let message = format!(
                "`cosmological_constant` must be less than 3k^2 = K^2/3 = {most}{there}, not {lambda}"
            );
            let help = format!(
                "the slice would not reach scri: lower it, or raise `mean_curvature` above {}",
                (3.0 * lambda).sqrt()
            );
            return Err(definitions.get(COSMOLOGICAL_CONSTANT).place.error(message, Some(&help)));
        }
        Ok(())
    }

    /// √(k² − Λ/3) on the outer scri.
    pub fn effective_k(&self) -> Dd {
        let (k, lambda) = (self.mean_curvature / Dd::new(3.0), self.cosmological_constant);
        if lambda.hi == 0.0 { k } else { (k * k - lambda / Dd::new(3.0)).square_root() }
    }
}
