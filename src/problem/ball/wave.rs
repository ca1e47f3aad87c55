//! `[[wave]]`: a mode, and its strain as a function of retarded time or of the radius.

use super::table::{Numbers, Outline, WAVE_KEYS, choice, number, unknown_key};
use crate::error::{Error, Result};
use crate::expr::{Graph, Node, Term, mode};
use crate::problem::definitions::{Definitions, RETARDED_TIME};
use crate::problem::entries::{Entry, entries};
use crate::problem::keys::Domain;
use crate::problem::report::Place;
use crate::spectral::Axis;
use toml::de::DeValue;

const DEGREES: std::ops::RangeInclusive<usize> = 2..=8;
const PARTS: [&str; 2] = ["strain", WaveInput::IMAGINARY];
const MODE: &str = "write mode = [l, m], with l from 2 to 8 and m from -l to l";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone, Debug)]
pub struct WaveInput {
    pub l: usize,
    pub m: i32,
    /// That of a shell. Any other wave is given on scri.
    pub direction: Option<Direction>,
    outline: Outline,
}

/// A wave before its numbers are known.
#[derive(Clone)]
pub struct WaveOutline(Outline, Option<Direction>);

/// One table or a list of them. `[define]` has the `own` names.
pub fn read(
    file: &Place,
    (_, key, value, place): &Entry<'_>,
    own: &[&str],
    definitions: &mut Definitions,
) -> Result<Vec<WaveOutline>> {
    if definitions.domain == Domain::Slab {
        return Err(key.error("a slab has no [[wave]]", Some("add shape = \"ball\" under [domain]")));
    }
    if own.contains(&RETARDED_TIME) {
        let message = "`u` is the retarded time of a [[wave]], so it cannot be a name under [define]";
        return Err(key.error(message, Some("choose another name there")));
    }
    let tables: Vec<(&DeValue<'_>, Place)> = match value.as_array() {
        Some(array) => array.iter().map(|item| (item.get_ref(), file.at(item.span()))).collect(),
        None => vec![(value, place.clone())],
    };
    let wave = |(number, (table, header)): (usize, (&DeValue<'_>, Place))| {
        let not_a_table = || header.error("a wave is a table", Some("begin each with the line [[wave]]"));
        let entries = entries(file, table.as_table().ok_or_else(not_a_table)?);
        WaveOutline::read(
            file,
            Outline::new(format!("wave {number}"), header, &entries),
            &entries,
            definitions,
        )
    };
    (1..).zip(tables).map(wave).collect()
}

pub(super) fn complete(
    outlines: Vec<WaveOutline>,
    definitions: &Definitions,
    numbers: &Numbers,
) -> Result<Vec<WaveInput>> {
    if !outlines.is_empty() {
        let graph = Graph::default();
        let terms = definitions.build(&graph, |_| graph.number(0.0));
        let mut data = Domain::Ball.keys().map(|key| (key, definitions.get(key)));
        if let Some((key, given)) = data.find(|(_, given)| terms[&*given.name].axes()[Axis::U as usize]) {
            let message =
                format!("`{key}` depends on `u`, the retarded time, which only a wave's strain may");
            return Err(given
                .place
                .error(message, Some("the coordinates are x, y and z, with the radius r")));
        }
    }
    outlines.into_iter().map(|outline| outline.complete(definitions, numbers)).collect()
}

impl WaveOutline {
    fn read(
        file: &Place,
        outline: Outline,
        entries: &[Entry<'_>],
        definitions: &mut Definitions,
    ) -> Result<Self> {
        let mut direction = None;
        for entry @ &(key, _, value, ref place) in entries {
            match key {
                "direction" => {
                    direction = Some(choice(entry, &[("in", Direction::In), ("out", Direction::Out)])?)
                }
                "mode" => {
                    let items = value.as_array().filter(|items| items.len() == 2);
                    let items =
                        items.ok_or_else(|| outline.error(key, "`mode` must be two numbers", MODE))?;
                    for (item, name) in items.iter().zip(["l", "m"]) {
                        definitions.add_number(number(
                            &outline.name(name),
                            item.get_ref(),
                            &file.at(item.span()),
                        )?)?;
                    }
                }
                _ if PARTS.contains(&key) => {
                    definitions.add_strain(number(&outline.name(key), value, place)?)?
                }
                _ => return Err(unknown_key(Domain::Ball, "[[wave]]", &WAVE_KEYS, entry)),
            }
        }
        if !PARTS.iter().any(|key| outline.has(key)) {
            return Err(outline.error("", "it lacks both `strain` and `strain_imaginary`", ""));
        }
        Ok(Self(outline, direction))
    }

    fn complete(self, definitions: &Definitions, numbers: &Numbers) -> Result<WaveInput> {
        let Self(outline, direction) = self;
        let given = outline.number(numbers, "l").zip(outline.number(numbers, "m"));
        let (l, m) = given.ok_or_else(|| outline.error("", "it lacks `mode`", MODE))?;
        let wrong = || outline.error("mode", &format!("`mode` cannot be [{}, {}]", l.hi, m.hi), MODE);
        let (l, m) = mode(l, m).filter(|(l, _)| DEGREES.contains(l)).ok_or_else(wrong)?;
        let wave = WaveInput { l, m, direction, outline };
        wave.check_variables(definitions).map(|()| wave)
    }
}

impl WaveInput {
    pub const IMAGINARY: &str = "strain_imaginary";

    pub fn error(&self, key: &str, message: &str, help: &str) -> Error {
        self.outline.error(key, message, help)
    }

    /// Each part that is given, with its key.
    fn given<'g>(&self, definitions: &Definitions, graph: &'g Graph) -> Vec<(&'static str, Term<'g>)> {
        let terms = definitions.build(graph, |_| graph.number(0.0));
        PARTS.into_iter().filter_map(|key| Some((key, *terms.get(&*self.outline.name(key))?))).collect()
    }

    /// The same as terms in the coordinate u, which for a shell stands for r.
    pub fn strain<'g>(&self, definitions: &Definitions, graph: &'g Graph) -> Vec<(&'static str, Term<'g>)> {
        let in_u =
            |(key, term): (_, Term<'g>)| (key, term.replace(graph.radius(), graph.coordinate(Axis::U)));
        self.given(definitions, graph).into_iter().map(in_u).collect()
    }

    fn check_variables(&self, definitions: &Definitions) -> Result<()> {
        let graph = Graph::default();
        for (key, term) in self.given(definitions, &graph) {
            let (term, axis, variable, help) = match self.direction {
                None => (
                    term,
                    Axis::U,
                    "the retarded time u",
                    "for a shell's shape in r, add direction = \"in\" or \"out\"",
                ),
                Some(_) => (
                    term.replace(graph.radius(), graph.coordinate(Axis::V)),
                    Axis::V,
                    "r",
                    "`mode` gives the angles; for a strain in the retarded time u, leave out `direction`",
                ),
            };
            if graph.leaves(&[term]).iter().any(|leaf| leaf.node() != Node::Coordinate(axis)) {
                return Err(self.error(
                    key,
                    &format!("`{key}` must be a function of {variable} alone"),
                    help,
                ));
            }
        }
        Ok(())
    }
}
