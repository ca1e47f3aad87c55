//! Judges a grid by the expressions themselves: on lines through their narrow features, and through
//! a few points that lie on no grid, where any wave shows.

use super::edges::Edges;
use super::scales::Scales;
use crate::atlas::slab::within;
use crate::error::Result;
use crate::expr::{Graph, Term, evaluate};
use crate::grid::Grid;
use crate::layout::slab::find_edges;
use crate::layout::slab::{FreeData, Survey};
use crate::measure::accuracy::{Miss, Subject, misses};
use crate::real::Dd;
use crate::spectral::{Axis, GridSize};

/// Those few points, in (u, y, w). Two are on scri, where E feels the most derivatives.
const ANYWHERE: [[f64; 3]; 6] = [
    [0.4137, 1.0, 2.7319],
    [3.9713, -1.0, 5.0347],
    [1.7291, 0.9371, 0.8573],
    [5.5819, -0.8713, 3.6691],
    [2.8643, 0.3119, 4.3907],
    [4.6157, -0.1733, 1.9139],
];

/// What a grid misses in one region. All errors are relative.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hidden {
    /// Of the data themselves, along u, v and w.
    pub in_values: [f64; 3],
    /// What follows for the Weyl tensor.
    pub in_weyl: [f64; 3],
    /// Along each axis, the largest coordinate length that is as long as the region's half-width.
    pub lengths: [f64; 3],
    /// The narrow feature with the largest error, and that error in the values and in the Weyl tensor.
    pub feature: Option<([f64; 3], [f64; 2])>,
}

/// A point at which the data are compared.
struct Site {
    /// (u, y, w).
    in_grid: [f64; 3],
    half_width: f64,
    /// (u, v, w), if it is a witness.
    witness: Option<[f64; 3]>,
}

impl Hidden {
    /// Collective. `edges` are those of this rank's rows.
    pub fn on(data: &FreeData, survey: &Survey, grid: &Grid, edges: Option<&[Vec<Dd>; 2]>) -> Self {
        let hidden = Self::of_data(data, grid, edges, [!survey.has_plain_omega, true]);
        let blind = grid.size.axes().map(|is_used| if is_used && survey.speck.is_some() { 1.0 } else { 0.0 });
        hidden.worst(Self { in_values: blind, in_weyl: blind, ..Self::default() })
    }

    /// Collective: in all regions, before any is solved.
    pub fn before_solving(data: &FreeData, survey: &Survey, size: GridSize) -> Result<Self> {
        (0..survey.regions()).try_fold(Self::default(), |worst, region| {
            let edges = (survey.regions() > 1).then(|| find_edges(data, survey, region, size)).transpose()?;
            Ok(worst.worst(Self::on(data, survey, &Grid::new(size, &data.comm), edges.as_ref())))
        })
    }

    /// The larger of each part.
    pub fn worst(self, other: Self) -> Self {
        let error = |hidden: Self| hidden.feature.map(|(_, [_, in_weyl])| in_weyl);
        Self {
            in_values: [0, 1, 2].map(|a| self.in_values[a].max(other.in_values[a])),
            in_weyl: [0, 1, 2].map(|a| self.in_weyl[a].max(other.in_weyl[a])),
            lengths: [0, 1, 2].map(|a| self.lengths[a].max(other.lengths[a])),
            feature: if error(other) > error(self) { other.feature } else { self.feature },
        }
    }

