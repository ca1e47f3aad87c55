//! The outgoing expansion of a surface in a slice, and how it changes with the surface.
//!
//! ```text
//! Θ = ΩH − 2 nᵃΩ_a + 2k − Ω³ A_ab nᵃnᵇ
//! ```
//!
//! With the physical area a² for each unit of solid angle, and the physical distance N between
//! levels of s, the `speed` Θa²/N changes by about −Δ of a change in s, on the unit sphere.

use super::calculus::Calculus;
use super::chart::{Jet, Surface, Vector};
use super::element::Element;
use super::sample::Sample;
use super::weighted::Weighted;
use crate::atlas::holder;
use crate::atlas::vector::{dot, scaled};
use crate::layout::ball::{Ambient, FreeData};
use crate::real::threads::shared;
use bytemuck::{Pod, Zeroable};

/// The step of the differences in s and its slopes.
const NUDGE: f64 = 3e-7;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Expansion {
    pub speed: f64,
    /// aΘ, which is 2 on a sphere in flat space.
    pub scaled: f64,
    /// a².
    pub area: f64,
    /// The derivatives of `speed` by s, and by the derivatives of s by θ, φ, θθ, θφ and φφ. The
    /// first three are 0 unless they were asked for.
    pub factors: [f64; 6],
}

/// A surface at one of its points, in the physical metric.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Facet {
    pub position: Vector,
    /// ∂x/∂θ, and ∂x/∂φ over sin θ.
    pub tangents: [Vector; 2],
    /// Their three products.
    pub metric: [f64; 3],
    /// A_ab nᵇ, times the area in h for each unit of solid angle.
    pub traction: Vector,
}

impl Facet {
    /// For each unit of solid angle.
    pub fn area(&self) -> f64 {
        (self.metric[0] * self.metric[2] - self.metric[1] * self.metric[1]).sqrt()
    }
}

fn expansion(jet: &Jet, (ambient, data): (&Ambient, &Sample), sin_theta: f64) -> Expansion {
    let (at, factor) = (Element::new(jet, ambient, sin_theta), data.factor);
    let mean_curvature = factor * at.mean_curvature - 2.0 * dot(at.normal, data.gradient);
    let theta = mean_curvature + 2.0 * ambient.k - factor.powi(3) * data.extrinsic.form(at.normal, at.normal);
    let (area, [.., uu, uw, ww]) = (at.area / (factor * factor), at.laplacian);
    Expansion {
        speed: theta * area * factor / at.rise,
        scaled: theta * area.sqrt(),
        area,
        factors: [0.0, 0.0, 0.0, uu, uw, ww].map(|x| -at.area * x),
    }
}

/// The data on each of the lifted copies of a surface, at one point.
type Around<'d> = dyn Fn(usize) -> (&'d Ambient, &'d Sample) + 'd;

/// All its methods are collective, but for `holders`.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub data: &'a FreeData,
    pub slice: &'a Weighted,
}

impl Probe<'_> {
    /// The patch in which each point lies deepest.
    pub fn holders(&self, surface: &Surface) -> Vec<usize> {
        surface.points().into_iter().map(|point| holder(&self.data.ball.patches, point, None)).collect()
    }

    /// `f` of the angles, of s with its derivatives, and of the data at s + each lift. The ranks
    /// and their threads share the points.
    fn visit<T: Pod + Send>(
        &self,
        surface: &Surface,
        calculus: &Calculus,
        holders: &[usize],
        lifts: &[f64],
        f: impl Fn([f64; 2], [f64; 6], &Around<'_>) -> T + Sync,
    ) -> Vec<T> {
        let (count, comm) = (surface.heights.len(), &self.data.comm);
        let offsets: Vec<Vector> = lifts.iter().flat_map(|&lift| surface.offsets(lift)).collect();
        let (samples, own) =
            (self.slice.sample(&self.data.ball, surface, &offsets, holders), comm.block(count));
        let own_offsets = offsets.chunks(count).flat_map(|copy| &copy[own.clone()]);
        let ambients =
            self.data.ambients(&own_offsets.map(|&x| surface.chart.position(x)).collect::<Vec<_>>());
        let slopes = calculus.derivatives(&surface.heights);
        let at = |point: usize| {
            let [u, w, uu, uw, ww] = slopes.each_ref().map(|slope| slope[point]);
            let around = |copy: usize| {
                (&ambients[copy * own.len() + point - own.start], &samples[copy * count + point])
            };
            f(surface.angles.at(point), [surface.heights[point], u, w, uu, uw, ww], &around)
        };
        comm.all_gather(&shared(own.len(), 40 * lifts.len(), |n| at(own.start + n)))
    }

    pub fn expansions(
        &self,
        surface: &Surface,
        calculus: &Calculus,
        holders: &[usize],
        with_factors: bool,
    ) -> Vec<Expansion> {
        let lifts = if with_factors { &[0.0, NUDGE][..] } else { &[0.0] };
        self.visit(surface, calculus, holders, lifts, |angles, heights, around| {
            let sin = angles[0].sin();
            let mut here = expansion(&surface.chart.jet(angles, heights), around(0), sin);
            if !with_factors {
                return here;
            }
            for (n, nudge) in [NUDGE, NUDGE, NUDGE * sin].into_iter().enumerate() {
                let mut nudged = heights;
                nudged[n] += nudge;
                let there =
                    expansion(&surface.chart.jet(angles, nudged), around(if n == 0 { 1 } else { 0 }), sin);
                here.factors[n] = (there.speed - here.speed) / nudge;
            }
            here
        })
    }

    pub fn facets(&self, surface: &Surface) -> Vec<Facet> {
        let (calculus, holders) = (Calculus::new(surface.angles), self.holders(surface));
        self.visit(surface, &calculus, &holders, &[0.0], |angles, heights, around| {
            let (jet, (ambient, data), sin) =
                (surface.chart.jet(angles, heights), around(0), angles[0].sin());
            let (at, tangents) =
                (Element::new(&jet, ambient, sin), [jet.first[0], scaled(jet.first[1], 1.0 / sin)]);
            let product =
                |(a, b): (usize, usize)| ambient.metric.form(tangents[a], tangents[b]) / data.factor.powi(2);
            Facet {
                position: surface.chart.position(jet.offset),
                tangents,
                metric: [(0, 0), (0, 1), (1, 1)].map(product),
                traction: scaled(data.extrinsic.apply(at.normal), at.area),
            }
        })
    }
}
