//! Linear systems and undetermined coefficients.

use super::algebra::{answer, placeholders, run};
use super::kit::{Outcome, Primitive, items};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::Expr;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "solve_linear(equations, unknowns)",
        "An equation for each unknown, or false. Free unknowns become 0.",
        solve_linear,
    ),
    Primitive::new(
        "solve_linear(equations, unknowns, values)",
        "An equation for each unknown, or false. A free unknown takes the value in its place.",
        solve_linear,
    ),
    Primitive::new(
        "undetermined(u, unknowns, x)",
        "Values of the unknowns that make u vanish identically in x and its kernels, or false.",
        undetermined,
    ),
    Primitive::new(
        "undetermined(u, unknowns, x, values)",
        "The same, and a free unknown takes the value in its place.",
        undetermined,
    ),
];

/// The unknowns, which are the second argument, and the values for the free ones if they are given.
fn unknowns_and_values(arguments: &[Expr], place: usize) -> Result<(&[Expr], Option<&[Expr]>), Halt> {
    let (unknowns, values) = (items(&arguments[1]), arguments.get(place).map(items));
    placeholders(unknowns)?;
    if values.is_some_and(|values| values.len() != unknowns.len()) {
        return Err(Halt::error("there must be as many values as unknowns"));
    }
    Ok((unknowns, values))
}

fn solve_linear(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let (unknowns, values) = unknowns_and_values(arguments, 2)?;
    answer(run(machine, |algebra| algebra.solve_linear(items(&arguments[0]), unknowns, values)))
}

fn undetermined(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let ((unknowns, values), variables) = (unknowns_and_values(arguments, 3)?, items(&arguments[2]));
    placeholders(variables)?;
    answer(run(machine, |algebra| algebra.undetermined(items(&arguments[0]), unknowns, variables, values)))
}
