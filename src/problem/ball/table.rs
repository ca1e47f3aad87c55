//! A table of numbers, vectors and words. Its numbers are definitions, with names such as `hole1.mass`.

use crate::error::{Error, Result};
use crate::problem::definitions::{Definition, Definitions};
use crate::problem::entries::{Entry, literal};
use crate::problem::keys::Domain;
use crate::problem::report::{Place, suggest};
use crate::real::Dd;
use std::collections::HashMap;
use toml::de::DeValue;

pub const GRID_KEYS: [&str; 3] = ["nu", "nv", "nw"];
pub const DOMAIN_KEYS: [&str; 2] = ["shape", "radius"];
pub const HOLE_KEYS: [&str; 13] = [
    "center",
    "radius",
    "mass",
    "boundary",
    "C",
    "spin",
    "momentum",
    "kind",
    "chi",
    "velocity",
    "rotation",
    "bare_mass",
    "puncture_mass",
];
pub const ORBIT_KEYS: [&str; 8] = [
    "separation",
    "inspiral",
    "angular_velocity",
    "radial_velocity",
    "tangential_momentum",
    "radial_momentum",
    "energy",
    "angular_momentum",
];
pub const WAVE_KEYS: [&str; 4] = ["mode", "strain", "strain_imaginary", "direction"];

pub type Numbers = HashMap<String, Dd>;

/// The table in which a key belongs.
pub fn home(domain: Domain, key: &str) -> Option<&'static str> {
    let homes = [
        ("[data]", key == "equations" || domain.keys().any(|known| known == domain.canonical(key))),
        ("[grid]", GRID_KEYS.contains(&key)),
        ("[domain]", DOMAIN_KEYS.contains(&key)),
        ("[[hole]]", HOLE_KEYS.contains(&key)),
        ("[layer]", key == "profile"),
        ("[orbit]", ORBIT_KEYS.contains(&key)),
        ("[[wave]]", WAVE_KEYS.contains(&key)),
    ];
    homes.into_iter().find_map(|(table, belongs)| belongs.then_some(table))
}

pub fn unknown_key(domain: Domain, table: &str, known: &[&str], (name, key, ..): &Entry<'_>) -> Error {
    let help = match home(domain, name) {
        Some(home) => format!("`{name}` belongs under {home}"),
        None => suggest(name, known.iter().copied(), &format!("the keys are {}", known.join(", "))),
    };
    key.error(format!("unknown key `{name}` in {table}"), Some(&help))
}

/// Which of some words a value is.
pub fn choice<T: Copy>((name, _, value, place): &Entry<'_>, words: &[(&str, T)]) -> Result<T> {
    choose(name, value.as_str().unwrap_or_default(), place, words)
}

pub fn choose<T: Copy>(name: &str, typed: &str, place: &Place, words: &[(&str, T)]) -> Result<T> {
    let typed = typed.trim().to_lowercase();
    words.iter().find(|(word, _)| *word == typed).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let all: Vec<String> = words.iter().map(|(word, _)| format!("\"{word}\"")).collect();
        let help = suggest(&typed, words.iter().map(|&(word, _)| word), "");
        place.error(
            format!("`{name}` must be one of {}", all.join(", ")),
            Some(&*help).filter(|help| !help.is_empty()),
        )
    })
}

pub fn number(name: &str, value: &DeValue<'_>, place: &Place) -> Result<Definition> {
    let text = literal(value)
        .ok_or_else(|| place.error(format!("`{name}` must be a number, or an expression in quotes"), None))?;
    Definition::formula(name, &text, place.of(&text))
}

/// Where a table and its keys are, before its numbers are known.
#[derive(Clone, Debug)]
pub struct Outline {
    /// As in `hole 1`. Without the space, it is the stem of the names of its numbers.
    title: String,
    header: Place,
    places: Vec<(String, Place)>,
}

impl Outline {
    pub fn new(title: String, header: Place, entries: &[Entry<'_>]) -> Self {
        Self {
            title,
            header,
            places: entries.iter().map(|entry| (entry.0.to_owned(), entry.3.clone())).collect(),
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.places.iter().any(|(known, _)| known == key)
    }

    /// That of a key, or of the header if the table lacks that key.
    pub fn place(&self, key: &str) -> &Place {
        self.places.iter().find(|(known, _)| known == key).map_or(&self.header, |(_, place)| place)
    }

    pub fn error(&self, key: &str, message: &str, help: &str) -> Error {
        self.place(key)
            .error(format!("{}: {message}", self.title), Some(help).filter(|help| !help.is_empty()))
    }

    /// Refuses the first of some keys that is given.
    pub fn refuse(&self, keys: &[&str], reason: &str, help: &str) -> Result<()> {
        let given = keys.iter().find(|key| self.has(key));
        given.map_or(Ok(()), |key| Err(self.error(key, &format!("`{key}` {reason}"), help)))
    }

    pub fn name(&self, key: &str) -> String {
        format!("{}.{key}", self.title.replace(' ', ""))
    }

    pub fn number(&self, numbers: &Numbers, key: &str) -> Option<Dd> {
        numbers.get(&self.name(key)).copied()
    }

    pub fn positive(&self, numbers: &Numbers, key: &str) -> Result<Option<Dd>> {
        match self.number(numbers, key) {
            Some(value) if value.hi <= 0.0 => {
                Err(self.error(key, &format!("`{key}` must be positive, not {}", value.hi), ""))
            }
            other => Ok(other),
        }
    }

    pub fn vector(&self, numbers: &Numbers, key: &str) -> [Dd; 3] {
        ["x", "y", "z"].map(|axis| self.number(numbers, &format!("{key}.{axis}")).unwrap_or_default())
    }

    pub fn add_vector(
        &self,
        file: &Place,
        &(key, _, value, _): &Entry<'_>,
        definitions: &mut Definitions,
    ) -> Result<()> {
        let items = value.as_array().filter(|items| items.len() == 3).ok_or_else(|| {
            self.error(
                key,
                &format!("`{key}` must have three components"),
                &format!("write {key} = [x, y, z]"),
            )
        })?;
        items.iter().zip(["x", "y", "z"]).try_for_each(|(item, axis)| {
            let name = self.name(&format!("{key}.{axis}"));
            definitions.add_number(number(&name, item.get_ref(), &file.at(item.span()))?)
        })
    }
}
