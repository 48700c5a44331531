//! Pi and the basic real functions at any precision. Once the budget has run out they return nonsense.

use dashu_int::IBig;

use super::context::Context;
use super::float::{EXPONENT_RANGE, Float};
use super::real::Real;

const GUARD_BITS: u32 = 16;

/// Chudnovsky's series, summed by binary splitting.
pub fn pi(bits: u32, context: &Context<Float>) -> Float {
    const BITS_PER_TERM: u32 = 47;
    fn split(from: u64, to: u64, context: &Context<Float>) -> [IBig; 3] {
        if to == from + 1 || !context.spend_at(8, (to - from) as u32 * BITS_PER_TERM) {
            let k = IBig::from(from);
            let p = -(6u8 * &k - 5u8) * (2u8 * &k - 1u8) * (6u8 * &k - 1u8);
            let t = &p * (545_140_134u32 * &k + 13_591_409u32);
            return [p, k.pow(3) * 10_939_058_860_032_000u64, t];
        }
        let middle = from.midpoint(to);
        let ([p1, q1, t1], [p2, q2, t2]) = (split(from, middle, context), split(middle, to, context));
        [&p1 * p2, q1 * &q2, t1 * q2 + p1 * t2]
    }

    if let Some(known) = context.known_pi.borrow().as_ref().filter(|known| known.bits() >= bits) {
        return known.with_bits(bits);
    }
    let work = bits + 8 * GUARD_BITS;
    let [_, q, t] = split(1, u64::from(work / BITS_PER_TERM) + 3, context);
    let below = Float::new(13_591_409u32 * &q + t, 0, work + 8);
    let value = Float::new(q * 426_880u32, 0, work + 8).times(&below.constant(10005.0).sqrt()).over(&below);
    context.known_pi.replace(Some(value.with_bits(work)));
    value.with_bits(bits)
}

/// The sum of `x^k/divisor(1)/.../divisor(k)/weight(k)` from `k = 0`, in fixed point, for small `x`.
fn series(
    x: &Float,
    divisor: impl Fn(u64) -> u64,
    weight: impl Fn(u64) -> u64,
    context: &Context<Float>,
) -> Float {
    let places = x.bits() as usize;
    let ratio = x.fixed(places as i64);
    let mut term = IBig::ONE << places;
    let mut sum = term.clone();
    for k in 1.. {
        term = ((term * &ratio) >> places) / divisor(k);
        if term.is_zero() || term == IBig::NEG_ONE || !context.spend_at(1, x.bits()) {
            break;
        }
        sum += &term / weight(k);
    }
    Float::new(sum, -(places as i64), x.bits())
}

/// How often to halve `x` so that the series and the doublings after it cost about the same.
fn halvings(x: &Float, share: u32) -> u32 {
    (x.order() + i64::from(x.bits().isqrt() / share)).max(0) as u32
}

pub fn exp(x: &Float, context: &Context<Float>) -> Float {
    if x.to_f64().abs() > EXPONENT_RANGE {
        return x.constant(0.0);
    }
    let halvings = halvings(x, 1);
    let reduced = x.with_bits(x.bits() + halvings + GUARD_BITS).shifted(-i64::from(halvings));
    let mut value = series(&reduced, |k| k, |_| 1, context);
    for _ in (0..halvings).take_while(|_| context.spend_at(1, x.bits())) {
        value = value.times(&value);
    }
    value.with_bits(x.bits())
}

/// Corrects the logarithm in double precision by a series for `atanh`.
pub fn ln(x: &Float, context: &Context<Float>) -> Float {
    let wide = x.with_bits(x.bits() + 3 * GUARD_BITS);
    let estimate = x.fraction().ln() + x.order() as f64 * std::f64::consts::LN_2;
    let estimate = wide.constant(if estimate.abs() < 1e-6 { 0.0 } else { estimate });
    let near = if estimate.is_zero() { wide.constant(1.0) } else { exp(&estimate, context) };
    let rest = wide.minus(&near).over(&wide.plus(&near));
    let correction = rest.times(&series(&rest.times(&rest), |_| 1, |k| 2 * k + 1, context));
    estimate.plus(&correction.shifted(1)).with_bits(x.bits())
}

/// The argument must be smaller than `2^bits`.
pub fn sin_cos(x: &Float, context: &Context<Float>) -> (Float, Float) {
    let mut angle = x.clone();
    if x.order() > 3 {
        let bits = x.bits() + x.order() as u32 + GUARD_BITS;
        let (wide, turn) = (x.with_bits(bits), pi(bits, context).shifted(1));
        angle = wide.minus(&wide.over(&turn).floor().times(&turn)).with_bits(x.bits() + GUARD_BITS);
    }
    let halvings = halvings(&angle, 3);
    let reduced = angle.with_bits(x.bits() + 2 * halvings + GUARD_BITS).shifted(-i64::from(halvings));
    let square = reduced.times(&reduced).negated();
    let mut sin = reduced.times(&series(&square, |k| 2 * k * (2 * k + 1), |_| 1, context));
    let one = sin.constant(1.0);
    let mut cos = one.minus(&sin.times(&sin)).sqrt();
    for _ in (0..halvings).take_while(|_| context.spend_at(2, x.bits())) {
        (sin, cos) = (sin.times(&cos).shifted(1), one.minus(&sin.times(&sin).shifted(1)));
    }
    (sin.with_bits(x.bits()), cos.with_bits(x.bits()))
}

/// Turns the point back by its angle in double precision, and sums a series for what is left.
pub fn atan2(y: &Float, x: &Float, context: &Context<Float>) -> Float {
    if y.is_zero() {
        return if x.is_negative() { pi(y.bits(), context) } else { y.clone() };
    }
    let order = if x.is_zero() { y.order() } else { x.order().max(y.order()) };
    let rough = |v: &Float| if v.is_zero() { 0.0 } else { v.clone().shifted(-order).to_f64() };
    let wide = y.with_bits(y.bits() + GUARD_BITS);
    let estimate = wide.constant(rough(y).atan2(rough(x)));
    let (sin, cos) = sin_cos(&estimate, context);
    let rest = cos.times(y).minus(&sin.times(x)).over(&cos.times(x).plus(&sin.times(y)));
    let correction = rest.times(&series(&rest.times(&rest).negated(), |_| 1, |k| 2 * k + 1, context));
    estimate.plus(&correction).with_bits(y.bits())
}
