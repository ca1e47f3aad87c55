//! Lets a surface flow against its expansion, ds/dt = −speed, until it stops or leaves.
//!
//! That flow cannot cross a marginal surface, so from outside it ends on the outermost one. Its steps
//! are implicit: (1/dt + L) δs = −speed. dt is as long as leaves that operator positive and the step
//! within its room. Near a stable surface, and only there, dt is infinite: this is Newton's method.

use super::linear::Linear;
use super::room::Room;
use crate::atlas::vector::{dot, length, scaled, sum};
use crate::measure::ball::surface::{Angles, Calculus, Expansion, Probe, Surface, Vector};
use crate::real::max_abs;

const MOST_STEPS: usize = 300;
pub const MOST_NU: usize = 300;
/// The highest modes that a moving surface may have, before it gets more points.
const ROUGHNESS: f64 = 1e-3;
/// A flow this slow may be passing a horizon that its data are too rough to show.
const CALM: f64 = 0.1;
/// After steps shorter than this, L and the patches of the points are kept.
const SHORT: f64 = 1e-3;
/// A neck this slender is closing. A catenoid's is above 1, and a common horizon's about 1.
const PINCHED: f64 = 0.25;
/// A surface this near a marginal sphere is that sphere.
const CAUGHT: f64 = 0.02;
/// The ratios of the greatest to the least radius at which a surface no longer suits its centre:
/// if it is lopsided, and in any case.
const ASPECTS: [f64; 2] = [4.0, 16.0];

#[derive(Clone)]
pub struct Horizon {
    pub surface: Surface,
    /// √(area/16π).
    pub irreducible_mass: f64,
    /// Of the last step.
    pub error: f64,
    /// The relative size of the highest modes of its heights and its area, along θ and φ.
    pub tails: [f64; 2],
}

impl Horizon {
    pub fn new(surface: Surface, expansions: &[Expansion], error: f64) -> Self {
        let (angles, area) = (surface.angles, surface.angles.mean(|point| expansions[point].area));
        let density: Vec<f64> = expansions.iter().map(|at| at.area / area / 2.0).collect();
        let [first, second] = [&surface.heights, &density].map(|f| angles.tails(f));
        Self {
            surface,
            irreducible_mass: area.sqrt() / 2.0,
            error,
            tails: [0, 1].map(|n| first[n] + second[n]),
        }
    }
}

pub enum End {
    /// On a stable surface.
    Rests(Horizon),
    /// On the sphere of the hole that [`Flow::marginal`] names.
    Caught,
    /// It sank into a hole, pinched off, or shrank away.
    Vanishes,
    /// It no longer suits its centre. The `centers` suit it, or its two lobes.
    Strays {
        centers: Vec<Vector>,
        points: Vec<Vector>,
    },
    Lost,
}

pub struct Course {
    pub end: End,
    /// The first surface on which the flow was calm.
    pub lull: Option<Surface>,
    /// Whether it gathered speed after that.
    pub has_resumed: bool,
}

#[derive(Clone, Copy)]
pub struct Flow<'a> {
    pub probe: Probe<'a>,
    /// The longest step in s.
    pub stride: f64,
    /// The step at which it rests.
    pub goal: f64,
    /// In a ball without holes, the height below which there is no horizon.
    pub least: Option<f64>,
    /// The hole inside the surface, if its sphere is marginal.
    pub marginal: Option<usize>,
}

/// One step, with its 1/dt and its ratio to its room.
#[derive(Default)]
struct Step {
    change: Vec<f64>,
    shift: f64,
    excess: f64,
    /// L at the point that had the least room, as the response shows it.
    stiffness: f64,
    /// The 1/dt + L that would have just filled that room, for each unit of the greatest speed.
    demand: f64,
}

impl Step {
    /// The longest, or nearly. The last one is the guide.
    fn next(&self, linear: &Linear, calculus: &Calculus, room: &Room, push: &[f64]) -> Option<Self> {
        let speed = max_abs(push);
        let mut shift =
            if speed < 0.1 * CALM { 0.0 } else { (0.85 * self.demand * speed - self.stiffness).max(0.0) };
        let accuracy = (0.1 * speed).clamp(1e-5, 1e-2);
        for _ in 0..40 {
            let Some(response) = linear.response(calculus, shift) else {
                shift = (2.5 * shift).max(self.shift / 3.0).max(0.3 * speed).max(1e-4);
                continue;
            };
            let change = linear.solve(calculus, shift, push, accuracy);
            let (excess, point) = room.excess(&change);
            if excess <= 1.6 {
                let change = change.iter().map(|x| x / excess.max(1.0)).collect();
                let (stiffness, demand) = (1.0 / response[point] - shift, excess / (response[point] * speed));
                return Some(Self { change, shift, excess, stiffness, demand });
            }
            shift += (excess - 1.0) / response[point];
        }
        None
    }
}

