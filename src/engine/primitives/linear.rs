//! Linear systems and undetermined coefficients.

use super::algebra::{answer, placeholders, run};
use super::{Engine, Halt, Outcome, Primitive, items};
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
];

fn solve_linear(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    let (unknowns, values) = (items(&arguments[1]), arguments.get(2).map(items));
    placeholders(unknowns)?;
    if values.is_some_and(|values| values.len() != unknowns.len()) {
        return Err(Halt::error("`solve_linear` needs as many values as unknowns"));
    }
    answer(run(engine, |algebra| algebra.solve_linear(items(&arguments[0]), unknowns, values)))
}

fn undetermined(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    let [equations, unknowns, variables] = [0, 1, 2].map(|place| items(&arguments[place]));
    placeholders(unknowns)?;
    placeholders(variables)?;
    answer(run(engine, |algebra| algebra.undetermined(equations, unknowns, variables)))
}
