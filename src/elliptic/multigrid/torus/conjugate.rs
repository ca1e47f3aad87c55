//! The Jacobian in the form that suits multigrid: ψ ↦ φ⁻⁵ J(φψ).
//!
//! J itself holds ω, which is the user's free choice and may vary wildly, so that its coefficients
//! nearly cancel and mean nothing once averaged. At the solution this form is 12 − 4Δ̃, with the
//! Laplacian of the physical metric: it is free of ω, and its last term is a positive constant.

use crate::elliptic::equation::{Coefficients, Orders};
use crate::expr::{Graph, Target, Term};
use crate::grid::{Grid, Program};
use crate::real::Buffer;
use crate::real::threads::Disjoint;
use crate::spectral::Axis;

/// The a_α, and D under the orders (0, 0, 0).
pub type Operator = Vec<(Orders, Buffer<f32>)>;

/// Collective. `image` is Jφ.
pub fn conjugated(grid: &Grid, coefficients: &Coefficients<'_>, phi: &[f64], image: &[f64]) -> Operator {
    let graph = Graph::default();
    let input = |number: usize| graph.input(number, grid.size.axes());
    let (inverse, mut terms) = (1.0 / input(0), Vec::<(Orders, Term<'_>)>::new());
    let mut add = |orders: Orders, term| match terms.iter_mut().find(|(known, _)| *known == orders) {
        Some((_, sum)) => *sum = *sum + term,
        None => terms.push((orders, term)),
    };
    add([0; 3], input(1) * inverse.powi(5));
    for (number, &(orders, _)) in coefficients.iter().enumerate() {
        let a = input(number + 2) * inverse.powi(4);
        add(orders, a);
        // By the product rule, one of two derivatives may fall on φ.
        for axis in
            Axis::ALL.into_iter().filter(|&axis| orders[axis as usize] > 0 && orders.iter().sum::<u8>() == 2)
        {
            let mut rest = orders;
            rest[axis as usize] -= 1;
            add(rest, f64::from(orders[axis as usize]) * a * (input(0).derivative(axis) * inverse));
        }
    }
    let mut operator: Operator =
        terms.iter().map(|&(orders, _)| (orders, Buffer::blank(grid.points()))).collect();
    let inputs: Vec<&[f64]> = [phi, image].into_iter().chain(coefficients.iter().map(|&(_, a)| a)).collect();
    let terms: Vec<Term<'_>> = terms.into_iter().map(|(_, term)| term).collect();
    let targets = operator.iter_mut().map(|(_, field)| Target::Single(Disjoint::new(field))).collect();
    Program::<f64>::new(grid, &terms, &[]).fill(&inputs, targets);
    operator
}
