//! No hang and no lost result.

use crate::exact::assert_within;
use crate::harness::*;
use rustix::process::Signal;
use std::fs;
use std::time::{Duration, Instant};

/// Many cheap steps, so that a signal lands among them.
pub const SLOW: &str =
    "hyperboloid solve two-scri.toml --grid 96x80 --method richardson --relaxation 0.1 -o out.h5";

#[test]
fn a_fault_in_one_ranks_block_ends_all_with_one_message() {
    let scratch = Scratch::new();
    for ranks in [1, 4] {
        let outcome =
            scratch.mpirun(ranks, "solve flat.toml --grid 16x16 --set h_ww=1-2*exp(30*(cos(u-4)-1))");
        outcome.fails(2, &["not positive definite", "(u, v, w) = (3."]);
    }
}

#[test]
fn a_failure_inside_petsc_on_some_ranks_ends_all() {
    let scratch = Scratch::new();
    let pivot = "-fd_pc_type bjacobi -fd_sub_pc_factor_zeropivot 1e30 -fd_sub_pc_factor_shift_type none";
    scratch
        .mpirun(5, &format!("solve two-scri.toml --grid 4x2048 -- {pivot}"))
        .fails(3, &["did not converge"]);
    scratch.mpirun(2, "solve two-scri.toml -- -ksp_monitor :missing/file -log_view").fails(2, &["PETSc"]);
    scratch.mpirun(2, "solve two-scri.toml -- -log_view :missing/file").fails(2, &["PETSc"]);
}

#[test]
fn an_existing_output_survives_a_refusal_and_a_failed_run() {
    let scratch = Scratch::new();
    scratch.solve(1, "flat.toml");
    let before = fs::read(scratch.path("out.h5")).unwrap();
    scratch.mpirun(2, "solve two-scri.toml -o out.h5").fails(2, &["out.h5 exists", "--force"]);
    scratch
        .mpirun(2, "solve two-scri.toml -o out.h5 --force --max-iterations 1")
        .fails(3, &["did not converge"]);
    scratch.run("export out.h5 --grid 8x8 -o out.h5 --force").fails(2, &["would replace the input"]);
    scratch.run("solve flat.toml -o flat.toml --force").fails(2, &["would replace the input"]);
    assert!(before == fs::read(scratch.path("out.h5")).unwrap() && scratch.drafts() == 0);
}

#[test]
fn other_files_beside_the_output_are_left_alone() {
    let scratch = Scratch::new();
    scratch.write("flat.xdmf", "mine");
    assert!(scratch.run("solve flat.toml").ok().log.contains("flat.xdmf exists"));
    scratch.write("out.checkpoint.h5", "mine");
    scratch.run("solve flat.toml -o out.h5 --checkpoint-every 0").fails(2, &["not a checkpoint"]);
    for name in ["flat.xdmf", "out.checkpoint.h5"] {
        assert_eq!(fs::read(scratch.path(name)).unwrap(), b"mine");
    }
}

#[test]
fn one_iteration_is_never_enough() {
    let scratch = Scratch::new();
    for options in ["", "--grid 256x256 --precision double", "--grid auto", "--method richardson"] {
        let outcome = scratch.mpirun(2, &format!("solve two-scri.toml --max-iterations 1 --json {options}"));
        assert_eq!(serde_json::from_str::<serde_json::Value>(&outcome.out).unwrap()["converged"], false);
        outcome.fails(3, &["did not converge"]);
    }
    assert!(!scratch.path("two-scri.h5").exists());
}

