//! Solves the thin sandwich on all patches of a ball.

use super::constraints::Part;
use super::iterate::{Effort, Patches};
use crate::atlas::vector::{difference, scaled};
use crate::elliptic::Outcome;
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::physics::holes::Hole;
use crate::physics::sandwich::Sandwich;
use crate::real::{Dd, Real};
use crate::schema::Method;

/// The speed against the slice that the default guess is good for, and what each stage adds to it.
const FIRST_SPEED: f64 = 0.3;
const SPEED_STEP: f64 = 0.12;
/// A stage is only the guess of the next.
const STAGE_TARGET: f64 = 1e-3;
/// Where there is a solution Newton's method takes half as many, and elsewhere it wanders.
const MOST_STEPS: usize = 24;

impl<T: Real> Patches<'_, T> {
    /// Collective: with these holes in place of the problem's.
    fn solve_stage(
        &mut self,
        data: &FreeData,
        holes: &[Hole],
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome)> {
        let sandwich = Sandwich { ball: &data.ball, holes };
        let hole_in = |patch: usize| (0..holes.len()).find(|&hole| data.ball.patch_of_hole(hole) == patch);
        let system = self.system(|n, patch| sandwich.equation(patch, hole_in(n)))?;
        let (x, outcome) = self.iterate(&system, effort, |patch| sandwich.guess(patch))?;
        let parts = self.all.iter().enumerate().map(|(n, &patch)| {
            let (curvature, gauge) = sandwich.fields(patch, &x[system.span(n)]);
            Part { gauge, ..Part::new(curvature, &x[system.block(n, 0)]) }
        });
        Ok((parts.collect(), outcome))
    }

    /// Collective. Newton's method loses its way from the default guess to fast holes, so it speeds them up in stages.
    pub(super) fn solve_sandwich(
        &mut self,
        data: &FreeData,
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome)> {
        let is_newton = self.run.options.method == Method::Newton;
        let effort = Effort {
            most_steps: if is_newton { effort.most_steps.min(MOST_STEPS) } else { effort.most_steps },
            ..effort
        };
        if self.unknowns.grid(0).is_none() {
            let speed = data.holes.iter().map(Hole::speed_against_slice).fold(0.0, f64::max);
            let stages = (0..).map(|stage| FIRST_SPEED + f64::from(stage) * SPEED_STEP);
            for stage in stages.take_while(|&stage| stage < speed.min(1.0)) {
                let mut holes = data.holes.clone();
                for hole in &mut holes {
                    let excess = scaled(hole.velocity_against_slice(), Dd::new(1.0 - stage / speed));
                    hole.input.velocity = difference(hole.input.velocity, excess);
                }
                self.solve_stage(data, &holes, Effort { target: STAGE_TARGET, ..effort })?;
            }
        }
        self.solve_stage(data, &data.holes, effort)
    }
}
