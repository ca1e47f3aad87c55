//! What a filled hole holds.

use crate::evolution::{assert_evolvable, tensors, trace};
use crate::harness::{Scratch, distance};
use crate::slopes::{column, differences, largest, solved};
use crate::sphere::{Point, norm, on_spheres};
use hyperboloid::ResultFile;

/// h is flat near the hole, but a narrow pulse farther out calls for many radial points. With a C, the
/// same takes a solve for W as well, and is among the slow tests.
const NOISY: &str = "[data]\nh_zz = '1 + 0.1*exp(-((r - 0.5)/0.04)^2)'\n[[hole]]\nradius = 0.04";

/// Kerr's metric of mass 1 and spin 0.99, faded out towards scri, with Bowen and York's curvature.
const KERR_LIKE: &str = "radius = 20\n[define]\na = 0.99\nb = 'r + 1 + (1 - a^2)/(4*r)'\n\
    Sigma = 'b^2 + (a*z/r)^2'\nf = '(1 - r^2/400)^2*a^2*(1 + 2*b/Sigma)/(Sigma*r^2)'\n\
    [data]\nmean_curvature = 0.3\nh_xx = '1 + f*y^2'\nh_xy = '-f*x*y'\nh_yy = '1 + f*x^2'\n\
    [[hole]]\nradius = 'sqrt(1 - a^2)/2'\nspin = [0, 0, 'a']\nboundary = 'horizon'";

/// Rays from the centre of the first hole, at these multiples of its radius.
fn in_hole(result: &ResultFile, reaches: &[f64]) -> Vec<Point> {
    let hole = &result.summary().holes[0];
    let ray =
        |n: Point| reaches.iter().map(move |s| [0, 1, 2].map(|a| hole.center[a] + s * hole.radius * n[a]));
    on_spheres(&[1.0]).into_iter().step_by(3).flat_map(ray).collect()
}

#[track_caller]
fn assert_sound_filling(result: &ResultFile) {
    let reaches: Vec<f64> = (0..=25).map(|n| f64::from(n) / 25.0).collect();
    let (points, summary) = (in_hole(result, &reaches), result.summary());
    assert_evolvable(result, &points);
    for ray in column(result, &points, "z4c_chi").chunks(reaches.len()) {
        assert!(ray.is_sorted(), "χ dips: {ray:?}");
    }
    let points = in_hole(result, &[0.0, 0.1, 0.5, 0.8, 0.97]);
    let [h, a, gamma, k] = ["h", "A", "gamma", "K"].map(|stem| tensors(result, &points, stem));
    for n in 0..points.len() {
        assert!(trace(a[n], h[n]).abs() <= 1e-13 * largest(a[n].as_flattened()));
        assert!((trace(k[n], gamma[n]) + summary.mean_curvature).abs() < 1e-12);
    }
    let slope =
        differences(&points, 0, 1e-4 * summary.holes[0].radius, |moved| column(result, moved, "Omega"));
    let error = distance(&column(result, &points[..], "Omega_x"), &slope) / largest(&slope);
    assert!(error < 1e-4, "Omega_x is off by {error:e}");
}

#[test]
fn a_filling_does_not_depend_on_the_grid() {
    let [first, second] =
        ["20x400x6", "24x360x6"].map(|grid| solved(NOISY, &format!("--grid {grid} --tolerance 1e-4")));
    assert!(first.summary().resolved && second.summary().resolved);
    for reach in [0.0, 0.25, 0.5, 0.75, 0.9] {
        let points = in_hole(&first, &[reach]);
        assert!(distance(&column(&first, &points, "h_zz"), &vec![1.0; points.len()]) < 1e-8);
        for name in ["Omega", "K_zz", "z4c_lapse", "s", "E_zz", "Phi_zz"] {
            let size = largest(&column(&first, &in_hole(&first, &[reach, 1.0]), name));
            let error = distance(&column(&first, &points, name), &column(&second, &points, name)) / size;
            assert!(error < 1e-6, "{name} differs by {error:e} at {reach} radii");
        }
    }
}

