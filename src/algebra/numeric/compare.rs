//! Rough values and comparisons at a point, at the least precision that settles them.

use num_complex::Complex64;

use super::float::Float;
use super::machine::Machine;
use super::{Ball, Context, Formula, Point, Real, Size, Unknowns};
use crate::budget::{Budget, Stop};
use crate::expr::Expr;

const DOUBLE: u32 = f64::MANTISSA_DIGITS;
/// The precisions that are tried after double precision.
const LADDER: [u32; 4] = [126, 254, 510, 1022];
/// The steps that one try may take. One that needs more settles nothing.
const STEPS_PER_TRY: u64 = 6_000_000;
/// A difference counts only if it is this many times its estimated error.
const CLEAR: f64 = 1024.0;
/// The binary logarithm of the largest estimate.
pub const EDGE_ORDER: f64 = 900.0;

/// How many digits must be equal for two values to agree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accuracy {
    /// Five, which double precision can show even for an integral with a singular end.
    Rough,
    /// Seven, which double precision can show for a derivative.
    Quick,
}

impl Accuracy {
    fn tolerance(self) -> f64 {
        match self {
            Accuracy::Rough => 1e-5,
            Accuracy::Quick => 1e-7,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimate {
    /// Right to six digits or more of its modulus. A part too small to tell from zero is zero. A modulus
    /// beyond the range of `f64` is brought to its edge.
    Nonzero(Complex64),
    /// No different from zero at 150 digits, which is evidence and no proof.
    Vanishing,
    /// A pole, or beyond reach.
    NoValue,
}

/// The value of an expression without variables.
pub fn estimate(constant: &Expr, budget: &Budget) -> Result<Estimate, Stop> {
    Formula::new(&[constant], Unknowns::Refuse, budget)?
        .map_or(Ok(Estimate::NoValue), |f| f.estimate(&[], budget))
}

/// Runs `work` on a share of the budget; `None` if the share was too small.
pub fn attempt<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce() -> Result<T, Stop>,
) -> Result<Option<T>, Stop> {
    let ceiling = budget.restrict(steps);
    let result = work();
    budget.restore(ceiling);
    match result {
        Err(Stop::Steps) => budget.spend(1).map(|()| None),
        other => other.map(Some),
    }
}

fn clamped<R: Real>(z: &Ball<R>) -> Complex64 {
    let order = z.size().log2();
    if order.abs() < EDGE_ORDER {
        z.rough()
    } else {
        (z / z.abs()).rough() * EDGE_ORDER.copysign(order).exp2()
    }
}

/// How two values compare at one precision.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Closed,
    /// Both sides are lost in an error with this binary logarithm.
    BothVanish(f64),
    /// The binary logarithms of the difference and of the two sides.
    Open([f64; 3]),
    Blurred,
    NoValue,
}

impl Gap {
    /// Whether both are open, between the same values and by the same amount.
    pub fn confirms(self, other: Gap) -> bool {
        matches!((self, other), (Gap::Open(a), Gap::Open(b)) if a.iter().zip(b).all(|(a, b)| (a - b).abs() < 0.01))
    }
}

fn gap<R: Real>(machine: &Machine<R>, accuracy: Accuracy) -> Gap {
    let (left, right) = (machine.result(0), machine.result(1));
    let difference = left - right;
    let tolerance = left.size().larger(right.size()).times(accuracy.tolerance());
    if !difference.is_known() {
        Gap::NoValue
    } else if difference.size() > difference.error.times(CLEAR) {
        Gap::Open(
            [&difference, left, right].map(|z| if z.may_be_zero() { f64::MIN } else { z.size().log2() }),
        )
    } else if difference.size() + difference.error <= tolerance {
        Gap::Closed
    } else if left.may_be_zero() && right.may_be_zero() {
        Gap::BothVanish(difference.error.log2())
    } else {
        Gap::Blurred
    }
}

impl Formula {
    /// What `read` makes of one run; `None` if the run takes too long.
    fn read<R: Real, T>(
        &self,
        (point, bits, budget): (&Point, u32, &Budget),
        read: impl FnOnce(&Machine<R>) -> T,
    ) -> Result<Option<T>, Stop> {
        attempt(budget, STEPS_PER_TRY, || {
            let context = Context::new(bits, budget);
            context.finish(read(&Machine::run(self, point, &context)))
        })
    }

