//! The shear of each sphere that is a piece of scri.

use super::FreeData;
use crate::atlas::ball::describe;
use crate::atlas::vector::{dot, scaled, sum, unit};
use crate::atlas::{Boundary, Sphere};
use crate::expr::Graph;
use crate::real::{Dd, larger};
use crate::schema::{Scri, Shape};

/// Shear below this fraction of the sphere's curvature is rounding in the user's numbers.
const UMBILIC: f64 = 1e-13;
const SURVEY_POINTS: usize = 4000;

/// Fibonacci's lattice, which is even and has no point on an axis.
fn lattice(sphere: Sphere) -> Vec<[Dd; 3]> {
    let point = |n: usize| {
        let (z, (sin, cos)) =
            (1.0 - (2 * n + 1) as f64 / SURVEY_POINTS as f64, ((n + 1) as f64 * 2.399963229728653).sin_cos());
        let across = (1.0 - z * z).sqrt();
        sum(sphere.center, scaled(unit([across * cos, across * sin, z].map(Dd::new)), sphere.radius))
    };
    (0..SURVEY_POINTS).map(point).collect()
}

impl FreeData {
    /// Each piece of scri, the outer one first, with its patch and the end of the rows there.
    pub fn scri_spheres(&self) -> Vec<(Sphere, usize, usize)> {
        let outer = Sphere { center: [Dd::default(); 3], radius: self.ball.radius };
        let inner = self.ball.holes.iter().enumerate().filter(|(_, hole)| hole.1 == Boundary::Scri);
        [(outer, 0, 0)]
            .into_iter()
            .chain(inner.map(|(number, hole)| (hole.0, self.ball.patch_of_hole(number), 1)))
            .collect()
    }

    pub fn survey(&self) -> Vec<Scri> {
        let graph = Graph::default();
        let metric = self.metric(&graph);
        let piece = |(sphere, _, end): (Sphere, usize, usize)| {
            let (offset, points) = (Self::offset(&graph, sphere.center), lattice(sphere));
            let bending = crate::geometry::sum(|a| metric.inverse[(a, a)]) / sphere.radius.hi.powi(2);
            let squares = Self::at_points(&[metric.shear_squared(dot(offset, offset))[0], bending], &points);
            let worst = |term: usize| {
                let roots = squares[term].iter().map(|square| larger(square.hi, 0.0).sqrt());
                roots.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
            };
            let ((at, shear), (_, scale)) = (worst(0), worst(1));
            Scri {
                shape: Shape::Boundary,
                v_range: [[1.0, -1.0][end]; 2],
                umbilic: shear <= UMBILIC * scale,
                shear: if shear <= 1e-26 * scale { 0.0 } else { shear },
                shear_at: points[at].map(|x| x.hi),
                mass_aspect_below: None,
                mass_aspect_above: None,
            }
        };
        self.scri_spheres().into_iter().map(piece).collect()
    }
}

/// Why Φ, L, E and B cannot be given, if so.
pub fn obstacle(pieces: &[Scri]) -> Option<String> {
    let sheared = pieces.iter().filter(|scri| !scri.umbilic).max_by(|a, b| a.shear.total_cmp(&b.shear))?;
    Some(format!(
        "Phi, L, E and B are left out: scri has the shear {:.3e} at {}, so they have no limit on it. To mend the \
         metric, let what differs from a conformally flat one vanish there with its gradient, as (radius^2 - r^2)^2 does",
        sheared.shear,
        describe(sheared.shear_at)
    ))
}
