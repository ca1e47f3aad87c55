//! Evaluates terms on a grid: expressions exactly, derivatives of input fields spectrally.

use super::block::Grid;
use super::derivatives::{Chunk, Derivatives};
use super::partials::Partial;
use crate::expr::{Id, Node, Peak, Source, Tape, Target, Term, evaluate};
use crate::real::threads::{Disjoint, Locals};
use crate::real::{Buffer, LANES, Real};
use crate::spectral::{Axis, Band};
use std::collections::BTreeMap;
use std::sync::Mutex;

/// A value that a term must not have.
#[derive(Clone, Copy)]
pub struct Fault {
    pub term: usize,
    pub point: usize,
    pub value: f64,
}

enum Leaf<T> {
    Field(Partial),
    EveryRow(Vec<T>),
    PerRow(Vec<T>),
}

struct Code<T: Real> {
    tape: Tape<T>,
    leaves: Vec<Leaf<T>>,
    row: usize,
}

impl<T: Real> Code<T> {
    /// # Safety
    /// No other thread may use the chunk's points of the targets, which begin at `offset`.
    unsafe fn run(
        &self,
        registers: &mut Locals<Vec<T::Pack>>,
        chunk: &Chunk<'_, T>,
        targets: &[Target<'_, T>],
        offset: usize,
    ) {
        let sources: Vec<Source<'_, T>> = (self.leaves.iter())
            .map(|leaf| match leaf {
                Leaf::Field(partial) => Source::Points(chunk.get(*partial)),
                Leaf::EveryRow(values) => Source::EveryRow(values),
                Leaf::PerRow(values) => Source::PerRow(&values[chunk.points.start / self.row..]),
            })
            .collect();
        // SAFETY: by the contract.
        unsafe {
            self.tape.run_in(registers, [chunk.points.len() / self.row, self.row], &sources, targets, offset)
        };
    }
}

/// Terms compiled for one grid. Running it is collective. Input n of the terms is `inputs[n]`.
pub struct Program<T: Real> {
    points: usize,
    code: Code<T>,
    derivatives: Derivatives<T>,
    outputs: usize,
}

impl<T: Real> Program<T> {
    /// Derivatives of input n ignore its modes past `bands[n]`, where that is given.
    pub fn new(grid: &Grid, outputs: &[Term<'_>], bands: &[Band]) -> Self {
        let graph = outputs[0].graph;
        let ids: Vec<Id> = outputs.iter().map(|term| term.id).collect();
        // What depends on v alone, or not on v, is evaluated once, here.
        let tape = Tape::compile(graph, &ids, |term| {
            !term.has_input() && !matches!(term.axes(), [true, true, _] | [_, true, true])
        });
        let fixed = |along_v: bool| -> Vec<Id> {
            let chosen = |term: Term<'_>| !term.has_input() && term.axes()[Axis::V as usize] == along_v;
            tape.leaves.iter().copied().filter(|&id| chosen(graph.term(id))).collect()
        };
        let [u, w] = grid.row_coordinates::<T>();
        let mut per_row = evaluate(graph, &fixed(false), [&u, &[], &w]).into_iter();
        let v: Vec<T> = grid.nodes(Axis::V).into_iter().cycle().take(grid.size.row() + LANES).collect();
        let mut every_row = evaluate(graph, &fixed(true), [&[], &v, &[]]).into_iter();
        let mut wanted = Vec::new();
        let leaves = (tape.leaves.iter().map(|&id| graph.term(id)))
            .map(|term| match term.node() {
                Node::Input { field, orders, .. } => {
                    wanted.push((field, orders));
                    Leaf::Field((field, orders))
                }
                _ if term.axes()[Axis::V as usize] => Leaf::EveryRow(every_row.next().unwrap_or_default()),
                _ => Leaf::PerRow(per_row.next().unwrap_or_default()),
            })
            .collect();
        let derivatives = Derivatives::new(grid, &wanted, bands);
        let code = Code { tape, leaves, row: grid.size.row() };
        Self { points: grid.points(), code, derivatives, outputs: outputs.len() }
    }

    /// Each term into its own target.
    pub fn fill(&mut self, inputs: &[&[T]], targets: Vec<Target<'_, T>>) {
        let (code, passes) = (&self.code, self.code.tape.passes());
        self.derivatives.each_chunk::<(), _>(inputs, &mut [], passes, |registers, chunk, _| {
            // SAFETY: the targets are ours, and each chunk has its own points.
            unsafe { code.run(registers, chunk, &targets, chunk.points.start) }
        });
    }

    /// Each term as a new field.
    pub fn fields(mut self, inputs: &[&[T]]) -> Vec<Buffer<T>> {
        let mut fields: Vec<Buffer<T>> = (0..self.outputs).map(|_| Buffer::blank(self.points)).collect();
        self.fill(inputs, fields.iter_mut().map(|field| Target::Whole(Disjoint::new(field))).collect());
        fields
    }

    /// The same in float64.
    pub fn rounded(mut self, inputs: &[&[T]]) -> Vec<Buffer<f64>> {
        let mut fields: Vec<Buffer<f64>> = (0..self.outputs).map(|_| Buffer::blank(self.points)).collect();
        self.fill(inputs, fields.iter_mut().map(|field| Target::Double(Disjoint::new(field))).collect());
        fields
    }

    /// The largest magnitude of each term on this rank; infinite if it is NaN anywhere.
    pub fn peaks(mut self, inputs: &[&[T]]) -> Vec<f64> {
        let peaks: Vec<Peak> = (0..self.outputs).map(|_| Peak::default()).collect();
        self.fill(inputs, peaks.iter().map(Target::Peak).collect());
        peaks.iter().map(Peak::get).collect()
    }

    /// The first place on this rank where a term is not finite, or is not positive though it `must_be_positive`.
    /// No whole field is kept.
    pub fn first_fault(mut self, inputs: &[&[T]], must_be_positive: &[bool]) -> Option<Fault> {
        let (code, faults) = (&self.code, Mutex::new(BTreeMap::new()));
        let check =
            |(registers, terms): &mut (_, Vec<Vec<f64>>), chunk: &Chunk<'_, T>, _: &mut [&mut [()]]| {
                terms.resize(must_be_positive.len(), Vec::new());
                terms.iter_mut().for_each(|values| values.resize(chunk.points.len(), 0.0));
                let targets: Vec<_> =
                    terms.iter_mut().map(|values| Target::Double(Disjoint::new(values))).collect();
                // SAFETY: the targets are this thread's.
                unsafe { code.run(registers, chunk, &targets, 0) };
                for (term, (values, &must_be_positive)) in terms.iter().zip(must_be_positive).enumerate() {
                    let is_bad = |x: &f64| !x.is_finite() | (must_be_positive & (*x <= 0.0));
                    // A search that stops early would not be vectorised.
                    if values.iter().fold(false, |any, x| any | is_bad(x))
                        && let Some(offset) = values.iter().position(is_bad)
                    {
                        let fault = Fault { term, point: chunk.points.start + offset, value: values[offset] };
                        faults.lock().expect("no thread panics with it").insert(chunk.points.start, fault);
                        break;
                    }
                }
            };
        self.derivatives.each_chunk(inputs, &mut [], code.tape.passes(), check);
        faults.into_inner().ok()?.into_values().next()
    }
}
