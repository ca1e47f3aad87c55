//! XDMF's elements.

use hdf5::Dataset;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io;

pub const MESH_NAME: &str = "hyperboloidal slice";

pub type Xml = quick_xml::Writer<Vec<u8>>;

pub fn document(is_collection: bool, grids: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<Vec<u8>> {
    let collection = [("Name", MESH_NAME), ("GridType", "Collection"), ("CollectionType", "Spatial")];
    let mut xml = Xml::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    element(&mut xml, "Xdmf", &[("Version", "2.0")], |xml| {
        element(xml, "Domain", &[], |xml| {
            if is_collection { element(xml, "Grid", &collection, grids) } else { grids(xml) }
        })
    })?;
    Ok(xml.into_inner())
}

pub fn element(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name)
        .with_attributes(attributes.iter().copied())
        .write_inner_content(content)
        .map(drop)
}

fn item(xml: &mut Xml, shape: &[usize], attributes: &[(&str, &str)], text: &str) -> io::Result<()> {
    let element = xml.create_element("DataItem").with_attribute(("Dimensions", &*spaced(shape)));
    element.with_attributes(attributes.iter().copied()).write_text_content(BytesText::new(text)).map(drop)
}

pub fn integers(xml: &mut Xml, shape: &[usize], values: &[usize]) -> io::Result<()> {
    item(xml, shape, &[("NumberType", "Int"), ("Format", "XML")], &spaced(values))
}

pub fn spaced(numbers: &[usize]) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}

/// The attributes that name the type of a dataset's numbers.
pub fn number(dataset: &Dataset) -> io::Result<[(&'static str, &'static str); 2]> {
    let datatype = dataset.dtype()?;
    let kind = if datatype.is::<i32>() { "Int" } else { "Float" };
    Ok([("NumberType", kind), ("Precision", if datatype.size() == 4 { "4" } else { "8" })])
}

/// A dataset of the file with this name.
///
/// Readers split `file:/dataset` at colons, and know no escape. Datasets are contiguous, so a
/// file with a colon in its name is described by byte offsets instead.
pub fn source(xml: &mut Xml, file: &str, dataset: &Dataset) -> io::Result<()> {
    let offset = if file.contains(':') { dataset.offset().map(|offset| offset.to_string()) } else { None };
    let (format, place) = match &offset {
        Some(offset) => (vec![("Format", "Binary"), ("Seek", offset)], file.to_owned()),
        None => (vec![("Format", "HDF")], format!("{file}:{}", dataset.name())),
    };
    item(xml, &dataset.shape(), &[&number(dataset)?, &format[..]].concat(), &place)
}
