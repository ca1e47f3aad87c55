//! What is measured with a lapse and a shift, and how good they are.

use crate::expr::Graph;
use crate::geometry::{Charted, dot};
use crate::layout::ball::{FreeData, Patch};
use crate::measure::accuracy::Estimate;
use crate::measure::accuracy::ball::of_conformal_factor;
use crate::physics::{EndSphere, Known, Spectra, over_hole};
use crate::real::{larger, max_abs};
use crate::solve::gauge::NAMES;
use crate::store::result::PatchData;
use std::f64::consts::PI;
use std::ops::Range;

fn charts<'d>(data: &'d FreeData, patches: &[PatchData]) -> Vec<Patch<'d>> {
    data.patches(&patches.iter().map(|patch| patch.grid.size).collect::<Vec<_>>())
}

/// Collective: for each patch, the errors of the lapse or of the shift, relative to their largest values.
/// `error` is what the iteration has left.
pub fn estimates(patches: &[PatchData], error: f64) -> Vec<Estimate> {
    let peak = |patch: &PatchData, name: &str| {
        patch.grid.comm.all_max(Known(&patch.fields).values(name).map_or(0.0, max_abs))
    };
    let peaks: Vec<[f64; 4]> = patches.iter().map(|patch| NAMES.map(|name| peak(patch, name))).collect();
    let largest =
        |fields: Range<usize>| peaks.iter().map(|own| max_abs(&own[fields.clone()])).fold(0.0, larger);
    let sizes = [largest(0..1), largest(1..4)];
    let of_patch = |(patch, peaks): (&PatchData, &[f64; 4])| {
        let mut worst = Estimate::default();
        for (n, name) in NAMES.into_iter().enumerate().filter(|&(n, _)| peaks[n] > 0.0) {
            let field = Known(&patch.fields).values(name).unwrap_or_default();
            let own = of_conformal_factor(&Spectra::new(&patch.grid, field, error));
            worst = worst.worst(Estimate { size: sizes[n.min(1)] / peaks[n], ..own }.relative());
        }
        Estimate { rounding: worst.rounding + error, ..worst }
    };
    patches.iter().zip(&peaks).map(of_patch).collect()
}

/// Collective: the least value of α.
pub fn least_alpha(patches: &[PatchData]) -> f64 {
    let least = |patch: &PatchData| {
        patch.grid.comm.all_range(Known(&patch.fields).values(NAMES[0]).unwrap_or_default())[0]
    };
    patches.iter().map(least).fold(f64::MAX, f64::min)
}

/// Collective: the coordinate velocity of a hole, which is minus the mean shift on its sphere.
pub fn velocity(data: &FreeData, patches: &[PatchData], hole: usize) -> [f64; 3] {
    let (patch, charts, graph) = (data.ball.patch_of_hole(hole), charts(data, patches), Graph::default());
    let mut formulas = Charted::<f64>::formulas(&charts[patch], &graph);
    let [x, y, z] = Known(&patches[patch].fields).vector(&mut formulas, "shift");
    let [area, sums @ ..] = over_hole(&formulas, [graph.number(1.0), x, y, z]);
    sums.map(|sum| -sum / area)
}

/// Collective: the sum over the holes of (1/4π) ∮ (nᵃ∂_aN + k (N + ε) + Ω A_ab nᵃβᵇ) dA, with N = α/Ω, in the physical
/// metric. N + ε is the normal shift as the hole sees it, and ε = 0 on a horizon.
pub fn komar_mass(data: &FreeData, patches: &[PatchData]) -> f64 {
    let charts = charts(data, patches);
    let of_hole = |hole: usize| {
        let (patch, graph) = (data.ball.patch_of_hole(hole), Graph::default());
        let (mut formulas, known) =
            (Charted::<f64>::formulas(&charts[patch], &graph), Known(&patches[patch].fields));
        let [factor, alpha] = ["Omega", "alpha"].map(|name| known.scalar(&mut formulas, name));
        let [slope, shift] = ["Omega", "shift"].map(|stem| known.vector(&mut formulas, stem));
        let (a, metric) = (known.tensor(&mut formulas, "A"), formulas.metric);
        let n = EndSphere::new(&metric).n;
        let inflow = data.holes[hole].inflow_and_lapse().map_or(0.0, |[inflow, _]| inflow);
        let rise = dot(n, metric.gradient(alpha))
            + alpha * (formulas.k - dot(n, slope)) / factor
            + inflow * formulas.k;
        over_hole(&formulas, [rise / (factor * factor) + dot(a.apply(n), shift)])[0] / (4.0 * PI)
    };
    (0..data.ball.holes.len()).map(of_hole).sum()
}
