//! What the polynomial primitives share: variables that are kernels, and the meaning of a failure.

use smallvec::SmallVec;

use super::kit::Outcome;
use crate::algebra::hashcode::is_zero;
use crate::algebra::rational::{self, Algebra, Failure, Placeholders};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::Expr;

pub(super) fn run<T>(machine: &Machine, operation: impl FnOnce(Algebra) -> T) -> T {
    let is_hidden_zero = &|u: &Expr| Ok(is_zero(u, &machine.assumptions, &machine.budget)? == Some(true));
    operation(Algebra { budget: &machine.budget, is_hidden_zero })
}

/// Input of the wrong kind leaves the call as it is, so that a rule can go on to its next method.
pub(super) fn answer(result: rational::Outcome<Expr>) -> Outcome {
    match result {
        Ok(result) => Ok(Some(result)),
        Err(Failure::Unfit) => Ok(None),
        Err(Failure::DivisionByZero) => Ok(Some(Expr::UNDEFINED)),
        Err(Failure::Stopped(stop)) => Err(stop.into()),
    }
}

pub(super) fn placeholders(variables: &[Expr]) -> Result<Placeholders, Halt> {
    Placeholders::new(variables).map_err(|unfit| {
        Halt::error(format!("`{unfit}` cannot be a variable: give a name, or a part such as `sin(x)`"))
    })
}

/// Runs an operation on operands and variables, with a symbol standing in for each variable that is not one.
pub(super) fn in_variables(
    machine: &Machine,
    operands: &[Expr],
    variables: &[Expr],
    operation: impl FnOnce(Algebra, &[Expr], &[Expr]) -> rational::Outcome<Expr>,
) -> Outcome {
    let mut placeholders = placeholders(variables)?;
    answer(run(machine, |algebra| {
        let hidden = operands.iter().map(|operand| placeholders.hide(operand, algebra.budget));
        let hidden: SmallVec<[Expr; 2]> = hidden.collect::<Result<_, _>>()?;
        Ok(placeholders.restore(&operation(algebra, &hidden, &placeholders.symbols)?))
    }))
}

/// For arguments that begin `p, x`.
pub(super) fn of_one(
    machine: &Machine,
    arguments: &[Expr],
    operation: impl FnOnce(Algebra, &Expr, &Expr) -> rational::Outcome<Expr>,
) -> Outcome {
    in_variables(machine, &arguments[..1], &arguments[1..2], |algebra, p, x| operation(algebra, &p[0], &x[0]))
}

/// For the arguments `p, q, x`.
pub(super) fn of_two(
    machine: &Machine,
    arguments: &[Expr],
    operation: impl FnOnce(Algebra, &Expr, &Expr, &Expr) -> rational::Outcome<Expr>,
) -> Outcome {
    in_variables(machine, &arguments[..2], &arguments[2..], |algebra, p, x| {
        operation(algebra, &p[0], &p[1], &x[0])
    })
}
