//! One `[[hole]]`.

use super::table::{HOLE_KEYS, Numbers, Outline, choice, choose, number, unknown_key};
use crate::atlas::Boundary;
use crate::atlas::vector::{length, scaled};
use crate::error::{Error, Result};
use crate::problem::definitions::Definitions;
use crate::problem::entries::Entry;
use crate::problem::keys::Domain;
use crate::problem::report::Place;
use crate::real::Dd;

const VECTORS: [&str; 6] = ["center", "spin", "momentum", "chi", "velocity", "rotation"];
/// In radii of scri. Beyond these, the sixth power of a length leaves the range of float64.
const SIZES: [f64; 2] = [1e-25, 1e25];

#[derive(Clone, Debug)]
pub struct HoleInput {
    /// As it is typed.
    kind: Option<String>,
    pub center: [Dd; 3],
    /// Christodoulou's.
    pub mass: Option<f64>,
    pub radius: Option<Dd>,
    /// Of a puncture; the second is the ADM mass of its other end.
    pub bare_mass: Option<f64>,
    pub puncture_mass: Option<f64>,
    pub boundary: Option<Boundary>,
    pub c: Option<Dd>,
    pub spin: [Dd; 3],
    pub momentum: [Dd; 3],
    pub velocity: [Dd; 3],
    pub rotation: [Dd; 3],
    outline: Outline,
}

impl HoleInput {
    /// An error that points at one of its keys, or at its header if it lacks that key.
    pub fn error(&self, key: &str, message: &str, help: &str) -> Error {
        self.outline.error(key, message, help)
    }

    pub fn has(&self, key: &str) -> bool {
        self.outline.has(key)
    }

    /// `chi` or `spin`, whichever is given.
    pub fn spin_key(&self) -> &'static str {
        if self.has("chi") { "chi" } else { "spin" }
    }

    /// Refuses the first of some keys that is given.
    pub fn refuse(&self, keys: &[&str], reason: &str, help: &str) -> Result<()> {
        self.outline.refuse(keys, reason, help)
    }

    /// The one that `kind` names, or else the first.
    pub fn choose_kind<T: Copy>(&self, kinds: &[(&str, T)]) -> Result<T> {
        match &self.kind {
            Some(typed) => choose("kind", typed, self.outline.place("kind"), kinds),
            None => Ok(kinds[0].1),
        }
    }

    /// Refuses what `[orbit]` sets itself, or cannot do without.
    pub(super) fn check_for_orbit(&self) -> Result<()> {
        self.refuse(&["center", "momentum", "velocity"], "is set by [orbit]", "leave it out")?;
        self.mass.map(drop).ok_or_else(|| self.error("", "a hole on an [orbit] needs its `mass`", ""))
    }

    /// Whichever mass is given.
    pub fn any_mass(&self) -> Option<f64> {
        self.mass.or(self.puncture_mass).or(self.bare_mass)
    }

    fn check_puncture(&self) -> Result<()> {
        let help = "give one of `mass`, `bare_mass` and `puncture_mass`";
        self.refuse(&["radius", "C"], "has no meaning for a puncture", help)?;
        match ["mass", "bare_mass", "puncture_mass"]
            .into_iter()
            .filter(|key| self.has(key))
            .collect::<Vec<_>>()[..]
        {
            [] => Err(self.error("", "this puncture has no mass", help)),
            ["mass"] => Ok(()),
            [_] => self.refuse(&["chi"], "needs `mass`", "give `spin` in place of `chi`"),
            [first, second, ..] => {
                Err(self.error(second, &format!("`{first}` and `{second}` are both given"), help))
            }
        }
    }

    /// Refuses keys that have no meaning beside each other.
    fn check_keys(&self) -> Result<()> {
        if self.has("chi") {
            self.refuse(&["spin"], "and `chi` are both given", "keep one: spin = chi*mass^2")?;
        }
        if self.boundary == Some(Boundary::Puncture) {
            return self.check_puncture();
        }
        self.refuse(&["bare_mass", "puncture_mass"], "is for punctures", "add boundary = \"puncture\"")?;
        match (self.mass, self.radius) {
            (None, None) => {
                let help = "give `mass` to have the radius found, or `radius` to have the mass measured";
                Err(self.error("", "it has neither `mass` nor `radius`", help))
            }
            (None, Some(_)) => self.refuse(
                &["chi"],
                "needs `mass`",
                "give `mass` in place of `radius`, or `spin` in place of `chi`",
            ),
            (Some(_), Some(_)) if self.boundary.is_some_and(|boundary| boundary != Boundary::Minimal) => {
                let message = "it has both `mass` and `radius`, which takes boundary = \"minimal\"";
                Err(self.error("boundary", message, "set that, or leave out one of the two"))
            }
            (Some(_), Some(_)) => {
                self.refuse(&["C"], "is found from `mass` and `radius`", "leave out one of the three")
            }
            (Some(_), None) => Ok(()),
        }
    }

    /// Refuses numbers that no grid could hold, and a spin that no hole can have.
    fn check_sizes(&self, scri: f64) -> Result<()> {
        let vectors =
            [("spin", self.spin, 2), ("momentum", self.momentum, 1), ("velocity", self.velocity, 0)];
        let vectors = vectors.into_iter().chain([("rotation", self.rotation, -1)]);
        let largest =
            vectors.map(|(key, x, power)| (key, x.iter().map(|x| x.hi.abs()).fold(0.0, f64::max), power));
        let lengths = [("mass", self.any_mass(), 1), ("radius", self.radius.map(|x| x.hi), 1)];
        let given = lengths.into_iter().chain([("C", self.c.map(|c| c.hi.abs()), 2)]);
        for (key, value, power) in
            given.filter_map(|(key, value, power)| Some((key, value?, power))).chain(largest)
        {
            let (is_length, unit) = (key == "mass" || key == "radius", scri.powi(power));
            let (fault, limit) = match value / unit {
                ratio if ratio > SIZES[1] => ("large", SIZES[1] * unit),
                ratio if ratio < SIZES[0] && is_length => ("small", SIZES[0] * unit),
                _ => continue,
            };
            let message =
                format!("`{key}` = {value:e} is too {fault} to compute with: the limit is {limit:.0e}");
            return Err(self.error(key, &message, ""));
        }
        match self.mass.map(|mass| length(self.spin).hi / (mass * mass)) {
            Some(chi) if chi >= 1.0 => Err(self.too_much_spin("no black hole has spin/mass^2 of 1 or more")),
            _ => Ok(()),
        }
    }

    /// The refusal of a spin, with the `limit` in words.
    pub fn too_much_spin(&self, limit: &str) -> Error {
        let (mass, spin, key) = (self.mass.unwrap_or(1.0), length(self.spin).hi, self.spin_key());
        let message = format!(
            "a hole of mass {mass} cannot carry this spin: spin/mass^2 is {:.4}",
            spin / (mass * mass)
        );
        let help = match key == "spin" && spin < 1.0 && mass < 1.0 {
            true => format!("{limit}; if {spin} is meant as spin/mass^2, write `chi` for `spin`"),
            false => format!("{limit}; lower `{key}`"),
        };
        self.error(key, &message, &help)
    }
}

