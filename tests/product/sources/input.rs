//! Sources that are refused, and names that a problem keeps for itself.

use crate::harness::{Scratch, number};
use crate::sphere::{assert_near, ball, resolve};

const BALL: &str = "[domain]\nshape = 'ball'\n[data]\n";
const SLAB: &str = "[data]\nomega = '(1 - v^2)/2'\n";
const SPLIT: &str = "[data]\nomega = '(1 - v^2)*(v - 0.2 - 0.1*sin(u))'\n";
const CLOSED: &str = "[data]\nomega = '(1 - v^2)*(v^2 + 0.5*cos(u) + 0.3)'\n";

#[test]
fn data_that_would_be_singular_on_scri_are_refused_with_the_key_and_the_order() {
    let table: [(&str, &str, &[&str]); 24] = [
        (BALL, "mean_curvature = '3 + (1 - r^2)^3'", &["`mean_curvature` must", "order 4", "order 3"]),
        (BALL, "mean_curvature = '3 + 1e-6*x*(1 - r^2)'", &["`mean_curvature` must", "order 4", "order 1"]),
        (BALL, "mean_curvature = '3 + z/10'", &["`mean_curvature` must", "order 4", "changes along scri"]),
        (BALL, "mean_curvature = '3 + exp(-1e4*((x - 0.6)^2 + (y - 0.8)^2 + z^2))'", &["order 4"]),
        (BALL, "mean_curvature = 'exp(-100*r^2)'", &["`mean_curvature` must be positive on scri"]),
        (BALL, "mean_curvature = -3", &["positive", "ADM", "K = -3 is mean_curvature = 3"]),
        (BALL, "mean_curvature = 0", &["positive", "negative `cosmological_constant`"]),
        (BALL, "cosmological_constant = 3", &["`cosmological_constant` must be less than 3k^2"]),
        (BALL, "cosmological_constant = 'x'", &["`cosmological_constant` must be a constant"]),
        (BALL, "scalar = '0.1*(1 - r^2)'", &["`scalar` must vanish on scri to order 2", "order 1"]),
        (BALL, "scalar = '0.1*exp(-r^2)'", &["`scalar` must vanish on scri to order 2", "it is 3.7e-2"]),
        (BALL, "scalar = 'sqrt(x)*(1 - r^2)^2'", &["`scalar` is not finite"]),
        (BALL, "scalar_momentum = 'log(z)'", &["`scalar_momentum` is not finite"]),
        (BALL, "scalar = '(1 - r^2)^2'\n[[hole]]\nradius = 0.2\nboundary = 'scri'", &["`scalar`", "order 2"]),
        (BALL, "scaler = 0", &["did you mean `scalar`"]),
        (SLAB, "mean_curvature = '3 + omega^3'", &["`mean_curvature` must", "order 4", "omega^4"]),
        (SLAB, "mean_curvature = '3 + (1 - v)^4'", &["`mean_curvature` must", "order 4", "-1"]),
        (SLAB, "scalar = 'omega*sin(u)'", &["`scalar` must", "order 2", "omega^2"]),
        (SLAB, "scalar = 'omega^2*u'", &["`scalar` is not periodic"]),
        (SLAB, "scalar_momentum = '1/omega'", &["`scalar_momentum` is not finite on scri"]),
        (SLAB, "mean_curvature = -3", &["ADM"]),
        // K goes from 3 at v = 1 down to 1 at v = −1, where Λ is too large for it.
        (
            SLAB,
            "mean_curvature = '2 + (35*v - 35*v^3 + 21*v^5 - 5*v^7)/16'\ncosmological_constant = 1",
            &["3k^2"],
        ),
        (SPLIT, "scalar = '(1 - v^2)^2'", &["`scalar` must", "order 2"]),
        (CLOSED, "scalar = 'omega^2'", &["`scalar`", "closed"]),
    ];
    let scratch = Scratch::new();
    for (row, (head, keys, words)) in table.into_iter().enumerate() {
        scratch.write("bad.toml", format!("{head}{keys}\n"));
        scratch.run("check bad.toml").fails(2, words);
        if [0, 9, 17].contains(&row) {
            scratch.mpirun(2, "solve bad.toml -o out.h5").fails(2, words);
        }
    }
    for (head, keys) in [
        (BALL, "mean_curvature = '3 + x*(1 - r^2)^4'\nscalar = 'exp(-30*r^2)'\nscalar_momentum = 1"),
        (SPLIT, "mean_curvature = '3 + omega^4'\nscalar = 'omega^2'"),
    ] {
        scratch.write("good.toml", format!("{head}{keys}\n"));
        scratch.run("check good.toml").ok();
    }
}

#[test]
fn a_problem_may_define_the_names_of_the_sources_for_itself() {
    let names = "[define]\nscalar = 1\nscalar_momentum = 2\ncosmological_constant = 3\n";
    let scratch =
        ball(&format!("{names}[data]\nmean_curvature = 'scalar + scalar_momentum + cosmological_constant'"));
    let summary = resolve(&scratch, 1, "--set scalar=4");
    assert_eq!([&summary["mean_curvature"], &summary["cosmological_constant"]].map(number), [9.0, 0.0]);
    assert_near(&summary["bondi"]["mass"], 0.0, 1e-12);

    // Under [data] the same name is the key.
    scratch.write(
        "slab.toml",
        format!(
            "[define]\ncosmological_constant = 3\n{SLAB}cosmological_constant = '-cosmological_constant'\n"
        ),
    );
    assert_eq!(scratch.solve(1, "slab.toml --grid 1x16")["cosmological_constant"], -3.0);
}
