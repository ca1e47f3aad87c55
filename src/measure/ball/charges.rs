//! The Bondi charges. In the frame in which scri is the unit sphere, with the position n̂ on it:
//!
//! ```text
//! energy = ⟨m⟩      momentum = ⟨m n̂⟩      angular momentum about ξ = −(1/8π) ∮ A_ab ξᵃnᵇ dA
//! ```
//!
//! That frame has the metric θ²h, and there the mass aspect is m/θ³.

use super::surface::{Angles, Calculus, Element, Jet, Vector};
use crate::atlas::vector::{cross, difference, dot, scaled, unit};
use crate::elliptic::Anderson;
use crate::grid::Grid;
use crate::layout::ball::{Ambient, FreeData};
use crate::physics::NamedField;
use crate::real::max_abs;
use crate::schema::Bondi;

/// A metric whose trace-free part on the sphere is less than this is conformal to the round one.
const CONFORMAL: f64 = 1e-13;
const MOST_STEPS: usize = 400;

/// The outer scri, on more points than its patch has there, since Fejér's rule needs them.
pub struct Scri {
    coarse: Angles,
    angles: Angles,
    calculus: Calculus,
    positions: Vec<Vector>,
    ambients: Vec<Ambient>,
    elements: Vec<Element>,
    /// The area of the coordinate sphere of radius 1, for each unit of the grid's solid angle.
    spread: Vec<f64>,
    radius: f64,
}

impl Scri {
    pub fn new(data: &FreeData, grid: &Grid) -> Self {
        let (map, radius) = (&data.ball.patches[0].map, data.ball.radius.hi);
        let coarse = Angles { nu: grid.size.nu, nw: grid.size.nw };
        let angles = Angles { nu: coarse.nu + coarse.nu / 2 + 12, nw: coarse.nw + coarse.nw / 4 * 2 };
        let place = |[theta, phi]: [f64; 2]| map.at_radius([theta, map.outer.hi, phi]);
        let positions: Vec<Vector> = (0..angles.points()).map(|point| place(angles.at(point))).collect();
        let (calculus, ambients) = (Calculus::new(angles), data.ambients(&positions));
        let slopes =
            [0, 1, 2].map(|a| calculus.derivatives(&positions.iter().map(|x| x[a]).collect::<Vec<_>>()));
        let element = |point: usize| {
            let [u, w, second @ ..] = [0, 1, 2, 3, 4].map(|order| [0, 1, 2].map(|a| slopes[a][order][point]));
            let jet = Jet { offset: positions[point], first: [u, w], second, outward: positions[point] };
            Element::new(&jet, &ambients[point], angles.at(point)[0].sin())
        };
        let elements = (0..angles.points()).map(element).collect();
        let spread = |point| map.area(map.outer.hi, angles.at(point)) / (radius * radius);
        Self {
            coarse,
            angles,
            calculus,
            positions,
            ambients,
            elements,
            spread: (0..angles.points()).map(spread).collect(),
            radius,
        }
    }

    /// The position on the coordinate sphere of radius 1.
    fn direction(&self, point: usize) -> Vector {
        unit(self.positions[point])
    }

    /// The area in h for each unit of that sphere's, and how far h is from conformal to it.
    fn stretch(&self, point: usize) -> [f64; 2] {
        let (h, n) = (&self.ambients[point].metric, self.direction(point));
        let first = unit(cross(n, if n[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }));
        let second = cross(n, first);
        let [p, q, r] = [(first, first), (first, second), (second, second)].map(|(x, y)| h.form(x, y));
        [self.radius.powi(2) * (p * r - q * q).sqrt(), (p - r).hypot(2.0 * q) / (p + r)]
    }

    /// n̂ and θ² at each point, and their error. A harmonic map of degree one between spheres is
    /// conformal, so n̂ solves Δn̂ + |∇n̂|² n̂ = 0, and θ² = |∇n̂|²/2.
    fn round_frame(&self) -> (Vec<(Vector, f64)>, f64) {
        let (count, elements) = (self.angles.points(), &self.elements);
        let mut n: Vec<Vector> = (0..count).map(|point| self.direction(point)).collect();
        let (mut anderson, mut best) = (Anderson::default(), (f64::MAX, 0));
        let components =
            |vectors: &[Vector]| [0, 1, 2].map(|a| vectors.iter().map(|x| x[a]).collect::<Vec<_>>());
        let tangent = |x: Vector, n: Vector| difference(x, scaled(n, dot(x, n)));
        for step in 0.. {
            let slopes = components(&n).map(|f| self.calculus.derivatives(&f));
            let tension = |p: usize| {
                let laplacian =
                    |f: &[Vec<f64>; 5]| (0..5).map(|order| elements[p].laplacian[order] * f[order][p]).sum();
                let [.., uu, _, ww] = elements[p].laplacian;
                let stiffness = uu.max(ww * self.angles.at(p)[0].sin().powi(2));
                scaled(tangent(slopes.each_ref().map(laplacian), n[p]), 1.0 / stiffness)
            };
            let pull =
                components(&(0..count).map(tension).collect::<Vec<_>>()).map(|f| self.angles.smoothed(&f));
            let moves: Vec<f64> =
                (0..count).flat_map(|p| tangent([0, 1, 2].map(|a| 0.8 * pull[a][p]), n[p])).collect();
            let size = max_abs(&moves);
            if size < best.0 / 2.0 {
                best = (size, step);
            }
            if size < 1e-14 || step == MOST_STEPS || (size < 1e-5 && step > best.1 + 25) {
                let square = |p: usize| {
                    let [u, w] = [0, 1].map(|order| [0, 1, 2].map(|a| slopes[a][order][p]));
                    let [.., uu, uw, ww] = elements[p].laplacian;
                    (n[p], (uu * dot(u, u) + uw * dot(u, w) + ww * dot(w, w)) / 2.0)
                };
                let frame: Vec<(Vector, f64)> = (0..count).map(square).collect();
                let excess = self.angles.mean(|p| frame[p].1 * self.spread[p] * self.stretch(p)[0]) - 1.0;
                return (self.balanced(frame), size + excess.abs());
            }
            if size > 2e-2 {
                anderson = Anderson::default();
            }
            n = anderson.advance(n.as_flattened(), moves).as_chunks().0.iter().map(|&x| unit(x)).collect();
        }
        unreachable!("the last step returns")
    }

