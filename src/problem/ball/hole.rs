//! One `[[hole]]`.

use super::table::{HOLE_KEYS, Numbers, Outline, choice, number, unknown_key};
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

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Radius(Dd),
    /// Christodoulou's.
    Mass(f64),
    /// Both, so that C is to be found.
    Trumpet {
        mass: f64,
        radius: Dd,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    BowenYork,
    Kerr,
    /// Of thin-sandwich data.
    Equilibrium,
}

#[derive(Clone, Debug)]
pub struct HoleInput {
    pub kind: Kind,
    pub center: [Dd; 3],
    pub size: Size,
    pub boundary: Boundary,
    /// C, if it is given.
    pub strength: Option<Dd>,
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

    pub fn mass(&self) -> Option<f64> {
        match self.size {
            Size::Mass(mass) | Size::Trumpet { mass, .. } => Some(mass),
            Size::Radius(_) => None,
        }
    }

    pub fn radius(&self) -> Option<Dd> {
        match self.size {
            Size::Radius(radius) | Size::Trumpet { radius, .. } => Some(radius),
            Size::Mass(_) => None,
        }
    }

    /// Refuses what `[orbit]` sets itself, or cannot do without.
    pub(super) fn check_for_orbit(&self) -> Result<()> {
        self.outline.refuse(&["center", "momentum", "velocity"], "is set by [orbit]", "leave it out")?;
        let no_mass = || self.error("radius", "a hole on an [orbit] needs its `mass`", "");
        self.mass().map(drop).ok_or_else(no_mass)
    }

    /// Refuses keys that have no meaning for its kind, or beside each other.
    fn check_keys(&self) -> Result<()> {
        let outline = &self.outline;
        if self.has("chi") {
            outline.refuse(&["spin"], "and `chi` are both given", "keep one: spin = chi*mass^2")?;
        }
        if self.mass().is_none() {
            outline.refuse(
                &["chi"],
                "needs `mass`",
                "give `mass` in place of `radius`, or `spin` in place of `chi`",
            )?;
        }
        if self.kind == Kind::Equilibrium {
            let help = "its holes take `mass` and `chi`, or `radius`, `rotation` and `velocity`";
            outline.refuse(&["C", "momentum", "kind"], "has no meaning in a thin sandwich", help)?;
            if self.boundary != Boundary::Horizon {
                return Err(self.error(
                    "boundary",
                    "in a thin sandwich the `boundary` is the horizon",
                    "leave it out",
                ));
            }
            if self.has("radius") {
                outline.refuse(
                    &["mass", "spin"],
                    "and `radius` do not go together in a thin sandwich",
                    help,
                )?;
            }
            let spins: &[&str] = if self.has("rotation") { &["chi", "spin"] } else { &[] };
            return outline.refuse(spins, "and `rotation` are both given", help);
        }
        let help = "add equations = \"thin-sandwich\" under [data], or give `momentum` and `spin`";
        outline.refuse(&["velocity", "rotation"], "has a meaning only in a thin sandwich", help)?;
        if self.kind == Kind::Kerr && self.boundary == Boundary::Scri {
            return Err(self.error(
                "boundary",
                "a Kerr hole cannot end in scri",
                "take \"horizon\" or \"minimal\"",
            ));
        }
        if let Size::Trumpet { .. } = self.size {
            outline.refuse(&["C"], "is found from `mass` and `radius`", "leave out one of the three")?;
            if self.boundary != Boundary::Minimal {
                let message = "it has both `mass` and `radius`, which takes boundary = \"minimal\"";
                return Err(self.error("boundary", message, "set that, or leave out one of the two"));
            }
        }
        Ok(())
    }

    /// Refuses numbers that no grid could hold, and a spin that no hole can have.
    fn check_sizes(&self, scri: f64) -> Result<()> {
        let vectors =
            [("spin", self.spin, 2), ("momentum", self.momentum, 1), ("velocity", self.velocity, 0)];
        let vectors = vectors.into_iter().chain([("rotation", self.rotation, -1)]);
        let largest =
            vectors.map(|(key, x, power)| (key, x.iter().map(|x| x.hi.abs()).fold(0.0, f64::max), power));
        let lengths = [("mass", self.mass(), 1), ("radius", self.radius().map(|x| x.hi), 1)];
        let given = lengths.into_iter().chain([("C", self.strength.map(|c| c.hi.abs()), 2)]);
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
        match self.mass().map(|mass| length(self.spin).hi / (mass * mass)) {
            Some(chi) if chi >= 1.0 => Err(self.too_much_spin("no black hole has spin/mass^2 of 1 or more")),
            _ => Ok(()),
        }
    }

    /// The refusal of a spin, with the `limit` in words.
    pub fn too_much_spin(&self, limit: &str) -> Error {
        let (mass, spin, key) = (self.mass().unwrap_or(1.0), length(self.spin).hi, self.spin_key());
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
    kind: Kind,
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
        let (mut kind, mut boundary) = (Kind::BowenYork, None);
        let boundaries =
            [("minimal", Boundary::Minimal), ("horizon", Boundary::Horizon), ("scri", Boundary::Scri)];
        for entry @ (key, _, value, place) in entries {
            match *key {
                "kind" => kind = choice(entry, &[("bowen-york", Kind::BowenYork), ("kerr", Kind::Kerr)])?,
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

    pub fn complete(self, numbers: &Numbers, is_sandwich: bool, scri: f64) -> Result<HoleInput> {
        let (outline, kind) = (self.outline, if is_sandwich { Kind::Equilibrium } else { self.kind });
        let choose = "give `mass` to have the radius found, or `radius` to have the mass measured";
        let mass = outline.positive(numbers, "mass")?;
        let size = match (outline.positive(numbers, "radius")?, mass) {
            (None, None) => return Err(outline.error("", "it has neither `mass` nor `radius`", choose)),
            (Some(radius), None) => Size::Radius(radius),
            (None, Some(mass)) => Size::Mass(mass.hi),
            (Some(radius), Some(mass)) => Size::Trumpet { mass: mass.hi, radius },
        };
        let [center, spin, momentum, chi, velocity, rotation] =
            VECTORS.map(|key| outline.vector(numbers, key));
        let spin = mass.filter(|_| outline.has("chi")).map_or(spin, |mass| scaled(chi, mass * mass));
        let has_throat =
            kind == Kind::BowenYork || (kind == Kind::Kerr && matches!(size, Size::Trumpet { .. }));
        let boundary =
            self.boundary.unwrap_or(if has_throat { Boundary::Minimal } else { Boundary::Horizon });
        let strength = outline.number(numbers, "C");
        let hole =
            HoleInput { kind, center, size, boundary, strength, spin, momentum, velocity, rotation, outline };
        hole.check_keys()?;
        hole.check_sizes(scri).map(|()| hole)
    }
}
