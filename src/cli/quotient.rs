//! The division of two functions of one variable, and how good it is over the whole interval.

use crate::error::{Error, Result};
use crate::expr::{Term, evaluate};
use crate::real::elementary::turn;
use crate::real::{Dd, Real, max_abs};
use crate::spectral::chebyshev::{series_of, sum_series};
use crate::spectral::division::{Projector, divide_series};
use crate::spectral::singular::Singular;

#[derive(serde::Serialize)]
pub struct Report {
    /// max |f − qg|.
    pub residual: f64,
    /// max |q|.
    pub max_abs: f64,
    pub zeros: Vec<f64>,
    pub coefficients: Vec<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Way {
    /// The published QR factorisation.
    #[default]
    Qr,
    /// Hübner's equation (g^2 q - g f)'' = 0, for a divisor whose zeros are simple.
    Elliptic,
}

/// The series of Hübner's quotient, from the values of f and g on the nodes.
fn elliptic(f: &[Dd], g: &[Dd], zeros: &[f64]) -> Result<Vec<f64>> {
    if let Some(pair) = zeros.windows(2).find(|pair| pair[0] == pair[1]) {
        let fault = format!("the divisor has a multiple zero at x = {}", pair[0]);
        return Err(Error::input(format!(
            "{fault}, where the elliptic equation says nothing; take --division qr"
        )));
    }
    let size = Dd::new(max_abs(g));
    let [mut q, g] = [f, g].map(|values| values.iter().map(|&value| value / size).collect::<Vec<_>>());
    Singular::new(&g, !zeros.is_empty()).divide(0.0, [&mut q[..]].into_iter());
    Ok(series_of(&q, q.len(), q.len() - 1).iter().map(|c| c.hi).collect())
}

/// f and g are terms in the coordinate v. Both are interpolated at the given degree.
pub fn divide_functions(
    f: Term<'_>,
    g: Term<'_>,
    degree: usize,
    way: Way,
    projector: Projector,
) -> Result<Report> {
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
    let mut quotient = divide_series(&dividend, &divisor, projector, 100.0 * Dd::EPSILON)?;
    if way == Way::Elliptic {
        quotient.coefficients = elliptic(&values[0], &values[1], &quotient.zeros)?;
    }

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
