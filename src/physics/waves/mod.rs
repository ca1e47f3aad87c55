//! Free data for gravitational waves with a given strain on scri, from linear theory in flat spacetime.
//!
//! The strain gives a master function on the empty slice. That gives the perturbation in Regge and Wheeler's
//! gauge, which grows with the distance in wavelengths. So it is moved to a gauge in which h is as small as
//! the wave, K is the slice's own, and h is flat on scri to the second order.
//!
//! Here scri has the radius 1 and x = r². A prime is d/dx, S = rˡ Y_lm with a real harmonic, and L = l(l + 1).

mod background;
mod even;
mod legendre;
mod master;
mod multipole;
mod odd;
mod profile;
mod shell;
mod slice;
mod superposition;
mod survey;

pub use background::Background;
pub use superposition::Waves;
