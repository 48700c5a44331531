//! Binary floating-point numbers of any precision.

use std::ops::{Add, Div, Mul};

use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{FloatConst, float::FloatCore};

use super::context::Context;
use super::real::{Real, Size};
use super::transcendental;

/// Binary exponents beyond this overflow or underflow.
pub const EXPONENT_RANGE: f64 = (1u64 << 40) as f64;

/// A size held as its binary logarithm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct LogSize(f64);

impl Add for LogSize {
    type Output = LogSize;

    fn add(self, other: LogSize) -> LogSize {
        let (high, low) = if self.0 < other.0 { (other.0, self.0) } else { (self.0, other.0) };
        if low == f64::NEG_INFINITY || high - low > 30.0 {
            return LogSize(high);
        }
        LogSize(high + (1.0 + (low - high).exp2()).log2())
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
impl Mul for LogSize {
    type Output = LogSize;

    fn mul(self, other: LogSize) -> LogSize {
        LogSize(self.0 + other.0)
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms subtract")]
impl Div for LogSize {
    type Output = LogSize;

    fn div(self, other: LogSize) -> LogSize {
        LogSize(self.0 - other.0)
    }
}

impl Size for LogSize {
    const ZERO: LogSize = LogSize(f64::NEG_INFINITY);
    const INFINITE: LogSize = LogSize(EXPONENT_RANGE);
    const UNDERFLOW: LogSize = LogSize(-EXPONENT_RANGE);

    fn of(value: f64) -> LogSize {
        LogSize(value.log2())
    }

    fn power_of_two(exponent: f64) -> LogSize {
        LogSize(exponent)
    }

    fn epsilon(bits: u32) -> LogSize {
        LogSize(-f64::from(bits))
    }

    fn log2(self) -> f64 {
        self.0
    }

    fn to_f64(self) -> f64 {
        self.0.exp2()
    }

    fn hypot(self, other: LogSize) -> LogSize {
        LogSize((self * self + other * other).0 / 2.0)
    }
}

/// `mantissa * 2^exponent`. An undefined operation gives zero: a ball's error marks it as unknown.
#[derive(Clone, Debug)]
pub struct Float {
    mantissa: IBig,
    exponent: i64,
    bits: u32,
}

fn length(value: &IBig) -> i64 {
    let words = value.as_sign_words().1;
    let word_bits = dashu_int::Word::BITS;
    words.last().map_or(0, |top| words.len() as i64 * i64::from(word_bits) - i64::from(top.leading_zeros()))
}

impl Float {
    /// Chops, keeping two spare bits so that the error is that of rounding to `bits`.
    pub fn new(mut mantissa: IBig, mut exponent: i64, bits: u32) -> Float {
        let excess = length(&mantissa) - i64::from(bits) - 2;
        if excess > 0 {
            mantissa >>= excess as usize;
            exponent += excess;
        }
        if mantissa.is_zero() || (exponent as f64).abs() > 2.0 * EXPONENT_RANGE {
            return Float { mantissa: IBig::ZERO, exponent: 0, bits };
        }
        Float { mantissa, exponent, bits }
    }

    pub fn with_bits(&self, bits: u32) -> Float {
        Float::new(self.mantissa.clone(), self.exponent, bits)
    }

    /// This number times `2^shift`.
    pub fn shifted(mut self, shift: i64) -> Float {
        self.exponent += shift;
        self
    }

    /// The least `n` with `|self| < 2^n`; meaningless for zero.
    pub fn order(&self) -> i64 {
        self.exponent + length(&self.mantissa)
    }

    /// `floor(self * 2^places)`.
    pub fn fixed(&self, places: i64) -> IBig {
        let shift = self.exponent + places;
        if shift >= 0 { &self.mantissa << shift as usize } else { &self.mantissa >> -shift as usize }
    }

    /// The leading bits as a number between 1/2 and 1 in size.
    pub fn fraction(&self) -> f64 {
        const PLACES: i64 = 60;
        i64::try_from(self.fixed(PLACES - self.order())).unwrap_or(0) as f64 / (1u64 << PLACES) as f64
    }

    fn combine(&self, other: &Float, operation: impl Fn(IBig, IBig) -> IBig) -> Float {
        let (order, lowest) = match (self.is_zero(), other.is_zero()) {
            (true, _) => (other.order(), other.exponent),
            (_, true) => (self.order(), self.exponent),
            _ => (self.order().max(other.order()), self.exponent.min(other.exponent)),
        };
        let exponent = lowest.max(order - i64::from(self.bits) - 8);
        let aligned = |x: &Float| if x.is_zero() { IBig::ZERO } else { x.fixed(-exponent) };
        Float::new(operation(aligned(self), aligned(other)), exponent, self.bits)
    }
}

impl Real for Float {
    type Size = LogSize;

    fn from_f64(value: f64, bits: u32) -> Float {
        if value == f64::from(value as i32) {
            return Float::new(IBig::from(value as i32), 0, bits);
        }
        let (mantissa, exponent, sign) = value.integer_decode();
        let zeros = mantissa.trailing_zeros().min(63);
        let signed = (mantissa >> zeros) as i64 * i64::from(sign);
        Float::new(IBig::from(signed), i64::from(exponent) + i64::from(zeros), bits)
    }

    fn from_integer(value: &BigInt, bits: u32) -> Float {
        let (sign, bytes) = value.to_bytes_le();
        let sign = if sign == num_bigint::Sign::Minus { Sign::Negative } else { Sign::Positive };
        Float::new(IBig::from_parts(sign, UBig::from_le_bytes(&bytes)), 0, bits)
    }

    fn to_f64(&self) -> f64 {
        self.fraction() * (self.order() as f64).exp2()
    }

    fn to_rational(&self) -> BigRational {
        let mantissa = BigInt::from_signed_bytes_le(&self.mantissa.to_le_bytes());
        let (up, down) = (self.exponent.max(0), (-self.exponent).max(0));
        BigRational::new_raw(mantissa << up, BigInt::from(1) << down)
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn size(&self) -> LogSize {
        let words = self.mantissa.as_sign_words().1;
        let leading = &words[words.len().saturating_sub(2)..];
        let word_bits = f64::from(dashu_int::Word::BITS);
        let value = leading.iter().rev().fold(0.0, |high, &word| high * word_bits.exp2() + word as f64);
        let dropped = (words.len() - leading.len()) as f64 * word_bits;
        LogSize(value.ln() * f64::LOG2_E() + dropped + self.exponent as f64)
    }

    fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    fn is_negative(&self) -> bool {
        self.mantissa.sign() == Sign::Negative
    }

    fn cost(bits: u32) -> u64 {
        let words = u64::from(bits / 64);
        4 + words * words.isqrt() / 8
    }

    fn plus(&self, other: &Float) -> Float {
        self.combine(other, |a, b| a + b)
    }

    fn minus(&self, other: &Float) -> Float {
        self.combine(other, |a, b| a - b)
    }

    fn times(&self, other: &Float) -> Float {
        Float::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent, self.bits)
    }

    fn over(&self, other: &Float) -> Float {
        if other.is_zero() {
            return self.constant(0.0);
        }
        let shift = (i64::from(self.bits) + 3 + length(&other.mantissa) - length(&self.mantissa)).max(0);
        let quotient = (&self.mantissa << shift as usize) / &other.mantissa;
        Float::new(quotient, self.exponent - shift - other.exponent, self.bits)
    }

    fn negated(&self) -> Float {
        Float { mantissa: -&self.mantissa, ..*self }
    }

    fn floor(&self) -> Float {
        if self.exponent >= 0 { self.clone() } else { Float::new(self.fixed(0), 0, self.bits) }
    }

    fn sqrt(&self) -> Float {
        let magnitude = (&self.mantissa).unsigned_abs();
        let shift = 2 * i64::from(self.bits) + 6 - magnitude.bit_len() as i64;
        let shift = shift + ((self.exponent - shift) & 1);
        Float::new((magnitude << shift as usize).sqrt().into(), (self.exponent - shift) / 2, self.bits)
    }

    fn pi(context: &Context<Float>) -> Float {
        transcendental::pi(context.bits, context)
    }

    fn exp(&self, context: &Context<Float>) -> Float {
        transcendental::exp(self, context)
    }

    fn ln(&self, context: &Context<Float>) -> Float {
        transcendental::ln(self, context)
    }

    fn sin_cos(&self, context: &Context<Float>) -> (Float, Float) {
        transcendental::sin_cos(self, context)
    }

    fn atan2(&self, x: &Float, context: &Context<Float>) -> Float {
        transcendental::atan2(self, x, context)
    }
}
