//! Two black holes. The ignored tests are slow; `scripts/test-binaries.sh` runs them.

use crate::adm::violation;
use crate::harness::{Scratch, example, number};
use crate::sphere::*;
use serde_json::Value;

#[test]
fn two_holes_at_rest_match_both_independent_solvers() {
    for ranks in [1, 2, 3] {
        let scratch = from_example("head-on");
        let summary = resolve(&scratch, ranks, "");
        assert_matches_reference(&scratch, &summary, "head-on");
        // D. Schinkel's solver, on 32² points in each domain.
        assert_near(&summary["bondi"]["energy"], 15.842196, 5e-7);
    }
}

fn assert_binary_matches(ranks: usize) {
    let scratch = from_example("binary");
    let summary = resolve(&scratch, ranks, "");
    assert_matches_reference(&scratch, &summary, "binary");
    assert!(summary["common_horizon"].is_null());
}

#[test]
fn a_general_binary_matches_the_independent_solver() {
    assert_binary_matches(2);
}

#[test]
#[ignore = "slow"]
fn a_general_binary_matches_on_other_numbers_of_ranks() {
    [1, 3].into_iter().for_each(assert_binary_matches);
}

#[test]
fn close_holes_have_a_common_horizon() {
    let summary = resolve(&from_example("merged"), 2, "--tolerance 1e-7");
    assert_near(&summary["common_horizon"]["irreducible_mass"], 0.817619695, 1e-7);
    assert_near(&summary["holes"][1]["irreducible_mass"], 0.518548356, 1e-7);
}

/// `binary.toml`, with each vector turned about (1, 2, 2)/3 by a right angle, and the centres moved.
fn turned_binary(shift: Point) -> Scratch {
    let turn = [[1.0, -4.0, 8.0], [8.0, 4.0, 1.0], [-4.0, 7.0, 4.0]];
    let turned = |line: &str| {
        let Some((key, vector)) = line.split_once(" = [") else { return line.to_owned() };
        let x: Point = serde_json::from_str(&format!("[{vector}")).unwrap();
        let moved = if key == "center" { shift } else { [0.0; 3] };
        format!(
            "{key} = {:?}",
            [0, 1, 2].map(|a| (0..3).map(|b| turn[a][b] * x[b] / 9.0).sum::<f64>() + moved[a])
        )
    };
    let scratch = Scratch::new();
    scratch.write("ball.toml", example("binary").lines().map(turned).collect::<Vec<_>>().join("\n"));
    scratch
}

#[test]
fn a_turned_binary_has_the_same_masses_and_turned_charges() {
    let summary = resolve(&turned_binary([0.0; 3]), 2, "--tolerance 1e-7");
    assert_near(&summary["holes"][0]["irreducible_mass"], 0.7335515162401474, 1e-8);
    assert_near(&summary["holes"][1]["irreducible_mass"], 0.37009283860261566, 1e-8);
    assert_near(&summary["bondi"]["mass"], 1.108476, 2e-8);
    assert_near(&summary["bondi"]["angular_momentum"][0], (-0.38 + 4.0 * 0.03 + 8.0 * 0.17) / 9.0, 1e-8);
}

#[test]
#[ignore = "slow"]
fn a_binary_off_the_origin_is_resolved() {
    let scratch = turned_binary([7.0, -12.0, 3.0]);
    assert_meets_the_adm_constraints(&scratch, &resolve(&scratch, 2, ""), 100.0, 1e-8);
}

/// Near each hole, between them and far out.
fn assert_meets_the_adm_constraints(scratch: &Scratch, summary: &Value, scri: f64, allowed: f64) {
    let centers = [0, 1].map(|hole| [0, 1, 2].map(|a| number(&summary["holes"][hole]["center"][a])));
    let separation = norm([0, 1, 2].map(|a| centers[0][a] - centers[1][a]));
    let beside =
        |center: Point, distance: f64| [0, 1, 2].map(|a| center[a] + distance * [0.48, -0.6, 0.64][a]);
    let radii = [0, 1].map(|hole| number(&summary["holes"][hole]["radius"]));
    for (point, step) in [
        (beside(centers[0], 1.5 * radii[0]), 0.02 * radii[0]),
        (beside(centers[1], 1.5 * radii[1]), 0.02 * radii[1]),
        (
            beside([0, 1, 2].map(|a| (centers[0][a] + centers[1][a]) / 2.0), 0.05 * separation),
            0.01 * separation,
        ),
        (beside([0.0; 3], 0.7 * scri), 0.004 * scri),
    ] {
        let violation = violation(scratch, point, step);
        println!("ADM constraints at {point:.3?}: {violation:.1e}");
        assert!(violation < allowed, "{violation:e} at {point:?}");
    }
}

