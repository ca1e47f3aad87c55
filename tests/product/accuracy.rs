//! The Weyl tensor at any resolution, the constraints, and the honesty of the error estimate.

use crate::exact::*;
use crate::harness::*;
use ndarray::Array2;
use std::f64::consts::PI;

pub fn assert_constraints(summary: &serde_json::Value, limit: f64) {
    for name in ["hamiltonian", "hessian", "scalar", "gauss", "codazzi", "divergence"] {
        assert!(
            (f64::MIN_POSITIVE..limit).contains(&number(&summary["constraints"][name])),
            "{name}: {summary}"
        );
    }
}

#[test]
fn extended_precision_keeps_every_digit_on_fine_grids() {
    let scratch = Scratch::new();
    for (ranks, grid) in [(1, "96x80"), (3, "96x80"), (2, "512x512"), (3, "512x512"), (2, "96x2048")] {
        let summary = scratch.solve(ranks, &format!("two-scri.toml --grid {grid}"));
        assert_eq!(summary["resolved"], true);
        assert_within(scratch.reference_errors("two-scri"), 1e-14, 1e-11);
        assert!(grid == "96x80" || number(&summary["constraints"]["divergence"]) < 1e-14, "{summary}");
    }
    scratch.solve(2, "exact-2d.toml --grid 32x576 --set a=0.002 --set ku=0 --set kv=40");
    assert_within(errors_in_file(&scratch, "out.h5", a3(0.002, [0.0, 40.0, 0.0])), 1e-14, 1e-10);
}

#[test]
fn double_precision_holds_five_digits_and_admits_the_rest() {
    let scratch = Scratch::new();
    for grid in ["48x48", "127x131", "256x256", "400x300", "512x512"] {
        let summary = scratch.solve(2, &format!("two-scri.toml --precision double --grid {grid}"));
        let errors = scratch.reference_errors("two-scri");
        assert_within(errors, 1e-13, 1e-5);
        assert!(summary["resolved"] == false && errors.1 < number(&summary["error_estimate"]));
        assert!(summary["warnings"].to_string().contains("--precision extended"));
    }
}

/// ∇ᵃE_ab of a 2D result by differentiation matrices, which share nothing with the program:
/// √h ∇_a Eᵃ_b = ∂_a(√h Eᵃ_b) − ½ √h Eᶜᵈ ∂_b h_cd.
fn divergence_from_file(scratch: &Scratch) -> f64 {
    let (nu, len) = (scratch.field("u").len(), scratch.field("v").len());
    let sign = |i: usize, j: usize| if (i + j).is_multiple_of(2) { 1.0 } else { -1.0 };
    let angle = |k: f64| PI * k / (2 * (len - 1)) as f64;
    let weight = |k: usize| if k == 0 || k == len - 1 { 2.0 } else { 1.0 };
    let entry = |axis: usize, i: usize, j: usize| match (axis, i as f64, j as f64) {
        (0, x, y) => sign(i, j) / 2.0 / (PI * (x - y) / nu as f64).tan(),
        (_, x, y) => sign(i, j) * weight(i) / weight(j) / (2.0 * angle(x + y).sin() * angle(y - x).sin()),
    };
    let derivative = |f: &Array2<f64>, axis: usize| {
        Array2::from_shape_fn((nu, len), |(i, k)| match axis {
            0 => (0..nu).filter(|&j| j != i).map(|j| entry(0, i, j) * (f[(j, k)] - f[(i, k)])).sum::<f64>(),
            _ => (0..len).filter(|&j| j != k).map(|j| entry(1, k, j) * (f[(i, j)] - f[(i, k)])).sum(),
        })
    };
    let tensor = |stem: &str| {
        ["uu", "uv", "vv", "ww"]
            .map(|ab| Array2::from_shape_vec((nu, len), scratch.field(&format!("{stem}_{ab}"))).unwrap())
    };
    let (h, e) = (tensor("h"), tensor("E"));
    let area = &h[0] * &h[2] - &h[1] * &h[1];
    let (volume, inverse) = ((&area * &h[3]).sqrt(), [&h[2] / &area, -&h[1] / &area, &h[0] / &area]);
    let mixed = |a: usize, b: usize| &inverse[a] * &e[b] + &inverse[a + 1] * &e[b + 1];
    let raised = |a: usize, b: usize| mixed(a, 0) * &inverse[b] + mixed(a, 1) * &inverse[b + 1];
    let component = |b: usize| {
        let flux = derivative(&(&volume * mixed(0, b)), 0) + derivative(&(&volume * mixed(1, b)), 1);
        let dh = h.each_ref().map(|h| derivative(h, b));
        let source = raised(0, 0) * &dh[0]
            + 2.0 * raised(0, 1) * &dh[1]
            + raised(1, 1) * &dh[2]
            + &e[3] / &h[3] / &h[3] * &dh[3];
        distance((flux / &volume).as_slice().unwrap(), (source / 2.0).as_slice().unwrap())
    };
    component(0).max(component(1))
}

