//! Which horizon is found. The masses to six digits are from a separate axisymmetric finder;
//! `tests/python/test_horizons.py` runs one along whole sequences.

use crate::harness::{Scratch, number, project_file};
use crate::sphere::{assert_near, ball};
use serde_json::Value;

/// Warnings about the fields are allowed, since these grids are coarse.
#[track_caller]
fn solve(scratch: &Scratch, ranks: usize, options: &str) -> Value {
    let summary = scratch.solve(ranks, &format!("ball.toml --precision double {options}"));
    assert!(!summary["warnings"].to_string().contains("horizon"), "{summary}");
    summary
}

fn wave(rest: &str) -> Scratch {
    let (scratch, text) =
        (Scratch::new(), std::fs::read_to_string(project_file("tests/data/collapsed-wave.toml")));
    scratch.write("ball.toml", text.unwrap() + rest);
    scratch
}

#[test]
fn a_hole_in_a_collapsed_wave_has_the_outer_horizon() {
    for (boundary, mass) in [("horizon", 5.39333), ("minimal", 5.39264)] {
        let scratch = wave(&format!("[[hole]]\nradius = 0.05\nboundary = '{boundary}'"));
        let hole = &solve(&scratch, 1, "--grid 32x160x6")["holes"][0];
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
    assert_near(&summary["holes"][0]["irreducible_mass"], 0.97751, 1e-5);
    assert_near(&summary["common_horizon"]["irreducible_mass"], 0.98940, 1e-5);
}

#[test]
fn a_fit_follows_the_hole_s_own_horizon() {
    let summary = solve(&unequal(0.64, "mass = 0.97751"), 1, "--grid 36x48x6 --tolerance 1e-6");
    assert_near(&summary["holes"][0]["mass"], 0.97751, 1e-6);
    assert_near(&summary["holes"][0]["radius"], 0.06, 2e-5);
}

#[test]
fn a_common_horizon_is_found_with_a_narrow_tip() {
    let masses = [1, 3].map(|ranks| {
        number(&solve(&unequal(0.8, "radius = 0.06"), ranks, "--grid 36x48x6")["common_horizon"]["irreducible_mass"])
    });
    assert!((masses[0] - 0.991044).abs() < 1e-6 && (masses[1] - masses[0]).abs() < 1e-10, "{masses:?}");
    assert!(solve(&unequal(1.1, "radius = 0.06"), 1, "--grid 36x48x6")["common_horizon"].is_null());
}
