//! The tables of a ball: `[domain]`, `[layer]`, `[[hole]]`, `[[wave]]`, `[orbit]` and `[gauge]`, and the choice
//! of `equations`.

mod empty_slice;
mod hole;
mod layer;
pub(super) mod table;
pub(super) mod wave;

pub use hole::HoleInput;
pub use layer::Layer;
pub use wave::{Direction, WaveInput};

use super::definitions::{Definition, Definitions};
use super::entries::{Entry, entries};
use super::keys::Domain;
use super::report::Place;
use crate::error::{Error, Result};
use crate::real::Dd;
use hole::HoleOutline;
use table::{DOMAIN_KEYS, Numbers, ORBIT_KEYS, Outline, choice, number, unknown_key};
use toml::de::DeValue;

const RADIUS: &str = "domain.radius";
const ADD_BALL: &str = "add shape = \"ball\" under [domain]";

#[derive(Clone, Debug)]
pub struct OrbitInput {
    pub separation: Dd,
    /// Whether radiation reaction counts.
    pub is_inspiral: bool,
    pub angular_velocity: Option<f64>,
    pub radial_velocity: Option<f64>,
    /// The tangential and the radial one.
    pub momenta: Option<[f64; 2]>,
    /// The Bondi mass, and the orbit's part of the angular momentum.
    pub charges: Option<[f64; 2]>,
    outline: Outline,
}

impl OrbitInput {
    pub fn error(&self, key: &str, message: &str, help: &str) -> Error {
        self.outline.error(key, message, help)
    }
}

#[derive(Clone, Debug, Default)]
pub struct BallInput {
    pub radius: Dd,
    pub holes: Vec<HoleInput>,
    pub waves: Vec<WaveInput>,
    pub orbit: Option<OrbitInput>,
    pub layer: Option<Layer>,
    /// Where the thin-sandwich equations are asked for, if they are.
    pub sandwich: Option<Place>,
    /// Likewise the stationary gauge.
    pub stationary: Option<Place>,
}

/// What is known of these tables before their numbers are.
#[derive(Clone, Default)]
pub(super) struct Outlines {
    holes: Vec<HoleOutline>,
    /// Its header.
    layer: Option<Place>,
    pub waves: Vec<wave::WaveOutline>,
    /// With `inspiral`.
    orbit: Option<(Outline, bool)>,
    sandwich: Option<Place>,
    /// With whether it is the stationary one.
    gauge: Option<(Place, bool)>,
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

impl Outlines {
    pub fn read_holes(
        &mut self,
        file: &Place,
        (_, key, value, place): &Entry<'_>,
        definitions: &mut Definitions,
    ) -> Result<()> {
        let tables: Vec<(&DeValue<'_>, Place)> = match value.as_array() {
            Some(array) => array.iter().map(|item| (item.get_ref(), file.at(item.span()))).collect(),
            None => vec![(value, place.clone())],
        };
        if definitions.domain == Domain::Slab {
            return Err(key.error("a slab has no holes", Some(ADD_BALL)));
        }
        if let Some((_, third)) = tables.get(2) {
            return Err(third.error(format!("a ball may have at most two holes, not {}", tables.len()), None));
        }
        for (number, (table, header)) in (1..).zip(tables) {
            let not_a_table = || header.error("a hole is a table", Some("begin each with the line [[hole]]"));
            let entries = entries(file, table.as_table().ok_or_else(not_a_table)?);
            let outline = Outline::new(format!("hole {number}"), header, &entries);
            self.holes.push(HoleOutline::read(file, outline, &entries, definitions)?);
        }
        Ok(())
    }

    /// Unless `[define]` has it among its `own` names, `separation` becomes a name that `--set` can replace.
    pub fn read_orbit(
        &mut self,
        file: &Place,
        (_, header, value, _): &Entry<'_>,
        own: &[&str],
        definitions: &mut Definitions,
    ) -> Result<()> {
        if definitions.domain == Domain::Slab {
            return Err(header.error("a slab has no orbit", Some(ADD_BALL)));
        }
        let entries = value.as_table().map_or(Vec::new(), |table| entries(file, table));
        let (outline, mut is_inspiral) = (Outline::new("orbit".into(), header.clone(), &entries), true);
        for entry @ (key, _, value, place) in &entries {
            match *key {
                "inspiral" => {
                    let not_a_flag = || place.error("`inspiral` must be true or false, without quotes", None);
                    is_inspiral = value.as_bool().ok_or_else(not_a_flag)?;
                }
                "separation" if !own.contains(key) => {
                    definitions.add(number(key, value, place)?)?;
                    definitions.add_number(Definition::formula(&outline.name(key), key, place.clone())?)?;
                }
                _ if ORBIT_KEYS.contains(key) => {
                    definitions.add_number(number(&outline.name(key), value, place)?)?
                }
                _ => return Err(unknown_key(Domain::Ball, "[orbit]", &ORBIT_KEYS, entry)),
            }
        }
        self.orbit = Some((outline, is_inspiral));
        Ok(())
    }

