//! A PETSc `KSP` whose operator and preconditioner may be closures.

use super::calls::{check, index, raw_communicator};
use super::matrix::Matrix;
use super::vectors::Lender;
use super::{options, sys};
use crate::error::{Error, Result};
use crate::runtime::comm::Comm;
use std::cell::Cell;
use std::ffi::{CStr, CString, c_void};
use std::ptr::{null, null_mut};

/// y = A x, on this rank's part of the vectors.
pub type Action<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<()>;

/// Why a solve ended.
#[derive(Debug, PartialEq)]
pub enum Stop {
    Converged,
    /// The iterations ran out, or the caller called a halt: the solution is the best so far.
    Early,
    /// PETSc's name for the reason.
    Failed(String),
}

/// What the callbacks of one solve need.
struct Calls<'a> {
    len: usize,
    operator: Option<Action<'a>>,
    preconditioner: Action<'a>,
    halt: &'a dyn Fn() -> bool,
    default_test: *mut c_void,
    error: Option<Error>,
}

/// The context that PETSc holds: it points to the `Calls` during a solve, and is null otherwise.
type Context = Cell<*mut c_void>;

/// PETSC_ERR_LIB: an error in code that PETSc called.
const CALLBACK_FAILED: sys::PetscErrorCode = 76;

/// What a method needs besides the vectors of its iterations.
const SPARE_VECTORS: usize = 8;

pub struct Krylov {
    ksp: sys::KSP,
    shell: sys::Mat,
    /// Right-hand side and solution, which borrow the caller's arrays.
    vectors: [sys::Vec; 2],
    default_test: *mut c_void,
    context: Box<Context>,
    len: usize,
    lender: Option<Lender>,
}

impl Krylov {
    /// Collective. Options with `prefix` override the `method`, the restart length and the shell
    /// preconditioner. The operator is a shell if `matrix_free`. PETSc's own preconditioners, and
    /// otherwise the operator too, use `matrix`.
    pub fn new(
        comm: &Comm,
        [len, total]: [usize; 2],
        prefix: &CStr,
        (method, restart): (&CStr, usize),
        matrix_free: bool,
        matrix: Option<&Matrix>,
    ) -> Result<Self> {
        let context = Box::new(Cell::new(null_mut()));
        let prefix = CString::new(options::qualified(&prefix.to_string_lossy())).unwrap_or_default();
        let vectors = SPARE_VECTORS + restart * if method == c"fgmres" { 2 } else { 1 };
        let mut this = Self {
            ksp: null_mut(),
            shell: null_mut(),
            vectors: [null_mut(); 2],
            default_test: null_mut(),
            context,
            len,
            lender: Some(Lender::new(raw_communicator(comm), [len, total], vectors)),
        };
        let (world, local, all) = (raw_communicator(comm), index(len), index(total));
        let context = std::ptr::from_ref::<Context>(&this.context).cast_mut().cast();
        // SAFETY: `this` owns each object as soon as it exists, and the boxed context outlives them.
        // MatShellSetOperation takes any operation as a pointer to a function without arguments.
        unsafe {
            for vector in &mut this.vectors {
                check(sys::VecCreateMPIWithArray(world, 1, local, all, null(), vector))?;
                check(Lender::serve(*vector))?;
            }
            check(sys::MatCreateShell(world, local, local, all, all, context, &mut this.shell))?;
            let multiply = std::mem::transmute::<*const (), unsafe extern "C" fn()>(multiply as *const ());
            check(sys::MatShellSetOperation(this.shell, sys::MATOP_MULT, Some(multiply)))?;
            check(sys::KSPCreate(world, &mut this.ksp))?;
            check(sys::KSPSetOptionsPrefix(
                this.ksp,
                if prefix.is_empty() { null() } else { prefix.as_ptr() },
            ))?;
            let assembled = matrix.map_or(this.shell, |matrix| matrix.raw);
            check(sys::KSPSetOperators(
                this.ksp,
                if matrix_free { this.shell } else { assembled },
                assembled,
            ))?;
            check(sys::KSPSetType(this.ksp, method.as_ptr()))?;
            check(sys::KSPGMRESSetRestart(this.ksp, index(restart)))?;
            let mut pc = null_mut();
            check(sys::KSPGetPC(this.ksp, &mut pc))?;
            check(sys::PCSetType(pc, c"shell".as_ptr()))?;
            check(sys::PCShellSetContext(pc, context))?;
            check(sys::PCShellSetApply(pc, Some(precondition)))?;
            check(sys::PCShellSetName(
                pc,
                if matrix_free { c"finite differences" } else { c"line multigrid" }.as_ptr(),
            ))?;
            check(sys::KSPConvergedDefaultCreate(&mut this.default_test))?;
            check(sys::KSPSetConvergenceTest(this.ksp, Some(test_convergence), context, None))?;
        }
        Ok(this)
    }

