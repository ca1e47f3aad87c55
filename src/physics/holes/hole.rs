//! A hole of any kind, and what its kind must say of it.

use super::parameters::Parameters;
use super::seed::bowen_york_seed;
use super::site::Site;
use super::spherical::Spherical;
use crate::atlas::Boundary;
use crate::atlas::vector::{difference, dot, length, scaled, sum};
use crate::error::{Error, Result};
use crate::expr::{Graph, Term};
use crate::geometry::{Symmetric, Vector};
use crate::problem::HoleInput;
use crate::real::Dd;
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// With this factor on the spin, the spherical model ends at χ = 0.97, as Bowen–York holes do.
const SPIN_ALLOWANCE: f64 = 1.03;
/// Below this part of its mass, the powers of a trumpet's φ are out of the reach of float64.
const NARROWEST: f64 = 1e-18;
/// How often one remedy is applied to one hole.
const REMEDIES: usize = 3;

/// What is measured on its horizon.
#[derive(Clone, Copy, Debug)]
pub struct Horizon {
    pub irreducible_mass: f64,
    /// The one that enters Christodoulou's mass.
    pub spin: [f64; 3],
    /// Its least distance from the centre, over the sphere's.
    pub room: f64,
}

impl Horizon {
    /// Christodoulou's.
    pub fn mass(&self) -> f64 {
        self.irreducible_mass.hypot(length(self.spin) / (2.0 * self.irreducible_mass))
    }
}

/// What a fit brings to zero.
#[derive(Clone, Copy)]
pub struct Misfit {
    pub value: f64,
    /// The relative error of what the user named, for each unit of the value.
    pub weight: f64,
}

/// Why steps of the fit cannot bring a hole to its mass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    NoHorizon,
    /// It stays too heavy while its radius falls.
    Collapsed,
    Stalled,
}

/// The remedies that a hole has had.
#[derive(Clone, Copy, Default)]
pub struct Attempts {
    pub count: usize,
    /// The bounds of the shares of the window for C that may still work.
    pub shares: Option<[f64; 2]>,
}

impl Attempts {
    /// With none left.
    pub fn spent() -> Self {
        Self { count: REMEDIES, shares: Some([0.0; 2]) }
    }

    /// Counts one more, if there is one left.
    pub fn take_one(&mut self) -> bool {
        self.count += 1;
        self.count <= REMEDIES
    }
}

/// A kind of hole. Only `name`, `tensors` and `first_guess` have no default.
pub trait Kind: Sync {
    /// The value of `kind` in a problem file.
    fn name(&self) -> &'static str;

    /// What it adds to h and to the seed, besides the terms in C and P that every hole has. `offset` is x less
    /// the centre. The part of h is faded towards scri afterwards.
    fn tensors<'g>(&self, hole: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2];

    /// All that it adds to h and to the seed.
    fn terms<'g>(&self, hole: &Hole, graph: &'g Graph, scri: Dd) -> [Symmetric<'g>; 2] {
        let [departure, seed] = self.tensors(hole, hole.offset(graph));
        let common =
            bowen_york_seed(hole.offset(graph), hole.parameters.c, hole.momentum(), Default::default());
        [departure * hole.fade(graph, scri), seed + common]
    }

    /// Where the fit of a hole that is given by its `mass` begins.
    fn first_guess(&self, hole: &Hole) -> Parameters;

    /// Whether h stays flat and the seed free of divergence, so that spin and momentum need no fit.
    fn is_bowen_york(&self) -> bool {
        false
    }

    fn default_boundary(&self, _input: &HoleInput) -> Boundary {
        Boundary::Minimal
    }

    /// Refuses what this kind cannot have, once the first guess is made.
    fn check(&self, _hole: &Hole) -> Result<()> {
        Ok(())
    }

    /// How much spin it can carry, in words.
    fn spin_limit(&self, _hole: &Hole) -> &'static str {
        "Bowen-York holes and trumpets end near spin/mass^2 = 0.97, and kind = \"kerr\" goes further"
    }

    /// It grows with the logarithm of the radius, or of a trumpet's C.
    fn mass_misfit(&self, hole: &Hole, horizon: &Horizon) -> Misfit {
        hole.plain_mass_misfit(horizon)
    }

    /// A first guess of its slopes: by that logarithm, and by the three components of χ.
    fn mass_slopes(&self, hole: &Hole) -> (f64, [f64; 3]) {
        (hole.plain_mass_slope(), [0.0; 3])
    }

    /// Of one component of χ.
    fn spin_misfit(&self, hole: &Hole, horizon: &Horizon, a: usize) -> f64 {
        horizon.spin[a] / hole.mass.powi(2) - hole.chi()[a]
    }

    /// Changes the parameters so that one component of χ should grow by `step`.
    fn spin_up(&self, hole: &mut Hole, a: usize, step: f64) {
        hole.parameters.spin[a] += step * hole.mass.powi(2) / hole.site.metric_scale;
    }

    /// Whether a hole with this horizon is in trouble all the same. `is_fitted` says that its misfits are small.
    fn trouble(&self, _hole: &Hole, _horizon: &Horizon, _is_fitted: bool) -> Option<Trouble> {
        None
    }

    /// Changes the parameters of a hole in trouble. It returns whether there was anything left to try.
    fn remedy(&self, hole: &mut Hole, trouble: Trouble, attempts: &mut Attempts) -> bool {
        attempts.take_one() && trouble == Trouble::NoHorizon && hole.deepen()
    }
}

