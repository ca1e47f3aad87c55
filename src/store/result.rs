//! Writes the result of a solve.

use super::heights::{Part, at_heights};
use super::layout::{Layout, List, Table};
use super::writer::Writer;
use super::{Destination, Provenance, xdmf};
use crate::elliptic::Step;
use crate::error::Result;
use crate::grid::Grid;
use crate::physics::NamedField;
use crate::real::{Buffer, release_spare_memory};
use crate::schema::Summary;
use crate::schema::layout::{EDGES, region_group};
use crate::spectral::Axis;

/// This rank's part of one solved region. Pairs are for its upper and its lower edge.
pub struct Region {
    pub fields: Vec<NamedField>,
    pub edges: Option<[Vec<f64>; 2]>,
    pub mass_aspect: Option<[Vec<f64>; 2]>,
}

impl Region {
    fn names(&self) -> Vec<String> {
        self.fields.iter().map(|(name, _)| name.clone()).collect()
    }

    fn field(&self, name: &str) -> Option<&NamedField> {
        self.fields.iter().find(|(own, _)| own == name)
    }
}

/// Each dataset with one value for each row.
fn surfaces(regions: &[Region]) -> Vec<(String, &[f64])> {
    let mut surfaces = Vec::new();
    for (index, region) in regions.iter().enumerate() {
        for (name, edge) in EDGES.iter().zip(region.edges.iter().flatten()) {
            surfaces.push((format!("/regions/{index}/{name}"), &edge[..]));
        }
        for ((piece, side), values) in
            [(index, "_below"), (index + 1, "_above")].into_iter().zip(region.mass_aspect.iter().flatten())
        {
            let side = if piece == 0 || piece == regions.len() { "" } else { side };
            surfaces.push((format!("/scri/{piece}/mass_aspect{side}"), &values[..]));
        }
    }
    surfaces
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
    grid: &Grid,
    regions: &[Region],
    history: &[Step],
    summary: impl FnOnce() -> Summary,
) -> Result<Summary> {
    // `/fields` has those that exist in all regions.
    let mut names = regions[0].names();
    names.retain(|name| regions.iter().all(|region| region.field(name).is_some()));
    let surfaces = surfaces(regions);
    let mut tables = vec![Table::new("/fields".into(), grid, names.clone())];
    if regions.len() > 1 {
        tables.extend(
            (0..regions.len())
                .map(|index| Table::new(region_group(index, regions.len()), grid, regions[index].names())),
        );
    }
    // They come last, since some lie in the groups of the regions.
    let last = tables.len() - 1;
    tables[last].surfaces = surfaces.iter().map(|(path, _)| path.clone()).collect();
    let lists = self::history(history);
    let layout = Layout { kind: "result", regions: regions.len(), texts: provenance.texts(), lists, tables };

    // The system can use those pages for the file.
    release_spare_memory();
    let writer = Writer::create(&grid.comm, destination, &layout)?;
    for (index, region) in regions.iter().enumerate() {
        for (name, values) in region.fields.iter().filter_map(|(name, field)| Some((name, field.as_ref()?))) {
            writer.write(&format!("{}/{name}", region_group(index, regions.len())), values)?;
        }
    }
    if regions.len() > 1 {
        let zeros = Buffer::zeros(grid.points());
        for name in &names {
            let parts = regions.iter().map(|region| Part {
                grid,
                edges: region.edges.as_ref(),
                values: region.field(name).and_then(|(_, field)| field.as_ref()).unwrap_or(&zeros),
                band: usize::MAX,
            });
            let values = at_heights(&parts.collect::<Vec<_>>(), &grid.nodes(Axis::V));
            writer.write(&format!("/fields/{name}"), &values)?;
        }
    }
    surfaces.iter().try_for_each(|(path, values)| writer.write(path, values))?;
    let summary = summary();
    writer.finish(Some(&serde_json::json!(summary).to_string()))?;
    xdmf::write_beside(&grid.comm, destination, &layout.tables[0]);
    Ok(summary)
}
