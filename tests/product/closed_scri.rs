//! A slab whose scri has closed pieces: the fitted patches, and the one grid of the published method.

use crate::harness::*;
use serde_json::Value;
use std::f64::consts::PI;

/// Ω of `solid-torus.toml` inside its closed scri, with its derivatives along u and v.
fn flat_torus([u, v, _]: [f64; 3]) -> [f64; 3] {
    let (a, c) = (0.3, -u.cos());
    [a * a * (v.cosh() + c) - (v.cosh() - c), (a * a + 1.0) * u.sin(), (a * a - 1.0) * v.sinh()]
        .map(|x| x / (2.0 * a))
}

fn column(points: &[[f64; 3]], exact: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
    points.iter().copied().map(exact).collect()
}

fn points_in(summary: &Value) -> f64 {
    let of_patch = |size: &Value| number(&size["nu"]) * (number(&size["nv"]) + 1.0);
    summary["fitted_patches"].as_array().unwrap().iter().map(of_patch).sum()
}

#[test]
fn a_flat_solid_torus_has_its_closed_form_and_no_weyl_tensor_up_to_its_scri() {
    let scratch = Scratch::new();
    let summary = scratch.solve(3, "solid-torus.toml --tolerance 1e-7");
    assert_eq!((&summary["regions"], &summary["estimate_of"]), (&2.into(), &"E".into()));
    let mut points: Vec<_> =
        scattered(3000, 1.0).into_iter().filter(|&point| flat_torus(point)[0] > 0.0).collect();
    let on_scri = |u: f64| [u, (-1.09 / 0.91 * u.cos()).acosh(), 0.0];
    points.extend([[PI, 0.0, 0.0], on_scri(2.7), on_scri(PI + 2.0 * PI)]);
    let table = scratch.eval(&points, "--fields Omega,du_Omega,dv_Omega,E_uu,E_uv,E_vv,E_ww");
    for (part, (name, bound)) in
        [("Omega", 1e-12), ("du_Omega", 1e-10), ("dv_Omega", 1e-10)].into_iter().enumerate()
    {
        assert!(distance(&table[name], &column(&points, |point| flat_torus(point)[part])) < bound, "{name}");
    }
    for name in ["E_uu", "E_uv", "E_vv", "E_ww"] {
        assert!(distance(&table[name], &vec![0.0; points.len()]) < 1e-9, "{name}");
    }

    // The outside has shear on v = ±1, and nothing physical exists on scri.
    scratch.write("outside.csv", "u,v\n3.1,0.1\n0,0\n");
    scratch.run("eval out.h5 --points outside.csv --fields E_uu").fails(2, &["shear", "do not exist"]);
    scratch.write("scri.csv", format!("u,v\n2.7,{:?}\n", on_scri(2.7)[1]));
    scratch.run("eval out.h5 --points scri.csv --fields gamma_uu").fails(2, &["on scri"]);

    // The plain grid and an export say the same, with NaN where E does not exist.
    scratch.mpirun(2, "export out.h5 --grid 40x30 --ghosts 2 --fields Omega,E_uu -o uniform.h5").ok();
    for name in ["out.h5", "uniform.h5"] {
        let file = hdf5::File::open(scratch.path(name)).unwrap();
        let [u, v, omega, weyl] = ["u", "v", "Omega", "E_uu"]
            .map(|name| file.dataset(&format!("fields/{name}")).unwrap().read_raw::<f64>().unwrap());
        for node in 0..omega.len() {
            let exact = flat_torus([u[node / v.len()], v[node % v.len()], 0.0])[0];
            assert_eq!(weyl[node].is_nan(), exact < 0.0);
            assert!(omega[node].is_finite() && (exact < 0.0 || (omega[node] - exact).abs() < 1e-12));
        }
    }
}

#[test]
fn the_soliton_has_its_weyl_tensor_and_its_negative_mass() {
    let scratch = Scratch::new();
    let summary = scratch.solve(1, "soliton.toml --grid 128x36");
    let factor = |[u, v, _]: [f64; 3]| 1.0 - 2.0 * (1.0 + u.cos()) / 1.44 - v * v / 0.64;
    let points: Vec<_> = scattered(1000, 1.0).into_iter().filter(|&point| factor(point) > 0.0).collect();
    let table = scratch.eval(&points, "--fields Omega,E_uu,E_uv,E_vv,E_ww,h_uu,h_uv,h_vv");
    assert!(distance(&table["Omega"], &column(&points, factor)) < 1e-12);
    assert!(distance(&table["E_ww"], &vec![-1.0; points.len()]) < 1e-9);
    for indices in ["uu", "uv", "vv"] {
        let half: Vec<f64> = table[&format!("h_{indices}")].iter().map(|h| h / 2.0).collect();
        assert!(distance(&table[&format!("E_{indices}")], &half) < 1e-9, "{indices}");
    }
    for end in 0..2 {
        assert!((number(&summary["scri"][1]["mass_aspect_below"][end]) + 0.25).abs() < 1e-9);
    }
}