fn assert_inspiral(settings: &str, masses: [f64; 2], scri: f64) {
    let scratch = Scratch::new();
    scratch.write("ball.toml", include_str!("../data/inspiral-by-hand.toml"));
    let summary = resolve(&scratch, 2, &format!("--tolerance 1e-6 --set scri={scri} {settings}"));
    println!("{settings}: {} s on {}", summary["seconds"]["total"], summary["patches"]);
    (0..2).for_each(|hole| assert_near(&summary["holes"][hole]["mass"], masses[hole], 1e-6 * masses[hole]));
    assert_meets_the_adm_constraints(&scratch, &summary, scri, 1e-5);
}

#[test]
fn an_orbit_follows_from_its_masses() {
    assert_inspiral("--set m1=0.7 --set m2=0.3 --set chi2=-0.4", [0.7, 0.3], 200.0);
}

#[test]
#[ignore = "slow"]
fn a_mass_ratio_of_a_hundred() {
    assert_inspiral("--set m1=1 --set m2=0.01", [1.0, 0.01], 1000.0);
}

#[test]
#[ignore = "slow"]
fn high_spins() {
    assert_inspiral("--set chi1=0.8 --set chi2=-0.8", [0.5; 2], 1000.0);
}

#[test]
#[ignore = "slow"]
fn scri_at_a_hundred_separations() {
    assert_inspiral("", [0.5; 2], 1000.0);
}

#[test]
#[ignore = "slow"]
fn a_binary_in_a_curved_metric_with_a_seed_of_its_own() {
    let scratch = ball(
        "radius = 40\n[define]\nf = '0.1*(1 - (r/40)^2)^2'\n[data]\nmean_curvature = 0.15\nh_xx = '1 + f*y/40'\nh_yz = 'f'\n\
         A_xy = '1e-4*(1 + z/40)'\n[[hole]]\nmass = 0.6\ncenter = [3, 1, 0]\nmomentum = [0, 0.1, 0]\n\
         [[hole]]\nmass = 0.4\ncenter = [-4, 0, 1]\nspin = [0, 0.05, 0]",
    );
    let summary = resolve(&scratch, 2, "--tolerance 1e-6");
    assert_near(&summary["holes"][1]["mass"], 0.4, 1e-6);
    assert_meets_the_adm_constraints(&scratch, &summary, 40.0, 1e-5);
}

#[test]
fn layouts_that_cannot_be_built_are_refused_by_name() {
    for (first, second, words) in [
        ([0.05, 0.1], [-0.05, 0.1], &["hole 2", "overlaps"][..]),
        ([0.1, 0.01], [0.95, 0.1], &["hole 2", "scri"]),
        ([0.8999999, 0.1], [-0.8, 0.001], &["hole 1", "near scri", "radius"]),
        ([0.05, 0.0989999], [-0.05, 0.001], &["hole 1", "all but touches"]),
    ] {
        let hole = |[z, radius]: [f64; 2]| format!("[[hole]]\ncenter = [0, 0, {z}]\nradius = {radius}\n");
        ball(&(hole(first) + &hole(second))).mpirun(2, "solve ball.toml").fails(2, words);
    }
}

#[test]
fn the_first_grids_foretell_the_last_and_each_patch_takes_its_own_meridians() {
    let scratch = Scratch::new();
    let outcome = scratch.run("solve binary.toml -o out.h5 --tolerance 1e-8 --no-mesh --json");
    assert_eq!(outcome.log.matches("so on to").count(), 1, "{}", outcome.log);
    let summary = outcome.json();
    let meridians = |patch: usize| number(&summary["patches"][patch]["nw"]);
    assert!(summary["resolved"] == true && meridians(0) < meridians(2), "{summary}");
}
