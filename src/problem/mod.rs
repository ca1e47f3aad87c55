//! The problem file: reading it, checking its names, and turning it into terms.

mod definitions;
mod examples;
mod file;
mod report;
pub mod samples;
pub mod text;

pub use examples::EXAMPLES;
pub use report::{Place, suggest};

use crate::error::{Error, Result};
use crate::expr::{Graph, Term};
use crate::spectral::GridSize;
use definitions::{Definition, Definitions, Value};
use samples::SampleFile;
use std::path::{Path, PathBuf};

/// The free data: the boundary function, then the metric.
pub const DATA_KEYS: [&str; 7] = ["omega", "h_uu", "h_uv", "h_uw", "h_vv", "h_vw", "h_ww"];

/// The largest problem file, in bytes.
pub const MOST_BYTES: u64 = 1 << 20;

/// A boundary function ω and a metric h, as a problem file gives them.
#[derive(Clone, Debug)]
pub struct Problem {
    text: String,
    path: Option<PathBuf>,
    grid: Option<GridSize>,
    definitions: Definitions,
    overrides: Vec<String>,
}

impl Problem {
    /// Reads a problem file.
    ///
    /// # Errors
    /// If it cannot be read or has a mistake; the message shows the line.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &[])
    }

    /// Reads a problem file and replaces some of its names. Each override is `NAME=EXPRESSION`.
    ///
    /// # Errors
    /// As [`Problem::load`], and if an override is malformed or names nothing in the file.
    pub fn load_with(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        let path = path.as_ref();
        Self::from_text(text::read(path, MOST_BYTES)?, Some(path), overrides)
    }

    /// Parses the text of a problem file. Paths in it are relative to the working directory.
    ///
    /// # Errors
    /// If it has a mistake; the message shows the line.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text.to_owned(), None, &[])
    }

    pub(crate) fn from_text(text: String, path: Option<&Path>, overrides: &[String]) -> Result<Self> {
        if text.len() as u64 > MOST_BYTES {
            return Err(Error::input(format!("a problem file may have at most {MOST_BYTES} bytes")));
        }
        let (grid, mut definitions) = file::parse(&text, path)?;
        overrides.iter().try_for_each(|assignment| definitions.replace(assignment))?;
        definitions.resolve()?;
        Ok(Self { text, path: path.map(Path::to_owned), grid, definitions, overrides: overrides.to_vec() })
    }

    /// The grid that the file asks for, if it has one.
    pub fn grid(&self) -> Option<GridSize> {
        self.grid
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// The files that the problem is read from.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.path.as_deref().into_iter().chain(self.samples().map(|(file, _)| file.path.as_path()))
    }

    /// The sampled data, in the order of the numbers that [`Problem::terms`] gives them.
    pub(crate) fn samples(&self) -> impl Iterator<Item = (&SampleFile, &Place)> {
        self.definitions.needed().filter_map(|Definition { value, place, .. }| match value {
            Value::Samples(file) => Some((file, place)),
            Value::Formula(_) => None,
        })
    }

    /// The free data in the order of [`DATA_KEYS`], with `sampled(n)` for the n-th samples.
    pub(crate) fn terms<'g>(&self, graph: &'g Graph, sampled: impl Fn(usize) -> Term<'g>) -> [Term<'g>; 7] {
        let terms = self.definitions.build(graph, sampled);
        DATA_KEYS.map(|key| terms[key])
    }

    /// Where one of [`DATA_KEYS`] is given.
    pub(crate) fn place(&self, key: &str) -> &Place {
        &self.definitions.get(key).place
    }
}
