//! The spin of a horizon. About a vector ξ, with n pointing outwards, it is
//!
//! ```text
//! S(ξ) = −(1/8π) ∮ A_ab ξᵃnᵇ dA
//! ```
//!
//! Its size is the largest S(ξ) among the three best approximate Killing vectors and their sums,
//! scaled as on Kerr's horizon: ∮ (z − ⟨z⟩)² dA = area³/48π². That depends on no choice among equal
//! eigenvalues. Its direction is that of the coordinate spin, whose ξ are the rotations about a centre.

use super::killing::potentials;
use super::surface::{Angles, Basis, Facet, Harmonics, Probe, Surface, Vector};
use crate::atlas::vector::{cross, difference, dot, length, scaled, sum};
use crate::real::max_abs;
use crate::runtime::Comm;
use nalgebra::{DMatrix, Matrix3, Vector3};

const DEGREES: [usize; 8] = [6, 9, 13, 19, 28, 42, 63, 94];
/// The largest basis; its eigenproblem takes about a second.
const MOST_HARMONICS: usize = 900;
/// Below this χ, the direction passes over to the Killing vector's own axis. The coordinate spin
/// does not vanish where the size does, so its direction would jump there.
const FAINT: f64 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct Spin {
    pub vector: Vector,
    /// Relative to the square of the irreducible mass.
    pub error: f64,
}

/// Christodoulou's mass, and S/M².
pub fn mass_and_chi(irreducible: f64, spin: Vector) -> (f64, Vector) {
    let mass = irreducible.hypot(length(spin) / (2.0 * irreducible));
    (mass, scaled(spin, mass.powi(-2)))
}

struct Sheet<'f> {
    angles: Angles,
    facets: &'f [Facet],
    weights: Vec<f64>,
    /// The physical area over 4π.
    area: f64,
}

impl<'f> Sheet<'f> {
    fn new(angles: Angles, facets: &'f [Facet]) -> Self {
        Self { angles, facets, weights: angles.weights(), area: angles.mean(|point| facets[point].area()) }
    }

    /// Over the solid angle.
    fn mean(&self, f: impl Fn(usize, &Facet) -> Vector) -> Vector {
        let terms = self.facets.iter().enumerate();
        terms.fold([0.0; 3], |total, (p, at)| sum(total, scaled(f(p, at), self.weights[p / self.angles.nw])))
    }

    /// Over the physical area.
    fn average(&self, f: impl Fn(usize, &Facet) -> Vector) -> Vector {
        self.mean(|point, at| scaled(f(point, at), at.area() / self.area))
    }

    /// The spin about the best sum of three potentials, along that vector's axis through `center`.
    fn about_best(&self, basis: Basis, span: &DMatrix<f64>, center: Vector) -> Option<Vector> {
        let (harmonics, size) = (Harmonics::new(basis, self.angles), span.nrows());
        let at_point = |(point, at): (usize, &Facet)| {
            let mut jets = [[0.0; 3]; 3];
            for member in 0..size {
                let [value, u, w, ..] = harmonics.at(member, point);
                jets = [0, 1, 2].map(|n| sum(jets[n], scaled([value, u, w], span[(member, n)])));
            }
            let sin = self.angles.at(point)[0].sin();
            let killing = |[_, u, w]: Vector| {
                scaled(
                    difference(scaled(at.tangents[0], w / sin), scaled(at.tangents[1], u)),
                    1.0 / at.area(),
                )
            };
            (jets.map(|jet| jet[0]), jets.map(killing))
        };
        let (z, xi): (Vec<Vector>, Vec<[Vector; 3]>) = self.facets.iter().enumerate().map(at_point).unzip();
        let middle = self.average(|point, _| z[point]);
        let covariance = [0, 1, 2]
            .map(|n| self.average(|point, _| scaled(difference(z[point], middle), z[point][n] - middle[n])));
        let spins = self.mean(|point, at| xi[point].map(|xi| -0.5 * dot(at.traction, xi)));
        let shares: Vector = (Matrix3::from(covariance).try_inverse()? * Vector3::from(spins)).into();
        let best = |point: usize| [0, 1, 2].map(|a| dot(shares, xi[point].map(|xi| xi[a])));
        let axis = self.average(|point, at| cross(difference(at.position, center), best(point)));
        Some(along(axis, self.area * (dot(shares, spins) / 3.0).max(0.0).sqrt()))
    }

