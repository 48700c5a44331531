//! Exact rational numbers. Small ones never allocate.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_int::UBig;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// A rational in lowest terms, always in the first variant that can hold it.
#[derive(Clone, PartialEq, Eq)]
pub enum Number {
    Int(i64),
    Fraction(i32, i32),
    Big(Arc<BigRational>),
}

/// A big fraction's own hash goes through its continued fraction, which takes quadratic time and memory.
impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Number::Int(n) => n.hash(state),
            Number::Fraction(n, d) => (n, d).hash(state),
            Number::Big(big) => (big.numer(), big.denom()).hash(state),
        }
    }
}

impl Number {
    pub const ZERO: Number = Number::Int(0);
    pub const ONE: Number = Number::Int(1);
    pub const MINUS_ONE: Number = Number::Int(-1);
    pub const HALF: Number = Number::Fraction(1, 2);

    /// The denominator must not be zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Number {
        Number::from_wide(numerator.into(), denominator.into())
    }

    /// The denominator must not be zero.
    pub fn big_ratio(numerator: BigInt, denominator: BigInt) -> Number {
        if denominator.is_one() {
            return numerator.into();
        }
        let common = big_gcd(&numerator, &denominator) * denominator.signum();
        BigRational::new_raw(numerator / &common, denominator / common).into()
    }

    fn from_wide(numerator: i128, denominator: i128) -> Number {
        let (numerator, denominator) = (numerator * denominator.signum(), denominator.abs());
        // Dividing 128 bits is a slow call, which nearly all numbers can do without.
        let (numerator, denominator) = match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(-1 | 1), _) | (_, Ok(1)) => (numerator, denominator),
            (Ok(n), Ok(d)) if d.count_ones() == 1 => {
                let twos = (n | d).trailing_zeros();
                ((n >> twos).into(), (d >> twos).into())
            }
            (Ok(n), Ok(d)) => match (n % d).unsigned_abs().gcd(&d.unsigned_abs()) as i64 {
                1 => (numerator, denominator),
                common => ((n / common).into(), (d / common).into()),
            },
            _ => {
                let common = numerator.gcd(&denominator);
                (numerator / common, denominator / common)
            }
        };
        match (i64::try_from(numerator), i32::try_from(numerator), i32::try_from(denominator)) {
            (Ok(n), _, Ok(1)) => Number::Int(n),
            (_, Ok(n), Ok(d)) => Number::Fraction(n, d),
            _ => Number::Big(Arc::new(BigRational::new_raw(numerator.into(), denominator.into()))),
        }
    }

    /// Numerator and denominator, unless the number is big.
    pub fn small_parts(&self) -> Option<(i64, i64)> {
        match *self {
            Number::Int(n) => Some((n, 1)),
            Number::Fraction(n, d) => Some((n.into(), d.into())),
            Number::Big(_) => None,
        }
    }

    fn wide_parts(&self) -> Option<(i128, i128)> {
        self.small_parts().map(|(n, d)| (n.into(), d.into()))
    }

    pub fn to_big(&self) -> BigRational {
        match self {
            Number::Int(n) => BigInt::from(*n).into(),
            Number::Fraction(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Number::Big(big) => (**big).clone(),
        }
    }

    pub fn numerator(&self) -> Number {
        self.small_parts().map_or_else(|| self.to_big().into_raw().0.into(), |(n, _)| Number::Int(n))
    }

    pub fn denominator(&self) -> Number {
        self.small_parts().map_or_else(|| self.to_big().into_raw().1.into(), |(_, d)| Number::Int(d))
    }

    pub fn to_i64(&self) -> Option<i64> {
        if let Number::Int(n) = *self { Some(n) } else { None }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Int(n) => *n as f64,
            Number::Fraction(n, d) => f64::from(*n) / f64::from(*d),
            Number::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Number::Int(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Number::Int(1))
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Number::Int(_) => true,
            Number::Fraction(..) => false,
            Number::Big(big) => big.is_integer(),
        }
    }

    pub fn is_even(&self) -> bool {
        match self {
            Number::Int(n) => n % 2 == 0,
            Number::Fraction(..) => false,
            Number::Big(big) => big.is_integer() && big.numer().is_even(),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Number::Int(n) => *n < 0,
            Number::Fraction(n, _) => *n < 0,
            Number::Big(big) => big.is_negative(),
        }
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Number {
        match self {
            Number::Int(_) => self.clone(),
            Number::Fraction(n, d) => Number::Int(n.div_euclid(*d).into()),
            Number::Big(big) => big.numer().div_floor(big.denom()).into(),
        }
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match self {
            Number::Int(n) => u64::from(64 - n.unsigned_abs().leading_zeros()),
            Number::Fraction(n, d) => u64::from(32 - n.unsigned_abs().max(d.unsigned_abs()).leading_zeros()),
            Number::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// About how many bits `self^exponent` has, found without computing it.
    pub fn bits_of_power(&self, exponent: &Number) -> u64 {
        let length = match self.small_parts() {
            Some((n, d)) => (n.unsigned_abs().max(d.unsigned_abs()) as f64).log2(),
            None => self.bits() as f64,
        };
        if length == 0.0 { 0 } else { (length * exponent.to_f64().abs()) as u64 }
    }

    /// The number must not be zero.
    pub fn recip(&self) -> Number {
        match self.wide_parts() {
            Some((n, d)) => Number::from_wide(d, n),
            None => self.to_big().recip().into(),
        }
    }

    /// Zero must not be raised to a negative power.
    pub fn pow(&self, exponent: i32) -> Number {
        if exponent < 0 {
            self.recip().natural_power(exponent.unsigned_abs())
        } else {
            self.natural_power(exponent.unsigned_abs())
        }
    }

    fn natural_power(&self, exponent: u32) -> Number {
        if let Some((n, d)) = self.small_parts()
            && let (Some(n), Some(d)) = (n.checked_pow(exponent), d.checked_pow(exponent))
        {
            return if d == 1 { Number::Int(n) } else { Number::ratio(n, d) };
        }
        let (n, d) = self.to_big().into_raw();
        BigRational::new_raw(n.pow(exponent), d.pow(exponent)).into()
    }
}

/// Lehmer's algorithm from `dashu`: the binary one of `num-bigint` is far slower on long or unequal operands.
pub fn big_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_zero() || b.is_zero() {
        return (a + b).abs();
    }
    let (long, short) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    if let Some(short) = short.magnitude().to_u64() {
        return short.gcd(&(long.magnitude() % short).to_u64().unwrap_or(0)).into();
    }
    let convert = |n: &BigInt| UBig::from_le_bytes(&n.magnitude().to_bytes_le());
    BigUint::from_bytes_le(&dashu_int::ops::Gcd::gcd(convert(a), convert(b)).to_le_bytes()).into()
}

impl From<i64> for Number {
    fn from(n: i64) -> Number {
        Number::Int(n)
    }
}

impl From<BigInt> for Number {
    fn from(n: BigInt) -> Number {
        n.to_i64().map_or_else(|| Number::Big(Arc::new(n.into())), Number::Int)
    }
}

impl From<BigRational> for Number {
    fn from(r: BigRational) -> Number {
        match (r.numer().to_i64(), r.numer().to_i32(), r.denom().to_i32()) {
            (Some(n), _, Some(1)) => Number::Int(n),
            (_, Some(n), Some(d)) => Number::Fraction(n, d),
            _ => Number::Big(Arc::new(r)),
        }
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        if let (Number::Int(a), Number::Int(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Number::Int(sum);
        }
        if let (Some((a, b)), Some((c, d))) = (self.wide_parts(), other.wide_parts()) {
            return Number::from_wide(a * d + c * b, b * d);
        }
        let ((a, b), (c, d)) = (self.to_big().into_raw(), other.to_big().into_raw());
        if b == d { Number::big_ratio(a + c, b) } else { Number::big_ratio(a * &d + c * &b, b * d) }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        match (self, other) {
            (Number::Int(1), n) | (n, Number::Int(1)) => return n.clone(),
            (Number::Int(a), Number::Int(b)) => {
                if let Some(product) = a.checked_mul(*b) {
                    return Number::Int(product);
                }
            }
            _ => {}
        }
        if let (Some((a, b)), Some((c, d))) = (self.wide_parts(), other.wide_parts()) {
            return Number::from_wide(a * c, b * d);
        }
        let ((a, b), (c, d)) = (self.to_big().into_raw(), other.to_big().into_raw());
        Number::big_ratio(a * c, b * d)
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match *self {
            Number::Int(n) if n != i64::MIN => Number::Int(-n),
            Number::Fraction(n, d) if n != i32::MIN => Number::Fraction(-n, d),
            _ => (-self.to_big()).into(),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        self.add(&other.neg())
    }
}

/// The divisor must not be zero.
impl Div for &Number {
    type Output = Number;

    fn div(self, other: &Number) -> Number {
        self.mul(&other.recip())
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        if let (Number::Int(a), Number::Int(b)) = (self, other) {
            return a.cmp(b);
        }
        match (self.wide_parts(), other.wide_parts()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => {
                // `BigRational` compares by continued fractions, recursing once for each term.
                let ((a, b), (c, d)) = (self.to_big().into_raw(), other.to_big().into_raw());
                (a * d).cmp(&(c * b))
            }
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Int(n) => write!(f, "{n}"),
            Number::Fraction(n, d) => write!(f, "{n}/{d}"),
            Number::Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
