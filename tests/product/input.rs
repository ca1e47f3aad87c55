//! Files as people save and type them give the clean result.

use crate::exact::*;
use crate::harness::*;

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same text under other encodings and line ends.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        [b"# Chru\x9cciel, caf\xe9\n", text.as_bytes()].concat(),
    ]
}

#[test]
fn every_form_of_a_problem_file_gives_the_closed_form() {
    let (scratch, clean) =
        (Scratch::new(), example("exact-2d").replace("nu = 96", "nu = 48").replace("nv = 80", "nv = 64"));
    let typed = [
        clean.replace('^', "**"),
        clean.replace(" - ", " − "),
        clean.replace("^2", "²"),
        clean.replace("h_uv", "h_vu"),
        format!("```toml\n{clean}```\n"),
        clean.clone() + "h_vu = \"h_uv\"\n",
        clean.clone() + "h_vu = \"theta**2 * (q*z_u*z_v+b)\"\n",
        clean
            .replace("a = 0.15", "a = \"0.15\"")
            .replace("nu = 48", "nu = \"48\"")
            .replace("nv = 64", "nv = 64.0"),
        clean
            .replace("a = 0.15", "a = .15 # no zero")
            .replace("ku = 1", "ku = 1.")
            .replace("kv = 0", "kv = −0"),
        clean.replace("a = 0.15", "a = +1_5e-2").replace('"', "'"),
        clean.replace("= \"", "=\u{a0}“").replace("\"\n", "”\n"),
    ];
    for (index, form) in saved_forms(&clean).into_iter().chain(typed.map(String::into_bytes)).enumerate() {
        scratch.write("form.toml", form);
        let outcome = scratch.run("solve form.toml -o out.h5 --force");
        assert_eq!(outcome.status, Some(0), "form {index}: {}", outcome.log);
        assert_within(errors_in_file(&scratch, "out.h5", exact_2d()), 1e-14, 1e-12);
    }
}

