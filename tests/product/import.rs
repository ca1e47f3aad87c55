//! `hyperboloid import`.

use crate::harness::{Outcome, Scratch, number, project_file};
use serde_json::{Value, json};
use std::f64::consts::TAU;

fn qc0() -> String {
    std::fs::read_to_string(project_file("tests/data/qc0.par")).unwrap()
}

fn import(text: &str, options: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.write("in.par", text);
    scratch.run(&format!("import in.par {options}"))
}

fn problem(text: &str) -> Value {
    toml::from_str(&import(text, "").ok().out).unwrap()
}

#[test]
fn a_file_gives_its_punctures_however_it_is_typed() {
    let hole = |sign: f64| {
        json!({"boundary": "puncture", "bare_mass": 0.453, "center": [sign * 1.168642873, 0.0, 0.0],
               "momentum": [0.0, sign * 0.3331917498, 0.0], "spin": [0.0, 0.0, 0.0]})
    };
    let expected =
        json!({"domain": {"shape": "ball", "radius": 910.0}, "layer": {}, "hole": [hole(1.0), hole(-1.0)]});
    let computed = r#"!DESC "it's qc0"
        $D = 1   $D = 2.337285746 $p = "3.331917498d-1"
        Cactus::max_runtime = @WALLTIME_HOURS@ * 60
        IO::out_vars = "a::b{x = 1}  # TwoPunctures::par_b = 7
            TwoPunctures::par_b = 8 \" "
        twopunctures :: PAR_B = ${D} / \
            sqrt(2**2)
        TwoPunctures::par_m_plus = "0.453"  # "
        TwoPunctures::par_m_minus =
            TwoPunctures::par_m_plus
            * -cos($pi)
        TwoPunctures::par_P_plus = [0, $p,
                                    TwoPunctures::par_S_plus[2]]
        TwoPunctures::par_P_minus[ 1 ] = -(6/3 - 1) * TwoPunctures::par_P_plus[1]
        TwoPunctures::give_bare_mass = 'Yes'
        TwoPunctures::give_bare_mass = true
        TwoPunctures::use_sources = "no"
        TwoPunctures::npoints_A = $unknown"#;
    for text in
        [qc0(), qc0().to_uppercase(), format!("\u{feff}{}", qc0().replace('\n', "\r\n")), computed.into()]
    {
        assert_eq!(problem(&text), expected, "{text}");
    }
}

#[test]
fn the_defaults_are_those_of_the_thorn() {
    let holes = problem("ADMBase::initial_data = TwoPunctures")["hole"].take();
    assert_eq!((&holes[1]["bare_mass"], &holes[1]["center"]), (&json!(1.0), &json!([-1.0, 0.0, 0.0])));
    let holes =
        problem("TwoPunctures::give_bare_mass = no\nTwoPunctures::target_M_plus = 0.7")["hole"].take();
    assert_eq!([0, 1].map(|n| number(&holes[n]["puncture_mass"])), [0.7, 0.5]);
    assert!(import("TwoPunctures::target_M_plus = 0.7", "").ok().log.contains("has no effect"));
}

#[test]
fn a_swapped_hole_is_the_mirror_image() {
    let lone = "TwoPunctures::par_m_minus = 0\nTwoPunctures::swap_xz = yes\nTwoPunctures::par_b = 2\n\
                TwoPunctures::center_offset = [0.25, 0, -1]\nTwoPunctures::par_P_plus = [0.01, 0.02, 0.03]\n\
                TwoPunctures::par_S_plus = [0.1, 0.2, 0.3]";
    let expected = json!([{"boundary": "puncture", "bare_mass": 1.0, "center": [0.25, 0.0, 1.0],
                           "momentum": [0.03, 0.02, 0.01], "spin": [-0.3, -0.2, -0.1]}]);
    assert_eq!(problem(lone)["hole"], expected);
}

