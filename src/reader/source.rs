//! One stored field of one patch, or a derivative of it, made ready for interpolation.
//!
//! The rounding errors of a sum are relative to its largest terms. So a field that falls by many
//! orders from a hole, or to zero on scri, is divided by a known function that does the same, and
//! multiplied by it again at each point.

use crate::spectral::{Envelope, Table, sum_tables};
use std::sync::Arc;

/// The known functions at one point.
#[derive(Clone, Copy)]
pub struct Profile {
    /// From the pole of a shell.
    pub distance: f64,
    /// In a slab, the factors of 1 − y² that vanish on scri.
    pub gap: f64,
}

#[derive(Clone)]
pub enum Values {
    Constant(f64),
    Table(Arc<Table>),
}

#[derive(Clone)]
pub struct Source {
    pub values: Values,
    /// Of the rows, if they are series.
    pub envelope: Option<Arc<Envelope>>,
    /// The table is the field times distanceᵖ with this p, over the gap if `has_gap`, plus `offset`.
    pub falloff: i32,
    pub has_gap: bool,
    /// It lifts a derivative that may vanish to the size of its gradient, so that its series is cut
    /// where the rounding errors of that begin.
    pub offset: f64,
}

impl Source {
    pub fn constant(value: f64) -> Self {
        Self { values: Values::Constant(value), envelope: None, falloff: 0, has_gap: false, offset: 0.0 }
    }

    /// What the table is multiplied by.
    pub fn factor(&self, profile: Profile) -> f64 {
        let gap = if self.has_gap { profile.gap } else { 1.0 };
        (0..self.falloff).fold(gap, |factor, _| factor / profile.distance)
    }

    pub fn table(&self) -> Option<&Arc<Table>> {
        match &self.values {
            Values::Constant(_) => None,
            Values::Table(table) => Some(table),
        }
    }

    pub fn bytes(&self) -> usize {
        self.table().map_or(0, |table| table.form.bytes())
    }

    /// The size of the refined table, if so many points repay it.
    pub fn refined_bytes(&self, points: usize) -> Option<usize> {
        let form = self.table()?.form;
        form.repays_refining(points).then(|| form.refined().bytes())
    }

    pub fn refined(self) -> Self {
        let refined = self.table().map(|table| Values::Table(Arc::new(table.refined())));
        Self { values: refined.unwrap_or(self.values), ..self }
    }
}

/// The sums of some sources whose tables have one form.
pub fn sum_group(sources: &[Source], places: &[[f64; 3]]) -> Vec<Vec<f64>> {
    let tables: Vec<&Table> = sources.iter().filter_map(|source| Some(&**source.table()?)).collect();
    let mut sums = sum_tables(&tables, places).into_iter();
    let column = |source: &Source| match source.values {
        Values::Constant(value) => vec![value; places.len()],
        Values::Table(_) => sums.next().unwrap_or_default(),
    };
    sources.iter().map(column).collect()
}
