//! Finds each connected piece of scri, the zero set of ω, and measures its shear.

use super::closed::{self, Fitted};
use super::free_data::FreeData;
use super::rows::Rows;
use super::samples::Samples;
use super::validate::{check_on_grid, check_scattered};
use super::{critical, specks, zeros};
use crate::atlas::slab::{Subdomain, describe};
use crate::error::Result;
use crate::expr::Graph;
use crate::grid::Grid;
use crate::runtime::Comm;
use crate::schema::{Scri, Shape};
use crate::spectral::{Axes, GridSize};
use std::ops::Range;

/// All of scri, from v = 1 down to v = −1.
pub struct Survey {
    pub scri: Vec<Scri>,
    /// All patches, region after region.
    pub subdomains: Vec<Subdomain>,
    /// The same with their outlines, if they are fitted to closed pieces.
    pub(super) fitted: Vec<Fitted>,
    /// Why one grid runs across the closed pieces, if it does.
    pub single_grid: Option<&'static str>,
    /// The Chebyshev degree at which rows were searched.
    pub degree: usize,
    /// The heights at which ω comes close to zero or has a narrow feature. Rows are searched there too.
    pub(super) heights: Vec<f64>,
    /// A point of a piece that lies between the survey's nodes. No solve can resolve it.
    pub speck: Option<[f64; 3]>,
    /// Whether each region is solved with ω = ±(1 − y²) times half its half-width, in place of the user's.
    pub has_plain_omega: bool,
    /// The sign of ω just below v = 1.
    top_sign: f64,
}

/// The survey has a grid of its own, so that its verdict does not depend on the solve's. The sizes
/// are prime, so that no wave hides between the nodes, and small enough for every rank to hold.
pub(super) fn survey_size(axes: Axes) -> GridSize {
    let (periodic, nv) = if axes[0] && axes[2] { (47, 127) } else { (257, 509) };
    GridSize { nu: if axes[0] { periodic } else { 1 }, nv, nw: if axes[2] { periodic } else { 1 } }
}

impl Survey {
    /// Collective. The data vary along `axes`. If the user `wants_single_grid`, no patches are fitted.
    pub fn new(data: &FreeData, axes: Axes, wants_single_grid: bool) -> Result<Self> {
        let (comm, graph, size) = (&data.comm, Graph::default(), survey_size(axes));
        check_on_grid(data, &Grid::new(GridSize { nv: 127, ..size }, comm), true)?;
        check_scattered(data)?;
        let omega = data.terms(&graph)[0];
        // Where ω depends on v alone, one row stands for all.
        let varies = (axes[0] && omega.axes()[0]) || (axes[2] && omega.axes()[2]);
        let searched = Grid::new(if varies { size } else { GridSize { nu: 1, nv: 2039, nw: 1 } }, comm);
        let (whole, factor) = (
            Grid::new(searched.size, &Comm::alone()),
            comm.all_gather(&zeros::inner_factor(data, &searched)),
        );
        if let Some(point) = critical::find(data, &whole, &factor) {
            let message = format!(
                "`omega` has a double zero: it and its gradient both vanish near {}",
                describe(point)
            );
            let help = "scri must be a smooth surface, on which omega has a simple zero";
            return Err(data.problem.place("omega").error(message, Some(help)));
        }
        let suspects = [critical::suspects(&whole, &factor), data.omega_witnesses.clone()].concat();
        let extrema = if omega.has_input() { Vec::new() } else { specks::extrema(data, suspects) };
        let heights: Vec<f64> = extrema.iter().map(|point| point[1]).collect();
        let rows = Rows::search(data, &searched, &factor, &heights);
        let mut scri = rows.pieces(data, &Grid::new(GridSize { nv: searched.size.nv, ..size }, comm));

        let counts: Vec<usize> = rows.labels.iter().map(Vec::len).collect();
        let specks = specks::find(data, &whole, &counts, &extrema);
        let speck = specks.first().map(|speck| speck.shear_at);
        scri.splice(scri.len() - 1..scri.len() - 1, specks);
        let fitted = if scri.iter().all(|piece| piece.shape != Shape::Closed) {
            Ok(Vec::new())
        } else if wants_single_grid {
            Err("--single-grid asks for that")
        } else if speck.is_some() {
            Err("it is too small for patches")
        } else if axes[2] && omega.axes()[2] {
            Err("patches are fitted only where `omega` does not depend on w")
        } else if !data.samples.iter().all(Samples::has_series) {
            Err("patches are not fitted to samples that depend on w or have a very long series")
        } else {
            closed::fit(data, &scri, |piece| rows.crossings(piece, searched.size.nw))
        };
        let subdomains = match &fitted {
            Err(_) => vec![Subdomain::between(0, [0, scri.len() - 1])],
            Ok(none) if none.is_empty() => {
                (1..scri.len()).map(|n| Subdomain::between(n - 1, [n - 1, n])).collect()
            }
            Ok(fitted) => fitted.iter().map(|patch| patch.subdomain).collect(),
        };
        let survey = Self {
            scri,
            subdomains,
            single_grid: fitted.as_ref().err().copied(),
            fitted: fitted.unwrap_or_default(),
            degree: searched.size.nv,
            heights,
            speck,
            has_plain_omega: false,
            top_sign: factor[0].signum(),
        };
        survey.check_falloff(data, axes).map(|()| survey)
    }

