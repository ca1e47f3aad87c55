//! A result: its summary, its domain, and its datasets.

use super::cache::Cache;
use super::file::Stored;
use super::local::Setting;
use crate::atlas::Ball;
use crate::atlas::slab::{Atlas, Map, Subdomain};
use crate::error::Result;
use crate::real::Buffer;
use crate::schema::Summary;
use crate::schema::field::{Field, Quantity};
use crate::schema::layout::{EDGES, patch_group, region_group};
use crate::spectral::GridSize;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

/// A result of a solve, open for reading. It needs no MPI.
pub struct ResultFile {
    pub(crate) stored: Stored,
    summary: Summary,
    pub(crate) setting: Setting,
    /// The patches of a slab, if they are fitted to a closed scri.
    pub(crate) fitted: Option<Atlas<f64>>,
    pub(super) cache: Cache,
    /// What the filling of each field fades into, by hole.
    pub(super) central_values: Mutex<HashMap<(usize, Field), f64>>,
}

impl ResultFile {
    /// Opens a result, and logs [`Summary::warning`] if it is not resolved.
    ///
    /// # Errors
    /// If the file is missing, damaged, not a result, or of a later format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let stored = Stored::open(path.as_ref(), &["result"])?;
        let summary: Summary = stored.json("summary")?;
        summary.grid.checked().map_err(|cause| stored.unreadable(cause))?;
        if let Some(warning) = summary.warning() {
            log::warn!("{}: {warning}", path.as_ref().display());
        }
        let (ball, sizes) = (stored.ball()?, &summary.patches);
        let is_sound = |size: &GridSize| size.checked().is_ok() && size.nw.is_multiple_of(2);
        if ball.is_some() && !(sizes.len() == stored.regions && sizes.iter().all(is_sound)) {
            return Err(stored.unreadable("its patches do not fit its domain"));
        }
        let mean_curvature = summary.mean_curvature;
        let kappa = ((mean_curvature / 3.0).powi(2) - summary.cosmological_constant / 3.0).sqrt();
        let setting =
            Setting { ball, mean_curvature, kappa, absent: Vec::new(), has_unit_chi: OnceLock::new() };
        let mut result = Self {
            stored,
            summary,
            setting,
            fitted: None,
            cache: Cache::new(),
            central_values: Mutex::default(),
        };
        result.fitted = result.stored.fitted()?.map(|patches| result.atlas(&patches)).transpose()?;
        let is_absent =
            |one: &Quantity| !one.components().any(|field| result.stored.has(&result.path_of(0, field)));
        result.setting.absent = Quantity::OPTIONAL.into_iter().filter(is_absent).collect();
        Ok(result)
    }

    fn atlas(&self, patches: &[Subdomain]) -> Result<Atlas<f64>> {
        let sizes = &self.summary.fitted_patches;
        let has_scri =
            |patch: &Subdomain| patch.scri.iter().flatten().all(|&piece| piece < self.summary.scri.len());
        if sizes.len() != patches.len()
            || !sizes.iter().all(|size| size.checked().is_ok())
            || !patches.iter().all(has_scri)
        {
            return Err(self.stored.unreadable("its patches do not fit its domain"));
        }
        let map = |patch: usize| {
            Ok(Map::new(patches[patch], sizes[patch], self.edges(patch, &(0..sizes[patch].nu))?))
        };
        (0..patches.len()).map(map).collect::<Result<_>>().map(Atlas)
    }

    /// Of a slab.
    pub(super) fn subdomain(&self, patch: usize) -> Subdomain {
        self.fitted
            .as_ref()
            .map_or(Subdomain::between(patch, [patch, patch + 1]), |atlas| atlas.0[patch].subdomain)
    }

    /// The summary of the run.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The domain, unless it is a slab.
    pub(crate) fn ball(&self) -> Option<&Ball> {
        self.setting.ball.as_ref()
    }

    /// The names of the coordinates.
    pub(crate) fn axes(&self) -> [&'static str; 3] {
        if self.ball().is_some() { BALL_AXES } else { SLAB_AXES }
    }

    /// Keeps at most so many bytes of tables between evaluations.
    pub(crate) fn limit_cache(&mut self, bytes: usize) {
        self.cache.limit = self.cache.limit.min(bytes);
    }

    /// Unless they are the regions of a slab, which share one grid, each patch has its own.
    fn own_sizes(&self) -> &[GridSize] {
        if self.ball().is_some() { &self.summary.patches } else { &self.summary.fitted_patches }
    }

    pub(crate) fn patch_size(&self, patch: usize) -> GridSize {
        self.own_sizes().get(patch).copied().unwrap_or(self.summary.grid)
    }

    fn group(&self, patch: usize) -> String {
        if self.own_sizes().is_empty() {
            region_group(patch, self.stored.regions)
        } else {
            patch_group(patch)
        }
    }

    fn path_of(&self, patch: usize, field: Field) -> String {
        format!("{}/{}", self.group(patch), field.name(self.axes()))
    }

    /// A stored field of one patch or region, at a range of the nodes of u.
    pub(crate) fn field(&self, patch: usize, field: Field, own: &Range<usize>) -> Result<Buffer<f64>> {
        let path = self.path_of(patch, field);
        if self.stored.size(&path)? != self.patch_size(patch) {
            return Err(self.stored.unreadable(format!("{path} does not have the size of the grid")));
        }
        self.stored.planes(&path, own.clone())
    }

    /// The heights of the upper and the lower edge of a patch of a slab, at a range of the nodes of u.
    pub(crate) fn edges(&self, patch: usize, own: &Range<usize>) -> Result<Option<[Vec<f64>; 2]>> {
        if self.stored.regions == 1 {
            return Ok(None);
        }
        let (size, group) = (self.patch_size(patch), self.group(patch));
        let [upper, lower] = EDGES.map(|name| {
            let all = self.stored.list(&format!("{group}/{name}"));
            let all = all.filter(|all| all.len() == size.nu * size.nw && all.iter().all(|v| v.is_finite()));
            let all =
                all.ok_or_else(|| self.stored.unreadable(format!("the {name} edge of {group} is damaged")))?;
            Ok(all[own.start * size.nw..own.end * size.nw].to_vec())
        });
        Ok(Some([upper?, lower?]))
    }
}

pub const SLAB_AXES: [&str; 3] = ["u", "v", "w"];
pub const BALL_AXES: [&str; 3] = ["x", "y", "z"];
