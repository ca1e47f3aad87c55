//! Which column holds which coordinate, from a header or from the comments above the points.

use super::cells::cells;
use super::coordinates::Coordinates;
use super::units::is_degrees;

/// What people call the axes of any system of coordinates.
const AXES: [&str; 24] = [
    "x",
    "y",
    "z",
    "u",
    "v",
    "w",
    "r",
    "radius",
    "rho",
    "ρ",
    "theta",
    "th",
    "θ",
    "ϑ",
    "phi",
    "ph",
    "φ",
    "ϕ",
    "cos",
    "mu",
    "lat",
    "latitude",
    "lon",
    "longitude",
];

/// Which cell of a row holds each coordinate, and how many cells there are.
#[derive(Clone, Copy)]
pub struct Columns {
    pub of: [Option<usize>; 3],
    pub count: usize,
}

/// Columns if the text is a header, and what is wrong if it is a bad one.
type Header = Option<Result<Columns, String>>;

impl Coordinates {
    fn axis_named(&self, word: &str) -> Option<usize> {
        self.names.iter().position(|name| word.eq_ignore_ascii_case(name))
    }

    pub(super) fn by_position(&self, cells: usize) -> Columns {
        let count = cells.clamp(self.needed, 3);
        Columns { of: [0, 1, 2].map(|axis| (axis < count).then_some(axis)), count }
    }

    /// The columns that a row names.
    pub(super) fn header(&self, row: &str) -> Header {
        let holds = |name: &&str| row.contains(name) || row.contains(&name.to_uppercase());
        if !self.names[..self.needed].iter().all(holds) {
            return None;
        }
        match self.named(&cells(&without_units(row))) {
            Some(Ok(columns)) => Some(self.refuse_degrees(row).map(|()| columns)),
            // Beside `u`, a column `u (deg)` is another one.
            other => self.named(&cells(row)).or(other),
        }
    }

    /// The columns that comments name, for rows of `count` cells.
    pub(super) fn commented_header(&self, comments: &[String], count: usize) -> Header {
        let listed =
            |comment: &String| self.listed(&without_units(comment), count).or(self.listed(comment, count));
        let columns = self.numbered(comments, count).or_else(|| comments.iter().rev().find_map(listed))?;
        Some(comments.iter().try_for_each(|comment| self.refuse_degrees(comment)).map(|()| columns))
    }

    /// The coordinates in the order in which comments first speak of them, if that is not the usual one.
    pub(super) fn unusual_order(&self, comments: &[String]) -> Option<Vec<&'static str>> {
        let words = comments.iter().flat_map(|comment| comment.split(|letter: char| !letter.is_alphabetic()));
        let mut order = Vec::new();
        for name in words.filter_map(|word| Some(self.names[self.axis_named(word)?])) {
            if !order.contains(&name) {
                order.push(name);
            }
        }
        (order.len() > 1 && !self.names.starts_with(&order)).then_some(order)
    }

    /// The names that comments give to `count` columns, if those are coordinates of another system.
    pub(super) fn foreign_names(&self, comments: &[String], count: usize) -> Option<String> {
        let numbered =
            comments.iter().flat_map(|comment| numbered_names(comment)).map(|(_, name)| name.to_owned());
        let listed =
            comments.iter().filter_map(|comment| Some(last_names(&without_units(comment), count)?.1));
        listed.chain([numbered.collect()]).find_map(|names: Vec<String>| {
            // As in `r/M` and `theta_deg`.
            let stems =
                names.iter().filter_map(|name| name.split(|letter: char| !letter.is_alphabetic()).next());
            let axes: Vec<&str> = stems.filter(|stem| AXES.contains(&&*stem.to_lowercase())).collect();
            let lacks_own = |own: &&str| !axes.iter().any(|axis| axis.eq_ignore_ascii_case(own));
            let is_foreign = self.names[..self.needed].iter().any(lacks_own);
            (axes.len() >= count.clamp(2, 3) && is_foreign).then(|| names.join(" "))
        })
    }

    fn named(&self, cells: &[String]) -> Header {
        let places = |axis| (0..cells.len()).filter(move |&cell| self.axis_named(&cells[cell]) == Some(axis));
        let of = [0, 1, 2].map(|axis| places(axis).next());
        of[..self.needed].iter().all(Option::is_some).then(|| {
            match (0..3).find(|&axis| places(axis).count() > 1) {
                Some(axis) => Err(format!("the header names `{}` twice", self.names[axis])),
                None => Ok(Columns { of, count: cells.len() }),
            }
        })
    }

    /// `# v u`, as NumPy and gnuplot have it, perhaps after a word such as "columns".
    fn listed(&self, comment: &str, count: usize) -> Option<Columns> {
        let (words, names) = last_names(comment, count)?;
        let is_name = |cell: &String| self.axis_named(cell).is_some();
        let stands_out = words.is_empty() || (names.iter().all(is_name) && !words.iter().any(is_name));
        if stands_out { self.named(&names)?.ok() } else { None }
    }

    /// `# 1:v 2:u`, or `# [1] = v` with a line for each column. The numbers may begin at 0.
    fn numbered(&self, comments: &[String], count: usize) -> Option<Columns> {
        let pairs: Vec<(usize, &str)> = comments.iter().flat_map(|comment| numbered_names(comment)).collect();
        let first = if pairs.iter().all(|&(number, _)| number > 0) { 1 } else { 0 };
        let mut of = [None; 3];
        for (number, axis) in
            pairs.iter().filter_map(|&(number, name)| Some((number, self.axis_named(name)?)))
        {
            let column = number - first;
            if column >= count || (0..3).any(|other| other != axis && of[other] == Some(column)) {
                return None;
            }
            of[axis] = Some(column);
        }
        let reaches_last_column = pairs.iter().any(|&(number, _)| number - first >= count - 1);
        (reaches_last_column && of[..self.needed].iter().all(Option::is_some))
            .then_some(Columns { of, count })
    }

    /// Units are dropped, which would be wrong for this one.
    fn refuse_degrees(&self, header: &str) -> Result<(), String> {
        let in_degrees = header.match_indices(['(', '[']).find_map(|(start, _)| {
            let name = header[..start].trim_end().rsplit(|letter| !is_in_word(letter)).next()?;
            if is_degrees(header[start + 1..].trim_start()) { self.axis_named(name) } else { None }
        });
        in_degrees.map_or(Ok(()), |axis| {
            Err(format!("the header gives `{}` in degrees, not radians", self.names[axis]))
        })
    }
}

