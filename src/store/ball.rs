//! Writes the result of a solve on a ball.

use super::layout::{Layout, List, Table};
use super::mesh::View;
use super::result::{PatchData, history};
use super::writer::Writer;
use super::{Destination, Provenance, xdmf};
use crate::elliptic::Step;
use crate::error::Result;
use crate::grid::resample;
use crate::real::{Buffer, release_spare_memory};
use crate::schema::Summary;
use crate::spectral::FULL_BAND;

/// The points of a horizon, by θ and φ.
pub struct Outline {
    pub name: String,
    pub shape: [usize; 2],
    pub points: Vec<[f64; 3]>,
}

pub struct Contents<'c> {
    pub patches: &'c [PatchData],
    /// For each piece of scri, its patch and the end of the rows there.
    pub scri: Vec<(usize, usize)>,
    pub horizons: &'c [Outline],
    pub history: &'c [Step],
}

/// Collective. `summary` is called once the fields are written, so that it can count their time.
pub fn write(
    destination: &Destination,
    provenance: &Provenance,
    contents: &Contents<'_>,
    summary: impl FnOnce() -> Summary,
) -> Result<Summary> {
    let (patches, mut lists) = (contents.patches, history(contents.history));
    let table = |(index, patch): (usize, &PatchData)| {
        Table::new(provenance.group(index, patches.len()), &patch.grid, patch.names())
    };
    let (mut tables, mut datasets): (Vec<Table>, _) =
        (patches.iter().enumerate().map(table).collect(), Vec::new());
    for (index, patch) in patches.iter().enumerate() {
        let (group, fields) = (provenance.group(index, patches.len()), patch.fields.iter());
        datasets.extend(
            fields.filter_map(|(name, values)| Some((format!("{group}/{name}"), values.as_deref()?))),
        );
    }
    for (piece, &(patch, end)) in contents.scri.iter().enumerate() {
        let Some(aspect) = &patches[patch].mass_aspect else { continue };
        let path = format!("/scri/{piece}/mass_aspect");
        tables[patch].surfaces.push(path.clone());
        datasets.push((path, &aspect[end]));
    }
    for Outline { name, shape, points } in contents.horizons {
        lists.extend(["x", "y", "z"].into_iter().enumerate().map(|(a, coordinate)| List {
            path: format!("/horizons/{name}/{coordinate}"),
            shape: shape.to_vec(),
            values: points.iter().map(|point| point[a]).collect(),
        }));
    }
    let (mut shown, mut views, mut horizons) = (Vec::new(), Vec::new(), Vec::new());
    if destination.mesh {
        (shown, views) = (patches.iter().zip(&tables).enumerate())
            .filter_map(|(index, (patch, table))| Some((patch, View::of_patch(index, &patch.grid, table)?)))
            .unzip();
        horizons
            .extend(contents.horizons.iter().map(|horizon| View::of_horizon(&horizon.name, horizon.shape)));
    }
    let layout = Layout { kind: "result", regions: patches.len(), texts: provenance.texts(), lists, tables };

    release_spare_memory();
    let (comm, all) = (&patches[0].grid.comm, views.iter().chain(&horizons).collect::<Vec<_>>());
    let writer = Writer::with_views(comm, destination, &layout, &all)?;
    datasets.iter().try_for_each(|(path, values)| writer.write(path, values))?;
    shown.iter().zip(&views).try_for_each(|(patch, view)| write_copy(&writer, patch, view))?;
    let summary = summary();
    writer.finish(Some(&serde_json::json!(summary).to_string()))?;
    xdmf::write_views_beside(comm, destination, &views, &horizons);
    Ok(summary)
}

/// Collective.
fn write_copy(writer: &Writer, patch: &PatchData, view: &View) -> Result<()> {
    let Some(copy) = &view.copy else { return Ok(()) };
    for (name, values) in patch.fields.iter().filter_map(|(name, values)| Some((name, values.as_ref()?))) {
        let (path, values) =
            (format!("{}/{name}", view.group), resample(values, &patch.grid, copy.size, FULL_BAND));
        if View::is_rounded(name) {
            writer.write(&path, &Buffer::mapped(&values, |value| value as f32))?;
        } else {
            writer.write(&path, &values)?;
        }
    }
    Ok(())
}
