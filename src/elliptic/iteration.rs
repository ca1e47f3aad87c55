//! The outer iteration x ← x + δ.
//!
//! x and the residual are in the working precision, and δ is in float64. With double-double this
//! is mixed-precision refinement: the last Newton steps each add some nine digits.

use super::convergence::{Criterion, Relaxation, Verdict, floor_for};
use super::jacobian::Jacobian;
use super::preconditioner::Preconditioner;
use super::system::System;
use crate::error::{Error, ErrorKind, Result};
use crate::real::{Buffer, Real, max_abs, release_spare_memory};
use crate::runtime::petsc::{Krylov, Stop, has_option};
use crate::schema::Method;
use crate::spectral::Topology;

/// FGMRES keeps two vectors for each iteration up to a restart.
const RESTART: usize = 8;
/// GMRES keeps one.
const LONG_RESTART: usize = 24;
const KRYLOV_ITERATIONS: usize = 150;
/// In a skew chart, finite differences misjudge the short waves along one direction, and a solver
/// that restarts never finds them. One that runs out of iterations gets up to this many vectors,
const LONGEST_RESTART: usize = 150;
/// as far as they hold no more than this many numbers on all ranks together.
const KRYLOV_NUMBERS: usize = 1 << 25;
/// After this many steps in a row that run out of iterations and gain little, there is no hope.
const STALLS: usize = 6;
/// The preconditioner is rebuilt once x has moved by this fraction.
const STALE: f64 = 0.05;
/// A carried residual leaves noise of some tens of ε|δ| in x, whose spectrum slopes and so resists
/// being cut. It must be lost in the error that the target allows.
const CARRY_MARGIN: f64 = 1000.0;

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
    /// max |F| before the step.
    pub residual: f64,
    /// max |δ|.
    pub update: f64,
    pub applications: usize,
}

pub struct Outcome {
    pub steps: Vec<Step>,
    /// max |F| at the end.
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

fn failure(message: String) -> Error {
    Error::new(ErrorKind::NotConverged, format!("the iteration did not converge: {message}"))
}

/// Collective: improves x until it solves the system. Unless that is linear, x must be positive.
pub fn solve<T: Real>(
    system: &System<T>,
    x: &mut [T],
    plan: &Plan,
    watcher: &mut impl Watcher,
) -> Result<Outcome> {
    let (team, is_newton) = (system.team(), plan.method == Method::Newton);
    let mut preconditioner = Preconditioner::new(system, !is_newton)?;
    let mut newton = is_newton.then(|| Newton::new(system, &preconditioner, RESTART)).transpose()?;
    let mut relaxation = Relaxation::new(if is_newton { Some(1.0) } else { plan.relaxation });
    let floor = system.grids().map(floor_for::<T>).fold(0.0, f64::max);
    let mut criterion = Criterion::new(plan.target, floor, if is_newton { 1 } else { relaxation.patience() });
    let mut linearise = system.linearisation();
    let [mut defect, mut diagonal, mut delta] = [(); 3].map(|()| Buffer::<f64>::zeros(x.len()));
    let (mut steps, mut drift) = (Vec::new(), f64::INFINITY);
    let (mut stalls, mut least_error, mut is_linear_step) = (0, f64::INFINITY, false);
    loop {
        match newton.as_mut().filter(|_| is_linear_step) {
            Some(newton) => newton.follow(&diagonal, &delta, &mut defect),
            None => linearise(x, &mut defect, &mut diagonal),
        }
        let residual = team.all_max(max_abs(&defect));
        if !residual.is_finite() {
            return Err(failure(format!("the residual is not finite after {} steps", steps.len())));
        }
        if drift > STALE {
            // δ is free at this point, and holds x in float64 meanwhile.
            delta.iter_mut().zip(x.iter()).for_each(|(rounded, x)| *rounded = x.lead());
            preconditioner.update(&delta, &diagonal, &defect)?;
            drift = 0.0;
        }
        preconditioner.solve(&defect, &mut delta)?;
        let error = system.relative_size(&delta, x);
        if relaxation.adapt(residual) {
            criterion = Criterion::new(plan.target, floor, relaxation.patience());
        }
        let is_stalled =
            newton.as_ref().is_some_and(|newton| newton.is_exhausted) && error > 0.9 * least_error;
        (stalls, least_error) = (if is_stalled { stalls + 1 } else { 0 }, least_error.min(error));
        match criterion.judge(error) {
            // The residual has the last word, in case the user's preconditioner is blind to it.
            Verdict::Converged
                if !steps.is_empty()
                    && (!preconditioner.is_assembled()
                        || system.is_linear()
                        || residual <= 1e-5 * team.all_max(max_abs(&diagonal) * max_abs(x))) =>
            {
                // A residual that was carried along does not show the rounding of the first.
                let error = if is_linear_step { error.max(floor) } else { error };
                return Ok(Outcome { steps, residual, error });
            }
            Verdict::Diverged => {
                return Err(failure(format!("the correction is not finite after {} steps", steps.len())));
            }
            _ if stalls >= STALLS => {
                return Err(failure(format!(
                    "the residual stays near {residual:.1e}, on the grid {}",
                    system.equations[0].grid.size
                )));
            }
            _ if steps.len() >= plan.most_steps => {
                return Err(failure(format!(
                    "the residual is {residual:.1e} at the limit of steps, on the grid {}",
                    system.equations[0].grid.size
                )));
            }
            _ => {}
        }

        let applications = newton.as_mut().map_or(Ok(0), |newton| {
            let tolerance = criterion.linear_tolerance(error);
            newton.correct(&mut preconditioner, [&diagonal, &defect], &mut delta, tolerance, watcher)
        })?;
        // No point moves by more than half of its value, so x stays positive.
        let change = system.relative_size(&delta, x);
        let factor = relaxation.fraction.min(if system.is_linear() { 1.0 } else { 0.5 / change });
        x.iter_mut().zip(delta.iter()).for_each(|(x, delta)| *x = *x + T::of(factor * delta));
        if !change.is_finite() {
            return Err(failure(format!("the correction is not finite after {} steps", steps.len())));
        }
        // Both δ² and the rounding of Jδ in float64 are then far below the target.
        is_linear_step = T::EXTENDED
            && factor == 1.0
            && CARRY_MARGIN * change * f64::EPSILON.max(change * f64::from(!system.is_linear()))
                < plan.target;
        drift += if system.is_linear() { 0.0 } else { factor * change };
        steps.push(Step { residual, update: factor * team.all_max(max_abs(&delta)), applications });
        watcher.stepped(system, x, &steps, (error.ln() / plan.target.ln()).clamp(0.0, 1.0))?;
    }
}

/// Solves Jδ = −F with PETSc, on the matrix-free spectral Jacobian.
struct Newton<'a, T: Real> {
    solver: Krylov,
    jacobian: Jacobian<'a, T>,
    user_sets_tolerance: bool,
    restart: usize,
    /// Whether the last solve ran out of iterations.
    is_exhausted: bool,
}

