//! Decimals with correct digits, and arithmetic on them.

use std::f64::consts::{LOG2_10, LOG10_2};

use num_bigint::BigInt;
use num_traits::{Pow, Signed};

use super::compare::attempt;
use super::float::{EXPONENT_RANGE, Float};
use super::machine::Machine;
use super::{Ball, Context, Formula, Real, Size, Unknowns};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, sym};

const GUARD_BITS: u32 = 40;
/// The steps that one more doubling of the precision may take, when it only confirms a value or looks for one.
const STEPS_TO_CONFIRM: u64 = 2_000_000;
/// A value that rests on a guess, such as that a tiny imaginary part is zero, is confirmed with this many more bits.
const CONFIRMING_BITS: f64 = 1000.0;
/// A zero is confirmed with at least this many more, and with the larger number if that is cheap.
const FEWEST_BITS_FOR_ZERO: f64 = 340.0;
const BITS_FOR_ZERO: f64 = 10_000.0;

/// Turns the numeric parts of `u` into decimals. A part whose digits cannot be found stays as it is.
pub fn numeric(u: &Expr, digits: u64, budget: &Budget) -> Result<Expr, Stop> {
    budget.check_bits((digits as f64 * LOG2_10) as u64)?;
    Decimals { digits: Some(digits), budget }.convert(u)
}

/// Carries out the arithmetic and the functions that have a decimal among their numeric operands.
pub fn fold_decimals(u: &Expr, budget: &Budget) -> Result<Expr, Stop> {
    Decimals { digits: None, budget }.convert(u)
}

struct Decimals<'a> {
    /// `None` touches only what holds a decimal, and keeps the digits of the shortest.
    digits: Option<u64>,
    budget: &'a Budget,
}

fn closed_formula(u: &Expr, budget: &Budget) -> Result<Option<Formula>, Stop> {
    Ok(Formula::new(&[u], Unknowns::Refuse, budget)?.filter(|formula| formula.inputs.is_empty()))
}

fn is_decimal(u: &Expr) -> bool {
    let is_part = |term: &Expr| match term.factors() {
        [one] | [one, Expr::Sym(sym::I)] | [Expr::Sym(sym::I), one] => one.head() == Some(sym::DECIMAL),
        _ => false,
    };
    match u.terms() {
        [a, b] => is_part(a) && is_part(b) && a.factors().len() != b.factors().len(),
        _ => is_part(u),
    }
}

impl Decimals<'_> {
    fn convert(&self, u: &Expr) -> Result<Expr, Stop> {
        if self.digits.is_none() && (!u.holds_decimal() || is_decimal(u)) {
            return Ok(u.clone());
        }
        self.budget.spend(u.size() as u64)?;
        if let Some(formula) = closed_formula(u, self.budget)? {
            return Ok(formula.decimal(self.digits_of(u), self.budget)?.unwrap_or_else(|| u.clone()));
        }
        stacker::maybe_grow(64 << 10, 1 << 20, || match (u.head(), u.operands()) {
            (Some(head @ (sym::ADD | sym::MUL)), operands) => {
                let (mut closed, mut open) = (Vec::new(), Vec::new());
                for operand in operands {
                    match closed_formula(operand, self.budget)? {
                        Some(_) => closed.push(operand),
                        None => open.push(operand),
                    }
                }
                let mut parts = open.into_iter().map(|u| self.convert(u)).collect::<Result<Vec<_>, _>>()?;
                let is_sign = head == sym::MUL && closed == [&Expr::MINUS_ONE];
                if !closed.is_empty() {
                    let number = Expr::call(head, closed.into_iter().cloned());
                    parts.push(if is_sign { number } else { self.convert(&number)? });
                }
                Ok(Expr::call(head, parts))
            }
            (Some(sym::POW), [base, exponent @ Expr::Num(_)]) => Ok(self.convert(base)?.pow(exponent)),
            (Some(sym::POW), [base @ Expr::Sym(sym::E), exponent]) => Ok(base.pow(&self.convert(exponent)?)),
            (
                Some(sym::SUBSCRIPT | sym::CLOSURE | sym::WAITING | sym::RULE | sym::PARTIAL | sym::ORDER),
                _,
            ) => Ok(u.clone()),
            (Some(head), _) if head.is_operator() => u.try_map_operands(|operand| self.convert(operand)),
            // An integer in a call is an order or an index more often than a measurement.
            _ => u.try_map_operands(|v| if v.as_i64().is_some() { Ok(v.clone()) } else { self.convert(v) }),
        })
    }

    /// A result has no more digits than the decimals that it comes from.
    fn digits_of(&self, u: &Expr) -> u64 {
        let lengths = u.parts().filter_map(|part| part.operands_of(sym::DECIMAL)?.get(1)?.as_i64());
        lengths.map(i64::unsigned_abs).chain(self.digits).min().unwrap_or(1)
    }
}

/// The correct bits of the weaker part; infinite for an exact value.
fn accuracy(z: &Ball<Float>) -> f64 {
    let parts = [&z.re, &z.im].into_iter().filter(|part| !part.is_zero());
    parts.map(|part| (part.size() / z.error).log2()).fold(f64::INFINITY, f64::min)
}

impl Formula {
    fn run_with(&self, bits: u32, budget: &Budget) -> Result<(Ball<Float>, bool, f64), Stop> {
        let context = Context::new(bits, budget);
        let machine = Machine::run(self, &[], &context);
        context.finish((machine.result(0).clone(), context.guessed.get(), machine.span()))
    }