    pub fn set_limits(&mut self, relative_tolerance: f64, iterations: usize) -> Result<()> {
        // SAFETY: the solver is alive. Residuals may be as small as 1e-40, so no absolute tolerance.
        check(unsafe { sys::KSPSetTolerances(self.ksp, relative_tolerance, 1e-100, 1e5, index(iterations)) })
    }

    /// Keeps the other limits. The value that asks PETSc for that differs between its releases.
    pub fn set_relative_tolerance(&mut self, tolerance: f64) -> Result<()> {
        let (mut absolute, mut divergence, mut iterations) = (0.0, 0.0, 0);
        // SAFETY: the solver is alive, and null skips an output.
        unsafe {
            check(sys::KSPGetTolerances(
                self.ksp,
                null_mut(),
                &mut absolute,
                &mut divergence,
                &mut iterations,
            ))?;
            check(sys::KSPSetTolerances(self.ksp, tolerance, absolute, divergence, iterations))
        }
    }

    /// Collective: lets the user's options override what has been set.
    pub fn read_options(&mut self) -> Result<()> {
        // SAFETY: the solver is alive.
        check(unsafe { sys::KSPSetFromOptions(self.ksp) })
    }

    /// Collective. `halt` is asked after each iteration, and must answer alike on all ranks.
    pub fn solve<'a>(
        &mut self,
        rhs: &[f64],
        solution: &mut [f64],
        operator: Option<Action<'a>>,
        preconditioner: Action<'a>,
        halt: &'a dyn Fn() -> bool,
    ) -> Result<Stop> {
        assert!(rhs.len() == self.len && solution.len() == self.len);
        let mut calls = Calls {
            len: self.len,
            operator,
            preconditioner,
            halt,
            default_test: self.default_test,
            error: None,
        };
        let ([b, x], mut reason, mut name) = (self.vectors, sys::KSP_CONVERGED_ITERATING, null());
        // SAFETY: the arrays are lent for the solve only; KSPSolve does not write to the right-hand side.
        unsafe {
            // A debugging PETSc reads through any pointer but null, and an empty slice has a dangling one.
            check(sys::VecPlaceArray(b, if self.len == 0 { null() } else { rhs.as_ptr() }))?;
            check(sys::VecPlaceArray(x, if self.len == 0 { null_mut() } else { solution.as_mut_ptr() }))?;
            self.context.set((&raw mut calls).cast());
            let solved = check(Lender::during(&mut self.lender, || sys::KSPSolve(self.ksp, b, x)));
            self.context.set(null_mut());
            let returned = [b, x].map(|vector| check(sys::VecResetArray(vector)));
            calls.error.map_or(solved, Err)?;
            returned.into_iter().collect::<Result<()>>()?;
            check(sys::KSPGetConvergedReason(self.ksp, &mut reason))?;
            check(sys::KSPGetConvergedReasonString(self.ksp, &mut name))?;
            Ok(match reason {
                1.. => Stop::Converged,
                // A breakdown leaves the last iterate, which the outer iteration judges.
                sys::KSP_DIVERGED_ITS | sys::KSP_DIVERGED_BREAKDOWN => Stop::Early,
                _ => Stop::Failed(CStr::from_ptr(name).to_string_lossy().into_owned()),
            })
        }
    }
}

