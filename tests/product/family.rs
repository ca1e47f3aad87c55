//! "Resolved" means right, on seeded flat slabs under a conformal factor θ, where E = E_flat/θ.
//!
//! `FAMILY=FIRST..LAST cargo test --release family -- --nocapture` runs other seeds.

use crate::exact::*;
use crate::harness::*;
use std::f64::consts::TAU;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb_u64)]
            .iter()
            .fold(self.0, |z, (shift, factor)| (z ^ (z >> shift)).wrapping_mul(*factor));
        low + (high - low) * ((mixed ^ (mixed >> 31)) as f64 / u64::MAX as f64)
    }

    /// Evenly in the logarithm.
    fn scale(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }
}

struct Case {
    /// θ = 1 + height × shape.
    height: f64,
    shape: (String, Box<dyn Fn(f64, f64) -> f64>),
    /// (u, v) of the feature, and its width.
    centre: [f64; 2],
    width: f64,
    /// The heights of scri, falling.
    scri: Vec<f64>,
    options: String,
}

const KINDS: u64 = 9;

fn case(seed: u64) -> Case {
    let (mut random, kind) = (Random(seed), seed % KINDS);
    let (a, b, d) = (random.between(0.0, TAU), random.between(-0.98, 0.98), random.scale(2e-4, 0.7));
    let (power, k) = (random.between(5.0, 12.0).floor(), random.scale(3.0, 300.0).floor());
    let (across, along) = (format!("(2*sin((u - {a})/2))^2"), format!("(v - ({b}))^2"));
    let chord = move |u: f64| (2.0 * ((u - a) / 2.0).sin()).powi(2);
    let shape: (String, Box<dyn Fn(f64, f64) -> f64>) = match kind {
        0 => (format!("exp(-{along}/{d}^2)"), Box::new(move |_, v| (-((v - b) / d).powi(2)).exp())),
        1 => (format!("1/(1 + {across}/{d}^2)"), Box::new(move |u, _| 1.0 / (1.0 + chord(u) / (d * d)))),
        2 => (
            format!("exp(-({across} + {along})/{d}^2)"),
            Box::new(move |u, v| (-(chord(u) + (v - b).powi(2)) / (d * d)).exp()),
        ),
        3 => (
            format!("max(0, 1 - ({across} + {along})/{d}^2)^12"),
            Box::new(move |u, v| (1.0 - (chord(u) + (v - b).powi(2)) / (d * d)).max(0.0).powi(12)),
        ),
        4 => (format!("abs(sin(u - {a}))^{power}"), Box::new(move |u, _| (u - a).sin().abs().powf(power))),
        5 => (format!("max(0, v - ({b}))^{power}"), Box::new(move |_, v| (v - b).max(0.0).powf(power))),
        6 => (format!("sin({k}*u + {a})"), Box::new(move |u, _| (k * u + a).sin())),
        7 => (format!("sin({k}*v + {a})"), Box::new(move |_, v| (k * v + a).sin())),
        _ => (format!("v*sin(4*u + {a})"), Box::new(move |u, v| v * (4.0 * u + a).sin())),
    };
    let height = if random.between(0.0, 1.0) < 0.4 && !(6..8).contains(&kind) {
        0.5
    } else {
        random.scale(1e-12, 1e-2)
    };
    let scri = match (kind, b > 0.0) {
        (8, true) => vec![1.0, 1.0 - d, -1.0],
        (8, false) => vec![1.0, b + d, b, -1.0],
        _ => vec![1.0, -1.0],
    };
    // Automatic grids for narrow pulses and short waves take long.
    let is_slow = ((2..4).contains(&kind) && d < 0.4) || (kind == 6 && k > 40.0);
    let grid = match random.between(0.0, 1.0) < 0.5 || is_slow {
        true => {
            let nu = if [0, 5, 7].contains(&kind) { 1.0 } else { random.scale(16.0, 300.0) };
            format!("{nu:.0}x{:.0}", random.scale(32.0, if nu > 1.0 { 150.0 } else { 2000.0 }))
        }
        false => "auto".into(),
    };
    Case {
        height,
        shape,
        centre: [a, b],
        width: d,
        scri,
        options: format!("--grid {grid} --tolerance {:.1e}", random.scale(1e-12, 1e-4)),
    }
}