    pub fn read_layer(
        &mut self,
        header: &Place,
        table: &[Entry<'_>],
        definitions: &mut Definitions,
    ) -> Result<()> {
        if definitions.domain == Domain::Slab {
            return Err(header.error("a slab has no [layer]", Some(ADD_BALL)));
        }
        for entry @ (key, _, value, place) in table {
            if *key != "profile" {
                return Err(unknown_key(Domain::Ball, "[layer]", &["profile"], entry));
            }
            definitions.add_function(number(layer::PROFILE, value, place)?)?;
        }
        self.layer = Some(header.clone());
        Ok(())
    }

    pub fn read_gauge(&mut self, domain: Domain, header: &Place, table: &[Entry<'_>]) -> Result<()> {
        if domain == Domain::Slab {
            return Err(header.error("a slab has no [gauge]", Some(ADD_BALL)));
        }
        for entry @ (key, .., place) in table {
            if *key != "kind" {
                return Err(unknown_key(domain, "[gauge]", &["kind"], entry));
            }
            self.gauge =
                Some((place.clone(), choice(entry, &[("precollapsed", false), ("stationary", true)])?));
        }
        Ok(())
    }

    pub fn read_equations(&mut self, domain: Domain, entry @ (.., place): &Entry<'_>) -> Result<()> {
        let is_sandwich = choice(entry, &[("constraints", false), ("thin-sandwich", true)])?;
        if is_sandwich && domain == Domain::Slab {
            return Err(place.error("the thin-sandwich `equations` need a ball", Some(ADD_BALL)));
        }
        self.sandwich = is_sandwich.then(|| place.clone());
        Ok(())
    }
}

fn orbit(
    (outline, is_inspiral): (Outline, bool),
    holes: &[HoleInput],
    numbers: &Numbers,
) -> Result<OrbitInput> {
    let separation = outline.positive(numbers, "separation")?;
    let separation = separation.ok_or_else(|| outline.error("", "it lacks `separation`", ""))?;
    if holes.len() != 2 {
        return Err(outline.error("", &format!("it needs two holes, not {}", holes.len()), ""));
    }
    holes.iter().try_for_each(HoleInput::check_for_orbit)?;
    let [angular_velocity, radial_velocity] =
        ["angular_velocity", "radial_velocity"].map(|key| outline.number(numbers, key).map(|x| x.hi));
    let pair = |keys: [&str; 2], others: &[&str]| match keys.map(|key| outline.number(numbers, key)) {
        [None, None] => Ok(None),
        [Some(first), Some(second)] => {
            let reason = format!("does not go with `{}` and `{}`", keys[0], keys[1]);
            outline.refuse(
                &[others, &["angular_velocity", "radial_velocity", "inspiral"]].concat(),
                &reason,
                "leave it out",
            )?;
            Ok(Some([first.hi, second.hi]))
        }
        _ => Err(outline.error("", &format!("`{}` and `{}` come as a pair", keys[0], keys[1]), "give both")),
    };
    let momenta = pair(["tangential_momentum", "radial_momentum"], &["energy", "angular_momentum"])?;
    let charges = pair(["energy", "angular_momentum"], &[])?;
    Ok(OrbitInput { separation, is_inspiral, angular_velocity, radial_velocity, momenta, charges, outline })
}

pub(super) fn complete(
    definitions: &Definitions,
    outlines: Outlines,
    numbers: &Numbers,
) -> Result<BallInput> {
    let radius = numbers.get(RADIUS).copied().unwrap_or(Dd::new(1.0));
    if !(1e-20..=1e20).contains(&radius.hi) {
        let message = format!("the `radius` of scri must be positive, from 1e-20 to 1e20, not {}", radius.hi);
        return Err(definitions.get(RADIUS).place.error(message, None));
    }
    let Outlines { holes, sandwich, gauge, .. } = outlines;
    match (&sandwich, &gauge) {
        (Some(_), Some((place, _))) => {
            let message =
                "`kind` under [gauge] has no meaning in a thin sandwich, which brings its own gauge";
            return Err(place.error(message, Some("leave out [gauge]")));
        }
        (Some(place), _) if holes.is_empty() => {
            return Err(place.error("the thin-sandwich `equations` need a [[hole]]", None));
        }
        _ => {}
    }
    let holes = holes.into_iter().map(|hole| hole.complete(numbers, radius.hi));
    let holes = holes.collect::<Result<Vec<_>>>()?;
    let orbit = outlines.orbit.map(|outline| orbit(outline, &holes, numbers)).transpose()?;
    let stationary = gauge.and_then(|(place, is_stationary)| is_stationary.then_some(place));
    let waves = wave::complete(outlines.waves, definitions, numbers)?;
    let layer = outlines.layer.map(|header| Layer::new(definitions, header, radius)).transpose()?;
    Ok(BallInput { radius, holes, waves, orbit, layer, sandwich, stationary })
}
