//! Seeks the outermost stable marginal surface around one hole, around both, or around none.

use super::family::{Family, Level, barrier, crossings, floor};
use super::flow::{End, Flow, Horizon};
use super::room::unit;
use super::settle::Settler;
use crate::atlas::Boundary;
use crate::atlas::vector::{difference, length};
use crate::layout::ball::FreeData;
use crate::measure::ball::surface::{Angles, Chart, Probe, Slice, Surface, Vector, Weighted};
use crate::spectral::{Axis, GridSize, Topology};

/// The longest step of a flow, and the spacing of a scan, in s.
const STRIDE: f64 = 0.25;
/// How often a surface in a ball without holes may get a new centre. Each halves the way, or so.
const MOST_CENTERS: usize = 12;
/// Half of aΘ on a sphere in flat space.
const PLAIN: f64 = 1.0;

#[derive(Default)]
pub struct Search {
    pub horizon: Option<Horizon>,
    /// A flow from farther out did not end, so it may have missed one.
    pub is_open: bool,
    /// Θ was far above 0 on every surface that was tried.
    pub is_plain: bool,
}

/// All its methods are collective.
pub struct Finder<'a> {
    data: &'a FreeData,
    slice: &'a Weighted,
    /// Of the masses.
    pub tolerance: f64,
    /// The step at which a flow rests.
    pub goal: f64,
    /// How many times closer than usual the surfaces of a scan lie.
    pub care: usize,
}

impl<'a> Finder<'a> {
    pub fn new(data: &'a FreeData, slice: &'a Slice, tolerance: f64) -> Self {
        let goal = (tolerance / 30.0).max(1e-14);
        Self { data, slice: slice.weighted(data), tolerance, goal, care: 1 }
    }