/// A hole whose numbers are not known yet.
#[derive(Clone, Debug)]
pub(super) struct HoleOutline {
    outline: Outline,
    kind: Option<String>,
    boundary: Option<Boundary>,
}

impl HoleOutline {
    /// Adds its numbers to the definitions.
    pub fn read(
        file: &Place,
        outline: Outline,
        entries: &[Entry<'_>],
        definitions: &mut Definitions,
    ) -> Result<Self> {
        let (mut kind, mut boundary) = (None, None);
        let boundaries = [
            ("minimal", Boundary::Minimal),
            ("horizon", Boundary::Horizon),
            ("scri", Boundary::Scri),
            ("puncture", Boundary::Puncture),
            ("trapped", Boundary::Trapped),
        ];
        for entry @ (key, _, value, place) in entries {
            match *key {
                "kind" => kind = Some(value.as_str().unwrap_or_default().to_owned()),
                "boundary" => boundary = Some(choice(entry, &boundaries)?),
                _ if VECTORS.contains(key) => outline.add_vector(file, entry, definitions)?,
                _ if HOLE_KEYS.contains(key) => {
                    definitions.add_number(number(&outline.name(key), value, place)?)?
                }
                _ => return Err(unknown_key(Domain::Ball, "[[hole]]", &HOLE_KEYS, entry)),
            }
        }
        Ok(Self { outline, kind, boundary })
    }

    pub fn complete(self, numbers: &Numbers, scri: f64) -> Result<HoleInput> {
        let Self { outline, kind, boundary } = self;
        let (mass, radius) = (outline.positive(numbers, "mass")?, outline.positive(numbers, "radius")?);
        let [center, spin, momentum, chi, velocity, rotation] =
            VECTORS.map(|key| outline.vector(numbers, key));
        let spin = match mass {
            Some(mass) if outline.has("chi") => scaled(chi, mass * mass),
            _ => spin,
        };
        let (mass, c) = (mass.map(|mass| mass.hi), outline.number(numbers, "C"));
        let bare_mass = outline.positive(numbers, "bare_mass")?.map(|mass| mass.hi);
        let puncture_mass = outline.positive(numbers, "puncture_mass")?.map(|mass| mass.hi);
        let hole = HoleInput {
            kind,
            center,
            mass,
            radius,
            bare_mass,
            puncture_mass,
            boundary,
            c,
            spin,
            momentum,
            velocity,
            rotation,
            outline,
        };
        hole.check_keys()?;
        hole.check_sizes(scri)?;
        Ok(hole)
    }
}