    /// The sign of ω in a region, if the plain one is used.
    pub(super) fn plain_sign(&self, region: usize) -> Option<f64> {
        self.has_plain_omega.then(|| if region.is_multiple_of(2) { self.top_sign } else { -self.top_sign })
    }

    /// Whether some piece is not a graph v = f(u, w).
    pub fn has_closed_piece(&self) -> bool {
        self.scri.iter().any(|scri| scri.shape == Shape::Closed)
    }

    pub fn is_fitted(&self) -> bool {
        !self.fitted.is_empty()
    }

    /// The number of regions, which are solved one by one.
    pub fn regions(&self) -> usize {
        self.subdomains.last().map_or(0, |last| last.region + 1)
    }

    pub fn patches_of(&self, region: usize) -> Range<usize> {
        let before = |region: usize| self.subdomains.partition_point(|patch| patch.region < region);
        before(region)..before(region + 1)
    }

    /// The patches that have the same grid: each fitted one by itself, and otherwise all together.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let (count, each) = (self.subdomains.len(), if self.is_fitted() { 1 } else { self.subdomains.len() });
        (0..count).step_by(each).map(|first| first..first + each).collect()
    }

    /// The grid of each patch, from that of each of the [`Self::groups`] or from one for all.
    pub fn sizes(&self, sizes: &[GridSize]) -> Vec<GridSize> {
        self.subdomains.iter().zip(sizes.iter().cycle()).map(|(patch, &size)| patch.admitted(size)).collect()
    }

    /// The fewest rows that hold the shape of a patch.
    pub fn least_rows(&self, patch: usize) -> usize {
        self.fitted.get(patch).map_or(1, Fitted::least_rows)
    }

    /// The pieces of scri that bound a region.
    fn pieces_of(&self, region: usize) -> impl Iterator<Item = &Scri> {
        self.subdomains[self.patches_of(region)]
            .iter()
            .flat_map(|patch| patch.scri)
            .flatten()
            .map(|piece| &self.scri[piece])
    }

    /// Half the range of v in the region of a patch.
    pub(super) fn half_height(&self, patch: usize) -> f64 {
        let heights = || self.pieces_of(self.subdomains[patch].region).flat_map(|piece| piece.v_range);
        (heights().fold(-1.0, f64::max) - heights().fold(1.0, f64::min)) / 2.0
    }

    /// Whether Φ, L and E have a limit on all the scri of a region.
    pub fn has_weyl(&self, region: usize) -> bool {
        self.single_grid.is_none() && self.pieces_of(region).all(|scri| scri.umbilic)
    }

    pub fn has_any_weyl(&self) -> bool {
        (0..self.regions()).any(|region| self.has_weyl(region))
    }

    /// Why Φ, L and E cannot be given everywhere, if so.
    pub fn obstacle(&self) -> Option<String> {
        let sheared =
            self.scri.iter().filter(|scri| !scri.umbilic).max_by(|a, b| a.shear.total_cmp(&b.shear));
        let shear = sheared.map(|scri| {
            let is_level = scri.v_range[0] == scri.v_range[1];
            let chart = if is_level { "" } else { ", in a chart where that scri is a level of v" };
            format!(
                "scri has the shear {:.3e} at {}, so they have no limit on it. To mend the metric, make h_uv and \
                 h_vw vanish on scri, and the v-derivatives of h_uu, h_uw and h_ww proportional to those components there{chart}",
                scri.shear,
                describe(scri.shear_at)
            )
        });
        let closed = self.single_grid.map(|reason| {
            format!("one grid runs across a closed piece of scri, where phi is not smooth, since {reason}")
        });
        let reasons: Vec<String> = closed.into_iter().chain(shear).collect();
        let lacking: Vec<String> = (0..self.regions())
            .filter(|&region| !self.has_weyl(region))
            .map(|region| format!("region {region}"))
            .collect();
        let place =
            if self.has_any_weyl() { format!(" of {}", lacking.join(" and ")) } else { String::new() };
        (!reasons.is_empty()).then(|| format!("Phi, L and E are left out{place}: {}", reasons.join("; ")))
    }
}
