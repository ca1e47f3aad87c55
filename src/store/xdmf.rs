//! `OUT.xdmf`, which describes the fields to ParaView and VisIt.

use super::Destination;
use super::layout::Table;
use crate::error::{Error, Result};
use crate::parallel::Team;
use crate::problem::samples;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io::{self, Write};
use std::path::Path;

const MESH_NAME: &str = "hyperboloidal slice";

/// The data are safe by now, so a failure is only a warning.
pub fn write_beside(team: &Team, data: &Destination, table: &Table) {
    if let Some(Err(error)) = team.is_root().then(|| write(data, table)) {
        log::warn!("{error}");
    }
}

fn write(data: &Destination, table: &Table) -> Result<()> {
    let mut destination = data.beside("xdmf");
    // One that describes an earlier file of this name is ours to replace; any other needs --force.
    destination.replace =
        data.replace || std::fs::read_to_string(&destination.path).is_ok_and(|text| text.contains(MESH_NAME));
    let draft = destination.draft(0)?;
    let written = describe(&data.path, table).and_then(|text| draft.file().write_all(&text));
    written.map_err(|cause| Error::unwritable(&destination.path, cause))?;
    draft.publish()
}

/// The fastest index, v, is the x axis. Then y is u in 2D; in 3D, y is w and z is u.
fn describe(path: &Path, table: &Table) -> io::Result<Vec<u8>> {
    // "./" keeps a leading space in the name from being dropped.
    let file = format!("./{}", path.file_name().unwrap_or_default().to_string_lossy());
    // Readers split `file:/dataset` at colons, and know no escape. Datasets are contiguous, so a
    // file with a colon in its name is described by byte offsets instead.
    let by_offset = file.contains(':').then(|| samples::open(path)).transpose().map_err(io::Error::other)?;
    let size = table.size();
    let axes = if size.nw == 1 { [1, 0, 2] } else { [1, 2, 0] }.map(|axis| &table.coordinates[axis]);
    let shape = format!("{} {} {}", axes[2].1.len(), axes[1].1.len(), axes[0].1.len());
    let item = |xml: &mut quick_xml::Writer<Vec<u8>>, shape: &str, name: &str| {
        let dataset = format!("{}/{name}", table.group);
        let offset =
            by_offset.as_ref().map(|open| open.dataset(&dataset)).transpose().map_err(io::Error::other)?;
        let offset = offset.and_then(|dataset| dataset.offset()).map(|offset| offset.to_string());
        let mut attributes = vec![("Dimensions", shape), ("NumberType", "Float"), ("Precision", "8")];
        let place = if let Some(offset) = &offset {
            attributes.extend([("Format", "Binary"), ("Seek", offset)]);
            file.clone()
        } else {
            attributes.push(("Format", "HDF"));
            format!("{file}:{dataset}")
        };
        xml.create_element("DataItem")
            .with_attributes(attributes)
            .write_text_content(BytesText::new(&place))
            .map(drop)
    };
    let mesh = |xml: &mut quick_xml::Writer<Vec<u8>>| {
        xml.create_element("Topology")
            .with_attributes([("TopologyType", "3DRectMesh"), ("Dimensions", &shape)])
            .write_empty()?;
        let geometry = xml.create_element("Geometry").with_attribute(("GeometryType", "VXVYVZ"));
        geometry.write_inner_content(|xml| {
            axes.iter().try_for_each(|(name, nodes)| item(xml, &nodes.len().to_string(), name))
        })?;
        table.fields.iter().try_for_each(|name| {
            let attributes = [("Name", name.as_str()), ("AttributeType", "Scalar"), ("Center", "Node")];
            xml.create_element("Attribute")
                .with_attributes(attributes)
                .write_inner_content(|xml| item(xml, &shape, name))
                .map(drop)
        })
    };
    let mut xml = quick_xml::Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("Xdmf").with_attribute(("Version", "2.0")).write_inner_content(|xml| {
        let domain = xml.create_element("Domain").write_inner_content(|xml| {
            xml.create_element("Grid")
                .with_attributes([("Name", MESH_NAME), ("GridType", "Uniform")])
                .write_inner_content(mesh)
                .map(drop)
        });
        domain.map(drop)
    })?;
    Ok(xml.into_inner())
}