#[test]
fn with_a_wave_and_no_shear_all_nine_constraints_converge_on_both_sides() {
    let scratch = Scratch::new();
    scratch.write("wave.toml", include_str!("../data/torus-wave.toml"));
    let [coarse, fine] = ["--grid 48x24", "--tolerance 1e-12"]
        .map(|options| scratch.solve(1, &format!("wave.toml {options}")));
    assert!(fine["left_out"].is_null() && fine["resolved"] == true);
    for (name, norm) in fine["constraints"].as_object().unwrap() {
        assert!(
            number(norm) < 1e-9 && number(norm) < 1e-4 * number(&coarse["constraints"][name]),
            "{name}: {norm}"
        );
    }
}

#[test]
fn the_published_second_case_is_resolved_on_both_sides_and_resumes() {
    let scratch = Scratch::new();
    let (points, expected) =
        ([[PI, 0.0, 0.0], [0.0; 3], [1.0, 0.25, 0.0]], [-0.5576066, 0.8295982, 0.5321146]);
    let everywhere = scattered(2000, 1.0);
    let fine = scratch.solve(2, "inner-scri.toml --grid auto --tolerance 1e-9 --checkpoint-every 0");
    assert!(fine["resolved"] == true && points_in(&fine) < 25_000.0, "{fine}");
    assert!(distance(&scratch.eval(&points, "")["Omega"], &expected) < 2e-7);
    let reference = scratch.eval(&everywhere, "").remove("Omega").unwrap();

    let resumed = scratch.solve(1, "inner-scri.toml --grid auto --tolerance 1e-9 --start out.checkpoint.h5");
    assert!(number(&resumed["steps_in_all"]) < number(&fine["steps_in_all"]) / 2.0, "{resumed}");

    let coarse = scratch.solve(1, "inner-scri.toml --grid auto --tolerance 1e-7");
    let error = distance(&scratch.eval(&everywhere, "")["Omega"], &reference);
    assert!(error < 1e-9 && points_in(&coarse) < 384.0 * 385.0 / 10.0, "{error:e}: {coarse}");
    assert!((error..100.0 * error).contains(&number(&coarse["error_estimate"])), "{error:e}: {coarse}");

    // Here omega is rougher on the bent strips than phi is.
    let rough = scratch.solve(1, "inner-scri.toml --grid auto --tolerance 1e-6");
    let error = distance(&scratch.eval(&everywhere, "")["Omega"], &reference);
    assert!(error < number(&rough["error_estimate"]), "{error:e}: {rough}");
}

/// The one grid shares no map and no overlap with the patches.
#[test]
fn several_curves_agree_with_the_single_grid() {
    let (scratch, points) = (Scratch::new(), scattered(300, 1.0));
    for (factor, regions) in [
        ("((v-0.4)^2+1-cos(u)-0.1)*((v+0.4)^2+1-cos(u-2)-0.1)", 3),
        ("((v-0.5)^2+1-cos(u)-0.06)*((v+0.45)^2+1-cos(u-0.2)-0.08)", 3),
        ("(v^2+1-cos(u)-0.6)*(v^2+1-cos(u)-0.1)", 3),
        ("(v^2+1-cos(u)-0.2)*(v-0.8+0.05*sin(u))", 3),
        ("(v-0.5*sin(u))^2+0.1*(1-cos(u))-0.07", 2),
    ] {
        let problem = format!("flat.toml --set omega=(1-v^2)*({factor})");
        let summary = scratch.solve(1, &format!("{problem} --grid auto --tolerance 1e-4"));
        assert!(summary["regions"] == regions && points_in(&summary) > 0.0, "{factor}: {summary}");
        let fitted = scratch.eval(&points, "--fields Omega");
        scratch.solve(1, &format!("{problem} --grid 384x128 --single-grid"));
        assert!(distance(&fitted["Omega"], &scratch.eval(&points, "")["Omega"]) < 1e-4, "{factor}");
    }
}

