//! The digits of a decimal.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use crate::expr::{Expr, Number, sym};

/// Smaller numbers are written with a power of ten.
const LOWEST_PLAIN_EXPONENT: i32 = -5;

/// The value and the number of significant digits.
pub(super) fn as_decimal(expr: &Expr) -> Option<(&Number, usize)> {
    match expr.operands_of(sym::DECIMAL)? {
        [Expr::Num(value), digits] => Some((value, usize::try_from(digits.as_i64()?).ok()?.max(1))),
        _ => None,
    }
}

/// The magnitude, rounded, and the power of ten that multiplies it if one is needed.
pub(super) fn digits(value: &Number, count: usize) -> (String, Option<i32>) {
    if value.is_zero() {
        return ("0.0".to_owned(), None);
    }
    let (digits, exponent) = significant_digits(&value.to_big().abs(), count);
    match usize::try_from(exponent) {
        Ok(whole) if whole + 1 == count => (digits, None),
        Ok(whole) if whole < count => (format!("{}.{}", &digits[..=whole], &digits[whole + 1..]), None),
        Err(_) if exponent >= LOWEST_PLAIN_EXPONENT => {
            (format!("0.{}{digits}", "0".repeat(exponent.unsigned_abs() as usize - 1)), None)
        }
        _ => (format!("{}.{:0<1}", &digits[..1], &digits[1..]), Some(exponent)),
    }
}

/// The digits, and the power of ten of the first.
fn significant_digits(value: &BigRational, count: usize) -> (String, i32) {
    let bits = value.numer().bits() as f64 - value.denom().bits() as f64;
    // Starting too low, the first exponent that gives few enough digits is right even after a carry.
    let mut exponent = (bits * std::f64::consts::LOG10_2).floor() as i32 - 1;
    loop {
        let shift = count as i32 - 1 - exponent;
        let scale = BigInt::from(10).pow(shift.unsigned_abs());
        let (top, bottom) = match shift {
            0.. => (value.numer() * scale, value.denom().clone()),
            _ => (value.numer().clone(), value.denom() * scale),
        };
        let digits = ((top * 2u8 + &bottom) / (bottom * 2u8)).to_string();
        if digits.len() <= count {
            return (digits, exponent);
        }
        exponent += 1;
    }
}
