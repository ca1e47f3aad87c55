use super::elementary::{exp, log, sin_cos, turn};
use super::*;
use fearless_simd::Level;
use proptest::prelude::*;

fn distance(a: Dd, b: Dd) -> f64 {
    (a - b).hi.abs()
}

#[test]
fn norms_do_not_drop_nan() {
    assert_eq!(max_abs(&[1.0, f64::NAN, -3.0]), f64::INFINITY);
    assert_eq!(max_abs(&[1.0, -3.0]), 3.0);
    assert_eq!(larger(f64::NAN, 2.0), f64::INFINITY);
}

#[test]
fn decimals_keep_thirty_digits() {
    let parse = |text| parse_decimal(text).unwrap();
    assert!(distance(parse("0.1") * Dd::new(10.0), Dd::new(1.0)) < 1e-31);
    assert!(distance(parse("3.14159265358979323846264338327950288419716939937510"), Dd::PI) < 1e-30);
    assert_eq!(parse("12.50e2"), Dd::new(1250.0));
    assert_eq!(parse("0.000"), Dd::new(0.0));
}

#[test]
fn turns_are_exact_at_the_quarters() {
    let lead = |(sin, cos): (Dd, Dd)| (sin.hi, cos.hi);
    assert_eq!(
        [0, 3, 6, 9].map(|part| lead(turn(part, 12))),
        [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)]
    );
    assert!(distance(turn(1, 12).0, Dd::new(0.5)) < 1e-31);
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]

    #[test]
    fn float64_functions_agree_with_the_system_library(x in -300.0..300.0_f64) {
        let (sin, cos) = sin_cos(x);
        prop_assert!((sin - x.sin()).abs() < 3e-16 && (cos - x.cos()).abs() < 3e-16);
        prop_assert!((exp(x) / x.exp() - 1.0).abs() < 5e-16);
    }

    #[test]
    fn double_double_identities_hold_to_thirty_digits(x in -8.0..8.0_f64) {
        let x = Dd::new(x) / Dd::new(3.0);
        let (sin, cos) = sin_cos(x);
        prop_assert!(distance(sin * sin + cos * cos, Dd::new(1.0)) < 1e-30);
        prop_assert!(distance(sin_cos(x + x).0, Dd::new(2.0) * sin * cos) < 1e-30);
        prop_assert!(distance(log(exp(x)), x) < 1e-30);
        prop_assert!(distance(exp(x).square_root(), exp(x / Dd::new(2.0))) < 1e-30);
    }

    #[test]
    fn every_instruction_set_gives_the_bits_of_scalar_code(values in prop::array::uniform8(-50.0..50.0_f64)) {
        let values = values.map(|x| Dd::new(x) / Dd::new(7.0));
        for level in [Level::baseline(), Level::new()] {
            let mut results = values;
            fearless_simd::dispatch!(level, simd => {
                let x = Dd::read(simd, &values);
                Dd::write(x * x / (x + x * x), &mut results);
            });
            prop_assert_eq!(results, values.map(|x| x * x / (x + x * x)));
        }
    }
}
