//! Finds each connected piece of scri, the zero set of ω, and measures its shear.

use super::free_data::FreeData;
use super::rows::Rows;
use super::validate::{check_on_grid, check_scattered};
use super::{critical, specks, zeros};
use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::Graph;
use crate::grid::Grid;
use crate::runtime::Comm;
use crate::schema::{Scri, Shape};
use crate::spectral::{Axes, GridSize};

/// All of scri, from v = 1 down to v = −1.
pub struct Survey {
    pub scri: Vec<Scri>,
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
    /// Collective. The data vary along `axes`.
    pub fn new(data: &FreeData, axes: Axes) -> Result<Self> {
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
        let survey = Self {
            scri,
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

    /// Whether some piece runs through the grid without being the edge of a region.
    pub fn has_closed_piece(&self) -> bool {
        self.scri.iter().any(|scri| scri.shape == Shape::Closed)
    }

    /// The number of regions that are solved one by one. Region r lies between the pieces r and r + 1.
    pub fn regions(&self) -> usize {
        if self.has_closed_piece() { 1 } else { self.scri.len() - 1 }
    }

    /// Whether Φ, L and E have a limit on both edges of a region.
    pub fn has_weyl(&self, region: usize) -> bool {
        !self.has_closed_piece() && self.scri[region..region + 2].iter().all(|scri| scri.umbilic)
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
        let closed = self.has_closed_piece().then(|| {
            "a piece of scri is closed, not a graph v = f(u, w), and phi is not smooth across it".to_owned()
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
