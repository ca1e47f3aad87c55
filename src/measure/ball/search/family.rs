//! Nested surfaces that all hold the same holes, and those of them from which a flow should start.
//!
//! No marginal surface can touch from inside one on which Θ > 0. So none reaches into a region that
//! such surfaces fill, and a flow from outside may begin at the inner end of that region.

use super::room::Room;
use crate::atlas::Ball;
use crate::measure::ball::surface::{Angles, Calculus, Chart, Probe, Surface, Vector};

/// With aΘ above this on two neighbours, it is taken to be positive between them.
const MARGIN: f64 = 0.4;
/// With holes and without, aΘ is this large only far from any horizon, so the next surface is left out.
const AMPLE: [f64; 2] = [1.3, 1.8];
const COUNTS: [usize; 2] = [12, 160];

pub struct Family {
    pub inner: Surface,
    outer: Surface,
}

/// One surface of a family, with the least of aΘ on it and a mean in which no part outweighs the rest.
pub struct Level {
    pub surface: Surface,
    pub least: f64,
    mean: f64,
}

/// The chart of a hole's horizon.
pub fn chart_of_hole(ball: &Ball, hole: usize) -> Chart {
    match ball.holes.len() {
        1 => Chart::of_sphere(ball, hole),
        _ => Chart::between(
            &ball.patches[ball.patch_of_hole(hole)].map,
            true,
            [ball.holes[1 - hole].0, ball.scri()],
        ),
    }
}

impl Family {
    /// From its sphere to scri, or to a surface that wraps scri and the other hole.
    pub fn of_hole(ball: &Ball, hole: usize, angles: Angles) -> Self {
        let chart = chart_of_hole(ball, hole);
        let outer = |theta: f64| match ball.holes.len() {
            1 => chart.on_sphere(ball.scri(), theta),
            _ => chart.around_ends([ball.holes[1 - hole].0, ball.scri()], theta),
        };
        let inner = Surface::of_sphere(chart, angles, ball.holes[hole].0);
        Self { inner, outer: Surface::of_revolution(chart, angles, outer) }
    }

    pub fn of_pair(ball: &Ball, angles: Angles) -> Self {
        let ends = [0, 1].map(|hole| ball.holes[hole].0);
        let chart = Chart::between(&ball.patches[0].map, false, ends);
        let inner = Surface::of_revolution(chart, angles, |theta| chart.around_ends(ends, theta));
        Self { inner, outer: Surface::of_sphere(chart, angles, ball.scri()) }
    }

    /// In a ball without holes: from the height `least` to a level that holds these `points`, or to scri.
    pub fn of_center(ball: &Ball, chart: Chart, least: f64, points: &[Vector], angles: Angles) -> Self {
        let ceiling = chart.on_sphere(ball.scri(), 0.0);
        let most = points.iter().map(|&point| chart.height(point) + 0.1).reduce(f64::max).unwrap_or(ceiling);
        let [inner, outer] =
            [least, most.min(ceiling)].map(|height| Surface::of_revolution(chart, angles, |_| height));
        Self { inner, outer }
    }

    /// Collective: from the outside in, about `spacing` apart in s. Those that cut a sphere are left out.
    pub fn scan(&self, probe: Probe<'_>, spacing: f64) -> Vec<Level> {
        let gaps: Vec<f64> = self.outer.heights.iter().zip(&self.inner.heights).map(|(a, b)| a - b).collect();
        let count =
            ((gaps.iter().copied().fold(0.0, f64::max) / spacing) as usize + 1).clamp(COUNTS[0], COUNTS[1]);
        let (angles, calculus) = (self.inner.angles, Calculus::new(self.inner.angles));
        let level = |surface: Surface| {
            let expansions = probe.expansions(&surface, &calculus, &probe.holders(&surface), false);
            let least = expansions.iter().map(|at| at.scaled).fold(f64::MAX, f64::min);
            Level { surface, least, mean: angles.mean(|point| expansions[point].scaled.clamp(-1.0, 1.0)) }
        };
        let (ball, mut levels, mut is_skipped) = (&probe.data.ball, Vec::new(), false);
        // A collapse far from the centre lies in a thin layer under scri.
        let has_holes = !ball.holes.is_empty();
        let depths = [0.1, 0.25, 0.5, 1.0].into_iter().filter(|&depth| !has_holes || depth == 0.5);
        for depth in depths.chain((1..count).map(|n| n as f64 + 0.5)) {
            let surface = self.inner.raised(|point| gaps[point] * (1.0 - depth / count as f64));
            if !std::mem::take(&mut is_skipped) && Room::is_clear(ball, &surface) {
                let level = level(surface);
                let is_ample =
                    if has_holes { level.least > AMPLE[0] } else { level.least > AMPLE[1] && depth > 6.0 };
                is_skipped = is_ample && depth + 3.0 < count as f64;
                levels.push(level);
            }
        }
        levels
    }
}

/// The inner end of the outermost run of levels that expand everywhere; or the level nearest to that.
pub fn barrier(levels: &[Level]) -> Option<usize> {
    let least = |n: usize| levels.get(n).map_or(f64::MIN, |level| level.least);
    let Some(mut at) = levels.iter().position(|level| level.least > 0.0) else {
        return (0..levels.len()).max_by(|&a, &b| least(a).total_cmp(&least(b)));
    };
    while least(at + 1) > least(at) {
        at += 1;
    }
    // Down a long throat Θ is small, but it falls too gently to have hidden a zero.
    let (peak, is_gentle) = (at, |n: usize| (0.6 * least(n)..least(n)).contains(&least(n + 1)));
    while least(at).min(least(at + 1)) > MARGIN || is_gentle(at) {
        at += 1;
    }
    Some(if least(at) < MARGIN { peak.max(at.saturating_sub(1)) } else { at })
}

/// The outer end of the innermost run of levels that expand everywhere.
pub fn floor(levels: &[Level]) -> Option<&Level> {
    levels.iter().rev().take_while(|level| level.least > 2.0 * MARGIN).last()
}

/// Each level that expands on the whole while the next does not.
pub fn crossings(levels: &[Level]) -> impl Iterator<Item = usize> {
    (1..levels.len()).filter(|&n| levels[n - 1].mean > 0.0 && levels[n].mean <= 0.0).map(|n| n - 1)
}