#[test]
fn every_form_of_a_list_gives_the_same_points() {
    let scratch = Scratch::new();
    scratch.solve(1, "flat.toml");
    let typed = [
        "1.5,-0.25,2\n3,0.5,0\n",
        "u;v;w\n1.5;-0.25;2\n3;0.5;0\n",
        "sep=;\nU;V;W\n1,5;-0,25;2\n3;0,5;0\n",
        "u\tv\tw\n1,5\t-0,25\t2\n3\t0,5\t0\n",
        "  1.5   -0.25  2\n\n  3.    .5 \t 0  # last\n",
        "1,5 -0,25 2\n3 0,5 0\n",
        "1.5, −0.25, 2,\n3,\t5e-1,\t0,\n,,,\n",
        "```csv\nPoints of run 3\n\nu,v,w\n1.5,-0.25,2\n3,0.5,0\n```\n",
        "# rings of radius r, at theta = 1 and any phi\n1.5 -0.25 2\n3 0.5 0\n",
        "# u and v\n1.5 -0.25 2\n3 0.5 0\n",
        "# columns v u w\n-0.25 1.5 2\n0.5 3 0\n",
        "# points (v, u, w)\n-0.25,1.5,2\n0.5,3,0\n",
        "v,w,u\n-0.25,2,1.5\n0.5,0,3\n",
        "# made by numpy\n# w v u\n2 -0.25 1.5\n0 0.5 3\n",
        "# the points of u and v\n1.5 -0.25 2\n3 5.0D-1 0\n",
        ",u,v,w,note\n0,1.5,-0.25,2,\"a, b # c\"\n1,3,0.5,0,\n",
        "\tu\tv\tw\n0\t1.5\t-0.25\t2\n1\t3\t0.5\t0\n",
        "\"u\",\"v\",\"w\"\n\"1,5\",\"-0,25\",\"2\"\n\"3\",\"0,5\",\"0\"\n",
        "u,v,w\n1.5,-0.25,2\nu,v,w\n3,0.5,0\n",
        "# u v w\n1.5 -0.25 2\n# w v u\n0 0.5 3\n",
        "# 1:v 2:u 3:w\n-0.25 1.5 2\n0.5 3 0\n",
        "# column format: 1:it\t2:w\n# data columns: 3:v 4:u\n7 2 -0.25 1.5\n7 0 0.5 3\n",
        "# v [1]  u [rad]  w [rad]\n-0.25 1.5 2\n0.5 3 0\n",
        "# n [1] v [1] u [1] w [1]\n1 -0.25 1.5 2\n2 0.5 3 0\n",
        "# n(1) v(2) u(3) w(4)\n1 -0.25 1.5 2\n2 0.5 3 0\n",
        "# [1] = v\n# [2] = u\n# [3] = w\n-0.25 1.5 2\n0.5 3 0\n",
        "# [2]=u [1]=v [3]=w\n-0.25 1.5 2\n0.5 3 0\n",
        "# Column 0: v (height)\n# Column 1: u\n# Column 2: w\n-0.25 1.5 2\n0.5 3 0\n",
        "# 1 v\n# 2 u [rad]\n# 3 w\n-0.25 1.5 2\n0.5 3 0\n",
        "# 2 u values, 1 v value, 3 w values\n1.5 -0.25 2\n3 0.5 0\n",
        "% v u w\n-0.25 1.5 2 % first\n0.5 3 0 ! second\n",
        "v (-),u (rad),w (rad)\n-0.25,1.5,2\n0.5,3,0\n",
        "u\tv\tw [rad]\terror (%)\n1.5\t-0.25\t2\t5 %\n3\t0.5\t0\t6 %\n",
        "u (deg),u,v,w\n86,1.5,-0.25,2\n172,3,0.5,0\n",
        "{{1.5, -2.5*^-1, 2}, {3., \n  0.5, 0}}\n",
        "{1.5, -0.25, 2}\n{3, 0.5, 0}\n",
        "{{\"v\", \"u\", \"w\"}, {-0.25, 1.5, 2}, {0.5, 3, 0}}",
        "[\n [\n  1.5,\n  -0.25,\n  2\n ],\n [3, 0.5, 0]\n]\n",
        "[[ 1.5  -0.25  2.  ]\n [ 3.    0.5   0.  ]]\n",
        "array([[ 1.5 , -0.25,  2.  ],\n       [ 3.  ,  0.5 ,  0.  ]])\n",
        "p = [1.5 -0.25 2; 3 0.5 0];\n",
        "\"v\" \"u\" \"w\"\n\"1\" -0.25 1.5 2\n\"2\" 0.5 3 0\n",
        "\"u\",\"v\",\"w\"\n\"7\",1.5,-0.25,2\n\"far\",3,0.5,0\n",
        "\"1\" 1.5 -0.25 2\n\"2\" 3 0.5 0\n",
        "       u     v w\n[1,] 1.5 -0.25 2\n[2,] 3.0  0.50 0\n",
        "  0.15D+01 -0.25d0  2.0D0\n  0.30D+01  5.D-1  0.0D+00\n",
    ];
    for (index, form) in
        saved_forms("u,v,w\n1.5,-0.25,2\n3,0.5,0\n").into_iter().chain(typed.map(Into::into)).enumerate()
    {
        scratch.write("points.csv", form);
        let outcome = scratch.run("eval out.h5 --points points.csv --fields h_uv");
        assert_eq!(
            outcome.out, "u,v,w,h_uv\n1.5,-0.25,2.0,0.0\n3.0,0.5,0.0,0.0\n",
            "form {index}: {}",
            outcome.log
        );
        assert_eq!(outcome.log, "", "form {index}");
    }
}

