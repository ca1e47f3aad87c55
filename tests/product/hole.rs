//! One black hole, and extrinsic curvature.

use crate::adm::violation;
use crate::harness::number;
use crate::sphere::*;

const THROAT: f64 = 0.096_099_223_328_015_82;
/// Of `boosted.toml` and `two-sided.toml`.
const WORMHOLE: f64 = 0.275_444_015_510_153_9;

fn radii(inner: f64) -> Vec<f64> {
    (0..=12).map(|n| inner.powf(f64::from(n) / 12.0)).collect()
}

#[test]
fn schwarzschild_is_right_to_the_last_digits() {
    let scratch = from_example("schwarzschild");
    let summary = resolve(&scratch, 2, "--tolerance 1e-13");
    assert!(weyl_error(&scratch, &on_spheres(&radii(THROAT)), schwarzschild) < 1e-12);
    assert_near(&summary["bondi"]["mass"], 1.0, 1e-11);
    assert_near(&summary["holes"][0]["mass"], 1.0, 1e-11);
}

#[test]
fn a_twisted_hole_loses_the_noise_in_its_seed_and_finds_its_round_frame() {
    for (twist, noise) in [(0.3, 1.0), (-0.6, -2.0)] {
        let scratch = from_example("twisted-hole");
        let summary = resolve(&scratch, 2, &format!("--set twist={twist} --set noise={noise}"));
        let exact = |x: Point, a: usize, b: usize| {
            // The chart turns (y, z) by twist·x.
            let slopes = [[1.0, 0.0, 0.0], [-twist * x[2], 1.0, 0.0], [twist * x[1], 0.0, 1.0]];
            let g: f64 = slopes.iter().map(|row| row[a] * row[b]).sum();
            (g - 3.0 * x[a] * x[b] / norm(x).powi(2)) / (((x[0] + x[1] * x[2]) / 4.0).exp() * norm(x).powi(3))
        };
        assert!(weyl_error(&scratch, &on_spheres(&radii(THROAT)), exact) < 1e-9);
        assert_near(&summary["bondi"]["mass"], 1.0, 1e-9);
        assert_near(&summary["holes"][0]["mass"], 1.0, 1e-9);
        assert!(summary["bondi"]["energy"].is_null());
    }
}

#[test]
fn a_hole_off_centre_is_a_boosted_one() {
    for b in [0.25, -0.1, 0.6_f64] {
        let bondi = &resolve(&from_example("boosted"), 2, &format!("--set b={b}"))["bondi"];
        assert_near(&bondi["mass"], 1.0, 1e-9);
        assert_near(&bondi["energy"], (1.0 + b * b) / (1.0 - b * b), 1e-9);
        assert_near(&bondi["momentum"][2], 2.0 * b / (1.0 - b * b), 1e-9);
    }
}

#[test]
fn a_hole_may_end_in_a_second_scri() {
    let scratch = from_example("two-sided");
    let summary = resolve(&scratch, 3, "");
    assert!(weyl_error(&scratch, &on_spheres(&radii(WORMHOLE * WORMHOLE)), schwarzschild) < 1e-9);
    assert_near(&summary["holes"][0]["irreducible_mass"], 1.0, 1e-9);
    assert_eq!(summary["scri"].as_array().unwrap().len(), 2);
}

#[test]
fn a_spinning_hole_matches_the_independent_solver_on_any_number_of_ranks() {
    for ranks in [1, 2, 3] {
        let scratch = from_example("spinning-hole");
        assert_matches_reference(&scratch, &resolve(&scratch, ranks, ""), "spinning-hole");
    }
}

#[test]
fn a_mass_gives_the_radius_and_a_c_that_hides_the_throat() {
    let solve = |keys: &str| resolve(&ball(&format!("[data]\nmean_curvature = 1\n[[hole]]\n{keys}")), 1, "");
    assert_near(&solve("mass = 1\nC = 3")["holes"][0]["radius"], THROAT, 1e-8 * THROAT);
    for boundary in ["minimal", "horizon", "scri"] {
        assert_near(&solve(&format!("mass = 1\nboundary = '{boundary}'"))["bondi"]["mass"], 1.0, 1e-9);
    }
    let large = resolve(&ball("[[hole]]\nmass = 1\nboundary = 'horizon'"), 1, "");
    assert_near(&large["bondi"]["mass"], 1.0, 1e-9);
    let hole =
        &solve("mass = 0.3\nspin = [0, 0.08, 0]\nmomentum = [0, 0.2, 0]\ncenter = [0, -0.3, 0]")["holes"][0];
    assert_near(&hole["mass"], 0.3, 1e-10);
    assert!(number(&hole["horizon_radius"][0]) > number(&hole["radius"]));
}

