//! The vectorised interpreter of a [`Tape`].

use super::graph::{Binary, Graph, Id, Node, Unary};
use super::tape::{BLOCK, Fusion, Instruction, Tape};
use crate::real::threads::{self, Disjoint, Locals, share_with};
use crate::real::{LANES, Number, Real, elementary, prefetch, special, vectorised};
use fearless_simd::Simd;
use std::cell::Cell;

/// The scattered points in one item of a thread's work.
const POINTS_AT_ONCE: usize = 768;

/// Where a leaf's values are, for rows of equal length.
#[derive(Clone, Copy)]
pub enum Source<'a, T> {
    /// A value for each point, row after row.
    Points(&'a [T]),
    /// One row that serves for all.
    EveryRow(&'a [T]),
    /// One value for each row.
    PerRow(&'a [T]),
}

/// Terms without inputs at scattered points, given as their u, v and w.
pub fn evaluate<T: Real>(graph: &Graph, terms: &[Id], points: [&[T]; 3]) -> Vec<Vec<T>> {
    let len = points.iter().map(|values| values.len()).max().unwrap_or(0);
    let tape = Tape::compile(graph, terms, |_| false);
    let axes: Vec<usize> = (tape.leaves.iter())
        .map(|&id| match graph.term(id).node() {
            Node::Coordinate(axis) => axis as usize,
            _ => unreachable!("inputs have values on their grid only"),
        })
        .collect();
    let mut values = vec![vec![T::default(); len]; terms.len()];
    let outputs: Vec<Disjoint<'_, T>> = values.iter_mut().map(|row| Disjoint::new(row)).collect();
    let (starts, make) = ((0..len).step_by(POINTS_AT_ONCE), || tape.new_registers());
    share_with(len * tape.passes(), starts, &mut Locals::default(), make, |registers, start| {
        let count = POINTS_AT_ONCE.min(len - start);
        let sources: Vec<_> = axes.iter().map(|&axis| Source::Points(&points[axis][start..])).collect();
        // SAFETY: these points belong to this item alone.
        let mut outputs: Vec<_> = outputs.iter().map(|all| unsafe { all.part(start, count) }).collect();
        tape.run_rows(registers, 1, count, &sources, &mut outputs);
    });
    values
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
        1 + self.instructions.len() / if T::EXTENDED { 2 } else { 8 }
    }

    /// Evaluates `rows` rows of `len` points into `outputs`.
    pub fn run(&self, rows: usize, len: usize, sources: &[Source<'_, T>], outputs: &mut [&mut [T]]) {
        self.run_in(&mut Locals::default(), rows, len, sources, outputs);
    }

    /// The same, with registers that serve again for the next rows.
    pub fn run_in(
        &self,
        memory: &mut Locals<Vec<T::Pack>>,
        rows: usize,
        len: usize,
        sources: &[Source<'_, T>],
        outputs: &mut [&mut [T]],
    ) {
        let make = || self.new_registers();
        if threads::count() == 1 {
            return self.run_rows(memory.own(make), rows, len, sources, outputs);
        }
        let (outputs, step) = (Disjoint::each(outputs), rows.div_ceil(8 * threads::count()).max(1));
        share_with(rows * len * self.passes(), (0..rows).step_by(step), memory, make, |registers, first| {
            let count = step.min(rows - first);
            let later = |source: &_| match *source {
                Source::Points(values) => Source::Points(&values[first * len..]),
                Source::EveryRow(values) => Source::EveryRow(values),
                Source::PerRow(values) => Source::PerRow(&values[first..]),
            };
            // SAFETY: these rows belong to this item alone.
            let mut outputs: Vec<_> =
                outputs.iter().map(|all| unsafe { all.part(first * len, count * len) }).collect();
            self.run_rows(
                registers,
                count,
                len,
                &sources.iter().map(later).collect::<Vec<_>>(),
                &mut outputs,
            );
        });
    }

    fn run_rows(
        &self,
        registers: &mut [T::Pack],
        rows: usize,
        len: usize,
        sources: &[Source<'_, T>],
        outputs: &mut [&mut [T]],
    ) {
        // The last vector of a row overlaps the one before it, so that it needs no padding.
        let starts = (0..len).step_by(LANES).map(|start| start.min(len.saturating_sub(LANES)));
        let mut places = (0..rows)
            .flat_map(|row| starts.clone().map(move |start| Place { row, start, point: row * len + start }));
        let vectors = rows * len.div_ceil(LANES);
        let step = vectors.div_ceil(vectors.div_ceil(self.block).max(1)).max(1);
        let mut block = [Place::default(); BLOCK];
        for first in (0..vectors).step_by(step) {
            let block = &mut block[..step.min(vectors - first)];
            block.iter_mut().zip(&mut places).for_each(|(slot, place)| *slot = place);
            vectorised!(simd => self.run_block(simd, registers, (block, len.min(LANES)), sources, outputs));
        }
    }

    /// Each vector of the `block` has `width` points.
    #[inline(always)]
    fn run_block<S: Simd>(
        &self,
        simd: S,
        registers: &mut [T::Pack],
        (block, width): (&[Place], usize),
        sources: &[Source<'_, T>],
        outputs: &mut [&mut [T]],
    ) {
        // Cells, so that one instruction can name several registers without a check for each vector.
        let (cells, size) = (Cell::from_mut(registers).as_slice_of_cells(), self.block);
        let count = block.len();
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
                Instruction::Load { leaf, to } => {
                    let packs = register(to).iter().zip(block);
                    match sources[leaf] {
                        Source::Points(values) => {
                            for (pack, place) in packs {
                                prefetch(values, place.point + count * LANES, LANES);
                                pack.set(T::pack(T::read_some(simd, &values[place.point..][..width])));
                            }
                        }
                        Source::EveryRow(values) => {
                            for (pack, place) in packs {
                                pack.set(T::pack(T::read_some(simd, &values[place.start..][..width])));
                            }
                        }
                        Source::PerRow(values) => {
                            for (pack, place) in packs {
                                pack.set(T::pack(values[place.row].splat(simd)));
                            }
                        }
                    }
                }
                Instruction::Store { a, output } => {
                    let values = &mut *outputs[output];
                    for (pack, place) in register(a).iter().zip(block) {
                        prefetch(values, place.point + count * LANES, LANES);
                        let value = Number::tight(T::load(simd, &pack.get()).loose());
                        T::write_some(value, &mut values[place.point..][..width]);
                    }
                }
                Instruction::Binary { operation, a, b, to } => match operation {
                    Binary::Add => each!(to = |a, b| a + b),
                    Binary::Sub => each!(to = |a, b| a - b),
                    // Squares are rounded, or the slack would double with each on the way to a high power.
                    Binary::Mul if a == b => each!(to = |a| a * a),
                    Binary::Mul => each!(to = |a, b| a.loose_product(b)),
                    Binary::Div => each!(to = |a, b| a / b),
                    Binary::ZeroWith => each!(to = |a, b| elementary::zero_with(a, b)),
                },
                Instruction::Fused { form, a, b, c, to } => match form {
                    Fusion::Plus => each!(to = |a, b, c| a.times_plus(b, c)),
                    Fusion::Minus => each!(to = |a, b, c| a.times_plus(b, -c)),
                    Fusion::From => each!(to = |a, b, c| (-a).times_plus(b, c)),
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

/// Where a vector begins: in its row, and among all points.
#[derive(Clone, Copy, Default)]
struct Place {
    row: usize,
    start: usize,
    point: usize,
}
