//! The Hamiltonian of a pair with no radial momentum, and its circular orbits.
//!
//! In the centre of mass, with the tangential momentum νp, H = ν Σ c pʲ/rᵏ. The terms are reduced from:
//! - no spin: Buonanno, Chen and Damour, gr-qc/0508067, who also have the leading spin–spin term;
//! - spin–orbit: Damour, Jaranowski and Schäfer, arXiv:0711.1048; Hartung and Steinhoff, arXiv:1104.3079;
//! - spin–spin: Steinhoff, Hergt and Schäfer, arXiv:0712.1716 and 0809.2200;
//! - cubic in the spins: Levi and Steinhoff, arXiv:1410.2601. NRPyPN 2.0.2 points out that the series
//!   printed by Ramos-Buades et al. depart from this one.

use super::pair::{Hole, Pair};
use super::series::Series;
use std::f64::consts::PI;

/// j, k and c.
type Term = (i32, i32, f64);

fn without_spin(pair: Pair) -> Vec<Term> {
    vec![
        (2, 0, 0.5),
        (0, 1, -1.0),
        (4, 0, pair.in_nu(&[-1.0, 3.0]) / 8.0),
        (2, 1, pair.in_nu(&[-3.0, -1.0]) / 2.0),
        (0, 2, 0.5),
        (6, 0, pair.in_nu(&[1.0, -5.0, 5.0]) / 16.0),
        (4, 1, pair.in_nu(&[5.0, -20.0, -3.0]) / 8.0),
        (2, 2, pair.in_nu(&[5.0, 8.0]) / 2.0),
        (0, 3, pair.in_nu(&[-1.0, -3.0]) / 4.0),
        (8, 0, pair.in_nu(&[-5.0, 35.0, -70.0, 35.0]) / 128.0),
        (6, 1, pair.in_nu(&[-7.0, 42.0, -53.0, -5.0]) / 16.0),
        (4, 2, pair.in_nu(&[-27.0, 136.0, 109.0]) / 16.0),
        (2, 3, pair.in_nu(&[-25.0, PI * PI / 8.0 - 335.0 / 6.0, -23.0]) / 8.0),
        (0, 4, pair.in_nu(&[1.0, 218.0 / 3.0 - 5.25 * PI * PI]) / 8.0),
    ]
}

fn spin_orbit(pair: Pair) -> Vec<Term> {
    vec![
        (1, 2, pair.aligned(&[2.0, 1.5])),
        (3, 2, pair.aligned(&[0.0, 14.0, 6.0, -5.0]) / 8.0),
        (1, 3, -pair.aligned(&[6.0, 13.0, 5.0])),
        (5, 2, pair.aligned(&[0.0, -11.0, -1.0, -11.0, -9.0, 7.0]) / 16.0),
        (3, 3, pair.aligned(&[0.0, -260.0, -449.0, -96.0, 54.0]) / 16.0),
        (1, 4, pair.aligned(&[84.0, 327.0, 316.0, 75.0]) / 8.0),
    ]
}

fn spin_spin(pair: Pair) -> Vec<Term> {
    let (nu, [xx, yy, zz]) = (pair.nu(), pair.products());
    let quadrupole = |[x, y, z]: [f64; 3]| 2.0 * x * x - y * y - z * z;
    let moving = |Hole { mass: m, chi: chi @ [x, y, _] }, _| {
        nu * nu * (y * y / 4.0 - 0.375 * x * x) + 0.75 * m.powi(3) * quadrupole(chi)
    };
    let resting = |Hole { mass: m, chi: [x, y, z] }, other: Hole| {
        m * m * ((2.5 * m + 3.0 * other.mass) * (y * y + z * z) - (2.0 * m + 4.0 * other.mass) * x * x)
    };
    let cubic = |Hole { mass: m, chi: [x, y, z] }, Hole { mass: other, chi: [ox, oy, oz] }| {
        let (shape, along, across) =
            (y * y + z * z - 4.0 * x * x, x * (x * oz - z * ox), y * (y * oz - z * oy));
        1.5 * nu * nu * (shape * oz + along + across)
            + m.powi(3) * (2.25 * other * (shape * oz + 2.0 * along) + (m + other / 4.0) * shape * z)
    };
    vec![
        (0, 3, quadrupole([0, 1, 2].map(|axis| pair.both(|own, _| own.mass * own.chi[axis]))) / 2.0),
        (2, 3, nu * (nu * (1.25 * xx - 0.5 * yy - zz) - 1.5 * zz) + pair.both(moving)),
        (0, 4, 6.0 * nu * (yy + zz - xx) + pair.both(resting)),
        (1, 4, pair.both(cubic)),
    ]
}

