//! The list of the kinds of hole.

use super::bowen_york::BowenYork;
use super::equilibrium::Equilibrium;
use super::hole::Kind;
use super::kerr::Kerr;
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
    input.choose_kind(&KINDS.iter().map(|&kind| (kind.name(), kind)).collect::<Vec<_>>())
}
