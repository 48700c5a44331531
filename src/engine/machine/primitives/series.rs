//! Arithmetic on truncated series, written `[[[exponent, coefficient], ...], [order, ...]]`.
//!
//! An operand that is no series is returned as it is, so that the reason for a failure travels outward.

use std::cmp::Ordering;

use super::kit::{Outcome, Primitive};
use crate::algebra::hashcode;
use crate::algebra::series::{Arithmetic, Oracle, Series};
use crate::budget::Budget;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("series_sum(L, n)", "The sum of a list of truncated series, to n terms.", sum),
    Primitive::new("series_product(L, n)", "The product of a list of truncated series, to n terms.", product),
    Primitive::new("series_power(s, p, n)", "A power of a truncated series, to n terms.", power),
    Primitive::new(
        "series_compose(L, s, n)",
        "The power series that starts with the coefficients L, at a truncated series that tends to 0, to n terms.",
        compose,
    ),
];

impl Oracle for &mut Machine {
    type Error = Halt;

    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn sign(&mut self, expr: &Expr) -> Result<Option<Ordering>, Halt> {
        for (relation, ordering) in [(sym::GREATER, Ordering::Greater), (sym::LESS, Ordering::Less)] {
            if self.assumptions.decide(relation, expr, &Expr::ZERO, &self.budget)? == Some(true) {
                return Ok(Some(ordering));
            }
        }
        let is_zero = hashcode::is_zero(expr, &self.assumptions, &self.budget)?;
        Ok((is_zero == Some(true)).then_some(Ordering::Equal))
    }

    // Not the numerical test, which would take a coefficient such as `exp(exp(-exp(x))) - 1` for zero.
    fn is_zero(&mut self, expr: &Expr) -> Result<bool, Halt> {
        Ok(hashcode::vanishes(expr, &self.budget)?)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Result<Expr, Halt> {
        let power = base.pow(exponent);
        if exponent.as_i64().is_some() { Ok(power) } else { self.evaluate(&power) }
    }
}

fn sum(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let Some(operands) = arguments[0].operands_of(sym::LIST) else { return Ok(None) };
    calculate(machine, operands, &arguments[1], |arithmetic, operands| arithmetic.sum(operands).map(Some))
}

fn product(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let Some(operands) = arguments[0].operands_of(sym::LIST) else { return Ok(None) };
    calculate(machine, operands, &arguments[1], |arithmetic, operands| {
        let Some((first, others)) = operands.split_first() else { return Ok(None) };
        others.iter().try_fold(first.clone(), |product, other| arithmetic.product(&product, other)).map(Some)
    })
}

fn power(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    calculate(machine, &arguments[..1], &arguments[2], |arithmetic, base| {
        arithmetic.power(&base[0], &arguments[1])
    })
}

fn compose(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let Some(coefficients) = arguments[0].operands_of(sym::LIST) else { return Ok(None) };
    calculate(machine, &arguments[1..2], &arguments[2], |arithmetic, inner| {
        arithmetic.compose(coefficients.iter().cloned(), &inner[0]).map(Some)
    })
}

fn calculate(
    machine: &mut Machine,
    operands: &[Expr],
    length: &Expr,
    operation: impl FnOnce(&mut Arithmetic<&mut Machine>, &[Series]) -> Result<Option<Series>, Halt>,
) -> Outcome {
    let Some(length) = length.as_i64().and_then(|n| usize::try_from(n).ok()) else { return Ok(None) };
    match operands.iter().map(|operand| read(operand).ok_or(operand)).collect::<Result<Vec<_>, _>>() {
        Ok(operands) => Ok(operation(&mut Arithmetic { oracle: machine, length }, &operands)?.map(write)),
        Err(other) => Ok(Some(other.clone())),
    }
}

fn read(expr: &Expr) -> Option<Series> {
    let pair = |expr: &Expr| match expr.operands_of(sym::LIST)? {
        [first, second] => Some((first.clone(), second.clone())),
        _ => None,
    };
    let (terms, orders) = pair(expr)?;
    Some(Series {
        terms: terms.operands_of(sym::LIST)?.iter().map(pair).collect::<Option<_>>()?,
        orders: orders.operands_of(sym::LIST)?.to_vec(),
    })
}

fn write(series: Series) -> Expr {
    let terms = series.terms.into_iter().map(|(exponent, coefficient)| Expr::list([exponent, coefficient]));
    Expr::list([Expr::list(terms), Expr::list(series.orders)])
}
