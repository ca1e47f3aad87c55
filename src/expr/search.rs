//! Finds witnesses: a few points on each narrow bump, layer or kink of some terms.
//!
//! A cell is split for as long as some node of the terms could hide something in it. A thin layer
//! would take too many cells, and one point of it is proof enough, so each node keeps only its most
//! influential cells from one round to the next.

use super::enclosure::{Cell, Enclosure, Finding};
use super::graph::Term;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The cells that each node keeps.
const BEAM: usize = 24;
/// Even three derivatives do not lift a feature this faint into view.
const NEGLIGIBLE: f64 = 1e-26;
/// The smallest cell, as a fraction of the whole along each axis.
const FINEST: f64 = 1e-10;
/// Cells are cut off their middle, so that no centre falls on a node of a grid.
const CUT: f64 = 0.487_131;
/// Nodes times cells, about two seconds' worth.
const MOST_WORK: usize = 40_000_000;
/// Witnesses of one node in each ranking.
const KEPT: usize = 2;

#[derive(Clone, Default)]
pub struct Witnesses {
    pub points: Vec<[f64; 3]>,
    /// Whether the terms were too long to be searched to the end.
    pub is_cut_short: bool,
}

/// A cell in which some nodes are not yet tame.
struct Open {
    cell: Cell,
    /// Those nodes, with their influence.
    culprits: Vec<(usize, f64)>,
    /// Where to split it.
    axis: usize,
}

/// What makes a witness good. A faint narrow peak may lie beside a strong wide one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    Strong,
    Sharp,
    /// In the last cell that was not tame, which is where a kink is.
    Deep,
}

/// A node, the side of a sign, and a merit.
type Ranking = (usize, bool, Merit);

struct Search {
    enclosure: Enclosure,
    whole: Cell,
    /// The best points with their scores.
    best: BTreeMap<Ranking, Vec<(f64, [f64; 3])>>,
    work: usize,
}

impl Witnesses {
    pub const CUT_SHORT: &str =
        "the expressions are too long to be searched to the end, so a narrow feature may have been missed";

    /// Searches `whole`, the ranges of u, v and w. The terms must hold no leaf but those coordinates:
    /// substitute the map for a ball's positions, and constants for inputs. They may be 0/0 or
    /// infinite in places, and then some witnesses lie very close to those.
    ///
    /// The outcome does not depend on any grid, so search once and give the points to
    /// [`crate::measure::accuracy::misses`] for each grid. It is the same on every rank.
    pub fn find(terms: &[Term<'_>], whole: Cell) -> Self {
        let mut search =
            Search { enclosure: Enclosure::new(terms, &whole), whole, best: BTreeMap::new(), work: 0 };
        let mut open: Vec<Open> = search.visit(whole, &[]).into_iter().collect();
        while !open.is_empty() && search.work + 2 * open.len() * search.enclosure.cost() < MOST_WORK {
            let halves = open.iter().flat_map(|parent| parent.halves().map(|cell| (cell, &parent.culprits)));
            open = most_influential(
                halves.filter_map(|(cell, culprits)| search.visit(cell, culprits)).collect(),
            );
        }
        let found = search.best.values().flatten().map(|(_, point)| point.map(f64::to_bits));
        let points =
            found.collect::<BTreeSet<_>>().into_iter().map(|bits| bits.map(f64::from_bits)).collect();
        Self { points, is_cut_short: !open.is_empty() }
    }
}

impl Search {
    /// Notes the cell's centre for the `culprits` of its parent, and returns it if it must be split.
    fn visit(&mut self, cell: Cell, culprits: &[(usize, f64)]) -> Option<Open> {
        self.work += self.enclosure.cost();
        let findings = self.enclosure.examine(&cell);
        let sizes = [0, 1, 2].map(|a| (cell[a][1] - cell[a][0]) / (self.whole[a][1] - self.whole[a][0]));
        let is_open = |finding: &Finding| !finding.is_tame && finding.influence > NEGLIGIBLE;
        for &(node, _) in culprits {
            let Finding { is_tame, presence, is_negative, .. } = findings[node];
            let narrowest = sizes.into_iter().fold(1.0, f64::min);
            if is_tame && presence.abs() > NEGLIGIBLE {
                self.note((node, is_negative, Merit::Strong), presence.abs(), &cell);
                self.note((node, is_negative, Merit::Sharp), presence.abs() / narrowest.powi(3), &cell);
            } else if is_open(&findings[node]) {
                self.note((node, false, Merit::Deep), narrowest.recip(), &cell);
            }
        }
        let open = || findings.iter().enumerate().filter(|(_, finding)| is_open(finding));
        let wanted = (0..3).filter(|&a| sizes[a] > FINEST && open().any(|(_, finding)| finding.axes[a]));
        let axis = wanted.max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        Some(Open { cell, culprits: open().map(|(node, finding)| (node, finding.influence)).collect(), axis })
    }

    fn note(&mut self, ranking: Ranking, score: f64, cell: &Cell) {
        let best = self.best.entry(ranking).or_default();
        best.insert(
            best.partition_point(|&(other, _)| other >= score),
            (score, cell.map(|[a, b]| (a + b) / 2.0)),
        );
        best.truncate(KEPT);
    }
}

impl Open {
    fn halves(&self) -> [Cell; 2] {
        let [low, high] = self.cell[self.axis];
        [1, 0].map(|end| {
            let mut half = self.cell;
            half[self.axis][end] = low + CUT * (high - low);
            half
        })
    }
}

/// The cells that are among the [`BEAM`] best of some node. Bounds are rough, so influences count
/// by their order of magnitude only, and equal ones are drawn by lot.
fn most_influential(open: Vec<Open>) -> Vec<Open> {
    let mut rankings: BTreeMap<usize, Vec<(i32, u64, usize)>> = BTreeMap::new();
    for (index, Open { cell, culprits, .. }) in open.iter().enumerate() {
        let mut lot = DefaultHasher::new();
        cell.map(|ends| ends.map(f64::to_bits)).hash(&mut lot);
        for &(node, influence) in culprits {
            rankings.entry(node).or_default().push((-influence.min(1.0).log10() as i32, lot.finish(), index));
        }
    }
    let mut is_kept = vec![false; open.len()];
    for ranking in rankings.values_mut() {
        ranking.sort_unstable();
        ranking.iter().take(BEAM).for_each(|&(.., index)| is_kept[index] = true);
    }
    open.into_iter().zip(is_kept).filter_map(|(cell, is_kept)| is_kept.then_some(cell)).collect()
}
