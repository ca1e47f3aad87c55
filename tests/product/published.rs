//! The method as published: Richardson's iteration and the QR division.

use crate::exact::{assert_within, errors_in_file, exact_2d, exact_3d};
use crate::harness::*;
use hyperboloid::{Projector, divide};
use serde_json::Value;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

fn quotient(arguments: &str) -> Value {
    Scratch::new().run(&format!("divide {arguments} --json")).json()
}

#[test]
fn every_published_figure_of_the_division_is_reproduced() {
    let wave = |degree: usize| {
        number(
            &quotient(&format!("'sin(10*x) + 2*cos(5*x) - 2' x --degree {degree} --projector orthogonal"))["residual"],
        )
    };
    assert!(
        (wave(8) - 1.64).abs() < 0.005
            && (wave(16) - 2.19e-3).abs() < 5e-6
            && (2e-14..4e-14).contains(&wave(32))
    );
    let reciprocal = quotient("1 x --degree 32 --projector orthogonal");
    assert!(
        (number(&reciprocal["residual"]) - 1.0).abs() < 1e-12
            && (number(&reciprocal["max_abs"]) - 10.52).abs() < 0.005
    );
    assert!((number(&quotient("1 1-x --degree 32 --projector orthogonal")["max_abs"]) - 374.0).abs() < 0.5);
    assert!(number(&quotient("1 x --degree 32 --projector oblique")["max_abs"]) < 1e-15);
}

#[test]
fn the_oblique_quotient_ignores_a_polynomial_below_the_number_of_zeros() {
    let series = |arguments: &str| numbers(&quotient(arguments)["coefficients"]);
    assert!(distance(&series("sin(10*x) x --degree 32"), &series("sin(10*x)+0.01 x --degree 32")) < 1e-15);
    let table = [
        ("sin(7*x)", "1e-3*(1+x-x^2+x^4)", 5),
        ("(x-0.3)^2*(1-x^2)", "x^3", 4),
        ("-x^3", "1+x^2", 3),
        ("cos(pi*x/2)", "x", 2),
        ("2+x", "0", 0),
    ];
    for (divisor, remainder, zeros) in table {
        let result = quotient(&format!("exp(x)*({divisor})+{remainder} {divisor} --degree 64"));
        assert_eq!(numbers(&result["zeros"]).len(), zeros, "{divisor}");
        let series = numbers(&result["coefficients"]);
        for x in (-20..=20).map(|k| f64::from(k) / 20.0) {
            let sum: f64 = series.iter().enumerate().map(|(k, c)| c * (k as f64 * x.acos()).cos()).sum();
            assert!((sum - x.exp()).abs() < 1e-10, "{divisor} at {x}");
        }
    }
    assert!(
        distance(
            &numbers(&quotient("1 sin(7*x) --degree 64")["zeros"]),
            &[-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| k * std::f64::consts::PI / 7.0)
        ) < 1e-14
    );
}

#[test]
fn the_library_divides_series_and_refuses_nonsense() {
    // (T_3 + 0.5)/T_1 = 4x² − 3 = 2T_2 − 1, with the remainder 0.5.
    assert!(
        distance(
            &divide(&[0.5, 0.0, 0.0, 1.0], &[0.0, 1.0], Projector::Oblique).unwrap().coefficients,
            &[-1.0, 0.0, 2.0, 0.0]
        ) < 1e-15
    );
    for divisor in [&[][..], &[0.0, 0.0], &[f64::NAN]] {
        assert_eq!(divide(&[1.0], divisor, Projector::Oblique).unwrap_err().exit_status(), 2);
    }
    let scratch = Scratch::new();
    scratch.run("divide 1/x x --degree 8").fails(2, &["not finite at x = 0"]);
    scratch.run("divide y x --degree 8").fails(2, &["unknown name `y`"]);
}

#[test]
fn richardson_with_qr_matches_the_reference() {
    let scratch = Scratch::new();
    for (ranks, precision, limit) in [(1, "extended", 1e-10), (3, "extended", 1e-10), (2, "double", 1e-5)] {
        let summary = scratch.solve(
            ranks,
            &format!("two-scri.toml --grid 96x80 --method richardson --division qr --precision {precision}"),
        );
        assert_eq!(summary["operator_applications"], 0);
        assert_within(scratch.reference_errors("two-scri"), 1e-13, limit);
    }
}

#[test]
fn the_elliptic_division_matches_the_reference_and_is_refused_on_a_ball() {
    let scratch = Scratch::new();
    for ranks in [1, 2] {
        let summary = scratch.solve(ranks, "two-scri.toml --grid 96x80 --division elliptic");
        assert_eq!(summary["division"], "elliptic");
        assert_within(scratch.reference_errors("two-scri"), 1e-13, 1e-9);
    }
    let summary = scratch.solve(2, "exact-3d.toml --grid 21x28x20 --division elliptic");
    assert!(errors_in_file(&scratch, "out.h5", exact_3d()).1 < number(&summary["error_estimate"]).min(1e-3));
    scratch.run("solve schwarzschild.toml --division elliptic").fails(2, &["is for a slab"]);
}

#[test]
fn the_elliptic_quotient_needs_simple_zeros_or_none() {
    for divisor in ["x", "1-x^2", "sin(7*x)", "exp(3*x)-2", "2+x"] {
        let result = quotient(&format!("exp(x)*({divisor}) {divisor} --degree 64 --division elliptic"));
        let series = numbers(&result["coefficients"]);
        for x in (-20..=20).map(|k| f64::from(k) / 20.0) {
            let sum: f64 = series.iter().enumerate().map(|(k, c)| c * (k as f64 * x.acos()).cos()).sum();
            assert!((sum - x.exp()).abs() < 1e-14, "{divisor} at {x}");
        }
    }
    let scratch = Scratch::new();
    scratch.run("divide x^3 x^2 --degree 8 --division elliptic").fails(2, &["multiple zero"]);
    scratch.run("divide x x --degree 8 --division elliptic --projector oblique").fails(2, &["no projector"]);
}

#[test]
fn both_methods_converge_in_a_strongly_skewed_chart() {
    let scratch = Scratch::new();
    for method in ["newton", "richardson"] {
        scratch.solve(
            2,
            &format!("exact-2d.toml --grid 48x64 --set b=2.5 --precision double --method {method}"),
        );
        assert!(errors_in_file(&scratch, "out.h5", exact_2d()).0 < 1e-12);
    }
}

#[test]
fn the_relaxation_sets_the_rate_and_a_full_step_diverges() {
    let scratch = Scratch::new();
    scratch.solve(1, "two-scri.toml --method richardson --relaxation 0.05 --precision double");
    let updates = scratch.dataset("out.h5", "history/update");
    assert!((0.94..0.98).contains(&(updates[300] / updates[200]).powf(0.01)));
    scratch
        .mpirun(2, "solve two-scri.toml --method richardson --relaxation 1")
        .fails(3, &["did not converge"]);
    assert!(!scratch.path("two-scri.h5").exists());
}
