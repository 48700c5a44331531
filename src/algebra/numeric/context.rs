//! What one evaluation at one precision shares: its budget, its constants, and the guesses that it made.

use std::cell::{Cell, OnceCell, RefCell};

use num_bigint::BigInt;

use super::ball::Ball;
use super::quadrature::Node;
use super::real::{Real, Size};
use crate::budget::{Budget, Stop};
use crate::expr::Number;

/// Once the budget has run out, every loop ends and [`Context::finish`] reports it.
/// That keeps `?` out of the formulas.
pub struct Context<'a, R: Real> {
    pub bits: u32,
    pub budget: &'a Budget,
    stop: Cell<Option<Stop>>,
    /// Whether a number was taken to be on an axis, or an integer, for being so within its error.
    pub guessed: Cell<bool>,
    pub known_pi: RefCell<Option<R>>,
    pub known_euler_gamma: OnceCell<Ball<R>>,
    pub known_bernoulli: RefCell<Vec<Ball<R>>>,
    pub known_nodes: RefCell<Vec<Vec<Node<R>>>>,
}

impl<'a, R: Real> Context<'a, R> {
    pub fn new(bits: u32, budget: &'a Budget) -> Self {
        Context {
            bits,
            budget,
            stop: Cell::new(None),
            guessed: Cell::new(false),
            known_pi: RefCell::new(None),
            known_euler_gamma: OnceCell::new(),
            known_bernoulli: RefCell::default(),
            known_nodes: RefCell::default(),
        }
    }

    /// Pays for arithmetic operations, and says whether to go on.
    #[inline]
    pub fn spend(&self, operations: u64) -> bool {
        self.spend_at(operations, self.bits)
    }

    #[inline]
    pub fn spend_at(&self, operations: u64, bits: u32) -> bool {
        if self.stop.get().is_none() {
            let steps = operations.saturating_mul(R::cost(bits)).max(1 + operations / 4);
            self.stop.set(self.budget.spend(steps).err());
        }
        self.stop.get().is_none()
    }

    /// Counts from `first` while the budget pays for each turn.
    pub fn turns(&self, first: u32, operations: u64) -> impl Iterator<Item = f64> {
        (first..u32::MAX).take_while(move |_| self.spend(operations)).map(f64::from)
    }

    pub fn finish<T>(&self, result: T) -> Result<T, Stop> {
        self.stop.get().map_or(Ok(result), Err)
    }

    pub fn epsilon(&self) -> R::Size {
        R::Size::epsilon(self.bits)
    }

    #[inline]
    pub fn exact(&self, value: f64) -> Ball<R> {
        Ball::exact(R::from_f64(value, self.bits))
    }

    pub fn complex(&self, re: f64, im: f64) -> Ball<R> {
        Ball { im: R::from_f64(im, self.bits), ..self.exact(re) }
    }

    pub fn exacts(&self, values: &[f64]) -> Vec<Ball<R>> {
        values.iter().map(|&value| self.exact(value)).collect()
    }

    #[inline]
    pub fn number(&self, number: &Number) -> Ball<R> {
        match *number {
            Number::Int(n) if n.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 => self.exact(n as f64),
            Number::Fraction(n, d) => self.exact(n.into()) / f64::from(d),
            _ => {
                let big = number.to_big();
                self.integer(big.numer()) / self.integer(big.denom())
            }
        }
    }

    fn integer(&self, value: &BigInt) -> Ball<R> {
        let rounded = R::from_integer(value, self.bits);
        let fits = value.bits() <= u64::from(self.bits);
        if fits { Ball::exact(rounded) } else { Ball::real(rounded, R::Size::ZERO) }
    }

    pub fn unknown(&self) -> Ball<R> {
        self.exact(0.0).unknown()
    }

    pub fn pi(&self) -> Ball<R> {
        Ball::real(R::pi(self), R::Size::ZERO)
    }

    /// Drops a part that is only rounding noise, which would pick a side of a branch cut at random.
    #[inline]
    pub fn settled(&self, mut z: Ball<R>) -> Ball<R> {
        if !z.is_real() {
            let noise = z.noise();
            let is_flat = z.im.size() <= noise;
            let part = if is_flat { &mut z.im } else { &mut z.re };
            if !part.is_zero() && part.size() <= noise {
                z.error = z.error + part.size();
                *part = part.constant(0.0);
                self.guessed.set(true);
            }
        }
        z
    }

    /// The small integer that `z` is, as far as its error tells.
    pub fn as_integer(&self, z: &Ball<R>) -> Option<i64> {
        let nearest = z.re.to_f64().round();
        let is_sharp = nearest.abs() < 1e15 && z.error < R::Size::epsilon(self.bits).times(1e9);
        if !is_sharp || (z.re.to_f64() - nearest).abs() > 1e-3 || !(z - nearest).may_be_zero() {
            return None;
        }
        if z.error != R::Size::ZERO {
            self.guessed.set(true);
        }
        Some(nearest as i64)
    }

    /// The `n` for which `z` is `-n`: where gamma has its poles and hypergeometric series end.
    pub fn as_pole(&self, z: &Ball<R>) -> Option<u64> {
        (z.re.to_f64() < 0.5).then(|| self.as_integer(z)).flatten().map(i64::unsigned_abs)
    }

    /// Whether `z` is zero to the full precision.
    pub fn is_zero(&self, z: &Ball<R>) -> bool {
        z.may_be_zero() && self.as_integer(z) == Some(0)
    }

    /// The value at the point where two formulas meet, with an error that covers a square-root singularity.
    pub fn limiting(&self, value: Ball<R>, distance: &Ball<R>) -> Ball<R> {
        value.widened(R::Size::power_of_two((distance.size() + distance.error).log2() / 2.0))
    }
}
