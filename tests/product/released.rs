//! What earlier releases stored, and what was written against them, keeps working.

use crate::harness::{Scratch, distance, example, number, project_file};
use crate::sphere::{assert_near, on_spheres, schwarzschild, weyl_error};
use hyperboloid::{
    Bondi, CommonHorizon, Communication, Constraints, Division, Error, ErrorKind, Extension, GridChoice,
    GridSize, Hole, Method, Options, Precision, Problem, Projector, Quotient, ResultFile, Scri, Shape,
    Solver, Summary,
};

fn with_sample(name: &str) -> Scratch {
    let scratch = Scratch::new();
    std::fs::copy(project_file(&format!("tests/data/{name}")), scratch.path("out.h5")).unwrap();
    scratch
}

#[test]
fn a_result_and_a_checkpoint_of_a1d7da2_open() {
    let scratch = with_sample("a1d7da2.h5");
    let points = crate::harness::scattered(5, 1.0);
    let errors = crate::exact::errors_in_table(&scratch.eval(&points, ""), crate::exact::flat);
    assert!(errors.0 < 1e-14 && errors.1 < 1e-11, "{errors:?}");
    let scratch = with_sample("a1d7da2.checkpoint.h5");
    scratch.write("slab.toml", example("flat"));
    let summary = scratch.mpirun(2, "solve slab.toml --grid 4x32 --start out.h5 --json").json();
    assert!(summary["resolved"] == true && number(&summary["steps"]) <= 3.0, "{summary}");
}

/// They hold all that files of release `5a55d21` do, but for a ball's `/mesh`, which only viewers read.
#[test]
fn files_of_format_2_open() {
    let scratch = with_sample("format-2.h5");
    assert_near(&scratch.run("info out.h5 --json").json()["bondi"]["mass"], 1.0, 1e-9);
    assert!(weyl_error(&scratch, &on_spheres(&[0.1, 0.5, 1.0]), schwarzschild) < 1e-9);

    let values = with_sample("format-2-slab.h5").eval(&[[1.0, 0.0, 2.0]], "--fields Omega,A_vv");
    assert!(distance(&[values["Omega"][0], values["A_vv"][0]], &[0.708_609_388_428_594_1, 1.0]) < 1e-12);
    assert_resumes("format-2.checkpoint.h5", "16x12");
}

/// It is of the example `head-on`.
fn assert_resumes(checkpoint: &str, grid: &str) {
    let scratch = with_sample(checkpoint);
    scratch.write("pair.toml", example("head-on"));
    let [resumed, fresh] = ["--start out.h5", ""].map(|start| {
        scratch
            .mpirun(2, &format!("solve pair.toml --grid {grid} --allow-unresolved --force --json {start}"))
            .json()["steps_in_all"]
            .clone()
    });
    assert!(number(&resumed) < number(&fresh), "{resumed} steps, and {fresh} afresh");
}

#[test]
fn files_of_format_4_open() {
    let scratch = with_sample("format-4.h5");
    assert_eq!(scratch.format_version(), 4);
    assert_near(&scratch.run("info out.h5 --json").json()["bondi"]["mass"], 1.0, 1e-9);
    assert!(weyl_error(&scratch, &on_spheres(&[0.1, 0.5, 1.0]), schwarzschild) < 1e-9);
    assert_resumes("format-4.checkpoint.h5", "10x8");
}

