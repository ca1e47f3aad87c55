//! A ball's or a binary's solve that is stopped at any stage goes on to the same result.

use crate::harness::*;
use rustix::process::Signal;
use serde_json::Value;
use std::time::Instant;

const RESUME: &str = "--start out.checkpoint.h5";
const HEAD_ON: &str = "head-on.toml --tolerance 1e-4 --precision double";
const BY_MASS: &str = "[domain]\nshape = 'ball'\nradius = 20\n[[hole]]\nmass = 1\nspin = [0, 0, 0.3]\nmomentum = [0, 0, 0.05]\n";

/// Signals a solve once its log has `marker`, and checks that it leaves a checkpoint and no result.
#[track_caller]
fn interrupt(scratch: &Scratch, ranks: usize, arguments: &str, marker: &str) {
    let mut running = scratch.start(&format!("mpirun -n {ranks} hyperboloid solve {arguments} -o out.h5"));
    running.wait_until(|running| running.log().contains(marker));
    running.signal(Signal::USR1);
    running.finish().fails(75, &[RESUME]);
    assert!(!scratch.path("out.h5").exists() && scratch.drafts() == 0);
}

/// The energy is that of D. Schinkel's solver; the masses are those of `tests/data/head-on.json`.
#[track_caller]
fn assert_head_on(summary: &Value) {
    let [first, second] = [0, 1].map(|hole| number(&summary["holes"][hole]["irreducible_mass"]));
    let found = [number(&summary["bondi"]["energy"]), first, second];
    assert!(distance(&found, &[15.842196, 12.584681785, 6.782739764]) < 1e-4, "{summary}");
    assert_eq!(summary["resolved"], true);
}

#[test]
fn a_signal_before_any_phi_leaves_a_checkpoint_that_resumes() {
    let scratch = Scratch::new();
    interrupt(&scratch, 2, "twisted-hole.toml", "W step 1");
    let summary = scratch.solve(1, &format!("twisted-hole.toml --grid 14x32x20 --precision double {RESUME}"));
    assert!((number(&summary["holes"][0]["irreducible_mass"]) - 1.0).abs() < 1e-5, "{summary}");
}

#[test]
fn the_search_for_a_mass_goes_on_where_it_was_stopped() {
    let scratch = Scratch::new();
    scratch.write("hole.toml", BY_MASS);
    let first_misfit = |log: &str| -> f64 {
        log.split("off by ").nth(1).and_then(|rest| rest.lines().next()?.parse().ok()).unwrap()
    };
    interrupt(&scratch, 2, "hole.toml --grid 96x128", "96x128x6 step 1");
    let resumed = scratch.mpirun(
        3,
        &format!(
            "solve hole.toml --tolerance 1e-6 --grid 24x48 --allow-unresolved -o out.h5 --json {RESUME}"
        ),
    );
    assert!(first_misfit(&resumed.log) < 1e-6, "{}", resumed.log);
    assert!((number(&resumed.json()["holes"][0]["mass"]) - 1.0).abs() < 1e-6);
}

#[test]
fn a_binary_resumes_on_other_grids_and_ranks() {
    let scratch = Scratch::new();
    interrupt(&scratch, 3, "head-on.toml", "so on to");
    assert_head_on(&scratch.solve(2, &format!("{HEAD_ON} {RESUME}")));
    let again = scratch.solve(1, &format!("{HEAD_ON} --start out.h5"));
    assert_head_on(&again);
    assert!(number(&again["steps_in_all"]) <= 3.0, "{again}");
}

#[test]
fn a_binary_whose_ranks_are_killed_at_any_moment_restarts_to_the_same_result() {
    let solve = format!("hyperboloid solve {HEAD_ON} --checkpoint-every 0 -o out.h5");
    let began = Instant::now();
    Scratch::new().start(&format!("mpirun -n 2 {solve}")).finish().ok();
    let (whole, mut resumed) = (began.elapsed().as_secs_f64(), 0);
    for moment in 1..=6 {
        let (scratch, seconds) = (Scratch::new(), whole * f64::from(moment) / 7.0);
        // One rank or both.
        let killed = format!("timeout -s KILL {seconds} {solve}");
        let other = if moment % 2 == 0 { &killed } else { &solve };
        scratch.start(&format!("mpirun -n 1 {killed} : -n 1 {other}")).finish();
        if scratch.path("out.h5").exists() {
            assert_head_on(&scratch.run("info out.h5 --json").json());
        }
        if scratch.path("out.checkpoint.h5").exists() {
            assert_head_on(&scratch.solve(1, &format!("{HEAD_ON} {RESUME}")));
            resumed += 1;
        }
    }
    assert!(resumed > 0);
}

#[test]
fn a_pair_that_has_room_for_its_first_grids_only_is_written_with_all_constraints() {
    let line = format!(
        "prlimit --fsize=18000000 {BINARY} solve binary.toml --tolerance 1e-8 --allow-unresolved -o out.h5 --json"
    );
    let summary = Scratch::new().start(&line).finish().ok().json();
    assert_eq!(summary["resolved"], false);
    assert!(summary["warnings"][0].as_str().unwrap().contains("--grid auto stops at"));
    assert!(summary["constraints"].as_object().unwrap().values().all(|norm| number(norm) > 0.0), "{summary}");
}
