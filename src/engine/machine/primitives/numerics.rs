//! Decimals, quadrature, and the numerical checks that guard answers.

use super::kit::{Outcome, Primitive};
use crate::algebra::agreement::{Comparer, Field, Finding, LimitFinding};
use crate::algebra::numeric::{self, Formula, Unknowns};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::journal::Event;
use crate::engine::machine::solved::invented_functions;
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
    Primitive::new(
        "value_agrees(value, problem)",
        "Whether numbers bear out this value of an unevaluated limit, sum or product: true, false or unknown.",
        value_agrees,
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

/// A difference that may be due to invented values of a function with a meaning of its own shows nothing.
fn verdict(machine: &mut Machine, finding: Finding, compared: &[Expr]) -> Outcome {
    Ok(Some(match finding {
        Finding::Agree => Expr::TRUE,
        Finding::Differ(_) if !machine.lacks_values(compared, true) => Expr::FALSE,
        _ => Expr::UNKNOWN,
    }))
}

fn agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let finding = comparer(machine).values(&arguments[0], &arguments[1], Field::Real)?;
    verdict(machine, finding, arguments)
}

fn slope_agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let finding = comparer(machine).slope(&arguments[0], variable(&arguments[1])?, &arguments[2])?;
    verdict(machine, finding, arguments)
}

fn quadrature_agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let finding = comparer(machine).integral(&arguments[0], &integral(&arguments[1..])?)?;
    verdict(machine, finding, arguments)
}

/// A trend can mislead, as that of `log(log(x))` does. So it counts against a value only if a user's rule gave that.
fn value_agrees(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let (value, problem) = (&arguments[0], &arguments[1]);
    // A name that the problem lacks is a word of the rule's author, and has no value.
    if machine.free_symbols(value).into_iter().any(|name| !problem.contains(&name.into())) {
        return Ok(Some(Expr::UNKNOWN));
    }
    let finding = match problem.head() {
        Some(sym::LIMIT) => match comparer(machine).limit(value, problem)? {
            LimitFinding::Agree => Finding::Agree,
            LimitFinding::Differ(point, _) => Finding::Differ(point),
            LimitFinding::Unknown => Finding::Unknown,
        },
        _ => comparer(machine).integral(value, problem)?,
    };
    let is_trend = problem.head() == Some(sym::LIMIT) || problem.contains(&sym::INF.into());
    let is_trusted = machine.journal.iter().any(|event| matches!(event, Event::Trusted(_)));
    // A user's rule may say something of an unknown function that its invented values do not bear out.
    let is_invented = problem.operands().iter().chain([value]).flat_map(invented_functions).next().is_some();
    let may_mislead = if is_trusted { is_invented } else { is_trend };
    match finding {
        Finding::Differ(_) if may_mislead => Ok(Some(Expr::UNKNOWN)),
        finding => verdict(machine, finding, arguments),
    }
}
