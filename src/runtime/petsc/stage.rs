//! The stages of `-log_view`.

use super::calls::check;
use super::sys;
use crate::error::Result;
use std::ffi::CString;
use std::sync::{Mutex, MutexGuard, PoisonError};

type Registered = Vec<(&'static str, sys::PetscLogStage)>;

/// The stages that PETSc knows. It forgets them when it ends.
pub fn registered() -> MutexGuard<'static, Registered> {
    static STAGES: Mutex<Registered> = Mutex::new(Vec::new());
    STAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It lasts as long as this value.
pub struct Stage(());

impl Stage {
    pub fn enter(name: &'static str) -> Result<Self> {
        let mut stages = registered();
        let known = stages.iter().find(|(known, _)| *known == name).map(|&(_, stage)| stage);
        let mut stage = known.unwrap_or(0);
        if known.is_none() {
            let label = CString::new(name).unwrap_or_default();
            // SAFETY: PETSc copies the name.
            check(unsafe { sys::PetscLogStageRegister(label.as_ptr(), &mut stage) })?;
            stages.push((name, stage));
        }
        // SAFETY: the stage is registered.
        check(unsafe { sys::PetscLogStagePush(stage) }).map(|()| Self(()))
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        // SAFETY: this value stands for one push.
        unsafe { sys::PetscLogStagePop() };
    }
}
