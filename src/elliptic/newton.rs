//! Solves Jδ = E with PETSc, on the matrix-free spectral Jacobian.

use super::convergence::failure;
use super::equation::Linearised;
use super::jacobian::Jacobian;
use super::preconditioner::Preconditioner;
use super::system::System;
use crate::error::Result;
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real};
use crate::runtime::petsc::{Krylov, Stop, has_option};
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

/// One linear system.
pub struct Correction<'a> {
    pub linearised: &'a [Linearised],
    pub defect: &'a [f64],
    /// The solver works on δ over these.
    pub scales: Option<Buffer<f64>>,
    pub tolerance: f64,
}

pub struct Newton<'a, T: Real> {
    solver: Krylov,
    jacobian: Jacobian<'a, T>,
    user_sets_tolerance: bool,
    restart: usize,
    /// Whether the last solve ran out of iterations.
    pub is_exhausted: bool,
}

fn multiply(values: &mut [f64], factors: Option<&Buffer<f64>>, power: i32) {
    let Some(factors) = factors else { return };
    share_pieces(values, |points, piece| {
        let pairs = piece.iter_mut().zip(&factors[points]);
        match power {
            1 => pairs.for_each(|(value, factor)| *value *= factor),
            _ => pairs.for_each(|(value, factor)| *value /= factor),
        }
    });
}

impl<'a, T: Real> Newton<'a, T> {
    pub fn new(system: &'a System<T>, preconditioner: &Preconditioner<'_, T>) -> Result<Self> {
        Self::restarting(system, preconditioner, RESTART)
    }

    fn restarting(
        system: &'a System<T>,
        preconditioner: &Preconditioner<'_, T>,
        restart: usize,
    ) -> Result<Self> {
        // On the slab the method is flexible, because a float32 cycle is not quite linear. Where rows
        // differ by many orders, only the residual that is preconditioned from the left means anything.
        let is_even = matches!(&system.equations[..], [only] if only.grid.topology == Topology::Slab)
            && matches!(system.unknowns(), [only] if only.is_positive());
        let method = if is_even { (c"fgmres", restart) } else { (c"gmres", restart.max(LONG_RESTART)) };
        let (sizes, jacobian) = ([system.entries(), system.all_entries()], Jacobian::new(system));
        let mut solver = Krylov::new(system.comm(), sizes, c"", method, true, preconditioner.matrix())?;
        solver.set_limits(1e-5, KRYLOV_ITERATIONS)?;
        solver.read_options()?;
        let user_sets_tolerance = has_option(c"-ksp_rtol")?;
        Ok(Self { solver, jacobian, user_sets_tolerance, restart: method.1, is_exhausted: false })
    }

    /// Takes E along with a step that is too small for anything but Jδ to count.
    pub fn follow(&mut self, linearised: &[Linearised], delta: &[f64], defect: &mut [f64]) {
        let mut product = Buffer::blank(delta.len());
        self.jacobian.apply(linearised, delta, &mut product);
        share_pieces(defect, |points, piece| {
            piece.iter_mut().zip(&product[points]).for_each(|(defect, change)| *defect -= change);
        });
    }

    /// Gives the solver more vectors, if it has run out of iterations and there is room.
    fn widen(&mut self, preconditioner: &Preconditioner<'_, T>) -> Result<()> {
        let system = self.jacobian.system;
        let restart = (KRYLOV_NUMBERS / (2 * system.all_entries())).min(LONGEST_RESTART);
        if self.is_exhausted && restart > self.restart {
            *self = Self::restarting(system, preconditioner, restart)?;
        }
        Ok(())
    }

    /// Collective: improves δ, and returns the number of products with the Jacobian.
    pub fn correct(
        &mut self,
        preconditioner: &mut Preconditioner<'_, T>,
        Correction { linearised, defect, scales, tolerance }: Correction<'_>,
        delta: &mut [f64],
        wants_halt: &dyn Fn() -> bool,
    ) -> Result<usize> {
        self.widen(preconditioner)?;
        if !self.user_sets_tolerance {
            self.solver.set_relative_tolerance(tolerance)?;
        }
        let (mut applications, scales) = (0, scales.as_ref());
        let mut operator = |x: &[f64], product: &mut [f64]| {
            applications += 1;
            let scaled = scales.map(|_| {
                let mut scaled = Buffer::mapped(x, |value| value);
                multiply(&mut scaled, scales, 1);
                scaled
            });
            self.jacobian.apply(linearised, scaled.as_deref().unwrap_or(x), product);
            Ok(())
        };
        let mut precondition = |rhs: &[f64], solution: &mut [f64]| {
            preconditioner.solve(linearised, rhs, solution).map(|()| multiply(solution, scales, -1))
        };
        multiply(delta, scales, -1);
        let stop = self.solver.solve(defect, delta, Some(&mut operator), &mut precondition, wants_halt)?;
        multiply(delta, scales, 1);
        self.is_exhausted = applications >= KRYLOV_ITERATIONS;
        self.jacobian.system.comm().all_agree(match stop {
            Stop::Failed(reason) => Err(failure(format!("the Krylov solver gave up with {reason}"))),
            Stop::Converged | Stop::Early => Ok(applications),
        })
    }
}
