//! Refuses a mean curvature or a scalar field that would make the data singular on scri.
//!
//! At the distance x from scri, ∇ᵃA_ab holds ∇_b k/Ω³, so A is finite only if k − k₀ vanishes as x⁴.
//! A scalar field that vanishes only as x has, with a finite P, an infinite mass, and E grows as 1/x.

use crate::error::Result;
use crate::expr::Term;
use crate::problem::{Domain, Problem, SOURCE_KEYS};
use crate::real::{Dd, larger, max_abs};

/// The powers of the distance from scri with which K − K₀ and ψ must vanish.
const ORDERS: [usize; 2] = [4, 2];
/// A lower power of up to this fraction of the function is none. ψ enters by its square.
const NEGLIGIBLE: [f64; 2] = [1e-13, 1e-6];

/// The Taylor coefficients of K and ψ that must vanish on scri, and then P.
/// `across` differentiates across scri, per the size of the domain.
pub fn coefficients<'g>(sources: [Term<'g>; 3], across: impl Fn(Term<'g>) -> Term<'g>) -> Vec<Term<'g>> {
    let series = |source: usize| {
        let next =
            |&(term, n): &(Term<'g>, usize)| (n < ORDERS[source]).then(|| (across(term) / n as f64, n + 1));
        std::iter::successors(Some((sources[source], 1)), next).map(|(term, _)| term).collect::<Vec<_>>()
    };
    [series(0), series(1), vec![sources[2]]].concat()
}

/// The judge of one problem.
pub struct Falloff<'p> {
    problem: &'p Problem,
    /// The largest K and ψ.
    sizes: [f64; 2],
    /// The relative noise of sampled data.
    noise: f64,
}

impl<'p> Falloff<'p> {
    /// `inside` has K, ψ and P at points all over the slice.
    pub fn new(problem: &'p Problem, inside: &[Vec<f64>], noise: f64) -> Self {
        let size = |source: usize| {
            inside[source].iter().filter(|x| x.is_finite()).fold(0.0, |most, x| larger(most, x.abs()))
        };
        Self { problem, sizes: [0, 1].map(size), noise }
    }

    /// `values` are the [`coefficients`] at the points of one piece of scri, which `place` describes.
    pub fn check(&self, values: &[Vec<Dd>], place: impl Fn(usize) -> String) -> Result<()> {
        let sources =
            (0..3).flat_map(|source| (0..*ORDERS.get(source).unwrap_or(&1)).map(move |n| (source, n)));
        for ((source, power), values) in sources.zip(values) {
            let key = SOURCE_KEYS[source];
            if let Some(point) = values.iter().position(|x| !x.hi.is_finite()) {
                let fault = if power == 0 { "finite" } else { "smooth" };
                let message = format!("`{key}` is not {fault} on scri, at {}", place(point));
                return Err(self.problem.place(key).error(message, None));
            }
            let Some(&size) = self.sizes.get(source) else { continue };
            let level = if (source, power) == (0, 0) { values[0] } else { Dd::default() };
            let excess: Vec<f64> = values.iter().map(|&value| (value - level).hi).collect();
            let (worst, noise) = (max_abs(&excess), if source == 0 { 0.0 } else { self.noise });
            if worst > NEGLIGIBLE[source].max(noise) * size {
                let point = excess.iter().position(|x| x.abs() == worst).unwrap_or_default();
                return self.refuse(source, power, excess[point], &place(point));
            }
        }
        self.problem.check_reaches_scri(values[0][0].hi, self.sizes[0])
    }

    fn refuse(&self, source: usize, power: usize, amount: f64, place: &str) -> Result<()> {
        let (key, order) = (SOURCE_KEYS[source], ORDERS[source]);
        let found = match (source, power) {
            (0, 0) => format!("it changes along scri, by {amount:.1e}"),
            (_, 0) => format!("it is {amount:.1e}"),
            _ => format!("it has a term of order {power}, with the coefficient {amount:.1e}"),
        };
        let (need, singular, part) = [
            ("approach a constant on scri", "A", "give the part that varies"),
            ("vanish on scri", "E", "give it"),
        ][source];
        let message = format!(
            "`{key}` must {need} to order {order} in the distance, or {singular} would be singular: {found} at {place}"
        );
        let factor = match self.problem.domain() {
            Domain::Slab => format!("omega^{order}"),
            Domain::Ball => format!("(radius^2 - r^2)^{order}, and the like for each hole that is a scri"),
        };
        Err(self.problem.place(key).error(message, Some(&format!("{part} the factor {factor}"))))
    }
}
