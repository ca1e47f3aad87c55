//! The tables `[domain]` and `[[hole]]`. Their numbers are definitions, with names such as `hole1.mass`.

use super::definitions::{Definition, Definitions};
use super::file::{Entry, entries, home, literal};
use super::keys::Domain;
use super::report::{Place, suggest};
use crate::atlas::Boundary;
use crate::error::{Error, Result};
use crate::real::Dd;
use std::collections::HashMap;
use toml::de::DeValue;

pub(super) const DOMAIN_KEYS: [&str; 2] = ["shape", "radius"];
pub(super) const HOLE_KEYS: [&str; 7] = ["center", "radius", "mass", "boundary", "C", "spin", "momentum"];
const VECTORS: [&str; 3] = ["center", "spin", "momentum"];
const RADIUS: &str = "domain.radius";

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Radius(Dd),
    /// Christodoulou's.
    Mass(f64),
}

/// One `[[hole]]`, with the parameters of its Bowen–York term.
#[derive(Clone, Debug)]
pub struct HoleInput {
    pub center: [Dd; 3],
    pub size: Size,
    pub boundary: Boundary,
    /// C, if it is given.
    pub strength: Option<Dd>,
    pub spin: [Dd; 3],
    pub momentum: [Dd; 3],
    outline: Outline,
}

impl HoleInput {
    /// An error that points at one of its keys, or at its header if it lacks that key.
    pub fn error(&self, key: &str, message: &str, help: &str) -> Error {
        self.outline.error(key, message, help)
    }
}

#[derive(Clone, Debug)]
pub struct BallInput {
    pub radius: Dd,
    pub holes: Vec<HoleInput>,
}

/// A hole whose numbers are not known yet.
#[derive(Clone, Debug)]
pub struct Outline {
    /// From 1.
    number: usize,
    boundary: Boundary,
    header: Place,
    places: Vec<(String, Place)>,
}

impl Outline {
    fn error(&self, key: &str, message: &str, help: &str) -> Error {
        let place =
            self.places.iter().find(|(known, _)| known == key).map_or(&self.header, |(_, place)| place);
        place.error(format!("hole {}: {message}", self.number), Some(help).filter(|help| !help.is_empty()))
    }

    fn complete(self, numbers: &HashMap<String, Dd>) -> Result<HoleInput> {
        let number = |key: &str| numbers.get(&format!("hole{}.{key}", self.number)).copied();
        let vector =
            |key: &str| ["x", "y", "z"].map(|axis| number(&format!("{key}.{axis}")).unwrap_or_default());
        let choose = "give `mass` to have the radius found, or `radius` to have the mass measured";
        let (key, value) = match (number("radius"), number("mass")) {
            (Some(_), Some(_)) => return Err(self.error("mass", "it has both `mass` and `radius`", choose)),
            (None, None) => return Err(self.error("", "it has neither `mass` nor `radius`", choose)),
            (Some(radius), None) => ("radius", radius),
            (None, Some(mass)) => ("mass", mass),
        };
        if value.hi <= 0.0 {
            return Err(self.error(key, &format!("`{key}` must be positive, not {}", value.hi), ""));
        }
        let size = if key == "mass" { Size::Mass(value.hi) } else { Size::Radius(value) };
        let ([center, spin, momentum], strength) = (VECTORS.map(vector), number("C"));
        Ok(HoleInput { center, size, boundary: self.boundary, strength, spin, momentum, outline: self })
    }
}

fn unknown_key(domain: Domain, table: &str, known: &[&str], (name, key, ..): &Entry<'_>) -> Error {
    let help = match home(domain, name) {
        Some(home) => format!("`{name}` belongs under {home}"),
        None => suggest(name, known.iter().copied(), &format!("the keys are {}", known.join(", "))),
    };
    key.error(format!("unknown key `{name}` in {table}"), Some(&help))
}

/// Which of some words a value is.
fn choice<T: Copy>((name, _, value, place): &Entry<'_>, words: &[(&str, T)]) -> Result<T> {
    let typed = value.as_str().unwrap_or_default().trim().to_lowercase();
    words.iter().find(|(word, _)| *word == typed).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let all: Vec<String> = words.iter().map(|(word, _)| format!("\"{word}\"")).collect();
        let help = suggest(&typed, words.iter().map(|&(word, _)| word), "");
        place.error(
            format!("`{name}` must be one of {}", all.join(", ")),
            Some(&*help).filter(|help| !help.is_empty()),
        )
    })
}

