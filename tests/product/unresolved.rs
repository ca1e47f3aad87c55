//! A result that misses its tolerance is kept, and nobody takes it for a good one.

use crate::harness::*;
use hyperboloid::ResultFile;

#[test]
fn the_status_is_5_above_a_named_tolerance_or_else_above_a_hundredth() {
    let scratch = Scratch::new();
    let (rough, useless) = ("flat.toml --grid 4x16", "two-scri.toml --grid 8x8");
    for (problem, options, status) in [
        ("flat.toml", "--strict", 0),
        (rough, "", 0),
        (rough, "--tolerance 1e-2", 0),
        (rough, "--tolerance 1e-10", 5),
        (rough, "--strict", 5),
        (rough, "--strict --allow-unresolved", 0),
        (useless, "", 5),
        (useless, "--tolerance 1e6", 0),
        (useless, "--allow-unresolved", 0),
    ] {
        let outcome = scratch.run(&format!("solve {problem} {options} --json -o out.h5"));
        assert_eq!(outcome.status, Some(status), "{problem} {options}: {}", outcome.log);
        assert_eq!(outcome.log.contains("error: out.h5 is not resolved"), status == 5);
        assert_eq!(scratch.run("info out.h5 --json").ok().out, outcome.out);
        std::fs::remove_file(scratch.path("out.h5")).unwrap();
    }
}

#[test]
fn every_command_says_once_that_a_result_is_not_resolved_and_reads_it() {
    let scratch = Scratch::new();
    scratch.mpirun(2, "solve binary.toml --grid 6x8x6").fails(5, &["binary.h5", "--allow-unresolved"]);
    scratch.run("solve flat.toml").ok();
    scratch.write("points.csv", "1,0.5,0");
    for (file, count) in [("binary.h5", 1), ("flat.h5", 0)] {
        for outcome in [
            scratch.run(&format!("info {file}")),
            scratch.run(&format!("eval {file} --points points.csv")),
            scratch.mpirun(2, &format!("export {file} --grid 4x4x4 -o uniform.h5 --force")),
        ] {
            let warning = format!("warning: {file}: the result is not resolved");
            assert_eq!(outcome.ok().log.matches(&warning).count(), count, "{file}");
        }
        let warning = ResultFile::open(scratch.path(file)).unwrap().summary().warning();
        assert_eq!(warning.iter().filter(|text| text.contains("relative error")).count(), count);
    }
}
