//! The stored fields that some fields need, and their values at many points.

use super::jet::{Jet, PARTS, part_of};
use super::local::{Local, Setting};
use crate::schema::field::{Column, Field};
use std::cell::RefCell;

/// A stored field, with its derivatives up to an order.
#[derive(Clone, Copy)]
pub struct Input {
    pub field: Field,
    pub order: usize,
}

/// The order of the jets that a column takes.
fn order_of(column: Column) -> usize {
    column.along.iter().chain(&column.again).count()
}

impl Setting {
    /// What some columns need, each once. A dry run of their formulas finds it.
    pub fn inputs(&self, columns: &[Column]) -> Vec<Input> {
        let inputs = RefCell::new(Vec::<Input>::new());
        for &column in columns {
            let order = order_of(column);
            let stored = |field: Field| {
                let inputs = &mut *inputs.borrow_mut();
                match inputs.iter_mut().find(|input| input.field == field) {
                    Some(input) => input.order = input.order.max(order),
                    None => inputs.push(Input { field, order }),
                }
                Jet::<1>::constant(1.0)
            };
            Local::new(self, [0.0; 3], &stored).field(column.field);
        }
        inputs.into_inner()
    }
}

/// For each input, each part of its jet at all points.
pub struct Columns(Vec<Vec<Vec<f64>>>);

fn slot(field: Field) -> usize {
    6 * field.quantity as usize + field.component
}

impl Columns {
    pub fn zeros(inputs: &[Input], len: usize) -> Self {
        let slots = inputs.iter().map(|input| slot(input.field) + 1).max().unwrap_or(0);
        let mut columns = vec![Vec::new(); slots];
        for input in inputs {
            columns[slot(input.field)] = (0..PARTS[input.order]).map(|_| vec![0.0; len]).collect();
        }
        Self(columns)
    }

    pub fn parts(&mut self, field: Field) -> &mut [Vec<f64>] {
        &mut self.0[slot(field)]
    }

    pub fn jet<const N: usize>(&self, field: Field, index: usize) -> Jet<N> {
        let parts = &self.0[slot(field)];
        Jet(std::array::from_fn(|part| parts[part][index]))
    }

    /// The columns whose inputs these are, at their points.
    pub fn derive(&self, setting: &Setting, columns: &[Column], points: &[[f64; 3]]) -> Vec<Vec<f64>> {
        let mut values = vec![Vec::new(); columns.len()];
        self.derive_order::<1>(setting, columns, points, &mut values);
        self.derive_order::<4>(setting, columns, points, &mut values);
        self.derive_order::<10>(setting, columns, points, &mut values);
        values
    }

    /// Those whose jets have N parts. At each point they share their work.
    fn derive_order<const N: usize>(
        &self,
        setting: &Setting,
        columns: &[Column],
        points: &[[f64; 3]],
        values: &mut [Vec<f64>],
    ) {
        let part =
            |column: Column| part_of(&column.along.into_iter().chain(column.again).collect::<Vec<_>>());
        let mut chosen: Vec<(Field, usize, &mut Vec<f64>)> = (columns.iter().zip(values))
            .filter(|(column, _)| PARTS[order_of(**column)] == N)
            .map(|(&column, values)| (column.field, part(column), values))
            .collect();
        if chosen.is_empty() {
            return;
        }
        chosen.iter_mut().for_each(|(.., values)| values.reserve_exact(points.len()));
        for (index, &point) in points.iter().enumerate() {
            let stored = |field| self.jet::<N>(field, index);
            let local = Local::new(setting, point, &stored);
            chosen.iter_mut().for_each(|(field, part, values)| values.push(local.field(*field).0[*part]));
        }
    }
}