#[test]
fn what_cannot_be_written_or_held_is_refused_before_any_step() {
    let scratch = Scratch::new();
    let table = [
        ("-o missing/out.h5", 4, "missing/out.h5"),
        ("-o . --force", 4, "not a regular file"),
        ("--grid 65536x8192x65536", 2, "the grid"),
        ("--grid 65536x8192x3", 2, "memory"),
    ];
    for (options, status, words) in table {
        let outcome = scratch.mpirun(2, &format!("solve two-scri.toml {options}"));
        assert!(!outcome.log.contains("step 1"));
        outcome.fails(status, &[words]);
    }
    scratch
        .start("prlimit --fsize=20000000 hyperboloid solve two-scri.toml --grid 512x512")
        .finish()
        .fails(4, &["needs"]);
    scratch
        .start("prlimit --as=4000000000 hyperboloid solve two-scri.toml --grid 4096x2048")
        .finish()
        .fails(2, &["memory"]);
}

#[test]
fn a_result_restarts_on_another_grid_and_rank_count() {
    let scratch = Scratch::new();
    scratch.mpirun(2, "solve two-scri.toml --grid 96x80 -o first.h5").ok();
    assert!(number(&scratch.solve(3, "two-scri.toml --grid 128x96 --start first.h5")["steps_in_all"]) <= 3.0);
    assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
    // From the file that it replaces, and from 2D into 3D.
    assert!(number(&scratch.solve(2, "two-scri.toml --grid 72x72x4 --start out.h5")["steps_in_all"]) <= 3.0);
}

