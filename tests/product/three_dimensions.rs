//! Data with no symmetry.

use crate::accuracy::assert_constraints;
use crate::exact::*;
use crate::harness::*;

#[test]
fn the_closed_form_is_met_on_the_grid_between_its_points_and_by_auto() {
    let scratch = Scratch::new();
    scratch.solve(2, "exact-3d.toml");
    assert_within(errors_in_file(&scratch, "out.h5", exact_3d()), 1e-13, 1e-10);
    assert_within(errors_in_table(&scratch.eval(&scattered(300, 1.0), ""), exact_3d()), 1e-13, 1e-10);
    assert_eq!(scratch.solve(2, "exact-3d.toml --grid auto")["resolved"], true);
    assert_within(errors_in_file(&scratch, "out.h5", exact_3d()), 1e-13, 1e-10);
    scratch.solve(3, "exact-3d.toml --grid 29x41x23 --precision double --method richardson --division qr");
    assert_within(errors_in_file(&scratch, "out.h5", exact_3d()), 1e-12, 1e-6);
}

#[test]
fn waves_match_the_reference_on_any_rank_count() {
    let scratch = Scratch::new();
    for ranks in [1, 2, 5] {
        assert_constraints(&scratch.solve(ranks, "waves-3d.toml"), 1e-9);
        assert_within(scratch.reference_errors("waves-3d"), 1e-13, 1e-10);
    }
}

#[test]
fn a_2d_problem_keeps_its_answer_with_points_along_w_and_with_u_and_w_exchanged() {
    let scratch = Scratch::new();
    scratch.solve(2, "two-scri.toml --grid 96x80x6");
    assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
    let turned = example("two-scri").replace("(u)", "(w)").replace("h_uu", "h_ww").replace("h_uv", "h_vw");
    scratch.write("turned.toml", turned);
    let reference = parse_table(&std::fs::read_to_string(project_file("tests/data/two-scri.csv")).unwrap());
    let points: Vec<[f64; 3]> =
        reference["u"].iter().zip(&reference["v"]).map(|(&u, &v)| [0.4, v, u]).collect();
    for grid in ["6x80x96", "1x80x96"] {
        scratch.solve(2, &format!("turned.toml --grid {grid}"));
        let values = scratch.eval(&points, "");
        for (name, turned) in
            [("Omega", "Omega"), ("E_uu", "E_ww"), ("E_uv", "E_vw"), ("E_vv", "E_vv"), ("Phi_ww", "Phi_uu")]
        {
            assert!(distance(&reference[name], &values[turned]) < 1e-11, "{name}");
        }
    }
}

#[test]
fn the_work_does_not_grow_with_the_grid_or_its_lopsidedness() {
    let scratch = Scratch::new();
    for grid in ["48x48x48", "96x96x96", "96x48x12", "11x32x67", "19x19x19"] {
        let summary = scratch.solve(2, &format!("ripples-3d.toml --precision double --grid {grid}"));
        assert!((1.0..=50.0).contains(&number(&summary["operator_applications"])), "{summary}");
    }
}

#[test]
fn data_that_depend_on_an_axis_without_points_are_refused() {
    let scratch = Scratch::new();
    scratch.mpirun(2, "solve waves-3d.toml --grid 16x16").fails(2, &["nw", "h_uu"]);
    scratch.run("solve two-scri.toml --grid 1x16").fails(2, &["nu"]);
    assert_eq!(scratch.solve(1, "waves-3d.toml --grid 16x16 --set amplitude=0")["converged"], true);
}
