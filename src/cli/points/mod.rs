//! Lists of points, in the forms that people and programs write them, read one point at a time.
//! The steps are: lines, rows and comments, cells, and then a header or a point.

mod cells;
mod coordinates;
mod header;
mod rows;
mod table;
mod units;

use crate::error::{Error, Result};
use cells::{cells, number};
pub use coordinates::Coordinates;
use rows::{Entry, Line, Rows};
use std::path::Path;
use table::{Naming, Table, has_quoted_label};

/// Of a longer run of comments, only the end is searched for a header.
const MOST_COMMENTS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Point {
    pub place: [f64; 3],
    /// Counted from 1.
    pub line: usize,
}

/// The points of a file. It warns of what may be misread, and a file with no points is an error.
pub struct Points {
    file: String,
    coordinates: Coordinates,
    rows: Rows,
    table: Option<Table>,
    /// Those since the last point or header.
    comments: Vec<String>,
    /// A line of text, which is a title if a header follows. Otherwise it may have named the columns.
    title: Option<Line>,
    lacks_third: bool,
    has_ended: bool,
}

impl Iterator for Points {
    type Item = Result<Point>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = if self.has_ended { None } else { self.next_point().transpose() };
        self.has_ended = !matches!(next, Some(Ok(_)));
        next
    }
}

impl Points {
    /// The path `-` is standard input.
    pub fn open(path: &Path, coordinates: Coordinates) -> Result<Self> {
        let path = if path.as_os_str() == "-" { Path::new("/dev/stdin") } else { path };
        Ok(Self {
            file: path.to_string_lossy().into_owned(),
            coordinates,
            rows: Rows::open(path)?,
            table: None,
            comments: Vec::new(),
            title: None,
            lacks_third: false,
            has_ended: false,
        })
    }

    /// Whether a point so far came without its third coordinate.
    pub fn lacks_third(&self) -> bool {
        self.lacks_third
    }

    /// An error that shows the line of a point, or its coordinates if later lines have been read.
    pub fn refuse(&self, point: Point, message: &str, help: Option<&str>) -> Error {
        let text = point.place.map(|value| format!("{value:?}")).join(",");
        let earlier = Line { number: point.line, text };
        let line = if point.line == self.rows.line.number { &self.rows.line } else { &earlier };
        line.error(&self.file, message, help)
    }

    fn mistake(&self, message: &str, help: Option<&str>) -> Error {
        self.rows.line.error(&self.file, message, help)
    }

    fn next_point(&mut self) -> Result<Option<Point>> {
        while let Some(entry) = self.rows.next_entry()? {
            match entry {
                Entry::Comment(comment) => self.note(comment),
                Entry::Row(row) => {
                    if let Some(place) = self.read_row(&row)? {
                        return Ok(Some(Point { place, line: self.rows.line.number }));
                    }
                }
            }
        }
        self.finish().map(|()| None)
    }

    fn note(&mut self, comment: String) {
        if self.comments.len() == MOST_COMMENTS {
            self.comments.drain(..MOST_COMMENTS / 2);
        }
        self.comments.push(comment);
    }

    /// The point in a row, unless it is empty, a header or a title.
    fn read_row(&mut self, row: &str) -> Result<Option<[f64; 3]>> {
        let cells = cells(row);
        if cells.is_empty()
            || row.trim_start().get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sep="))
        {
            return Ok(None);
        }
        if let Some(columns) = self.coordinates.header(row) {
            let is_set_off = row.starts_with(['\t', ' ', '"']) && !row.contains([',', ';']);
            let columns = columns.map_err(|message| self.mistake(&message, None))?;
            self.begin(Table::new(self.coordinates, columns, Naming::Header { is_set_off }));
            return Ok(None);
        }
        if let Some(units) = self.table.as_mut().and_then(|table| table.units(&cells)) {
            if !units.map_err(|message| self.mistake(&message, None))? {
                log::warn!("{}: line {} is taken for a row of units", self.file, self.rows.line.number);
            }
            return Ok(None);
        }
        let first = &cells[0];
        if self.table.is_none() && !first.is_empty() && !first.starts_with('#') && number(first).is_none() {
            self.title = Some(self.rows.line.clone());
            return Ok(None);
        }
        let is_labelled = cells.len() > self.coordinates.needed && has_quoted_label(row);
        self.heed_comments(cells.len(), is_labelled)?;
        let table = self.table_for(if is_labelled { cells.len() - 1 } else { cells.len() })?;
        let (point, lacks_third) = (table.point(row, &cells), table.columns.of[2].is_none());
        self.lacks_third |= lacks_third;
        point.map(Some).map_err(|(message, help)| self.mistake(&message, help.as_deref()))
    }

    /// Takes the columns from the comments above a row, unless a header has named them.
    fn heed_comments(&mut self, cells: usize, is_labelled: bool) -> Result<()> {
        let comments = std::mem::take(&mut self.comments);
        let naming = self.table.as_ref().map(|table| table.naming);
        if comments.is_empty() || self.title.is_some() || matches!(naming, Some(Naming::Header { .. })) {
            return Ok(());
        }
        let header = |count| self.coordinates.commented_header(&comments, count);
        if let Some(columns) = header(cells).or_else(|| if is_labelled { header(cells - 1) } else { None }) {
            let columns = columns.map_err(|message| self.mistake(&message, None))?;
            self.begin(Table::new(self.coordinates, columns, Naming::Comment));
        } else if let Some(names) = self.coordinates.foreign_names(&comments, cells) {
            let own = self.coordinates.forms();
            let message =
                format!("a comment names the columns `{names}`, but a point of this result is {own}");
            return Err(
                self.mistake(&message, Some(&format!("convert the points to {own}, and name them so")))
            );
        } else if naming.is_none()
            && let Some(order) = self.coordinates.unusual_order(&comments)
        {
            log::warn!(
                "{}: a comment speaks of {}, but is no header for {cells} columns, so they are read as {}",
                self.file,
                order.join(","),
                self.coordinates.names[..cells.min(3)].join(",")
            );
        }
        Ok(())
    }

    /// The table in force, or else one whose columns go by position.
    fn table_for(&mut self, cells: usize) -> Result<&mut Table> {
        if let Some(title) = &self.title {
            let names: Vec<_> = self.coordinates.names.iter().map(|name| format!("`{name}`")).collect();
            let (others, last) =
                (names[..self.coordinates.needed - 1].join(", "), &names[self.coordinates.needed - 1]);
            let message =
                format!("this is neither a point nor a header that names the columns {others} and {last}");
            return Err(title.error(&self.file, &message, Some("begin a comment with #")));
        }
        let columns = self.coordinates.by_position(cells);
        Ok(self.table.get_or_insert_with(|| Table::new(self.coordinates, columns, Naming::Position)))
    }

    fn begin(&mut self, table: Table) {
        self.warn_of_doubt();
        (self.table, self.title) = (Some(table), None);
        self.comments.clear();
    }

    fn warn_of_doubt(&self) {
        if let Some(doubt) = self.table.as_ref().and_then(Table::doubt) {
            log::warn!("{}: {doubt}", self.file);
        }
    }

    fn finish(&self) -> Result<()> {
        if self.rows.is_in_list() {
            return Err(self.mistake("the file ends before its brackets are closed", None));
        }
        self.warn_of_doubt();
        self.table.as_ref().map(drop).ok_or_else(|| Error::input(format!("{} holds no points", self.file)))
    }
}
