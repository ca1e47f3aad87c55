//! The patches of a region between two graphs that has closed curves in it.
//!
//! Each curve has a ring around it. Curves that lie side by side form a layer, and strips fill what is above and
//! below the layers. A strip ends in a graph that bends round each curve within its ring, and between the rings
//! reaches into the next strip.

use super::curve::{Curve, polygon, sides};
use super::fitted::Fitted;
use super::outline::{ANGLES, Outline, angle, between_samples};
use crate::atlas::slab::{Lines, Subdomain};
use crate::expr::Term;
use crate::real::Dd;
use std::f64::consts::{PI, TAU};

/// A ring ends between these fractions of the way to the next scri.
const RING_END: [f64; 2] = [0.65, 0.85];
/// A strip ends between these fractions of a ring's width: clear of the curve, where φ is singular, and of the end.
const IN_RING: [f64; 2] = [0.4, 0.8];
/// Between the rings, it reaches between these fractions of the way from the middle of the layer to the next scri.
const IN_STRIP: [f64; 2] = [0.15, 0.7];

/// How far the rings reach.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The share of the way to another curve that counts, since a strip between the two needs room as well.
    pub share: f64,
    /// The way, in log r, counts as no longer than the shortest one plus so much for each radian between them.
    pub widening: f64,
}

/// A piece of scri that is a graph.
pub struct Graph {
    pub piece: usize,
    pub outline: Outline,
    /// v at each of the [`ANGLES`].
    pub heights: Vec<f64>,
}

/// The logarithm of the radius at a fraction of the way between two others.
fn part_way(from: f64, to: f64, fraction: f64) -> f64 {
    (from.exp() + fraction * (to.exp() - from.exp())).ln()
}

/// The least and the greatest v of a polygon and its periodic images at each of the [`ANGLES`]. Where it
/// has none they are ∞ and −∞.
fn extent(corners: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut extent = vec![[f64::INFINITY, f64::NEG_INFINITY]; ANGLES];
    for [from, to] in sides(corners) {
        let [first, last] = [from[0].min(to[0]), from[0].max(to[0])].map(|u| (u / angle(1)).ceil() as isize);
        for index in first..last {
            let v = from[1] + (to[1] - from[1]) * (index as f64 * angle(1) - from[0]) / (to[0] - from[0]);
            let [least, greatest] = &mut extent[index.rem_euclid(ANGLES as isize) as usize];
            (*least, *greatest) = (least.min(v), greatest.max(v));
        }
    }
    extent
}

struct Ring<'c> {
    curve: &'c Curve,
    outer: Outline,
    /// The [`extent`] of the two curves between which a strip may end.
    extents: [Vec<[f64; 2]>; 2],
}

impl<'c> Ring<'c> {
    /// `obstacles` are points on all other pieces of scri, each with the share of the way there that it may use.
    fn new(
        omega: Term<'_>,
        curve: &'c Curve,
        widening: f64,
        obstacles: impl Iterator<Item = ([f64; 2], f64)>,
    ) -> Option<Self> {
        let images = |([u, v], share): ([f64; 2], f64), turns: &'static [f64]| {
            turns.iter().map(move |turn| ([u + turn * TAU, v], share))
        };
        let own = curve.polygon().into_iter().flat_map(|point| images((point, 1.0), &[-1.0, 1.0]));
        let mut room = vec![f64::INFINITY; ANGLES];
        for (point, share) in
            obstacles.flat_map(|point| images(point, &[-2.0, -1.0, 0.0, 1.0, 2.0])).chain(own)
        {
            let [theta, radius] = curve.frame.polar(point.map(Dd::new)).map(|x| x.hi);
            let way = share * (radius.ln() - between_samples(&curve.heights, theta));
            for (index, room) in room.iter_mut().enumerate() {
                *room = room.min(way + widening * ((angle(index) - theta + PI).rem_euclid(TAU) - PI).abs());
            }
        }
        let corridor = (curve.heights.iter().zip(room))
            .map(|(&own, room)| RING_END.map(|fraction| part_way(own, own + room, fraction)));
        let outer = Outline::within(&corridor.collect::<Vec<_>>())?;
        let ends = outer.samples(omega, Lines::Rays(curve.frame))?;
        let extents = IN_RING.map(|fraction| {
            let heights = curve.heights.iter().zip(&ends).map(|(&own, &end)| part_way(own, end, fraction));
            extent(&polygon(curve.frame, &heights.collect::<Vec<_>>()))
        });
        Some(Self { curve, outer, extents })
    }

    /// Whether no strip can pass between two rings without going below one of them.
    fn shares_a_row_with(&self, other: &Self) -> bool {
        self.extents[0]
            .iter()
            .zip(&other.extents[0])
            .any(|(own, other)| own[0].is_finite() && other[0].is_finite())
    }
}

