//! The precollapsed gauge, and the variables of BSSN and Z4c.

use crate::harness::{Scratch, distance, project_file, scattered};
use crate::slopes::{EVERYWHERE, column, differences, largest, sample, solved};
use crate::sphere::{PAIRS, Point, norm, on_spheres};
use hyperboloid::ResultFile;

type Matrix = [[f64; 3]; 3];
const AXES: [&str; 3] = ["x", "y", "z"];

/// h is not conformally flat on scri, so χ is not 1 there.
const CURVED: &str = "radius = 2\n[data]\nmean_curvature = 1\nh_zz = '1.2 + 0.05*x'\nh_xy = '0.05*z'\n\
                      [[hole]]\nradius = 0.3\nC = 1\nspin = [0, 0.1, 0.1]";

pub fn tensors(result: &ResultFile, points: &[Point], stem: &str) -> Vec<Matrix> {
    let names = PAIRS.map(|(pair, ..)| format!("{stem}_{pair}"));
    let columns = result.evaluate_extended(points, &names, EVERYWHERE).unwrap();
    let at = |n: usize| [[0, 1, 2], [1, 3, 4], [2, 4, 5]].map(|row| row.map(|c| columns[c][n]));
    (0..points.len()).map(at).collect()
}

/// With the determinant.
pub fn inverse(m: Matrix) -> (Matrix, f64) {
    let cofactor = |a: usize, b: usize| {
        m[(a + 1) % 3][(b + 1) % 3] * m[(a + 2) % 3][(b + 2) % 3]
            - m[(a + 1) % 3][(b + 2) % 3] * m[(a + 2) % 3][(b + 1) % 3]
    };
    let determinant: f64 = (0..3).map(|c| m[0][c] * cofactor(0, c)).sum();
    ([0, 1, 2].map(|a| [0, 1, 2].map(|b| cofactor(a, b) / determinant)), determinant)
}

pub fn trace(tensor: Matrix, metric: Matrix) -> f64 {
    inverse(metric).0.as_flattened().iter().zip(tensor.as_flattened()).map(|(a, b)| a * b).sum()
}

/// What a code that does not excise asks of every point.
#[track_caller]
pub fn assert_evolvable(result: &ResultFile, points: &[Point]) {
    for name in ["z4c_chi", "z4c_lapse"] {
        assert!(column(result, points, name).iter().all(|&value| value > 0.0), "{name}");
    }
    for name in ["z4c_Gamma_x", "z4c_Gamma_z", "shift_y", "alpha"] {
        assert!(largest(&column(result, points, name)).is_finite(), "{name}");
    }
    assert!(column(result, points, "z4c_K").iter().all(|&k| k == -result.summary().mean_curvature));
    for (g, a) in tensors(result, points, "z4c_g").into_iter().zip(tensors(result, points, "z4c_A")) {
        assert!((inverse(g).1 - 1.0).abs() < 1e-12 && trace(a, g).abs() < 1e-12, "{g:?} and {a:?}");
    }
}

/// The largest ∂_t Ω = β·∇Ω − kα.
fn drift(result: &ResultFile, points: &[Point]) -> f64 {
    let k = result.summary().mean_curvature / 3.0;
    let mut rates: Vec<f64> = column(result, points, "alpha").iter().map(|alpha| -k * alpha).collect();
    for axis in AXES {
        let [shift, slope] = ["shift", "Omega"].map(|stem| column(result, points, &format!("{stem}_{axis}")));
        (0..points.len()).for_each(|n| rates[n] += shift[n] * slope[n]);
    }
    largest(&rates)
}

#[test]
fn the_empty_slice_has_the_killing_vector_of_bondi_time() {
    let result = solved("radius = 2\n[data]\nmean_curvature = 4.5", "--grid 4x8x4");
    let points = on_spheres(&[0.0, 1.0, 2.0, 2.2]);
    let alpha = |x: Point| 1.5 * (4.0 + norm(x).powi(2)) / 4.0;
    let exact: [(&str, &dyn Fn(Point) -> f64); 9] = [
        ("alpha", &alpha),
        ("z4c_lapse", &alpha),
        ("shift_y", &|x| -1.5 * x[1]),
        ("z4c_chi", &|_| 1.0),
        ("z4c_g_xx", &|_| 1.0),
        ("z4c_A_xy", &|_| 0.0),
        ("z4c_K", &|_| -4.5),
        ("z4c_Gamma_z", &|_| 0.0),
        ("scalar_momentum", &|_| 0.0),
    ];
    for (name, exact) in exact {
        let expected: Vec<f64> = points.iter().map(|&x| exact(x)).collect();
        assert!(distance(&column(&result, &points, name), &expected) < 1e-13, "{name}");
    }
    assert!(distance(&column(&result, &[[0.0, 0.6, 0.8]], "lapse"), &[5.0 / 3.0]) < 1e-14);
}

