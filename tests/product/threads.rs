//! Threads change the time of a solve, and nothing else.

use crate::harness::*;
use std::collections::BTreeMap;

/// The bits of every dataset of float64.
fn contents(group: &hdf5::Group, all: &mut BTreeMap<String, Vec<u64>>) {
    group.groups().unwrap().iter().for_each(|group| contents(group, all));
    for dataset in group.datasets().unwrap().iter().filter(|dataset| dataset.dtype().unwrap().is::<f64>()) {
        all.insert(
            dataset.name(),
            dataset.read_raw::<f64>().unwrap().into_iter().map(f64::to_bits).collect(),
        );
    }
}

#[test]
fn results_are_the_same_to_the_last_bit_on_any_number_of_threads() {
    let scratch = Scratch::new();
    // Threads take whole slabs of some of these grids, and share each slab of the others.
    for (ranks, problem) in [
        (1, "two-scri.toml --grid 160x120"),
        (1, "ripples-3d.toml --grid 35x30x32"),
        (2, "ripples-3d.toml --grid 6x64x80 --precision double"),
        (1, "wave-ball.toml --grid 24x24x32 --precision double"),
        (2, "binary.toml --grid 30x32x24 --precision double"),
    ] {
        let [one, several] = [1, 3].map(|threads| {
            let mut summary = scratch.solve(ranks, &format!("{problem} --threads {threads}"));
            summary
                .as_object_mut()
                .unwrap()
                .retain(|key, _| !["seconds", "threads"].contains(&&**key) && !key.contains("memory"));
            let (mut all, mut options) = (BTreeMap::new(), hdf5::File::with_options());
            contents(
                &options.with_fapl(|list| list.file_locking(false)).open(scratch.path("out.h5")).unwrap(),
                &mut all,
            );
            (summary, all)
        });
        assert!(one.1.len() > 20);
        one.1.iter().for_each(|(name, bits)| assert!(*bits == several.1[name], "{problem}: {name}"));
        assert_eq!(one.0, several.0, "{problem}");
    }
}

#[test]
fn a_wrong_count_of_threads_is_refused() {
    let scratch = Scratch::new();
    scratch.mpirun(2, "solve flat.toml --threads 0").fails(2, &["--threads must be from 1"]);
    let outcome = scratch.start("env HYPERBOLOID_THREADS=all hyperboloid solve flat.toml").finish();
    outcome.fails(2, &["HYPERBOLOID_THREADS must be", "not all"]);
}

#[test]
fn a_lone_process_takes_its_cores_and_ranks_divide_them() {
    let (scratch, cores) = (Scratch::new(), std::thread::available_parallelism().unwrap().get());
    for (launcher, option, threads) in [
        ("", "", cores),
        ("mpirun -n 2", "", (cores / 2).max(1)),
        ("", "--threads 3", 3),
        ("OMP_NUM_THREADS=1", "", 1),
        ("OMP_NUM_THREADS=1,4", "", 1),
        ("OMP_NUM_THREADS=999", "", cores),
        ("OMP_NUM_THREADS=1", "--threads 3", 3),
    ] {
        let solve = format!("hyperboloid solve flat.toml --force --json {option}");
        let summary = scratch
            .start(&format!("env -u HYPERBOLOID_THREADS -u OMP_NUM_THREADS {launcher} {solve}"))
            .finish()
            .json();
        assert_eq!(summary["threads"], threads, "{launcher} {option}");
    }
}