#[test]
fn the_constraints_hold_in_the_summary_and_in_the_file() {
    let scratch = Scratch::new();
    assert_constraints(&scratch.solve(2, "two-scri.toml --grid 128x112"), 1e-12);
    assert!(divergence_from_file(&scratch) < 1e-8);
    // On a coarse grid the two agree that it is large.
    let reported = number(&scratch.solve(1, "two-scri.toml --grid 32x20")["constraints"]["divergence"]);
    assert!(reported > 1e-3 && (0.3..3.0).contains(&(divergence_from_file(&scratch) / reported)));
}

#[test]
fn the_scalar_the_gradient_and_the_schouten_tensor_have_their_closed_forms() {
    let scratch = Scratch::new();
    scratch.solve(1, "exact-2d.toml");
    let points = scattered(5, 0.9);
    let values = scratch.eval(&points, "");
    for (n, &point) in points.iter().enumerate() {
        let omega = |a: usize, step: f64| {
            exact_2d()(std::array::from_fn(|b| point[b] + if a == b { step } else { 0.0 }))[0]
        };
        for (a, name) in ["Omega_u", "Omega_v", "Omega_w"].into_iter().enumerate() {
            assert!((values[name][n] - (omega(a, 1e-5) - omega(a, -1e-5)) / 2e-5).abs() < 1e-9, "{name}");
        }
    }
    // On the flat slab Ω″ = −3mΩ², so s = −mΩ² and L_vv = Φ_vv = 2mΩ.
    scratch.solve(1, "flat.toml --grid 4x48");
    let (values, m) = (scratch.eval(&points, ""), B.powi(3) / 2.0);
    let of_omega = |f: &dyn Fn(f64) -> f64| points.iter().map(|&point| f(flat(point)[0])).collect::<Vec<_>>();
    assert!(distance(&values["s"], &of_omega(&|omega| -m * omega * omega)) < 1e-14);
    assert!(distance(&values["L_vv"], &of_omega(&|omega| 2.0 * m * omega)) < 1e-14);
    // With h = dv² + du² + f²dw², R = −2f″/f, and the trace of L is R/4.
    scratch.solve(1, "flat.toml --grid 64x48 --set h_ww=(2+cos(u))^2");
    let values = scratch.eval(&points, "");
    for (n, [u, ..]) in points.into_iter().enumerate() {
        let trace = values["L_uu"][n] + values["L_vv"][n] + values["L_ww"][n] / values["h_ww"][n];
        assert!((trace - u.cos() / (2.0 + u.cos()) / 2.0).abs() < 1e-12);
    }
}

#[test]
fn the_estimate_brackets_the_true_error() {
    let scratch = Scratch::new();
    let check = |arguments: String, exact: &dyn Fn([f64; 3]) -> Values| {
        let summary =
            scratch.run(&format!("solve -o out.h5 --force --json --allow-unresolved {arguments}")).json();
        let (error, estimate) =
            (errors_in_file(&scratch, "out.h5", exact).1, number(&summary["error_estimate"]));
        assert!(
            error <= 10.0 * estimate && estimate <= 1000.0 * error,
            "{arguments}: {error:e} estimated as {estimate:e}"
        );
    };
    for precision in ["--precision extended", "--precision double"] {
        for nv in [6, 11, 16, 24, 32] {
            check(format!("flat.toml --grid 4x{nv} {precision}"), &flat);
        }
        for grid in [
            "8x8", "16x16", "24x24", "33x31", "48x48", "64x56", "96x12", "96x41", "4x80", "13x80", "40x80",
            "16x256",
        ] {
            check(format!("exact-2d.toml --grid {grid} {precision}"), &exact_2d());
        }
        for nv in [64, 192, 320, 448, 576] {
            check(
                format!("exact-2d.toml --grid 32x{nv} --set a=0.002 --set ku=0 --set kv=40 {precision}"),
                &a3(0.002, [0.0, 40.0, 0.0]),
            );
        }
        for grid in ["8x12x8", "16x24x16", "32x16x32", "8x48x32", "32x48x9"] {
            check(format!("exact-3d.toml --grid {grid} {precision}"), &exact_3d());
        }
    }
}

#[test]
fn an_unresolved_run_warns_and_names_the_direction() {
    let scratch = Scratch::new();
    for (problem, axis) in [
        ("exact-2d.toml --grid 24x80", "u"),
        ("exact-2d.toml --grid 96x24", "v"),
        ("exact-3d.toml --grid 32x64x15", "w"),
    ] {
        let outcome = scratch.run(&format!("solve {problem} --force --json --allow-unresolved"));
        assert!(
            outcome.log.contains("warning: not resolved")
                && outcome.log.contains(&format!("(raise n{axis})")),
            "{}",
            outcome.log
        );
        let summary = outcome.json();
        assert_eq!((&summary["resolved"], &summary["refine"]), (&false.into(), &serde_json::json!([axis])));
    }
    assert_eq!(scratch.solve(1, "exact-2d.toml --grid 96x24 --tolerance 0.1")["resolved"], true);
}