#[derive(Clone)]
pub struct Hole {
    /// As the problem names it. An orbit sets its centre and its motion.
    pub input: HoleInput,
    pub kind: &'static dyn Kind,
    pub boundary: Boundary,
    pub site: Site,
    /// The given one, or else a rough one from the radius.
    pub mass: f64,
    pub parameters: Parameters,
    /// Whether C is varied at a fixed radius, and not the radius at a fixed C.
    pub is_trumpet: bool,
    /// Whether the spin of its horizon will be the given one, by a fit or by itself.
    pub has_known_spin: bool,
    /// If it is given by its mass.
    model: Option<Spherical>,
    /// See [`Self::once`].
    cache: Arc<OnceLock<Box<dyn Any + Send + Sync>>>,
}

impl Hole {
    /// With its first guess.
    pub fn new(input: HoleInput, kind: &'static dyn Kind, site: Site) -> Result<Self> {
        let (radius, c) = (input.radius.unwrap_or_default(), input.c.unwrap_or_default());
        let mut hole = Self {
            kind,
            boundary: input.boundary.unwrap_or(kind.default_boundary(&input)),
            site,
            mass: input.any_mass().unwrap_or(2.0 * radius.hi / site.scale()),
            parameters: Parameters { radius, c, ..Parameters::default() },
            is_trumpet: input.mass.is_some() && input.radius.is_some(),
            has_known_spin: false,
            model: None,
            cache: Arc::default(),
            input,
        };
        if hole.input.mass.is_some() {
            hole.model = Some(hole.stand_in()?);
        }
        if hole.input.any_mass().is_some() {
            hole.parameters = kind.first_guess(&hole);
            hole.parameters.c = hole.input.c.unwrap_or(hole.parameters.c);
        }
        if hole.is_trumpet {
            if radius.hi < NARROWEST * hole.mass * site.scale() {
                let help = format!(
                    "the least is {:.0e}, far below any cell of a mesh",
                    10.0 * NARROWEST * hole.mass * site.scale()
                );
                return Err(hole.input.error("radius", "this `radius` is too small for a trumpet", &help));
            }
            (hole.parameters.radius, hole.parameters.c) =
                (radius, Dd::new(hole.model().c_and_slope(radius.hi)[0]));
        }
        kind.check(&hole)?;
        Ok(hole)
    }

    fn stand_in(&self) -> Result<Spherical> {
        let with_spin = |spin: f64| Spherical::new(self.site, self.irreducible_mass(), spin);
        let Some(still) = with_spin(0.0).filter(|model| model.window[1] > model.window[0] * (1.0 + 1e-9))
        else {
            let message =
                format!("`mass` is too large for this mean curvature: K*mass is {:.1e}", self.k_mass());
            let help = "the slice then grazes the horizon; lower `mass` or `mean_curvature`, so that K*mass is of order 1";
            return Err(self.input.error("mass", &message, help));
        };
        if !(self.kind.is_bowen_york() || self.is_trumpet) {
            return Ok(still);
        }
        with_spin(SPIN_ALLOWANCE * length(self.input.spin).hi).ok_or_else(|| self.too_much_spin())
    }

    /// The one costly thing that its kind works out from the named mass and spin. All copies of the hole share it.
    pub fn once<T: Any + Send + Sync>(&self, work: impl FnOnce() -> T) -> &T {
        self.cache.get_or_init(|| Box::new(work())).downcast_ref().expect("a kind keeps one type")
    }

