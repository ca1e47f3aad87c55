//! Takes one start to a horizon: first on a rough copy of the slice, then to the tolerance.

use super::flow::{End, Flow, Horizon, MOST_NU};
use super::linear::Linear;
use super::room::unit;
use crate::measure::ball::surface::{Angles, Calculus, Chart, Probe, Surface};

/// The step at which the flow on the rough slice rests.
const ROUGH_GOAL: f64 = 1e-3;

/// All its methods are collective.
pub struct Settler<'a> {
    /// On the whole slice.
    pub flow: Flow<'a>,
    /// The patch whose grid suits the horizon.
    pub patch: usize,
    /// Of the mass.
    pub tolerance: f64,
}

impl Horizon {
    /// Of its mass, relative. A mode in φ upsets the area only at second order.
    fn total_error(&self) -> f64 {
        self.error + self.tails[0] + self.tails[1].powi(2)
    }
}

impl Settler<'_> {
    /// On the points with which to begin on the whole slice.
    fn widened(&self, surface: &Surface) -> Surface {
        let (size, Angles { nu, nw }) = (self.flow.probe.slice.size(self.patch), surface.angles);
        surface.resampled(match (surface.chart.is_aligned, surface.chart.has_foci()) {
            (false, _) => Angles { nu: nu + nu / 2, nw: nw + nw / 4 * 2 },
            (true, true) => Angles { nu: size.nu.clamp(nu, 2 * nu), nw: size.nw },
            // On the rings of the grid itself there is the least to interpolate.
            (true, false) => Angles { nu: size.nu.max(nu), nw: size.nw },
        })
    }

    /// Repeats `find` on more points until they are enough. The `error` is then all of it.
    fn refined(&self, start: Surface, find: impl Fn(Surface) -> End) -> End {
        let (mut end, mut last_mass) = (find(start), f64::MAX);
        while let End::Rests(horizon) = &mut end {
            // The area is an integral, and converges faster than the shape.
            horizon.error = horizon.total_error().min((horizon.irreducible_mass / last_mass - 1.0).abs());
            let Surface { chart, angles: Angles { nu, nw }, .. } = horizon.surface;
            if horizon.error <= self.tolerance || nu >= MOST_NU {
                break;
            }
            let wants_meridians =
                !chart.is_aligned && nw < 64 && horizon.tails[1].powi(2) > self.tolerance / 3.0;
            let angles = Angles { nu: nu + nu / 2, nw: if wants_meridians { nw + nw / 4 * 2 } else { nw } };
            last_mass = horizon.irreducible_mass;
            end = find(horizon.surface.resampled(angles));
        }
        end
    }

    /// The flow, but a surface that rests partly in a hole is not on the grid.
    pub fn follow(&self, flow: Flow<'_>, start: Surface) -> End {
        let (end, holes) = (flow.run(start).end, &flow.probe.data.ball.holes);
        let End::Rests(horizon) = &end else { return end };
        let depth = 10.0 * horizon.total_error().max(self.tolerance) + 1e-12;
        if holes.iter().any(|&(sphere, _)| horizon.surface.reach(sphere)[0] < 1.0 - depth) {
            End::Vanishes
        } else {
            end
        }
    }

    /// From a horizon of the same data on another grid.
    pub fn resume(&self, start: &Surface) -> End {
        let angles = Angles { nw: self.flow.probe.slice.size(self.patch).nw, ..start.angles };
        self.refined(start.resampled(angles), |surface| self.follow(self.flow, surface))
    }

    /// The sphere of a hole, if it is stable.
    pub fn sphere(&self, hole: usize, is_known_stable: bool) -> Option<Horizon> {
        let (probe, size) = (self.flow.probe, self.flow.probe.slice.size(self.patch));
        let (chart, angles) = (Chart::of_sphere(&probe.data.ball, hole), Angles { nu: size.nu, nw: size.nw });
        let weigh = |surface: Surface| {
            let (calculus, is_tested) =
                (Calculus::new(surface.angles), !is_known_stable && surface.angles == angles);
            let expansions =
                probe.expansions(&surface, &calculus, &vec![self.patch; surface.heights.len()], is_tested);
            if is_tested && Linear::new(angles, &expansions).response(&calculus, 0.0).is_none() {
                return End::Lost;
            }
            End::Rests(Horizon::new(surface, &expansions, 0.0))
        };
        match self.refined(Surface::of_sphere(chart, angles, probe.data.ball.holes[hole].0), weigh) {
            End::Rests(horizon) => Some(horizon),
            _ => None,
        }
    }

    /// Never [`End::Caught`].
    pub fn settle(&self, start: Surface) -> End {
        let (Flow { probe, marginal, .. }, chart) = (self.flow, start.chart);
        let size = probe.slice.size(self.patch);
        let rough =
            Flow { probe: Probe { slice: probe.slice.rough(), ..probe }, goal: ROUGH_GOAL, ..self.flow };
        let finish = |flow: Flow<'_>, near: &Surface| {
            self.refined(self.widened(near), |surface| self.follow(flow, surface))
        };
        let course = rough.run(start);
        let is_doubtful = course.has_resumed || !matches!(course.end, End::Rests(_) | End::Caught);
        let end = match (course.lull, course.end) {
            (Some(near), _) if is_doubtful => finish(self.flow, &near),
            (_, End::Rests(horizon)) => finish(self.flow, &horizon.surface),
            (_, end) => end,
        };
        let (End::Caught, Some(hole)) = (&end, marginal) else { return end };
        self.sphere(hole, false).map(End::Rests).unwrap_or_else(|| {
            // From an unstable sphere, the flow leads out to the horizon.
            let ball = &probe.data.ball;
            let sphere = Surface::of_sphere(chart, Angles { nu: size.nu, nw: size.nw }, ball.holes[hole].0);
            match finish(Flow { marginal: None, ..self.flow }, &sphere.raised(|_| 0.02 * unit(ball, hole))) {
                End::Vanishes => End::Lost,
                end => end,
            }
        })
    }
}
