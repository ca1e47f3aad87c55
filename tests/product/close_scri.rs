//! Scri close to the holes, and large holes.

use crate::adm::violation;
use crate::harness::{Scratch, distance, number, project_file};
use crate::sphere::{Point, assert_near, ball, norm, resolve};
use serde_json::Value;

/// Each hole is z, its radius and C.
fn on_axis(holes: [[f64; 3]; 2]) -> String {
    holes
        .map(|[z, radius, c]| format!("[[hole]]\ncenter = [0, 0, {z}]\nradius = {radius}\nC = {c}\n"))
        .concat()
}

fn pair(z: f64) -> String {
    on_axis([[z, 0.03, 0.045], [-z, 0.02, 0.03]])
}

/// The Bondi mass, then the irreducible ones.
fn masses(summary: &Value) -> [f64; 3] {
    let [first, second] = [0, 1].map(|hole| number(&summary["holes"][hole]["irreducible_mass"]));
    [number(&summary["bondi"]["mass"]), first, second]
}

#[track_caller]
fn assert_adm_constraints(scratch: &Scratch, points: &[Point], step: f64, allowed: f64) {
    for &point in points {
        let violation = violation(scratch, point, step);
        assert!(violation < allowed, "{violation:e} at {point:?}");
    }
}

#[test]
fn ovals_agree_with_shells_between_spheres_and_either_pair_starts_the_other() {
    let scratch = ball(&pair(0.12));
    scratch.write("wider.toml", format!("[domain]\nshape = 'ball'\n{}", pair(0.14)));
    let fresh = scratch.solve(1, "ball.toml --grid 24x24");

    let summary = scratch.solve(2, "wider.toml --tolerance 1e-9 --start out.h5");
    assert_eq!(summary["resolved"], true);
    // From release 5a55d21, between spheres on 90x48x6 + 90x72x6 + 90x72x6, with the estimate 7e-12.
    let released = [0.2656190166848483, 0.15565607502847234, 0.13017081760127755];
    assert!(distance(&masses(&summary), &released) < 1e-10, "{summary}");

    let back = scratch.solve(1, "ball.toml --grid 24x24 --start out.h5");
    assert!((masses(&back)[0] - masses(&fresh)[0]).abs() < 1e-12, "{back}");
}

/// The holes at ±0.4, moved along z by the Möbius map that takes the origin to b. It takes the field
/// of a C at p to C |g| (3 g g − |g|² δ), with g = ∇ log(|x − p′|/|x − q|) and the image q of ∞.
fn boosted(b: f64) -> String {
    let (holes, moved) = ([[0.4, 0.035, 0.045], [-0.4, 0.025, 0.03]], |z: f64| (z + b) / (1.0 + b * z));
    if b == 0.0 {
        return on_axis(holes);
    }
    let mut text = format!("[define]\nfar = 'x^2 + y^2 + (z - 1/{b})^2'\n");
    for (n, [z, _, c]) in holes.into_iter().enumerate() {
        let p = moved(z);
        text += &format!(
            "near{n} = 'x^2 + y^2 + (z - ({p}))^2'\ngx{n} = 'x/near{n} - x/far'\ngy{n} = 'y/near{n} - y/far'\n\
             gz{n} = '(z - ({p}))/near{n} - (z - 1/{b})/far'\ngg{n} = 'gx{n}^2 + gy{n}^2 + gz{n}^2'\nc{n} = '{c}*sqrt(gg{n})'\n"
        );
    }
    text += "[data]\n";
    for [i, j] in [["x", "x"], ["x", "y"], ["x", "z"], ["y", "y"], ["y", "z"], ["z", "z"]] {
        let terms = [0, 1].map(|n| format!("c{n}*(3*g{i}{n}*g{j}{n} - {}*gg{n})", u8::from(i == j)));
        text += &format!("A_{i}{j} = '{}'\n", terms.join(" + "));
    }
    text + &on_axis(holes.map(|[z, radius, _]| {
        let [low, high] = [z - radius, z + radius].map(moved);
        [(high + low) / 2.0, (high - low) / 2.0, 0.0]
    }))
}

#[test]
fn a_moebius_map_of_the_ball_keeps_the_masses() {
    let [rest, moving] = [0.0, 0.3].map(|b| resolve(&ball(&boosted(b)), 2, "--tolerance 1e-9"));
    assert!(distance(&masses(&rest), &masses(&moving)) < 1e-10, "{rest}\n{moving}");
    assert!(number(&moving["bondi"]["momentum"][2]) > 0.2, "{moving}");
}

#[test]
fn holes_a_fifth_of_a_radius_apart_meet_the_constraints_in_a_common_horizon() {
    let holes = on_axis([[1.1, 1.0, 4.0], [-1.1, 1.0, 4.0]]);
    let scratch = ball(&format!("radius = 50\n[data]\nmean_curvature = 0.12\n{holes}"));
    let summary = resolve(&scratch, 2, "--tolerance 1e-8");
    // The two are nearly one Schwarzschild hole.
    assert_near(&summary["common_horizon"]["irreducible_mass"], number(&summary["bondi"]["mass"]), 0.01);
    assert_adm_constraints(&scratch, &[[0.2, 0.1, 0.0], [1.2, 0.5, 0.1], [0.3, 0.2, 2.3]], 0.01, 1e-7);
}

#[test]
fn files_of_format_3_open() {
    let scratch = ball(&pair(0.5));
    let copy = |name: &str| {
        std::fs::copy(project_file(&format!("tests/data/{name}")), scratch.path("out.h5")).unwrap()
    };
    copy("format-3.h5");
    assert_eq!(scratch.format_version(), 3);
    // The nodes next to each sphere lie in one patch only, whose map must put them where the file has them.
    for patch in 0..3 {
        let read = |name: &str| scratch.dataset("out.h5", &format!("patches/{patch}/{name}"));
        let row = read("v").len();
        let next_to_sphere = |name: &str| -> Vec<f64> {
            read(name).into_iter().skip(if patch == 0 { 1 } else { row - 2 }).step_by(row).collect()
        };
        let [x, y, z, expected] = ["x", "y", "z", "Omega"].map(next_to_sphere);
        let points: Vec<Point> = (0..x.len()).map(|n| [x[n], y[n], z[n]]).collect();
        assert!(points.iter().all(|&point| norm(point) < 1.0));
        assert!(distance(&scratch.eval(&points, "--fields Omega")["Omega"], &expected) < 1e-12);
    }

    copy("format-3.checkpoint.h5");
    let [resumed, fresh] = ["--start out.h5", ""].map(|start| {
        let arguments = format!("solve ball.toml --grid 10x8 --allow-unresolved --force --json {start}");
        number(&scratch.mpirun(2, &arguments).json()["steps_in_all"])
    });
    assert!(resumed < fresh, "{resumed} steps, and {fresh} afresh");
}
