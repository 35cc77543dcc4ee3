//! Numbers as people read them.

use std::fmt::Display;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// A number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let digits: String = number.to_string();
    let mut text: String = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The logarithm to base 10 of a number of any size.
pub fn log10(number: &BigUint) -> f64 {
    let dropped: u64 = number.bits().saturating_sub(64);
    (number >> dropped).to_f64().unwrap_or(0.0).log10() + dropped as f64 * std::f64::consts::LOG10_2
}

/// Exact up to twelve digits, and then to three figures, as in `1.23e45`.
pub fn approximately(number: &BigUint) -> String {
    if *number < BigUint::from(10u64.pow(12)) {
        return grouped(number);
    }
    let logarithm: f64 = log10(number);
    let hundredths: f64 = (10f64.powf(logarithm.fract()) * 100.0).round();
    let (mantissa, exponent): (f64, f64) = if hundredths < 1000.0 {
        (hundredths / 100.0, logarithm.floor())
    } else {
        (1.0, logarithm.floor() + 1.0)
    };
    format!("{mantissa:.2}e{exponent}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_numbers_are_rounded_and_small_ones_are_exact() {
        let ten = BigUint::from(10u8);
        assert_eq!(approximately(&1_234_567u32.into()), "1,234,567");
        assert_eq!(approximately(&(ten.pow(400) * 1234u32)), "1.23e403");
        assert_eq!(approximately(&(ten.pow(20) - 1u8)), "1.00e20");
    }
}
