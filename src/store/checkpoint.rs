//! Checkpoints: the unknowns of each patch that has been begun, in double-double.
//!
//! φ is where a result has it. Each other unknown may be on another grid, and so has a group of its own.

use super::draft::Destination;
use super::layout::{Layout, Table};
use super::provenance::Provenance;
use super::writer::Writer;
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::reader::Stored;
use crate::real::{Buffer, Dd};
use crate::runtime::Comm;
use crate::spectral::Topology;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// For each patch, the latest unknowns by their names, on whatever grids those were.
pub type State = Vec<BTreeMap<String, (Grid, Buffer<Dd>)>>;

pub const PHI: &str = "phi";

/// An unknown is the sum of these two datasets.
fn words(name: &str) -> [String; 2] {
    [name.to_owned(), format!("{name}_low")]
}

fn group(provenance: &Provenance, is_checkpoint: bool, [patch, count]: [usize; 2], name: &str) -> String {
    if is_checkpoint && name != PHI {
        format!("/unknowns/{name}/{patch}")
    } else {
        provenance.group(patch, count)
    }
}

/// Collective.
pub fn write(comm: &Comm, destination: &Destination, provenance: &Provenance, state: &State) -> Result<()> {
    let begun = || {
        state.iter().enumerate().flat_map(|(patch, unknowns)| {
            unknowns
                .iter()
                .map(move |(name, field)| (group(provenance, true, [patch, state.len()], name), name, field))
        })
    };
    let tables =
        begun().map(|(group, name, (grid, _))| Table::new(group, grid, words(name).into())).collect();
    let others: BTreeSet<String> =
        begun().map(|(_, name, _)| name.clone()).filter(|name| name != PHI).collect();
    let texts = Provenance { unknowns: others.into_iter().collect(), ..provenance.clone() }.texts();
    let layout = Layout { kind: "checkpoint", regions: state.len(), texts, lists: Vec::new(), tables };
    let writer = Writer::create(comm, destination, &layout)?;
    for (group, name, (_, values)) in begun() {
        let [high, low] = words(name);
        writer.write(&format!("{group}/{high}"), &Buffer::mapped(values, |value| value.hi))?;
        writer.write(&format!("{group}/{low}"), &Buffer::mapped(values, |value| value.lo))?;
    }
    writer.finish(None)
}

/// The sum of two datasets, of which the second may be missing.
fn read_unknown(stored: &Stored, [high, low]: &[String; 2], grid: &Grid) -> Result<Buffer<Dd>> {
    let mut values = Buffer::mapped(&stored.planes(high, grid.own.clone())?, Dd::new);
    if stored.has(low) {
        let rest = stored.planes(low, grid.own.clone())?;
        values.iter_mut().zip(rest.iter()).for_each(|(value, &low)| *value = *value + Dd::new(low));
    }
    Ok(values)
}

/// Collective: from a checkpoint or a result.
pub fn read(comm: &Comm, path: &Path) -> Result<(State, Provenance)> {
    comm.all_agree(Stored::open(path, &["result", "checkpoint"]).and_then(|stored| {
        let (provenance, is_checkpoint) = (Provenance::read(&stored)?, stored.text("kind")? == "checkpoint");
        let mut state: State = (0..stored.regions).map(|_| BTreeMap::new()).collect();
        for (patch, unknowns) in state.iter_mut().enumerate() {
            let subdomain = provenance.ball.as_ref().map(|(ball, _)| &ball.patches[patch]);
            for name in [PHI].into_iter().chain(provenance.unknowns.iter().map(String::as_str)) {
                let group = group(&provenance, is_checkpoint, [patch, stored.regions], name);
                let ref paths @ [ref high, ref low] = words(name).map(|word| format!("{group}/{word}"));
                if is_checkpoint && !stored.has(high) {
                    continue;
                }
                let size = stored.size(high)?;
                if (subdomain.is_some() && size.nw % 2 == 1) || (stored.has(low) && stored.size(low)? != size)
                {
                    return Err(stored.unreadable(format!("{high} has a wrong shape")));
                }
                let grid = Grid::with_topology(
                    size,
                    subdomain.map_or(Topology::Slab, |subdomain| subdomain.topology()),
                    comm,
                );
                let values = read_unknown(&stored, paths, &grid)?;
                unknowns.insert(name.to_owned(), (grid, values));
            }
        }
        Ok((state, provenance))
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