/// The last `count` cells of a comment that is no prose, after the words before them.
fn last_names(comment: &str, count: usize) -> Option<(Vec<String>, Vec<String>)> {
    let mut words =
        cells(comment.rsplit([':', '=']).next()?.trim().trim_matches(['(', ')', '[', ']', '{', '}']));
    if let Some(first) = words.first_mut() {
        *first = first.rsplit([' ', '(']).next().unwrap_or_default().to_owned();
    }
    if words.iter().any(|word| ["and", "or", "of", "vs", "&"].contains(&word.as_str())) {
        return None;
    }
    let names = words.split_off(words.len().checked_sub(count)?);
    Some((words, names))
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Without the brackets that follow a name, as in `u (rad)` and `v[1]`.
fn without_units(header: &str) -> String {
    let (mut kept, mut rest) = (String::new(), header);
    while let Some(start) = rest.find(['(', '[']) {
        let closing = if rest[start..].starts_with('(') { ')' } else { ']' };
        let Some(end) = rest[start..].find(closing).map(|length| start + length + 1) else { break };
        let name = rest[..start].trim_end_matches(' ');
        kept += if name.ends_with(is_in_word) { name } else { &rest[..end] };
        rest = &rest[end..];
    }
    kept + rest
}

/// Each word of a comment, with the marks between it and the next.
fn words_and_marks(comment: &str) -> Vec<(&str, &str)> {
    let (mut found, mut rest) = (Vec::new(), comment.trim_start_matches(|letter| !is_in_word(letter)));
    while !rest.is_empty() {
        let (word, after) = rest.split_at(rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()));
        let (marks, next) = after.split_at(after.find(is_in_word).unwrap_or(after.len()));
        found.push((word, marks.trim()));
        rest = next;
    }
    found
}

/// The names in a comment that follow a column's number: `1:v`, `[1] = v`, `(1) v`, `col1: v`, `1. v`.
fn numbered_names(comment: &str) -> Vec<(usize, &str)> {
    let number =
        |word: &str| word.to_lowercase().trim_start_matches("column").trim_start_matches("col").parse().ok();
    let words = words_and_marks(comment);
    let is_numeral = |word: Option<&(&str, &str)>| word.is_some_and(|word| number(word.0).is_some());
    if !is_numeral(words.first()) && is_numeral(words.last()) && comment.trim_end().ends_with([']', ')']) {
        // In `v [1] u [2]` the numbers follow their names.
        return Vec::new();
    }
    // Without a mark, `2 u values` could be prose.
    let is_entry = words_and_marks(&without_units(comment)).len() == 2;
    let numbered = words.windows(2).enumerate().filter_map(|(index, pair)| {
        let [(numeral, marks), (name, _)] = *pair else { return None };
        let is_marked = marks.starts_with([':', '=', ']', ')']) && !marks.contains([',', ';']);
        let opens_line = index == 0 && (is_entry || [".", "-"].contains(&marks));
        ((is_marked || opens_line) && name.starts_with(char::is_alphabetic))
            .then_some((number(numeral)?, name))
    });
    numbered.collect()
}