    /// Collective: of ω, of all other free data, or of both.
    pub(super) fn of_data(
        data: &FreeData,
        grid: &Grid,
        edges: Option<&[Vec<Dd>; 2]>,
        [omega, rest]: [bool; 2],
    ) -> Self {
        let (graph, comm, has_edges) = (Graph::default(), &grid.comm, edges.is_some());
        let (edges, terms) = (Edges::gather(grid, edges), data.frozen(&data.all_terms(&graph)));
        let sites = own_sites(data, &edges);
        let points: Vec<[f64; 3]> = sites.iter().map(|site| site.in_grid).collect();
        let widest = comm.all_max(sites.iter().fold(0.0, |most, site| site.half_width.max(most)));
        let scales = Scales::new(&terms, widest, data.problem.effective_k().hi);
        let geometry =
            &scales.geometry[if omega { 0 } else { 1 }..if rest { scales.geometry.len() } else { 1 }];
        let lengths = scales.largest_lengths(&edges, &ANYWHERE);
        let mut errors = [[0.0_f64; 3]; 2];
        // For each witness and axis, its place and then its two errors.
        let mut features: Vec<[f64; 5]> = Vec::new();
        for axis in Axis::ALL {
            let a = axis as usize;
            let compare = |terms: &[[Term<'_>; 2]]| {
                if !terms.iter().any(|[term, _]| term.axes()[a] || (has_edges && term.axes()[1])) {
                    return vec![Miss::default(); points.len()];
                }
                let subject = Subject { terms, length: scales.lengths[a] };
                misses(&subject, &points, grid, axis, |_, line| edges.bend(line))
            };
            let of_seed = compare(if rest { &scales.seed } else { &[] });
            for ((site, of_geometry), of_seed) in sites.iter().zip(compare(geometry)).zip(of_seed) {
                let edges_vary = has_edges && axis != Axis::V && grid.size.along(axis) > 1;
                let shift = if edges_vary { site.shift_of_edges(terms[0], &edges, data) } else { 0.0 };
                let grown = shift * (grid.size.along(axis) as f64 / 4.0).max(1.0).powi(2);
                let [in_values, in_weyl] = site.errors(of_geometry, of_seed);
                let [in_values, in_weyl] = [in_values + shift, in_weyl + grown];
                (errors[0][a], errors[1][a]) = (errors[0][a].max(in_values), errors[1][a].max(in_weyl));
                features.extend(site.witness.map(|[u, v, w]| [u, v, w, in_values, in_weyl]));
            }
        }
        comm.all_max_each(errors.as_flattened_mut());
        let worst = comm.all_gather(&features).into_iter().rev().max_by(|a, b| a[4].total_cmp(&b[4]));
        let feature = worst.map(|[u, v, w, in_values, in_weyl]| ([u, v, w], [in_values, in_weyl]));
        Self { in_values: errors[0], in_weyl: errors[1], lengths, feature }
    }
}

/// This rank's share of the sites. A witness of another region moves to the nearest edge.
fn own_sites(data: &FreeData, edges: &Edges) -> Vec<Site> {
    let all = ANYWHERE
        .iter()
        .map(|&point| (point, false))
        .chain(data.witnesses.points.iter().map(|&point| (point, true)));
    let site = |([u, v, w], is_witness): ([f64; 3], bool)| {
        let [upper, lower] = edges.at([u, v, w]);
        let y = if is_witness { within(v, [upper, lower]).clamp(-1.0, 1.0) } else { v };
        Site {
            in_grid: [u, y, w],
            half_width: (upper - lower) / 2.0,
            witness: is_witness.then_some([u, v, w]),
        }
    };
    all.skip(data.comm.rank()).step_by(data.comm.size()).map(site).collect()
}

impl Site {
    /// The errors of the values and of the Weyl tensor, which holds one derivative of A.
    fn errors(&self, geometry: Miss, seed: Miss) -> [f64; 2] {
        let [geometry, seed] = [geometry, seed].map(|Miss { errors: [value, second, third] }| Miss {
            errors: [value, second * self.half_width.powi(2), third * self.half_width.powi(3)],
        });
        let ([value, second, _], depth) = (seed.errors, 1.0 - self.in_grid[1].powi(2));
        [geometry.errors[0] + value, geometry.in_weyl(depth) + value + (value * second).sqrt()]
    }

    /// How far the interpolated edges are from the zeros of ω, over the half-width.
    fn shift_of_edges(&self, omega: Term<'_>, edges: &Edges, data: &FreeData) -> f64 {
        if data.terms(omega.graph)[0].has_input() {
            return 0.0;
        }
        let [u, _, w] = self.in_grid.map(|x| [Dd::new(x); 2]);
        let heights = edges.over(&u, &w)[0];
        let steps =
            evaluate(omega.graph, &[(omega / omega.derivative(Axis::V)).id], [&u, &heights, &w]).remove(0);
        let inner = steps.iter().zip(heights).filter(|(_, v)| v.hi.abs() < 1.0 - 1e-12);
        inner.fold(0.0, |most: f64, (step, _)| most.max(step.hi.abs() / self.half_width)).min(1.0)
    }
}
