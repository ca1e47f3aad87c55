//! The derivatives of fields, and masks in place of errors.

use crate::harness::{Scratch, distance, project_file, scattered};
use crate::sphere::{Point, ball, norm, on_spheres};
use hyperboloid::{Extension, ResultFile};

pub const EVERYWHERE: Extension = Extension { beyond_scri: true, fill_holes: true };
const AXES: [&str; 3] = ["x", "y", "z"];

/// A result that release `5a55d21` or an earlier one wrote.
pub fn sample(name: &str) -> ResultFile {
    ResultFile::open(project_file(&format!("tests/data/{name}.h5"))).unwrap()
}

pub fn solved(rest: &str, options: &str) -> ResultFile {
    let scratch = ball(rest);
    scratch.solve(2, &format!("ball.toml {options}"));
    ResultFile::open(scratch.path("out.h5")).unwrap()
}

pub fn column(result: &ResultFile, points: &[Point], name: &str) -> Vec<f64> {
    result.evaluate_extended(points, &[name], EVERYWHERE).unwrap().remove(0)
}

pub fn largest(values: &[f64]) -> f64 {
    distance(values, &vec![0.0; values.len()])
}

/// The derivative of a function of all points, by central differences of the sixth order.
pub fn differences(points: &[Point], axis: usize, step: f64, of: impl Fn(&[Point]) -> Vec<f64>) -> Vec<f64> {
    const STENCIL: [(f64, f64); 6] =
        [(-3.0, -1.0), (-2.0, 9.0), (-1.0, -45.0), (1.0, 45.0), (2.0, -9.0), (3.0, 1.0)];
    let moved = |point: &Point| {
        let point = *point;
        STENCIL.map(|(steps, _)| [0, 1, 2].map(|a| point[a] + f64::from(a == axis) * steps * step))
    };
    let values = of(&points.iter().flat_map(moved).collect::<Vec<_>>());
    let slope = |six: &[f64]| six.iter().zip(STENCIL).map(|(value, (_, weight))| value * weight).sum::<f64>();
    values.chunks(6).map(|six| slope(six) / (60.0 * step)).collect()
}

/// Against the largest of the gradient, or of the field over `length`.
#[track_caller]
fn assert_slopes(
    result: &ResultFile,
    points: &[Point],
    name: &str,
    (axes, length): ([&str; 3], f64),
    allowed: f64,
) {
    let found = axes.map(|axis| column(result, points, &format!("d{axis}_{name}"))).concat();
    let expected =
        [0, 1, 2].map(|a| differences(points, a, 1e-3 * length, |moved| column(result, moved, name)));
    let size = largest(&found).max(largest(&column(result, points, name)) / length);
    let error = distance(&found, &expected.concat());
    assert!(
        error <= allowed * size,
        "the gradient of {name} is off by {:e} near {:?}",
        error / size,
        points[0]
    );
}

