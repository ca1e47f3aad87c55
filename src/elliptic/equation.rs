//! The equations of one patch: a residual E_i for each unknown x_i, and their derived Jacobian,
//!
//! ```text
//! Jδ = E        J = D − Σ a_ijα ∂^α        a_ijα = ∂E_i/∂(∂^α x_j)        D_i = −∂E_i/∂x_i
//! ```
//!
//! α runs over the partial derivatives in the grid's coordinates, up to the second. The preconditioner
//! needs these signs: E = Δx + … inside, and E = ∂x/∂n + … with n inwards, or E = value − x, on an end.

use super::unknown::{Sign, Unknown};
use crate::atlas::End;
use crate::error::{Error, Result};
use crate::expr::{Graph, Node, Target, Term, separate};
use crate::geometry::{Charted, Formulas};
use crate::grid::{Grid, Program};
use crate::real::threads::{Disjoint, PIECE, share};
use crate::real::{Buffer, Real, max_abs};
use std::cell::RefCell;

/// The orders of a partial derivative along u, v and w.
pub type Orders = [u8; 3];

/// The a_α of one unknown's own derivatives that do not vanish, in float64.
pub type Coefficients<'a> = Vec<(Orders, &'a [f64])>;

/// The residuals on one end of the rows, or `None` where the equations hold there too.
pub type Condition<'g> = Option<Vec<Term<'g>>>;

#[derive(Clone, Copy)]
enum Value {
    /// One of the equation's fields.
    Fixed(usize),
    /// One of the [`Linearised`] fields.
    Varying(usize),
}

/// One a_ijα.
#[derive(Clone, Copy)]
pub(super) struct Coupling {
    pub row: usize,
    pub column: usize,
    pub orders: Orders,
    value: Value,
}

/// The parts of J that depend on x.
pub(super) struct Linearised {
    pub diagonal: Buffer<f64>,
    /// J_ii x_i for each positive unknown.
    pub images: Vec<Option<Buffer<f64>>>,
    varying: Vec<Buffer<f64>>,
}

pub struct Equation<T: Real> {
    pub grid: Grid,
    pub(super) unknowns: Vec<Unknown>,
    pub(super) couplings: Vec<Coupling>,
    pub(super) is_linear: bool,
    /// All that is known of the residuals.
    fields: Vec<Buffer<T>>,
    /// Those that are an a_ijα in float64, unless they are that already.
    rounded: Vec<Option<Buffer<f64>>>,
    /// For each row E, D, and G = Jx + E if its unknown is positive; then the varying a_ijα.
    program: RefCell<Program<T>>,
}

/// The rows inside and on the ends as one term each. On an overlap they read x = 0.
fn joined<'a, T: Real>(
    formulas: &Formulas<'a, T>,
    ends: [End; 2],
    x: &[Term<'a>],
    mut rows: Vec<Term<'a>>,
    condition: impl Fn(End) -> Condition<'a>,
) -> Vec<Term<'a>> {
    for (index, end) in ends.into_iter().enumerate() {
        let on_end = match end {
            End::Centre => None,
            End::Overlap => Some(x.iter().map(|&x| -x).collect()),
            _ => condition(end),
        };
        let mask = formulas.on_end(index);
        for (row, on_end) in rows.iter_mut().zip(on_end.into_iter().flatten()) {
            if row.id != on_end.id {
                *row = row.only_where(1.0 - mask) + on_end.only_where(mask);
            }
        }
    }
    rows
}

/// Collective.
fn check_finite<T: Real>(patch: &dyn Charted<T>, fields: &[Buffer<T>]) -> Result<()> {
    let bad = (fields.iter().filter(|field| max_abs(field).is_infinite()))
        .find_map(|field| field.iter().position(|x| !x.lead().is_finite()));
    patch.grid().comm.all_agree(bad.map_or(Ok(()), |point| {
        let place = patch.describe(point);
        Err(Error::input(format!(
            "the derivatives of omega, of the metric or of the seed are not finite at {place}"
        )))
    }))
}

/// The unknowns and their derivatives in a term, each with its number and its orders.
fn leaves<'n>(term: Term<'n>, unknowns: usize) -> impl Iterator<Item = (Term<'n>, usize, Orders)> {
    term.graph.leaves(&[term]).into_iter().filter_map(move |leaf| match leaf.node() {
        Node::Input { field, orders, .. } if field < unknowns => Some((leaf, field, orders)),
        _ => None,
    })
}

