//! Complex numbers that carry a running estimate of their error.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex64;

use super::real::{Real, Size};

/// The errors are estimates of the first order, so a number counts as zero within this many of them.
const SAFETY: f64 = 4.0;

/// A centre and the distance within which the true value is expected.
#[derive(Clone, Debug)]
pub struct Ball<R: Real> {
    pub re: R,
    pub im: R,
    pub error: R::Size,
}

impl<R: Real> Ball<R> {
    #[inline]
    pub fn exact(re: R) -> Self {
        Ball { im: re.constant(0.0), re, error: R::Size::ZERO }
    }

    /// Adds the error of a few roundings to that which the operands brought.
    #[inline]
    pub fn rounded(re: R, im: R, inherited: R::Size) -> Self {
        let size = if im.is_zero() { re.size() } else { (re.size() + im.size()).times(1.5) };
        let error = inherited + size * R::Size::epsilon(re.bits()) + R::Size::UNDERFLOW;
        Ball { re, im, error }
    }

    #[inline]
    pub fn real(re: R, inherited: R::Size) -> Self {
        let im = re.constant(0.0);
        Ball::rounded(re, im, inherited)
    }

    #[inline]
    pub fn constant(&self, value: f64) -> Self {
        Ball::exact(self.re.constant(value))
    }

    /// No value: a pole, an overflow, or too little precision.
    pub fn unknown(&self) -> Self {
        self.constant(0.0).widened(R::Size::of(f64::NAN))
    }

    #[inline]
    pub fn is_known(&self) -> bool {
        self.error < R::Size::INFINITE
    }

    #[inline]
    pub fn size(&self) -> R::Size {
        if self.im.is_zero() { self.re.size() } else { self.re.size().hypot(self.im.size()) }
    }

    /// The modulus, roughly.
    pub fn norm(&self) -> f64 {
        self.size().to_f64()
    }

    pub fn rough(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    #[inline]
    pub fn noise(&self) -> R::Size {
        self.error.times(SAFETY)
    }

    pub fn may_be_zero(&self) -> bool {
        self.size() <= self.noise()
    }

    pub fn is_exactly_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero() && self.error == R::Size::ZERO
    }

    #[inline]
    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// Whether the error is at most this share of the value.
    pub fn is_within(&self, tolerance: R::Size) -> bool {
        self.is_known() && self.error <= self.size() * tolerance
    }

    /// Whether adding this term would leave the sum as it is.
    pub fn is_negligible_in(&self, sum: &Self) -> bool {
        self.size() <= sum.error.larger(sum.size() * R::Size::epsilon(sum.re.bits())).times(0.25)
    }

    pub fn widened(mut self, more: R::Size) -> Self {
        self.error = self.error + more;
        self
    }

    pub fn centre(&self) -> Self {
        Ball { error: R::Size::ZERO, ..self.clone() }
    }

    pub fn real_part(&self) -> Self {
        Ball::exact(self.re.clone()).widened(self.error)
    }

    pub fn imaginary_part(&self) -> Self {
        Ball::exact(self.im.clone()).widened(self.error)
    }

    pub fn conjugate(&self) -> Self {
        Ball { re: self.re.clone(), im: self.im.negated(), error: self.error }
    }

    pub fn times_i(&self) -> Self {
        Ball { re: self.im.negated(), im: self.re.clone(), error: self.error }
    }

    pub fn over_i(&self) -> Self {
        Ball { re: self.im.clone(), im: self.re.negated(), error: self.error }
    }

    pub fn square(&self) -> Self {
        self * self
    }

    pub fn reciprocal(&self) -> Self {
        1.0 / self
    }

    pub fn abs(&self) -> Self {
        if self.is_real() {
            return Ball::exact(self.re.abs()).widened(self.error);
        }
        let (high, low) =
            if self.re.size() < self.im.size() { (&self.im, &self.re) } else { (&self.re, &self.im) };
        let ratio = low.over(high);
        let modulus = high.abs().times(&ratio.times(&ratio).plus(&ratio.constant(1.0)).sqrt());
        Ball::real(modulus, self.error + self.size() * R::Size::epsilon(self.re.bits()))
    }

