//! Closed forms, written independently of the program.

use crate::harness::{Scratch, Table, distance};

/// ∫₀¹ (1 − x³)^(−1/2) dx.
pub const B: f64 = 1.402_182_105_325_454_3;
pub const COMPONENTS: [(&str, usize, usize); 6] =
    [("uu", 0, 0), ("uv", 0, 1), ("uw", 0, 2), ("vv", 1, 1), ("vw", 1, 2), ("ww", 2, 2)];

/// Ω, then the six components of E.
pub type Values = [f64; 7];

pub fn names() -> Vec<String> {
    ["Omega".into()].into_iter().chain(COMPONENTS.map(|(indices, ..)| format!("E_{indices}"))).collect()
}

/// The A3 slice of `exact-2d.toml` and `exact-3d.toml`, with the phase k·(u, v, w).
pub fn a3(a: f64, k: [f64; 3]) -> impl Fn([f64; 3]) -> Values {
    move |[u, v, w]| {
        let (sin, cos) = (k[0] * u + k[1] * v + k[2] * w).sin_cos();
        let z = v + a * (1.0 - v * v) * sin;
        let mut dz = k.map(|k| a * k * (1.0 - v * v) * cos);
        dz[1] += 1.0 - 2.0 * a * v * sin;
        let (q, theta) =
            (4.0 / (3.0 - 3.0 * z * z + z.powi(4)), ((v * u.cos() + k[2] * w.sin()) / 4.0).exp());
        let (dx, dw) = ([1.0, 0.3, 0.0], [0.0, 0.0, 1.0]);
        let weyl = COMPONENTS
            .map(|(_, a, b)| (-q * dz[a] * dz[b] + dx[a] * dx[b] / 2.0 + dw[a] * dw[b] / 2.0) / theta);
        std::array::from_fn(|n| if n == 0 { theta * (1.0 - z * z) } else { weyl[n - 1] })
    }
}

pub fn exact_2d() -> impl Fn([f64; 3]) -> Values {
    a3(0.15, [1.0, 0.0, 0.0])
}

pub fn exact_3d() -> impl Fn([f64; 3]) -> Values {
    a3(0.05, [1.0, 0.0, 1.0])
}

/// A flat slab between the heights z = `lower` and `upper`, where ω has the `sign`.
/// Ω′² = 1 − 2mΩ³ inverts as a power series in the distance from the middle: y″ = −3y²/2.
pub fn slab([lower, upper]: [f64; 2], sign: f64, z: f64, dz: [f64; 3]) -> Values {
    let half = (upper - lower) / 2.0;
    let x = (z - (upper + lower) / 2.0) / half * B;
    let mut series = vec![1.0];
    for n in 0..120 {
        let square: f64 = (0..=n).map(|k| series[k] * series[n - k]).sum();
        series.push(-1.5 * square / ((2 * n + 1) * (2 * n + 2)) as f64);
    }
    let (y, m) = (series.iter().rev().fold(0.0, |sum, c| sum * x * x + c), sign * (B / half).powi(3) / 2.0);
    let weyl = COMPONENTS.map(|(_, a, b)| m * (f64::from(a == b && a != 1) - 2.0 * dz[a] * dz[b]));
    std::array::from_fn(|n| if n == 0 { sign * y * half / B } else { weyl[n - 1] })
}

pub fn flat([_, v, _]: [f64; 3]) -> Values {
    slab([-1.0, 1.0], 1.0, v, [0.0, 1.0, 0.0])
}

/// The errors of Ω and of E, where `column` gives a field at the `points`.
fn errors(
    points: &[[f64; 3]],
    column: impl Fn(&str) -> Vec<f64>,
    exact: impl Fn([f64; 3]) -> Values,
) -> (f64, f64) {
    let values: Vec<Values> = points.iter().map(|&point| exact(point)).collect();
    let names = names();
    let error =
        |n: usize| distance(&column(&names[n]), &values.iter().map(|values| values[n]).collect::<Vec<_>>());
    (error(0), (1..7).map(error).fold(0.0, f64::max))
}

pub fn errors_in_file(scratch: &Scratch, file: &str, exact: impl Fn([f64; 3]) -> Values) -> (f64, f64) {
    errors(&scratch.points(file), |name| scratch.dataset(file, &format!("fields/{name}")), exact)
}

pub fn errors_in_table(table: &Table, exact: impl Fn([f64; 3]) -> Values) -> (f64, f64) {
    let points: Vec<[f64; 3]> =
        (0..table["u"].len()).map(|n| ["u", "v", "w"].map(|axis| table[axis][n])).collect();
    errors(&points, |name| table[name].clone(), exact)
}

#[track_caller]
pub fn assert_within((omega, weyl): (f64, f64), omega_limit: f64, weyl_limit: f64) {
    assert!(omega < omega_limit && weyl < weyl_limit, "errors: {omega:e} in Omega, {weyl:e} in the tensors");
}