impl Drop for Krylov {
    fn drop(&mut self) {
        // SAFETY: each object is ours or null. The convergence context is one plain allocation.
        unsafe {
            sys::KSPDestroy(&mut self.ksp);
            sys::MatDestroy(&mut self.shell);
            self.vectors.iter_mut().for_each(|vector| _ = sys::VecDestroy(vector));
            if let Some(free) = sys::PetscTrFree {
                free(self.default_test, 0, c"".as_ptr(), c"".as_ptr());
            }
        }
    }
}

/// # Safety
/// `context` must be null or the one that [`Krylov::new`] gave to PETSc.
unsafe fn calls<'a>(context: *mut c_void) -> Option<&'a mut Calls<'a>> {
    // SAFETY: by the contract; callbacks of one solver do not nest.
    unsafe { context.cast::<Context>().as_ref()?.get().cast::<Calls<'a>>().as_mut() }
}

/// # Safety
/// As for [`calls`], with distinct vectors of the solver's layout.
unsafe fn act(context: *mut c_void, is_operator: bool, x: sys::Vec, y: sys::Vec) -> sys::PetscErrorCode {
    // SAFETY: by the contract. A rank with no rows may get null arrays, which make no slice.
    unsafe {
        let Some(calls) = calls(context) else { return CALLBACK_FAILED };
        let (mut input, mut output, len) = (null(), null_mut(), calls.len);
        let action = if is_operator { calls.operator.as_mut() } else { Some(&mut calls.preconditioner) };
        let Some(action) = action else { return CALLBACK_FAILED };
        let outcome = (|| {
            check(sys::VecGetArrayRead(x, &mut input))?;
            check(sys::VecGetArrayWrite(y, &mut output))?;
            let acted = match len {
                0 => action(&[], &mut []),
                _ => action(
                    std::slice::from_raw_parts(input, len),
                    std::slice::from_raw_parts_mut(output, len),
                ),
            };
            check(sys::VecRestoreArrayWrite(y, &mut output))?;
            check(sys::VecRestoreArrayRead(x, &mut input))?;
            acted
        })();
        calls.error = outcome.err();
        if calls.error.is_some() { CALLBACK_FAILED } else { 0 }
    }
}

unsafe extern "C" fn multiply(matrix: sys::Mat, x: sys::Vec, y: sys::Vec) -> sys::PetscErrorCode {
    let mut context: *mut c_void = null_mut();
    // SAFETY: PETSc calls this for our shell only; if the context cannot be had, it stays null.
    unsafe {
        sys::MatShellGetContext(matrix, (&raw mut context).cast());
        act(context, true, x, y)
    }
}

unsafe extern "C" fn precondition(pc: sys::PC, x: sys::Vec, y: sys::Vec) -> sys::PetscErrorCode {
    let mut context: *mut c_void = null_mut();
    // SAFETY: as in `multiply`.
    unsafe {
        sys::PCShellGetContext(pc, (&raw mut context).cast());
        act(context, false, x, y)
    }
}

unsafe extern "C" fn test_convergence(
    ksp: sys::KSP,
    iteration: sys::PetscInt,
    norm: f64,
    reason: *mut sys::KSPConvergedReason,
    context: *mut c_void,
) -> sys::PetscErrorCode {
    // SAFETY: PETSc passes our context and a valid place for the reason.
    unsafe {
        let Some(calls) = calls(context) else { return CALLBACK_FAILED };
        let code = sys::KSPConvergedDefault(ksp, iteration, norm, reason, calls.default_test);
        if code == 0 && *reason == sys::KSP_CONVERGED_ITERATING && iteration > 0 && (calls.halt)() {
            *reason = sys::KSP_DIVERGED_ITS;
        }
        code
    }
}
