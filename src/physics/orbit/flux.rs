//! The power that a circular orbit loses: to waves (Blanchet, arXiv:1310.1528; Ossokine et al.,
//! arXiv:1502.01747), and into the horizons (Alvi, gr-qc/0107080).

use super::pair::{Hole, Pair};
use std::f64::consts::PI;

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// At this angular velocity.
pub fn flux(pair: Pair, frequency: f64) -> f64 {
    let (nu, v, [xx, yy, zz]) = (pair.nu(), frequency.cbrt(), pair.products());
    // The total spin, and (m₁ − m₂)(S₂/m₂ − S₁/m₁), along the axis.
    let (total, unequal) = (pair.aligned(&[1.0, 0.0]), pair.aligned(&[-1.0, 1.0]));
    let spin_orbit = |of_total: &[f64], of_unequal: &[f64]| {
        pair.in_nu(of_total) * total + pair.in_nu(of_unequal) * unequal
    };
    let squares = pair.both(|Hole { mass, chi: [x, y, z] }, _| {
        mass * mass * (198.0 * z * z - 89.0 * (x * x + y * y)) / 96.0
    });
    let spin_spin = squares + nu * (186.0 * zz - 103.0 * (xx + yy)) / 48.0;
    let absorbed = -pair.both(|Hole { mass, chi: [.., z] }, _| mass.powi(3) * z * (1.0 + 3.0 * z * z)) / 4.0;
    let tail = 16.0 * PI * PI / 3.0 - 1712.0 / 105.0 * (EULER_GAMMA + (4.0 * v).ln());
    let third = [
        6643739519.0 / 69854400.0 + tail,
        41.0 * PI * PI / 48.0 - 134543.0 / 7776.0,
        -94403.0 / 3024.0,
        -775.0 / 324.0,
    ];
    let orders = [
        1.0,
        0.0,
        -pair.in_nu(&[1247.0 / 336.0, 35.0 / 12.0]),
        4.0 * PI - spin_orbit(&[4.0], &[1.25]),
        pair.in_nu(&[-44711.0 / 9072.0, 9271.0 / 504.0, 65.0 / 18.0]) + spin_spin,
        spin_orbit(&[-4.5, 272.0 / 9.0], &[-13.0 / 16.0, 10.75]) + absorbed
            - PI * pair.in_nu(&[8191.0 / 672.0, 583.0 / 24.0]),
        pair.in_nu(&third) - PI * spin_orbit(&[16.0], &[31.0 / 6.0]),
        PI * pair.in_nu(&[-16285.0 / 504.0, 214745.0 / 1728.0, 193385.0 / 3024.0])
            + spin_orbit(
                &[476645.0 / 6804.0, 6172.0 / 189.0, -2810.0 / 27.0],
                &[9535.0 / 336.0, 1849.0 / 126.0, -1501.0 / 36.0],
            ),
        PI * spin_orbit(&[-3485.0 / 96.0, 13879.0 / 72.0], &[-7163.0 / 672.0, 130583.0 / 2016.0]),
    ];
    6.4 * nu * nu * v.powi(10) * orders.iter().rev().fold(0.0, |sum, c| sum * v + c)
}
