//! Checkpoints: φ of each patch that has been begun, in double-double.

use super::layout::{Layout, Table};
use super::writer::Writer;
use super::{Destination, Provenance};
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::reader::Stored;
use crate::real::{Buffer, Dd};
use crate::runtime::Team;
use crate::spectral::Topology;
use std::path::Path;

/// For each patch, the latest φ, on whatever grid that was.
pub type State = Vec<Option<(Grid, Buffer<Dd>)>>;

/// φ is the sum of these two.
const WORDS: [&str; 2] = ["phi", "phi_low"];

/// Collective.
pub fn write(team: &Team, destination: &Destination, provenance: &Provenance, state: &State) -> Result<()> {
    let begun = || {
        state
            .iter()
            .enumerate()
            .filter_map(|(index, phi)| Some((provenance.group(index, state.len()), phi.as_ref()?)))
    };
    let tables =
        begun().map(|(group, (grid, _))| Table::new(group, grid, WORDS.map(String::from).into())).collect();
    let layout = Layout {
        kind: "checkpoint",
        regions: state.len(),
        texts: provenance.texts(),
        lists: Vec::new(),
        tables,
    };
    let writer = Writer::create(team, destination, &layout)?;
    for (group, (_, phi)) in begun() {
        writer.write(&format!("{group}/{}", WORDS[0]), &Buffer::mapped(phi, |value| value.hi))?;
        writer.write(&format!("{group}/{}", WORDS[1]), &Buffer::mapped(phi, |value| value.lo))?;
    }
    writer.finish(None)
}

/// Collective: from a checkpoint or a result.
pub fn read(team: &Team, path: &Path) -> Result<(State, Provenance)> {
    team.all_agree(Stored::open(path, &["result", "checkpoint"]).and_then(|stored| {
        let provenance = Provenance::read(&stored, path)?;
        let region = |index: usize| {
            let [high, low] = WORDS.map(|name| format!("{}/{name}", provenance.group(index, stored.regions)));
            if !stored.has(&high) && stored.text("kind")? == "checkpoint" {
                return Ok(None);
            }
            let cover = provenance.ball.as_ref().and_then(|(ball, _)| ball.patches.get(index));
            let grid = Grid::with_topology(
                stored.size(&high)?,
                cover.map_or(Topology::Slab, |cover| cover.topology()),
                team,
            );
            if (cover.is_some() && grid.size.nw % 2 == 1)
                || (stored.has(&low) && stored.size(&low)? != grid.size)
            {
                return Err(Error::input(format!(
                    "cannot read {}: {high} has a wrong shape",
                    path.display()
                )));
            }
            let values = stored.slabs(&high, grid.own.clone())?;
            let mut phi = Buffer::mapped(&values, Dd::new);
            if stored.has(&low) {
                phi.iter_mut()
                    .zip(stored.slabs(&low, grid.own.clone())?.iter())
                    .for_each(|(phi, &low)| *phi = *phi + Dd::new(low));
            }
            Ok(Some((grid, phi)))
        };
        Ok(((0..stored.regions).map(region).collect::<Result<_>>()?, provenance))
    }))
}

/// A checkpoint may replace an earlier one, but nothing else.
pub fn check_replaceable(destination: &Destination) -> Result<()> {
    if destination.path.exists() && Stored::open(&destination.path, &["checkpoint"]).is_err() {
        let path = destination.path.display();
        return Err(Error::input(format!(
            "{path} exists and is not a checkpoint; give --force to replace it, or another name with -o"
        )));
    }
    Ok(())
}
