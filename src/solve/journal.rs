//! What a run tells its user as it goes, and the time of each phase.

use crate::error::Result;
use crate::runtime::Comm;
use crate::runtime::petsc::Stage;
use indicatif::{ProgressBar, ProgressStyle};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::Instant;

const BAR_STEPS: u64 = 100;

/// Speaks on rank 0 only.
pub struct Journal {
    is_root: bool,
    began: Instant,
    bar: ProgressBar,
    seconds: RefCell<BTreeMap<String, f64>>,
    is_in_phase: Cell<bool>,
    warnings: RefCell<Vec<String>>,
}

/// Counts its own lifetime towards a phase, which is also a stage of PETSc's `-log_view`.
/// One within another counts nothing.
pub struct Phase<'j> {
    journal: &'j Journal,
    name: &'static str,
    began: Instant,
    stage: Option<Stage>,
}

impl Drop for Phase<'_> {
    fn drop(&mut self) {
        if self.stage.is_none() {
            return;
        }
        self.journal.is_in_phase.set(false);
        *self.journal.seconds.borrow_mut().entry(self.name.into()).or_default() +=
            self.began.elapsed().as_secs_f64();
    }
}

impl Journal {
    /// The bar shows only if standard error is a terminal.
    pub fn new(comm: &Comm, with_bar: bool) -> Self {
        let bar =
            if with_bar && comm.is_root() { ProgressBar::new(BAR_STEPS) } else { ProgressBar::hidden() };
        bar.set_style(
            ProgressStyle::with_template("{msg:12} [{bar:40}] {elapsed}")
                .expect("a valid template")
                .progress_chars("=> "),
        );
        Self {
            is_root: comm.is_root(),
            began: Instant::now(),
            bar,
            seconds: RefCell::default(),
            is_in_phase: Cell::new(false),
            warnings: RefCell::default(),
        }
    }

    pub fn phase(&self, name: &'static str) -> Result<Phase<'_>> {
        let stage = (!self.is_in_phase.get()).then(|| Stage::enter(name)).transpose()?;
        if !self.is_in_phase.replace(true) {
            self.bar.set_message(name);
        }
        Ok(Phase { journal: self, name, began: Instant::now(), stage })
    }

    pub fn show_progress(&self, fraction: f64) {
        self.bar.set_position((fraction * BAR_STEPS as f64) as u64);
    }

    pub fn note(&self, message: std::fmt::Arguments<'_>) {
        if self.is_root {
            self.bar.suspend(|| log::info!("{message}"));
        }
    }

    pub fn warn(&self, message: String) {
        if self.is_root {
            self.bar.suspend(|| log::warn!("{message}"));
        }
        self.warnings.borrow_mut().push(message);
    }

    /// Keeps warnings that were logged elsewhere, for the summary.
    pub fn keep(&self, warnings: &[String]) {
        self.warnings.borrow_mut().extend_from_slice(warnings);
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().clone()
    }

    /// Collective: the slowest rank's time in each phase that has ended, and in all.
    pub fn seconds(&self, comm: &Comm) -> BTreeMap<String, f64> {
        self.bar.finish_and_clear();
        let mut seconds = self.seconds.borrow().clone();
        seconds.insert("total".into(), self.began.elapsed().as_secs_f64());
        seconds.values_mut().for_each(|value| *value = (comm.all_max(*value) * 1e6).round() / 1e6);
        seconds
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