impl<T: Real> Equation<T> {
    /// Collective. Each unknown comes with its term from [`Formulas::unknown`], and has one residual
    /// `inside`. `condition` is asked for each end that is scri or a hole.
    pub fn new<'a>(
        patch: &dyn Charted<T>,
        formulas: &Formulas<'a, T>,
        unknowns: &[(Unknown, Term<'a>)],
        inside: Vec<Term<'a>>,
        condition: impl Fn(End) -> Condition<'a>,
    ) -> Result<Self> {
        let (unknowns, x): (Vec<Unknown>, Vec<Term<'a>>) = unknowns.iter().copied().unzip();
        let (graph, grid, count) = (Graph::default(), patch.grid().clone(), x.len());
        let separated = separate(&joined(formulas, patch.ends(), &x, inside, condition), &x, &graph);
        let fields = formulas.evaluate(&separated.coefficients);
        check_finite(patch, &fields)?;

        let (mut couplings, mut terms, mut varying, mut is_linear) =
            (Vec::new(), Vec::new(), Vec::new(), true);
        for (row, sum) in separated.sums.iter().enumerate() {
            let zero = graph.number(0.0);
            let residual = sum.iter().fold(zero, |total, &[coefficient, atom]| total + coefficient * atom);
            let mut diagonal = zero;
            for (leaf, column, orders) in leaves(residual, count) {
                let a = residual.derivative_by(leaf);
                is_linear &= leaves(a, count).next().is_none();
                match a.node() {
                    _ if (column, orders) == (row, [0; 3]) => diagonal = -a,
                    Node::Input { field, .. } if field >= count => {
                        couplings.push(Coupling { row, column, orders, value: Value::Fixed(field - count) });
                    }
                    _ => {
                        couplings.push(Coupling {
                            row,
                            column,
                            orders,
                            value: Value::Varying(varying.len()),
                        });
                        varying.push(a);
                    }
                }
            }
            // Atom by atom, so that the linear ones cancel exactly.
            let gain = || {
                sum.iter().fold(zero, |total, &[coefficient, atom]| {
                    let own = leaves(atom, count).filter(|&(_, column, _)| column == row);
                    total
                        + coefficient
                            * own.fold(atom, |rest, (leaf, ..)| rest - atom.derivative_by(leaf) * leaf)
                })
            };
            terms.extend([residual, diagonal].into_iter().chain(unknowns[row].is_positive().then(gain)));
        }
        terms.extend(varying);
        let program = RefCell::new(Program::new(&grid, &terms, &[]));
        let round = |(number, field): (usize, &Buffer<T>)| {
            let is_used = couplings.iter().any(|at| matches!(at.value, Value::Fixed(own) if own == number));
            (T::EXTENDED && is_used).then(|| Buffer::mapped(field, T::lead))
        };
        let rounded = fields.iter().enumerate().map(round).collect();
        Ok(Self { grid, unknowns, couplings, is_linear, fields, rounded, program })
    }

    /// Room for what [`Self::linearise`] finds.
    pub(super) fn blank(&self) -> Linearised {
        let field = || Buffer::zeros(self.grid.points());
        let varying = self.couplings.iter().filter(|at| matches!(at.value, Value::Varying(_)));
        Linearised {
            diagonal: Buffer::zeros(self.unknowns.len() * self.grid.points()),
            images: self.unknowns.iter().map(|unknown| unknown.is_positive().then(field)).collect(),
            varying: varying.map(|_| field()).collect(),
        }
    }

    /// a_ijα in float64.
    pub(super) fn coefficient<'a>(&'a self, at: Coupling, linearised: &'a Linearised) -> &'a [f64] {
        match at.value {
            Value::Varying(number) => &linearised.varying[number],
            Value::Fixed(number) => match &self.rounded[number] {
                Some(rounded) => rounded,
                None => bytemuck::cast_slice(&self.fields[number]),
            },
        }
    }

    /// The block of J in which one unknown acts on its own residual.
    pub(super) fn own_block<'a>(&'a self, unknown: usize, linearised: &'a Linearised) -> Coefficients<'a> {
        let own = self.couplings.iter().filter(|at| (at.row, at.column) == (unknown, unknown));
        own.map(|&at| (at.orders, self.coefficient(at, linearised))).collect()
    }

    /// Collective: E(x) and J, both rounded to float64.
    pub(super) fn linearise(&self, x: &[T], defect: &mut [f64], linearised: &mut Linearised) {
        let (len, count) = (self.grid.points(), self.unknowns.len());
        let unknowns = (0..count).map(|unknown| &x[unknown * len..][..len]);
        let inputs: Vec<&[T]> = unknowns.chain(self.fields.iter().map(|field| &field[..])).collect();
        let Linearised { diagonal, images, varying } = linearised;
        let (mut fields, mut rest) = (Vec::new(), [&mut *defect, &mut diagonal[..]]);
        for image in images.iter_mut() {
            fields.extend(
                rest.iter_mut().filter_map(|all| all.split_off_mut(..len)).chain(image.as_deref_mut()),
            );
        }
        fields.extend(varying.iter_mut().map(|field| &mut field[..]));
        let targets = fields.into_iter().map(|field| Target::Double(Disjoint::new(field))).collect();
        self.program.borrow_mut().fill(&inputs, targets);
        for (row, (unknown, image)) in self.unknowns.iter().zip(images).enumerate() {
            let (Some(gains), sign, own) = (image, unknown.sign, row * len..(row + 1) * len) else {
                continue;
            };
            let pieces = gains.chunks_mut(PIECE).zip(diagonal[own.clone()].chunks_mut(PIECE));
            share(len, pieces.zip(own.step_by(PIECE)), |((gains, diagonal), start)| {
                make_images(sign, gains, diagonal, &defect[start..], &x[start..]);
            });
        }
    }
}

/// Turns G into Jx. Far from the solution, a guarded Jx = G − E is raised to G − |G|/2, so that J stays definite.
fn make_images<T: Real>(sign: Sign, gains: &mut [f64], diagonal: &mut [f64], defect: &[f64], x: &[T]) {
    if sign != Sign::Guarded {
        return gains.iter_mut().for_each(|gain| *gain = gain.max(0.0));
    }
    for (((gain, diagonal), defect), x) in gains.iter_mut().zip(diagonal).zip(defect).zip(x) {
        let raise = (defect - 0.5 * gain.abs()).max(0.0);
        *diagonal += raise / x.lead();
        *gain = *gain + raise - defect;
    }
}
