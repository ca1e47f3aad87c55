//! Opens stored files, and refuses those that are damaged, foreign or too new.

use super::dataset;
use crate::atlas::{Ball, slab};
use crate::error::{Error, Result};
use crate::real::Buffer;
use crate::schema::layout::FORMAT_VERSION;
use crate::spectral::GridSize;
use hdf5::types::{VarLenAscii, VarLenUnicode};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// More regions than a survey can find.
const MOST_REGIONS: i64 = 1024;

/// Any file of ours.
pub struct Stored {
    pub file: hdf5::File,
    path: PathBuf,
    pub regions: usize,
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()))
}

impl Stored {
    pub fn open(path: &Path, kinds: &[&str]) -> Result<Self> {
        let file = dataset::open(path).map_err(|cause| unreadable(path, cause))?;
        let number = |name: &str| file.attr(name).and_then(|attribute| attribute.read_scalar::<i64>()).ok();
        let foreign = |lack: &str| {
            unreadable(
                path,
                format!("it is an HDF5 file, but not one from hyperboloid: it has no valid `{lack}`"),
            )
        };
        let version = number("format_version")
            .filter(|&version| version >= 1)
            .ok_or_else(|| foreign("format_version"))?;
        if version > FORMAT_VERSION {
            let cause = format!(
                "it has format version {version}, and this release reads up to {FORMAT_VERSION}; use a later hyperboloid"
            );
            return Err(unreadable(path, cause));
        }
        let regions = number("regions")
            .filter(|regions| (1..=MOST_REGIONS).contains(regions))
            .ok_or_else(|| foreign("regions"))?;
        let stored = Self { file, path: path.to_owned(), regions: regions as usize };
        match stored.text("kind")? {
            kind if kinds.contains(&&*kind) => Ok(stored),
            kind if kind == "checkpoint" => {
                Err(unreadable(path, "it is a checkpoint, not a result; finish the run with `solve --start`"))
            }
            kind => Err(unreadable(path, format!("it is of the kind `{kind}`, not a result of `solve`"))),
        }
    }

    pub fn text(&self, name: &str) -> Result<String> {
        let text = self.file.attr(name).and_then(|attribute| {
            let unicode = attribute.read_scalar::<VarLenUnicode>().map(|text| text.as_bytes().to_vec());
            unicode.or_else(|_| attribute.read_scalar::<VarLenAscii>().map(|text| text.as_bytes().to_vec()))
        });
        let text = text.map_err(|_| unreadable(&self.path, format!("it lacks the attribute `{name}`")))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// An attribute that holds JSON.
    pub fn json<T: serde::de::DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_str(&self.text(name)?)
            .map_err(|cause| self.unreadable(format!("its {name} is damaged: {cause}")))
    }

    /// The domain with its list of patches, unless it is a slab. Format 1 has no `shape`.
    pub fn ball(&self) -> Result<Option<Ball>> {
        match self.text("shape").as_deref() {
            Err(_) | Ok("slab") => return Ok(None),
            Ok("ball") => {}
            Ok(shape) => return Err(self.unreadable(format!("it has the unknown shape `{shape}`"))),
        }
        let ball: Ball = self.json("domain")?;
        if !ball.is_covered() || ball.patches.len() != self.regions {
            return Err(self.unreadable("its patches do not fit its domain"));
        }
        Ok(Some(ball))
    }

    /// The patches of a slab, if they are fitted to a closed scri.
    pub fn fitted(&self) -> Result<Option<Vec<slab::Subdomain>>> {
        if self.text("patches").is_err() {
            return Ok(None);
        }
        let patches: Vec<slab::Subdomain> = self.json("patches")?;
        if patches.len() != self.regions {
            return Err(self.unreadable("its patches do not fit its domain"));
        }
        Ok(Some(patches))
    }

    pub fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        unreadable(&self.path, cause)
    }

    /// All values of a dataset of any shape.
    pub fn list(&self, name: &str) -> Option<Vec<f64>> {
        self.file.dataset(name).and_then(|dataset| dataset.read_raw()).ok()
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.link_exists(name)
    }

    /// The grid that the shape of a dataset stands for.
    pub fn size(&self, name: &str) -> Result<GridSize> {
        dataset::size(&self.file, name).map_err(|cause| unreadable(&self.path, cause))
    }

    /// The values of a dataset at a range of the nodes of u.
    pub fn planes(&self, name: &str, range: Range<usize>) -> Result<Buffer<f64>> {
        let values =
            dataset::planes(&self.file, name, range).map_err(|cause| unreadable(&self.path, cause))?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(unreadable(&self.path, format!("{name} is not finite everywhere")));
        }
        Ok(values.into())
    }
}