    /// The first expression's value in double precision, if that gives six digits. This is the cheapest test.
    pub fn quick_value(&self, point: &Point, budget: &Budget) -> Result<Option<Complex64>, Stop> {
        let value = self.read((point, DOUBLE, budget), |machine: &Machine<f64>| machine.result(0).clone())?;
        Ok(value.filter(|z| z.is_within(1e-7)).map(|z| z.rough()))
    }

    /// Whether the first expression has a real value, as far as double precision tells.
    pub fn is_real_at(&self, point: &Point, budget: &Budget) -> Result<bool, Stop> {
        let is_real = |machine: &Machine<f64>| machine.result(0).is_known() && machine.result(0).is_real();
        Ok(self.read((point, DOUBLE, budget), is_real)? == Some(true))
    }

    /// Whether the expression with this index has no value even at a high precision.
    pub fn has_pole_at(&self, index: usize, point: &Point, budget: &Budget) -> Result<bool, Stop> {
        let is_known = |machine: &Machine<Float>| machine.result(index).is_known();
        Ok(self.read((point, LADDER[2], budget), is_known)? == Some(false))
    }

    /// The first expression's value.
    pub fn estimate(&self, point: &Point, budget: &Budget) -> Result<Estimate, Stop> {
        // A part that was dropped as noise may have decided the side of a jump, so more bits must confirm it.
        let quick =
            |machine: &Machine<f64>| Some(machine.result(0).clone()).filter(|_| !machine.has_guessed());
        let value = self.read((point, DOUBLE, budget), quick)?.flatten();
        if let Some(value) = value.filter(|z| z.is_within(1e-7) && !z.is_exactly_zero()) {
            return Ok(Estimate::Nonzero(value.rough()));
        }
        for bits in LADDER {
            let read =
                |machine: &Machine<Float>| (machine.result(0).clone(), machine.span(), machine.is_in_range());
            let Some((value, span, is_in_range)) = self.read((point, bits, budget), read)? else { break };
            if value.is_within(Size::of(1e-7)) && !value.is_exactly_zero() {
                return Ok(Estimate::Nonzero(clamped(&value)));
            }
            let is_deep = f64::from(bits) > 500.0 + span && value.error.log2() < -100.0 - span;
            if value.is_exactly_zero() || value.may_be_zero() && is_deep && is_in_range {
                return Ok(Estimate::Vanishing);
            }
        }
        Ok(Estimate::NoValue)
    }

    /// How the first two expressions compare in double precision.
    pub fn quick_gap(&self, point: &Point, accuracy: Accuracy, budget: &Budget) -> Result<Gap, Stop> {
        let found = self.read((point, DOUBLE, budget), |machine: &Machine<f64>| gap(machine, accuracy))?;
        Ok(found.unwrap_or(Gap::NoValue))
    }

    /// Whether the first two expressions are equal at the point; `None` if either has no value there.
    /// They differ only if two precisions find the same values and the same difference.
    pub fn agrees_at(
        &self,
        point: &Point,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Result<Option<bool>, Stop> {
        let mut last = self.quick_gap(point, accuracy, budget)?;
        if last == Gap::Closed {
            return Ok(Some(true));
        }
        for bits in LADDER {
            let found =
                self.read((point, bits, budget), |machine: &Machine<Float>| gap(machine, accuracy))?;
            match (last, found) {
                (_, Some(Gap::Closed)) => return Ok(Some(true)),
                (_, Some(now)) if now.confirms(last) => return Ok(Some(false)),
                // The error of a difference quotient is underestimated where the curve bends sharply.
                (Gap::Open(before), Some(Gap::Open(now)))
                    if now[0] < before[0] - 40.0 && self.differences > 0 =>
                {
                    return Ok(Some(true));
                }
                (Gap::BothVanish(before), Some(Gap::BothVanish(now))) if now < (before - 20.0).min(-70.0) => {
                    return Ok(Some(true));
                }
                (_, None) | (Gap::NoValue, Some(Gap::NoValue)) => break,
                (_, Some(gap)) => last = gap,
            }
        }
        Ok(None)
    }
}
