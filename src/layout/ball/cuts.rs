//! Chooses the radial pieces whose degrees have the least sum.

use super::arrange::{CLEARANCE, between};
use super::free_data::FreeData;
use super::rays::Rays;
use crate::atlas::{Ball, Map, Piece};

/// The relative size of the modes that count: the first to which those of the data fall.
const FAINT: [f64; 3] = [1e-12, 1e-9, 1e-6];
/// The degrees up to which a whole patch is looked at, and a piece.
const MOST_DEGREES: [usize; 2] = [1024, 256];
/// A patch stays whole below this degree, or if pieces would take more than this part of its degree.
const LEAST_DEGREE: f64 = 90.0;
const MOST_SHARE: f64 = 0.8;
/// What a cut counts for: a degree, and one over the overlap in log ρ, since a thin one slows Schwarz's method.
const OF_CUT: [f64; 2] = [6.0, 1.2];

/// In a layer the solution is steeper than the data, and the divisions on scri magnify its error, the more the longer
/// the row. It takes so many times their degree: in an inner piece, on scri, and in a whole shell.
const OF_LAYER: [f64; 3] = [1.4, 2.0, 3.0];

/// The `nv` that holds the highest mode of the data. A core has only half of each diameter.
fn degree(ball: &Ball, map: &Map, mode: usize) -> usize {
    let whole = &ball.patches[0].map;
    let kind = usize::from(map.outer == whole.outer) + usize::from(map == whole && map.inner() > 0.0);
    let mode = if ball.empty.is_hyperboloid() { mode } else { (OF_LAYER[kind] * mode as f64) as usize };
    if map.inner() == 0.0 { mode / 2 } else { mode }
}

/// Even flat data take some points, and more in a deep shell.
fn cost(map: &Map, degree: usize) -> f64 {
    let plain = if map.inner() == 0.0 { 12.0 } else { 20.0 + 4.0 * (map.outer.hi / map.inner()).ln() };
    plain.max(degree as f64)
}

/// The cheapest pieces, with their cost. They begin and end where the intervals of the rays do.
fn cheapest(ball: &Ball, rays: &Rays) -> Option<(f64, Vec<Piece>)> {
    let whole = &ball.patches[0].map;
    let room = (whole.outer.hi / whole.inner()).ln() - CLEARANCE;
    let mut depths: Vec<f64> = rays.radii().iter().map(|radius| (whole.outer.hi / radius).ln()).collect();
    depths.retain(|&depth| depth < room);
    depths.push(f64::INFINITY);
    // For each depth, the best pieces outside one that begins there. The last entry has them all.
    let (mut best, last) = (vec![None; depths.len()], depths.len() - 1);
    best[0] = Some((0.0, Vec::new()));
    for from in 0..last {
        let Some((so_far, outside)) = best[from].clone() else { continue };
        let maps: Vec<Map> =
            depths[from + 1..].iter().map(|&to| between(whole, [depths[from], to])).collect();
        for ((to, map), mode) in (from + 1..).zip(&maps).zip(rays.degrees(&maps, MOST_DEGREES[1])) {
            let Some(mode) = mode else { continue };
            let piece = Piece { depths: [depths[from], depths[to]], degree: degree(ball, map, mode) };
            for next in if to == last { last..last + 1 } else { from + 1..to } {
                let cut = if to == last { 0.0 } else { OF_CUT[0] + OF_CUT[1] / (depths[to] - depths[next]) };
                let total = so_far + cost(map, piece.degree) + cut;
                if best[next].as_ref().is_none_or(|(least, _)| total < *least) {
                    best[next] = Some((total, [&outside[..], &[piece]].concat()));
                }
            }
        }
    }
    best.pop().flatten()
}

impl FreeData {
    /// None if the patch that reaches scri is better left whole.
    fn pieces(&self) -> Option<Vec<Piece>> {
        // From its default guess, a thin sandwich in a layer may not converge on pieces.
        if self.is_sandwich() {
            return None;
        }
        let whole = &self.ball.patches[0].map;
        let rays = FAINT.into_iter().find_map(|faint| Rays::new(self, whole, faint))?;
        let mode = rays.degrees(std::slice::from_ref(whole), MOST_DEGREES[0])[0];
        let plain = mode.map_or(f64::INFINITY, |mode| degree(&self.ball, whole, mode) as f64);
        if plain < LEAST_DEGREE {
            return None;
        }
        cheapest(&self.ball, &rays).filter(|(cost, _)| *cost < MOST_SHARE * plain).map(|(_, pieces)| pieces)
    }

    /// Collective: splits the patch that reaches scri, if the data ask for that. Rank 0 chooses, since unlike
    /// machines might choose otherwise.
    pub fn cut(&mut self) {
        let own = self.comm.is_root().then(|| self.pieces()).flatten().unwrap_or_default();
        let numbers = own.iter().flat_map(|piece| [piece.depths[0], piece.depths[1], piece.degree as f64]);
        let numbers = self.comm.all_gather(&numbers.collect::<Vec<f64>>());
        let piece = |&[from, to, degree]: &[f64; 3]| Piece { depths: [from, to], degree: degree as usize };
        self.ball = self.ball.clone().split(&numbers.as_chunks().0.iter().map(piece).collect::<Vec<_>>());
    }
}
