//! A varying K, a cosmological constant and a scalar field.

mod input;
mod radial;

use crate::adm::violation_with_sources;
use crate::harness::{Scratch, distance, number};
use crate::sphere::{
    Point, assert_near, ball, components, from_example, norm, on_spheres, resolve, schwarzschild, weyl_error,
};
use radial::{Kottler, Pulse, radius};
use serde_json::Value;

/// All nine are there, and small.
#[track_caller]
fn assert_constraints(norms: &Value, allowed: f64) {
    assert_eq!(
        norms.as_object().unwrap().values().filter(|norm| number(norm) < allowed).count(),
        9,
        "{norms}"
    );
}

/// Ω is `exact` within `allowed[0]`, and E and B vanish within `allowed[1]`.
#[track_caller]
fn assert_conformally_flat(scratch: &Scratch, exact: impl Fn(Point) -> f64, allowed: [f64; 2]) {
    let points = on_spheres(&[0.0, 0.3, 0.6, 0.9, 1.0]);
    let mut values =
        scratch.eval(&points, &format!("--fields Omega,{},{}", components("E"), components("B")));
    let expected: Vec<f64> = points.iter().map(|&x| exact(x)).collect();
    let error = distance(&values.remove("Omega").unwrap(), &expected);
    assert!(error < allowed[0], "Omega is off by {error:e}");
    let weyl = values.iter().filter(|(name, _)| name.contains('_'));
    let weyl = weyl.map(|(_, column)| distance(column, &vec![0.0; points.len()])).fold(0.0, f64::max);
    assert!(weyl < allowed[1], "E or B reaches {weyl:e}");
}

#[test]
fn flat_spacetime_on_a_slice_whose_mean_curvature_varies() {
    let scratch = from_example("wobbly");
    let summary = resolve(&scratch, 1, "");
    let exact = |[x, y, z]: Point| {
        let (q, g) = (1.0 - x * x - y * y - z * z, 0.08 * (1.0 + x * y - z / 2.0));
        q * (0.5 - q.powi(3) * g + q.powi(7) * g * g / 2.0)
    };
    assert_conformally_flat(&scratch, exact, [1e-13, 1e-9]);
    assert_constraints(&summary["constraints"], 1e-8);
    assert_near(&summary["mean_curvature"], 3.0, 0.0);
    assert_near(&summary["bondi"]["mass"], 0.0, 1e-9);
    assert!(violation_with_sources(&scratch, [0.2, -0.3, 0.1], 0.01, 0.0) < 1e-6);
}

#[test]
fn anti_de_sitter_and_de_sitter_space() {
    for (curvature, lambda) in [(0.0, -12.0), (3.0, -1.0), (3.0, 2.0)] {
        let scratch = ball(&format!(
            "[define]\ntheta = 'exp(z/4)'\n[data]\nh_xx = 'theta^2'\nh_yy = 'theta^2'\nh_zz = 'theta^2'\n\
             mean_curvature = {curvature}\ncosmological_constant = {lambda}"
        ));
        let (summary, slope) =
            (resolve(&scratch, 1, ""), f64::sqrt(curvature * curvature / 9.0 - lambda / 3.0));
        let exact = |x: Point| slope * (x[2] / 4.0).exp() * (1.0 - norm(x).powi(2)) / 2.0;
        assert_conformally_flat(&scratch, exact, [1e-12, 1e-10]);
        assert_constraints(&summary["constraints"], 1e-8);
        assert!(summary["bondi"].is_null() && summary["cosmological_constant"] == lambda, "{summary}");
        assert!(violation_with_sources(&scratch, [0.2, -0.3, 0.1], 0.01, lambda) < 1e-8);
    }
}

#[test]
fn schwarzschild_with_a_cosmological_constant() {
    for (mass, c, k, lambda) in [(0.5, 0.1, 0.0, -3.0), (0.3, 0.12, 0.5, -1.0), (0.3, 0.15, 0.5, 0.3)] {
        let exact = Kottler::new(mass, c, k, lambda);
        let scratch = ball(&format!(
            "[data]\nmean_curvature = {}\ncosmological_constant = {lambda}\n[[hole]]\nradius = {:?}\nC = {c}",
            3.0 * k,
            exact.at(0.0).0
        ));
        let summary = resolve(&scratch, 1, "--tolerance 1e-11");
        let (radii, omega): (Vec<f64>, Vec<f64>) =
            [0.01, 0.2, 0.5, 0.8, 1.0].map(|t| exact.at(t)).into_iter().unzip();
        let on_ray: Vec<Point> = radii.iter().map(|r| [0.6 * r, 0.0, -0.8 * r]).collect();
        let error = distance(&scratch.eval(&on_ray, "--fields Omega")["Omega"], &omega);
        assert!(error < 1e-12, "Omega is off by {error:e}");
        let error = weyl_error(&scratch, &on_spheres(&radii), |x, a, b| mass * schwarzschild(x, a, b));
        assert!(error < 1e-10, "E is off by {error:e}");
        assert_constraints(&summary["relative_constraints"], 1e-8);
        // On the horizon 1 − 2M/a − Λa²/3 vanishes.
        let areal = 2.0 * number(&summary["holes"][0]["irreducible_mass"]);
        assert!((areal * (1.0 - lambda * areal * areal / 3.0) / 2.0 - mass).abs() < 1e-9, "{summary}");
    }
}

