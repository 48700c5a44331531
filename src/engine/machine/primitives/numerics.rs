//! Decimals, quadrature, and the numerical checks that guard answers.

use super::kit::{Outcome, Primitive};
use crate::algebra::agreement::{Comparer, Field, Finding};
use crate::algebra::numeric::{self, Formula, Unknowns};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, Symbol, sym};

const DEFAULT_DIGITS: u64 = 15;
/// A quadrature with fewer correct digits than this gives no result.
const FEWEST_DIGITS: u64 = 4;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("numeric(u)", "u with its numbers as decimals of 15 correct digits.", decimals),
    Primitive::new(
        "numeric(u, digits)",
        "u with its numbers as decimals of that many correct digits.",
        decimals,
    ),
    Primitive::new(
        "quadrature(u, x, a, b)",
        "The integral of u from x = a to b as a decimal, with as many correct digits as were found, up to 15.",
        quadrature,
    ),
    Primitive::new(
        "agrees(u, v)",
        "Whether u and v are equal at real sample points of both signs: true, false or unknown.",
        agrees,
    ),
    Primitive::new(
        "slope_agrees(F, x, f)",
        "Whether the derivative of F is f at sample points where f is real: true, false or unknown.",
        slope_agrees,
    ),
    Primitive::new(
        "quadrature_agrees(value, u, x, a, b)",
        "Whether quadrature finds this value for the integral of u from x = a to b: true, false or unknown.",
        quadrature_agrees,
    ),
];

fn decimals(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let digits = match arguments.get(1) {
        None => DEFAULT_DIGITS,
        Some(digits) => digits.as_i64().filter(|&n| n > 0).map(i64::unsigned_abs).ok_or_else(|| {
            Halt::error(format!("the number of digits must be a positive integer, not {digits}"))
        })?,
    };
    Ok(Some(numeric::numeric(&arguments[0], digits, &machine.budget)?))
}

fn variable(x: &Expr) -> Result<Symbol, Halt> {
    let name = x.as_symbol().filter(|name| !name.is_constant());
    name.ok_or_else(|| Halt::error(format!("the variable must be a symbol, not {x}")))
}

/// The unevaluated integral of `[u, x, a, b]`.
fn integral(arguments: &[Expr]) -> Result<Expr, Halt> {
    variable(&arguments[1])?;
    Ok(Expr::call(sym::INTEGRATE, arguments.iter().cloned()))
}

fn quadrature(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    match Formula::new(&[&integral(arguments)?], Unknowns::Refuse, &machine.budget)? {
        Some(formula) if formula.variables().is_empty() => {
            Ok(formula.best_decimal(FEWEST_DIGITS, &machine.budget)?)
        }
        _ => Ok(None),
    }
}

fn comparer(machine: &Machine) -> Comparer<'_> {
    Comparer { assumptions: &machine.assumptions, budget: &machine.budget }
}

fn verdict(finding: Finding) -> Outcome {
    Ok(Some(match finding {
        Finding::Agree => Expr::TRUE,
        Finding::Differ(_) => Expr::FALSE,
        Finding::Unknown => Expr::UNKNOWN,
    }))
}

fn agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    verdict(comparer(machine).values(&arguments[0], &arguments[1], Field::Real)?)
}

fn slope_agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    verdict(comparer(machine).slope(&arguments[0], variable(&arguments[1])?, &arguments[2])?)
}

fn quadrature_agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    verdict(comparer(machine).integral(&arguments[0], &integral(&arguments[1..])?)?)
}
