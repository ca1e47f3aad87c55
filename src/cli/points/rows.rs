//! From lines to comments and rows. A row is a line, or what the innermost brackets of a list hold.

use crate::error::{Error, Result};
use crate::problem::text::Lines;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::ops::Range;
use std::path::Path;

const FAILED_CELLS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
const OPENING: [char; 3] = ['{', '[', '('];
const CLOSING: [char; 3] = ['}', ']', ')'];

pub enum Entry {
    /// A line that holds only a comment, without its mark.
    Comment(String),
    Row(String),
}

/// A line of the file, to be shown in an error.
#[derive(Clone, Default)]
pub struct Line {
    pub number: usize,
    pub text: String,
}

impl Line {
    pub fn error(&self, file: &str, message: &str, help: Option<&str>) -> Error {
        let whole = AnnotationKind::Primary.span(0..self.text.trim_end().len());
        let snippet = Snippet::source(&self.text).line_start(self.number).path(file).annotation(whole);
        let report = Level::ERROR.no_name().primary_title(message).element(snippet);
        Error::input(Renderer::plain().render(&[report.elements(help.map(|help| Level::HELP.message(help)))]))
    }
}

pub struct Rows {
    lines: Lines,
    /// The line on which the last entry ended.
    pub line: Line,
    /// The part of that line that is in a list and has not been read.
    unread: Option<Range<usize>>,
    list: List,
}

impl Rows {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { lines: Lines::open(path)?, line: Line::default(), unread: None, list: List::default() })
    }

    pub fn is_in_list(&self) -> bool {
        self.list.depth > 0
    }

    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        loop {
            if let Some(row) = self.next_in_list() {
                return Ok(Some(Entry::Row(row)));
            }
            let Some(text) = self.lines.next_line()? else { return Ok(None) };
            text.clone_into(&mut self.line.text);
            self.line.number += 1;
            let (content, comment) = split_comment(text);
            if content.trim().is_empty() {
                if !comment.is_empty() {
                    return Ok(Some(Entry::Comment(comment.to_owned())));
                }
            } else if let Some(start) = if self.list.depth > 0 { Some(0) } else { start_of_list(content) } {
                self.unread = Some(start..content.len());
            } else {
                return Ok(Some(Entry::Row(content.to_owned())));
            }
        }
    }

    fn next_in_list(&mut self) -> Option<String> {
        let unread = self.unread.take()?;
        for (index, character) in self.line.text[unread.clone()].char_indices() {
            if let Some(row) = self.list.take(character) {
                self.unread = Some(unread.start + index + character.len_utf8()..unread.end);
                return Some(row);
            }
        }
        self.list.take('\n')
    }
}

/// A list as Mathematica, JSON, Python, NumPy, MATLAB and Julia print it.
#[derive(Default)]
struct List {
    depth: usize,
    row: String,
}

impl List {
    /// The row that this character ends, if any.
    fn take(&mut self, character: char) -> Option<String> {
        match character {
            _ if OPENING.contains(&character) => self.depth += 1,
            _ if CLOSING.contains(&character) => self.depth = self.depth.saturating_sub(1),
            // A matrix has one pair of brackets. In a nested list, a point may run over several lines.
            ';' | '\n' if self.depth <= 1 => {}
            _ => {
                self.row.push(if character == '\n' { ' ' } else { character });
                return None;
            }
        }
        let row = std::mem::take(&mut self.row);
        row.contains(|character: char| character != ',' && !character.is_whitespace()).then_some(row)
    }
}

/// Where a list opens, perhaps after `points =` or `array`.
fn start_of_list(content: &str) -> Option<usize> {
    let start = content.find(OPENING)?;
    let before = content[..start].trim().trim_end_matches("array").trim_end_matches("np.").trim_end();
    let is_name = |name: &str| name.trim().chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    // R prints `[1,]` before a row of a matrix.
    let is_label =
        content[start + 1..].trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(",]");
    // `[M] [M] [M]` is a row of units.
    let mut groups = content.split(OPENING).skip(1).map(|rest| Some(rest.split_once(CLOSING)?.0));
    let is_unit = |group: Option<&str>| group.is_some_and(|group| !group.contains([',', ';', ' ', '\t']));
    let is_label = is_label || (groups.clone().count() > 1 && groups.all(is_unit));
    ((before.is_empty() || before.strip_suffix('=').is_some_and(is_name)) && !is_label).then_some(start)
}

/// The line up to a comment, and the comment.
fn split_comment(line: &str) -> (&str, &str) {
    let mut quoted = false;
    let start = line.char_indices().find(|&(index, character)| {
        quoted ^= character == '"';
        !quoted && "#%!/`".contains(character) && begins_comment(&line[..index], &line[index..])
    });
    start.map_or((line, ""), |(index, _)| {
        (&line[..index], line[index..].trim_start_matches(['#', '%', '!', '/']))
    })
}

fn begins_comment(before: &str, rest: &str) -> bool {
    if rest.starts_with('#') {
        // #DIV/0! and #N/A are a spreadsheet's failed cells, and must not pass for comments.
        return !FAILED_CELLS.iter().any(|cell| rest.starts_with(cell));
    }
    // The other marks also occur in cells, as in `5 %` and `1/2`. So they need numbers before and words after.
    let follows_numbers = || {
        before.ends_with([' ', '\t'])
            && !before.contains(|letter: char| letter.is_alphabetic() && !"eEdD".contains(letter))
    };
    let has_words = || {
        let words = ["%", "!", "//"].iter().find_map(|mark| rest.strip_prefix(mark));
        words.is_some_and(|words| !words.trim().is_empty() && !words.starts_with([',', ';', '\t']))
    };
    before.trim().is_empty() || (follows_numbers() && has_words())
}
