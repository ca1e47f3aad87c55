//! Patches that are fitted to the closed pieces of scri, where ω depends on u and v alone.
//!
//! Inside a curve, which bounds a solid torus, they are a ring along rays and a disc that overlaps it.

mod curve;
mod fitted;
mod outline;
mod outside;

use super::free_data::FreeData;
use super::zeros::Bracket;
use crate::atlas::slab::{Atlas, Found, Lines, Subdomain};
use crate::expr::{Graph, Term, at_points};
use crate::schema::{Scri, Shape};
use curve::Curve;
pub use fitted::Fitted;
pub use outline::along;
use outline::{ANGLES, Outline, angle, between_samples};
use outside::Reach;

/// The radii of a ring's inner end and of the disc, over the least radius of their curve.
const RING_INSIDE: f64 = 0.4;
const DISC: f64 = 0.65;
/// In the order in which they are tried. A narrow ring takes fewer angles, and a wide one lets the strips bend less.
const REACHES: [Reach; 4] = [
    Reach { share: 1.0, widening: 0.25 },
    Reach { share: 1.0, widening: 0.5 },
    Reach { share: 0.6, widening: 0.25 },
    Reach { share: 0.4, widening: 0.5 },
];
/// Each end that overlaps lies at least so deep in another patch, in that one's y.
const LEAST_OVERLAP: f64 = 0.02;
/// The points of each row at which a patch is searched for other pieces of scri.
const PROBES: usize = 64;

/// The patches inside a curve that encloses no other.
fn solid_torus(region: usize, curve: &Curve) -> [Fitted; 2] {
    let least = curve.heights.iter().copied().fold(f64::INFINITY, f64::min).exp();
    let constant = |height: f64| Outline::Series(vec![height]);
    [
        Fitted {
            subdomain: Subdomain { lines: Lines::Rays(curve.frame), region, scri: [Some(curve.piece), None] },
            outlines: [Outline::Zero(curve.heights.clone()), constant((RING_INSIDE * least).ln())],
        },
        Fitted {
            subdomain: Subdomain { lines: Lines::Diameters(curve.frame), region, scri: [None; 2] },
            outlines: [DISC * least, -DISC * least].map(constant),
        },
    ]
}

/// The one patch between two curves that have the same frame.
fn hollow_torus(region: usize, curves: [&Curve; 2]) -> Fitted {
    let (lines, scri) = (Lines::Rays(curves[0].frame), curves.map(|curve| Some(curve.piece)));
    Fitted {
        subdomain: Subdomain { lines, region, scri },
        outlines: curves.map(|curve| Outline::Zero(curve.heights.clone())),
    }
}

/// Curves that lie one inside the next, each list from the inside out.
fn nests(omega: Term<'_>, mut pieces: Vec<(usize, Vec<Vec<Bracket>>)>) -> Option<Vec<Vec<Curve>>> {
    // A curve crosses no fewer rows than one inside it, and is higher there.
    let area = |crossings: &[Vec<Bracket>]| {
        crossings.iter().filter_map(|row| Some(row.first()?[0] - row.last()?[0])).sum::<f64>()
    };
    pieces.sort_by(|a, b| area(&a.1).total_cmp(&area(&b.1)));
    let mut nests: Vec<Vec<Curve>> = Vec::new();
    for (piece, crossings) in &pieces {
        let around = |(number, nest): (usize, &Vec<Curve>)| {
            Some((number, Curve::around(omega, *piece, crossings, &nest[0], nest.len())?))
        };
        match nests.iter().enumerate().find_map(around) {
            Some((number, curve)) => nests[number].push(curve),
            None => nests.push(vec![Curve::trace(omega, *piece, crossings)?]),
        }
    }
    nests.sort_by_key(|nest| nest[nest.len() - 1].piece);
    Some(nests)
}

/// Whether each patch lies within one region, and each end that overlaps lies well inside the others.
fn is_sound(omega: Term<'_>, patches: &[Fitted]) -> bool {
    let Some(maps) = patches.iter().map(|patch| patch.map(omega)).collect() else { return false };
    let atlas = Atlas(maps);
    atlas.0.iter().all(|map| {
        let (mut inner, mut is_covered) = (Vec::new(), true);
        for angle in (0..ANGLES).map(angle) {
            let edges @ [upper, lower] = map.edges(angle, 0.0);
            let point = |y: f64| map.point_between([angle, y, 0.0], edges);
            inner.extend((0..PROBES).map(|k| point((2 * k + 1) as f64 / PROBES as f64 - 1.0)));
            for (piece, y) in map.subdomain.scri.into_iter().zip([1.0, -1.0]) {
                let holds = |found: Found<f64>| {
                    found.depth > LEAST_OVERLAP
                        && atlas.0[found.patch].subdomain.region == map.subdomain.region
                };
                is_covered &= upper > lower && (piece.is_some() || holds(atlas.holder(point(y))));
            }
        }
        let values = at_points(&[omega], &inner).remove(0);
        is_covered && values.iter().all(|value| value * values[0] > 0.0)
    })
}

/// The patches of all regions, or why there are none. `crossings` gives those of a piece with the survey's rows.
pub fn fit(
    data: &FreeData,
    scri: &[Scri],
    crossings: impl Fn(usize) -> Vec<Vec<Bracket>>,
) -> Result<Vec<Fitted>, &'static str> {
    let (graph, last) = (Graph::default(), scri.len() - 1);
    let omega = data.omega(&graph);
    let closed = (0..last).filter(|&piece| scri[piece].shape == Shape::Closed);
    let nests = nests(omega, closed.map(|piece| (piece, crossings(piece))).collect())
        .ok_or("it is not a curve of which all is seen from its centre")?;
    let as_graph = |piece: usize| {
        let outline = match piece {
            0 => Outline::Series(vec![1.0]),
            _ if piece == last => Outline::Series(vec![-1.0]),
            _ => Outline::Zero(crossings(piece).iter().map(|row| (row[0][0] + row[0][1]) / 2.0).collect()),
        };
        Some(outside::Graph { piece, heights: outline.samples(omega, Lines::Rows)?, outline })
    };
    let crowded = "no smooth patches fit between it and the other pieces";
    let graphs = (0..=last).filter(|&piece| scri[piece].shape != Shape::Closed).map(as_graph);
    let (graphs, mut patches) = (graphs.collect::<Option<Vec<_>>>().ok_or(crowded)?, Vec::new());
    for (region, pair) in graphs.windows(2).enumerate() {
        let lies_between = |curve: &&Curve| {
            let [u, v] = curve.frame.center;
            (between_samples(&pair[1].heights, u)..between_samples(&pair[0].heights, u)).contains(&v)
        };
        let curves: Vec<&Curve> = nests.iter().filter_map(|nest| nest.last()).filter(lies_between).collect();
        let attempt = |reach: Reach| {
            outside::patches(omega, region, [&pair[0], &pair[1]], &curves, reach)
                .filter(|all| is_sound(omega, all))
        };
        patches.extend(REACHES.into_iter().find_map(attempt).ok_or(crowded)?);
    }
    let mut regions = graphs.len() - 1..;
    for nest in &nests {
        for (pair, region) in nest.windows(2).rev().zip(&mut regions) {
            patches.push(hollow_torus(region, [&pair[1], &pair[0]]));
        }
        patches.extend(regions.next().into_iter().flat_map(|region| solid_torus(region, &nest[0])));
    }
    if is_sound(omega, &patches) { Ok(patches) } else { Err(crowded) }
}
