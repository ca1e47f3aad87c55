//! One patch of a slab on its grid, and formulas evaluated there.

use super::closed::along;
use super::edges::Edges;
use super::free_data::{FreeData, pinned};
use super::heights::Probe;
use super::scri::Survey;
use crate::atlas::End;
use crate::atlas::slab::{Lines, Map, describe};
use crate::error::Result;
use crate::expr::{Graph, Node, Term, at_points};
use crate::geometry::Metric;
use crate::geometry::Symmetric;
use crate::geometry::chart::Chart;
use crate::geometry::{Charted, Formulas, Sources};
use crate::grid::{Grid, resample};
use crate::problem::Domain;
use crate::real::{Buffer, Dd, Real};
use crate::spectral::{Axes, Axis, Band, GridSize};

pub struct Patch<'d, T> {
    pub data: &'d FreeData,
    pub grid: Grid,
    pub map: Map,
    pub edges: Edges,
    /// Whether ω has zeros between the two edges.
    pub crosses_scri: bool,
    /// Half the height of the region, if scri has a closed piece.
    half_height: Option<f64>,
    /// The sign of ω, if a plain one stands in for the user's.
    plain_sign: Option<f64>,
    /// The samples at the grid's points, then the middle and the half-width of a region.
    inputs: Vec<(Buffer<T>, Band, Axes)>,
}

impl<'d, T: Real> Patch<'d, T> {
    /// Collective.
    pub fn new(data: &'d FreeData, survey: &Survey, patch: usize, size: GridSize) -> Result<Self> {
        let grid = Grid::new(size, &data.comm);
        let edges = survey.edges(data, patch, &grid)?;
        let (graph, mut inputs) = (Graph::default(), Vec::new());
        let mut add = |values: &[Dd], band: Band, axes: Axes| {
            inputs.push((
                Buffer::mapped(values, T::narrow),
                band,
                [0, 1, 2].map(|a| axes[a] && size.axes()[a]),
            ));
        };
        let spread = edges.as_ref().map(|[upper, lower]| {
            [1.0, -1.0].map(|sign| {
                let per_row = upper.iter().zip(lower).map(|(&a, &b)| (a + b * Dd::new(sign)) * Dd::new(0.5));
                per_row.flat_map(|value| std::iter::repeat_n(value, size.row())).collect::<Vec<Dd>>()
            })
        });
        let nodes = grid.nodes::<Dd>(Axis::V);
        for (number, samples) in data.samples.iter().enumerate() {
            let is_omega =
                matches!(data.terms(&graph)[0].node(), Node::Input { field, .. } if field == number);
            let Some([middle, half]) = &spread else {
                let mut values = resample(&samples.values, &samples.grid, size, samples.band);
                let mut band = samples.band;
                if is_omega {
                    values.chunks_mut(size.row()).for_each(|row| pin_ends(row, &nodes));
                    band[1] = band[1].max(1);
                }
                add(&values, band, samples.axes());
                continue;
            };
            let heights: Vec<Dd> =
                middle.iter().zip(half).zip(nodes.iter().cycle()).map(|((&m, &h), &y)| m + h * y).collect();
            let values = if survey.is_fitted() {
                let series = if is_omega { data.omega(&graph) } else { samples.series(&graph) };
                let [angles, _] = grid.row_coordinates::<Dd>();
                let place =
                    |(point, &height): (usize, &Dd)| [angles[point / size.row()], height, Dd::default()];
                let places: Vec<[Dd; 3]> = heights.iter().enumerate().map(place).collect();
                at_points(&[along(series, survey.subdomains[patch].lines)], &places).remove(0).into()
            } else {
                Probe::<Dd>::new(data, &grid, &[graph.input(number, samples.axes())])
                    .at(&heights, size.row())
                    .remove(0)
            };
            add(&values, grid.band_of(&values, T::EPSILON), [true; 3]);
        }
        for values in spread.iter().flatten() {
            let band = grid.band_of(values, T::EPSILON);
            add(values, band, [band[0] > 0, false, band[2] > 0]);
        }
        Ok(Self {
            data,
            map: survey.map_between(patch, &grid, &edges),
            grid,
            edges,
            crosses_scri: survey.single_grid.is_some(),
            half_height: survey.has_closed_piece().then(|| survey.half_height(patch)),
            plain_sign: survey.plain_sign(patch),
            inputs,
        })
    }

