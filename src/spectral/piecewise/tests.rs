use super::*;
use crate::real::Dd;
use crate::real::elementary::exp;

const ONE: Dd = Dd::new(1.0);

fn bump(x: Dd) -> Dd {
    let z = (x - Dd::new(0.3)) * Dd::new(50.0);
    exp(-z * z)
}

fn fitted<const N: usize>(functions: [fn(Dd) -> Dd; N]) -> Result<[Piecewise; N], f64> {
    fit(&[0.0, 0.5, 1.0], [1.0; N], |_, nodes| functions.map(|f| nodes.iter().map(|&x| f(x)).collect()))
}

#[track_caller]
fn assert_is(found: &Piecewise, exact: impl Fn(Dd) -> Dd, tolerance: f64) {
    for x in (0..=500).map(|n| Dd::new(f64::from(n) / 500.0)) {
        let miss = (found.at(x) - exact(x)).hi.abs();
        assert!(miss < tolerance, "off by {miss:e} at {}", x.hi);
    }
}

#[test]
fn calculus_matches_closed_forms() {
    let [f, g] = fitted([bump, exp]).unwrap();
    assert_is(&(&f * &g - 2.0 * &g), |x| (bump(x) - Dd::new(2.0)) * exp(x), 1e-28);
    assert_is(&f.derivative(), |x| Dd::new(-5000.0) * (x - Dd::new(0.3)) * bump(x), 1e-24);
    assert_is(&g.integral(), |x| exp(x) - exp(ONE), 1e-29);
    assert_is(&f.refined(&split(&f.breaks, |[start, end]| end - start > 0.01)), bump, 1e-28);
    let (x, rest) = (g.line(Dd::default(), 1.0), g.line(-ONE, 1.0));
    assert_is(&(&g * &x * &x * &rest).over_zero(0.0, 2).over_zero(1.0, 1), exp, 1e-26);
}

#[test]
fn a_kink_is_reported_where_it_is() {
    let place = fitted([|x| if x.hi > 0.7 { x - Dd::new(0.7) } else { Dd::default() }]).unwrap_err();
    assert!((place - 0.7).abs() < 1e-6, "{place}");
}

#[test]
fn the_regular_solution_of_a_singular_equation_is_found() {
    // Legendre's operator less 5, in x = (1 + cos θ)/2.
    let [y] = fitted([|x| bump(x) + exp(x)]).unwrap();
    let (a0, a1) = (y.line(Dd::new(-5.0), 0.0), y.line(ONE, -2.0));
    let a2 = y.line(Dd::default(), 1.0) * y.line(ONE, -1.0);
    let f = &a2 * y.derivative().derivative() + &a1 * y.derivative() + &a0 * &y;
    assert_is(&Operator::new([&a0, &a1, &a2]).solve(&f), |x| bump(x) + exp(x), 1e-23);
}