    pub fn probe(&self) -> Probe<'_> {
        Probe { data: self.data, slice: self.slice }
    }

    /// For the horizon of one hole, or for a common one.
    pub fn settler(&self, hole: Option<usize>) -> Settler<'_> {
        let ball = &self.data.ball;
        // Half the radius of a core's innermost points.
        let core = ball.patches.iter().position(|subdomain| subdomain.topology() == Topology::Core);
        let least = core.map(|core| {
            let size = self.slice.size(core);
            let v = Topology::Core.node(size, Axis::V, size.nv).hi;
            (length(ball.patches[core].map.point([1.0, v, 0.0])) / 2.0).ln()
        });
        let marginal = hole.filter(|&hole| ball.holes[hole].1 == Boundary::Horizon);
        let stride = STRIDE / (self.care as f64).sqrt();
        Settler {
            flow: Flow { probe: self.probe(), stride, goal: self.goal, least, marginal },
            patch: hole.map_or(0, |hole| ball.patch_of_hole(hole)),
            tolerance: self.tolerance,
        }
    }

    /// Where a search begins. Much of a pair's need for points in θ comes from the patches alone.
    fn first_angles(&self, patch: usize) -> Angles {
        let GridSize { nu, nw, .. } = self.slice.rough().size(patch);
        let most = if self.data.ball.holes.len() < 2 {
            nu
        } else if patch == 0 {
            12
        } else {
            8
        };
        Angles { nu: nu.min(self.care * most), nw }
    }

    fn scan(&self, family: &Family) -> Vec<Level> {
        family.scan(Probe { slice: self.slice.rough(), ..self.probe() }, STRIDE / self.care as f64)
    }

    /// The starts among the levels, from the outside in. If these begin at scri, so does the search.
    fn starts(levels: &[Level], is_from_scri: bool) -> Vec<Surface> {
        let is_trapped = is_from_scri && levels.first().is_some_and(|level| level.least <= 0.0);
        let mut starts: Vec<usize> =
            crossings(levels).chain(barrier(levels)).chain(is_trapped.then_some(0)).collect();
        starts.sort_unstable();
        starts.dedup();
        starts.into_iter().map(|n| levels[n].surface.clone()).collect()
    }

    fn first_to_rest(settler: &Settler<'_>, starts: impl IntoIterator<Item = Surface>) -> Search {
        let mut search = Search::default();
        for start in starts {
            match settler.settle(start) {
                End::Rests(horizon) => return Search { horizon: Some(horizon), ..search },
                End::Lost => search.is_open = true,
                _ => {}
            }
        }
        search
    }

    /// The horizon that holds this hole, and not the other.
    pub fn of_hole(&self, hole: usize) -> Search {
        let (ball, settler) = (&self.data.ball, self.settler(Some(hole)));
        let family = Family::of_hole(ball, hole, self.first_angles(settler.patch));
        let levels = self.scan(&family);
        let from_inside = family.inner.raised(|_| 0.01 * unit(ball, hole));
        Self::first_to_rest(
            &settler,
            Self::starts(&levels, ball.holes.len() == 1).into_iter().chain([from_inside]),
        )
    }

    /// The horizon that holds both holes.
    pub fn of_pair(&self) -> Search {
        let levels = self.scan(&Family::of_pair(&self.data.ball, self.first_angles(0)));
        Self::first_to_rest(&self.settler(None), Self::starts(&levels, true))
    }

    /// About a centre, up to the `points` of a surface that strayed, or to scri if there are none.
    fn levels_about(&self, center: Vector, points: &[Vector], least: f64) -> Vec<Level> {
        let size = points.iter().map(|&point| length(difference(point, center))).fold(0.0, f64::max);
        let (chart, Angles { nu, nw }) =
            (Chart::about(&self.data.ball, center, 0.05 * size), self.first_angles(0));
        // Off the patch's axis each point needs all its meridians, so a surface begins with few.
        let nu = if points.is_empty() { nu } else { nu.max(12) };
        let angles = if chart.is_aligned { Angles { nu, nw } } else { Angles { nu: 12, nw: 12 } };
        self.scan(&Family::of_center(&self.data.ball, chart, least, points, angles))
    }

    /// The horizon of a ball without holes. The centre follows the flow from outside. If that flow
    /// parts into two lobes, the heavier horizon in them is the one.
    pub fn of_ball(&self) -> Search {
        let settler = self.settler(None);
        let least = settler.flow.least.expect("the ball has no holes");
        let from_inside = |levels: &[Level]| {
            Self::first_to_rest(&settler, crossings(levels).map(|n| levels[n].surface.clone()))
        };
        let mut levels = self.levels_about([0.0; 3], &[], least);
        for round in 0..MOST_CENTERS {
            if levels.iter().all(|level| level.least > PLAIN) {
                return Search { is_plain: round == 0, ..Search::default() };
            }
            let least_now = floor(&levels).map_or(least, |level| level.surface.heights[0]);
            let from_outside = Settler { flow: Flow { least: Some(least_now), ..settler.flow }, ..settler };
            match from_outside.settle(Self::starts(&levels, true).swap_remove(0)) {
                End::Rests(horizon) => return Search { horizon: Some(horizon), ..Search::default() },
                End::Strays { centers, points } if centers.len() == 1 => {
                    levels = self.levels_about(centers[0], &points, least);
                }
                End::Strays { centers, points } => {
                    let lobes =
                        centers.iter().map(|&lobe| from_inside(&self.levels_about(lobe, &points, least)));
                    return lobes.fold(from_inside(&levels), Search::heavier);
                }
                End::Lost => return Search { is_open: true, ..from_inside(&levels) },
                _ => return from_inside(&levels),
            }
        }
        Search { is_open: true, ..Search::default() }
    }
}

impl Search {
    pub fn mass(&self) -> f64 {
        self.horizon.as_ref().map_or(0.0, |horizon| horizon.irreducible_mass)
    }

    /// The one that found the heavier horizon. It is open if either is.
    pub fn heavier(self, other: Self) -> Self {
        let is_open = self.is_open || other.is_open;
        Self { is_open, ..if other.mass() > self.mass() * (1.0 + 1e-4) { other } else { self } }
    }
}
