//! The stored fields at one point, and what else the formulas for the other fields depend on.

use super::jet::Jet;
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::{difference, dot, length};
use crate::atlas::{Ball, Boundary, Sphere};
use crate::real::Dd;
use crate::schema::field::{Field, Quantity};
use std::cell::OnceCell;
use std::sync::OnceLock;

/// A point within so much of a sphere, in units of its largest coordinate, is on it.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// −1 inside a sphere, 0 on it, and +1 outside.
pub fn side(sphere: &Sphere, point: [f64; 3]) -> i8 {
    let rounding = ROUNDING * (1.0 + length(sphere.center.map(|x| x.hi)) / sphere.radius.hi);
    let excess = sphere.reach(point) - 1.0;
    i8::from(excess > rounding) - i8::from(excess < -rounding)
}

/// What is the same at every point of a result.
pub struct Setting {
    /// The domain, unless it is a slab.
    pub ball: Option<Ball>,
    /// K = 3k on the outer scri.
    pub mean_curvature: f64,
    /// |∇Ω| there: √(k² − Λ/3).
    pub kappa: f64,
    /// Those of [`Quantity::OPTIONAL`] that the file does not hold.
    pub absent: Vec<Quantity>,
    /// Whether χ = 1 all over the outer scri. It is surveyed before a lapse first needs it.
    pub has_unit_chi: OnceLock<bool>,
}

impl Setting {
    pub fn holds(&self, quantity: Quantity) -> bool {
        !self.absent.contains(&if quantity.vanishes_with_a() { Quantity::A } else { quantity })
    }

    /// The spheres of the holes whose boundary is scri.
    pub fn inner_scris(&self) -> impl Iterator<Item = &Sphere> {
        let holes = self.ball.iter().flat_map(|ball| &ball.holes);
        holes.filter(|(_, boundary)| *boundary == Boundary::Scri).map(|(sphere, _)| sphere)
    }
}

pub struct Local<'a, const N: usize> {
    pub setting: &'a Setting,
    pub point: [f64; 3],
    /// Which fields a formula asks for must not depend on their values.
    pub stored: &'a dyn Fn(Field) -> Jet<N>,
    pub(super) known: Known<N>,
}

/// What several fields at a point have in common, once one of them has needed it.
#[derive(Default)]
pub(super) struct Known<const N: usize> {
    gap: OnceCell<Jet<N>>,
    pub volume: OnceCell<Jet<N>>,
    pub layer: OnceCell<[Jet<N>; 2]>,
    pub ratio: OnceCell<Jet<N>>,
    pub trace_free_a: OnceCell<Symmetric<Jet<N>>>,
}

impl<'a, const N: usize> Local<'a, N> {
    pub fn new(setting: &'a Setting, point: [f64; 3], stored: &'a dyn Fn(Field) -> Jet<N>) -> Self {
        Self { setting, point, stored, known: Known::default() }
    }

    /// A stored field; zero if the file leaves it out.
    pub fn get(&self, field: impl Into<Field>) -> Jet<N> {
        let field = field.into();
        if self.setting.holds(field.quantity) { (self.stored)(field) } else { Jet::constant(0.0) }
    }

    pub fn tensor(&self, quantity: Quantity) -> Symmetric<Jet<N>> {
        Symmetric(std::array::from_fn(|component| self.get(quantity.component(component))))
    }

    /// d²/a² − 1, for the distance d from the centre of a sphere of radius a. It keeps its relative
    /// accuracy near the sphere, and vanishes on it.
    pub fn excess(&self, sphere: &Sphere) -> Jet<N> {
        let (offset, square) =
            (difference(self.point.map(Dd::new), sphere.center), sphere.radius * sphere.radius);
        let value = if side(sphere, self.point) == 0 { 0.0 } else { (dot(offset, offset) - square).hi };
        let offset = Jet::coordinates(offset.map(|x| x.hi));
        dot(offset, offset).with_value(value) / square.hi
    }

    /// q = 1 − r²/R₀².
    pub fn gap(&self, ball: &Ball) -> Jet<N> {
        *self.known.gap.get_or_init(|| -self.excess(&ball.scri()))
    }

    /// The product of 1 − a²/d² over the holes whose boundary is scri.
    pub fn inner_gaps(&self) -> Jet<N> {
        let excesses = self.setting.inner_scris().map(|sphere| self.excess(sphere));
        excesses.fold(Jet::constant(1.0), |product, excess| product * excess / (excess + 1.0))
    }
}
