//! Getting the data out: many points, points past scri, and uniform grids.

use crate::exact::*;
use crate::harness::*;
use hyperboloid::ResultFile;

#[test]
fn many_scattered_points_are_exact_from_the_command_and_the_library() {
    let scratch = Scratch::new();
    scratch.solve(2, "exact-2d.toml --grid 512x512");
    let points = scattered(100_000, 1.0);
    let table = scratch.eval(&points, &format!("--fields {}", names().join(",")));
    assert_within(errors_in_table(&table, exact_2d()), 1e-13, 1e-12);
    let result = ResultFile::open(scratch.path("out.h5")).unwrap();
    assert_eq!(result.evaluate(&points, &["E_uv"]).unwrap()[0], table["E_uv"]);
    assert!(result.evaluate(&[[0.0, 1.1, 0.0]], &["Omega"]).is_err());
}

#[test]
fn the_data_continue_past_scri_with_a_warning_where_that_fails() {
    let scratch = Scratch::new();
    scratch.solve(2, "exact-2d.toml --grid 96x256");
    for count in [20, 200] {
        let points: Vec<[f64; 3]> =
            scattered(count, 1.0).into_iter().map(|[u, v, _]| [u, 1.02_f64.copysign(v), 0.0]).collect();
        assert_within(errors_in_table(&scratch.eval(&points, "--beyond-scri"), exact_2d()), 1e-10, 1e-8);
    }
    let warns =
        || scratch.run("eval out.h5 --points points.csv --beyond-scri").ok().log.contains("not accurate");
    assert!(!warns());
    scratch.write("points.csv", "1,1.5");
    assert!(warns());
}

#[test]
fn an_export_is_uniform_and_has_its_ghost_points() {
    let scratch = Scratch::new();
    scratch.solve(2, "exact-2d.toml --grid 96x256");
    for (ranks, grid) in [(1, "50x200"), (3, "130x200x2"), (4, "3x200")] {
        scratch.mpirun(ranks, &format!("export out.h5 --grid {grid} --ghosts 2 -o uniform.h5 --force")).ok();
        let expected: Vec<f64> = (0..205).map(|k| 1.02 - f64::from(k) / 100.0).collect();
        assert!(distance(&scratch.dataset("uniform.h5", "fields/v"), &expected) < 1e-15);
        assert_within(errors_in_file(&scratch, "uniform.h5", exact_2d()), 1e-10, 1e-8);
    }
    scratch.run("export out.h5 --grid 8x8 -o uniform.h5").fails(2, &["exists"]);
    assert!(scratch.run("export out.h5 --grid 8x8 --ghosts 3 -o far.h5").ok().log.contains("not accurate"));

    scratch.solve(2, "exact-3d.toml");
    scratch.mpirun(2, "export out.h5 --grid 7x100x9 --ghosts 1 -o uniform.h5 --force").ok();
    assert_within(errors_in_file(&scratch, "uniform.h5", exact_3d()), 1e-10, 1e-8);
    scratch.run("export out.h5 --grid 8x8 -o flat.h5").fails(2, &["nw"]);
}

#[test]
fn a_moving_slab_has_its_physical_fields_inside_scri_only() {
    let scratch = Scratch::new();
    scratch.solve(2, "flat-moving.toml");
    let (omega, names) = (0.708_609_388_428_594_1_f64, ["gamma_uu", "K_uu", "K_vv", "K_uv"]);
    let expected = [omega.powi(-2), 0.5 * omega - omega.powi(-2), -omega - omega.powi(-2), 0.0];
    let fields = format!("--fields {}", names.join(","));
    let table = scratch.eval(&[[1.0, 0.0, 0.0]], &fields);
    assert!(distance(&names.map(|name| table[name][0]), &expected) < 1e-13);
    // Ω = k d + O(d²) at the distance d from scri.
    let near = 2.0_f64.powi(-45);
    assert!(
        (scratch.eval(&[[1.0, 1.0 - near, 0.0]], &fields)["gamma_uu"][0] * near * near - 1.0).abs() < 1e-11
    );

    scratch.mpirun(2, &format!("export out.h5 --grid 3x4 --ghosts 1 {fields} -o uniform.h5")).ok();
    for (name, expected) in names.iter().zip(expected) {
        let row = &scratch.dataset("uniform.h5", &format!("fields/{name}"))[..7];
        assert!((row[3] - expected).abs() < 1e-13 && [0, 1, 5, 6].iter().all(|&k| row[k].is_nan()));
    }
    scratch.run("export out.h5 --grid 3x4 --box 0,1,0,1,0,1 -o box.h5").fails(2, &["--box", "slab"]);
}

#[test]
fn a_point_just_past_scri_is_not_blamed_for_the_error_of_the_grid() {
    let scratch = Scratch::new();
    scratch.solve(1, "two-scri.toml --grid 24x24");
    let log = |point: &str| {
        scratch.write("points.csv", point);
        scratch.run("eval out.h5 --points points.csv --beyond-scri").ok().log
    };
    assert!(!log("1,1.000001").contains("not accurate"));
    assert!(log("1,1.2").contains("of its size; it loses less than a digit up to"));
}
