//! The list of the kinds of hole.

use super::bowen_york::BowenYork;
use super::equilibrium::Equilibrium;
use super::hole::Kind;
use super::kerr::Kerr;
use super::puncture::Puncture;
use crate::atlas::Boundary;
use crate::error::Result;
use crate::problem::HoleInput;

/// Those that `kind` can name. The first is the default.
const KINDS: &[&dyn Kind] = &[&BowenYork, &Kerr];

pub fn kind_of(input: &HoleInput, is_sandwich: bool) -> Result<&'static dyn Kind> {
    if is_sandwich {
        return Ok(&Equilibrium);
    }
    let help = "add equations = \"thin-sandwich\" under [data], or give `momentum` and `spin`";
    input.refuse(&["velocity", "rotation"], "has a meaning only in a thin sandwich", help)?;
    let kind = input.choose_kind(&KINDS.iter().map(|&kind| (kind.name(), kind)).collect::<Vec<_>>())?;
    match input.boundary {
        Some(Boundary::Puncture) if kind.is_bowen_york() => Ok(&Puncture),
        Some(Boundary::Puncture) => {
            Err(input.error("boundary", "only a Bowen-York hole can be a puncture", "leave it out"))
        }
        Some(Boundary::Trapped) => {
            Err(input.error("boundary", "only a thin sandwich has a trapped `boundary`", "take \"minimal\""))
        }
        _ => Ok(kind),
    }
}