#[test]
fn what_may_change_the_data_is_refused_by_name() {
    for (line, reason) in [
        ("TwoPunctures::use_sources = yes", "matter"),
        ("TwoPunctures::par_q_plus = 0.1", "may change the data"),
        ("TwoPunctures::centre_offset[0] = 1", "did you mean `center_offset`"),
        ("TwoPunctures::par_S_plus[3] = 1", "indices"),
        ("TwoPunctures::par_S_plus = 1", "indices"),
        ("TwoPunctures_BBHSF::par_b = 1", "not of the thorn"),
        ("TwoPuncture::par_b = 1", "not of the thorn"),
        ("ADMBase::initial_data = \"Kerr\"", "only those data"),
        ("TwoPunctures::TP_epsilon = 0.4", "outside a horizon"),
        ("TwoPunctures::par_b = 0", "positive"),
        ("TwoPunctures::par_b = $b", "`$b` is not set"),
        ("TwoPunctures::par_b = 5/2", "write 5.0/2"),
        ("TwoPunctures::par_b = 1/0", "not finite"),
        ("TwoPunctures::par_b = 9 + -2**2 * -1", "(-a)**b"),
        ("TwoPunctures::par_b = 1,5", "`,` is unexpected"),
        ("TwoPunctures::par_b = @B@", "`@` is unexpected"),
        ("TwoPunctures::par_b = 1\nTwoPunctures::par_b = 2", "twice"),
        ("TwoPunctures::par_b 3", "not a statement"),
        ("TwoPunctures:par_b = 3", "not a statement"),
        ("TwoPunctures::swap_xz = maybe", "yes or no"),
        ("TwoPunctures::par_m_plus = 0\nTwoPunctures::par_S_plus[0] = 1", "a momentum or a spin"),
        ("IO::out_dir = \"here\nTwoPunctures::par_b = 3", "never closed"),
    ] {
        let name = line.split(' ').next().unwrap();
        import(&format!("TwoPunctures::verbose = no\n{line}\n"), "").fails(2, &[name, reason]);
    }
    import("IO::out_dir = here", "").fails(2, &["no parameter of TwoPunctures"]);
    import(&format!("TwoPunctures::par_b = {}", "(".repeat(100_000)), "").fails(2, &["too deeply"]);
    for radius in ["1", "-5", "nan", "inf"] {
        import(&qc0(), &format!("--radius {radius}")).fails(2, &["--radius"]);
    }
}

#[test]
fn the_name_of_the_file_stays_in_its_comment() {
    let scratch = Scratch::new();
    scratch.write("a\n[orbit]\u{7f}.par", qc0());
    let printed = scratch.run("import 'a\n[orbit]\u{7f}.par'").ok().out;
    assert_eq!(toml::from_str::<Value>(&printed).unwrap(), problem(&qc0()));
    scratch.write("in.toml", printed);
    scratch.run("check in.toml").ok();
}

/// The figures are those of TwoPunctures.
#[test]
#[ignore = "slow"]
fn qc0_has_its_published_mass_and_angular_momentum() {
    let scratch = Scratch::new();
    scratch.write("in.toml", import(&qc0(), "--radius 1e4").ok().out);
    let bondi = scratch.solve(1, "in.toml --tolerance 1e-6")["bondi"].take();
    let [mass, spin] = [&bondi["mass"], &bondi["angular_momentum"][2]].map(number);
    assert!((mass - 1.0078763).abs() < 2e-5 && (spin - 0.7787643).abs() < 1e-6, "{bondi}");

    // The fields have it too: (1/8π) ∮ K_ab ξᵃnᵇ dS/Ω on the sphere of radius 5, for the rotation ξ about z.
    let point = |n: u32| {
        let (z, (sin, cos)) =
            ((f64::from(n / 24) + 0.5) / 2000.0 - 1.0, (f64::from(n) * TAU / 24.0).sin_cos());
        [cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z].map(|x| 5.0 * x)
    };
    let points: Vec<[f64; 3]> = (0..4000 * 24).map(point).collect();
    let table = scratch.eval(&points, "--fields K_xx,K_xy,K_xz,K_yy,K_yz,Omega");
    let torque = |(n, &[x, y, z]): (usize, &[f64; 3])| {
        let [xx, xy, xz, yy, yz, omega] =
            ["K_xx", "K_xy", "K_xz", "K_yy", "K_yz", "Omega"].map(|name| table[name][n]);
        (x * (xy * x + yy * y + yz * z) - y * (xx * x + xy * y + xz * z)) / omega
    };
    let flux = 2.5 * points.iter().enumerate().map(torque).sum::<f64>() / points.len() as f64;
    println!("qc0: mass {mass}, angular momentum {spin}, and from the fields {flux}");
    assert!((flux - 0.7787643).abs() < 1e-6);
}