#[test]
fn scri_stays_accurate_far_from_a_tiny_hole() {
    // From the radial equation of Schwarzschild, by quadrature with 45 digits.
    let summary = resolve(&ball("[data]\nmean_curvature = 1\n[[hole]]\nradius = 1e-4\nC = 3.1148"), 2, "");
    assert_near(&summary["bondi"]["mass"], 0.999_995_316_131_7, 1e-10);
    let summary = resolve(&ball("[data]\nmean_curvature = 1e-4\n[[hole]]\nmass = 1"), 2, "");
    assert_near(&summary["bondi"]["mass"], 1.0, 1e-9);
}

#[test]
fn long_rows_converge_in_both_precisions() {
    for precision in ["double", "extended"] {
        let summary = from_example("schwarzschild")
            .solve(1, &format!("ball.toml --grid 4x1024 --precision {precision}"));
        assert_near(&summary["holes"][0]["mass"], 1.0, 1e-8);
    }
}

#[test]
fn the_physical_data_meet_the_adm_constraints() {
    let scratch = ball(
        "[define]\nf = '0.2*(1 - r^2)^2'\n[data]\nmean_curvature = 1\nh_xx = '1 + f*y'\nh_yz = 'f*cos(x)'\n\
         A_xy = 'sin(z) + x'\nA_zz = '2*y'\n[[hole]]\nradius = 0.1\nC = 3\nspin = [0.2, 0.1, 0.3]\ncenter = [0, 0.05, 0]",
    );
    resolve(&scratch, 2, "--tolerance 1e-9");
    for (point, step) in [([0.1, 0.1, -0.08], 1e-3), ([-0.3, 0.2, 0.25], 3e-3), ([0.0, -0.5, 0.6], 2e-3)] {
        let violation = violation(&scratch, point, step);
        assert!(violation < 1e-8, "{violation:e} at {point:?}");
    }
    // The test can fail: a coarse grid does not meet them.
    scratch.solve(1, "ball.toml --grid 6x10x8");
    assert!(violation(&scratch, [-0.3, 0.2, 0.25], 3e-3) > 1e-6);
}

#[test]
fn impossible_holes_are_named() {
    for (keys, words) in [
        ("[[hole]]\nradius = 0.5\ncenter = [0, 0.5, 0]", &["hole 1", "scri"][..]),
        ("[data]\nmean_curvature = 0\n[[hole]]\nradius = 0.1", &["mean_curvature"]),
        ("[[hole]]\nradius = 0.9\nmass = 1", &["mass", "radius"]),
        ("[data]\nmean_curvature = 1\n[[hole]]\nmass = 1\nC = 5", &["C", "critical", "3.114839"]),
        ("[data]\nmean_curvature = 1\n[[hole]]\nmass = 1\nC = 1", &["C", "behind"]),
        ("[[hole]]\nmass = 1\nspin = [0, 1.2, 0]", &["spin"]),
        ("[[hole]]\nmass = 1\nspin = [0, 0.995, 0]", &["spin"]),
    ] {
        ball(keys).run("solve ball.toml").fails(2, words);
    }
}

#[test]
fn a_nearly_singular_preconditioner_does_not_keep_float64_from_ending() {
    let scratch = crate::sphere::ball("[[hole]]\nradius = 0.3\nboundary = 'horizon'");
    let [double, extended] = ["double", "extended"].map(|precision| {
        scratch.solve(1, &format!("ball.toml --grid 4x32x6 --precision {precision}"));
        scratch.dataset("out.h5", "patches/0/Omega")
    });
    assert!(crate::harness::distance(&double, &extended) < 1e-11);
}
