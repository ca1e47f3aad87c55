//! The free data at any v along the rows of a grid.

use super::free_data::FreeData;
use crate::expr::{Node, Source, Tape, Term};
use crate::grid::{Grid, Program, resample};
use crate::real::{Buffer, Dd, Real};
use crate::spectral::chebyshev::{series_of, sum_rows};
use crate::spectral::{Axis, FULL_BAND, GridSize};

enum Leaf<T> {
    Height,
    PerRow(Vec<T>),
    /// The Chebyshev coefficients of each row, and their number.
    Series(Buffer<T>, usize),
}

/// Terms in (u, v, w), ready to be evaluated on this rank's rows at heights v of the caller's choice.
pub struct Probe<T: Real> {
    tape: Tape<T>,
    leaves: Vec<Leaf<T>>,
    outputs: usize,
}

impl<T: Real> Probe<T> {
    /// Collective. Samples are differentiated on their own grid, so `grid` may be coarser.
    pub fn new(data: &FreeData, grid: &Grid, terms: &[Term<'_>]) -> Self {
        let graph = terms[0].graph;
        let tape = Tape::compile(graph, &terms.iter().map(|term| term.id).collect::<Vec<_>>(), |_| false);
        let [u, w] = grid.row_coordinates::<T>();
        let leaf = |term: Term<'_>| match term.node() {
            Node::Input { field, .. } => {
                let own = &data.samples[field].grid;
                let inputs: Vec<&[Dd]> = data.samples.iter().map(|samples| &samples.values[..]).collect();
                let values = Program::new(own, &[term], &[]).fields(&inputs).remove(0);
                let size = GridSize { nv: own.size.nv, ..grid.size };
                let series = series_of(
                    &resample(&values, own, size, FULL_BAND),
                    size.row(),
                    data.samples[field].band[1],
                );
                Leaf::Series(Buffer::mapped(&series, T::narrow), size.row())
            }
            Node::Coordinate(Axis::U) => Leaf::PerRow(u.clone()),
            Node::Coordinate(Axis::W) => Leaf::PerRow(w.clone()),
            _ => Leaf::Height,
        };
        let leaves = tape.leaves.iter().map(|&id| leaf(graph.term(id))).collect();
        Self { tape, leaves, outputs: terms.len() }
    }

    /// Each term at `count` heights in each row.
    pub fn at(&mut self, heights: &[T], count: usize) -> Vec<Buffer<T>> {
        self.on_rows(0, heights, count)
    }

    /// The same for the rows from `first` on.
    pub fn on_rows(&mut self, first: usize, heights: &[T], count: usize) -> Vec<Buffer<T>> {
        let sum = |leaf: &Leaf<T>| match leaf {
            Leaf::Series(series, len) => sum_rows(&series[first * len..], *len, heights, count),
            _ => Buffer::default(),
        };
        let sums: Vec<Buffer<T>> = self.leaves.iter().map(sum).collect();
        let sources: Vec<Source<'_, T>> = (self.leaves.iter().zip(&sums))
            .map(|(leaf, sums)| match leaf {
                Leaf::Height => Source::Points(heights),
                Leaf::PerRow(values) => Source::PerRow(&values[first..]),
                Leaf::Series(..) => Source::Points(sums),
            })
            .collect();
        let mut values: Vec<Buffer<T>> = (0..self.outputs).map(|_| Buffer::zeros(heights.len())).collect();
        self.tape.run(
            heights.len() / count,
            count,
            &sources,
            &mut values.iter_mut().map(|f| &mut f[..]).collect::<Vec<_>>(),
        );
        values
    }
}

/// The k for which a row changes sign between its entries k and k + 1.
pub fn crossings(row: &[f64]) -> impl Iterator<Item = usize> {
    (0..row.len() - 1).filter(|&k| (row[k] < 0.0) != (row[k + 1] < 0.0))
}