    /// Any boost of a round frame is one too. This is the one in which the mean of n̂ over the coordinate
    /// sphere vanishes, as it does where that sphere is the frame.
    fn balanced(&self, mut frame: Vec<(Vector, f64)>) -> Vec<(Vector, f64)> {
        for _ in 0..MOST_STEPS {
            // Möbius's map n̂ → (1 − b²)(n̂ − b)/|n̂ − b|² − b lowers that mean by about 4b/3.
            let b = [0, 1, 2].map(|a| 0.75 * self.angles.mean(|p| frame[p].0[a] * self.spread[p]));
            if max_abs(&b) < 1e-15 {
                break;
            }
            for (n, square) in &mut frame {
                let factor = (1.0 - dot(b, b)) / dot(difference(*n, b), difference(*n, b));
                (*n, *square) =
                    (unit(difference(scaled(difference(*n, b), factor), b)), *square * factor * factor);
            }
        }
        frame
    }

    fn is_conformal(&self) -> bool {
        (0..self.angles.points()).all(|point| self.stretch(point)[1] < CONFORMAL)
    }

    /// As [`Self::round_frame`], with no solve where the coordinate sphere will do.
    fn frame(&self) -> (Vec<(Vector, f64)>, f64) {
        let plain = |point| (self.direction(point), 1.0 / self.stretch(point)[0]);
        if self.is_conformal() {
            ((0..self.angles.points()).map(plain).collect(), 0.0)
        } else {
            self.round_frame()
        }
    }

    /// 1/θ for each of this rank's rows.
    pub fn round_radii(&self, grid: &Grid) -> Vec<f64> {
        let radii: Vec<f64> = self.frame().0.iter().map(|(_, square)| square.sqrt().recip()).collect();
        self.angles.resample(&radii, self.coarse)[grid.own.start * grid.size.nw..][..grid.rows()].to_vec()
    }

    /// Collective: the charges, and the error that the frame adds to them. `aspect` has the mass
    /// aspect of this rank's rows, and `fields` are those of the patch.
    pub fn bondi(&self, grid: &Grid, aspect: &[f64], fields: &[NamedField]) -> (Bondi, f64) {
        let whole = |own: &[f64]| self.coarse.resample(&grid.comm.all_gather(own), self.angles);
        let (aspect, is_conformal, (frame, error)) = (whole(aspect), self.is_conformal(), self.frame());
        let integral =
            |f: &dyn Fn(usize) -> f64| self.angles.mean(|p| f(p) * self.spread[p] * self.stretch(p)[0]);
        let energy = integral(&|p| aspect[p] / frame[p].1.sqrt());
        let momentum = [0, 1, 2].map(|a| integral(&|p| aspect[p] / frame[p].1.sqrt() * frame[p].0[a]));

        let extrinsic = ["xx", "xy", "xz", "yy", "yz", "zz"].map(|pair| {
            let field = fields
                .iter()
                .find(|(name, _)| *name == format!("A_{pair}"))
                .and_then(|(_, field)| field.as_ref());
            field.map(|field| whole(&field.iter().step_by(grid.size.row()).copied().collect::<Vec<_>>()))
        });
        let torque = |p: usize| {
            let at = &self.elements[p];
            let component = |n: usize| extrinsic[n].as_ref().map_or(0.0, |values| values[p]);
            cross(
                self.positions[p],
                [[0, 1, 2], [1, 3, 4], [2, 4, 5]].map(|row| dot(row.map(component), at.normal)),
            )
        };
        let bondi = Bondi {
            energy: is_conformal.then_some(energy),
            momentum: is_conformal.then_some(momentum),
            mass: (energy * energy - dot(momentum, momentum)).max(0.0).sqrt().copysign(energy),
            angular_momentum: is_conformal
                .then(|| [0, 1, 2].map(|a| 0.0 - integral(&|p| torque(p)[a]) / 2.0)),
        };
        (bondi, error)
    }
}
