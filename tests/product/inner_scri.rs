//! Scri inside the grid.

use crate::exact::*;
use crate::harness::*;
use std::f64::consts::PI;

/// Two flat slabs that meet at z = 1/5, where z = v + a(1 − v²) sin(u + kw·w).
fn split(a: f64, kw: f64) -> impl Fn([f64; 3]) -> Values {
    move |[u, v, w]| {
        let (sin, cos) = (u + kw * w).sin_cos();
        let (z, slope) = (v + a * (1.0 - v * v) * sin, a * (1.0 - v * v) * cos);
        let dz = [slope, 1.0 - 2.0 * a * v * sin, kw * slope];
        if z > 0.2 { slab([0.2, 1.0], 1.0, z, dz) } else { slab([-1.0, 0.2], -1.0, z, dz) }
    }
}

const WAVY: &str = r#"
[define]
a = 0.1
kw = 0
z = "v + a*(1 - v^2)*sin(u + kw*w)"
z_u = "a*(1 - v^2)*cos(u + kw*w)"
z_v = "1 - 2*a*v*sin(u + kw*w)"
z_w = "kw*z_u"
[data]
omega = "(1 - z^2)*(z - 1/5)"
h_uu = "1 + z_u^2"
h_uv = "z_u*z_v"
h_uw = "z_u*z_w"
h_vv = "z_v^2"
h_vw = "z_v*z_w"
h_ww = "1 + z_w^2"
"#;

#[test]
fn each_side_of_a_flat_or_wavy_inner_scri_is_spectrally_accurate() {
    let scratch = Scratch::new();
    scratch.write("wavy.toml", WAVY);
    let cases = [
        (2, "flat-split.toml", 0.0, 0.0),
        (3, "wavy.toml --grid 48x64", 0.1, 0.0),
        (2, "wavy.toml --division qr", 0.1, 0.0),
        (2, "wavy.toml --grid 30x48x30 --set kw=1 --set a=0.03", 0.03, 1.0),
    ];
    for (ranks, arguments, a, kw) in cases {
        let summary = scratch.solve(ranks, arguments);
        assert!(summary["resolved"] == true && summary["regions"] == 2, "{summary}");
        assert_within(errors_in_file(&scratch, "out.h5", split(a, kw)), 1e-11, 1e-9);
        for count in [30, 400] {
            assert_within(
                errors_in_table(&scratch.eval(&scattered(count, 1.0), ""), split(a, kw)),
                1e-11,
                1e-9,
            );
        }
        let inner = &summary["scri"][1];
        assert!(inner["shape"] == "graph" && inner["umbilic"] == true);
        for (side, mass) in
            [("mass_aspect_above", (B / 0.4).powi(3) / 2.0), ("mass_aspect_below", -(B / 0.6).powi(3) / 2.0)]
        {
            assert!((number(&inner[side][0]) - mass).abs() < 1e-9);
            assert!(
                scratch.dataset("out.h5", &format!("scri/1/{side}")).iter().all(|m| (m - mass).abs() < 1e-9)
            );
        }
    }
}

#[test]
fn regions_are_restarted_exported_and_continued() {
    let scratch = Scratch::new();
    scratch.write("wavy.toml", WAVY);
    scratch.mpirun(2, "solve wavy.toml --grid 48x56 -o first.h5").ok();
    assert!(number(&scratch.solve(3, "wavy.toml --grid 50x64 --start first.h5")["steps"]) <= 6.0);
    scratch.mpirun(2, "export out.h5 --grid 13x101 --ghosts 1 -o uniform.h5").ok();
    assert_within(errors_in_file(&scratch, "uniform.h5", split(0.1, 0.0)), 1e-11, 1e-9);
    assert_within(
        errors_in_table(
            &scratch.eval(&[[1.0, 1.01, 0.0], [2.0, -1.01, 0.0]], "--beyond-scri"),
            split(0.1, 0.0),
        ),
        1e-11,
        1e-9,
    );
}

#[test]
fn any_number_of_inner_graphs_is_found() {
    let scratch = Scratch::new();
    let summary = scratch.solve(2, "flat.toml --grid 2x48 --set omega=sin(2*pi*v)");
    assert_eq!(summary["scri"].as_array().unwrap().len(), 5);
    let slabs = |[_, v, _]: [f64; 3]| {
        let lower = (2.0 * v).floor() / 2.0;
        slab([lower, lower + 0.5], (2.0 * PI * v).sin().signum(), v, [0.0, 1.0, 0.0])
    };
    assert_within(errors_in_table(&scratch.eval(&scattered(40, 1.0), ""), slabs), 1e-13, 1e-10);
}

#[test]
fn one_grid_across_a_closed_scri_gives_omega_with_an_honest_estimate_for_either_sign() {
    let scratch = Scratch::new();
    let (points, expected) =
        ([[PI, 0.0, 0.0], [0.0; 3], [1.0, 0.25, 0.0]], [-0.5576066, 0.8295982, 0.5321146]);
    let summary = scratch.solve(2, "inner-scri.toml --grid 256x256 --single-grid");
    assert!(distance(&scratch.eval(&points, "")["Omega"], &expected) < 1e-6);
    let pieces: Vec<_> = summary["scri"]
        .as_array()
        .unwrap()
        .iter()
        .map(|scri| (scri["shape"].as_str().unwrap(), scri["umbilic"] == true))
        .collect();
    assert_eq!(pieces, [("boundary", true), ("closed", false), ("boundary", true)]);
    // In 2D, |σ| is the geodesic curvature, at most 2.45, over √2.
    assert!((number(&summary["scri"][1]["shear"]) * 2.0_f64.sqrt() - 2.45).abs() < 0.05);
    assert!(summary["warnings"].to_string().contains("only algebraic") && summary["estimate_of"] == "Omega");
    assert!(!scratch.eval(&points, "").contains_key("E_uu"));

    // The metric holds ω too, so −ω takes its own file.
    let negative =
        example("inner-scri").replace("omega = \"", "omega = \"-").replace("\"2*omega", "\"-2*omega");
    scratch.write("negative.toml", negative);
    let summary = scratch.solve(3, "negative.toml --grid 48x48 --single-grid");
    let error = distance(&scratch.eval(&points, "")["Omega"], &expected.map(|omega| -omega));
    assert!((error..1000.0 * error).contains(&number(&summary["error_estimate"])), "{error:e}: {summary}");
}

