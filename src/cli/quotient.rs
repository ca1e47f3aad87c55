//! The division of two functions of one variable, and how good it is over the whole interval.

use crate::error::{Error, Result};
use crate::expr::{Term, evaluate};
use crate::real::elementary::turn;
use crate::real::{Dd, Real, max_abs};
use crate::spectral::chebyshev::{series_of, sum_series};
use crate::spectral::division::{Projector, divide_series};

#[derive(serde::Serialize)]
pub struct Report {
    /// max |f − qg|.
    pub residual: f64,
    /// max |q|.
    pub max_abs: f64,
    pub zeros: Vec<f64>,
    pub coefficients: Vec<f64>,
}

/// f and g are terms in the coordinate v. Both are interpolated at the given degree.
pub fn divide_functions(f: Term<'_>, g: Term<'_>, degree: usize, projector: Projector) -> Result<Report> {
    let sample = |degree: usize| {
        let nodes: Vec<Dd> = (0..=degree).map(|k| turn(k, 2 * degree).1).collect();
        let values = evaluate(f.graph, &[f.id, g.id], [&[], &nodes, &[]]);
        for (name, values) in ["the dividend", "the divisor"].iter().zip(&values) {
            if let Some(k) = values.iter().position(|value| !value.hi.is_finite()) {
                return Err(Error::input(format!("{name} is not finite at x = {}", nodes[k].hi)));
            }
        }
        Ok((nodes, values))
    };
    let (_, values) = sample(degree)?;
    let [dividend, divisor] = [0, 1].map(|n| series_of(&values[n], degree + 1, degree));
    let quotient = divide_series(&dividend, &divisor, projector, 100.0 * Dd::EPSILON)?;

    // 128 points to the shortest half wave miss a maximum by less than a part in 10⁴.
    let (nodes, values) = sample(128 * degree.max(32))?;
    let mut q = nodes.clone();
    sum_series(&quotient.coefficients.iter().map(|&c| Dd::new(c)).collect::<Vec<_>>(), &nodes, &mut q);
    let defects: Vec<Dd> = (0..nodes.len()).map(|k| values[0][k] - q[k] * values[1][k]).collect();
    if max_abs(&defects).is_infinite() {
        return Err(Error::input("the quotient is too large for float64"));
    }
    Ok(Report {
        residual: max_abs(&defects),
        max_abs: max_abs(&q),
        zeros: quotient.zeros,
        coefficients: quotient.coefficients,
    })
}
