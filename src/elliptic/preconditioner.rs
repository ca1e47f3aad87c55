//! The finite-difference systems, one for each unknown on each patch, behind the PETSc `KSP`
//! with the options prefix `fd_`. Patches are joined by one multiplicative Schwarz sweep, and within
//! a patch each positive unknown passes its correction on to the later ones, as in Gauss and Seidel's method.

use super::equation::{Coefficients, Coupling, Equation, Linearised};
use super::multigrid::differences::{Differences, WIDTH};
use super::multigrid::sphere;
use super::multigrid::torus::Multigrid;
use super::system::System;
use crate::error::{Error, ErrorKind, Result};
use crate::grid::{Derivatives, Grid};
use crate::real::{Buffer, Real, vectorised};
use crate::runtime::petsc::{Krylov, Matrix, Stop, has_option_starting};
use crate::schema::Method;
use crate::spectral::Topology;

fn is_assembled(iterated: bool) -> Result<bool> {
    Ok(iterated || has_option_starting("-fd_")? || has_option_starting("-pc_")?)
}

/// The entries in a row of the matrix, or 0 if none is assembled.
pub fn matrix_width(method: Method) -> Result<usize> {
    Ok(if is_assembled(method == Method::Richardson)? { WIDTH } else { 0 })
}

pub struct Preconditioner<'a, T: Real> {
    system: &'a System<T>,
    /// Indexed [patch][unknown].
    blocks: Vec<Block<'a>>,
    /// For each block, what later unknowns need of its correction, if anything.
    leads: Vec<Option<Derivatives<f64>>>,
}

/// The couplings through which one unknown's correction enters the residuals of later ones.
fn onward<T: Real>(equation: &Equation<T>, column: usize) -> impl Iterator<Item = Coupling> {
    let leads = equation.unknowns[column].is_positive();
    equation.couplings.iter().copied().filter(move |at| leads && at.column == column && at.row > column)
}

impl<'a, T: Real> Preconditioner<'a, T> {
    /// Collective. By default one multigrid cycle; if `iterated`, a Krylov solve around it.
    pub fn new(system: &'a System<T>, iterated: bool) -> Result<Self> {
        let blocks =
            system.grids().flat_map(|grid| (0..system.components()).map(move |_| Block::new(grid, iterated)));
        let leads = system.equations.iter().flat_map(|equation| {
            (0..system.components()).map(move |column| {
                let wanted: Vec<_> = onward(equation, column).map(|at| (0, at.orders)).collect();
                (!wanted.is_empty()).then(|| Derivatives::new(&equation.grid, &wanted, &[]))
            })
        });
        Ok(Self { system, blocks: blocks.collect::<Result<_>>()?, leads: leads.collect() })
    }

    /// That of the whole system, if it has been assembled and is one block.
    pub fn matrix(&self) -> Option<&Matrix> {
        if let [only] = &self.blocks[..] { only.matrix.as_ref() } else { None }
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

    /// Collective. The sweep runs backwards through the list, from the holes out to scri.
    pub fn solve(&mut self, linearised: &[Linearised], rhs: &[f64], solution: &mut [f64]) -> Result<()> {
        let (system, count) = (self.system, self.system.components());
        if let [only] = &mut self.blocks[..] {
            return only.solve(rhs, solution);
        }
        for (patch, equation) in system.equations.iter().enumerate().rev() {
            let (start, len) = (system.span(patch).start, equation.grid.points());
            let mut own = Buffer::mapped(&rhs[system.span(patch)], |value| value);
            for unknown in 0..count {
                if patch + 1 < system.equations.len() {
                    for (point, value) in system.supplied([patch, unknown], solution, |donor| donor > patch) {
                        own[point - start] += value;
                    }
                }
                let (number, correction) =
                    (patch * count + unknown, &mut solution[system.block(patch, unknown)]);
                self.blocks[number].solve(&own[unknown * len..][..len], correction)?;
                let Some(derivatives) = &mut self.leads[number] else { continue };
                let terms: Vec<_> = onward(equation, unknown)
                    .map(|at| (at, equation.coefficient(at, &linearised[patch])))
                    .collect();
                let mut rows: Vec<&mut [f64]> = own.chunks_mut(len.max(1)).collect();
                derivatives.each_chunk(&[correction], &mut rows, terms.len(), |(): &mut (), chunk, rows| {
                    for (at, a) in &terms {
                        let products = a[chunk.points.clone()].iter().zip(chunk.get((0, at.orders)));
                        vectorised!(_simd => for (sum, (a, partial)) in rows[at.row].iter_mut().zip(products) {
                            *sum += a * partial;
                        });
                    }
                });
            }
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
        let (first, total) = (grid.own.start * grid.size.plane(), grid.size.points());
        let matrix = is_assembled(iterated)?
            .then(|| Matrix::new(&grid.comm, first..first + grid.points(), total, WIDTH))
            .transpose()?;
        let method = if iterated { c"fgmres" } else { c"preonly" };
        let mut solver =
            Krylov::new(&grid.comm, [grid.points(), total], c"fd_", (method, 30), false, matrix.as_ref())?;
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
        if let Some(matrix) = &mut self.matrix {
            let differences = Differences::new(grid);
            matrix.fill(|point, entry| differences.row(coefficients, diagonal, point, entry))?;
        }
        // The old one goes first, so that two never take memory at once.
        self.cycle = None;
        self.cycle = Some(if grid.topology == Topology::Slab {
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
        if self.matrix.is_some() { self.grid.comm.all_agree(outcome) } else { outcome }
    }
}