#[test]
fn a_signal_leaves_a_checkpoint_that_resumes() {
    for (launcher, signal) in
        [("", Signal::INT), ("", Signal::TERM), ("", Signal::USR1), ("mpirun -n 3", Signal::USR1)]
    {
        let scratch = Scratch::new();
        let mut running = scratch.start(&format!("{launcher} {SLOW}"));
        running.wait_until(|running| running.log().contains("step 100:"));
        running.signal(signal);
        running.finish().fails(75, &["--start out.checkpoint.h5"]);
        assert!(!scratch.path("out.h5").exists());
        scratch.run("info out.checkpoint.h5").fails(2, &["checkpoint"]);
        assert!(
            number(&scratch.solve(2, "two-scri.toml --grid 96x80 --start out.checkpoint.h5")["steps"]) <= 4.0
        );
        assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
    }
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_result_or_none() {
    let line = "hyperboloid solve two-scri.toml --grid 200x160 --checkpoint-every 0 -o out.h5";
    let began = Instant::now();
    Scratch::new().start(line).finish().ok();
    let (whole, mut resumed) = (began.elapsed(), 0);
    for moment in 0..16 {
        let scratch = Scratch::new();
        let mut running = scratch.start(line);
        match moment {
            // While the first checkpoint is in place, and while the result is being written.
            0 => running.wait_until(|_| scratch.path("out.checkpoint.h5").exists()),
            1 => running.wait_until(|running| {
                running.log().contains("200x160 step 2")
                    && (scratch.drafts() > 0 || scratch.path("out.h5").exists())
            }),
            _ => std::thread::sleep(whole * moment / 15),
        }
        running.child.kill().unwrap();
        running.finish();
        if scratch.path("out.h5").exists() {
            assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
        }
        if scratch.path("out.checkpoint.h5").exists() {
            scratch.run("solve two-scri.toml --grid 96x80 --start out.checkpoint.h5 -o out.h5 --force").ok();
            assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
            assert_eq!(scratch.drafts(), 0);
            resumed += 1;
        }
    }
    assert!(resumed > 0);
}

#[test]
fn files_of_format_1_open() {
    let scratch = Scratch::new();
    fs::copy(project_file("tests/data/format-1.h5"), scratch.path("out.h5")).unwrap();
    assert_eq!(scratch.run("info out.h5 --json").json()["grid"]["nv"], 32);
    assert_within(
        crate::exact::errors_in_table(&scratch.eval(&scattered(5, 1.0), ""), crate::exact::flat),
        1e-14,
        1e-11,
    );
    for (file, problem) in
        [("format-1.h5", "flat"), ("format-1.checkpoint.h5", "flat"), ("format-1-regions.h5", "flat-split")]
    {
        fs::copy(project_file(&format!("tests/data/{file}")), scratch.path("old.h5")).unwrap();
        let summary = scratch.solve(2, &format!("{problem}.toml --grid 4x32 --start old.h5"));
        assert!(number(&summary["steps"]) <= 2.0 * number(&summary["regions"]), "{file}");
    }
    fs::rename(scratch.path("old.h5"), scratch.path("out.h5")).unwrap();
    assert!(
        distance(
            &scratch.eval(&[[0.0, 0.6, 0.0], [0.0, -0.4, 0.0]], "")["Omega"],
            &[0.4, -0.6].map(|half| half / crate::exact::B)
        ) < 1e-14
    );
}

#[test]
fn damaged_foreign_and_later_files_are_refused_with_their_cause() {
    let scratch = Scratch::new();
    let whole = fs::read(project_file("tests/data/format-1.h5")).unwrap();
    scratch.write("truncated.h5", &whole[..whole.len() / 2]);
    scratch.write("text.h5", "not HDF5 at all");
    scratch.write("later.h5", &whole);
    let unlocked = || hdf5::File::with_options().with_fapl(|list| list.file_locking(false)).clone();
    unlocked()
        .open_rw(scratch.path("later.h5"))
        .unwrap()
        .attr("format_version")
        .unwrap()
        .write_scalar(&5_i64)
        .unwrap();
    unlocked().create(scratch.path("foreign.h5")).unwrap().create_group("fields").unwrap();
    scratch.write("points.csv", "0,0");
    let causes = [
        ("truncated", "truncated"),
        ("text", "not an HDF5"),
        ("later", "format version 5"),
        ("foreign", "not one from hyperboloid"),
        ("absent", "No such file"),
    ];
    for (file, cause) in causes {
        scratch.run(&format!("info {file}.h5")).fails(2, &[cause]);
        scratch.run(&format!("eval {file}.h5 --points points.csv")).fails(2, &[cause]);
        scratch.mpirun(2, &format!("solve flat.toml --start {file}.h5")).fails(2, &[cause]);
    }
}

#[test]
fn a_foreign_launcher_is_noticed() {
    // The launcher of an MPI that the binary was not built with.
    let launcher = std::env::var("FOREIGN_MPIRUN").unwrap_or("mpirun.mpich".into());
    if std::process::Command::new(&launcher).arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI must have {launcher}");
        return eprintln!("skipped: there is no {launcher}");
    }
    let line = format!("{launcher} -n 2 hyperboloid solve flat.toml --force");
    let outcome = Scratch::new().start(&line).finish();
    // MPICH 5 refuses Open MPI's launcher by itself.
    let is_refused = outcome.status != Some(0) && outcome.log.contains("unsupported PMI");
    let has_warned = outcome.status == Some(0) && outcome.log.contains("started 2 tasks, but MPI sees one");
    assert!(is_refused || has_warned, "{}", outcome.log);
}

#[test]
fn oversized_input_is_refused_at_once() {
    let scratch = Scratch::new();
    scratch.write("large.toml", example("flat") + &"# padding\n".repeat(200_000));
    scratch
        .write("deep.toml", format!("[data]\nomega = \"{}v{}\"", "(".repeat(100_000), ")".repeat(100_000)));
    scratch.write("arrays.toml", format!("[data]\nomega = {}", "[".repeat(100_000)));
    scratch.write("fine.toml", example("flat").replace("nv = 32", "nv = 100000000000"));
    let began = Instant::now();
    for (file, words) in [
        ("large.toml", "1 MiB"),
        ("/dev/zero", "1 MiB"),
        ("deep.toml", "200 deep"),
        ("arrays.toml", "TOML"),
        ("fine.toml", "8192"),
    ] {
        scratch.run(&format!("check {file}")).fails(2, &[words]);
    }
    assert!(began.elapsed() < Duration::from_secs(30));
}