#[test]
fn a_released_file_has_the_precollapsed_gauge_and_keeps_its_columns() {
    let (result, points) = (sample("format-2"), on_spheres(&[0.0961, 0.4, 1.0, 1.01]));
    let [chi, lapse] = ["z4c_chi", "z4c_lapse"].map(|name| column(&result, &points, name));
    let expected: Vec<f64> =
        points.iter().zip(&chi).map(|(&x, chi)| (1.0 + norm(x).powi(2)) / 6.0 * chi.sqrt()).collect();
    assert!(distance(&lapse, &expected) < 1e-14);
    // The throat has the areal radius r/Ω = 1.97644552097541031.
    let throat = 0.096_099_223_328_015_82_f64;
    let exact = (throat / 1.976_445_520_975_410_3 * 6.0 / (1.0 - throat * throat)).powi(2);
    assert!(distance(&column(&result, &[[0.0, throat, 0.0]], "z4c_chi"), &[exact]) < 1e-13);
    assert!(drift(&result, &on_spheres(&[1.0])) < 1e-12);

    let scratch = Scratch::new();
    std::fs::copy(project_file("tests/data/format-2.h5"), scratch.path("out.h5")).unwrap();
    scratch.write("points.csv", "1,0,0");
    let printed = scratch.run("eval out.h5 --points points.csv").ok().out;
    let [h, phi, e, l, a, b] = ["h", "Phi", "E", "L", "A", "B"].map(crate::sphere::components);
    let released =
        format!("x,y,z,omega,phi,Omega,s,{h},{phi},{e},{l},Omega_x,Omega_y,Omega_z,R,{a},{b},L_x,L_y,L_z");
    assert_eq!(printed.lines().next(), Some(&*released));
}

#[test]
fn in_a_curved_h_scri_stays_in_place_and_the_z4c_fields_are_the_data() {
    let result = solved(CURVED, "--grid 16x28x28 --precision double");
    let scri = on_spheres(&[2.0]);
    assert!(distance(&column(&result, &scri, "z4c_chi"), &vec![1.0; scri.len()]) > 0.05);
    assert!(drift(&result, &scri) < 1e-9, "{:e}", drift(&result, &scri));
    assert_evolvable(&result, &on_spheres(&[0.0, 0.1, 0.29, 0.3, 1.0, 2.0, 2.02]));

    let points = on_spheres(&[0.0, 0.2, 0.3, 1.0, 1.9]);
    let [g, a, gamma, k] = ["z4c_g", "z4c_A", "gamma", "K"].map(|stem| tensors(&result, &points, stem));
    let [chi, rescaled, lapse, alpha, omega] =
        ["z4c_chi", "z4c_lapse", "lapse", "alpha", "Omega"].map(|name| column(&result, &points, name));
    for (n, &point) in points.iter().enumerate() {
        let background = (4.0 - norm(point).powi(2)) / 12.0;
        let [g, a] = [(g[n], 2), (a[n], 1)]
            .map(|(tensor, power)| tensor.map(|row| row.map(|x| x / (chi[n] * background.powi(power)))));
        let curvature: Vec<f64> =
            a.as_flattened().iter().zip(g.as_flattened()).map(|(a, g)| a - g / 3.0).collect();
        assert!(distance(g.as_flattened(), gamma[n].as_flattened()) < 1e-13 * largest(g.as_flattened()));
        assert!(distance(&curvature, k[n].as_flattened()) < 1e-13 * largest(&curvature));
        assert!(
            distance(&[rescaled[n] / background, alpha[n] / omega[n]], &[lapse[n]; 2]) < 1e-13 * lapse[n]
        );
    }

    let points = on_spheres(&[0.2, 1.0, 2.0]);
    for (a, axis) in AXES.into_iter().enumerate() {
        let entry = |moved: &[Point], b: usize| {
            tensors(&result, moved, "z4c_g").into_iter().map(|g| inverse(g).0[a][b]).collect()
        };
        let slopes = [0, 1, 2].map(|b| differences(&points, b, 1e-3, |moved| entry(moved, b)));
        let expected: Vec<f64> =
            (0..points.len()).map(|n| -(slopes[0][n] + slopes[1][n] + slopes[2][n])).collect();
        let error = distance(&column(&result, &points, &format!("z4c_Gamma_{axis}")), &expected);
        assert!(error < 1e-9 && largest(&expected) > 1e-3, "{axis}: {error:e}");
    }
}

