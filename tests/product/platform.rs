//! MPI, PETSc and launchers that fail or surprise.

use crate::harness::*;
use hyperboloid::mpi::topology::{Color, SimpleCommunicator};
use hyperboloid::mpi::traits::Communicator;
use hyperboloid::{Options, Problem, Solver};
use std::fs;

/// MPI starts once in a process, so this test runs again under `mpirun`. There it returns `None`.
fn relaunch(ranks: usize) -> Option<Outcome> {
    if std::env::var_os("IS_RELAUNCHED").is_some() {
        return None;
    }
    let (program, test) = (std::env::current_exe().unwrap(), std::thread::current());
    let test = format!("'{}' --exact {} --nocapture", program.display(), test.name().unwrap());
    let line =
        format!("mpirun -n {ranks} env -u OPENBLAS_NUM_THREADS -u OMP_NUM_THREADS IS_RELAUNCHED=1 {test}");
    Some(Scratch::new().start(&line).finish())
}

fn solve_flat(solver: &Solver, output: &str) -> hyperboloid::Result<usize> {
    let mut options = Options::default();
    options.force = true;
    let summary = solver.solve(&Problem::parse(&example("flat"))?, &options, output)?;
    assert!(summary.resolved);
    Ok(summary.ranks)
}

#[test]
fn solvers_come_and_go_in_any_order_and_leave_the_hosts_threads_alone() {
    if let Some(outcome) = relaunch(3) {
        return assert_eq!(outcome.ok().out.matches("1 passed").count(), 3);
    }
    let universe = hyperboloid::mpi::initialize().unwrap();
    let (world, rank) = (universe.world(), universe.world().rank());
    // SAFETY: these are the signatures of OpenBLAS, which stays loaded.
    let blas_threads = unsafe {
        let library = libc::dlopen(c"libopenblas.so.0".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL);
        let [set, get] = [c"openblas_set_num_threads", c"openblas_get_num_threads"]
            .map(|name| libc::dlsym(library, name.as_ptr()));
        std::mem::transmute::<*mut libc::c_void, extern "C" fn(i32)>(set)(2);
        std::mem::transmute::<*mut libc::c_void, extern "C" fn() -> i32>(get)
    };
    // PETSc is running on two ranks when all three ask for it.
    let pair = world.split_by_color(if rank > 0 { Color::with_value(0) } else { Color::undefined() });
    let first = pair.as_ref().map(|pair| Solver::new(pair, &[]).unwrap());
    let mut others = vec![Solver::new(&world, &[]).unwrap(), Solver::new(&world, &[]).unwrap()];
    assert!(first.iter().all(|solver| solve_flat(solver, "pair.h5").unwrap() == 2));
    drop(first);
    assert!(others.iter().all(|solver| solve_flat(solver, "all.h5").unwrap() == 3));
    others.rotate_left(rank as usize % 2);
    drop((others, pair));
    // It starts again, and this solver outlives MPI.
    let last = Solver::new(&world, &[]).unwrap();
    assert_eq!(solve_flat(&last, "all.h5").unwrap(), 3);
    let alone = Solver::new(&SimpleCommunicator::self_comm(), &[]).unwrap();
    assert_eq!(solve_flat(&alone, &format!("{rank}.h5")).unwrap(), 1);
    assert_eq!(blas_threads(), 2);
    drop((alone, universe));
}

#[test]
fn callers_whose_ranks_fail_unevenly_get_an_error_on_the_others() {
    if let Some(outcome) = relaunch(2) {
        return assert_eq!(outcome.ok().out.matches("1 passed").count(), 2);
    }
    let universe = hyperboloid::mpi::initialize().unwrap();
    let (solver, rank) = (Solver::new(&universe.world(), &[]).unwrap(), universe.world().rank());
    let mut options = Options::default();
    options.tolerance = if rank == 1 { -1.0 } else { 1e-8 };
    let refusal = solver.solve(&Problem::parse(&example("flat")).unwrap(), &options, "out.h5").unwrap_err();
    assert!(refusal.to_string().contains("--tolerance"));
    // Rank 1 leaves, as after a failure of its own.
    for _ in (0..2).filter(|_| rank == 0) {
        assert!(solve_flat(&solver, "out.h5").unwrap_err().to_string().contains("rank 1 has dropped"));
    }
}

