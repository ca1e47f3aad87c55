//! The Yamabe solve: references, invariances, work counts and PETSc's options.

use crate::exact::*;
use crate::harness::*;

/// The algebraic multigrid to ask for: `PETSC_AMG` names another where PETSc was built without hypre.
fn amg() -> String {
    std::env::var("PETSC_AMG").unwrap_or_else(|_| "hypre".into())
}

#[test]
fn two_scri_matches_the_reference_with_our_multigrid_and_an_algebraic_one() {
    let scratch = Scratch::new();
    for ranks in 1..=3 {
        for options in ["", "--precision double", &format!("-- -fd_ksp_type gmres -fd_pc_type {}", amg())] {
            let summary = scratch.solve(ranks, &format!("two-scri.toml --grid 64x56 {options}"));
            assert_eq!((&summary["converged"], &summary["ranks"]), (&true.into(), &ranks.into()));
            assert_within(scratch.reference_errors("two-scri"), 1e-13, 1e-4);
        }
    }
}

#[test]
fn closed_forms_are_met_also_by_ranks_without_rows() {
    let scratch = Scratch::new();
    for (ranks, grid) in [(1, "8x32"), (5, "3x32"), (2, "1x37")] {
        let summary = scratch.solve(ranks, &format!("flat.toml --grid {grid}"));
        assert_within(errors_in_file(&scratch, "out.h5", flat), 1e-14, 1e-11);
        // The mass aspect of a flat slab is m = B³/2.
        assert!((number(&summary["scri"][0]["mass_aspect_below"][0]) - B.powi(3) / 2.0).abs() < 1e-11);
        assert!(
            scratch
                .dataset("out.h5", "scri/1/mass_aspect")
                .iter()
                .all(|m| (m - B.powi(3) / 2.0).abs() < 1e-11)
        );
    }
    scratch.solve(5, &format!("flat.toml --grid 3x32 -- -fd_ksp_type gmres -fd_pc_type {}", amg()));
    assert_within(errors_in_file(&scratch, "out.h5", flat), 1e-14, 1e-11);
    for grid in ["96x80", "67x73"] {
        scratch.solve(3, &format!("exact-2d.toml --grid {grid}"));
        assert_within(errors_in_file(&scratch, "out.h5", exact_2d()), 1e-14, 1e-13);
    }
}

#[test]
fn the_data_do_not_depend_on_the_boundary_function() {
    let scratch = Scratch::new();
    for omega in ["cos(pi*v/2)*exp(v*sin(u)/3)", "1e6*(1 - v^2)", "1e-6*cos(3.14159265358979*v/2)"] {
        for division in ["recurrence", "qr"] {
            scratch.solve(
                2,
                &format!(
                    "exact-2d.toml --grid 64x72 --division {division} --set omega={}",
                    omega.replace(' ', "")
                ),
            );
            assert_within(errors_in_file(&scratch, "out.h5", exact_2d()), 1e-14, 1e-12);
        }
    }
    scratch.solve(1, "exact-2d.toml --set omega=v^2-1");
    assert_within(
        errors_in_file(&scratch, "out.h5", |point| exact_2d()(point).map(|value| -value)),
        1e-14,
        1e-13,
    );
}

#[test]
fn a_wildly_varying_boundary_function_costs_no_more_work() {
    let scratch = Scratch::new();
    for (grid, factor) in [("600x40", "(2+cos(12*u))"), ("1x96", "exp(10*v)")] {
        let summary = scratch.solve(2, &format!("flat.toml --grid {grid} --set omega=(1-v^2)*{factor}"));
        assert!(
            errors_in_file(&scratch, "out.h5", flat).0 < 1e-13
                && number(&summary["operator_applications"]) < 80.0,
            "{summary}"
        );
    }
}

#[test]
fn a_conformal_rescaling_multiplies_omega_and_divides_the_weyl_tensor() {
    let scratch = Scratch::new();
    for scale in [1.0, 1e3, 1e-3] {
        let square = format!("({scale}*exp(v*sin(u)/3+v^2/5))^2");
        let summary = scratch.solve(
            2,
            &format!("flat.toml --grid 48x64 --set h_uu={square} --set h_vv={square} --set h_ww={square}"),
        );
        let rescaled = |[u, v, w]: [f64; 3]| {
            let (values, theta) = (flat([u, v, w]), scale * (v * u.sin() / 3.0 + v * v / 5.0).exp());
            std::array::from_fn(|n| if n == 0 { values[n] * theta } else { values[n] / theta })
        };
        assert_within(errors_in_file(&scratch, "out.h5", rescaled), 1e-14 * scale, 1e-12 / scale);
        assert_eq!(summary["resolved"], true);
    }
}

