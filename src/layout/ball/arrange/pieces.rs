//! Splits the patch that reaches scri into pieces along its own ρ, and joins them again.

use crate::atlas::{Ball, End, Map, Piece, Radial, Subdomain};
use crate::real::{Dd, elementary};

/// Shells up to this depth in log ρ resolve scri well without a stretch.
const PLAIN_DEPTH: f64 = 3.0;
/// Only the last piece comes nearer than this to the inner end, in log ρ.
pub const CLEARANCE: f64 = 0.15;

/// For a shell of this depth that has scri at its outer end only.
pub fn stretch_to_scri(depth: f64) -> f64 {
    let stretch = 2.0 * (depth / PLAIN_DEPTH).ln();
    if stretch < 0.25 { 0.0 } else { stretch }
}

/// The part of a map between two depths in log ρ. An infinite one stands for the map's own inner end.
pub fn between(whole: &Map, [from, to]: [f64; 2]) -> Map {
    let depth = match whole.radial {
        _ if to.is_finite() => Some(Dd::new(to)),
        _ if from == 0.0 => return whole.clone(),
        Radial::Shell { depth, .. } => Some(depth),
        _ => None,
    };
    let stretch = if from == 0.0 { stretch_to_scri(to) } else { 0.0 };
    let radial = depth.map_or(Radial::Core, |depth| Radial::Shell { depth: depth - Dd::new(from), stretch });
    let outer = if from == 0.0 { whole.outer } else { whole.outer * elementary::exp(Dd::new(-from)) };
    Map { outer, radial, ..whole.clone() }
}

impl Ball {
    /// Of a ball that is not split yet. The pieces keep their depths while a fit moves the holes, unless a
    /// hole grows into them.
    pub fn split(mut self, pieces: &[Piece]) -> Self {
        let [.., before_last, _] = pieces else { return self };
        let whole = self.patches[0].clone();
        let room = (whole.map.outer.hi / whole.map.inner()).ln();
        let squeeze = ((room - CLEARANCE / 2.0).max(room / 2.0) / before_last.depths[1]).min(1.0);
        let subdomain = |&Piece { depths, .. }: &Piece| Subdomain {
            map: between(&whole.map, depths.map(|depth| depth * squeeze)),
            ends: [
                if depths[0] == 0.0 { whole.ends[0] } else { End::Overlap },
                if depths[1].is_finite() { End::Overlap } else { whole.ends[1] },
            ],
        };
        self.patches.splice(..1, pieces.iter().map(subdomain));
        Self { pieces: pieces.to_vec(), ..self }
    }

    /// Its maps with the pieces joined again, but for the spacing of their nodes.
    pub(super) fn joined(&self) -> Vec<Map> {
        let (pieces, others) = self.patches.split_at(self.outer_pieces());
        let (mut whole, last) = (pieces[0].map.clone(), &pieces[pieces.len() - 1].map);
        if let (Radial::Shell { depth, stretch }, 2..) = (last.radial, pieces.len()) {
            whole.radial =
                Radial::Shell { depth: depth + elementary::log(whole.outer / last.outer), stretch };
        }
        [whole].into_iter().chain(others.iter().map(|subdomain| subdomain.map.clone())).collect()
    }
}
