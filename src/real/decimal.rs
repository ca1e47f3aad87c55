//! Decimal literals to double-double precision: 0.1 is not the float64 nearest to it.

use super::pair::Dd;

/// Digits past these cannot change a double-double.
const SIGNIFICANT_DIGITS: usize = 36;

/// Reads an unsigned literal such as `12`, `.5` or `1.5e-3`.
pub fn parse_decimal(text: &str) -> Option<Dd> {
    let rounded: f64 = text.parse().ok()?;
    if !(1e-250..1e250).contains(&rounded) {
        return Some(Dd::new(rounded));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let digits = digits.trim_start_matches('0');
    let kept = digits[..digits.len().min(SIGNIFICANT_DIGITS)].trim_end_matches('0');
    let exponent = exponent.parse::<i64>().ok()? + (digits.len() - kept.len()) as i64 - fraction.len() as i64;
    let ten = Dd::new(10.0);
    let value = kept.bytes().fold(Dd::new(0.0), |sum, digit| sum * ten + Dd::new(f64::from(digit - b'0')));
    let power = (0..exponent.abs()).fold(Dd::new(1.0), |power, _| power * ten);
    Some(if exponent < 0 { value / power } else { value * power })
}
