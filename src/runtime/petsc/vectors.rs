//! Lends a solver's work vectors the memory of fields, which is on huge pages and serves again afterwards.

use super::calls::index;
use super::sys;
use crate::real::Buffer;
use mpi::ffi::MPI_Comm;
use std::cell::RefCell;
use std::ptr::null;

thread_local! {
    /// That of the solve under way. PETSc gives the duplication of a vector no context.
    static LENDER: RefCell<Option<Lender>> = const { RefCell::new(None) };
}

/// It must outlive the solver.
pub struct Lender {
    world: MPI_Comm,
    /// On this rank, and on all.
    lens: [usize; 2],
    /// Past this many PETSc has its own memory, since a monitor may make and drop a vector at each iteration.
    most: usize,
    lent: Vec<Buffer<f64>>,
}

impl Lender {
    pub fn new(world: MPI_Comm, lens: [usize; 2], most: usize) -> Self {
        Self { world, lens, most, lent: Vec::new() }
    }

    /// # Safety
    /// `vector` is alive and has this layout, and is duplicated only [`Self::during`] a solve.
    pub unsafe fn serve(vector: sys::Vec) -> sys::PetscErrorCode {
        // SAFETY: VecSetOperation takes any operation as a pointer to a function without arguments.
        unsafe {
            let duplicate = std::mem::transmute::<*const (), unsafe extern "C" fn()>(duplicate as *const ());
            sys::VecSetOperation(vector, sys::VECOP_DUPLICATE, Some(duplicate))
        }
    }

    /// A solve within a solve has its own lender.
    pub fn during<R>(own: &mut Option<Self>, solve: impl FnOnce() -> R) -> R {
        let outer = LENDER.replace(own.take());
        let outcome = solve();
        *own = LENDER.replace(outer);
        outcome
    }
}

unsafe extern "C" fn duplicate(_: sys::Vec, copy: *mut sys::Vec) -> sys::PetscErrorCode {
    LENDER.with_borrow_mut(|lender| {
        let Lender { world, lens, most, lent } =
            lender.as_mut().expect("vectors are duplicated during a solve");
        let [len, total] = lens.map(index);
        if lent.len() == *most {
            // SAFETY: PETSc passes a valid place.
            return unsafe { sys::VecCreateMPI(*world, len, total, copy) };
        }
        let mut values = Buffer::<f64>::zeros(lens[0]);
        let start = if values.is_empty() { null() } else { values.as_mut_ptr().cast_const() };
        lent.push(values);
        // SAFETY: as above, and the values stay where they are until the solver has gone.
        unsafe { sys::VecCreateMPIWithArray(*world, 1, len, total, start, copy) }
    })
}