    /// The value of a formula without variables; `None` if it has none, or its digits are beyond reach.
    fn decimal(&self, digits: u64, budget: &Budget) -> Result<Option<Expr>, Stop> {
        let wanted = digits as f64 * LOG2_10 + 12.0;
        let first = (wanted as u32).max(f64::MANTISSA_DIGITS).saturating_add(GUARD_BITS);
        let most = (budget.limits().digits as f64 * LOG2_10).max(f64::from(first) * 2.0).min(1e9);
        let (mut bits, mut is_owed) = (first, true);
        let (mut candidate, mut last_error) = (None, f64::NAN);
        while f64::from(bits) <= most {
            let run = || self.run_with(bits, budget);
            let outcome = if is_owed { Some(run()?) } else { attempt(budget, STEPS_TO_CONFIRM, run)? };
            let Some((value, guessed, span)) = outcome else { break };
            let (error, extra) = (value.error.log2(), f64::from(bits - first) - 2.0 * span);
            let mut next = bits * 2;
            candidate = None;
            if !value.is_known() {
                is_owed = extra < 0.0 && span < 1e5;
            } else if value.may_be_zero() && !value.is_exactly_zero() {
                // An underflow is no zero, and neither is an error that more bits do not reduce.
                let is_zero = error > -EXPONENT_RANGE / 2.0 || span < 30.0;
                let is_shrinking = error < last_error - 20.0 || error < -EXPONENT_RANGE / 4.0;
                let is_deep = extra > 0.0 && error < -(wanted + span + FEWEST_BITS_FOR_ZERO);
                is_owed = !is_deep && span < 1e5 && (extra <= 0.0 || is_shrinking);
                candidate = (is_zero && is_shrinking && is_deep).then(|| value.constant(0.0));
                if extra > BITS_FOR_ZERO {
                    break;
                }
            } else if accuracy(&value) < wanted {
                is_owed = last_error.is_nan() || error < last_error - 8.0;
                next = next.min(bits + (wanted - accuracy(&value)) as u32 + GUARD_BITS).max(bits + bits / 4);
                if !is_owed {
                    break;
                }
            } else {
                candidate = Some(value);
                is_owed = guessed && extra < 0.0 && span < 1e4;
                if !guessed || extra > CONFIRMING_BITS {
                    break;
                }
            }
            (bits, last_error) = (next, error);
        }
        candidate.map(|value| written(&value, digits, budget)).transpose()
    }

    /// The value with as many correct digits, from `fewest` to 15, as a modest effort gives.
    pub fn best_decimal(&self, fewest: u64, budget: &Budget) -> Result<Option<Expr>, Stop> {
        const MOST: u64 = f64::DIGITS as u64;
        let quick = attempt(budget, 4 * STEPS_TO_CONFIRM, || {
            let context = Context::<f64>::new(f64::MANTISSA_DIGITS, budget);
            context.finish(Machine::run(self, &[], &context).result(0).clone())
        })?;
        let mut found = Vec::new();
        if let Some(z) = quick.filter(Ball::is_known) {
            let [re, im] = [z.re, z.im].map(|part| Float::from_f64(part, f64::MANTISSA_DIGITS));
            found.push(Ball { re, im, error: Size::of(z.error) });
        }
        let digits = |z: &Ball<Float>| if z.may_be_zero() { 0 } else { (accuracy(z) * LOG10_2 - 1.0) as u64 };
        for bits in [110, 250] {
            let Some((value, ..)) = attempt(budget, 4 * STEPS_TO_CONFIRM, || self.run_with(bits, budget))?
            else {
                break;
            };
            let has_shrunk = found.last().is_some_and(|z| value.error < z.error.times(1e-8));
            if value.is_exactly_zero() || value.may_be_zero() && has_shrunk && bits > 110 {
                return written(&value.constant(0.0), MOST, budget).map(Some);
            }
            found.extend(Some(value).filter(Ball::is_known));
            if found.last().is_none_or(|z| digits(z) >= MOST) {
                break;
            }
        }
        let best = found.iter().max_by_key(|z| digits(z)).filter(|z| digits(z) >= fewest);
        best.map(|z| written(z, digits(z).min(MOST), budget)).transpose()
    }
}

fn written(z: &Ball<Float>, digits: u64, budget: &Budget) -> Result<Expr, Stop> {
    let part = |x: &Float| {
        let value = rounded(x, digits, budget)?;
        Ok(Expr::call(sym::DECIMAL, [Expr::Num(value), Expr::int(digits as i64)]))
    };
    if z.is_real() {
        return part(&z.re);
    }
    let imaginary = &part(&z.im)? * &Expr::Sym(sym::I);
    Ok(if z.re.is_zero() { imaginary } else { &part(&z.re)? + &imaginary })
}

/// The nearest number with this many significant digits.
fn rounded(x: &Float, digits: u64, budget: &Budget) -> Result<Number, Stop> {
    if x.is_zero() {
        return Ok(Number::ZERO);
    }
    budget.check_bits(x.order().unsigned_abs())?;
    let (numerator, denominator) = x.to_rational().into_raw();
    let ten_to = |exponent: i64| Pow::pow(BigInt::from(10), exponent.max(0).unsigned_abs());
    let overflow = ten_to(digits as i64);
    // The first guess may give one digit too many, never too few.
    let mut places = digits as i64 - 1 - ((x.order() - 1) as f64 * LOG10_2).floor() as i64;
    loop {
        budget.spend(Float::cost(x.bits() + x.order().unsigned_abs() as u32) * 8)?;
        let (up, down) = (ten_to(places), ten_to(-places));
        let below = &denominator * &down;
        let nearest: BigInt = (numerator.abs() * &up * 2 + &below) / (below * 2);
        if nearest <= overflow {
            return Ok(Number::big_ratio(nearest * down * numerator.signum(), up));
        }
        places -= 1;
    }
}
