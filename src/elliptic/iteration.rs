//! The outer iteration x ← x + δ.
//!
//! x and the residual are in the working precision, and δ is in float64. With double-double this
//! is mixed-precision refinement: the last Newton steps each add some nine digits.

use super::convergence::{Criterion, Relaxation, Verdict, failure, floor_for};
use super::equation::Linearised;
use super::newton::{Correction, Newton};
use super::preconditioner::Preconditioner;
use super::system::System;
use crate::error::Result;
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real, larger, max_abs};
use crate::schema::Method;

/// After this many steps in a row that run out of iterations and gain little, there is no hope.
const STALLS: usize = 6;
/// The preconditioner is rebuilt once x has moved by this fraction.
const STALE: f64 = 0.05;
/// A carried residual leaves noise of some tens of ε|δ| in x, whose spectrum slopes and so resists
/// being cut. It must be lost in the error that the target allows.
const CARRY_MARGIN: f64 = 1000.0;
/// The user's preconditioner may be blind to a residual of more than this fraction of Dx.
const VISIBLE_RESIDUAL: f64 = 1e-5;

pub struct Plan {
    pub method: Method,
    /// The fraction of Richardson's correction that is added, if the user has chosen it.
    pub relaxation: Option<f64>,
    /// The relative error of x to reach.
    pub target: f64,
    pub most_steps: usize,
}

/// One line of the convergence history.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// max |E| before the step.
    pub residual: f64,
    /// max |δ|.
    pub update: f64,
    pub applications: usize,
}

pub struct Outcome {
    pub steps: Vec<Step>,
    /// max |E| at the end.
    pub residual: f64,
    /// The estimated relative error of x as a solution of the discrete equations.
    pub error: f64,
}

/// Follows the iteration. Both calls are collective.
pub trait Watcher {
    /// Whether to cut the current step short.
    fn wants_halt(&self) -> bool;
    /// After each step, with the fraction of the digits that had been gained before it.
    fn stepped<T: Real>(&mut self, system: &System<T>, x: &[T], steps: &[Step], progress: f64) -> Result<()>;
}

struct Iteration<'a, T: Real> {
    system: &'a System<T>,
    plan: &'a Plan,
    preconditioner: Preconditioner<'a, T>,
    /// None for Richardson's method.
    newton: Option<Newton<'a, T>>,
    relaxation: Relaxation,
    criterion: Criterion,
    /// The largest error that rounding may leave.
    floor: f64,
    linearised: Vec<Linearised>,
    defect: Buffer<f64>,
    delta: Buffer<f64>,
    steps: Vec<Step>,
    /// How far x has moved since the preconditioner was built.
    drift: f64,
    /// The steps in a row that ran out of iterations and gained little, and the least error so far.
    stalls: (usize, f64),
    /// Whether the last step was so small that the residual can be carried along with it.
    is_carried: bool,
}

impl<'a, T: Real> Iteration<'a, T> {
    fn new(system: &'a System<T>, plan: &'a Plan) -> Result<Self> {
        let is_newton = plan.method == Method::Newton;
        let preconditioner = Preconditioner::new(system, !is_newton)?;
        let relaxation = Relaxation::new(if is_newton { Some(1.0) } else { plan.relaxation });
        let floor = system.grids().map(floor_for::<T>).fold(0.0, f64::max);
        Ok(Self {
            system,
            plan,
            newton: is_newton.then(|| Newton::new(system, &preconditioner)).transpose()?,
            preconditioner,
            criterion: Criterion::new(plan.target, floor, if is_newton { 1 } else { relaxation.patience() }),
            relaxation,
            floor,
            linearised: system.blank(),
            defect: Buffer::zeros(system.entries()),
            delta: Buffer::zeros(system.entries()),
            steps: Vec::new(),
            drift: f64::INFINITY,
            stalls: (0, f64::INFINITY),
            is_carried: false,
        })
    }

    fn not_finite(&self, what: &str) -> crate::error::Error {
        failure(format!("the {what} is not finite after {} steps", self.steps.len()))
    }