/// The centroid of the physical area of the points that `is_in`, as an offset.
fn centroid(surface: &Surface, expansions: &[Expansion], is_in: impl Fn(Vector) -> bool) -> Vector {
    let (weights, mut moment, mut area) = (surface.angles.weights(), [0.0; 3], 0.0);
    for (point, offset) in surface.offsets(0.0).into_iter().enumerate().filter(|&(_, offset)| is_in(offset)) {
        let weight = weights[point / surface.angles.nw] * expansions[point].area;
        (moment, area) = (sum(moment, scaled(offset, weight)), area + weight);
    }
    scaled(moment, 1.0 / area)
}

impl Flow<'_> {
    /// Whether the surface has left those that its chart can hold.
    fn departure(&self, surface: &Surface, expansions: &[Expansion]) -> Option<End> {
        let Surface { chart, angles, heights } = surface;
        if chart.has_foci() {
            let is_closing = |(point, at): (usize, &Expansion)| {
                chart.slenderness(angles.at(point)[0], heights[point]) < PINCHED
                    && chart.sense() * at.scaled > 0.2
            };
            return expansions.iter().enumerate().any(is_closing).then_some(End::Vanishes);
        }
        let [low, high] =
            heights.iter().fold([f64::MAX, f64::MIN], |[low, high], &s| [low.min(s), high.max(s)]);
        let aspect = (high - low).exp();
        let Some(least) = self.least else { return (aspect > ASPECTS[1].powi(2)).then_some(End::Lost) };
        if high < least || aspect < ASPECTS[0] {
            return (high < least).then_some(End::Vanishes);
        }
        let farthest = surface.offsets(0.0).into_iter().max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
        let middle = centroid(surface, expansions, |_| true);
        let lobe = |side: f64| centroid(surface, expansions, |x| side * dot(x, farthest) > 0.0);
        let centers = if length(middle) > 0.2 * length(farthest) {
            vec![middle]
        } else if aspect > ASPECTS[1] {
            vec![lobe(1.0), lobe(-1.0)]
        } else {
            return None;
        };
        let centers = centers.into_iter().map(|offset| chart.position(offset)).collect();
        Some(End::Strays { centers, points: surface.points() })
    }

    /// More points, if the surface needs them and may have them.
    fn finer(surface: &Surface) -> Option<Angles> {
        let (Angles { nu, nw }, tails) = (surface.angles, surface.angles.tails(&surface.heights));
        let finer = Angles {
            nu: if tails[0] > ROUGHNESS && nu < MOST_NU { nu + nu / 2 } else { nu },
            nw: if tails[1] > ROUGHNESS && !surface.chart.is_aligned && nw < 48 {
                nw + nw / 4 * 2
            } else {
                nw
            },
        };
        (finer != surface.angles).then_some(finer)
    }

    /// Collective.
    pub fn run(&self, mut surface: Surface) -> Course {
        let mut course = Course { end: End::Lost, lull: None, has_resumed: false };
        let (mut calculus, mut holders, mut kept) = (Calculus::new(surface.angles), Vec::new(), None);
        let (mut step, mut last_size) = (Step::default(), f64::MAX);
        for _ in 0..MOST_STEPS {
            if let Some(angles) = Self::finer(&surface) {
                (surface, calculus) = (surface.resampled(angles), Calculus::new(angles));
                (kept, last_size) = (None, f64::MAX);
            }
            let room = Room::new(&self.probe.data.ball, &surface, self.stride);
            if self
                .marginal
                .is_some_and(|hole| room.sunk() == Some(hole) || room.clearances[hole][1] < CAUGHT)
            {
                return Course { end: End::Caught, ..course };
            } else if room.sunk().is_some() {
                return Course { end: End::Vanishes, ..course };
            }
            if last_size > SHORT {
                holders = self.probe.holders(&surface);
            }
            let is_fresh = kept.is_none();
            let expansions = self.probe.expansions(&surface, &calculus, &holders, is_fresh);
            let push: Vec<f64> = expansions.iter().map(|at| -at.speed).collect();
            if let Some(end) = self.departure(&surface, &expansions) {
                return Course { end, ..course };
            }
            match max_abs(&push) {
                speed if speed < CALM => _ = course.lull.get_or_insert_with(|| surface.clone()),
                speed if speed.is_finite() && room.is_inside_scri => {
                    course.has_resumed = course.lull.is_some()
                }
                _ => break,
            }
            let linear = kept.take().unwrap_or_else(|| Linear::new(surface.angles, &expansions));
            let chord = || Step { change: linear.solve(&calculus, 0.0, &push, 1e-4), ..Step::default() };
            let next = if is_fresh { step.next(&linear, &calculus, &room, &push) } else { Some(chord()) };
            let Some(next) = next else { break };
            let (size, is_newton) = (max_abs(&next.change), next.shift == 0.0 && next.excess < 1.0);
            let is_rounding = is_fresh && size < 1e-8 && size > last_size / 2.0;
            if is_newton && (size < self.goal || is_rounding) {
                return Course { end: End::Rests(Horizon::new(surface, &expansions, size)), ..course };
            }
            kept = (is_newton && size < SHORT && size < 0.05 * last_size).then_some(linear);
            (surface, step, last_size) = (surface.raised(|point| next.change[point]), next, size);
            if surface.angles.nu >= MOST_NU && surface.angles.tails(&surface.heights)[0] > 10.0 * ROUGHNESS {
                break;
            }
        }
        course
    }
}
