//! A narrow wave in a wide ball gets its points where it is.

use crate::adm::violation;
use crate::harness::{Scratch, distance, number, project_file};
use crate::sphere::{Point, assert_near, ball, norm, on_spheres, resolve};

/// Flat spacetime, with h = θ²δ and θ = 1 + exp(−(100r)²)/2.
const BUMP: &str =
    "[define]\nsquare = '(1 + exp(-1e4*r^2)/2)^2'\n[data]\nh_xx = 'square'\nh_yy = 'square'\nh_zz = 'square'";

fn patches(scratch: &Scratch) -> usize {
    scratch.patches().as_array().unwrap().len()
}

/// Ω = θ (1 − r²)/2, and its slope along x.
#[track_caller]
fn assert_bump(scratch: &Scratch, allowed: f64) {
    let points = on_spheres(&[0.0, 0.004, 0.013, 0.2, 1.0, 1.0001]);
    let exact = |x: Point| {
        let (bump, omega) = ((-1e4 * norm(x).powi(2)).exp() / 2.0, (1.0 - norm(x).powi(2)) / 2.0);
        ((1.0 + bump) * omega, -x[0] * (1.0 + bump + 2e4 * bump * omega))
    };
    let (values, slopes): (Vec<f64>, Vec<f64>) = points.iter().map(|&point| exact(point)).unzip();
    let found = scratch.eval(&points, "--fields Omega,dx_Omega --beyond-scri");
    assert!(distance(&found["Omega"], &values) < allowed, "{found:?}");
    assert!(distance(&found["dx_Omega"], &slopes) < 1e4 * allowed, "{found:?}");
}

#[test]
fn a_bump_at_the_centre_meets_its_closed_form_and_resumes() {
    let scratch = ball(BUMP);
    let summary = resolve(&scratch, 3, "--tolerance 1e-6");
    assert!(number(&summary["grid"]["nv"]) < 400.0 && patches(&scratch) > 1, "{summary}");
    assert_bump(&scratch, 1e-13);
    let again = resolve(&scratch, 1, "--tolerance 1e-6 --start out.h5");
    assert!(number(&again["steps_in_all"]) < number(&summary["steps_in_all"]), "{again}");
    assert_bump(&scratch, 1e-13);

    scratch.solve(1, "ball.toml --grid 4x40");
    assert_eq!(patches(&scratch), 1, "a grid of the user's keeps the plain core");
}

#[test]
fn a_stored_core_with_a_focus_opens_and_is_a_start() {
    let scratch = Scratch::new();
    std::fs::copy(project_file("tests/data/format-3-core.h5"), scratch.path("out.h5")).unwrap();
    assert_bump(&scratch, 1e-11);
    scratch.write("ball.toml", format!("[domain]\nshape = 'ball'\n{BUMP}"));
    resolve(&scratch, 2, "--tolerance 1e-6 --start out.h5");
    assert_bump(&scratch, 1e-13);
}

#[test]
fn a_brill_wave_far_from_scri() {
    let scratch = ball(
        "radius = 'scri'\n[define]\nscri = 20\nrho2 = 'x^2 + y^2'\ng = 'exp(16*rho2*exp(-r^2)) - 1'\n[data]\n\
         mean_curvature = 0.03\nh_xx = '1 + g*x^2/rho2'\nh_xy = 'g*x*y/rho2'\nh_yy = '1 + g*y^2/rho2'\nh_zz = '1 + g'",
    );
    assert_near(&resolve(&scratch, 1, "--tolerance 1e-5")["bondi"]["mass"], 13.079822, 1e-6);
    let summary = resolve(&scratch, 2, "--tolerance 1e-5 --set scri=100");
    assert!(number(&summary["grid"]["nv"]) < 400.0, "{summary}");
    assert!(violation(&scratch, [0.5, 0.4, 0.6], 0.01) < 1e-6);
}

#[test]
fn a_flat_shell_gets_a_piece_of_its_own() {
    let scratch = ball(
        "[data]\nh_xx = 's'\nh_yy = 's'\nh_zz = 's'\n[define]\ns = '1 + 0.1*exp(-((r^2 - 0.25)/0.012)^2)'",
    );
    let summary = resolve(&scratch, 1, "--tolerance 1e-5");
    assert!(number(&summary["grid"]["nv"]) < 300.0 && patches(&scratch) == 3, "{summary}");
    let points = on_spheres(&[0.0, 0.3, 0.41, 0.43, 0.49, 0.5, 0.56, 0.58, 0.9]);
    let theta = |r: f64| (1.0 + 0.1 * (-((r * r - 0.25) / 0.012).powi(2)).exp()).sqrt();
    let exact: Vec<f64> = points.iter().map(|&x| theta(norm(x)) * (1.0 - norm(x).powi(2)) / 2.0).collect();
    assert!(distance(&scratch.eval(&points, "--fields Omega")["Omega"], &exact) < 1e-12);
}