    /// Collective: as [`Self::about_best`], with ever more harmonics until two results agree.
    fn killing_spin(&self, comm: &Comm, center: Vector, tolerance: f64) -> Spin {
        let metric: [Vec<f64>; 3] =
            [0, 1, 2].map(|n| self.facets.iter().map(|at| at.metric[n] / self.area).collect());
        // The error of the spin is about the square of that of the potentials.
        let orders = metric.each_ref().map(|part| self.angles.highest_order(part, 0.1 * tolerance.sqrt()));
        let order = orders.into_iter().max().unwrap_or(0);
        let (mut spin, mut last_change) = (Spin { error: f64::INFINITY, ..Spin::default() }, None);
        for (level, degree) in DEGREES.into_iter().enumerate() {
            let basis = Basis { degree, order: degree.min(order + 1 + level.min(order)) };
            if basis.size() > MOST_HARMONICS || (level > 2 && degree > 3 * self.angles.nu / 2) {
                break;
            }
            let span = potentials(comm, self.angles, &metric, basis);
            let Some(vector) = span.and_then(|span| self.about_best(basis, &span, center)) else { continue };
            let change = length(difference(vector, spin.vector)) / (self.area / 4.0);
            let is_first = spin.error.is_infinite();
            let gain = last_change.map_or(1.0, |last: f64| (3.0 * change / last).min(1.0));
            spin = Spin { vector, error: if is_first { 1.0 } else { change * gain } };
            last_change = (!is_first).then_some(change);
            if spin.error <= tolerance {
                break;
            }
        }
        spin
    }
}

fn along(direction: Vector, size: f64) -> Vector {
    if size == 0.0 { [0.0; 3] } else { scaled(direction, size / length(direction)) }
}

/// Collective: the spin that enters the mass of a horizon around one `hole`, or of a common one.
/// The rotations are about the centre of the hole, or the centroid of the physical area.
pub fn of_horizon(probe: Probe<'_>, hole: Option<usize>, surface: &Surface, tolerance: f64) -> Spin {
    let (data, comm) = (probe.data, &probe.data.comm);
    let input = hole.map(|hole| &data.holes[hole].input);
    // There the coordinate spin is the given one on any surface.
    if let Some(input) = input
        && data.has_exact_fluxes()
    {
        return Spin { vector: input.spin.map(|x| x.hi), error: 0.0 };
    }
    // A may need more points than the shape does.
    let nu = probe.slice.size(hole.map_or(0, |hole| data.ball.patch_of_hole(hole))).nu;
    let angles = Angles { nu: nu.max(surface.angles.nu), ..surface.angles };
    let (facets, center) =
        (&probe.facets(&surface.resampled(angles)), input.map(|input| input.center.map(|x| x.hi)));
    if facets.iter().all(|at| max_abs(&at.traction) == 0.0) {
        return Spin::default();
    }
    let sheet = Sheet::new(angles, facets);
    let center = center.unwrap_or_else(|| sheet.average(|_, at| at.position));
    let Spin { vector, error } = sheet.killing_spin(comm, center, (tolerance / 30.0).max(1e-12));
    let coordinate = sheet.mean(|_, at| scaled(cross(difference(at.position, center), at.traction), -0.5));
    let share = -(-(length(vector) / (FAINT * sheet.area / 4.0)).powi(2)).exp_m1();
    let direction = sum(scaled(vector, 1.0 - share), scaled(coordinate, share));
    Spin { vector: along(direction, length(vector)), error }
}
