//! Chooses the ovals of three shells, in the meridian plane that they share.
//!
//! Each shell has a coordinate z there, in which its own sphere is the unit circle and the two others
//! lie inside it. With an [`Oval`] f, z = (f + b)/(1 + bf), and the shell is `edge` ≤ |ζ| ≤ 1. Series in u
//! converge as exp(−σn), where σ is the imaginary part of u at the nearest singularity.
//!
//! Only the four operations and square roots are used, so that ranks on unlike machines choose alike.

use super::descent::minimum;
use crate::atlas::Oval;
use crate::real::{Complex, Dd};

type Point = Complex<f64>;

/// The overlap and the clearances, in log |ζ|, that double the cost.
const OVERLAP: f64 = 0.055;
const CLEARANCE: [f64; 3] = [0.03, 0.015, 0.015];
/// The least overlap or clearance of a usable plan.
const LEAST: f64 = 0.005;
/// Points on a quarter of each edge, during the search and for the verdict.
const SAMPLES: [usize; 2] = [8, 128];
/// Spheres that are smaller by 1 + this, with scri as much farther out, have room for `FIRST`.
const ROOMY: f64 = 15.0;
const FIRST: Plan = [[0.0, 0.3, 0.0, 0.92, 0.0]; 3];
const MOST_STAGES: usize = 60;
/// A stage may start from a plan that has become so much dearer.
const BOLDNESS: f64 = 1e4;
/// The share of the cost that is worth more steps, on the way and at the end.
const GAINS: [f64; 2] = [0.03, 0.003];
/// No grid could resolve shells of this cost.
const HOPELESS: f64 = 3e3;

/// The plane as one shell sees it.
#[derive(Clone, Debug)]
pub struct View {
    /// All shells have one point in common, at z = i·height.
    pub height: f64,
    /// exp(iα/2), where α is the direction from there to the shell's sphere.
    pub heading: Point,
    /// The z of the singularities within the two other spheres.
    pub foreign: Vec<Point>,
    /// The mirror image of the centre of its own sphere, or of ∞ if that is scri.
    pub own: Point,
    pub is_scri: bool,
}

/// For each shell b, √a, p and `edge`, over the height, and τ/√(1 − τ²). These hardly depend on the
/// radii of the spheres.
pub type Plan = [[f64; 5]; 3];

#[derive(Clone, Copy)]
pub struct Shell {
    pub shift: f64,
    pub oval: Oval,
    pub edge: f64,
}

/// About log(upper/lower).
fn gap(upper: f64, lower: f64) -> f64 {
    (upper - lower) / (upper * lower).sqrt()
}

impl Shell {
    pub fn new([shift, root, taper, edge, slide]: [f64; 5], height: f64) -> Self {
        let (root, slide) = (root * height, slide / (1.0 + slide * slide).sqrt());
        let oval = Oval { sphere: Dd::new(1.0), length: root * root, taper: taper * height, slide };
        Self { shift: shift * height, oval, edge: edge * height }
    }

    /// z on the edge, from exp(iu).
    fn on_edge(&self, turn: Point) -> Point {
        let [f, _] =
            self.oval.of(self.oval.slid(turn, 1.0, |value| value.hi).times(self.edge), |value| value.hi);
        f.plus(self.shift) / f.times(self.shift).plus(1.0)
    }

    fn zeta(&self, z: Point) -> Point {
        self.oval.inverse(z.plus(-self.shift) / z.times(-self.shift).plus(1.0))
    }

    /// How far a point is from the sphere, and from the edge.
    fn depths(&self, z: Point) -> [f64; 2] {
        let zeta = self.zeta(z);
        let level = zeta.length();
        let weight = self.oval.weight(self.oval.slid(zeta.times(1.0 / level), -1.0, |value| value.hi).re);
        [weight * gap(1.0, level), weight * gap(level, self.edge)]
    }

    /// σ, and the distance in log |ζ| from the edge to the nearest singularity, if both are positive.
    pub fn rates(&self, view: &View) -> Option<[f64; 2]> {
        let (mut polar, mut radial) = (Nearest::default(), Nearest::default());
        let mut meet =
            |turn: Point| polar.meet(gap(1.0, self.oval.slid(turn, -1.0, |value| value.hi).length()));
        // Fields are weighted by the distance from the pole, which is at z = b or its mirror image.
        let pole = Point::new(self.shift, 0.0);
        let foreign = view.foreign.iter().chain(view.is_scri.then_some(&pole)).map(|&z| self.zeta(z));
        for zeta in foreign.chain(self.oval.foci()?.map(|focus| Point::new(focus, 0.0))) {
            radial.meet(gap(self.edge, zeta.length()))?;
            meet(zeta.times(1.0 / self.edge))?;
        }
        meet(Point::new(0.0, 0.0))?;
        meet(self.zeta(view.own))?;
        (self.shift.abs() < 1.0).then(|| [polar.distance(), radial.distance()])
    }
}

/// The least of some distances, with the kinks rounded off: (Σ d⁻⁸)^(−1/8).
#[derive(Default)]
struct Nearest(f64);

impl Nearest {
    fn meet(&mut self, distance: f64) -> Option<()> {
        let square = distance * distance;
        (distance > 0.0).then(|| self.0 += 1.0 / (square * square * square * square))
    }

