//! From the cells of a row to a point, under the columns that are in force.

use super::cells::number;
use super::coordinates::Coordinates;
use super::header::Columns;
use super::units::{are_units, is_degrees, is_plainly_a_unit};

/// What says which column is which.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// A header. pandas and R indent or quote it when they leave a first column of labels out of it.
    Header {
        is_set_off: bool,
    },
    Comment,
    Position,
}

/// Whether the first cells so far go up in steps of one.
#[derive(Default)]
struct Count {
    rows: usize,
    first: f64,
    is_broken: bool,
}

impl Count {
    fn add(&mut self, cell: &str) {
        let value = if self.is_broken { f64::NAN } else { number(cell).unwrap_or(f64::NAN) };
        if self.rows == 0 {
            self.first = value;
        }
        self.is_broken = value.fract() != 0.0 || value != self.first + self.rows as f64;
        self.rows += 1;
    }

    fn is_from_the_start(&self) -> bool {
        !self.is_broken && (self.first == 0.0 || self.first == 1.0)
    }
}

pub struct Table {
    coordinates: Coordinates,
    pub columns: Columns,
    pub naming: Naming,
    count: Count,
    /// Whether a first column was taken for labels only because it counts.
    has_bare_labels: bool,
    has_units: bool,
}

/// R quotes its row names, and no numbers.
pub fn has_quoted_label(row: &str) -> bool {
    let quoted = row.trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'));
    quoted.is_some_and(|(label, rest)| label.parse::<u64>().is_ok() && !rest.contains('"'))
}

impl Table {
    pub fn new(coordinates: Coordinates, columns: Columns, naming: Naming) -> Self {
        Self {
            coordinates,
            columns,
            naming,
            count: Count::default(),
            has_bare_labels: false,
            has_units: false,
        }
    }

    /// Whether the row is one of units under a header: if so, whether plainly, or why they cannot be dropped.
    pub fn units(&mut self, cells: &[String]) -> Option<Result<bool, String>> {
        if self.naming == Naming::Position || self.count.rows > 0 || self.has_units {
            return None;
        }
        let units = self
            .columns
            .of
            .map(|column| column.and_then(|column| cells.get(column)).map_or("", String::as_str));
        self.has_units = are_units(&units);
        self.has_units.then(|| match units.iter().position(|unit| is_degrees(unit)) {
            Some(axis) => {
                Err(format!("the header gives `{}` in degrees, not radians", self.coordinates.names[axis]))
            }
            None => Ok(units.into_iter().all(is_plainly_a_unit)),
        })
    }

    /// The point in a row, or a message and a help.
    pub fn point(&mut self, row: &str, cells: &[String]) -> Result<[f64; 3], (String, Option<String>)> {
        // Without a header, a quoted label is known for one, and the count is of the cells after it.
        let has_label = self.naming == Naming::Position && cells.len() > self.columns.count;
        self.count.add(if has_label { &cells[1] } else { &cells[0] });
        let is_labelled = cells.len() == self.columns.count + 1 && self.is_label(row, &cells[0]);
        let cells = if is_labelled { &cells[1..] } else { cells };
        if !self.fits(row, cells.len()) {
            let help = format!(
                "give {} on each line; with more columns, name them in a header",
                self.coordinates.forms()
            );
            return Err((
                format!("expected {} columns, found {}", self.columns.count, cells.len()),
                Some(help),
            ));
        }
        let mut point = [0.0; 3];
        for (axis, name) in self.coordinates.names.iter().enumerate() {
            let Some(cell) = self.columns.of[axis].map(|column| &cells[column]) else { continue };
            let value = number(cell).filter(|value| value.is_finite());
            point[axis] = value.ok_or_else(|| (format!("{name} is not a finite number: `{cell}`"), None))?;
        }
        Ok(point)
    }

    /// Whether the first cell of a row that has one too many is its name.
    fn is_label(&mut self, row: &str, first: &str) -> bool {
        let Naming::Header { is_set_off } = self.naming else { return has_quoted_label(row) };
        let is_text = !first.is_empty() && !first.starts_with('#') && number(first).is_none();
        if is_text || has_quoted_label(row) || (is_set_off && first.parse::<u64>().is_ok()) {
            return true;
        }
        self.has_bare_labels |= self.count.rows == 1 && first.parse::<u64>().is_ok();
        self.has_bare_labels && self.count.is_from_the_start()
    }

    /// Further columns may be empty, but then a missing cell must not shift the others.
    fn fits(&self, row: &str, cells: usize) -> bool {
        let Columns { of, count } = self.columns;
        let has_coordinates = of.iter().flatten().all(|&column| column < cells);
        cells == count || (cells < count && has_coordinates && row.matches([',', ';']).count() + 1 == count)
    }

    /// What may have been misread, once all rows are in.
    pub fn doubt(&self) -> Option<String> {
        let Coordinates { names: [first, second, _], needed } = self.coordinates;
        let rows = self.count.rows;
        let counts = (rows > 1 && self.count.is_from_the_start()) || (rows > 2 && !self.count.is_broken);
        if self.naming == Naming::Position && self.columns.count > needed && counts {
            return Some(format!(
                "its first column counts the rows, but has no name and is read as {first}; \
                 if it is a row number, add the header `n,{first},{second}`"
            ));
        }
        (self.has_bare_labels && rows < 3).then(|| {
            "its rows have one cell more than its header, so the first is taken for a row number".into()
        })
    }
}
