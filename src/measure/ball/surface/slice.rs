//! Ω, its gradient and A in float64, on the patches of a ball.

use super::weighted::{Part, Weighted};
use crate::grid::Grid;
use crate::layout::ball::FreeData;
use crate::physics::Fields;
use crate::real::Buffer;
use std::cell::{OnceCell, RefCell};

/// All patches are pushed before any is read.
#[derive(Default)]
pub struct Slice {
    pushed: RefCell<Vec<Part>>,
    weighted: OnceCell<Weighted>,
}

impl Slice {
    /// Takes in the next patch.
    pub fn push(&mut self, grid: &Grid, fields: &Fields<f64>) {
        let kept = [&fields.conformal_factor].into_iter().chain(&fields.gradient).chain(&fields.extrinsic);
        let rounded = kept.map(|field| field.as_ref().map(|field| Buffer::mapped(field, |value| value)));
        self.pushed.get_mut().push(Part::new(grid.clone(), rounded.collect()));
    }

    /// `data` are those whose patches were pushed.
    pub fn weighted(&self, data: &FreeData) -> &Weighted {
        self.weighted.get_or_init(|| Weighted::new(self.pushed.take(), data))
    }
}