#[test]
fn fillings_are_sound_for_any_boundary_and_in_a_curved_h() {
    for (problem, grid) in [
        (KERR_LIKE, "24x48x6"),
        ("[[hole]]\nradius = 0.1\nboundary = 'horizon'", "4x32x6"),
        ("[[hole]]\ncenter = [0.1, 0, 0]\nradius = 0.8", "16x16x4"),
        ("[[hole]]\ncenter = [0, 0, 0.5]\nradius = 0.02\nC = 0.02\nmomentum = [0, 0, 0.3]", "20x32x6"),
    ] {
        assert_sound_filling(&solved(problem, &format!("--grid {grid} --precision double")));
    }
}

#[test]
fn in_a_trumpet_chi_and_the_lapse_go_on_as_powers_of_r() {
    let result = solved("[data]\nmean_curvature = 1\n[[hole]]\nradius = 1e-4\nC = 3.1148", "--grid 4x96x6");
    assert_sound_filling(&result);
    let reaches = [1.0, 0.5, 0.1, 1e-2, 1e-3];
    let points = in_hole(&result, &reaches);
    for (name, power) in [("z4c_chi", 2), ("z4c_lapse", 1), ("z4c_A_zz", 0)] {
        for ray in column(&result, &points, name).chunks(reaches.len()) {
            let ratios: Vec<f64> =
                ray.iter().zip(reaches).map(|(value, s)| value / ray[0] / s.powi(power)).collect();
            assert!(distance(&ratios, &[1.0; 5]) < 1e-3, "{name}: {ratios:?}");
        }
    }
}

#[test]
fn a_stored_gauge_goes_on_smoothly_into_the_hole() {
    // Schwarzschild of mass 1, whose Killing vector has N² = 1 − 2/a + (a/3 − 3/a²)² at the areal radius a.
    let hole = "[[hole]]\nradius = '0.096099223328015816766498911905215'\nC = 3";
    let result =
        solved(&format!("[data]\nmean_curvature = 1\n[gauge]\nkind = 'stationary'\n{hole}"), "--grid 4x48x6");
    for (reach, allowed) in [(5.0, 1e-8), (1.1, 1e-8), (0.98, 1e-5)] {
        let points = in_hole(&result, &[reach]);
        let [omega, lapse] = ["Omega", "lapse"].map(|name| column(&result, &points, name));
        let a = norm(points[0]) / omega[0];
        let exact = (1.0 - 2.0 / a + (a / 3.0 - 3.0 / (a * a)).powi(2)).sqrt();
        assert!(distance(&lapse, &vec![exact; points.len()]) < allowed, "{lapse:?} is not {exact}");
        // The first ray runs along z.
        let shift = column(&result, &points[..1], "shift_z")[0] / omega[0];
        assert!((shift - (3.0 / (a * a) - a / 3.0)).abs() < allowed, "{shift} at {reach} radii");
    }
}

#[test]
fn a_filled_lapse_is_not_negative_unless_it_is_on_the_sphere() {
    let reaches: Vec<f64> = (0..100).map(|n| f64::from(n) / 100.0).collect();
    for hole in
        ["mass = 0.05", "mass = 0.05\nboundary = 'horizon'\nC = 0.0012", "mass = 0.05\nspin = [0, 0, 1e-3]"]
    {
        let result = solved(&format!("[gauge]\nkind = 'stationary'\n[[hole]]\n{hole}"), "--tolerance 1e-6");
        for name in ["lapse", "alpha", "z4c_lapse"] {
            let least = column(&result, &in_hole(&result, &reaches), name).into_iter().fold(1.0, f64::min);
            assert!(least > 0.0, "{name} is {least} with {hole}");
        }
    }
}

#[test]
fn a_filling_that_no_horizon_hides_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("points.csv", "0,0,0");
    for (hole, count) in [("radius = 0.1\nC = -0.05", 1), ("radius = 0.1\nboundary = 'horizon'", 0)] {
        scratch.write("hole.toml", format!("[domain]\nshape = 'ball'\n[[hole]]\n{hole}"));
        let summary = scratch.solve(1, "hole.toml --grid 4x32x4");
        assert_eq!(summary["holes"][0]["irreducible_mass"].is_null(), count == 1);
        for command in ["eval out.h5 --points points.csv", "export out.h5 --grid 4x4x4 -o u.h5 --force"] {
            let log = scratch.run(&format!("{command} --fill-holes")).ok().log;
            assert_eq!(log.matches("hole 1 has no horizon").count(), count, "{log}");
        }
    }
}
