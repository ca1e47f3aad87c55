//! `hyperboloid divide`.

use super::output::{print, print_json};
use super::quotient::{Way, divide_functions};
use crate::error::{Error, Result};
use crate::expr::{Expression, Graph};
use crate::problem::Place;
use crate::spectral::division::Projector;

/// Divide one function of x by another on [-1, 1], in Chebyshev space
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hyperboloid divide 'sin(10*x) + 2*cos(5*x) - 2' x --degree 32 --projector orthogonal"
)]
pub struct Divide {
    /// The dividend, an expression in x
    #[arg(allow_hyphen_values = true)]
    f: String,
    /// The divisor. Its zeros are found from its series, so the degree must resolve it
    #[arg(allow_hyphen_values = true)]
    g: String,
    /// The degree of the three series, at most 1024
    #[arg(long, value_name = "M", value_parser = clap::value_parser!(u16).range(1..=1024))]
    degree: u16,
    /// How the quotient is found
    #[arg(long, value_enum, default_value_t)]
    division: Way,
    /// How the dividend is made divisible for QR [default: oblique]
    #[arg(long, value_enum)]
    projector: Option<Projector>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Divide {
    pub fn run(self) -> Result<()> {
        if self.division == Way::Elliptic && self.projector.is_some() {
            return Err(Error::input("--division elliptic has no projector, so leave --projector out"));
        }
        let graph = Graph::default();
        let [f, g] = [("F", &self.f), ("G", &self.g)].map(|(name, text)| {
            let place = Place::new(name, text);
            let expression = Expression::parse(text)
                .map_err(|error| place.within(error.span).error(error.message, error.help.as_deref()))?;
            if let Some((unknown, span)) =
                expression.names().find(|(name, _)| !["x", "pi", "π"].contains(name))
            {
                return Err(place
                    .within(span)
                    .error(format!("unknown name `{unknown}`"), Some("the variable is x")));
            }
            let (x, pi) = (graph.coordinate(crate::spectral::Axis::V), graph.constant(crate::real::Dd::PI));
            Ok(expression.build(&graph, |name| if name == "x" { x } else { pi }))
        });
        let report =
            divide_functions(f?, g?, self.degree.into(), self.division, self.projector.unwrap_or_default())?;
        if self.json {
            return print_json(&report);
        }
        print(|out| {
            writeln!(out, "zeros of g      {:?}", report.zeros)?;
            writeln!(out, "max |f - q g|   {:.3e}", report.residual)?;
            writeln!(out, "max |q|         {:.6e}", report.max_abs)?;
            report.coefficients.iter().enumerate().try_for_each(|(k, c)| writeln!(out, "T_{k:<13} {c:?}"))
        })
    }
}
