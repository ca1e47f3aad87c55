//! Scri and two holes as lines of their hyperbolic plane, and the maps of shells that end in ovals.

use super::meeting::{Lifted, Meeting};
use super::plan::{Plan, Shell, View, cost, search};
use crate::atlas::vector::{Vector, difference, dot};
use crate::atlas::{Ball, Map, Oval, Radial, Sphere};
use crate::real::{Complex, Dd, elementary};

/// A plan is followed until one step makes it so much dearer.
const WORSE: f64 = 1.3;
/// A singularity as far from the edge as this share of the depth needs no stretch.
const PLAIN_GAP: f64 = 0.1;

pub struct Trio {
    /// Scri first.
    spheres: [Sphere; 3],
    /// Each points out of the domain.
    lines: [Lifted; 3],
}

/// The point z = h·s of a shell's [`View`] is (1 + |s|²) centre + (|s|² − 1) heading + 2 Re s side.
struct Frame {
    centre: Lifted,
    heading: Lifted,
    side: Lifted,
    height: f64,
}

impl Frame {
    /// z of a point of space, which is turned about the axis into the plane.
    fn place(&self, point: Lifted) -> Complex<f64> {
        let [time, ahead, aside] = [self.centre, self.heading, self.side].map(|vector| vector.dot(point));
        let across = (time * time - ahead * ahead - aside * aside).hi.max(0.0).sqrt();
        Complex::new(aside.hi, across).times(-self.height / (time + ahead).hi)
    }

    /// The centre, moved by the Möbius map that takes z = 0 to `shift`.
    fn shifted(&self, shift: f64) -> Lifted {
        let s = Complex::new(shift / self.height, 1.0) / Complex::new(1.0, shift * self.height);
        let [time, ahead, aside] = [s.square() + 1.0, s.square() - 1.0, 2.0 * s.re].map(Dd::new);
        self.centre.times(time).plus(self.heading, ahead).plus(self.side, aside)
    }
}

impl Trio {
    pub fn of(ball: &Ball) -> Self {
        Self::new([ball.scri(), ball.holes[0].0, ball.holes[1].0])
    }

    fn new(spheres: [Sphere; 3]) -> Self {
        let [scri, first, second] = spheres.map(Lifted::sphere);
        Self { spheres, lines: [scri.times(Dd::new(-1.0)), first, second] }
    }

    fn axis(&self) -> Vector<Dd> {
        difference(self.spheres[1].center, self.spheres[2].center)
    }

    /// For each line, the cosh of the distance between the two others.
    pub fn gaps(&self) -> [f64; 3] {
        [0, 1, 2].map(|i| -self.lines[(i + 1) % 3].dot(self.lines[(i + 2) % 3]).hi)
    }

    /// Where the altitudes of the lines' right-angled hexagon cross, which is in the domain however near they are.
    fn centre(&self) -> Meeting {
        let c = self.gaps();
        let weight = |i: usize| {
            let ratio = c[(i + 1) % 3] / c[(i + 2) % 3];
            c[i] + 1.0 / c[i] + ratio + 1.0 / ratio
        };
        Meeting::new(&self.lines, &[0, 1, 2].map(weight), self.axis())
    }

    fn frames(&self) -> [Frame; 3] {
        let Meeting { point: centre, headings, .. } = self.centre();
        [0, 1, 2].map(|i| {
            let sinh = -self.lines[i].dot(centre).hi;
            let side = headings[(i + 1) % 3].normal_to(&[headings[i]]);
            Frame { centre, heading: headings[i], side, height: 1.0 / (sinh + (1.0 + sinh * sinh).sqrt()) }
        })
    }

    /// The singularities within one sphere: its centre, which for scri is ∞, and the limits of the
    /// repeated mirror images in it and in one other sphere.
    fn singularities(&self, index: usize) -> [Lifted; 3] {
        let limit = |step: usize| {
            let (other, c) = (self.lines[(index + step) % 3], self.gaps()[(index + 3 - step) % 3]);
            self.lines[index].plus(other, Dd::new(1.0 / (c + (c * c - 1.0).sqrt())))
        };
        [
            if index == 0 { Lifted::infinity() } else { Lifted::point(self.spheres[index].center) },
            limit(1),
            limit(2),
        ]
    }

