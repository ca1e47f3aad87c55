use super::*;
use crate::real::{Dd, Real};
use crate::spectral::Axis;
use proptest::prelude::*;

/// Any name but u, v and w is pi.
fn build<'g>(graph: &'g Graph, text: &str) -> Term<'g> {
    Expression::parse(text).unwrap().build(graph, |name| {
        match Axis::ALL.iter().find(|axis| axis.name() == name) {
            Some(&axis) => graph.coordinate(axis),
            None => graph.constant(Dd::PI),
        }
    })
}

fn at<T: Real>(term: Term<'_>, [u, v, w]: [T; 3]) -> T {
    evaluate(term.graph, &[term.id], [&[u], &[v], &[w]])[0][0]
}

#[test]
#[allow(clippy::approx_constant)]
fn functions_match_mpmath_to_thirty_digits() {
    // Each value, computed with 60 digits, as the sum of two float64.
    let table = [
        ("sin(0.1)", 0.09983341664682815, -2.443367540153075e-18),
        ("sin(12.345)", -0.21956699673793312, -3.0996494265613385e-18),
        ("sin(-700.25)", -0.319462064680722, -1.1459205387340291e-17),
        ("cos(0.7853)", 0.707176189783577, 9.810153884489976e-19),
        ("cos(3.3)", -0.9874797699088649, -4.468066928317542e-18),
        ("cos(-55.5)", 0.49872621790648564, -1.814049382370861e-17),
        ("tan(1.2)", 2.5721516221263188, 1.7581198714506155e-16),
        ("exp(0.34)", 1.4049475905635938, 4.568945894156693e-17),
        ("exp(-20.7)", 1.0235385977594154e-09, 3.5070947753246957e-26),
        ("exp(9.01)", 8184.521274944554, -2.683021952026029e-13),
        ("log(0.3)", -1.203972804325936, -9.568195493682166e-17),
        ("log(1234.5)", 7.118421308785234, -1.865350488379875e-16),
        ("sqrt(2.0)", 1.4142135623730951, -9.667293313452913e-17),
        ("sinh(1.5)", 2.1292794550948173, 1.8859829935660394e-16),
        ("cosh(0.2)", 1.020066755619076, -4.703993080560039e-17),
        ("tanh(-0.8)", -0.664036770267849, 5.5471058877428436e-17),
        ("tanh(900.0)", 1.0, 0.0),
        ("asin(0.6)", 0.6435011087932844, 1.5834785051444286e-17),
        ("asin(1.0)", 1.5707963267948966, 6.123233995736766e-17),
        ("acos(-0.25)", 1.8234765819369754, -9.871709403898677e-17),
        ("atan(7.5)", 1.4382447944982226, -2.4930199102645656e-17),
        ("tanh(1e-20)", 1e-20, 5.484672854579043e-37),
        ("tanh(0.7)", 0.6043677771171635, 2.719202821609328e-19),
        ("sech(0.3)", 0.9566279119002483, -2.817586961530583e-17),
        ("sech(-25.0)", 2.7775887729928042e-11, -6.033957690808965e-28),
        ("erf(1e-20)", 1.1283791670955125e-20, 5.341786802510879e-37),
        ("erf(-0.6)", -0.6038560908479259, -1.4391032909738012e-17),
        ("erf(3.1)", 0.9999883513426328, 4.736573536329421e-17),
        ("erf(6.5)", 1.0, -3.8421483271206475e-20),
        ("erf(8.5)", 1.0, -2.7623240713337716e-33),
        ("erf(-1e9)", -1.0, 0.0),
        ("asinh(1e-20)", 1e-20, 5.484672854579043e-37),
        ("asinh(-0.9)", -0.8088669356527824, -1.4179960359031362e-17),
        ("asinh(1e40)", 92.79655090032178, -3.441786209652299e-15),
        ("acosh(1.5)", 0.9624236501192069, -4.651563402692547e-17),
        ("acosh(1e5)", 12.206072645505174, 1.6112525530998768e-16),
        ("atanh(1e-20)", 1e-20, 5.484672854579043e-37),
        ("atanh(-0.9)", -1.4722194895832201, -9.888086059767813e-17),
        ("log10(0.3)", -0.5228787452803375, -5.3611245529955913e-17),
        ("max(0.1, -3, 1.0d-2)", 0.1, -5.551115123125783e-18),
        ("min(1D+40, 1.0d-1)", 0.1, -5.551115123125783e-18),
        ("pi/3.0", 1.0471975511965979, -1.072081766451091e-16),
        ("2.7**1.3", 3.6372478296535995, -1.0013274502968326e-16),
        ("1.5e-3/7.0", 0.00021428571428571427, 1.1027884954423988e-20),
    ];
    for (text, hi, lo) in table {
        let graph = Graph::default();
        let folded = build(&graph, text).value().unwrap();
        // The same through the vectorised tape, with v = 1 in the argument.
        let on_tape =
            at(build(&graph, &text.replacen('(', "(v*", 1).replace("2.7", "(v*2.7)")), [Dd::new(1.0); 3]);
        // A decimal argument is itself rounded, by 1e-32 of its size.
        let tolerance = if text.contains("700") { 2e-29 } else { 1e-30 };
        for value in [folded, on_tape] {
            assert!((value - Dd { hi, lo }).hi.abs() < tolerance * hi.abs(), "{text}: {value:?}");
        }
    }
}

