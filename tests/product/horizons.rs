//! Which horizon is found. The masses to six digits are from a separate axisymmetric finder;
//! `tests/python/test_horizons.py` runs one along whole sequences.

use crate::harness::{Scratch, number};
use crate::sphere::{assert_near, ball};
use serde_json::Value;

/// Warnings about the fields are allowed, since these grids are coarse.
#[track_caller]
fn solve(scratch: &Scratch, ranks: usize, options: &str) -> Value {
    let summary = scratch.solve(ranks, &format!("ball.toml --precision double {options}"));
    assert!(!summary["warnings"].to_string().contains("horizon"), "{summary}");
    summary
}

/// A Brill wave, whose horizon lies far outside that of the hole.
fn wave(boundary: &str) -> Scratch {
    ball(&format!(
        "radius = 300\n[define]\nrho2 = 'x^2 + y^2'\ng = 'exp(26*rho2*exp(-r^2)) - 1'\n[data]\nmean_curvature = 0.02\n\
         h_xx = '1 + g*x^2/rho2'\nh_xy = 'g*x*y/rho2'\nh_yy = '1 + g*y^2/rho2'\nh_zz = '1 + g'\n\
         [[hole]]\nradius = 0.05\nboundary = '{boundary}'"
    ))
}

#[test]
fn a_hole_in_a_collapsed_wave_has_the_outer_horizon() {
    for (boundary, mass) in [("horizon", 5.39333), ("minimal", 5.39264)] {
        let hole = &solve(&wave(boundary), 1, "--grid 24x200x6")["holes"][0];
        assert_near(&hole["irreducible_mass"], mass, 1e-5);
        assert_near(&hole["horizon_radius"][0], 1.93, 0.02);
        assert_near(&hole["horizon_radius"][1], 2.72, 0.02);
    }
}

fn unequal(separation: f64, first: &str) -> Scratch {
    ball(&format!(
        "radius = 100\n[data]\nmean_curvature = 0.06\n[[hole]]\n{first}\nC = 1.3\n\
         [[hole]]\nradius = 0.005\nC = 0.003\ncenter = [0, 0, {}]",
        -separation
    ))
}

#[test]
fn a_large_hole_keeps_its_own_horizon_inside_the_common_one() {
    let summary = solve(&unequal(0.64, "radius = 0.06"), 2, "--grid 36x48x6");
    assert_near(&summary["holes"][0]["irreducible_mass"], 0.977504, 1e-6);
    assert_near(&summary["common_horizon"]["irreducible_mass"], 0.98940, 1e-5);
}

#[test]
fn a_fit_follows_the_hole_s_own_horizon() {
    let summary = solve(&unequal(0.64, "mass = 0.977504"), 1, "--grid 36x48x6 --tolerance 1e-6");
    assert_near(&summary["holes"][0]["mass"], 0.977504, 1e-6);
    // The mass grows by only 0.027 for each unit of radius, so its 1e-6 are 4e-5 of this.
    assert_near(&summary["holes"][0]["radius"], 0.06, 4e-5);
}

#[test]
fn a_common_horizon_is_found_with_a_narrow_tip() {
    let masses = [1, 3].map(|ranks| {
        number(&solve(&unequal(0.8, "radius = 0.06"), ranks, "--grid 36x48x6")["common_horizon"]["irreducible_mass"])
    });
    assert!((masses[0] - 0.991044).abs() < 1e-6 && (masses[1] - masses[0]).abs() < 1e-10, "{masses:?}");
    assert!(solve(&unequal(1.1, "radius = 0.06"), 1, "--grid 36x48x6")["common_horizon"].is_null());
}

/// A pulse in time-symmetric data with Λ < 0. A Möbius map of the ball moves it, and changes nothing else.
fn pulse(amplitude: f64, [x, y, z]: [f64; 3]) -> Scratch {
    ball(&format!(
        "[define]\nd = '(x - {x})^2 + (y - {y})^2 + (z - {z})^2'\nrest = {}\nbelow = 'd + (1 - r^2)*rest'\n\
         [data]\nmean_curvature = 0\ncosmological_constant = -3\n\
         scalar_momentum = '{amplitude}*exp(-25*d/below)*(rest/below)^3'",
        1.0 - x * x - y * y - z * z
    ))
}

#[test]
fn a_collapse_is_found_away_from_the_origin() {
    let mass = |center, ranks, grid: &str| {
        let summary = solve(&pulse(1000.0, center), ranks, &format!("--grid {grid} --tolerance 1e-6"));
        number(&summary["common_horizon"]["irreducible_mass"])
    };
    let centred = mass([0.0; 3], 1, "4x50x6");
    // Neither horizon holds the origin.
    let moved = [mass([0.0, 0.0, 0.6], 1, "44x44x6"), mass([0.4, 0.2, 0.35], 2, "24x24x40")];
    assert!((moved[0] - centred).abs() < 1e-6 && (moved[1] - centred).abs() < 1e-3, "{centred} {moved:?}");
    assert!(solve(&pulse(300.0, [0.0, 0.0, 0.6]), 1, "--grid 32x32x6")["common_horizon"].is_null());
}

/// The gradient of Ω falls by twelve orders across its shell.
#[test]
fn a_tiny_hole_gets_no_horizon_from_the_errors_far_away() {
    let summary = solve(&ball("[[hole]]\nradius = 2e-13\nboundary = 'horizon'"), 1, "--grid 4x108x6");
    // Schwarzschild's isotropic radius is M/2, and here Ω is 1/2 far from the hole.
    assert_near(&summary["holes"][0]["irreducible_mass"], 8e-13, 1e-15);
}
