//! Judges a grid by the expressions themselves: on lines through their narrow features, and through
//! a few points that lie on no grid, where any wave shows.

use super::scales::{Scales, row_at};
use crate::atlas::slab::{Lines, Map};
use crate::error::Result;
use crate::expr::{Graph, Term, at_points};
use crate::grid::Grid;
use crate::layout::slab::{FreeData, Survey};
use crate::measure::accuracy::{Miss, Subject, misses};
use crate::real::Dd;
use crate::spectral::{Axis, GridSize};
use std::ops::Range;

/// Those few points, in (u, y, w). Two are on scri, where E feels the most derivatives.
const ANYWHERE: [[f64; 3]; 6] = [
    [0.4137, 1.0, 2.7319],
    [3.9713, -1.0, 5.0347],
    [1.7291, 0.9371, 0.8573],
    [5.5819, -0.8713, 3.6691],
    [2.8643, 0.3119, 4.3907],
    [4.6157, -0.1733, 1.9139],
];

/// What a grid misses in one patch. All errors are relative.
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
    /// Collective.
    pub fn on(data: &FreeData, survey: &Survey, grid: &Grid, map: &Map) -> Self {
        let hidden = Self::of_data(data, grid, map, [!survey.has_plain_omega, true]);
        let blind = grid.size.axes().map(|is_used| if is_used && survey.speck.is_some() { 1.0 } else { 0.0 });
        hidden.worst(Self { in_values: blind, in_weyl: blind, ..Self::default() })
    }

    /// Collective: in some patches that have one grid, before any is solved.
    pub fn before_solving(
        data: &FreeData,
        survey: &Survey,
        mut patches: Range<usize>,
        size: GridSize,
    ) -> Result<Self> {
        patches.try_fold(Self::default(), |worst, patch| {
            Ok(worst.worst(Self::on(
                data,
                survey,
                &Grid::new(size, &data.comm),
                &survey.map(data, patch, size)?,
            )))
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
    pub(super) fn of_data(data: &FreeData, grid: &Grid, map: &Map, [omega, rest]: [bool; 2]) -> Self {
        let (graph, comm, has_edges) = (Graph::default(), &grid.comm, !map.is_whole_slab());
        let (terms, is_polar) = (data.frozen(&data.all_terms(&graph)), map.subdomain.lines != Lines::Rows);
        let sites = own_sites(data, map);
        let points: Vec<[f64; 3]> = sites.iter().map(|site| site.in_grid).collect();
        let widest = comm.all_max(sites.iter().fold(0.0, |most, site| site.half_width.max(most)));
        let scales = Scales::new(&terms, widest, data.problem.effective_k().hi);
        let geometry =
            &scales.geometry[if omega { 0 } else { 1 }..if rest { scales.geometry.len() } else { 1 }];
        let lengths = scales.largest_lengths(map, &ANYWHERE);
        let mut errors = [[0.0_f64; 3]; 2];
        // For each witness and axis, its place and then its two errors.
        let mut features: Vec<[f64; 5]> = Vec::new();
        for axis in Axis::ALL {
            let a = axis as usize;
            let compare = |terms: &[[Term<'_>; 2]]| {
                let varies = |axes: [bool; 3]| axes[a] || (has_edges && axes[1]) || (is_polar && axes[0]);
                if !terms.iter().any(|[term, _]| varies(term.axes())) {
                    return vec![Miss::default(); points.len()];
                }
                let subject = Subject { terms, length: scales.lengths[a] };
                misses(&subject, &points, grid, axis, |_, line| bend(map, line))
            };
            let of_seed = compare(if rest { &scales.seed } else { &[] });
            for ((site, of_geometry), of_seed) in sites.iter().zip(compare(geometry)).zip(of_seed) {
                let edges_vary = has_edges && axis != Axis::V && grid.size.along(axis) > 1;
                let shift = if edges_vary { site.shift_of_edges(terms[0], map, data) } else { 0.0 };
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

/// This rank's share of the sites. A witness of another patch moves to the nearest edge.
fn own_sites(data: &FreeData, map: &Map) -> Vec<Site> {
    let all = ANYWHERE
        .iter()
        .map(|&point| (point, false))
        .chain(data.witnesses.points.iter().map(|&point| (point, true)));
    let site = |(point, is_witness): ([f64; 3], bool)| {
        let [angle, y, w] = if is_witness { map.place(point.map(Dd::new)).map(|x| x.hi) } else { point };
        let half_width = row_at(map, [angle, w]).1;
        Site { in_grid: [angle, y.clamp(-1.0, 1.0), w], half_width, witness: is_witness.then_some(point) }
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
    fn shift_of_edges(&self, omega: Term<'_>, map: &Map, data: &FreeData) -> f64 {
        if data.terms(omega.graph)[0].has_input() {
            return 0.0;
        }
        let [angle, _, w] = self.in_grid.map(Dd::new);
        let ends = [1.0, -1.0].map(|y| map.point([angle, Dd::new(y), w]));
        let along = |a: usize| omega.derivative(Axis::ALL[a]) * ((ends[0][a] - ends[1][a]).hi / 2.0);
        let steps = at_points(&[omega / (along(0) + along(1))], &ends).remove(0);
        let is_inner_scri =
            |&end: &usize| map.subdomain.scri[end].is_some() && ends[end][1].hi.abs() < 1.0 - 1e-12;
        (0..2).filter(is_inner_scri).fold(0.0, |most: f64, end| most.max(steps[end].hi.abs())).min(1.0)
    }
}

/// Turns a list of places into (u, v, w).
fn bend(map: &Map, [angles, heights, w]: &mut [Vec<Dd>; 3]) {
    let mut row = None;
    for ((angle, y), &w) in angles.iter_mut().zip(heights).zip(&*w) {
        row.take_if(|(own, _)| *own != [*angle, w]);
        let (_, edges) = row.get_or_insert_with(|| ([*angle, w], map.edges(*angle, w)));
        [*angle, *y, _] = map.point_between([*angle, *y, w], *edges);
    }
}
