//! Writes the result of a solve on a slab.

use super::heights::{Part, Scattered, at_heights};
use super::layout::{Layout, List, Table};
use super::writer::Writer;
use super::{Destination, Provenance, xdmf};
use crate::atlas::slab::Subdomain;
use crate::elliptic::Step;
use crate::error::Result;
use crate::grid::Grid;
use crate::physics::NamedField;
use crate::real::{Buffer, release_spare_memory};
use crate::schema::Summary;
use crate::schema::layout::EDGES;
use crate::spectral::{Axis, GridSize};
use std::borrow::Cow;

/// This rank's part of one solved patch. Pairs are for the first and the last end of each row.
pub struct PatchData {
    pub grid: Grid,
    pub fields: Vec<NamedField>,
    /// The heights of those ends, in a slab that has several patches.
    pub edges: Option<[Vec<f64>; 2]>,
    pub mass_aspect: Option<[Vec<f64>; 2]>,
}

impl PatchData {
    pub fn has_weyl(&self) -> bool {
        self.mass_aspect.is_some()
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().map(|(name, _)| name.clone()).collect()
    }

    /// NaN if the patch lacks the field.
    fn values(&self, name: &str) -> Cow<'_, [f64]> {
        match self.fields.iter().find(|(own, _)| own == name) {
            Some((_, Some(values))) => Cow::Borrowed(values),
            Some((_, None)) => vec![0.0; self.grid.points()].into(),
            None => vec![f64::NAN; self.grid.points()].into(),
        }
    }
}

pub struct Contents<'c> {
    /// That of `/fields`.
    pub grid: GridSize,
    pub subdomains: &'c [Subdomain],
    pub patches: &'c [PatchData],
    pub history: &'c [Step],
}

impl Contents<'_> {
    /// The datasets of a patch that have one value for each row.
    fn surfaces(&self, index: usize, group: &str) -> Vec<(String, &[f64])> {
        let (patch, mut surfaces) = (&self.patches[index], Vec::new());
        for (name, edge) in EDGES.iter().zip(patch.edges.iter().flatten()) {
            surfaces.push((format!("{group}/{name}"), &edge[..]));
        }
        let sides = self.subdomains[index].scri.into_iter().zip(["_below", "_above"]);
        for ((piece, side), values) in sides.zip(patch.mass_aspect.iter().flatten()) {
            let Some(piece) = piece else { continue };
            let bounded = self.subdomains.iter().filter(|other| other.scri.contains(&Some(piece)));
            let side = if bounded.count() == 1 { "" } else { side };
            surfaces.push((format!("/scri/{piece}/mass_aspect{side}"), &values[..]));
        }
        surfaces
    }

    /// Collective: the fields of several patches on the plain grid.
    fn write_plain(&self, writer: &Writer, plain: &Table, grid: &Grid, is_fitted: bool) -> Result<()> {
        let scattered = is_fitted.then(|| {
            let outlines = self.patches.iter().map(|patch| (&patch.grid, patch.edges.as_ref()));
            Scattered::new(self.subdomains, outlines, grid)
        });
        for name in &plain.fields {
            let values: Vec<_> = self.patches.iter().map(|patch| patch.values(name)).collect();
            let parts: Vec<Part<'_>> = (self.patches.iter().zip(&values))
                .map(|(patch, values)| Part {
                    grid: &patch.grid,
                    edges: patch.edges.as_ref(),
                    values,
                    band: usize::MAX,
                })
                .collect();
            let values: Buffer<f64> = match &scattered {
                Some(scattered) => scattered.values(&parts),
                None => at_heights(&parts, &grid.nodes(Axis::V)),
            };
            writer.write(&format!("/fields/{name}"), &values)?;
        }
        Ok(())
    }
}

pub(super) fn history(steps: &[Step]) -> Vec<List> {
    let list = |name: &str, value: fn(&Step) -> f64| List {
        path: format!("/history/{name}"),
        shape: vec![steps.len()],
        values: steps.iter().map(value).collect(),
    };
    vec![
        list("residual", |step| step.residual),
        list("update", |step| step.update),
        list("operator_applications", |step| step.applications as f64),
    ]
}

/// Collective. `summary` is called once the fields are written, so that it can count their time.
pub fn write(
    destination: &Destination,
    provenance: &Provenance,
    contents: &Contents<'_>,
    summary: impl FnOnce() -> Summary,
) -> Result<Summary> {
    let (patches, count) = (contents.patches, contents.patches.len());
    let (grid, mut tables, mut datasets) = (patches[0].grid.resized(contents.grid), Vec::new(), Vec::new());
    if count > 1 {
        let names = patches.iter().map(PatchData::names).max_by_key(Vec::len).unwrap_or_default();
        tables.push(Table::new("/fields".into(), &grid, names));
    }
    for (index, patch) in patches.iter().enumerate() {
        let group = provenance.group(index, count);
        let (surfaces, mut table) =
            (contents.surfaces(index, &group), Table::new(group.clone(), &patch.grid, patch.names()));
        table.surfaces = surfaces.iter().map(|(path, _)| path.clone()).collect();
        tables.push(table);
        datasets.extend(
            patch
                .fields
                .iter()
                .filter_map(|(name, values)| Some((format!("{group}/{name}"), values.as_deref()?))),
        );
        datasets.extend(surfaces);
    }
    let (texts, lists) = (provenance.texts(), history(contents.history));
    let layout = Layout { kind: "result", regions: count, texts, lists, tables };

    // The system can use those pages for the file.
    release_spare_memory();
    let writer = Writer::create(&grid.comm, destination, &layout)?;
    datasets.iter().try_for_each(|(path, values)| writer.write(path, values))?;
    if count > 1 {
        contents.write_plain(&writer, &layout.tables[0], &grid, provenance.fitted.is_some())?;
    }
    let summary = summary();
    writer.finish(Some(&serde_json::json!(summary).to_string()))?;
    xdmf::write_beside(&grid.comm, destination, &layout.tables[0]);
    Ok(summary)
}
