//! The hole of Bowen and York: h stays flat, and its spin is a term of the seed.

use super::hole::{Attempts, Hole, Horizon, Kind, Trouble};
use super::parameters::Parameters;
use super::seed::bowen_york_seed;
use crate::atlas::Boundary;
use crate::geometry::{Symmetric, Vector};
use crate::real::Dd;

/// Where the default C lies in the window. A larger share keeps the horizon of a moving hole clear of the throat,
/// and takes a deeper shell.
const SHARE: f64 = 0.7;
/// The shares among which another C is sought. Once they span less than the third number, it becomes a trumpet.
const SHARES: [f64; 3] = [0.0, 1.2, 0.06];
/// A radius this far below the model's, in its logarithm, is on its way to zero.
pub const COLLAPSED: f64 = 3.5;

pub struct BowenYork;

impl Hole {
    /// Whether both its radius and its C are the program's to find, or its radius for a given C.
    pub fn has_free_throat(&self) -> bool {
        self.kind.is_bowen_york() && self.boundary == Boundary::Minimal && self.input.radius.is_none()
    }

    /// Fixes its radius at the widest throat times e^`depth`, with a C a tenth above the model's, which surely has
    /// its horizon on the grid.
    pub fn make_trumpet(&mut self, depth: f64) {
        let radius = self.model().widest_throat() * depth.exp();
        self.parameters.radius = Dd::new(radius);
        self.parameters.c = Dd::new(1.1 * self.model().c_and_slope(radius)[0]);
        self.is_trumpet = true;
    }
}

fn modelled_radius(hole: &Hole, c: f64) -> Dd {
    Dd::new(hole.model().radius_and_slope(c, hole.boundary)[0])
}

impl Kind for BowenYork {
    fn name(&self) -> &'static str {
        "bowen-york"
    }

    fn is_bowen_york(&self) -> bool {
        true
    }

    fn tensors<'g>(&self, hole: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        [
            Symmetric::zero(offset[0].graph),
            bowen_york_seed(offset, Dd::default(), Default::default(), hole.spin()),
        ]
    }

    fn first_guess(&self, hole: &Hole) -> Parameters {
        // Only a throat needs C to put it behind the horizon.
        let default = if hole.boundary == Boundary::Minimal { hole.model().c_at(SHARE) } else { 0.0 };
        let c = hole.input.c.unwrap_or(Dd::new(default));
        Parameters { radius: modelled_radius(hole, c.hi), c, ..Parameters::default() }
    }

    fn trouble(&self, hole: &Hole, _: &Horizon, _: bool) -> Option<Trouble> {
        let Parameters { radius, c, .. } = hole.parameters;
        let has_collapsed = !hole.is_trumpet && (modelled_radius(hole, c.hi).hi / radius.hi).ln() > COLLAPSED;
        has_collapsed.then_some(Trouble::Collapsed)
    }

    /// Bisects for a C that works, and failing that makes ever deeper trumpets.
    fn remedy(&self, hole: &mut Hole, trouble: Trouble, attempts: &mut Attempts) -> bool {
        if !hole.has_free_throat() || hole.input.c.is_some() {
            return attempts.take_one() && trouble == Trouble::NoHorizon && hole.deepen();
        }
        let share = attempts.shares.map_or(SHARE, |[low, high]| (low + high) / 2.0);
        let [low, high] = attempts.shares.unwrap_or([SHARES[0], SHARES[1]]);
        let [low, high] = if trouble == Trouble::NoHorizon { [share, high] } else { [low, share] };
        if !hole.is_trumpet && high - low >= SHARES[2] {
            attempts.shares = Some([low, high]);
            let c = hole.model().c_at((low + high) / 2.0);
            (hole.parameters.radius, hole.parameters.c) = (modelled_radius(hole, c), Dd::new(c));
            return true;
        }
        hole.make_trumpet(-1.5 * (attempts.count + 1) as f64);
        attempts.take_one()
    }
}
