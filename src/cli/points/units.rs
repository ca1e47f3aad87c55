//! The row of units that spreadsheets and instruments put under a header.

use super::cells::number;

const BRACKETS: [char; 5] = ['(', ')', '[', ']', ' '];

/// In lower case, and without what is not a letter.
const USUAL: [&str; 24] = [
    "",
    "rad",
    "radian",
    "radians",
    "m",
    "mm",
    "cm",
    "km",
    "au",
    "pc",
    "kpc",
    "mpc",
    "s",
    "l",
    "msun",
    "msol",
    "gmc",
    "rg",
    "code",
    "codeunits",
    "arb",
    "arbunits",
    "dimensionless",
    "unitless",
];

/// What programs write where a number is missing, and what people write for one.
const NO_UNITS: [&str; 10] =
    ["na", "n/a", "null", "nil", "missing", "indeterminate", "err", "error", "pi", "π"];

pub fn is_degrees(unit: &str) -> bool {
    let unit = unit.trim_start_matches(BRACKETS).to_lowercase();
    unit.starts_with("deg") || unit.starts_with('°')
}

fn is_text(cell: &str) -> bool {
    let is_numeric =
        cell.trim_start_matches(['+', '-', '.']).starts_with(|first: char| first.is_ascii_digit());
    let is_missing = cell.starts_with(['#', '*']) || NO_UNITS.contains(&cell.to_lowercase().as_str());
    number(cell).is_none() && !is_missing && !is_numeric
}

/// Whether a cell can only be meant as a unit.
pub fn is_plainly_a_unit(cell: &str) -> bool {
    let letters: String = cell.to_lowercase().chars().filter(|letter| letter.is_alphabetic()).collect();
    cell.starts_with(['(', '[']) || USUAL.contains(&letters.as_str())
}

/// Whether the cells under the coordinates hold units. 1 is that of a pure number, but beside other
/// text it may be a coordinate.
pub fn are_units(cells: &[&str]) -> bool {
    let is_plain = cells.iter().all(|cell| is_plainly_a_unit(cell) || is_degrees(cell));
    cells.iter().all(|cell| is_text(cell) || (is_plain && *cell == "1"))
        && cells.iter().any(|cell| !["", "1"].contains(cell))
}