fn number(name: &str, value: &DeValue<'_>, place: &Place) -> Result<Definition> {
    let text = literal(value)
        .ok_or_else(|| place.error(format!("`{name}` must be a number, or an expression in quotes"), None))?;
    Definition::formula(name, &text, place.of(&text))
}

/// Definitions for the shape that `[domain]` names.
pub(super) fn domain(table: &[Entry<'_>]) -> Result<Definitions> {
    let shape = table.iter().find(|entry| entry.0 == "shape");
    let domain = shape
        .map_or(Ok(Domain::Slab), |entry| choice(entry, &[("slab", Domain::Slab), ("ball", Domain::Ball)]))?;
    let mut definitions = Definitions::new(domain);
    for entry @ (name, key, value, place) in table {
        match *name {
            "shape" => {}
            "radius" if domain == Domain::Ball => definitions.add_number(number(RADIUS, value, place)?)?,
            "radius" => return Err(key.error("a slab has no `radius`", Some("add shape = \"ball\""))),
            _ => return Err(unknown_key(domain, "[domain]", &DOMAIN_KEYS, entry)),
        }
    }
    Ok(definitions)
}

/// Adds the numbers of each `[[hole]]` to the definitions.
pub(super) fn outlines(
    file: &Place,
    (_, key, value, place): &Entry<'_>,
    definitions: &mut Definitions,
) -> Result<Vec<Outline>> {
    let tables: Vec<(&DeValue<'_>, Place)> = match value.as_array() {
        Some(array) => array.iter().map(|item| (item.get_ref(), file.at(item.span()))).collect(),
        None => vec![(value, place.clone())],
    };
    if definitions.domain == Domain::Slab {
        return Err(key.error("a slab has no holes", Some("add shape = \"ball\" under [domain]")));
    }
    if let Some((_, third)) = tables.get(2) {
        return Err(third.error(format!("a ball may have at most two holes, not {}", tables.len()), None));
    }
    let outline = |(index, (table, header)): (usize, (&DeValue<'_>, Place))| {
        let table = table
            .as_table()
            .ok_or_else(|| header.error("a hole is a table", Some("begin each with the line [[hole]]")))?;
        let mut outline =
            Outline { number: index + 1, boundary: Boundary::default(), header, places: Vec::new() };
        entries(file, table).iter().try_for_each(|entry| add_key(file, entry, &mut outline, definitions))?;
        Ok(outline)
    };
    tables.into_iter().enumerate().map(outline).collect()
}

fn add_key(
    file: &Place,
    entry: &Entry<'_>,
    outline: &mut Outline,
    definitions: &mut Definitions,
) -> Result<()> {
    let &(key, _, value, ref place) = entry;
    let name = format!("hole{}.{key}", outline.number);
    outline.places.push((key.to_owned(), place.clone()));
    match key {
        "boundary" => {
            let words =
                [("minimal", Boundary::Minimal), ("horizon", Boundary::Horizon), ("scri", Boundary::Scri)];
            choice(entry, &words).map(|boundary| outline.boundary = boundary)
        }
        _ if VECTORS.contains(&key) => {
            let items = value.as_array().filter(|items| items.len() == 3);
            let items = items.ok_or_else(|| {
                outline.error(
                    key,
                    &format!("`{key}` must have three components"),
                    &format!("write {key} = [x, y, z]"),
                )
            })?;
            items.iter().zip(["x", "y", "z"]).try_for_each(|(item, axis)| {
                definitions.add_number(number(
                    &format!("{name}.{axis}"),
                    item.get_ref(),
                    &file.at(item.span()),
                )?)
            })
        }
        _ if HOLE_KEYS.contains(&key) => definitions.add_number(number(&name, value, place)?),
        _ => Err(unknown_key(Domain::Ball, "[[hole]]", &HOLE_KEYS, entry)),
    }
}

pub(super) fn complete(
    definitions: &Definitions,
    outlines: Vec<Outline>,
    numbers: &HashMap<String, Dd>,
) -> Result<BallInput> {
    let radius = numbers.get(RADIUS).copied().unwrap_or(Dd::new(1.0));
    if !(1e-20..=1e20).contains(&radius.hi) {
        let message = format!("the `radius` of scri must be positive, from 1e-20 to 1e20, not {}", radius.hi);
        return Err(definitions.get(RADIUS).place.error(message, None));
    }
    let holes = outlines.into_iter().map(|outline| outline.complete(numbers)).collect::<Result<_>>()?;
    Ok(BallInput { radius, holes })
}