#[test]
fn derivatives_are_exact_on_the_axis_at_the_centre_on_scri_and_past_it() {
    // Flat spacetime under the conformal factor θ = exp((x + yz)/8), so Ω = θ (4 − r²)/8.
    let problem = "radius = 2\n[define]\nf = 'exp((x + y*z)/4)'\n[data]\nmean_curvature = 1.5\nh_xx = 'f'\nh_yy = 'f'\nh_zz = 'f'";
    let result = solved(problem, "--grid 20x16x40");
    for (radii, allowed) in [(&[0.0, 1e-200, 1e-9, 0.7, 2.0][..], 1e-11), (&[2.04], 1e-9)] {
        let points = on_spheres(radii);
        for a in 0..3 {
            let (mut metric, mut omega) = (Vec::new(), Vec::new());
            for &[x, y, z] in &points {
                let (theta, rate) = (((x + y * z) / 8.0).exp(), [1.0, z, y][a] / 8.0);
                metric.push(2.0 * rate * theta * theta);
                omega.push(theta * (rate * (4.0 - x * x - y * y - z * z) - 2.0 * [x, y, z][a]) / 8.0);
            }
            let zero = vec![0.0; points.len()];
            for (name, exact, allowed) in [
                ("h_yy", &metric, allowed),
                ("Omega", &omega, allowed),
                ("z4c_chi", &zero, allowed),
                ("z4c_Gamma_y", &zero, allowed),
            ] {
                let error = distance(&column(&result, &points, &format!("d{}_{name}", AXES[a])), exact);
                assert!(error < allowed, "d{}_{name} is off by {error:e} at {radii:?}", AXES[a]);
            }
            // Second derivatives keep their digits only a quarter as far past scri.
            let points = on_spheres(&radii.iter().map(|radius: &f64| radius.min(2.01)).collect::<Vec<_>>());
            for b in 0..=a {
                let (mut metric, mut omega) = (Vec::new(), Vec::new());
                for &point @ [x, y, z] in &points {
                    let (theta, rate) = (((x + y * z) / 8.0).exp(), [1.0, z, y].map(|rate| rate / 8.0));
                    let (bend, gap) = (f64::from(a + b == 3) / 8.0, 4.0 - x * x - y * y - z * z);
                    let of_gap = rate[a] * point[b] + rate[b] * point[a] + f64::from(a == b);
                    metric.push(theta * theta * (4.0 * rate[a] * rate[b] + 2.0 * bend));
                    omega.push(theta * ((rate[a] * rate[b] + bend) * gap - 2.0 * of_gap) / 8.0);
                }
                for (name, exact) in [("h_yy", &metric), ("Omega", &omega)] {
                    let name = format!("d{}_d{}_{name}", AXES[a], AXES[b]);
                    let error = distance(&column(&result, &points, &name), exact);
                    assert!(error < 1e-7, "{name} is off by {error:e} at {radii:?}");
                }
            }
        }
    }
}

#[test]
fn derivatives_of_schwarzschild_need_no_finer_grid_than_its_fields() {
    let result = sample("format-2");
    for radius in [0.0961, 0.3, 1.0] {
        let points = on_spheres(&[radius]);
        // E_xz = −3xz/r⁵.
        let exact = |&x: &Point| -3.0 * x[2] / norm(x).powi(5) + 15.0 * x[0] * x[0] * x[2] / norm(x).powi(7);
        let error =
            distance(&column(&result, &points, "dx_E_xz"), &points.iter().map(exact).collect::<Vec<_>>());
        assert!(error * radius.powi(4) < 1e-6, "{error:e} at {radius}");
        let error = distance(&column(&result, &points, "dz_Omega"), &column(&result, &points, "Omega_z"));
        assert!(error < 1e-11, "{error:e} at {radius}");
        let exact =
            |&x: &Point| 15.0 * x[1] * x[2] * (1.0 - 7.0 * (x[0] / norm(x)).powi(2)) / norm(x).powi(7);
        let error =
            distance(&column(&result, &points, "dx_dy_E_xz"), &points.iter().map(exact).collect::<Vec<_>>());
        assert!(error * radius.powi(5) < 1e-4, "{error:e} at {radius}");
    }
}

#[test]
fn every_field_has_its_derivatives_outside_a_hole_and_in_its_filling() {
    let problem = "[data]\nh_xz = '0.2*x*(1 - r^2)^2'\nh_yz = '0.2*y*(1 - r^2)^2'\n\
                   [[hole]]\ncenter = [0, 0, 0.04]\nradius = 0.2\nC = 0.3\nspin = [0, 0, 0.05]";
    let result = solved(problem, "--grid 20x32x6");
    let names = [
        "omega", "phi", "Omega", "Omega_y", "h_xz", "A_xz", "L_z", "R", "gamma_zz", "K_xy", "lapse", "alpha",
    ];
    let more = ["shift_x", "z4c_chi", "z4c_g_xz", "z4c_A_xx", "z4c_K", "z4c_Gamma_x", "z4c_lapse"];
    for radii in [[0.0, 0.05], [0.17, 0.2], [0.3, 0.6]] {
        let points: Vec<Point> =
            on_spheres(&radii).iter().step_by(5).map(|&[x, y, z]| [x, y, z + 0.04]).collect();
        for name in names.iter().chain(&more) {
            assert_slopes(&result, &points, name, (AXES, 0.2), 1e-6);
        }
        for name in ["dx_Omega_y", "dz_K_xy", "dy_z4c_lapse", "dz_z4c_Gamma_x"] {
            assert_slopes(&result, &points, name, (AXES, 0.2), 1e-4);
        }
    }
}

