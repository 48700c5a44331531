//! The real numbers that every algorithm is generic over, and their fast instance, `f64`.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::context::Context;

/// A rough non-negative number, with the range of the reals whose sizes and errors it measures.
pub trait Size:
    Copy + Debug + PartialOrd + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const ZERO: Self;
    const INFINITE: Self;
    /// What underflow may lose in one operation.
    const UNDERFLOW: Self;

    fn of(value: f64) -> Self;
    fn power_of_two(exponent: f64) -> Self;
    /// The relative error of one rounding.
    fn epsilon(bits: u32) -> Self;
    fn log2(self) -> f64;
    fn to_f64(self) -> f64;
    fn hypot(self, other: Self) -> Self;

    fn times(self, factor: f64) -> Self {
        self * Self::of(factor)
    }

    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    fn smaller(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

/// A floating-point number. The result of an operation has the precision of its first operand.
pub trait Real: Clone + Debug + 'static {
    type Size: Size;

    fn from_f64(value: f64, bits: u32) -> Self;
    fn from_integer(value: &BigInt, bits: u32) -> Self;
    fn to_f64(&self) -> f64;
    fn to_rational(&self) -> BigRational;
    fn bits(&self) -> u32;
    fn size(&self) -> Self::Size;
    fn is_zero(&self) -> bool;
    fn is_negative(&self) -> bool;
    /// Steps of the budget that one arithmetic operation costs.
    fn cost(bits: u32) -> u64;

    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn floor(&self) -> Self;
    fn sqrt(&self) -> Self;

    fn pi(context: &Context<Self>) -> Self;
    fn exp(&self, context: &Context<Self>) -> Self;
    fn ln(&self, context: &Context<Self>) -> Self;
    fn sin_cos(&self, context: &Context<Self>) -> (Self, Self);
    /// The angle of the point `(x, self)`, in (-pi, pi]. Zero has no sign.
    fn atan2(&self, x: &Self, context: &Context<Self>) -> Self;

    /// A constant with the precision of this number.
    #[inline]
    fn constant(&self, value: f64) -> Self {
        Self::from_f64(value, self.bits())
    }

    fn abs(&self) -> Self {
        if self.is_negative() { self.negated() } else { self.clone() }
    }
}

impl Size for f64 {
    const ZERO: f64 = 0.0;
    const INFINITE: f64 = f64::INFINITY;
    const UNDERFLOW: f64 = 1e-280;

    fn of(value: f64) -> f64 {
        value
    }

    fn power_of_two(exponent: f64) -> f64 {
        exponent.exp2()
    }

    fn epsilon(_: u32) -> f64 {
        f64::EPSILON / 2.0
    }

    fn log2(self) -> f64 {
        f64::log2(self)
    }

    fn to_f64(self) -> f64 {
        self
    }

    #[inline]
    fn hypot(self, other: f64) -> f64 {
        let square = self * self + other * other;
        if square.is_normal() { square.sqrt() } else { f64::hypot(self, other) }
    }
}

impl Real for f64 {
    type Size = f64;

    fn from_f64(value: f64, _: u32) -> f64 {
        value
    }

    fn from_integer(value: &BigInt, _: u32) -> f64 {
        ToPrimitive::to_f64(value).unwrap_or(f64::NAN)
    }

    fn to_f64(&self) -> f64 {
        *self
    }

    fn to_rational(&self) -> BigRational {
        BigRational::from_float(*self).unwrap_or_default()
    }

    fn bits(&self) -> u32 {
        f64::MANTISSA_DIGITS
    }

    fn size(&self) -> f64 {
        f64::abs(*self)
    }

    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn is_negative(&self) -> bool {
        *self < 0.0
    }

    fn cost(_: u32) -> u64 {
        0
    }

    fn plus(&self, other: &f64) -> f64 {
        self + other
    }

    fn minus(&self, other: &f64) -> f64 {
        self - other
    }

    fn times(&self, other: &f64) -> f64 {
        self * other
    }

    fn over(&self, other: &f64) -> f64 {
        self / other
    }

    fn negated(&self) -> f64 {
        -self
    }

    fn floor(&self) -> f64 {
        f64::floor(*self)
    }

    fn sqrt(&self) -> f64 {
        f64::sqrt(*self)
    }

    fn pi(_: &Context<f64>) -> f64 {
        std::f64::consts::PI
    }

    fn exp(&self, _: &Context<f64>) -> f64 {
        f64::exp(*self)
    }

    fn ln(&self, _: &Context<f64>) -> f64 {
        f64::ln(*self)
    }

    fn sin_cos(&self, _: &Context<f64>) -> (f64, f64) {
        f64::sin_cos(*self)
    }

    fn atan2(&self, x: &f64, _: &Context<f64>) -> f64 {
        // Adding zero turns a negative zero into a positive one.
        f64::atan2(self + 0.0, x + 0.0)
    }
}