#[test]
fn auto_grows_each_direction_as_far_as_it_needs() {
    let scratch = Scratch::new();
    let summary = scratch.solve(3, "exact-2d.toml --grid auto --set a=0.002 --set ku=0 --set kv=40");
    assert!(
        summary["resolved"] == true
            && number(&summary["grid"]["nu"]) <= 48.0
            && number(&summary["grid"]["nv"]) > 400.0,
        "{summary}"
    );
    assert_within(
        errors_in_file(&scratch, "out.h5", a3(0.002, [0.0, 40.0, 0.0])),
        1e-14,
        1e-10 * number(&summary["max_abs"]),
    );
    assert!(number(&scratch.solve(1, "exact-2d.toml --grid auto --tolerance 1e-3")["grid"]["nv"]) < 48.0);
    // Rounding is not cured by more points.
    let summary = scratch.solve(1, "exact-2d.toml --grid auto --precision double");
    assert!(summary["resolved"] == false && number(&summary["grid"]["nv"]) < 200.0, "{summary}");
    // A wave that vanishes at every node of the first grid is still found.
    let summary =
        scratch.solve(1, "flat.toml --grid auto --tolerance 1e-6 --set h_ww=1+0.01*omega^2*sin(18*u)");
    assert!(summary["resolved"] == true && number(&summary["grid"]["nu"]) > 72.0, "{summary}");
    let summary = scratch.solve(1, "flat.toml --grid auto --set h_ww=1+omega^2*abs(v-0.1)^5");
    assert!(
        summary["grid"]["nv"] == 2048 && summary["warnings"].to_string().contains("cap is 2048"),
        "{summary}"
    );
}

#[test]
fn data_that_hide_between_the_nodes_are_not_called_resolved() {
    let scratch = Scratch::new();
    let table = [
        ("16x64", "h_uu=1+0.1*omega^2*cos(16*u)", "u"),
        ("18x48", "h_uu=1+0.1*omega^2*sin(9*u)^2", "u"),
        ("18x48", "h_uu=exp(v/2)*(1+0.1*cos(18*u)*v)", "u"),
        ("18x48", "omega=(1-v^2)*(v-0.02*cos(18*u))", "u"),
        ("4x48x4", "h_ww=1+0.1*omega^2*cos(4*w)", "w"),
        ("1x32", "h_vv=1+0.5*exp(-((v-0.05)/0.008)^2)", "v"),
        ("18x32", "omega=(1-v^2)*(1-2*exp(-2000*((v-0.05)^2+2-2*cos(u-0.17)))) --single-grid", "v"),
    ];
    for (grid, data, axis) in table {
        let summary = scratch.solve(2, &format!("flat.toml --grid {grid} --set {data}"));
        assert!(
            summary["resolved"] == false && number(&summary["error_estimate"]) > 1e-3,
            "{data}: {summary}"
        );
        assert!(summary["refine"].as_array().unwrap().contains(&axis.into()), "{data}: {summary}");
    }
}

#[test]
fn shear_is_reported_and_the_singular_fields_are_left_out() {
    let scratch = Scratch::new();
    let summary = scratch.solve(2, "sheared-scri.toml");
    assert!((scratch.eval(&[[0.0; 3]], "")["Omega"][0] - 0.707179644237783).abs() < 1e-12);
    // K has the eigenvalues ∂_v log √h_uu, at most 3/8, and 0.
    for report in [summary.clone(), scratch.run("check sheared-scri.toml --json").json()] {
        let pieces = report["scri"].as_array().unwrap();
        assert_eq!(pieces.len(), 2);
        assert!(pieces.iter().all(|scri| scri["umbilic"] == false
            && (number(&scri["shear"]) - 0.375 / 2.0_f64.sqrt()).abs() < 1e-12));
        assert!(report["left_out"].as_str().unwrap().contains("To mend the metric"));
    }
    assert!(summary["constraints"]["divergence"].is_null());
    scratch.run("eval out.h5 --points points.csv --fields E_uu").fails(2, &["E_uu", "shear"]);
    // Faint shear still makes E singular; a bent but umbilic scri does not.
    let umbilic = |sets: &str| {
        scratch.run(&format!("check flat.toml --json {sets}")).json()["scri"][0]["umbilic"] == true
    };
    assert!(!umbilic("--set h_uu=1+1e-9*v") && umbilic("--set h_uu=exp(v) --set h_ww=exp(v)*(2+sin(u))"));
}