#[test]
fn the_work_does_not_grow_with_the_grid() {
    let scratch = Scratch::new();
    for grid in ["64x64", "512x512", "251x257"] {
        let summary = scratch.solve(2, &format!("ripples.toml --precision double --grid {grid}"));
        assert!((1.0..=50.0).contains(&number(&summary["operator_applications"])), "{summary}");
    }
}

#[test]
fn long_and_short_tori_and_strong_curvature_converge() {
    let scratch = Scratch::new();
    for metric in [
        "h_uu=1e-4*exp(omega^2*cos(u))",
        "h_uu=1e4*exp(omega^2*cos(u))",
        "h_ww=exp(24*omega^2*cos(u))",
        "h_vv=exp(4*v*cos(u))",
    ] {
        let summary = scratch.solve(2, &format!("flat.toml --grid 96x128 --set {metric}"));
        assert!(
            number(&summary["constraints"]["hamiltonian"]) < 1e-12
                && number(&summary["operator_applications"]) < 120.0,
            "{summary}"
        );
    }
}

#[test]
fn results_agree_to_rounding_on_any_rank_count_and_over_tcp() {
    let scratch = Scratch::new();
    let solve = "hyperboloid solve two-scri.toml --grid 45x43 -o out.h5 --force";
    let fields = |launcher: &str| {
        scratch.start(&format!("{launcher} {solve}")).finish().ok();
        ["Omega", "s", "Phi_uv", "E_uu", "E_vv"].map(|name| scratch.field(name)).concat()
    };
    let alone = fields("");
    // MPICH ignores Open MPI's variables.
    let (tcp, romio) = ("OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo", "OMPI_MCA_io=^ompio");
    for (variables, ranks) in [("", 1), ("", 2), ("", 3), ("", 7), ("", 16), (tcp, 3), (romio, 2)] {
        let launcher = format!("env {variables} mpirun -n {ranks}");
        assert!(distance(&alone, &fields(&launcher)) < 3e-14, "{launcher}");
    }
}

#[test]
fn petsc_options_reach_both_solvers() {
    let scratch = Scratch::new();
    let options = "-ksp_type gcr -ksp_view -fd_ksp_type gmres -fd_pc_type bjacobi -fd_ksp_converged_reason -log_view -no_such_option";
    let outcome = scratch.mpirun(2, &format!("solve two-scri.toml --grid 64x56 -o out.h5 -- {options}")).ok();
    for words in ["type: gcr", "Linear fd_ solve converged", "Event Stage", "geometry", "MatMult"] {
        assert!(outcome.out.contains(words), "{words}");
    }
    assert!(outcome.log.contains("did not use the option -no_such_option"));
    assert_within(scratch.reference_errors("two-scri"), 1e-13, 1e-10);
    // JSON stays alone on standard output.
    let noisy = format!("two-scri.toml -- -pc_type {} -ksp_monitor -log_view -version", amg());
    assert_eq!(scratch.solve(2, &noisy)["converged"], true);
    scratch.mpirun(2, "solve two-scri.toml -- -fd_pc_type nonsense").fails(2, &["PETSc", "nonsense"]);
}

#[test]
fn the_summary_counts_messages_and_times_phases() {
    let scratch = Scratch::new();
    assert_eq!(scratch.solve(1, "two-scri.toml")["communication"]["messages"], 0);
    let summary = scratch.solve(2, "two-scri.toml");
    // Each product transposes one field out and two back, half of each, and runs one cycle.
    let (products, sent) = (number(&summary["operator_applications"]), &summary["communication"]);
    assert!(number(&sent["bytes"]) > products * 1.5 * 8.0 * 32.0 * 33.0);
    assert!((4.0 * products..150.0 * products).contains(&number(&sent["messages"])), "{sent}");
    for phase in ["checks", "geometry", "solve", "fields", "constraints", "output"] {
        assert!((0.0..number(&summary["seconds"]["total"])).contains(&number(&summary["seconds"][phase])));
    }
    assert_eq!(scratch.dataset("out.h5", "history/operator_applications").iter().sum::<f64>(), products);
}
