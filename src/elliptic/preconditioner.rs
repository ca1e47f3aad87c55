//! The finite-difference systems, one for each unknown on each patch, behind the PETSc `KSP`
//! with the options prefix `fd_`. Patches are joined by one multiplicative Schwarz sweep.

use super::equation::{Coefficients, Linearised};
use super::multigrid::sphere;
use super::multigrid::torus::Multigrid;
use super::multigrid::torus::finite_difference::{Differences, WIDTH};
use super::system::System;
use crate::error::{Error, ErrorKind, Result};
use crate::grid::Grid;
use crate::real::{Buffer, Real};
use crate::runtime::petsc::{Krylov, Matrix, Stop, has_option_starting};
use crate::spectral::Topology;

pub struct Preconditioner<'a, T: Real> {
    system: &'a System<T>,
    /// Indexed [patch][unknown].
    blocks: Vec<Block<'a>>,
}

impl<'a, T: Real> Preconditioner<'a, T> {
    /// Collective. By default one multigrid cycle; if `iterated`, a Krylov solve around it.
    pub fn new(system: &'a System<T>, iterated: bool) -> Result<Self> {
        let blocks =
            system.grids().flat_map(|grid| (0..system.components()).map(move |_| Block::new(grid, iterated)));
        Ok(Self { system, blocks: blocks.collect::<Result<_>>()? })
    }

    /// That of the whole system, if it has been assembled and is one block.
    pub fn matrix(&self) -> Option<&Matrix> {
        self.blocks[0].matrix.as_ref().filter(|_| self.blocks.len() == 1)
    }

    pub fn is_assembled(&self) -> bool {
        self.blocks[0].matrix.is_some()
    }

    /// Collective: takes a new x with its Jacobian.
    pub fn update(&mut self, x: &[T], linearised: &[Linearised]) -> Result<()> {
        let system = self.system;
        for (number, block) in self.blocks.iter_mut().enumerate() {
            let (patch, unknown) = (number / system.components(), number % system.components());
            let (x, linearised) = (&x[system.block(patch, unknown)], &linearised[patch]);
            let coefficients = system.equations[patch].own_block(unknown, linearised);
            let diagonal = &linearised.diagonal[unknown * x.len()..][..x.len()];
            match &linearised.images[unknown] {
                Some(image) => block.update(&coefficients, &Buffer::mapped(x, T::lead), image, diagonal)?,
                None => {
                    let (ones, image) =
                        (Buffer::mapped(x, |_| 1.0), Buffer::mapped(diagonal, |d| d.max(0.0)));
                    block.update(&coefficients, &ones, &image, diagonal)?;
                }
            }
        }
        Ok(())
    }

    /// Collective. The sweep ends with patch 0, so that holes come first.
    pub fn solve(&mut self, rhs: &[f64], solution: &mut [f64]) -> Result<()> {
        let system = self.system;
        for (number, block) in self.blocks.iter_mut().enumerate().rev() {
            let (patch, component) = (number / system.components(), number % system.components());
            let span = system.block(patch, component);
            if patch + 1 == system.equations.len() {
                block.solve(&rhs[span.clone()], &mut solution[span])?;
                continue;
            }
            let mut own = Buffer::mapped(&rhs[span.clone()], |value| value);
            let supplied = system.supplied([patch, component], solution, |donor| donor > patch);
            system
                .on_edge(patch, component)
                .zip(supplied)
                .for_each(|(point, value)| own[point - span.start] += value);
            block.solve(&own, &mut solution[span])?;
        }
        Ok(())
    }
}

enum Cycle {
    Slab(Multigrid),
    Sphere(sphere::Multigrid),
}

struct Block<'a> {
    grid: &'a Grid,
    solver: Krylov,
    /// Assembled only if some solver or preconditioner of PETSc's needs the entries.
    matrix: Option<Matrix>,
    cycle: Option<Cycle>,
}

impl<'a> Block<'a> {
    fn new(grid: &'a Grid, iterated: bool) -> Result<Self> {
        let (first, total) = (grid.own.start * grid.size.slab(), grid.size.points());
        let is_assembled = iterated || has_option_starting("-fd_")? || has_option_starting("-pc_")?;
        let matrix = is_assembled
            .then(|| Matrix::new(&grid.team, first..first + grid.points(), total, WIDTH))
            .transpose()?;
        let method = if iterated { c"fgmres" } else { c"preonly" };
        let mut solver =
            Krylov::new(&grid.team, [grid.points(), total], c"fd_", (method, 30), false, matrix.as_ref())?;
        solver.set_limits(1e-3, 200)?;
        solver.read_options()?;
        Ok(Self { grid, solver, matrix, cycle: None })
    }

    /// x is positive, and `image` is Jx.
    fn update(
        &mut self,
        coefficients: &Coefficients<'_>,
        x: &[f64],
        image: &[f64],
        diagonal: &[f64],
    ) -> Result<()> {
        let grid = self.grid;
        let is_slab = grid.topology == Topology::Slab;
        if let Some(matrix) = &mut self.matrix {
            if is_slab {
                let differences = Differences::new(grid);
                matrix.fill(|point, entry| differences.row(grid, coefficients, diagonal, point, entry))?;
            } else {
                let differences = sphere::Differences::new(grid);
                matrix.fill(|point, entry| differences.row(coefficients, diagonal, point, entry))?;
            }
        }
        // The old one goes first, so that two never take memory at once.
        self.cycle = None;
        self.cycle = Some(if is_slab {
            Cycle::Slab(Multigrid::new(grid, coefficients, x, image))
        } else {
            Cycle::Sphere(sphere::Multigrid::new(grid, coefficients, x, image))
        });
        Ok(())
    }

    fn solve(&mut self, rhs: &[f64], solution: &mut [f64]) -> Result<()> {
        let multigrid = self.cycle.as_mut().expect("updated before the first solve");
        let mut cycle = |rhs: &[f64], solution: &mut [f64]| {
            match multigrid {
                Cycle::Slab(multigrid) => multigrid.cycle(rhs, solution),
                Cycle::Sphere(multigrid) => multigrid.cycle(rhs, solution),
            }
            Ok(())
        };
        let outcome = match self.solver.solve(rhs, solution, None, &mut cycle, &|| false)? {
            Stop::Failed(reason) => {
                let message = format!("the finite-difference solver did not converge: {reason}");
                Err(Error::new(ErrorKind::NotConverged, message))
            }
            Stop::Converged | Stop::Early => Ok(()),
        };
        // Under `preonly`, only the ranks whose own factorisation failed are told so.
        if self.matrix.is_some() { self.grid.team.all_agree(outcome) } else { outcome }
    }
}