#[test]
fn a_spherical_pulse_agrees_with_the_radial_equation() {
    // The weak one reaches scri, where it vanishes no faster than it must.
    for (amplitude, rate, width, has_horizon) in [(0.05, -3.0, 0.5, false), (0.5, -2500.0, 0.125, true)] {
        let grid = if has_horizon { "--grid 3x420x6 --tolerance 1e-8" } else { "" };
        let (scratch, exact) = (from_example("scalar-pulse"), Pulse { amplitude, rate, width }.solve());
        let summary = resolve(
            &scratch,
            1,
            &format!("--set amplitude={amplitude} --set rate={rate} --set width={width} {grid}"),
        );
        let steps = [0, 2000, 5000, 10_000, 20_000, 39_000];
        let found =
            scratch.eval(&steps.map(|step| [0.0, 0.6 * radius(step), 0.8 * radius(step)]), "--fields Omega");
        let error = distance(&found["Omega"], &steps.map(|step| exact.omega(step)));
        assert!(error < 1e-9, "Omega is off by {error:e}");
        assert_near(&summary["bondi"]["mass"], exact.bondi_mass(), 1e-9);
        assert_constraints(&summary["relative_constraints"], 1e-8);
        assert_eq!(
            [exact.irreducible_mass().is_some(), summary["common_horizon"].is_object()],
            [has_horizon; 2]
        );
        if let Some(mass) = exact.irreducible_mass() {
            assert_near(&summary["common_horizon"]["irreducible_mass"], mass, 1e-7);
        }
    }
}

#[test]
fn a_lopsided_pulse_beside_a_spinning_hole_with_a_varying_mean_curvature() {
    let scratch = ball(
        "[define]\nq = '1 - x^2 - y^2 - z^2'\nbump = 'exp(-(x - 0.5)^2 - (y - 0.2)^2 - z^2)'\n\
         [data]\nmean_curvature = '3 + 0.3*q^4*(1 + y - x*z)'\nscalar = '0.1*q^2*bump'\nscalar_momentum = '(1 + z)*bump'\n\
         [[hole]]\nradius = 0.2\nC = 0.2\nspin = [0.02, 0, 0.04]\nboundary = 'horizon'",
    );
    let summary = resolve(&scratch, 2, "");
    assert_constraints(&summary["constraints"], 1e-7);
    // The search for horizons must take the k of each point to find the sphere again.
    (0..2).for_each(|end| assert_near(&summary["holes"][0]["horizon_radius"][end], 0.2, 1e-9));
    for point in [[0.4, 0.2, -0.1], [-0.3, 0.1, 0.6]] {
        assert!(violation_with_sources(&scratch, point, 0.005, 0.0) < 1e-6);
        assert!(violation_with_sources(&scratch, point, 0.005, 0.1) > 1e-4);
    }
}

#[test]
fn slabs_take_all_sources() {
    // With K = 0 and Λ = −3, Ω is that of K = 3 and Λ = 0.
    let scratch = Scratch::new();
    scratch.solve(1, "flat.toml --set mean_curvature=0 --set cosmological_constant=-3");
    let values = scratch.eval(&[[1.0, 0.0, 0.0]], "--fields Omega,E_vv");
    let b: f64 = 1.402182105325454;
    assert!(distance(&[values["Omega"][0], values["E_vv"][0]], &[1.0 / b, -b.powi(3)]) < 1e-13);

    // K differs between the two ends; and an inner scri parts two regions, with Ω < 0 in one.
    for (omega, step) in [("(1 - v^2)/2", "(35*v - 35*v^3 + 21*v^5 - 5*v^7)/160"), ("v*(1 - v^2)", "0.1")] {
        let keys = format!("omega = '{omega}'\nmean_curvature = '2.9 + {step} + omega^4*cos(u)'");
        let others =
            "cosmological_constant = 0.5\nscalar = '0.2*omega^2*sin(u + v)'\nscalar_momentum = '0.1*cos(u)'";
        scratch.write("slab.toml", format!("[data]\n{keys}\n{others}\nh_uw = '0.1*omega^2'\n"));
        let summary = scratch.solve(2, "slab.toml");
        assert_eq!(summary["resolved"], true, "{summary}");
        assert_constraints(&summary["relative_constraints"], 1e-8);
        assert_near(&summary["mean_curvature"], 3.0, 1e-15);
    }
}

#[test]
fn relative_constraints_do_not_depend_on_units_and_show_a_coarse_grid() {
    let solve = |size: f64, grid: &str| {
        let hole = format!(
            "radius = {}\nC = {}\nspin = [0, 0, {}]",
            0.125 * size,
            0.2 * size * size,
            0.05 * size * size
        );
        ball(&format!("radius = {size}\n[data]\nmean_curvature = {}\n[[hole]]\n{hole}", 3.0 / size))
            .solve(1, &format!("ball.toml --grid {grid}"))
    };
    let (large, small) = (solve(1.0, "8x16x6"), solve(1.0 / 1024.0, "8x16x6"));
    let divergence = |summary: &Value, key: &str| number(&summary[key]["divergence"]);
    assert!(divergence(&small, "constraints") > 1e8 * divergence(&large, "constraints"));
    for name in ["hessian", "scalar", "gauss", "codazzi", "divergence", "magnetic", "curvature"] {
        let expected = number(&large["relative_constraints"][name]);
        assert_near(&small["relative_constraints"][name], expected, 1e-3 * expected + 1e-12);
    }
    assert!(divergence(&large, "relative_constraints") > 1e-6);
    assert_constraints(&solve(1.0 / 1024.0, "24x48x6")["relative_constraints"], 1e-9);
}