#[test]
fn closed_pieces_are_counted_across_the_seam_and_in_3d() {
    let scratch = Scratch::new();
    for (factor, pieces, regions) in [
        ("v^2+1-cos(u)-0.3", 3, 2),
        ("v^2+1-cos(3*u)-0.3", 5, 4),
        ("v^2+2-cos(u)-cos(2*w)-0.3", 4, 1),
        ("(v^2+1-cos(u)-0.2)*(v-0.8)", 4, 3),
    ] {
        let report =
            scratch.run(&format!("check flat.toml --grid auto --json --set omega=(1-v^2)*({factor})")).json();
        assert_eq!(
            (report["scri"].as_array().unwrap().len(), &report["regions"]),
            (pieces, &regions.into()),
            "{factor}"
        );
    }
}

#[test]
fn a_point_where_omega_and_its_gradient_vanish_is_refused() {
    let scratch = Scratch::new();
    let table = [
        ("(v-0.3)^2", ", 0.3, "),
        ("(v-0.3)^3", ", 0.3"),
        ("(1-v)", ", 1, "),
        ("((v-0.25)^2+1-cos(u-1))", "(1, 0.25, 0)"),
        ("((v-0.25)^2-0.1*(1-cos(u-1)))", "(1, 0.25, 0)"),
        ("((v+0.5)^2+2-cos(u-1)-cos(w-2))", "(1, -0.5, 2)"),
        ("cos(u)", "1, 0)"),
    ];
    for (factor, place) in table {
        scratch
            .mpirun(2, &format!("solve flat.toml --grid 8x16x8 --set omega=(1-v^2)*{factor}"))
            .fails(2, &["double zero", place]);
    }
    scratch.run("check flat.toml --set omega=(1-v^2)*((v-0.3)^2+1e-4)").ok();
}

#[test]
fn a_point_on_an_inner_scri_gets_the_upper_side_at_every_u() {
    let scratch = Scratch::new();
    scratch.write("wavy.toml", WAVY);
    for (arguments, a) in [("flat-split.toml", 0.0), ("wavy.toml --grid 48x64", 0.1)] {
        scratch.solve(2, arguments);
        // The root of v + c(1 − v²) = 1/5.
        let height = |c: f64| 2.0 * (0.2 - c) / (1.0 + (1.0 - 4.0 * c * (0.2 - c)).sqrt());
        for count in [30, 3000] {
            let on_scri = |n: i32| [1.5 * f64::from(n), height(a * (1.5 * f64::from(n)).sin()), 0.0];
            let table = scratch.eval(&(0..count).map(on_scri).collect::<Vec<_>>(), "");
            let just_above = |[u, v, w]: [f64; 3]| split(a, 0.0)([u, v + 1e-14, w]);
            assert_within(errors_in_table(&table, just_above), 1e-11, 1e-9);
        }
        scratch.run("eval out.h5 --points points.csv --fields gamma_uu").fails(2, &["on scri"]);
    }
}

/// Above v = 1/5 the slab is flat, with E_vv = −(B/0.4)³. Below, h_uu gives v = −1 shear.
#[test]
fn a_region_keeps_its_weyl_tensor_beside_one_with_shear() {
    let (scratch, exact) = (Scratch::new(), -(1.402_182_105_325_454_f64 / 0.4).powi(3));
    for ranks in [1, 2] {
        let summary = scratch.solve(ranks, "flat-split.toml --set h_uu=1+0.001*(abs(v-1/5)-(v-1/5))^6");
        assert!(
            summary["left_out"].as_str().unwrap().contains("of region 1:") && summary["estimate_of"] == "E"
        );
        assert!(
            (number(&summary["scri"][1]["mass_aspect_above"][0]) + exact / 2.0).abs() < 1e-11,
            "{summary}"
        );
        assert!(summary["scri"][1]["mass_aspect_below"].is_null());
        let found = scratch.eval(&[[0.3, 1.0, 0.0], [2.0, 0.5, 0.0], [1.0, 0.2, 0.0]], "--fields E_vv");
        assert!(distance(&found["E_vv"], &[exact; 3]) < 1e-11, "{found:?}");
    }
    assert!(!scratch.eval(&[[0.0, -0.5, 0.0]], "").contains_key("E_vv"));
    scratch.run("eval out.h5 --points points.csv --fields E_vv").fails(2, &["region whose scri has shear"]);
    scratch.run("export out.h5 --grid 1x4 --fields E_vv,Omega -o uniform.h5").ok();
    let [weyl, omega] =
        ["E_vv", "Omega"].map(|name| scratch.dataset("uniform.h5", &format!("fields/{name}")));
    assert!(distance(&weyl[..2], &[exact; 2]) < 1e-11 && weyl[2..].iter().all(|value| value.is_nan()));
    assert!(omega.iter().all(|value| value.is_finite()));
}