/// The circular orbits of one pair.
pub struct Circles {
    terms: Vec<Term>,
    /// p√r.
    pub momentum: Series,
    /// The angular velocity times r^(3/2).
    pub frequency: Series,
}

impl Circles {
    pub fn new(pair: Pair) -> Self {
        let terms = [without_spin(pair), spin_orbit(pair), spin_spin(pair)].concat();
        // r Σ weight·c pʲ⁻ˡᵉˢˢ/rᵏ, but for a power of u.
        let sum = |momentum: Series, weight: fn(i32, i32) -> i32, less: i32| {
            terms.iter().fold(Series::default(), |sum, &(j, k, c)| {
                sum.plus(c * f64::from(weight(j, k)), (j + 2 * k - 2) as usize, momentum.power(j - less))
            })
        };
        // ∂H/∂r vanishes at a fixed angular momentum. Each step makes one more order right.
        let momentum = (0..Series::ONE.0.len())
            .fold(Series::ONE, |momentum, _| momentum.plus(-0.5, 0, sum(momentum, |j, k| j + k, 0)));
        Self { frequency: sum(momentum, |j, _| j, 1), momentum, terms }
    }

    /// H/ν with the radial momentum νq too. The terms that tell q from p are kept to the second order.
    pub fn energy(&self, pair: Pair, r: f64, p: f64, q: f64) -> f64 {
        let (nu, square) = (pair.nu(), p * p + q * q);
        // The odd powers are those of the angular momentum, in the coupling of spin and orbit.
        let of_term = |&(j, k, c): &Term| c * p.powi(j % 2) * square.powi(j / 2) / r.powi(k);
        let radial = nu * q * q / r * (1.5 / r - 0.5 - nu * (2.0 * square + 3.0 * q * q) / 8.0);
        self.terms.iter().map(of_term).sum::<f64>() + radial
    }

    /// dH/dr from one orbit to the next, over ν.
    pub fn energy_slope(&self, r: f64) -> f64 {
        let [p, slope] = self.momentum.over_power(r, 0.5);
        let of_term =
            |&(j, k, c): &Term| c * p.powi(j) / r.powi(k + 1) * (f64::from(j) * slope / p - f64::from(k));
        self.terms.iter().map(of_term).sum()
    }
}

/// w and d in dr/dt = w p_r/ν − d, for a small outward momentum p_r on a circular orbit. This is
/// equation 2.16 of Ramos-Buades et al., with the corrections of NRPyPN 2.0.2 to d.
pub fn radial_response(pair: Pair, r: f64) -> [f64; 2] {
    let (nu, [xx, yy, zz]) = (pair.nu(), pair.products());
    let squares = pair.both(|Hole { mass: m, chi: [x, y, z] }, other| {
        m * m * ((9.0 * m + other.mass.powi(2)) * x * x / 2.0 - 2.25 * m * (y * y + z * z))
    });
    let mixed = nu * ((3.0 - nu) * xx + (1.5 + nu) * (yy + zz));
    let mobility = Series([
        1.0,
        0.0,
        -(7.0 + nu) / 2.0,
        0.0,
        pair.in_nu(&[47.0, 41.0, -1.0]) / 8.0,
        pair.aligned(&[12.0, 11.0, 4.0]) / 4.0,
        squares + mixed - pair.in_nu(&[363.0, 430.0 + 3.0 * PI * PI, 159.0, 3.0]) / 48.0,
        -pair.aligned(&[144.0, 842.0, 1486.0, 1097.0, 357.0, 53.0]) / 16.0,
    ]);
    let drift = pair.both(|Hole { mass: m, chi: [x, y, z] }, Hole { mass: other, chi: [ox, oy, oz] }| {
        let quadratic = y * ((6.0 * m + other) * x + (6.0 * m + 13.0 * other) * ox) / 4.0;
        m * (quadratic + 1.5 * (3.0 * m + 5.0 * other) * x * (y * oz - z * oy) / r.sqrt())
    });
    [mobility.over_power(r, 0.0)[0], nu * drift / r.powf(3.5)]
}
