//! PETSc's options, which belong to the process.

use super::calls::{FALSE, check};
use super::sys;
use crate::error::Result;
use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether the host program started PETSc. The plain options are then meant for its own solvers.
static IS_SHARED: AtomicBool = AtomicBool::new(false);

pub fn set_shared(is_shared: bool) {
    IS_SHARED.store(is_shared, Ordering::Relaxed);
}

/// The full name of one of our options or prefixes, without a dash.
pub fn qualified(name: &str) -> String {
    let prefix = if IS_SHARED.load(Ordering::Relaxed) { "hyperboloid_" } else { "" };
    format!("{prefix}{}", name.trim_start_matches('-'))
}

pub fn has_option(name: &CStr) -> Result<bool> {
    let name = CString::new(format!("-{}", qualified(&name.to_string_lossy()))).unwrap_or_default();
    let mut found = FALSE;
    // SAFETY: null means the global database and no prefix.
    check(unsafe { sys::PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut found) })?;
    Ok(found != FALSE)
}

pub fn has_option_starting(prefix: &str) -> Result<bool> {
    let (prefix, mut all) = (format!("-{}", qualified(prefix)), null_mut());
    // SAFETY: PETSc allocates a C string, which goes back to its own allocator.
    unsafe {
        check(sys::PetscOptionsGetAll(null_mut(), &mut all))?;
        let found = CStr::from_ptr(all).to_string_lossy().split(' ').any(|word| word.starts_with(&prefix));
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
