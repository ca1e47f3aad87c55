//! The spin that is measured on a horizon.

use crate::harness::{Scratch, distance, number};
use crate::sphere::{PAIRS, Point, assert_near, ball, components, norm};
use nalgebra::{Matrix3, Vector3};
use serde_json::Value;

fn vector(value: &Value) -> Point {
    [0, 1, 2].map(|a| number(&value[a]))
}

/// Kerr's metric and curvature for the mass 1 and the spin `a` along Z, faded out towards scri, in
/// the coordinates X, Y and Z that `chart` defines. These must keep r.
fn kerr(a: f64, chart: &str) -> Scratch {
    let terms = format!(
        "a = {a}\n{chart}\nc = 'Z/r'\nb = 'r + 1 + (1 - a^2)/(4*r)'\nroot = 'r - (1 - a^2)/(4*r)'\n\
         Sigma = 'b^2 + a^2*c^2'\nbelow = 'Sigma*sqrt((b^2 + a^2)^2 - root^2*a^2*(1 - c^2))*r^4'\n\
         f = '(1 - r^2/100)^2*a^2*(1 + 2*b/Sigma)/(Sigma*r^2)'\nHF = '-2*a^3*b*root*c/below'\n\
         HE = 'a*((b^2 - a^2)*Sigma + 2*b^2*(b^2 + a^2))/below'\n"
    );
    let covectors = ["x", "y", "z"].map(|x| {
        format!("v{x} = 'X*diff(Y, {x}) - Y*diff(X, {x})'\np{x} = 'HF*diff(Z, {x}) - (HE + c*HF)*{x}/r'\n")
    });
    let tensors = PAIRS.map(|(pair, ..)| {
        let (x, y) = pair.split_at(1);
        let flat = ["X", "Y", "Z"].map(|of| format!("diff({of}, {x})*diff({of}, {y})")).join(" + ");
        format!("h_{pair} = '{flat} + f*v{x}*v{y}'\nA_{pair} = 'p{x}*v{y} + v{x}*p{y}'\n")
    });
    ball(&format!(
        "radius = 10\n[define]\n{terms}{}[data]\nmean_curvature = 0.06\n{}\
         [[hole]]\nradius = 'sqrt(1 - a^2)/2'\nboundary = 'horizon'",
        covectors.concat(),
        tensors.concat()
    ))
}

const PLAIN: &str = "X = 'x'\nY = 'y'\nZ = 'z'";

/// With an axis of symmetry the angular momentum is the same through the horizon and through scri.
#[test]
fn a_fast_kerr_hole_has_the_angular_momentum_of_scri() {
    let summary = kerr(0.9999, PLAIN).solve(1, "ball.toml --grid 28x72x6 --precision double");
    let hole = &summary["holes"][0];
    assert!(
        distance(&vector(&hole["spin"]), &vector(&summary["bondi"]["angular_momentum"])) < 1e-9,
        "{summary}"
    );
    let (irreducible, spin) = (number(&hole["irreducible_mass"]), number(&hole["spin"][2]));
    let square = irreducible.powi(2) + (spin / irreducible).powi(2) / 4.0;
    assert_near(&hole["mass"], square.sqrt(), 1e-14);
    assert_near(&hole["chi"][2], spin / square, 1e-14);
    assert!(spin > 0.99, "{summary}");
}