#[test]
fn a_slab_has_derivatives_in_each_region_and_exports_them() {
    for name in ["format-1-regions", "format-2-slab"] {
        let (result, points) = (sample(name), scattered(40, 0.98));
        for field in ["Omega", "h_uu", "L_vv", "scalar", "dv_Omega", "du_h_uu"] {
            assert_slopes(&result, &points, field, (["u", "v", "w"], 0.1), 1e-6);
        }
        for point in points.chunks(1).take(5) {
            assert_slopes(&result, point, "K_vv", (["u", "v", "w"], 0.01), 1e-6);
        }
        let scratch = Scratch::new();
        std::fs::copy(project_file(&format!("tests/data/{name}.h5")), scratch.path("out.h5")).unwrap();
        scratch
            .mpirun(
                2,
                "export out.h5 --grid 5x30 --ghosts 1 --fields dv_Omega,Omega_v,dv_du_Omega -o grid.h5",
            )
            .ok();
        let second = column(&result, &scratch.points("grid.h5"), "du_dv_Omega");
        assert!(distance(&scratch.dataset("grid.h5", "fields/dv_du_Omega"), &second) < 1e-9, "{name}");
        let [slope, stored] =
            ["dv_Omega", "Omega_v"].map(|field| scratch.dataset("grid.h5", &format!("fields/{field}")));
        assert!(distance(&slope, &column(&result, &scratch.points("grid.h5"), "dv_Omega")) < 1e-10, "{name}");
        assert!(distance(&slope, &stored) < 1e-5, "{name}: {:e}", distance(&slope, &stored));
    }
}

#[test]
fn a_field_that_a_result_lacks_is_refused_with_the_reason() {
    for (file, name, reason) in [
        ("format-1", "z4c_g_xx", "is a slab"),
        ("format-1", "du_lapse", "is a slab"),
        ("format-1", "dx_Omega", "u, v, w"),
        ("format-2", "du_Omega", "x, y, z"),
        ("format-2", "dx_dy_dz_Omega", "only first and second derivatives"),
        ("format-2", "dx_dv_Omega", "x, y, z"),
        ("format-2", "dx_dz_K_yx", "did you mean `dx_dz_K_xy`"),
        ("format-2", "dx_K_yx", "did you mean `dx_K_xy`"),
        ("format-2", "dy_z4c_ch", "did you mean `dy_z4c_chi`"),
        ("format-2", "lapse", "on scri"),
        ("format-2", "dx_gamma_xx", "on scri"),
    ] {
        let message = sample(file).evaluate(&[[0.0, 1.0, 0.0]], &[name]).unwrap_err().to_string();
        assert!(message.contains(reason), "{name}: {message}");
    }
}

#[test]
fn a_mask_takes_the_place_of_every_refusal() {
    let (result, names) = (sample("format-2"), ["z4c_chi", "lapse"]);
    let points = [0.5, 1.0, 1.01, 0.0, 1e300, f64::NAN].map(|x| [x, 0.0, 0.0]);
    for (extension, expected) in
        [(Extension::default(), [0, 0, 3, 3, 3, 3]), (EVERYWHERE, [0, 0, 1, 2, 3, 3])]
    {
        let (values, masks) = result.evaluate_masked(&points, &names, extension).unwrap();
        for (n, mask) in masks.into_iter().enumerate() {
            assert_eq!(mask as u8, expected[n]);
            for (name, values) in names.iter().zip(&values) {
                match result.evaluate_extended(&[points[n]], &[name], extension) {
                    Ok(alone) => assert!((alone[0][0] - values[n]).abs() < 1e-12),
                    Err(_) => assert!(values[n].is_nan()),
                }
            }
        }
    }
    let scratch = Scratch::new();
    std::fs::copy(project_file("tests/data/format-2.h5"), scratch.path("out.h5")).unwrap();
    let table = scratch.eval(&points[..4], "--fields Omega --mask --fill-holes");
    assert_eq!(table["mask"], [0.0, 0.0, 3.0, 2.0]);
    assert!(table["Omega"][2].is_nan() && table["Omega"][1] == 0.0);
}