    fn views(&self, frames: &[Frame; 3]) -> [View; 3] {
        [0, 1, 2].map(|i| {
            let frame = &frames[i];
            let others = [1, 2].into_iter().flat_map(|step| self.singularities((i + step) % 3));
            let [cos, sin] = [frames[0].heading, frames[0].side].map(|vector| vector.dot(frame.heading).hi);
            View {
                height: frame.height,
                heading: Complex::new(cos, sin).root(),
                foreign: others.map(|point| frame.place(point)).collect(),
                own: frame.place(if i == 0 { Lifted::point(Default::default()) } else { Lifted::infinity() }),
                is_scri: i == 0,
            }
        })
    }

    /// The views with holes that are smaller by 1 + `room`, and scri as much larger.
    fn eased(&self, room: f64) -> [View; 3] {
        let factors = [1.0 + room, 1.0 / (1.0 + room), 1.0 / (1.0 + room)].map(Dd::new);
        let trio = Self::new(
            [0, 1, 2].map(|i| Sphere { radius: self.spheres[i].radius * factors[i], ..self.spheres[i] }),
        );
        trio.views(&trio.frames())
    }

    /// One shell's Möbius map, and ±1 as θ = 0 lies towards z = ±1.
    fn shifted_map(&self, frame: &Frame, index: usize, shift: f64) -> (Map, f64) {
        let meeting = Meeting::at(&self.lines, frame.shifted(shift), self.axis());
        let map = meeting.map(index, self.spheres[index]);
        let side = frame.side.normal_to(&[meeting.point, meeting.headings[index]]);
        let sign = dot(side.normal_at(map.pole), map.frame[2]).hi.signum();
        (map, sign)
    }

    /// The plan by which a ball was laid out, and its cost.
    fn plan_of(ball: &Ball) -> Option<(Plan, f64)> {
        let trio = Self::of(ball);
        let frames = trio.frames();
        let mut plan = Plan::default();
        for (index, (frame, map)) in frames.iter().zip(ball.joined()).enumerate() {
            let (oval, pole, line) = (map.oval?, Lifted::point(map.pole), trio.lines[index]);
            // The pole of a hole's shell is the mirror image of z = b.
            let shift = frame
                .place(if index == 0 { pole } else { pole.plus(line, Dd::new(-2.0) * pole.dot(line)) })
                .re;
            let (sign, edge) = (trio.shifted_map(frame, index, shift).1, map.inner() / map.outer.hi);
            let [b, root, p, edge] =
                [shift, oval.length.sqrt(), sign * oval.taper, edge].map(|x| x / frame.height);
            plan[index] = [b, root, p, edge, sign * oval.slide / (1.0 - oval.slide * oval.slide).sqrt()];
        }
        Some((plan, cost(&trio.views(&frames), &plan)?))
    }

    /// Scri's shell, then each hole's, if any fit.
    pub fn ovals(&self, like: Option<&Ball>) -> Option<[Map; 3]> {
        let frames = self.frames();
        let views = self.views(&frames);
        let holds = |(plan, before): &(Plan, f64)| cost(&views, plan).is_some_and(|now| now < WORSE * before);
        let plan = like
            .and_then(Self::plan_of)
            .filter(holds)
            .map(|(plan, _)| plan)
            .or_else(|| search(|room| self.eased(room)))?;
        Some([0, 1, 2].map(|index| {
            let shell @ Shell { shift, oval, edge } = Shell::new(plan[index], frames[index].height);
            let (map, sign) = self.shifted_map(&frames[index], index, shift);
            let oval = Oval { sphere: map.outer, taper: sign * oval.taper, slide: sign * oval.slide, ..oval };
            let depth = -elementary::log(Dd::new(edge));
            // A singularity near the edge of a hole's deep shell draws the nodes of its rows there.
            let stretch = match shell.rates(&views[index]) {
                Some([_, radial]) if index > 0 => (PLAIN_GAP * depth.hi / radial).hypot(1.1).ln(),
                _ => 0.0,
            };
            // Scri is the outer end of its shell, and a hole the inner one.
            let outer = if index == 0 { map.outer } else { map.outer * elementary::exp(depth) };
            Map { outer, radial: Radial::Shell { depth, stretch }, oval: Some(oval), ..map }
        }))
    }
}