#[test]
fn precedence_is_that_of_mathematics() {
    let table = [
        ("-v^2", -9.0),
        ("2^v^2", 512.0),
        ("2**-1*v", 1.5),
        ("1 - v - 1", -3.0),
        ("12/v/2", 2.0),
        ("2*-v + +1", -5.0),
        ("(-v)^3", -27.0),
        ("−v² × 2", -18.0),
        ("2^v²", 512.0),
        (".5e1 + 1.", 6.0),
        ("abs(1 - v)", 2.0),
        ("(v - 3)^1.5", 0.0),
        ("diff(v^3*exp(2*u), v, u)", 54.0),
        ("-diff(diff(v^3, v), v)^2", -324.0),
        ("diff(max(v^2, 2*v) + min(v^2, 2*v)/2, v)", 7.0),
        ("sech + diff - max - erf", 0.0),
    ];
    for (text, expected) in table {
        let value = at(build(&Graph::default(), text), [0.0, 3.0, 0.0]);
        assert!((value - expected).abs() < 1e-12, "{text} gave {value}");
    }
}

#[test]
fn mistakes_are_marked_where_they_are() {
    let table = [
        ("2u", "u"),
        ("1 + (v", "("),
        ("v)", ")"),
        ("sine(v)", "sine"),
        ("sin v", "sin"),
        ("0,5", ","),
        ("sin(u, v)", ","),
        ("max(v)", ")"),
        ("max(u, v", "("),
        ("diff(v, 2*u)", "2"),
        ("diff(v, u + 1)", "u"),
        ("v * * 2", "*"),
    ];
    for (text, marked) in table {
        assert_eq!(&text[Expression::parse(text).unwrap_err().span], marked, "{text}");
    }
    for opening in ["(", "-", "v^", "sin(", "max(1,"] {
        assert!(Expression::parse(&opening.repeat(100_000)).unwrap_err().message.contains("nested"));
    }
}

#[test]
fn a_long_sum_needs_no_deep_stack_and_a_graph_of_its_own_length() {
    let graph = Graph::default();
    let terms: Vec<String> = (1..=20_000).map(|k| format!("sin({k}*v)")).collect();
    let slope = build(&graph, &terms.join("+")).derivative(Axis::V);
    assert_eq!(at(slope, [0.0; 3]), 20_000.0 * 20_001.0 / 2.0);
    assert!(graph.size() < 10 * terms.len());
}