    pub fn too_much_spin(&self) -> Error {
        self.input.too_much_spin(self.kind.spin_limit(self))
    }

    /// Only for a hole that is given by its mass.
    pub fn model(&self) -> &Spherical {
        self.model.as_ref().expect("the hole is given by its mass")
    }

    pub fn chi(&self) -> [f64; 3] {
        self.input.spin.map(|x| x.hi / self.mass.powi(2))
    }

    /// √(1 − χ²).
    pub fn roundness(&self) -> f64 {
        (1.0 - dot(self.chi(), self.chi())).sqrt()
    }

    pub fn irreducible_mass(&self) -> f64 {
        self.mass * ((1.0 + self.roundness()) / 2.0).sqrt()
    }

    /// K times its mass.
    pub fn k_mass(&self) -> f64 {
        3.0 * self.site.k * self.mass
    }

    /// This and the next two are those of the free data.
    pub fn spin(&self) -> [Dd; 3] {
        sum(self.input.spin, self.parameters.spin.map(Dd::new))
    }

    pub fn momentum(&self) -> [Dd; 3] {
        sum(self.input.momentum, self.parameters.momentum.map(Dd::new))
    }

    pub fn rotation(&self) -> [Dd; 3] {
        sum(self.input.rotation, self.parameters.rotation.map(Dd::new))
    }

    /// Of a thin sandwich's hole. The normals of the slice move at kx.
    pub fn velocity_against_slice(&self) -> [Dd; 3] {
        difference(self.input.velocity, scaled(self.input.center, Dd::new(self.site.k)))
    }

    /// Over the speed of light.
    pub fn speed_against_slice(&self) -> f64 {
        length(self.velocity_against_slice()).hi / self.site.lapse()
    }

    /// x less its centre.
    pub fn offset<'g>(&self, graph: &'g Graph) -> Vector<'g> {
        [0, 1, 2].map(|a| graph.position(a) - graph.constant(self.input.center[a]))
    }

    /// The square of 1 − r², in the unit ball that a Möbius map centres on the hole. `scri` is the radius of the ball.
    pub fn fade<'g>(&self, graph: &'g Graph, scri: Dd) -> Term<'g> {
        let unit = 1.0 / graph.constant(scri);
        let x = [0, 1, 2].map(|a| graph.position(a) * unit);
        let c = self.input.center.map(|x| graph.constant(x) * unit);
        ((1.0 - dot(x, x)) * (1.0 - dot(c, c)) / (1.0 - 2.0 * dot(x, c) + dot(x, x) * dot(c, c))).powi(2)
    }

    /// What it adds to h and to the seed.
    pub fn tensors<'g>(&self, graph: &'g Graph, scri: Dd) -> [Symmetric<'g>; 2] {
        self.kind.terms(self, graph, scri)
    }

    /// Adds to the logarithm of its radius, or of a trumpet's C.
    pub fn grow(&mut self, step: f64) {
        let parameters = &mut self.parameters;
        if self.is_trumpet {
            parameters.c = Dd::new(parameters.c.hi * step.exp());
        } else {
            parameters.radius = Dd::new(parameters.radius.hi * step.exp());
            // That keeps χ.
            parameters.rotation = parameters.rotation.map(|rotation| rotation / step.exp());
        }
    }

    /// Moves its sphere farther into the hole, unless a given C forbids that.
    pub fn deepen(&mut self) -> bool {
        let (least, parameters) = (self.model().window[0], &mut self.parameters);
        if self.is_trumpet {
            parameters.c = Dd::new(1.1 * parameters.c.hi);
        } else if self.boundary != Boundary::Minimal {
            parameters.radius = Dd::new(parameters.radius.hi / 2.0);
        } else if self.input.c.is_none() {
            parameters.c = Dd::new(parameters.c.hi + (parameters.c.hi - least) / 2.0);
        } else {
            return false;
        }
        true
    }

    pub fn plain_mass_misfit(&self, horizon: &Horizon) -> Misfit {
        // The irreducible mass depends less on the parameters of the spin.
        let ratio = if self.has_known_spin {
            horizon.irreducible_mass / self.irreducible_mass()
        } else {
            horizon.mass() / self.mass
        };
        Misfit { value: ratio.ln(), weight: 1.0 }
    }

    pub fn plain_mass_slope(&self) -> f64 {
        if self.is_trumpet {
            self.model().c_and_slope(self.parameters.radius.hi)[1]
        } else {
            self.model().radius_and_slope(self.parameters.c.hi, self.boundary)[1]
        }
    }
}
