//! The vectorised interpreter of a [`Tape`].

use super::graph::{Binary, Graph, Id, Node, Term, Unary};
use super::ports::{Block, Source, Target};
use super::tape::{BLOCK, Instruction, Summand, Tape, group};
use crate::real::threads::{self, Disjoint, Locals, share_with};
use crate::real::{LANES, Number, Real, elementary, special, vectorised};
use fearless_simd::Simd;
use std::cell::Cell;
use std::ops::Range;

/// Each of some terms without inputs, at points (u, v, w).
pub fn at_points<T: Real>(terms: &[Term<'_>], points: &[[T; 3]]) -> Vec<Vec<T>> {
    let [u, v, w] = [0, 1, 2].map(|a| points.iter().map(|point| point[a]).collect::<Vec<T>>());
    evaluate(terms[0].graph, &terms.iter().map(|term| term.id).collect::<Vec<_>>(), [&u, &v, &w])
}

/// The same from a list of each coordinate. One that the terms do not hold may be empty.
pub fn evaluate<T: Real>(graph: &Graph, terms: &[Id], points: [&[T]; 3]) -> Vec<Vec<T>> {
    Compiled::new(graph, terms).at(points)
}

/// Terms without inputs, for use at one list of points after another.
pub struct Compiled<T: Real> {
    tape: Tape<T>,
    /// Of its leaves.
    axes: Vec<usize>,
    outputs: usize,
}

impl<T: Real> Compiled<T> {
    pub fn new(graph: &Graph, terms: &[Id]) -> Self {
        let tape = Tape::compile(graph, terms, |_| false);
        let axis = |&id: &Id| match graph.term(id).node() {
            Node::Coordinate(axis) => axis as usize,
            _ => unreachable!("inputs have values on their grid only"),
        };
        Self { axes: tape.leaves.iter().map(axis).collect(), tape, outputs: terms.len() }
    }

    pub fn at(&self, points: [&[T]; 3]) -> Vec<Vec<T>> {
        let len = points.iter().map(|values| values.len()).max().unwrap_or(0);
        let mut values = vec![vec![T::default(); len]; self.outputs];
        let sources: Vec<_> = self.axes.iter().map(|&axis| Source::Points(points[axis])).collect();
        self.tape.run(1, len, &sources, &mut values.iter_mut().map(|row| &mut row[..]).collect::<Vec<_>>());
        values
    }
}

impl<T: Real> Tape<T> {
    fn new_registers(&self) -> Vec<T::Pack> {
        let mut registers = bytemuck::zeroed_vec(self.registers * self.block);
        for (register, value) in registers.chunks_mut(self.block).zip(&self.constants) {
            register.fill(vectorised!(simd => T::pack(value.splat(simd))));
        }
        registers
    }

    /// About how many pointwise passes over memory would take as long.
    pub fn passes(&self) -> usize {
        1 + self.instructions.len() / if T::EXTENDED { 1 } else { 4 }
    }

    /// Evaluates `rows` rows of `len` points into `outputs`.
    pub fn run(&self, rows: usize, len: usize, sources: &[Source<'_, T>], outputs: &mut [&mut [T]]) {
        let targets: Vec<_> = Disjoint::each(outputs).into_iter().map(Target::Whole).collect();
        // SAFETY: all of the outputs is borrowed here.
        unsafe { self.run_in(&mut Locals::default(), [rows, len], sources, &targets, 0) };
    }

    /// The same from the point `offset` of the targets on, with registers that serve again for the next rows.
    ///
    /// # Safety
    /// No other thread may use those points of the targets.
    pub unsafe fn run_in(
        &self,
        memory: &mut Locals<Vec<T::Pack>>,
        [rows, len]: [usize; 2],
        sources: &[Source<'_, T>],
        targets: &[Target<'_, T>],
        offset: usize,
    ) {
        let (points, make) = (rows * len, || self.new_registers());
        let step = points.div_ceil(8 * threads::count()).max(1).next_multiple_of(self.block * LANES);
        share_with(points * self.passes(), (0..points).step_by(step), memory, make, |registers, first| {
            // SAFETY: by the contract, and these points belong to this item alone.
            unsafe {
                self.run_points(registers, (first..points.min(first + step), len), sources, (targets, offset))
            };
        });
    }

    /// # Safety
    /// As for [`Self::run_in`].
    unsafe fn run_points(
        &self,
        registers: &mut [T::Pack],
        (points, len): (Range<usize>, usize),
        sources: &[Source<'_, T>],
        targets: (&[Target<'_, T>], usize),
    ) {
        for start in points.clone().step_by(self.block * LANES) {
            let places: [_; BLOCK] =
                std::array::from_fn(|n| [(start + n * LANES) / len, (start + n * LANES) % len]);
            let points = (points.end - start).min(self.block * LANES);
            let block = Block { start, points, len, places: &places[..points.div_ceil(LANES)] };
            // SAFETY: by the contract.
            vectorised!(simd => unsafe { self.run_block(simd, registers, &block, sources, targets) });
        }
    }

    /// # Safety
    /// As for [`Self::run_in`].
    #[inline(always)]
    unsafe fn run_block<S: Simd>(
        &self,
        simd: S,
        registers: &mut [T::Pack],
        block: &Block<'_>,
        sources: &[Source<'_, T>],
        (targets, offset): (&[Target<'_, T>], usize),
    ) {
        // Cells, so that one instruction can name several registers without a check for each vector.
        let (cells, size) = (Cell::from_mut(registers).as_slice_of_cells(), self.block);
        let count = block.places.len();
        let register = |number: usize| &cells[number * size..][..count];
        macro_rules! each {
            ($to:ident = |$($operand:ident),*| $value:expr) => {{
                let $to = register($to);
                $(let $operand = register($operand);)*
                for i in 0..count {
                    $(let $operand = T::load(simd, &$operand[i].get());)*
                    $to[i].set(T::pack($value));
                }
            }};
        }
        for instruction in &self.instructions {
            match *instruction {
                Instruction::Load { leaf, to } => sources[leaf].load(simd, block, register(to)),
                // SAFETY: by the contract.
                Instruction::Store { a, output } => unsafe {
                    targets[output].store(simd, block, offset, register(a))
                },
                Instruction::Sum { ref summands, to } => {
                    for first in (0..count).step_by(group::<T>()) {
                        add_up::<T, S>(simd, summands, to, (&cells[first..], size));
                    }
                }
                Instruction::Binary { operation, a, b, to } => match operation {
                    Binary::Add | Binary::Sub => unreachable!("each is a sum"),
                    // Squares are rounded, or the slack would double with each on the way to a high power.
                    Binary::Mul if a == b => each!(to = |a| a * a),
                    Binary::Mul => each!(to = |a, b| a.loose_product(b)),
                    Binary::Div => each!(to = |a, b| a / b),
                    Binary::ZeroWith => each!(to = |a, b| elementary::zero_with(a, b)),
                },
                Instruction::Unary { operation, a, to } => match operation {
                    Unary::Neg => each!(to = |a| -a),
                    Unary::Sqrt => each!(to = |a| a.square_root()),
                    Unary::Exp => each!(to = |a| elementary::exp(a)),
                    Unary::Log => each!(to = |a| elementary::log(a)),
                    Unary::Atan => each!(to = |a| elementary::atan(a)),
                    Unary::Sign => each!(to = |a| elementary::sign(a)),
                    Unary::Tanh => each!(to = |a| special::tanh(a)),
                    Unary::Sech => each!(to = |a| special::sech(a)),
                    Unary::Asinh => each!(to = |a| special::asinh(a)),
                    Unary::Erf => each!(to = |a| special::erf(a)),
                    Unary::Tabulated(number) => each!(to = |a| self.tabulated[number].on_lanes(a)),
                    Unary::Sin => each!(to = |a| elementary::sin_cos(a).0),
                    Unary::Cos => each!(to = |a| elementary::sin_cos(a).1),
                },
                Instruction::SinCos { a, sin, cos } => {
                    for ((a, sin), cos) in register(a).iter().zip(register(sin)).zip(register(cos)) {
                        let (sine, cosine) = elementary::sin_cos(T::load(simd, &a.get()));
                        sin.set(T::pack(sine));
                        cos.set(T::pack(cosine));
                    }
                }
            }
        }
    }
}

/// One [`group`] of vectors of a sum. Registers lie `size` cells apart.
#[inline(always)]
fn add_up<T: Real, S: Simd>(
    simd: S,
    summands: &[Summand],
    to: usize,
    (cells, size): (&[Cell<T::Pack>], usize),
) {
    let register = |number: usize| &cells[number * size..][..group::<T>()];
    let mut sums = [T::default().splat(simd).loose(); group::<f64>()];
    macro_rules! each {
        (|$($operand:ident),*| $sum:ident = $value:expr) => {{
            $(let $operand = register($operand);)*
            for (i, $sum) in sums[..group::<T>()].iter_mut().enumerate() {
                $(let $operand = T::load(simd, &$operand[i].get()).loose();)*
                *$sum = $value;
            }
        }};
    }
    let Summand { a, b, is_negative } = summands[0];
    match b {
        Some(b) => each!(|a, b| sum = a * b),
        None => each!(|a| sum = a),
    }
    if is_negative {
        for sum in &mut sums[..group::<T>()] {
            *sum = -*sum;
        }
    }
    for &Summand { a, b, is_negative } in &summands[1..] {
        match (b, is_negative) {
            (Some(b), false) => each!(|a, b| sum = a.times_plus(b, *sum)),
            (Some(b), true) => each!(|a, b| sum = (-a).times_plus(b, *sum)),
            (None, false) => each!(|a| sum = *sum + a),
            (None, true) => each!(|a| sum = *sum - a),
        }
    }
    for (cell, &sum) in register(to).iter().zip(&sums) {
        cell.set(T::pack(Number::tight(sum)));
    }
}
