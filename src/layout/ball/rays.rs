//! The free data along a few rays of a map, as short Chebyshev series on intervals of ρ that are as fine as they need.

use super::free_data::FreeData;
use crate::atlas::Map;
use crate::atlas::vector::dot;
use crate::expr::{Graph, Term};
use crate::real::elementary::{sin_cos, turn};
use crate::real::{Buffer, Dd, max_abs};
use crate::spectral::chebyshev::{series_of, sum_series};

/// Ray n ^ 1 is opposite ray n.
const RAYS: usize = 12;
/// The coefficients of each series.
const LEN: usize = 25;
/// Radii at which the size of the data is taken, besides those of the witnesses.
const PROBES: usize = 48;
/// The largest ratio of the ends of an interval, and the least.
const RATIOS: [f64; 2] = [1.42, 1.0 + 1e-6];
const MOST_INTERVALS: usize = 160;
/// The series are good to this part of the modes that count.
const MARGIN: f64 = 0.1;

struct Interval {
    /// The outer, then the inner.
    ends: [f64; 2],
    /// Indexed [ray][mode].
    series: Vec<f64>,
}

impl Interval {
    fn sum(&self, ray: usize, radii: &[f64], sums: &mut [f64]) {
        let [outer, inner] = self.ends;
        let places: Vec<f64> =
            radii.iter().map(|rho| (2.0 * rho.abs() - outer - inner) / (outer - inner)).collect();
        sum_series(&self.series[ray * LEN..][..LEN], &places, sums);
    }
}

/// One blend of all free data, whose size is about 1.
pub struct Rays {
    /// From the outside in.
    intervals: Vec<Interval>,
    /// The size of the modes that count.
    faint: f64,
}

/// Indexed [term][radius][ray].
fn on_rays(map: &Map, terms: &[Term<'_>], radii: &[Dd]) -> Vec<Vec<Dd>> {
    let angles = |ray: usize| {
        let [theta, phi] = [0.13 + 0.27 * (ray / 2) as f64, 0.7 + 2.4 * (ray / 2) as f64].map(Dd::new);
        if ray.is_multiple_of(2) { [theta, phi] } else { [Dd::PI - theta, phi + Dd::PI] }.map(sin_cos)
    };
    let angles: [_; RAYS] = std::array::from_fn(angles);
    let sphere = |&radius: &Dd| angles.map(|angles| map.image(radius, angles, |value| value).0);
    FreeData::at_points(terms, &radii.iter().flat_map(sphere).collect::<Vec<_>>())
}

/// Each tensor and each scalar counts against its own largest value. The weights keep components from cancelling.
fn blend<'g>(data: &FreeData, graph: &'g Graph, map: &Map, probes: &[Dd]) -> Option<Term<'g>> {
    let ([h, seed], x) = (data.own_tensors(graph), [0, 1, 2].map(|a| graph.position(a)));
    let departure = h.0.into_iter().zip([1.0, 0.0, 0.0, 1.0, 0.0, 1.0]).map(|(term, flat)| term - flat);
    let layer = data.ball.empty.factor.at(dot(x, x) / data.ball.radius.hi.powi(2), |c| graph.number(c));
    let scalars = data.sources(graph).into_iter().chain([layer]).map(|term| vec![term]);
    let mut weights = (1..).map(|n| 0.4 + 0.6 * (f64::from(n) * 0.618_034).fract());
    let mut sum = None;
    for mut terms in [departure.collect(), seed.0.to_vec()].into_iter().chain(scalars) {
        terms.retain(|term| term.value().is_none());
        if terms.is_empty() {
            continue;
        }
        let values = on_rays(map, &terms, probes).concat();
        let peak = values.iter().map(|value| value.hi.abs()).filter(|x| x.is_finite()).fold(1e-18, f64::max);
        for (term, weight) in terms.into_iter().zip(&mut weights) {
            sum = Some(sum.unwrap_or(graph.number(0.0)) + term * (weight / peak));
        }
    }
    sum
}

