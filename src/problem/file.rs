//! From TOML to a grid, definitions and holes.

use super::ball::table::{GRID_KEYS, home};
use super::definitions::{Definition, Definitions, Value};
use super::entries::{Entry, entries, literal};
use super::keys::Domain;
use super::report::{Place, suggest};
use super::samples::SampleFile;
use super::{ball, text};
use crate::error::{Error, Result};
use crate::spectral::{Axis, GridSize};
use std::path::Path;
use toml::de::{DeTable, DeValue};

const TABLES: [&str; 9] = ["grid", "define", "data", "domain", "layer", "hole", "wave", "orbit", "gauge"];

pub fn parse(text: &str, path: Option<&Path>) -> Result<(Option<GridSize>, Definitions, ball::Outlines)> {
    let mut text = text::unix_lines(text);
    if DeTable::parse(&text).is_err() {
        text = mended(&text);
    }
    let file = Place::new(&path.map_or("problem".into(), Path::to_string_lossy), &text);
    let document = DeTable::parse(&text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let line = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let is_bare = line.split_once('=').is_some_and(|(_, value)| !value.contains(['"', '\'', '{', '[']));
        let help = is_bare.then_some("put an expression in double quotes, and write decimals with a point");
        file.at(span).error(format!("this is not valid TOML: {}", error.message()), help)
    })?;

    let (tables, folder) =
        (entries(&file, document.get_ref()), path.and_then(Path::parent).unwrap_or(Path::new("")));
    let table = |wanted: &str| {
        let found = tables.iter().find(|entry| entry.0 == wanted).and_then(|entry| entry.2.as_table());
        found.map_or(Vec::new(), |table| entries(&file, table))
    };
    let (mut grid, mut definitions, mut outlines) =
        (None, ball::domain(&table("domain"))?, ball::Outlines::default());
    let (domain, own): (_, Vec<&str>) =
        (definitions.domain, table("define").iter().map(|entry| entry.0).collect());
    for entry @ &(name, ref key, value, _) in &tables {
        match name {
            "hole" if value.is_table() || value.is_array() => {
                outlines.read_holes(&file, entry, &mut definitions)?
            }
            "wave" if value.is_table() || value.is_array() => {
                outlines.waves = ball::wave::read(&file, entry, &own, &mut definitions)?
            }
            _ if !(value.is_table() && TABLES.contains(&name)) => return Err(unknown_table(domain, entry)),
            "grid" => grid = Some(grid_size(domain, key, table(name))?),
            "domain" => {}
            "orbit" => outlines.read_orbit(&file, entry, &own, &mut definitions)?,
            "layer" => outlines.read_layer(key, &table(name), &mut definitions)?,
            "gauge" => outlines.read_gauge(domain, key, &table(name))?,
            _ => table(name).iter().try_for_each(|entry| {
                if (name, entry.0) == ("data", "equations") {
                    return outlines.read_equations(domain, entry);
                }
                check_key(domain, name, entry)?;
                Definition::check_name(domain, entry.0, &entry.1)?;
                if name == "define" && is_left_to_define(domain, entry.0, &table("data")) {
                    definitions.require_use(entry.0, &entry.1);
                }
                let known = match domain.canonical(entry.0) {
                    _ if name == "define" => entry.0.to_owned(),
                    key if own.contains(&key) && !domain.reserves(key) => Definitions::shadowed(key),
                    key => key.to_owned(),
                };
                definitions.add(definition(domain, &file, folder, &known, entry)?)
            })?,
        }
    }
    definitions.add_defaults(&file.at(0..0), &own)?;
    Ok((grid, definitions, outlines))
}