    fn distance(&self) -> f64 {
        1.0 / self.0.sqrt().sqrt().sqrt()
    }
}

/// (scale/margin)², continued so that a search which starts below 0 is led back.
fn price(scale: f64, margin: f64) -> f64 {
    let inverse = if margin > LEAST { 1.0 / margin } else { (2.0 - margin / LEAST) / LEAST };
    scale * scale * inverse * inverse
}

/// The least depth of one shell's edge in another shell, and its least distance from each sphere.
fn margins(views: &[View; 3], shells: &[Shell; 3], index: usize, samples: usize) -> (f64, [f64; 3]) {
    let (view, shell) = (&views[index], &shells[index]);
    let (mut overlap, mut clearance, mut before) = (f64::MAX, [f64::MAX; 3], None::<[f64; 2]>);
    for sample in 0..=2 * samples {
        let half = Point::new(1.0, sample as f64 / samples as f64 - 1.0);
        let common = shell.on_edge(half / half.conjugate() * Point::new(0.0, 1.0)).times(1.0 / view.height);
        let now = [(index + 1) % 3, (index + 2) % 3].map(|other| {
            let Point { re: cos, im: sin } = views[other].heading * view.heading.conjugate();
            let z = common.times(cos).plus(sin) / common.times(-sin).plus(cos);
            let [clear, deep] = shells[other].depths(z.times(views[other].height));
            clearance[other] = clearance[other].min(clear);
            deep
        });
        overlap = overlap.min(now[0].max(now[1]));
        // The overlap has a sharp minimum where one donor takes over from the other.
        if let Some([a, b]) = before.filter(|[a, b]| (a > b) != (now[0] > now[1])) {
            overlap = overlap.min(a + (now[0] - a) * (a - b) / (a - b - now[0] + now[1]));
        }
        before = Some(now);
    }
    (overlap, clearance)
}

/// The points of a meridian plane times the iterations, and the least of all margins.
fn judged(views: &[View; 3], plan: &Plan, samples: usize) -> (f64, f64) {
    let shells = [0, 1, 2].map(|index| Shell::new(plan[index], views[index].height));
    let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|index| shells[index].rates(&views[index])) else {
        return (f64::INFINITY, 0.0);
    };
    let (mut points, mut iterations, mut least) = (0.0, 1.0, f64::MAX);
    for (index, [polar, radial]) in [a, b, c].into_iter().enumerate() {
        let (overlap, clearance) = margins(views, &shells, index, samples);
        let nearness: f64 = CLEARANCE.iter().zip(clearance).map(|(&scale, gap)| price(scale, gap)).sum();
        points += (0.5 + 1.0 / polar) * (1.0 + 1.0 / radial).sqrt() * (1.0 + nearness);
        iterations += price(OVERLAP, overlap) / 3.0;
        least = clearance.into_iter().fold(least.min(overlap), f64::min);
    }
    (points * iterations, least)
}

/// That of a plan whose shells cover the ball, and keep clear of each other's spheres.
pub fn cost(views: &[View; 3], plan: &Plan) -> Option<f64> {
    let (cost, least) = judged(views, plan, SAMPLES[1]);
    (least > LEAST && cost < HOPELESS).then_some(cost)
}

/// The cheapest near a plan, found on as few `samples` as show the margins.
fn improved(views: &[View; 3], plan: Plan, samples: &mut usize, gain: f64) -> Option<(Plan, f64)> {
    let unflattened = |flat: &[f64; 15]| [0, 1, 2].map(|index| flat.as_chunks().0[index]);
    let mut flat = std::array::from_fn(|n| plan[n / 5][n % 5]);
    loop {
        flat = minimum(|flat| judged(views, &unflattened(flat), *samples).0, flat, gain);
        let [rough, fine] =
            [*samples, SAMPLES[1]].map(|samples| judged(views, &unflattened(&flat), samples).0);
        if fine < 1.2 * rough || *samples == SAMPLES[1] {
            return cost(views, &unflattened(&flat)).map(|cost| (unflattened(&flat), cost));
        }
        *samples *= 2;
    }
}

/// Begins with much room, and takes it away in stages, each of which starts from the last plan.
/// `views` gives those with this much more room.
pub fn search(views: impl Fn(f64) -> [View; 3]) -> Option<Plan> {
    let (mut room, mut samples, mut boldness) = (ROOMY, SAMPLES[0], BOLDNESS);
    let (mut plan, mut cost) = improved(&views(room), FIRST, &mut samples, GAINS[0])?;
    for _ in 0..MOST_STAGES {
        let mut rooms =
            std::iter::successors(Some(room), |step| Some(0.7 * step)).map(|step| room - step).take(25);
        let less = rooms.find(|&less| judged(&views(less), &plan, samples).0 < boldness * cost)?;
        match improved(&views(less), plan, &mut samples, if less == 0.0 { GAINS[1] } else { GAINS[0] }) {
            Some((found, _)) if less == 0.0 => return Some(found),
            Some(found) => ((plan, cost), room) = (found, less),
            None if boldness > 10.0 => boldness = boldness.sqrt(),
            None => break,
        }
    }
    None
}
