//! PETSc's options, which belong to the process.

use super::calls::{FALSE, check};
use super::sys;
use crate::error::Result;
use std::ffi::CStr;
use std::ptr::{null, null_mut};

pub fn has_option(name: &CStr) -> Result<bool> {
    let mut found = FALSE;
    // SAFETY: null means the global database and no prefix.
    check(unsafe { sys::PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut found) })?;
    Ok(found != FALSE)
}

pub fn has_option_starting(prefix: &str) -> Result<bool> {
    let mut all = null_mut();
    // SAFETY: PETSc allocates a C string, which goes back to its own allocator.
    unsafe {
        check(sys::PetscOptionsGetAll(null_mut(), &mut all))?;
        let found = CStr::from_ptr(all).to_string_lossy().split(' ').any(|word| word.starts_with(prefix));
        if let Some(free) = sys::PetscTrFree {
            check(free(all.cast(), 0, c"".as_ptr(), c"".as_ptr()))?;
        }
        Ok(found)
    }
}

/// The options that nothing has asked for so far.
pub fn unused() -> Result<Vec<String>> {
    let (mut count, mut names, mut values) = (0, null_mut(), null_mut());
    // SAFETY: PETSc lends `count` C strings until they are restored.
    unsafe {
        check(sys::PetscOptionsLeftGet(null_mut(), &mut count, &mut names, &mut values))?;
        let unused = (0..count as usize)
            .map(|i| format!("-{}", CStr::from_ptr(*names.add(i)).to_string_lossy()))
            .collect();
        check(sys::PetscOptionsLeftRestore(null_mut(), &mut count, &mut names, &mut values))?;
        Ok(unused)
    }
}
