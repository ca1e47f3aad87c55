//! One region of the slice on one grid, and formulas evaluated there.

use super::free_data::FreeData;
use super::heights::Probe;
use super::scri::Survey;
use super::zeros;
use crate::atlas::End;
use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::{Graph, Node, Term};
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
    /// Whether ω has zeros between the two edges.
    pub has_closed_scri: bool,
    /// v on the upper and on the lower edge of each row, if there is more than one region.
    pub edges: Option<[Vec<Dd>; 2]>,
    /// The sign of ω, if a plain one stands in for the user's.
    plain_sign: Option<f64>,
    /// The samples at the grid's points, then the middle and the half-width of a region.
    inputs: Vec<(Buffer<T>, Band, Axes)>,
}

impl<'d, T: Real> Patch<'d, T> {
    /// Collective.
    pub fn new(data: &'d FreeData, survey: &Survey, region: usize, size: GridSize) -> Result<Self> {
        let grid = Grid::new(size, &data.comm);
        let edges = (survey.regions() > 1).then(|| find_edges(data, survey, region, size)).transpose()?;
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
            let Some([middle, half]) = &spread else {
                let mut values = resample(&samples.values, &samples.grid, size, samples.band);
                let mut band = samples.band;
                if matches!(data.terms(&graph)[0].node(), Node::Input { field, .. } if field == number) {
                    values.chunks_mut(size.row()).for_each(|row| pin_ends(row, &nodes));
                    band[1] = band[1].max(1);
                }
                add(&values, band, samples.axes());
                continue;
            };
            let heights: Vec<Dd> =
                middle.iter().zip(half).zip(nodes.iter().cycle()).map(|((&m, &h), &y)| m + h * y).collect();
            let values = Probe::<Dd>::new(data, &grid, &[graph.input(number, samples.axes())])
                .at(&heights, size.row())
                .remove(0);
            add(&values, grid.band_of(&values, T::EPSILON), [true; 3]);
        }
        for values in spread.iter().flatten() {
            let band = grid.band_of(values, T::EPSILON);
            add(values, band, [band[0] > 0, false, band[2] > 0]);
        }
        Ok(Self {
            data,
            grid,
            has_closed_scri: survey.has_closed_piece(),
            edges,
            plain_sign: survey.plain_sign(region),
            inputs,
        })
    }

    /// v in the grid's coordinates.
    pub fn height<'a>(&self, graph: &'a Graph) -> Term<'a> {
        let input = |number: usize| graph.input(number, self.inputs[number].2);
        let (y, count) = (graph.coordinate(Axis::V), self.data.samples.len());
        if self.edges.is_some() { input(count) + y * input(count + 1) } else { y }
    }

    pub fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        let input = |number: usize| graph.input(number, self.inputs[number].2);
        let (y, height) = (graph.coordinate(Axis::V), self.height(graph));
        let mut terms = self.data.problem.terms(graph, input);
        if !terms[0].has_input() {
            // The equation needs ω = 0 at v = ±1 exactly, and a typed constant may miss it by rounding.
            let [upper, lower] = [1.0, -1.0].map(|end| terms[0].substitute(Axis::V, graph.number(end)));
            terms[0] = terms[0] - (upper * (1.0 + y) + lower * (1.0 - y)) / 2.0;
        }
        let placed = |term: Term<'a>| if height.id == y.id { term } else { term.substitute(Axis::V, height) };
        let [omega, h @ ..] = terms.map(placed);
        let [curvature, scalar, momentum] = self.data.problem.sources(graph, input).map(placed);
        Formulas {
            omega: self
                .plain_sign
                .map_or(omega, |sign| height.derivative(Axis::V) * (1.0 - y * y) * (sign / 2.0)),
            metric: Metric::new(Symmetric(h), Chart::Slab { height }),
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

/// Collective: the pieces `region` and `region + 1` of scri, on the rows of a grid of this size.
pub fn find_edges(data: &FreeData, survey: &Survey, region: usize, size: GridSize) -> Result<[Vec<Dd>; 2]> {
    let (grid, count) = (Grid::new(GridSize { nv: survey.degree, ..size }, &data.comm), survey.regions() - 1);
    let rows = zeros::on_rows(data, &grid, &survey.heights);
    let odd_row = rows.iter().position(|row| row.len() != count);
    data.comm.all_agree(odd_row.map_or(Ok(()), |row| {
        let [u, _, w] = grid.place(row * grid.size.row());
        let message =
            format!("the zeros of `omega` near u = {u:.4}, w = {w:.4} are too fine to be told apart");
        Err(data.problem.place("omega").error(message, None))
    }))?;
    let zeros = zeros::polished(data, &grid, &rows, count);
    Ok([region, region + 1].map(|piece| {
        let height = |row: &[Dd]| {
            if piece == 0 { Dd::new(1.0) } else { row.get(piece - 1).copied().unwrap_or(Dd::new(-1.0)) }
        };
        zeros.chunks(count).map(height).collect()
    }))
}

impl<T: Real> Charted<T> for Patch<'_, T> {
    fn domain(&self) -> Domain {
        Domain::Slab
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn ends(&self) -> [End; 2] {
        [End::Scri; 2]
    }

    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        self.formulas(graph)
    }

    /// The second term makes it right to 2% in the middle of a flat slab. Where scri is y = ±1 only,
    /// ∂_y ω alone will do, and then a factor f(u, w) of ω passes into φ² exactly.
    fn guess<'a>(&self, Formulas { omega, metric, .. }: &Formulas<'a, T>) -> Term<'a> {
        let square = |f: Term<'a>| metric.inner(metric.gradient(f), metric.gradient(f));
        let across = square(omega.graph.coordinate(Axis::V));
        let on_scri =
            if self.has_closed_scri { square(*omega) } else { omega.derivative(Axis::V).powi(2) * across };
        on_scri + 2.0 * omega.powi(2) * across
    }

    fn describe(&self, point: usize) -> String {
        describe(self.grid.place(point))
    }
}