    /// The largest residual, and the relative error of x as the preconditioner sees it.
    fn measure(&mut self, x: &[T]) -> Result<[f64; 2]> {
        match &mut self.newton {
            Some(newton) if self.is_carried => newton.follow(&self.linearised, &self.delta, &mut self.defect),
            _ => self.system.linearise(x, &mut self.defect, &mut self.linearised),
        }
        let residual = self.system.comm().all_max(max_abs(&self.defect));
        if !residual.is_finite() {
            return Err(self.not_finite("residual"));
        }
        if self.drift > STALE {
            self.preconditioner.update(x, &self.linearised)?;
            self.drift = 0.0;
        }
        self.preconditioner.solve(&self.linearised, &self.defect, &mut self.delta)?;
        let [positive, signed] = self.system.relative_sizes(&self.delta, x);
        Ok([residual, larger(positive, signed)])
    }

    /// Whether x is the solution. It is an error if it will not become that.
    fn is_done(&mut self, x: &[T], [residual, error]: [f64; 2]) -> Result<bool> {
        if self.relaxation.adapt(residual) {
            self.criterion = Criterion::new(self.plan.target, self.floor, self.relaxation.patience());
        }
        let (stalls, least) = self.stalls;
        let is_stalled =
            self.newton.as_ref().is_some_and(|newton| newton.is_exhausted) && error > 0.9 * least;
        self.stalls = (if is_stalled { stalls + 1 } else { 0 }, least.min(error));
        let (verdict, size) = (self.criterion.judge(error), self.system.equations[0].grid.size);
        let is_small = || {
            let diagonal = self.linearised.iter().map(|part| max_abs(&part.diagonal)).fold(0.0, larger);
            residual <= VISIBLE_RESIDUAL * self.system.comm().all_max(diagonal * max_abs(x))
        };
        match verdict {
            Verdict::Converged
                if !self.steps.is_empty()
                    && (!self.preconditioner.is_assembled() || self.system.is_linear() || is_small()) =>
            {
                Ok(true)
            }
            Verdict::Diverged => Err(self.not_finite("correction")),
            _ if self.stalls.0 >= STALLS => {
                Err(failure(format!("the residual stays near {residual:.1e}, on the grid {size}")))
            }
            _ if self.steps.len() >= self.plan.most_steps => Err(failure(format!(
                "the residual is {residual:.1e} at the limit of steps, on the grid {size}"
            ))),
            _ => Ok(false),
        }
    }

    fn step(&mut self, x: &mut [T], [residual, error]: [f64; 2], watcher: &impl Watcher) -> Result<()> {
        let (system, mut applications) = (self.system, 0);
        if let Some(newton) = &mut self.newton {
            let tolerance = self.criterion.linear_tolerance(error, system.is_linear());
            let correction = Correction {
                linearised: &self.linearised,
                defect: &self.defect,
                scales: system.scales(x),
                tolerance,
            };
            applications = newton
                .correct(&mut self.preconditioner, correction, &mut self.delta, &|| watcher.wants_halt())?;
        }
        let [positive, signed] = system.relative_sizes(&self.delta, x);
        let (change, factor) = (larger(positive, signed), self.relaxation.fraction.min(0.5 / positive));
        if !change.is_finite() {
            return Err(self.not_finite("correction"));
        }
        let delta = &self.delta[..];
        share_pieces(x, |points, piece| {
            piece.iter_mut().zip(&delta[points]).for_each(|(x, delta)| *x = *x + T::of(factor * delta));
        });
        // Both δ² and the rounding of Jδ in float64 are then far below the target.
        let curvature = if system.is_linear() { 0.0 } else { change };
        self.is_carried = T::EXTENDED
            && factor == 1.0
            && CARRY_MARGIN * change * f64::EPSILON.max(curvature) < self.plan.target;
        self.drift += factor * curvature;
        let update = factor * system.comm().all_max(max_abs(&self.delta));
        self.steps.push(Step { residual, update, applications });
        Ok(())
    }
}

/// Collective: improves x until it solves the system. Its positive unknowns must be positive.
pub fn solve<T: Real>(
    system: &System<T>,
    x: &mut [T],
    plan: &Plan,
    watcher: &mut impl Watcher,
) -> Result<Outcome> {
    let mut iteration = Iteration::new(system, plan)?;
    loop {
        let [residual, error] = iteration.measure(x)?;
        if iteration.is_done(x, [residual, error])? {
            // A residual that was carried along does not show the rounding of the first.
            let error = if iteration.is_carried { error.max(iteration.floor) } else { error };
            return Ok(Outcome { steps: iteration.steps, residual, error });
        }
        iteration.step(x, [residual, error], watcher)?;
        watcher.stepped(system, x, &iteration.steps, (error.ln() / plan.target.ln()).clamp(0.0, 1.0))?;
    }
}