impl Case {
    fn problem(&self) -> String {
        let inner: String =
            self.scri[1..self.scri.len() - 1].iter().map(|v| format!("*(v - ({v}))")).collect();
        let metric: String = ["uu", "vv", "ww"].map(|ab| format!("h_{ab} = 'theta^2'\n")).concat();
        format!(
            "[define]\ntheta = '1 + {:e}*{}'\n[data]\nomega = '(1 - v^2)/2{inner}'\n{metric}",
            self.height, self.shape.0
        )
    }

    /// The largest error of E in any region over its size there: on the feature, on scri and all over.
    fn true_error(&self, scratch: &Scratch) -> f64 {
        let in_region = |(region, edges): (usize, &[f64])| {
            let (middle, half, [a, b]) =
                ((edges[0] + edges[1]) / 2.0, (edges[0] - edges[1]) / 2.0, self.centre);
            let near = scattered(40, 1.0)
                .into_iter()
                .map(|[u, y, _]| [a + (u - 3.5) * self.width / 3.5, (b + y * self.width - middle) / half]);
            let all = scattered(60, 1.3).into_iter().map(|[u, y, _]| [u, y]).chain(near).chain([
                [a, (b - middle) / half],
                [a, 1.0],
                [a, -1.0],
            ]);
            let points: Vec<[f64; 3]> =
                all.map(|[u, y]| [u, middle + half * y.clamp(-1.0 + 1e-9, 1.0 - 1e-9), 0.0]).collect();
            let exact = |[u, v, _]: [f64; 3]| {
                let sign = if region % 2 == 0 { 1.0 } else { -1.0 };
                slab([edges[1], edges[0]], sign, v, [0.0, 1.0, 0.0])
                    .map(|value| value / (1.0 + self.height * self.shape.1(u, v)))
            };
            let size = points.iter().fold(0.0, |most, &point| exact(point)[4].abs().max(most));
            errors_in_table(&scratch.eval(&points, ""), exact).1 / size
        };
        self.scri.windows(2).enumerate().map(in_region).fold(0.0, f64::max)
    }
}

#[test]
fn the_true_error_is_at_most_three_times_the_tolerance_that_is_met() {
    let range = std::env::var("FAMILY").unwrap_or_else(|_| format!("0..{}", 5 * KINDS));
    let [first, last] =
        <[&str; 2]>::from(range.split_once("..").unwrap()).map(|end| end.parse::<u64>().unwrap());
    let (scratch, mut resolved, mut wrong) = (Scratch::new(), 0, Vec::new());
    for seed in first..last {
        let case = case(seed);
        scratch.write("case.toml", case.problem());
        let outcome = scratch
            .run(&format!("solve case.toml -o out.h5 --force --json --allow-unresolved {}", case.options));
        if outcome.status == Some(3) && outcome.log.contains("not resolved") {
            println!("{seed}: no convergence, {} {}", case.shape.0, case.options);
            continue;
        }
        let summary = outcome.json();
        let (estimate, error) = (number(&summary["relative_error"]), case.true_error(&scratch));
        println!(
            "{seed}: error {error:.1e} estimate {estimate:.1e} {} {:.1e}*{} {}",
            summary["grid"], case.height, case.shape.0, case.options
        );
        assert_eq!(summary["resolved"], estimate <= number(&summary["tolerance"]));
        resolved += u64::from(summary["resolved"] == true);
        // The run would be called resolved at any tolerance from its estimate up. A thin region's
        // width, and so the closed form, is known to fewer digits.
        let known = 2e-14 + if case.scri.len() > 2 { 1e-15 / case.width } else { 0.0 };
        wrong.extend((estimate < 1e-3 && error > 3.0 * estimate + known).then_some(seed));
    }
    assert!(wrong.is_empty(), "seeds {wrong:?}");
    assert!(last - first < KINDS || 3 * resolved > last - first, "only {resolved} are resolved");
}