/// Whether a name of `[define]` is a key of `[data]` that is not given there.
fn is_left_to_define(domain: Domain, name: &str, data: &[Entry<'_>]) -> bool {
    let is_given = data.iter().any(|entry| domain.canonical(entry.0) == domain.canonical(name));
    home(domain, name) == Some("[data]") && !is_given
}

/// For a table that is written as a key, or as a list of tables.
fn misshapen_table((name, key, value, _): &Entry<'_>) -> Error {
    let help = match (*name, value.as_str()) {
        ("hole", _) => "begin each hole with a line [[hole]], and put its keys under that".to_owned(),
        ("wave", _) => "begin each wave with a line [[wave]], and put its keys under that".to_owned(),
        ("gauge", Some(kind)) => format!("write a line [gauge], and under it kind = \"{kind}\""),
        ("domain", Some(shape)) => format!("write a line [domain], and under it shape = \"{shape}\""),
        _ => format!("begin it with a line [{name}], in single brackets, and put its keys under that"),
    };
    let given = if value.is_array() { "a list" } else { "a key" };
    key.error(format!("`{name}` is a table of its own, and not {given}"), Some(&help))
}

fn unknown_table(domain: Domain, entry @ (name, key, value, _): &Entry<'_>) -> Error {
    if TABLES.contains(name) {
        return misshapen_table(entry);
    }
    let help = match home(domain, name) {
        Some(table) => format!("`{name}` belongs under {table}"),
        None => suggest(
            name,
            TABLES,
            "the tables are [grid], [define], [data], [domain], [layer], [[hole]], [[wave]], [orbit] and [gauge]",
        ),
    };
    key.error(format!("unknown {} `{name}`", if value.is_table() { "table" } else { "key" }), Some(&help))
}

/// What people type that TOML refuses, though it has one meaning: pasted punctuation and code
/// fences, `.5`, `5.`.
fn mended(text: &str) -> String {
    let mend = |line: &str| {
        let (key, rest) = line.split_once('=').filter(|(key, _)| !key.contains(['#', '"', '\'']))?;
        let value = rest.split('#').next()?.trim();
        value
            .parse::<f64>()
            .ok()
            .map(|_| format!("{key}={}", rest.replacen(value, &format!("\"{value}\""), 1)))
    };
    let unfenced = |line| if str::starts_with(line, "```") { "" } else { line };
    text::plain_punctuation(text)
        .lines()
        .map(unfenced)
        .map(|line| mend(line).unwrap_or(line.to_owned()) + "\n")
        .collect()
}

fn check_key(domain: Domain, table: &str, entry @ (name, key, ..): &Entry<'_>) -> Result<()> {
    let [first, _, last] = domain.coordinates();
    let (known, others): (Vec<&str>, _) = match table {
        "grid" => (GRID_KEYS.into(), "the keys are nu, nv and nw".to_owned()),
        _ => (
            domain.keys().collect(),
            format!(
                "the keys are {}h_{first}{first} to h_{last}{last}, A_{first}{first} to A_{last}{last}, mean_curvature, cosmological_constant, scalar, scalar_momentum and equations; names of your own go under [define]",
                if domain == Domain::Slab { "omega, " } else { "" }
            ),
        ),
    };
    let belongs_to = |other: Domain| table == "data" && home(other, name) == Some("[data]");
    let help = match home(domain, name) {
        Some(home) if home.trim_matches(['[', ']']) == table => return Ok(()),
        _ if table == "define" && !domain.reserves(name) => return Ok(()),
        Some(home) => format!("`{name}` belongs under {home}"),
        None if TABLES.contains(name) => return Err(misshapen_table(entry)),
        None if *name == "omega" => "a ball has no `omega`: the program chooses it".to_owned(),
        None if belongs_to(Domain::Ball) => format!("`{name}` needs shape = \"ball\" under [domain]"),
        None if belongs_to(Domain::Slab) => "the indices of a ball are x, y and z".to_owned(),
        None => suggest(name, known, &others),
    };
    Err(key.error(format!("unknown key `{name}` in [{table}]"), Some(&help)))
}

fn grid_size(domain: Domain, header: &Place, table: Vec<Entry<'_>>) -> Result<GridSize> {
    let mut sizes = [None, None, Some(1)];
    for entry in table {
        check_key(domain, "grid", &entry)?;
        let (name, _, value, place) = entry;
        let axis = Axis::ALL[GRID_KEYS.iter().position(|&key| key == name).unwrap_or_default()];
        let size = literal(value).and_then(|text| text.trim().parse::<f64>().ok());
        let size = size.filter(|size| size.fract() == 0.0 && *size >= 0.0);
        let size =
            size.ok_or_else(|| place.error(format!("`{name}` must be a positive whole number"), None))?;
        sizes[axis as usize] =
            Some(GridSize::check_size(axis, size as usize).map_err(|why| place.error(why, None))?);
    }
    match sizes {
        [Some(nu), Some(nv), Some(nw)] => Ok(GridSize { nu, nv, nw }),
        [nu, ..] => {
            Err(header.error(format!("[grid] lacks `{}`", if nu.is_some() { "nv" } else { "nu" }), None))
        }
    }
}

/// From `["v", "u"]` or `"vu"`.
fn sample_axes(value: &DeValue<'_>, place: &Place) -> Result<Vec<Axis>> {
    let words: Vec<&DeValue<'_>> =
        value.as_array().map_or(vec![value], |all| all.iter().map(|word| word.get_ref()).collect());
    let letters: Option<String> = words.iter().map(|word| word.as_str()).collect();
    let axis = |letter: char| Axis::ALL.into_iter().find(|axis| axis.name().starts_with(letter));
    let axes: Option<Vec<Axis>> =
        letters.and_then(|letters| letters.replace([',', ' '], "").chars().map(axis).collect());
    match axes {
        Some(axes) if (0..axes.len()).all(|n| !axes[..n].contains(&axes[n])) => Ok(axes),
        _ => Err(place.error(
            "`axes` must name each of u, v and w at most once",
            Some("list them in the order of the dataset's dimensions, as in axes = [\"v\", \"u\"]"),
        )),
    }
}

fn definition(
    domain: Domain,
    file: &Place,
    folder: &Path,
    name: &str,
    (.., value, place): &Entry<'_>,
) -> Result<Definition> {
    if let Some(text) = literal(value) {
        return Definition::formula(name, &text, place.of(&text));
    }
    let form = "write a number, an expression in quotes, or { file = \"data.h5\", dataset = \"/name\" }";
    let Some(table) = value.as_table() else {
        return Err(place.error(format!("`{name}` cannot be of the type {}", value.type_str()), Some(form)));
    };
    if domain == Domain::Ball {
        return Err(place.error(format!("`{name}` cannot be sampled: a ball takes expressions only"), None));
    }
    let (mut path, mut dataset, mut axes) = (None, None, None);
    for (field, key, value, place) in entries(file, table) {
        match field {
            "file" => path = value.as_str().map(|path| folder.join(path)),
            "dataset" => dataset = value.as_str().map(str::to_owned),
            "axes" => axes = Some(sample_axes(value, &place)?),
            _ => {
                return Err(key.error(
                    format!("unknown key `{field}` in `{name}`"),
                    Some(&suggest(field, ["file", "dataset", "axes"], form)),
                ));
            }
        }
    }
    let (Some(path), Some(dataset)) = (path, dataset) else {
        return Err(
            place.error(format!("`{name}` needs a `file` and a `dataset`, both in quotes"), Some(form))
        );
    };
    let name = name.to_owned();
    Ok(Definition {
        value: Value::Samples(SampleFile { name: name.clone(), path, dataset, axes }),
        name,
        place: place.clone(),
    })
}