#[test]
fn a_scri_inside_the_ball_stays_in_place_too() {
    let result = solved("[[hole]]\ncenter = [0, 0, 0.1]\nradius = 0.1\nboundary = 'scri'", "--grid 20x48x4");
    let inner: Vec<Point> = on_spheres(&[0.1]).iter().map(|&[x, y, z]| [x, y, z + 0.1]).collect();
    assert!(drift(&result, &on_spheres(&[1.0])) < 1e-9 && drift(&result, &inner) < 1e-9);
    assert_eq!(largest(&column(&result, &inner, "z4c_chi")), 0.0);
    assert!(column(&result, &on_spheres(&[0.3, 0.9]), "lapse").iter().all(|&lapse| lapse > 0.0));
}

#[test]
fn the_unit_binary_can_be_evolved_from_every_point() {
    let scratch = Scratch::new();
    scratch.write("ball.toml", include_str!("../data/unit-pair.toml"));
    let summary = scratch.solve(2, "ball.toml --grid 16x16x12 --precision double --tolerance 1e-3");
    let result = ResultFile::open(scratch.path("out.h5")).unwrap();
    let cube = scattered(10_000, 3.5).into_iter().map(|[x, y, z]| [x / 3.5 - 1.0, y / 3.5, z / 3.5 - 1.0]);
    let mut points: Vec<Point> = cube.filter(|&point| norm(point) < 1.0).chain(on_spheres(&[1.0])).collect();
    for hole in &result.summary().holes {
        assert!(hole.mass.is_some_and(|mass| (mass - 1.0 / 6.0).abs() < 1e-3), "{summary}");
        let radii = [0.0, 1e-9, 0.1, 0.5, 0.9, 1.0].map(|reach| reach * hole.radius);
        points.extend(on_spheres(&radii).iter().map(|offset| [0, 1, 2].map(|a| hole.center[a] + offset[a])));
    }
    assert_evolvable(&result, &points);
}

#[test]
fn a_varying_mean_curvature_a_scalar_field_and_lambda_reach_the_reader() {
    let (scri, points) = (on_spheres(&[1.0]), on_spheres(&[0.2, 0.6, 0.99]));
    for data in ["mean_curvature = 0\ncosmological_constant = -3", "cosmological_constant = 1"] {
        let result = solved(&format!("[data]\n{data}"), "--grid 4x8x4");
        assert!(distance(&column(&result, &points, "z4c_chi"), &vec![1.0; points.len()]) < 1e-13, "{data}");
        assert!(drift(&result, &scri) < 1e-13, "{data}");
    }
    let problem = "[data]\nmean_curvature = '3 + 0.3*(1 - r^2)^4*(1 + z)'\nscalar = '0.05*(1 - r^2)^3'\n\
                   scalar_momentum = '0.1*z'\n[[hole]]\nradius = 0.2\nC = 0.3";
    let result = solved(problem, "--grid 12x32x6");
    assert!(drift(&result, &scri) < 1e-12);
    let [gamma, curvature] = ["gamma", "K"].map(|stem| tensors(&result, &points, stem));
    let [k, scalar, slope] =
        ["z4c_K", "scalar", "dz_scalar_momentum"].map(|name| column(&result, &points, name));
    for (n, &x) in points.iter().enumerate() {
        let q = 1.0 - norm(x).powi(2);
        let exact = -3.0 - 0.3 * q.powi(4) * (1.0 + x[2]);
        let found = [k[n], trace(curvature[n], gamma[n]), scalar[n], slope[n]];
        assert!(distance(&found, &[exact, exact, 0.05 * q.powi(3), 0.1]) < 1e-12, "{found:?} at {x:?}");
    }
}
