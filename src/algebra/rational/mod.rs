//! Expressions as polynomials and rational functions. Any part that is not arithmetic, such as `sin(x)` or
//! `sqrt(2)`, is a variable, called a kernel.

mod apart;
mod collect;
mod division;
mod expand;
mod factors;
mod field;
mod forms;
mod fraction;
mod linear;
mod ring;
mod terms;
#[cfg(test)]
mod tests;
mod variable;
mod write;

use dashu_int::{IBig, UBig};
use num_bigint::{BigInt, BigUint, Sign};

use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, big_gcd};

pub use collect::powers_of;
pub use collect::{End, is_polynomial, is_rational};
pub use terms::{factor_terms, numerator_and_denominator};
pub use variable::Placeholders;

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Stopped(Stop),
    /// The input is not of the kind that the operation works on.
    Unfit,
    DivisionByZero,
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

pub type Outcome<T> = Result<T, Failure>;

/// The operations are methods of this. Where one takes a variable `x`, that is a symbol: see [`Placeholders`].
#[derive(Clone, Copy)]
pub struct Algebra<'a> {
    pub budget: &'a Budget,
    /// Recognises zeros that are not zero as polynomials, such as `sin(a)^2 + cos(a)^2 - 1`.
    pub is_hidden_zero: &'a dyn Fn(&Expr) -> Result<bool, Stop>,
}

/// A larger exponent makes its power a kernel, so that `x^(2^61)` cannot overflow.
const LARGEST_EXPONENT: i64 = 1 << 20;

fn to_number(integer: &IBig) -> Number {
    i64::try_from(integer).map(Number::Int).unwrap_or_else(|_| {
        let (sign, magnitude) = integer.clone().into_parts();
        let sign = if sign == dashu_int::Sign::Negative { Sign::Minus } else { Sign::Plus };
        BigInt::from_biguint(sign, BigUint::from_bytes_le(&magnitude.to_le_bytes())).into()
    })
}

/// The numerator of a number.
fn to_integer(number: &Number) -> IBig {
    number.small_parts().map(|(numerator, _)| numerator.into()).unwrap_or_else(|| {
        let (sign, bytes) = number.to_big().numer().to_bytes_le();
        let magnitude = IBig::from(UBig::from_le_bytes(&bytes));
        if sign == Sign::Minus { -magnitude } else { magnitude }
    })
}

/// The largest positive rational that goes into each of the numbers a whole number of times.
fn common_measure<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Number {
    numbers.into_iter().fold(Number::ZERO, |measure, number| {
        if measure.is_zero() || number.is_zero() {
            return (&measure + number).abs();
        }
        if measure.is_one() && number.is_integer() {
            return measure;
        }
        if let (Number::Big(_), _) | (_, Number::Big(_)) = (&measure, number) {
            let ((a, b), (c, d)) = (measure.to_big().into_raw(), number.to_big().into_raw());
            return Number::big_ratio(big_gcd(&a, &c), &b / big_gcd(&b, &d) * d);
        }
        &measure / &(number / &measure).denominator()
    })
}