#[test]
fn each_task_does_the_work_of_a_command_that_is_not_collective() {
    let scratch = Scratch::new();
    scratch.run("solve flat.toml -o out.h5").ok();
    scratch.write("points.csv", "1,0.5");
    let commands = ["info out.h5", "eval out.h5 --points points.csv", "check flat.toml", "example flat"];
    for command in commands.into_iter().chain(["divide x x --degree 4"]) {
        let once = scratch.run(command).ok().out;
        assert_eq!(scratch.mpirun(2, command).ok().out.len(), 2 * once.len(), "{command}");
    }
    let apart = "mpirun -n 1 hyperboloid info out.h5 : -n 1 hyperboloid info missing.h5";
    scratch.start(apart).finish().fails(2, &["missing.h5"]);
    let task = "env SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 hyperboloid check missing.toml";
    scratch.start(task).finish().fails(2, &["missing.toml"]);
    let solves = "mpirun -n 1 hyperboloid solve flat.toml -o a.h5 : -n 1 hyperboloid solve flat.toml -o b.h5";
    scratch.start(solves).finish().fails(2, &["rank 1 has `solve flat.toml -o b.h5`"]);
}

#[test]
fn a_sites_file_of_parameters_chooses_how_ranks_talk() {
    let scratch = Scratch::new();
    if !scratch.run("--version").ok().out.contains("Open MPI") {
        return eprintln!("skipped: such files are Open MPI's");
    }
    scratch.write("site.conf", "pml = ob1\nbtl = self,tcp\nbtl_tcp_if_include = lo\nbtl_base_verbose = 10\n");
    let site = "env -u OMPI_MCA_pml -u OMPI_MCA_btl OMPI_MCA_mca_base_param_files=site.conf";
    let log = scratch.start(&format!("{site} mpirun -n 2 hyperboloid solve flat.toml")).finish().ok().log;
    assert!(log.contains("btl component tcp") && !log.contains("btl component vader"), "{log}");
}

/// Solves `count` times, six at a time, as lone commands that share one temporary folder.
fn solve_side_by_side(count: usize) {
    let scratch = Scratch::new();
    let solve = "env -u OMPI_MCA_orte_tmpdir_base TMPDIR=tmp hyperboloid solve flat.toml --grid 1x32 --force";
    std::thread::scope(|scope| {
        for worker in 0..6 {
            let scratch = &scratch;
            scope.spawn(move || {
                for _ in (worker..count).step_by(6) {
                    scratch.start(&format!("{solve} -o {worker}.h5")).finish().ok();
                }
            });
        }
    });
    assert_eq!(fs::read_dir(scratch.path("tmp")).unwrap().count(), 0);
}

#[test]
fn lone_commands_need_no_shared_folder_and_leave_none() {
    solve_side_by_side(12);
    // A file stands where Open MPI would make the folder that they would share.
    let scratch = Scratch::new();
    let block = "touch ompi.$(hostname -s).$(id -u) && exec \"$0\" solve flat.toml";
    scratch.start(&format!("sh -c '{block}' hyperboloid")).finish().ok();
}

#[test]
#[ignore = "slow"]
fn two_thousand_small_solves_side_by_side_all_succeed() {
    solve_side_by_side(2000);
}

#[test]
fn a_row_of_units_under_a_header_is_dropped_but_no_point_is() {
    let scratch = Scratch::new();
    scratch.run("solve flat.toml -o out.h5").ok();
    let eval = |units: &str| {
        scratch.write("points.csv", format!("u,v,note\n{units}\n1.5,0.25,\n"));
        scratch.run("eval out.h5 --points points.csv --fields h_uv")
    };
    for units in ["rad,-,", "rad,1,K", "[rad],[1],[K]", "(rad),(-),(1/s)", "rad,,", "M,M_sun,", "[m] [m] [m]"]
    {
        let outcome = eval(units).ok();
        assert_eq!((&*outcome.out, &*outcome.log), ("u,v,w,h_uv\n1.5,0.25,0.0,0.0\n", ""), "{units}");
    }
    assert_eq!(parse_table(&eval("1,1,K").ok().out)["u"], [1.0, 1.5]);
    assert!(eval("cubits,ells,").ok().log.contains("line 2 is taken for a row of units"));
    eval("deg,-,").fails(2, &["`u` in degrees"]);
    for row in
        ["NA,NA,", "nan,nan,", "rad,0.5,", "1.5.0,0.2.5,", "pi,1,", "u0,1,", "rad,-,\nrad,-,", "1,0,\nrad,-,"]
    {
        eval(row).fails(2, &["not a finite number"]);
    }
}
