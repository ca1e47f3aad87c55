//! The smaller commands, and what every command promises.

use crate::harness::*;

#[test]
fn every_example_is_built_in_and_solves_within_its_expected_error() {
    let scratch = Scratch::new();
    let table = [
        ("exact-2d", 1e-13),
        ("exact-3d", 1e-12),
        ("flat", 1e-10),
        ("flat-split", 1e-12),
        ("inner-scri", 1e-3),
        ("ripples", 1e-4),
        ("ripples-3d", 1e-3),
        ("sheared-scri", 1e-10),
        ("two-scri", 1e-2),
        ("waves-3d", 1e-12),
    ];
    // The tests of balls, holes, binaries, moving slabs and closed scris solve these.
    let others = "flat-moving minkowski wave-ball brill schwarzschild boosted two-sided twisted-hole \
        spinning-hole head-on binary merged inspiral wobbly scalar-pulse unit-binary kerr gw150914 \
        equilibrium solid-torus soliton";
    let files = std::fs::read_dir(project_file("examples")).unwrap().flatten();
    assert_eq!(
        files.filter(|file| file.file_name().to_string_lossy().ends_with(".toml")).count(),
        table.len() + others.split(' ').count()
    );
    let listing = scratch.run("example").ok().out;
    for name in others.split(' ').chain(table.map(|(name, _)| name)) {
        assert!(listing.contains(name));
        assert_eq!(scratch.run(&format!("example {name}")).ok().out, example(name));
    }
    for (name, error) in table {
        let summary = scratch.solve(2, &format!("{name}.toml"));
        assert!(number(&summary["error_estimate"]) < error, "{name}: {summary}");
    }
    scratch.run("example two-scry").fails(2, &["did you mean `two-scri`"]);
}

#[test]
fn a_result_has_the_documented_layout() {
    let scratch = Scratch::new();
    for (grid, shape) in [("6x8", &[6, 9][..]), ("6x8x5", &[6, 5, 9])] {
        let outcome = scratch
            .mpirun(2, &format!("solve flat.toml --grid {grid} --force --allow-unresolved --set 'h_uu = 2'"))
            .ok();
        assert!(outcome.log.contains("step 1: residual") && outcome.out.contains("constraints"));
        let file = hdf5::File::with_options()
            .with_fapl(|list| list.file_locking(false))
            .open(scratch.path("flat.h5"))
            .unwrap();
        let tensors = ["h", "Phi", "E"]
            .into_iter()
            .flat_map(|stem| crate::exact::COMPONENTS.map(|(ab, ..)| format!("{stem}_{ab}")));
        for name in tensors.chain(["omega", "phi", "Omega", "s"].map(String::from)) {
            assert_eq!(file.dataset(&format!("fields/{name}")).unwrap().shape(), shape);
        }
        let text = |name: &str| {
            file.attr(name).unwrap().read_scalar::<hdf5::types::VarLenUnicode>().unwrap().to_string()
        };
        assert_eq!(file.attr("format_version").unwrap().read_scalar::<i64>().unwrap(), 4);
        assert_eq!(
            (text("problem"), text("program_version")),
            (example("flat"), env!("CARGO_PKG_VERSION").into())
        );
        assert!(text("command_line").ends_with("--set 'h_uu = 2'"));
        assert!(
            distance(
                &scratch.dataset("flat.h5", "fields/v")[..3],
                &[1.0, 0.9238795325112867, 0.5_f64.sqrt()]
            ) < 2e-16
        );
    }
}

#[test]
fn check_estimates_the_memory_and_the_disk_of_a_solve() {
    let scratch = Scratch::new();
    for arguments in [
        "ripples.toml",
        "ripples.toml --precision double",
        "waves-3d.toml --grid 64x64x64",
        "two-scri.toml --grid 10007x6",
        "two-scri.toml --grid 4x6000",
        "wave-ball.toml --grid 48x40x48",
        "head-on.toml --grid 64x48",
    ] {
        let check = scratch.run(&format!("check {arguments} --json")).json();
        let memory =
            number(&scratch.solve(1, arguments)["peak_memory_bytes"]) / number(&check["memory_bytes"]);
        let disk = scratch.path("out.h5").metadata().unwrap().len() as f64 / number(&check["file_bytes"]);
        assert!((0.5..1.25).contains(&memory) && (0.8..1.0).contains(&disk), "{arguments}: {memory}, {disk}");
    }
}

#[test]
fn help_version_and_completions_say_what_they_should() {
    let scratch = Scratch::new();
    for command in ["", "solve", "check", "info", "eval", "export", "divide", "example"] {
        assert!(scratch.run(&format!("{command} --help")).ok().out.contains("Example"), "{command}");
    }
    let version = scratch.run("--version").ok().out;
    assert!(["MPI: ", "PETSc: 3.", "HDF5: "].iter().all(|library| version.contains(library)), "{version}");
    assert!(scratch.run("completions bash").ok().out.contains("--checkpoint-every"));
}

#[test]
fn a_progress_bar_shows_on_a_terminal_only() {
    let scratch = Scratch::new();
    let solve = "solve two-scri.toml --grid 128x128 --force";
    assert!(
        scratch
            .start(&format!("env TERM=xterm script -qec '{BINARY} {solve}' /dev/null"))
            .finish()
            .ok()
            .out
            .contains("[==")
    );
    assert!(!scratch.run(solve).ok().log.contains("[=="));
}