#[test]
fn a_list_that_may_be_misread_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.solve(1, "flat.toml");
    let table = [
        ("0,1,0.5\n1,1,0.5\n2,1,0.5\n", [0.0, 1.0], "counts the rows"),
        ("1.0e0 1 0.5\n2.0e0 1 0.5\n", [1.0, 1.0], "counts the rows"),
        ("# first v, then u\n0.5 1\n", [0.5, 1.0], "speaks of v,u"),
        ("u v\n1 2 0.5\n", [2.0, 0.5], "row number"),
        ("u v\n1 2 0.5\n2 2 0.5\n3 2 0.5\n", [2.0, 0.5], ""),
        ("u,v,w\n0,1,0.5\n1,1,0.5\n2,1,0.5\n", [0.0, 1.0], ""),
        ("0,1\n1,1\n2,1\n", [0.0, 1.0], ""),
    ];
    for (text, first, warning) in table {
        scratch.write("points.csv", text);
        let outcome = scratch.run("eval out.h5 --points points.csv --fields Omega").ok();
        assert_eq!(["u", "v"].map(|name| parse_table(&outcome.out)[name][0]), first, "{text}");
        assert!(outcome.log.contains(warning) && outcome.log.is_empty() == warning.is_empty(), "{text}");
    }
}

#[test]
fn a_list_in_other_coordinates_or_another_encoding_is_refused() {
    let scratch = Scratch::new();
    scratch.solve(1, "minkowski.toml --grid 4x8x6");
    let eval = |text: Vec<u8>| {
        scratch.write("points.csv", text);
        scratch.run("eval out.h5 --points points.csv --fields Omega")
    };
    for comment in [
        "# r theta phi",
        "% columns: R, Theta (rad), Phi (rad)",
        "# r/M θ φ",
        "# rho phi z",
        "# u v w",
        "# 1:r 2:theta 3:phi",
        "# [1] = r\n# [2] = theta\n# [3] = phi",
    ] {
        eval(format!("{comment}\n0.5 0.2 0.1\n").into()).fails(2, &["a comment names the columns", "x,y,z"]);
    }
    eval("# x y z r theta\n0.5 0 0 0.5 1.57\n".into()).ok();
    eval(utf_16("0.5 0.2 0.1\n", u16::to_le_bytes)).fails(2, &["UTF-8", "byte-order mark"]);
}

#[test]
fn a_key_or_a_table_in_the_wrong_place_is_refused_with_the_right_one() {
    let scratch = Scratch::new();
    let check = |text: &str| {
        scratch.write("p.toml", text);
        scratch.run("check p.toml")
    };
    let (ball, slab) = ("[domain]\nshape = 'ball'\n", "[data]\nomega = '1 - v^2'\n");
    let sources = ["scalar", "scalar_momentum", "cosmological_constant", "equations"];
    let of_slab = ["A_uu", "A_vu", "mean_curvature"].into_iter().chain(sources).map(|key| (slab, key));
    for (domain, key) in of_slab.chain(sources.map(|key| (ball, key))) {
        check(&format!("{domain}[define]\n{key} = 0.1")).fails(2, &[key, "belongs under [data]"]);
    }
    check(&format!("{slab}h_uu = 'scalar'\n[define]\nscalar = 2")).ok();
    for place in [format!("gauge = 'stationary'\n{ball}"), format!("{ball}[data]\ngauge = 'stationary'")] {
        check(&place).fails(2, &["[gauge], and under it kind = \"stationary\""]);
    }
    check(&format!("{ball}[[orbit]]\nseparation = 10")).fails(2, &["[orbit], in single brackets"]);
}