impl Rays {
    /// None if the data are constant, or too rough for their modes to fall to `faint`.
    pub fn new(data: &FreeData, map: &Map, faint: f64) -> Option<Self> {
        let (graph, whole) = (Graph::default(), [map.outer.hi, map.inner()]);
        let spread = (0..PROBES).map(|n| map.radius(1.0 - n as f64 / 24.3, |value| value.hi, f64::exp).abs());
        let witnessed = data.witnesses.points.iter().map(|&point| map.polar(point)[1]);
        let probes: Vec<Dd> =
            spread.chain(witnessed).filter(|&rho| whole[1] < rho && rho <= whole[0]).map(Dd::new).collect();
        let term = blend(data, &graph, map, &probes)?;
        let probed = on_rays(map, &[term], &probes).remove(0);

        // A narrow feature may lie between all nodes, but not between the probes too.
        let is_resolved = |interval: &Interval| {
            let is_met = |(rho, values): (&Dd, &[Dd])| {
                let is_off = |ray: usize| {
                    let mut sum = [0.0];
                    interval.sum(ray, &[rho.hi], &mut sum);
                    (sum[0] - values[ray].hi).abs() > 1e3 * faint
                };
                !(interval.ends[1]..interval.ends[0]).contains(&rho.hi) || !(0..RAYS).any(is_off)
            };
            interval.series.chunks(LEN).all(|series| max_abs(&series[LEN - 3..]) < MARGIN * faint)
                && probes.iter().zip(probed.chunks(RAYS)).all(is_met)
        };
        let (mut open, mut intervals) = (vec![whole], Vec::new());
        while !open.is_empty() {
            for interval in fitted(map, term, &std::mem::take(&mut open)) {
                let [outer, inner] = interval.ends;
                if (inner == 0.0 || outer < RATIOS[0] * inner) && is_resolved(&interval) {
                    intervals.push(interval);
                } else if outer < RATIOS[1] * inner || intervals.len() + open.len() > MOST_INTERVALS {
                    return None;
                } else {
                    let middle = if inner == 0.0 { outer / 2.0 } else { (outer * inner).sqrt() };
                    open.extend([[outer, middle], [middle, inner]]);
                }
            }
        }
        intervals.sort_by(|a, b| b.ends[0].total_cmp(&a.ends[0]));
        Some(Self { intervals, faint })
    }

    /// The outer end of each interval.
    pub fn radii(&self) -> Vec<f64> {
        self.intervals.iter().map(|interval| interval.ends[0]).collect()
    }

    /// For each of the `maps`, the highest mode along its lines that counts, if that is well below `most`.
    pub fn degrees(&self, maps: &[Map], most: usize) -> Vec<Option<usize>> {
        let nodes: Vec<f64> = (0..=most).map(|k| turn(k, 2 * most).1.hi).collect();
        let mut rows = Buffer::<f64>::zeros(maps.len() * RAYS * nodes.len());
        let of_maps = maps.iter().zip(rows.chunks_mut(RAYS * nodes.len()));
        let are_seen: Vec<bool> = of_maps.map(|(map, rows)| self.sample(map, &nodes, rows)).collect();
        let degree = |(series, is_seen): (&[f64], bool)| {
            let last = |series: &[f64]| series.iter().rposition(|c| c.abs() > self.faint);
            let degree = series.chunks(nodes.len()).filter_map(last).max().unwrap_or(0);
            (is_seen && degree + most / 16 < most).then_some(degree)
        };
        series_of(&rows, nodes.len(), most).chunks(RAYS * nodes.len()).zip(are_seen).map(degree).collect()
    }

    /// Fills a row for each ray, and tells whether each interval that the map covers has a node.
    fn sample(&self, map: &Map, nodes: &[f64], rows: &mut [f64]) -> bool {
        let radii: Vec<f64> = nodes.iter().map(|&v| map.radius(v, |value| value.hi, f64::exp)).collect();
        let holder = |rho: f64| self.intervals[1..].partition_point(|interval| interval.ends[0] > rho.abs());
        let (mut first, mut is_seen) = (0, true);
        for run in radii.chunk_by(|&a, &b| holder(a) == holder(b) && (a < 0.0) == (b < 0.0)) {
            let number = holder(run[0]);
            is_seen &= first == 0 || number.abs_diff(holder(radii[first - 1])) <= 1;
            for (ray, row) in rows.chunks_mut(nodes.len()).enumerate() {
                self.intervals[number].sum(
                    ray ^ usize::from(run[0] < 0.0),
                    run,
                    &mut row[first..][..run.len()],
                );
            }
            first += run.len();
        }
        is_seen
    }
}

/// The interpolants of a term between each pair of `ends`.
fn fitted(map: &Map, term: Term<'_>, ends: &[[f64; 2]]) -> Vec<Interval> {
    let shares: [Dd; LEN] = std::array::from_fn(|k| (Dd::new(1.0) + turn(k, 2 * LEN - 2).1) * Dd::new(0.5));
    let nodes = |&[outer, inner]: &[f64; 2]| {
        // An expression may be 0/0 at the centre.
        let inner = Dd::new(inner.max(1e-17 * outer));
        shares.map(|share| inner + (Dd::new(outer) - inner) * share)
    };
    let values = on_rays(map, &[term], &ends.iter().flat_map(nodes).collect::<Vec<_>>()).remove(0);
    let interval = |(&ends, values): (&[f64; 2], &[Dd])| {
        let rows: Vec<f64> = (0..RAYS * LEN).map(|n| values[n % LEN * RAYS + n / LEN].hi).collect();
        Interval { ends, series: series_of(&rows, LEN, LEN - 1).to_vec() }
    };
    ends.iter().zip(values.chunks(RAYS * LEN)).map(interval).collect()
}
