//! The shear of each sphere that is a piece of scri, and how the sources fall off there.

use super::free_data::FreeData;
use crate::atlas::ball::describe;
use crate::atlas::vector::{difference, dot, length, scaled, sum, unit};
use crate::atlas::{Boundary, Sphere};
use crate::error::{Error, Result};
use crate::expr::{Graph, Node, Term};
use crate::geometry::falloff::{Falloff, coefficients};
use crate::problem::SOURCE_KEYS;
use crate::real::{Dd, larger};
use crate::schema::{Scri, Shape};
use crate::spectral::Axis;

/// Shear below this fraction of the sphere's curvature is rounding in the user's numbers.
const UMBILIC: f64 = 1e-13;
const SURVEY_POINTS: usize = 4000;
/// The sources are looked at on a lattice of this many points, and at each narrow feature.
const FALLOFF_POINTS: usize = 500;

/// Fibonacci's lattice, which is even and has no point on an axis.
fn lattice(sphere: Sphere, count: usize) -> Vec<[Dd; 3]> {
    let point = |n: usize| {
        let (z, (sin, cos)) =
            (1.0 - (2 * n + 1) as f64 / count as f64, ((n + 1) as f64 * 2.399963229728653).sin_cos());
        let across = (1.0 - z * z).sqrt();
        sum(sphere.center, scaled(unit([across * cos, across * sin, z].map(Dd::new)), sphere.radius))
    };
    (0..count).map(point).collect()
}

/// The Taylor coefficients along the ray from `center` through each point, per its distance.
fn along_rays(sources: [Term<'_>; 3], center: [Dd; 3]) -> Vec<Term<'_>> {
    let graph = sources[0].graph;
    let (offset, step) = (FreeData::offset(graph, center), graph.coordinate(Axis::V));
    let moved = graph.rewrite(&sources, |leaf| match leaf {
        Node::Position(a) => Some(graph.position(a) + step * offset[a]),
        _ => None,
    });
    let series = coefficients([0, 1, 2].map(|source| moved[source]), |f| f.derivative(Axis::V));
    series.into_iter().map(|term| term.substitute(Axis::V, graph.number(0.0))).collect()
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

    /// Refuses sources that are not finite, or that would make the data singular on scri.
    pub fn check_falloff(&self) -> Result<()> {
        if !self.problem.has_source_fields() {
            return Ok(());
        }
        let graph = Graph::default();
        let (sources, points) = (self.sources(&graph), self.in_slice(self.scattered()));
        let values = Self::at_points(&sources, &points);
        for (key, values) in SOURCE_KEYS.into_iter().zip(&values) {
            if let Some(n) = values.iter().position(|value| !value.is_finite()) {
                let message = format!("`{key}` is not finite at {}", describe(points[n]));
                return Err(self.problem.place(key).error(message, None));
            }
        }
        let points = [points, self.in_slice(self.witnesses.points.clone())].concat();
        let falloff = Falloff::new(&self.problem, &Self::at_points(&sources, &points), 0.0);
        self.scri_spheres().into_iter().try_for_each(|(sphere, ..)| {
            let offsets = self.witnesses.points.iter().map(|x| difference(x.map(Dd::new), sphere.center));
            // Off the axes, where an expression may be 0/0.
            let nudged =
                offsets.map(|x| sum(x, [2e-9, 3e-9, 5e-9].map(|step| Dd::new(step) * sphere.radius)));
            let mut points = lattice(sphere, FALLOFF_POINTS);
            points.extend(nudged.map(|x| sum(sphere.center, scaled(unit(x), sphere.radius))));
            let values = Self::at_points(&along_rays(sources, sphere.center), &points);
            let checked = falloff.check(&values, |n| describe(points[n].map(|x| x.hi)));
            match self.ball.holes.iter().position(|hole| hole.0 == sphere) {
                Some(hole) => checked.map_err(|error| {
                    let note =
                        format!("that scri is the sphere of hole {}, whose `boundary` is \"scri\"", hole + 1);
                    Error::new(error.kind(), format!("{error}\nnote: {note}"))
                }),
                None => checked,
            }
        })
    }

    /// Points all over the ball, on no grid: each of a lattice at a depth of its own.
    fn scattered(&self) -> Vec<[f64; 3]> {
        let lattice = lattice(Sphere { center: [Dd::default(); 3], radius: self.ball.radius }, SURVEY_POINTS);
        let depth = |n: usize| ((n + 1) as f64 * std::f64::consts::SQRT_2).fract();
        lattice.iter().enumerate().map(|(n, point)| point.map(|x| x.hi * depth(n))).collect()
    }

    /// Those that lie within scri and in no hole.
    fn in_slice(&self, mut points: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
        let is_in = |point: [f64; 3], center: [Dd; 3], radius: Dd| {
            length(difference(point.map(Dd::new), center)).hi < radius.hi
        };
        points.retain(|&point| {
            is_in(point, [Dd::default(); 3], self.ball.radius)
                && !self.ball.holes.iter().any(|(hole, _)| is_in(point, hole.center, hole.radius))
        });
        points
    }

    /// Whether all of scri is free of shear. What the holes add to h has none on the outer one.
    pub fn is_umbilic(&self) -> bool {
        (self.is_given_flat() && self.scri_spheres().len() == 1)
            || self.survey().iter().all(|scri| scri.umbilic)
    }

    pub fn survey(&self) -> Vec<Scri> {
        let graph = Graph::default();
        let metric = self.metric(&graph);
        let piece = |(sphere, _, end): (Sphere, usize, usize)| {
            let (offset, points) = (Self::offset(&graph, sphere.center), lattice(sphere, SURVEY_POINTS));
            let curvature = crate::geometry::sum(|a| metric.inverse[(a, a)]) / sphere.radius.hi.powi(2);
            let squares =
                Self::at_points(&[metric.shear_squared(dot(offset, offset))[0], curvature], &points);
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
pub fn why_left_out(pieces: &[Scri]) -> Option<String> {
    let sheared = pieces.iter().filter(|scri| !scri.umbilic).max_by(|a, b| a.shear.total_cmp(&b.shear))?;
    Some(format!(
        "Phi, L, E and B are left out: scri has the shear {:.3e} at {}, so they have no limit on it. To mend the \
         metric, let what differs from a conformally flat one vanish there with its gradient, as (radius^2 - r^2)^2 does",
        sheared.shear,
        describe(sheared.shear_at)
    ))
}