impl<'a, T: Real> Newton<'a, T> {
    fn new(system: &'a System<T>, preconditioner: &Preconditioner<'_, T>, restart: usize) -> Result<Self> {
        let total = system.components() * system.grids().map(|grid| grid.size.points()).sum::<usize>();
        // On the slab the method is flexible, because a float32 cycle is not quite linear. Where rows
        // differ by many orders, only the residual that is preconditioned from the left means anything.
        let is_even = system.equations[0].grid.topology == Topology::Slab && !system.is_linear();
        let method = if is_even { (c"fgmres", restart) } else { (c"gmres", restart.max(LONG_RESTART)) };
        let (sizes, jacobian) = ([system.unknowns(), total], Jacobian::new(system));
        let mut solver = Krylov::new(system.team(), sizes, c"", method, true, preconditioner.matrix())?;
        solver.set_limits(1e-5, KRYLOV_ITERATIONS)?;
        solver.read_options()?;
        Ok(Self {
            solver,
            jacobian,
            user_sets_tolerance: has_option(c"-ksp_rtol")?,
            restart: method.1,
            is_exhausted: false,
        })
    }

    /// Takes −F along with a step that is too small for anything but Jδ to count.
    fn follow(&mut self, diagonal: &[f64], delta: &[f64], defect: &mut [f64]) {
        let mut product = Buffer::blank(delta.len());
        self.jacobian.apply(diagonal, delta, &mut product);
        defect.iter_mut().zip(product.iter()).for_each(|(defect, change)| *defect -= change);
    }

    /// Gives the solver more vectors, if it has run out of iterations and there is room.
    fn widen(&mut self, preconditioner: &Preconditioner<'_, T>) -> Result<()> {
        let system = self.jacobian.system;
        let total = system.components() * system.grids().map(|grid| grid.size.points()).sum::<usize>();
        let restart = (KRYLOV_NUMBERS / (2 * total)).min(LONGEST_RESTART);
        if self.is_exhausted && restart > self.restart {
            *self = Self::new(system, preconditioner, restart)?;
        }
        Ok(())
    }

    /// Returns the number of products with the Jacobian.
    fn correct(
        &mut self,
        preconditioner: &mut Preconditioner<'_, T>,
        [diagonal, defect]: [&[f64]; 2],
        delta: &mut [f64],
        tolerance: f64,
        watcher: &impl Watcher,
    ) -> Result<usize> {
        self.widen(preconditioner)?;
        if !self.user_sets_tolerance {
            self.solver.set_relative_tolerance(tolerance)?;
        }
        // PETSc is about to allocate the Krylov vectors.
        release_spare_memory();
        let mut applications = 0;
        let mut operator = |x: &[f64], product: &mut [f64]| {
            applications += 1;
            self.jacobian.apply(diagonal, x, product);
            Ok(())
        };
        let mut precondition = |rhs: &[f64], solution: &mut [f64]| preconditioner.solve(rhs, solution);
        let halt = || watcher.wants_halt();
        let stop = self.solver.solve(defect, delta, Some(&mut operator), &mut precondition, &halt)?;
        self.is_exhausted = applications >= KRYLOV_ITERATIONS;
        self.jacobian.system.team().all_agree(match stop {
            Stop::Failed(reason) => Err(failure(format!("the Krylov solver gave up with {reason}"))),
            Stop::Converged | Stop::Early => Ok(applications),
        })
    }
}