/// A client of release `a1d7da2`, which names each item of its API. It passes by compiling.
#[allow(dead_code, clippy::type_complexity)]
fn client(world: &hyperboloid::mpi::topology::SimpleCommunicator) -> hyperboloid::Result<()> {
    let problem =
        Problem::load("a.toml").or(Problem::load_with("a.toml", &["a=1".into()])).or(Problem::parse(""))?;
    let mut options = Options::default();
    options.grid = problem.grid().map_or(GridChoice::Auto, GridChoice::Fixed);
    options.grid = "8x8".parse().unwrap_or(GridChoice::FromProblem);
    (options.precision, options.method, options.division) =
        (Precision::Double, Method::Richardson, Division::Qr);
    (options.relaxation, options.tolerance, options.max_iterations) = (Some(0.5), 1e-8, Some(9));
    (options.start, options.checkpoint_every, options.force) = (Some("a.h5".into()), None, true);
    options.stop.store(false, std::sync::atomic::Ordering::Relaxed);

    let summary: Summary = Solver::new(world, &[])?.solve(&problem, &options, "b.h5")?;
    let Summary {
        grid: GridSize { nu, nv, nw }, communication: Communication { messages, bytes, .. }, ..
    } = summary;
    let _: [usize; 3] = [nu, nv, nw];
    let _: [usize; 5] =
        [summary.ranks, summary.regions, summary.steps, summary.steps_in_all, summary.operator_applications];
    let _: ([u64; 3], [bool; 2]) =
        ([messages, bytes, summary.peak_memory_bytes], [summary.converged, summary.resolved]);
    let _: [f64; 5] = [
        summary.residual,
        summary.error_estimate,
        summary.max_abs,
        summary.tolerance,
        summary.seconds["total"],
    ];
    let _: (&String, &Option<String>, [&Vec<String>; 2]) =
        (&summary.estimate_of, &summary.left_out, [&summary.refine, &summary.warnings]);
    let Constraints { hamiltonian, hessian, scalar, gauss, codazzi, divergence, .. } = summary.constraints;
    let _: [Option<f64>; 6] = [hamiltonian, hessian, scalar, gauss, codazzi, divergence];
    let Scri { shape, v_range, umbilic, shear, shear_at, mass_aspect_below, mass_aspect_above, .. } =
        summary.scri[0];
    let _: (Shape, [f64; 2], bool, f64, [f64; 3]) = (shape, v_range, umbilic, shear, shear_at);
    let _: [Option<[f64; 2]>; 2] = [mass_aspect_below, mass_aspect_above];

    let file = ResultFile::open("b.h5")?;
    let _: (&Summary, Vec<String>, Vec<Vec<f64>>) =
        (file.summary(), file.field_names(), file.evaluate(&[[0.0; 3]], &["Omega"])?);
    let quotient: Result<Quotient, Error> = hyperboloid::divide(&[1.0], &[1.0], Projector::Orthogonal);
    let _: Result<[Vec<f64>; 2], (ErrorKind, u8)> = quotient
        .map(|found| [found.coefficients, found.zeros])
        .map_err(|error| (error.kind(), error.exit_status()));
    Ok(())
}

/// What release `5a55d21` added to that.
#[allow(dead_code, clippy::type_complexity)]
fn client_of_5a55d21(file: &ResultFile) -> hyperboloid::Result<()> {
    let summary = file.summary();
    let _: (&Vec<GridSize>, f64, Option<f64>) =
        (&summary.patches, summary.mean_curvature, summary.relative_error);
    let Constraints { momentum, magnetic, curvature, .. } = summary.constraints;
    let _: [Option<f64>; 3] = [momentum, magnetic, curvature];
    if let Some(Bondi { energy, momentum, mass, angular_momentum, .. }) = summary.bondi {
        let _: (Option<f64>, f64, [Option<[f64; 3]>; 2]) = (energy, mass, [momentum, angular_momentum]);
    }
    let Hole { center, radius, c, spin, momentum, irreducible_mass, mass, horizon_radius, .. } =
        summary.holes[0];
    let _: ([[f64; 3]; 3], [f64; 2], [Option<f64>; 2], Option<[f64; 2]>) =
        ([center, spin, momentum], [radius, c], [irreducible_mass, mass], horizon_radius);
    let _: Option<f64> = summary.common_horizon.map(|horizon: CommonHorizon| horizon.irreducible_mass);

    let mut extension = Extension::default();
    (extension.beyond_scri, extension.fill_holes) = (true, true);
    let _: Vec<Vec<f64>> = file.evaluate_extended(&[[0.0; 3]], &["gamma_xx"], extension)?;
    file.evaluate_beyond_scri(&[[0.0; 3]], &[String::from("Omega")]).map(drop)
}