#[test]
fn a_long_list_keeps_its_points_and_line_numbers_in_every_encoding() {
    let scratch = Scratch::new();
    scratch.solve(1, "flat.toml");
    let u: Vec<f64> = (0..20_000).map(|n| f64::from(n) / 8.0).collect();
    let text: String = u.iter().map(|u| format!("{u},−0.5\n")).collect();
    for form in saved_forms(&text) {
        scratch.write("points.csv", form);
        assert_eq!(
            parse_table(&scratch.run("eval out.h5 --points points.csv --fields Omega").ok().out)["u"],
            u
        );
    }
    for form in &saved_forms(&(text + "1,x\n"))[..5] {
        scratch.write("points.csv", form);
        scratch.run("eval out.h5 --points points.csv --fields Omega").fails(2, &[":20001:"]);
    }
}

#[test]
fn a_long_chain_of_definitions_in_any_order_is_solved() {
    let scratch = Scratch::new();
    // Each link uses the next one twice, so a tree would double with every line.
    let links: String = (0..20_000).map(|n| format!("a{n} = \"(a{0} + a{0})/2\"\n", n + 1)).collect();
    scratch.write("chain.toml", format!("[data]\nomega = 'a0'\n[define]\n{links}a20000 = '1 - v^2'\n"));
    scratch.solve(1, "chain.toml --grid 1x32");
    assert_within(errors_in_file(&scratch, "out.h5", flat), 1e-14, 1e-11);
}

/// Writes `data/p.toml`, which takes `names` from the samples in an earlier result.
fn sample(scratch: &Scratch, arguments: &str, names: &[&str]) {
    std::fs::create_dir_all(scratch.path("data")).unwrap();
    scratch.run(&format!("solve {arguments} -o data/samples.h5 --force")).ok();
    let lines = names
        .iter()
        .map(|name| format!("{name} = {{ file = \"samples.h5\", dataset = \"/fields/{name}\" }}\n"));
    scratch.write("data/p.toml", format!("[data]\n{}", lines.collect::<String>()));
}

#[test]
fn sampled_data_give_the_closed_form_and_an_estimate_that_admits_their_limit() {
    let scratch = Scratch::new();
    sample(&scratch, "exact-2d.toml --grid 96x256", &["omega", "h_uu", "h_uv", "h_vv", "h_ww"]);
    for (ranks, options) in [
        (3, "--grid 96x256"),
        (1, "--grid 63x70"),
        (2, "--grid 96x256 --precision double"),
        (2, "--grid auto"),
    ] {
        let summary = scratch.solve(ranks, &format!("data/p.toml {options}"));
        let (errors, estimate) =
            (errors_in_file(&scratch, "out.h5", exact_2d()), number(&summary["error_estimate"]));
        assert_within(errors, 1e-12, 1e-5);
        assert!(
            errors.1 <= estimate && estimate < 1000.0 * errors.1,
            "{options}: {errors:?} estimated as {estimate:e}"
        );
        assert!(summary["resolved"] == false && summary["warnings"].to_string().contains("sampled"));
    }
    scratch.run("check data/p.toml --set omega=(1-v^2)*(h_ww-1)^2").fails(2, &["double zero"]);

    sample(
        &scratch,
        "exact-3d.toml --grid 32x48x32",
        &["omega", "h_uu", "h_uv", "h_uw", "h_vv", "h_vw", "h_ww"],
    );
    scratch.solve(2, "data/p.toml --grid 30x44x30");
    assert_within(errors_in_file(&scratch, "out.h5", exact_3d()), 1e-12, 1e-5);
    scratch.run("solve data/p.toml --grid 16x16").fails(2, &["nw"]);

    scratch.run("export out.h5 --grid 8x8x8 -o data/samples.h5 --force").ok();
    scratch.run("check data/p.toml").fails(2, &["/fields/v is not v_k"]);

    sample(&scratch, "flat-split.toml", &["omega"]);
    assert_eq!(scratch.solve(2, "data/p.toml --grid 4x48")["regions"], 2);
    assert!(
        distance(&scratch.eval(&[[0.0, 0.6, 0.0], [0.0, -0.4, 0.0]], "")["Omega"], &[0.4 / B, -0.6 / B])
            < 1e-13
    );
}