/// From the top down.
fn layers<'r, 'c>(rings: &'r [Ring<'c>]) -> Vec<Vec<&'r Ring<'c>>> {
    let mut falling: Vec<&Ring<'_>> = rings.iter().collect();
    falling.sort_by(|a, b| b.curve.frame.center[1].total_cmp(&a.curve.frame.center[1]));
    let mut layers: Vec<Vec<&Ring<'_>>> = Vec::new();
    for ring in falling {
        let is_above = |other: &&Ring<'_>| {
            let (height, [_, _, size]) = (ring.curve.frame.center[1], ring.curve.frame.axes);
            other.shares_a_row_with(ring) && other.curve.frame.center[1] > height + size
        };
        let number = layers.iter().rposition(|layer| layer.iter().any(is_above)).map_or(0, |last| last + 1);
        layers.resize(layers.len().max(number + 1), Vec::new());
        layers[number].push(ring);
    }
    layers
}

/// At one of the [`ANGLES`], the height of a line that runs through the centres of a layer.
fn middle(layer: &[&Ring<'_>], [top, bottom]: [&Graph; 2], index: usize) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for [u, v] in layer.iter().map(|ring| ring.curve.frame.center) {
        let [upper, lower] = [top, bottom].map(|graph| between_samples(&graph.heights, u));
        let weight = 1.0 / (((angle(index) - u) / 2.0).sin().powi(4) + 1e-12);
        (sum, total) = (sum + weight * (v - lower) / (upper - lower), total + weight);
    }
    bottom.heights[index] + sum / total * (top.heights[index] - bottom.heights[index])
}

/// Where the strip above a layer ends; or the strip below it, unless `is_above`.
fn strip_end(
    layers: &[Vec<&Ring<'_>>],
    number: usize,
    graphs: [&Graph; 2],
    is_above: bool,
) -> Option<Outline> {
    // Heights are counted from the layer towards the strip.
    let (sign, side) = if is_above { (1.0, 1) } else { (-1.0, 0) };
    let beyond = if is_above { &layers[number + 1..] } else { &layers[..number] }.concat();
    let bounds = |index: usize| {
        let highest = |rings: &[&Ring<'_>], level: usize| {
            rings.iter().map(|ring| sign * ring.extents[level][index][side]).fold(f64::NEG_INFINITY, f64::max)
        };
        let middle = sign * middle(&layers[number], graphs, index);
        let floor = highest(&beyond, 0).max(sign * graphs[side].heights[index]);
        let [shallow, deep] = IN_STRIP.map(|fraction| middle - fraction * (middle - floor));
        let [low, high] = [highest(&layers[number], 0).max(deep), highest(&layers[number], 1).max(shallow)];
        if is_above { [low, high] } else { [-high, -low] }
    };
    Outline::within(&(0..ANGLES).map(bounds).collect::<Vec<_>>())
}

/// The strips from the top down, and then the rings.
pub fn patches(
    omega: Term<'_>,
    region: usize,
    graphs: [&Graph; 2],
    curves: &[&Curve],
    Reach { share, widening }: Reach,
) -> Option<Vec<Fitted>> {
    let obstacles = |curve: &&'_ Curve| {
        let on_graphs =
            graphs.iter().flat_map(|graph| (0..ANGLES).map(|n| ([angle(n), graph.heights[n]], 1.0)));
        let on_curves =
            curves.iter().filter(|other| other.piece != curve.piece).flat_map(|other| other.polygon());
        on_graphs.chain(on_curves.map(|point| (point, share))).collect::<Vec<_>>().into_iter()
    };
    let rings = curves
        .iter()
        .map(|curve| Ring::new(omega, curve, widening, obstacles(curve)))
        .collect::<Option<Vec<_>>>()?;
    let (layers, mut patches) = (layers(&rings), Vec::new());
    for strip in 0..=layers.len() {
        let on_graph = |graph: &Graph| (Some(graph.piece), graph.outline.clone());
        let upper = if strip == 0 {
            on_graph(graphs[0])
        } else {
            (None, strip_end(&layers, strip - 1, graphs, false)?)
        };
        let lower = if strip == layers.len() {
            on_graph(graphs[1])
        } else {
            (None, strip_end(&layers, strip, graphs, true)?)
        };
        let subdomain = Subdomain { lines: Lines::Rows, region, scri: [upper.0, lower.0] };
        patches.push(Fitted { subdomain, outlines: [upper.1, lower.1] });
    }
    for Ring { curve, outer, .. } in &rings {
        let subdomain =
            Subdomain { lines: Lines::Rays(curve.frame), region, scri: [None, Some(curve.piece)] };
        patches.push(Fitted { subdomain, outlines: [outer.clone(), Outline::Zero(curve.heights.clone())] });
    }
    Some(patches)
}