/// Smooth and bounded on all of R³.
fn smooth_text() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![Just("u"), Just("v"), Just("w"), Just("0.3"), Just("2")].prop_map(String::from);
    let unary = [
        "sin(@)",
        "cos(@)",
        "atan(@)",
        "tanh(@)",
        "-(@)",
        "sech(@)",
        "erf(@)",
        "asinh(@)",
        "acosh(2 + sin(@))",
        "atanh(sin(@)/2)",
        "log10(2 + cos(@))",
        "(@)^2",
        "exp(sin(@))",
        "log(2 + cos(@))",
        "sqrt(1 + (@)^2)",
        "tan(sin(@))",
        "asin(sin(@)/2)",
        "acos(cos(@)/2)",
        "sinh(cos(@))",
        "cosh(sin(@))",
        "(2 + sin(@))^-1.5",
        "abs(sin(@) - 2)",
    ];
    let binary = ["(@) + (#)", "(@) - (#)", "(@)*(#)", "(@)/(2 + sin(#))", "(2 + cos(@))^sin(#)"];
    leaf.prop_recursive(4, 24, 2, move |inner| {
        let form =
            prop::sample::select(unary.iter().chain(&binary).chain(&binary).copied().collect::<Vec<_>>());
        (form, inner.clone(), inner).prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn derivatives_match_difference_quotients(text in smooth_text(), point in prop::array::uniform3(-1.0..1.0_f64), a in 0..3_usize, b in 0..3_usize) {
        let graph = Graph::default();
        let f = build(&graph, &text);
        for (term, axis) in [(f, a), (f.derivative(Axis::ALL[a]), b)] {
            let moved = |step: f64| at(term, [0, 1, 2].map(|n| Dd::new(point[n]) + Dd::new(if n == axis { step } else { 0.0 })));
            let quotient = (moved(1e-11) - moved(-1e-11)) / Dd::new(2e-11);
            let exact = at(term.derivative(Axis::ALL[axis]), point.map(Dd::new));
            prop_assert!((quotient - exact).hi.abs() < 1e-14 * (1.0 + exact.hi.abs()), "{quotient:?} against {exact:?}");
        }
    }

    #[test]
    fn the_tape_agrees_with_constant_folding(text in smooth_text(), point in prop::array::uniform3(-1.0..1.0_f64)) {
        let graph = Graph::default();
        let f = build(&graph, &text);
        let folded = (0..3).fold(f, |f, n| f.substitute(Axis::ALL[n], graph.number(point[n]))).value().unwrap();
        prop_assert!((at(f, point.map(Dd::new)) - folded).hi.abs() < 1e-27 * (1.0 + folded.hi.abs()));
    }

    #[test]
    fn any_text_is_refused_at_a_place_or_can_be_evaluated(text in r"(\PC|[-+*/^().,eE0-9 −²]|[-+*/^()]|u|v|sin\(|log\(|max\(|diff\(|1e308|0){0,24}") {
        match Expression::parse(&text) {
            Err(error) => prop_assert!(text.get(error.span).is_some()),
            Ok(_) => {
                let graph = Graph::default();
                let slope = build(&graph, &text).derivative(Axis::V);
                prop_assert_eq!(evaluate(&graph, &[slope.id], [&[0.5_f64][..]; 3])[0].len(), 1);
            }
        }
    }
}

#[test]
fn diff_takes_positions_and_inputs_and_tells_its_variables_apart() {
    let graph = Graph::default();
    let (x, samples) = (graph.position(0), graph.input(0, [true; 3]));
    let meaning = |name: &str| match name {
        "x" => x,
        "f" => samples,
        _ => graph.coordinate(Axis::V),
    };
    let parse = |text| Expression::parse(text).unwrap();
    assert!(parse("diff(x^3, x, x, x)").build(&graph, meaning).is(6.0));
    assert_eq!(parse("diff(f, v)").build(&graph, meaning).id, samples.derivative(Axis::V).id);
    assert!(parse("diff(f, u)").same_as(&parse("diff( f,u )")));
    assert!(!parse("diff(f, u)").same_as(&parse("diff(f, v)")));
}

#[test]
fn long_sums_keep_their_signs_and_their_order() {
    let graph = Graph::default();
    let text = "u*v - (w - (u - (v*w + (u*u - (v + (w*w - (u*w - (v*v - (7 - (2*u - 3*v*u))))))))))";
    assert_eq!(at(build(&graph, text), [3.0, 5.0, 13.0]), 45.0);
    assert_eq!(at(build(&graph, "(u + v) - u + w"), [1e30, 1.0, 2.0]), 2.0);
    assert_eq!(at(build(&graph, "(u + v) - u + w"), [1e30, 1.0, 2.0].map(Dd::new)), Dd::new(3.0));
}

#[test]
fn rows_of_any_length_meet_their_own_leaves_and_reach_each_kind_of_target() {
    use crate::real::LANES;
    use crate::real::threads::{Disjoint, Locals};
    let graph = Graph::default();
    let (sum, inverse) = (build(&graph, "1000*u + v - w/4"), build(&graph, "1/w"));
    let tape = Tape::<f64>::compile(&graph, &[sum.id, sum.id, sum.id, inverse.id], |_| false);
    for (rows, len) in [(1, 1), (50, 3), (9, 8), (31, 9), (3, 131)] {
        let count = |n: usize| (1..=n).map(|value| value as f64).collect::<Vec<_>>();
        let (u, w) = (count(rows), count(rows * len));
        let v: Vec<f64> = count(len).into_iter().cycle().take(len + LANES).collect();
        let source = |&id: &Id| match graph.term(id).node() {
            Node::Coordinate(Axis::U) => Source::PerRow(&u[..]),
            Node::Coordinate(Axis::V) => Source::EveryRow(&v[..]),
            _ => Source::Points(&w[..]),
        };
        let (mut wide, mut narrow, peaks) =
            (w.clone(), vec![0.0; w.len()], [(); 2].map(|()| Peak::default()));
        let targets = [
            Target::Double(Disjoint::new(&mut wide)),
            Target::Single(Disjoint::new(&mut narrow)),
            Target::Peak(&peaks[0]),
            Target::Peak(&peaks[1]),
        ];
        let sources: Vec<_> = tape.leaves.iter().map(source).collect();
        // SAFETY: there is no other thread.
        unsafe { tape.run_in(&mut Locals::default(), [rows, len], &sources, &targets, 0) };
        let exact: Vec<f64> = (0..w.len()).map(|n| 1000.0 * u[n / len] + v[n % len] - w[n] / 4.0).collect();
        assert_eq!(wide, exact);
        assert!(narrow.iter().zip(&exact).all(|(&narrow, &exact)| f64::from(narrow) == exact));
        // The spare lanes of the last vector divide by zero, and must not count.
        assert_eq!(peaks.map(|peak| peak.get()), [exact[w.len() - 1], 1.0]);
    }
}