    /// The height along a row, in the grid's coordinates.
    pub fn height<'a>(&self, graph: &'a Graph) -> Term<'a> {
        let input = |number: usize| graph.input(number, self.inputs[number].2);
        let (y, count) = (graph.coordinate(Axis::V), self.data.samples.len());
        if self.edges.is_some() { input(count) + y * input(count + 1) } else { y }
    }

    pub fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        let input = |number: usize| graph.input(number, self.inputs[number].2);
        let (y, height) = (graph.coordinate(Axis::V), self.height(graph));
        let mut terms = self.data.problem.terms(graph, input);
        terms[0] = pinned(terms[0]);
        let (lines, own) = (self.map.subdomain.lines, [graph.coordinate(Axis::U), height]);
        let point = lines.point(own, |value| graph.number(value), (Term::exp, Term::sin_cos));
        let chart = if lines == Lines::Rows { Chart::Slab { height } } else { Chart::polar(point) };
        let placed = |term: Term<'a>| if height.id == y.id { term } else { term.in_plane(point) };
        let [omega, h @ ..] = terms.map(placed);
        let [curvature, scalar, momentum] = self.data.problem.sources(graph, input).map(placed);
        Formulas {
            omega: self
                .plain_sign
                .map_or(omega, |sign| height.derivative(Axis::V) * (1.0 - y * y) * (sign / 2.0)),
            metric: Metric::new(Symmetric(h), chart),
            seed: Symmetric(self.data.problem.seed(graph, input).map(placed)),
            k: curvature / 3.0,
            sources: Sources::new(&self.data.problem, scalar, momentum),
            scale: graph.number(1.0),
            holds_w: true,
            singular: graph.number(0.0),
            position: None,
            grid: &self.grid,
            inputs: self.inputs.iter().map(|(values, ..)| &values[..]).collect(),
            bands: self.inputs.iter().map(|(_, band, _)| *band).collect(),
        }
    }
}

/// Subtracts the affine function through a row's two ends.
fn pin_ends(row: &mut [Dd], nodes: &[Dd]) {
    let (upper, lower, half) = (row[0], row[row.len() - 1], Dd::new(0.5));
    row.iter_mut()
        .zip(nodes)
        .for_each(|(value, &v)| *value = *value - (upper + lower + (upper - lower) * v) * half);
}

impl<T: Real> Charted<T> for Patch<'_, T> {
    fn domain(&self) -> Domain {
        Domain::Slab
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn ends(&self) -> [End; 2] {
        self.map.subdomain.ends()
    }

    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        self.formulas(graph)
    }

    /// The second term makes it right to 2% in the middle of a flat slab. Where scri is y = ±1 only,
    /// ∂_y ω alone will do, and then a factor f(u, w) of ω passes into φ² exactly.
    fn guess<'a>(&self, Formulas { omega, metric, .. }: &Formulas<'a, T>) -> Term<'a> {
        let square = |f: Term<'a>| metric.inner(metric.gradient(f), metric.gradient(f));
        if let Some(half_height) = self.half_height {
            return square(*omega) + 2.0 * (*omega / half_height).powi(2) * metric.inverse[(1, 1)];
        }
        (omega.derivative(Axis::V).powi(2) + 2.0 * omega.powi(2)) * square(omega.graph.coordinate(Axis::V))
    }

    fn describe(&self, point: usize) -> String {
        describe(self.map.point(self.grid.place(point).map(Dd::new)).map(|x| x.hi))
    }
}
