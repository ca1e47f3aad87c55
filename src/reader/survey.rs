//! What an evaluation must know of the whole result.

use super::evolution::conformal_inverse;
use super::jet::Jet;
use super::result::ResultFile;
use super::slopes::offsets;
use super::zone::Zone;
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::{dot, sum, unit};
use crate::error::Result;
use crate::schema::Hole;
use crate::schema::field::Quantity;

/// χ counts as 1 within this. Scri then moves by half as much, in units of kα.
const UNIT_CHI: f64 = 1e-11;

impl ResultFile {
    /// Says if no horizon hides the filling of a hole.
    pub(crate) fn filling_warning(&self) -> Option<String> {
        let is_bare =
            |hole: &Hole| hole.irreducible_mass.is_none() && matches!(self.zone(hole.center), Zone::Hole(_));
        let number = 1 + self.summary().holes.iter().position(is_bare)?;
        Some(format!(
            "hole {number} has no horizon on the grid, so its filling, which breaks the constraints, may spoil \
             an evolution outside it; solve with a smaller sphere, or excise the hole"
        ))
    }

    /// Whether the precollapsed lapse needs its factor to keep scri in place.
    /// On scri |∇Ω| = κ, so 1/χ = g̃ᵃᵇ n_a n_b with the Euclidean normal. That is exact at the nodes.
    pub(super) fn survey_chi(&self) -> Result<()> {
        let (Some(ball), None) = (self.ball(), self.setting.has_unit_chi.get()) else { return Ok(()) };
        let (subdomain, size) = (&ball.patches[0], self.patch_size(0));
        let on_scri =
            |field| Ok(self.field(0, field, &(0..size.nu))?.iter().step_by(size.row()).copied().collect());
        let h: Vec<Vec<f64>> = Quantity::Metric.components().map(on_scri).collect::<Result<_>>()?;
        let is_unit = |(row, offset): (usize, [f64; 3])| {
            let normal = unit(sum(offset, subdomain.map.pole.map(|x| x.hi))).map(Jet::<1>::constant);
            let inverse = conformal_inverse(Symmetric(std::array::from_fn(|c| Jet::constant(h[c][row]))));
            (dot(normal, inverse.apply(normal)).value() - 1.0).abs() < UNIT_CHI
        };
        let nodes = offsets(&subdomain.map, subdomain.topology(), size).step_by(size.row());
        self.setting.has_unit_chi.get_or_init(|| nodes.enumerate().all(is_unit));
        Ok(())
    }
}
