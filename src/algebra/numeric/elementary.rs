//! The elementary functions on their principal branches.
//!
//! Zero has no sign, and the argument of a negative number is pi. Every other cut takes its side from
//! a formula in `log` and `sqrt`.

use std::f64::consts::LOG2_E;

use super::ball::Ball;
use super::context::Context;
use super::real::{Real, Size};

/// Beyond this error in an argument, estimates of the first order no longer hold.
const LINEAR_RANGE: f64 = 0.25;

impl<R: Real> Context<'_, R> {
    pub fn sqrt(&self, z: &Ball<R>) -> Ball<R> {
        if z.may_be_zero() {
            return self.limiting(self.exact(0.0), z);
        }
        let z = self.settled(z.clone());
        let (large, small) = if z.is_real() {
            (z.re.abs().sqrt(), z.im.clone())
        } else {
            let large = z.abs().re.plus(&z.re.abs()).times(&z.re.constant(0.5)).sqrt();
            let small = z.im.over(&large.plus(&large));
            (large, small)
        };
        let error = z.error / large.size();
        match (z.re.is_negative(), z.im.is_negative()) {
            (false, _) => Ball::rounded(large, small, error),
            (true, false) => Ball::rounded(small, large, error),
            (true, true) => Ball::rounded(small.negated(), large.negated(), error),
        }
    }

    pub fn exp(&self, z: &Ball<R>) -> Ball<R> {
        if !z.is_known() {
            return self.unknown();
        }
        if z.error > R::Size::of(LINEAR_RANGE) || self.has_lost_phase(&z.im) {
            let is_decaying = z.re.is_negative() && z.re.size() > z.noise();
            let bound = R::Size::power_of_two(z.re.to_f64() / 2.0) + R::Size::UNDERFLOW;
            return if is_decaying { self.exact(0.0).widened(bound) } else { self.unknown() };
        }
        if z.re.to_f64() * LOG2_E > super::float::EXPONENT_RANGE {
            return self.unknown();
        }
        let modulus = z.re.exp(self);
        let error = modulus.size() * (z.error + self.epsilon());
        if z.is_real() {
            return Ball::real(modulus, error);
        }
        let (sin, cos) = z.im.sin_cos(self);
        Ball::rounded(modulus.times(&cos), modulus.times(&sin), error)
    }

    fn has_lost_phase(&self, angle: &R) -> bool {
        angle.size() * self.epsilon() > R::Size::of(LINEAR_RANGE)
    }

    pub fn log(&self, z: &Ball<R>) -> Ball<R> {
        if !z.is_known() || z.may_be_zero() {
            return self.unknown();
        }
        let z = self.settled(z.clone());
        let modulus = z.abs();
        let is_positive = z.is_real() && !z.re.is_negative();
        let angle = if is_positive { z.im.clone() } else { z.im.atan2(&z.re, self) };
        Ball::rounded(modulus.re.ln(self), angle, modulus.error / modulus.size())
    }

    pub fn arg(&self, z: &Ball<R>) -> Ball<R> {
        self.log(z).imaginary_part()
    }

    pub fn power(&self, base: &Ball<R>, exponent: &Ball<R>) -> Ball<R> {
        if base.may_be_zero() && exponent.is_known() {
            let order = exponent.re.to_f64();
            if order > 0.0 && !exponent.real_part().may_be_zero() {
                let bound = R::Size::power_of_two(base.noise().log2() * order);
                return self.exact(0.0).widened(bound + R::Size::UNDERFLOW);
            }
            return if exponent.is_exactly_zero() { self.exact(1.0) } else { self.unknown() };
        }
        self.settled(self.exp(&(self.log(base) * exponent)))
    }

    /// The sine and the cosine.
    pub fn sin_cos(&self, z: &Ball<R>) -> (Ball<R>, Ball<R>) {
        if !z.is_known() {
            return (self.unknown(), self.unknown());
        }
        if z.error > R::Size::of(LINEAR_RANGE) || self.has_lost_phase(&z.re) {
            let any = if z.is_real() { self.exact(0.0).widened(R::Size::of(1.0)) } else { self.unknown() };
            return (any.clone(), any);
        }
        let (sin, cos) = z.re.sin_cos(self);
        let error = z.error + self.epsilon() * z.re.size().smaller(R::Size::of(1.0));
        let (sin, cos) = (Ball::real(sin, error), Ball::real(cos, error));
        if z.is_real() {
            return (sin, cos);
        }
        let (sinh, cosh) = self.real_sinh_cosh(&z.imaginary_part());
        (&sin * &cosh + (&cos * &sinh).times_i(), cos * cosh - (sin * sinh).times_i())
    }

    fn real_sinh_cosh(&self, x: &Ball<R>) -> (Ball<R>, Ball<R>) {
        let (up, down) = (self.exp(x) * 0.5, self.exp(&-x) * 0.5);
        (self.odd(x, || &up - &down), up + down)
    }

    pub fn sinh_cosh(&self, z: &Ball<R>) -> (Ball<R>, Ball<R>) {
        if z.is_real() {
            return self.real_sinh_cosh(z);
        }
        let (sin, cos) = self.sin_cos(&z.times_i());
        (sin.over_i(), cos)
    }

    /// An odd function with slope 1 at the origin, where its formula would cancel.
    fn odd(&self, z: &Ball<R>, formula: impl FnOnce() -> Ball<R>) -> Ball<R> {
        let size = z.size() + z.error;
        let cube = size * size * size;
        if cube < self.epsilon() { z.clone().widened(cube) } else { formula() }
    }

    pub fn tan(&self, z: &Ball<R>) -> Ball<R> {
        if z.im.to_f64().abs() > 1.0 {
            return self.tanh(&z.times_i()).over_i();
        }
        let (sin, cos) = self.sin_cos(z);
        sin / cos
    }

    pub fn cot(&self, z: &Ball<R>) -> Ball<R> {
        if z.im.to_f64().abs() > 1.0 {
            return self.tan(z).reciprocal();
        }
        let (sin, cos) = self.sin_cos(z);
        cos / sin
    }

    pub fn tanh(&self, z: &Ball<R>) -> Ball<R> {
        if z.re.is_negative() {
            return -self.tanh(&-z);
        }
        self.odd(z, || {
            let decay = self.exp(&(z * -2.0));
            (1.0 - &decay) / (1.0 + decay)
        })
    }

    pub fn asinh(&self, z: &Ball<R>) -> Ball<R> {
        let z = self.settled(z.clone());
        if z.re.is_negative() || z.re.is_zero() && z.im.is_negative() {
            return -self.asinh(&-z);
        }
        self.odd(&z, || self.settled(self.log(&(self.sqrt(&(z.square() + 1.0)) + &z))))
    }

    pub fn asin(&self, z: &Ball<R>) -> Ball<R> {
        self.asinh(&z.over_i()).times_i()
    }

    pub fn acos(&self, z: &Ball<R>) -> Ball<R> {
        self.pi() * 0.5 - self.asin(z)
    }

    pub fn acosh(&self, z: &Ball<R>) -> Ball<R> {
        self.log(&(z + self.sqrt(&(z + 1.0)) * self.sqrt(&(z - 1.0))))
    }

    pub fn atanh(&self, z: &Ball<R>) -> Ball<R> {
        self.odd(z, || (self.log(&(1.0 + z)) - self.log(&(1.0 - z))) * 0.5)
    }

    pub fn atan(&self, z: &Ball<R>) -> Ball<R> {
        if z.is_real() && z.is_known() {
            let slope =
                if z.may_be_zero() { R::Size::of(1.0) } else { R::Size::of(1.0) + z.size() * z.size() };
            return Ball::real(z.re.atan2(&z.re.constant(1.0), self), z.error / slope);
        }
        self.atanh(&z.times_i()).over_i()
    }

    pub fn acot(&self, z: &Ball<R>) -> Ball<R> {
        if z.is_exactly_zero() { self.pi() * 0.5 } else { self.atan(&z.reciprocal()) }
    }

    pub fn acoth(&self, z: &Ball<R>) -> Ball<R> {
        if z.is_exactly_zero() { self.acot(z).times_i() } else { self.atanh(&z.reciprocal()) }
    }

    pub fn atan2(&self, y: &Ball<R>, x: &Ball<R>) -> Ball<R> {
        let point = x + y.times_i();
        if x.is_real() && y.is_real() {
            return self.arg(&point);
        }
        self.log(&(point / self.sqrt(&(x.square() + y.square())))).over_i()
    }

    pub fn sign(&self, z: &Ball<R>) -> Ball<R> {
        if self.is_zero(z) {
            self.exact(0.0)
        } else if z.is_real() && z.is_known() && !z.may_be_zero() {
            self.exact(if z.re.is_negative() { -1.0 } else { 1.0 })
        } else {
            z / z.abs()
        }
    }

    /// Rounds each part down.
    pub fn floor(&self, z: &Ball<R>) -> Ball<R> {
        if !z.is_real() {
            return self.floor(&z.real_part()) + self.floor(&z.imaginary_part()).times_i();
        }
        if !z.is_known() || z.error > R::Size::of(1e-3) {
            return z.clone().widened(R::Size::of(1.0));
        }
        let nearest = Ball::exact((z + 0.5).re.floor());
        let gap = z - &nearest;
        if !gap.may_be_zero() {
            Ball::exact(z.re.floor())
        } else if self.is_zero(&gap) {
            nearest
        } else {
            nearest.widened(R::Size::of(1.0))
        }
    }

    /// The largest of real numbers.
    pub fn max(&self, values: &[Ball<R>]) -> Ball<R> {
        if !values.iter().all(|value| value.is_real() && value.is_known()) {
            return self.unknown();
        }
        let larger = |a: Ball<R>, b: Ball<R>| {
            let gap = &a - &b;
            let doubt = if gap.may_be_zero() { gap.error } else { R::Size::ZERO };
            (if gap.re.is_negative() { b } else { a }).widened(doubt)
        };
        values.iter().cloned().reduce(larger).unwrap_or_else(|| self.unknown())
    }
}
