//! Tests a `--start` before it is trusted.

use crate::atlas::End;
use crate::geometry::Charted;
use crate::grid::{Grid, resample};
use crate::physics::hamiltonian;
use crate::real::{Buffer, Dd};
use crate::spectral::FULL_BAND;

/// A start is dropped if it is further from the default guess than these factors: on scri, where
/// the guess is exact, and elsewhere.
const FAR_OFF: [f64; 2] = [2.0, 100.0];

pub const TOO_FAR: &str = "is further from the solution than the default guess";

/// Collective: whether a φ from a file is near enough to the default guess to be a better start.
pub fn is_plausible(patch: &dyn Charted<f64>, (grid, phi): &(Grid, Buffer<Dd>)) -> bool {
    let (size, guess) = (patch.grid().size, hamiltonian::guess(patch));
    let phi = resample(&Buffer::mapped(phi, |value| value.hi), grid, size, FULL_BAND);
    let is_far = |point: usize| {
        let is_scri =
            [0, size.nv].into_iter().zip(patch.ends()).any(|end| end == (point % size.row(), End::Scri));
        let limit = FAR_OFF[usize::from(!is_scri)];
        !(guess[point] / limit..guess[point] * limit).contains(&phi[point])
    };
    !grid.comm.all_any((0..phi.len()).any(is_far))
}