    #[inline]
    pub fn powi(&self, exponent: i64) -> Self {
        match exponent {
            -1 => self.reciprocal(),
            2 => self.square(),
            _ => self.by_squaring(exponent),
        }
    }

    fn by_squaring(&self, exponent: i64) -> Self {
        let count = exponent.unsigned_abs();
        if count == 0 {
            return if self.is_known() { self.constant(1.0) } else { self.unknown() };
        }
        let mut power = self.clone();
        for bit in (0..count.ilog2()).rev() {
            power = power.square();
            if count >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if exponent < 0 { power.reciprocal() } else { power }
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Ball::rounded(self.re.plus(&other.re), self.im.plus(&other.im), self.error + other.error)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        Ball::rounded(self.re.minus(&other.re), self.im.minus(&other.im), self.error + other.error)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let error = self.error * (other.size() + other.error) + other.error * self.size();
        let (a, b, c, d) = (&self.re, &self.im, &other.re, &other.im);
        if d.is_zero() {
            return Ball::rounded(a.times(c), b.times(c), error);
        }
        Ball::rounded(a.times(c).minus(&b.times(d)), a.times(d).plus(&b.times(c)), error)
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        let size = other.size();
        if size <= other.noise() {
            return self.unknown();
        }
        let error = (self.error + other.error / size * self.size()) / size;
        let (a, b, c, d) = (&self.re, &self.im, &other.re, &other.im);
        if d.is_zero() {
            return Ball::rounded(a.over(c), b.over(c), error);
        }
        if c.size() < d.size() {
            return self.over_i().over_wide(&other.over_i(), error);
        }
        self.over_wide(other, error)
    }

    /// Smith's division, by a number whose real part is the larger. It squares nothing that could overflow.
    fn over_wide(&self, other: &Self, error: R::Size) -> Self {
        let ratio = other.im.over(&other.re);
        let scale = other.re.plus(&other.im.times(&ratio));
        let re = self.re.plus(&self.im.times(&ratio)).over(&scale);
        Ball::rounded(re, self.im.minus(&self.re.times(&ratio)).over(&scale), error)
    }
}

impl<R: Real> Neg for &Ball<R> {
    type Output = Ball<R>;

    fn neg(self) -> Ball<R> {
        Ball { re: self.re.negated(), im: self.im.negated(), error: self.error }
    }
}

impl<R: Real> Neg for Ball<R> {
    type Output = Ball<R>;

    fn neg(self) -> Ball<R> {
        -&self
    }
}

/// Operators on any mixture of balls, borrowed balls and exact `f64` constants.
macro_rules! operator {
    ($Trait:ident, $name:ident, $method:ident) => {
        operator!($Trait, $name, &Ball<R>, &Ball<R>, |a, b| a.$method(b));
        operator!($Trait, $name, &Ball<R>, Ball<R>, |a, b| a.$method(&b));
        operator!($Trait, $name, Ball<R>, &Ball<R>, |a, b| a.$method(b));
        operator!($Trait, $name, Ball<R>, Ball<R>, |a, b| a.$method(&b));
        operator!($Trait, $name, &Ball<R>, f64, |a, b| a.$method(&a.constant(b)));
        operator!($Trait, $name, Ball<R>, f64, |a, b| a.$method(&a.constant(b)));
        operator!($Trait, $name, f64, &Ball<R>, |a, b| b.constant(a).$method(b));
        operator!($Trait, $name, f64, Ball<R>, |a, b| b.constant(a).$method(&b));
    };
    ($Trait:ident, $name:ident, $Left:ty, $Right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl<R: Real> $Trait<$Right> for $Left {
            type Output = Ball<R>;

            #[inline]
            fn $name(self, $b: $Right) -> Ball<R> {
                let $a = self;
                $body
            }
        }
    };
}

operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);
operator!(Div, div, over);