/// A conformal factor in h leaves the physical data as they are.
#[test]
fn a_metric_that_depends_on_w_and_sampled_data_get_patches_too() {
    let scratch = Scratch::new();
    let points: Vec<_> =
        scattered(1000, 1.0).into_iter().filter(|&point| flat_torus(point)[0] > 0.0).collect();
    let scaled =
        example("solid-torus").replace("h_ww = \"", "h_uu = 'theta^2'\nh_vv = 'theta^2'\nh_ww = \"theta^2*");
    scratch.write("scaled.toml", scaled.replace("[define]", "[define]\ntheta = 'exp(0.02*v*sin(w))'"));
    scratch.solve(2, "scaled.toml --grid 48x20x11");
    let exact = column(&points, |point @ [_, v, w]| flat_torus(point)[0] * (0.02 * v * w.sin()).exp());
    let table = scratch.eval(&points, "--fields Omega,E_vw");
    assert!(
        distance(&table["Omega"], &exact) < 1e-9 && distance(&table["E_vw"], &vec![0.0; points.len()]) < 1e-4
    );

    let sample = |node: usize| {
        let (u, v) = (2.0 * PI * (node / 25) as f64 / 8.0, (PI * (node % 25) as f64 / 24.0).cos());
        (1.0 - v * v) * flat_torus([u, v, 0.0])[0]
    };
    let file = hdf5::File::create(scratch.path("samples.h5")).unwrap();
    file.new_dataset::<f64>()
        .shape([8, 25])
        .create("omega")
        .unwrap()
        .write_raw(&(0..200).map(sample).collect::<Vec<_>>())
        .unwrap();
    drop(file);
    scratch.write(
        "sampled.toml",
        example("solid-torus").replace("\"(1 - v^2)*inside\"", "{ file = 'samples.h5', dataset = 'omega' }"),
    );
    scratch.solve(2, "sampled.toml --grid 64x24");
    let table = scratch.eval(&points, "--fields Omega,E_uu");
    assert!(distance(&table["Omega"], &column(&points, |point| flat_torus(point)[0])) < 1e-12);
    assert!(distance(&table["E_uu"], &vec![0.0; points.len()]) < 1e-6);
}

#[test]
fn what_cannot_be_fitted_keeps_the_single_grid_and_says_why() {
    let scratch = Scratch::new();
    for (grid, factor, reason) in [
        ("48x48", "v-0.5*sin(u+4*v)", "seen from its centre"),
        ("24x24x12", "v^2+2-cos(u)-cos(w)-0.3", "does not depend on w"),
    ] {
        let summary = scratch.solve(1, &format!("flat.toml --grid {grid} --set omega=(1-v^2)*({factor})"));
        let warnings = summary["warnings"].to_string();
        assert!(summary["regions"] == 1 && points_in(&summary) == 0.0, "{summary}");
        assert!(warnings.contains(reason) && warnings.contains("only algebraic"), "{warnings}");
    }
}

#[test]
fn the_scalar_momentum_is_judged_on_every_piece_of_scri_and_nowhere_else() {
    let scratch = Scratch::new();
    let check = |factors: &str, momentum: &str| {
        scratch.run(&format!(
            "check flat.toml --json --set omega=(1-v^2)*{factors} --set scalar_momentum={momentum}"
        ))
    };
    let two_curves = "(v^2+1-cos(u)-0.1)*(v^2+1-cos(u-3)-0.1)";
    assert_eq!(check(two_curves, "0.1*sqrt(1.1-v^2)").json()["scri"].as_array().unwrap().len(), 4);
    check("((v-0.3)^2+1-cos(u)-0.1)*(v+0.5)", "0.1/(1+v)").fails(2, &["scalar_momentum", "not finite"]);
    check("(v^2+1-cos(u)-0.1)", "sqrt(v^2+1-cos(u)-0.11)").fails(2, &["scalar_momentum", "not finite"]);
}

#[test]
fn a_fixed_grid_is_that_of_the_plain_fields_and_a_flat_torus_reports_no_weyl_tensor() {
    let scratch = Scratch::new();
    let summary = scratch.solve(2, "solid-torus.toml --grid 48x20");
    assert_eq!(summary["grid"]["nv"], 20);
    assert_eq!(scratch.dataset("out.h5", "fields/Omega").len(), 48 * 21);
    assert!(number(&summary["max_abs"]) < 1e-4, "{summary}");
    let warnings = scratch.solve(1, "inner-scri.toml --grid 12x20")["warnings"].to_string();
    assert!(warnings.contains("--grid auto gives each patch"), "{warnings}");
}