/// The size of −(1/8π) ∮ A_ab ξᵃnᵇ dA over the sphere of this radius, for the rotations ξ of the coordinates.
fn coordinate_spin(scratch: &Scratch, radius: f64) -> f64 {
    const COUNT: usize = 2000;
    let on_lattice = |n: usize| {
        let (z, angle) = (1.0 - (2 * n + 1) as f64 / COUNT as f64, 2.399963229728653 * n as f64);
        [(1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z].map(|x| x * radius)
    };
    let points: Vec<Point> = (0..COUNT).map(on_lattice).collect();
    let values = scratch.eval(&points, &format!("--fields {},{}", components("h"), components("A")));
    let torque = |n: usize| {
        let name = |stem: &str, a: usize, b: usize| format!("{stem}_{}{}", &"xyz"[a..=a], &"xyz"[b..=b]);
        let [h, a] =
            ["h", "A"].map(|stem| Matrix3::from_fn(|a, b| values[&name(stem, a.min(b), a.max(b))][n]));
        let x = Vector3::from(points[n]);
        x.cross(&(a * h.try_inverse().unwrap() * x)) * radius * h.determinant().sqrt()
    };
    (0..COUNT).map(torque).sum::<Vector3<f64>>().norm() / (2 * COUNT) as f64
}

#[test]
fn the_spin_does_not_depend_on_the_coordinates() {
    let straight = kerr(0.6, PLAIN);
    let plain = straight.solve(1, "ball.toml --grid 20x30x6 --precision double");
    let size = number(&plain["holes"][0]["spin"][2]);
    let solve = |chart: &str| kerr(0.6, chart).solve(2, "ball.toml --grid 24x30x32 --precision double");
    let skew = solve("X = '(2*x + y - 2*z)/3'\nY = '(-2*x + 2*y - z)/3'\nZ = '(x + 2*y + 2*z)/3'");
    assert!(
        distance(&vector(&skew["holes"][0]["spin"]), &[1.0, 2.0, 2.0].map(|n| n * size / 3.0)) < 1e-8,
        "{skew}"
    );
    let scratch = kerr(0.6, "X = 'x'\nt = '0.5*x/r'\nY = 'y*cos(t) - z*sin(t)'\nZ = 'y*sin(t) + z*cos(t)'");
    let twisted = scratch.solve(2, "ball.toml --grid 24x30x32 --precision double");
    let ratios = [&straight, &scratch].map(|scratch| coordinate_spin(scratch, 0.4) / size);
    assert!((ratios[0] - 1.0).abs() < 1e-5 && (ratios[1] - 1.0).abs() > 1e-3, "{ratios:?}");
    assert!((norm(vector(&twisted["holes"][0]["spin"])) - size).abs() < 1e-8, "{size} {twisted}");
    assert_near(&twisted["holes"][0]["mass"], number(&plain["holes"][0]["mass"]), 1e-8);
}

/// A constant factor 4 in h doubles the spin that the seed gives.
#[test]
fn the_mass_is_that_of_the_measured_spin() {
    let problem = |factor: f64, spin: f64| {
        let data = format!("mean_curvature = 0.12\nh_xx = {factor}\nh_yy = {factor}\nh_zz = {factor}");
        let hole = format!("radius = 0.1\nspin = [0, 0, {spin}]\nboundary = 'horizon'");
        ball(&format!("radius = 50\n[data]\n{data}\n[[hole]]\n{hole}")).solve(1, "ball.toml --tolerance 1e-8")
    };
    let (scaled, flat) = (&problem(4.0, 0.01)["holes"][0], &problem(1.0, 0.02)["holes"][0]);
    assert_eq!(vector(&flat["spin"]), [0.0, 0.0, 0.02]);
    assert!(distance(&vector(&scaled["spin"]), &[0.0, 0.0, 0.02]) < 1e-11, "{scaled}");
    assert_near(&scaled["mass"], number(&flat["mass"]), 1e-9);
    assert_near(&scaled["chi"][2], number(&flat["chi"][2]), 1e-8);
}

/// On a round horizon the three least eigenvalues are equal.
#[test]
fn schwarzschild_has_no_spin_in_twisted_coordinates() {
    let summary = Scratch::new().solve(2, "twisted-hole.toml --grid 20x32x24 --precision double");
    assert!(norm(vector(&summary["holes"][0]["spin"])) < 1e-8, "{summary}");
    assert_near(&summary["holes"][0]["mass"], 1.0, 1e-7);
}

#[test]
fn a_common_horizon_holds_the_spins_of_both_holes() {
    let hole = |z: f64, spin: f64| {
        format!("[[hole]]\ncenter = [0, 0, {z}]\nradius = 0.04\nC = 0.35\nspin = [0, 0, {spin}]\n")
    };
    let scratch = ball(&format!(
        "radius = 100\n[data]\nmean_curvature = 0.05\n{}{}",
        hole(0.25, 0.08),
        hole(-0.25, -0.02)
    ));
    let common = &scratch.solve(2, "ball.toml --tolerance 1e-6 --precision double")["common_horizon"];
    assert!(distance(&vector(&common["spin"]), &[0.0, 0.0, 0.06]) < 1e-7, "{common}");
    assert_near(&common["chi"][2], 0.06 / number(&common["mass"]).powi(2), 1e-7);
}
