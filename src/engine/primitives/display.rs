//! Expressions as they are shown: the order of their parts, and plots.

use super::{Outcome, Primitive, give};
use crate::engine::{Engine, Halt};
use crate::expr::Expr;
use crate::print::plot::Request;
use crate::print::written_operands;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "written_operands(u)",
        "The operands in the order in which they are shown.",
        |engine, a| {
            engine.budget.spend(8 * a[0].operands().len() as u64)?;
            give(Expr::list(written_operands(&a[0]).into_iter().cloned()))
        },
    ),
    Primitive::new(
        "replace_operand(u, n, new)",
        "u with the nth of its written operands replaced.",
        replace_operand,
    ),
    Primitive::new(
        "plot(u, x, a, b)",
        "The graph of u, or of each in a list, as x goes from a to b.",
        |engine, a| {
            let request = Request::read(a, &engine.budget);
            // If the budget has run out, that is the reason.
            engine.budget.spend(1)?;
            request.map(|_| None).map_err(|reason| Halt::error(format!("cannot plot: {reason}")))
        },
    ),
];

fn replace_operand(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    let [whole, position, new] = arguments else { return Ok(None) };
    let mut operands: Vec<Expr> = written_operands(whole).into_iter().cloned().collect();
    let place = position.as_i64().and_then(|n| operands.get_mut(usize::try_from(n).ok()?.checked_sub(1)?));
    let (Some(head), Some(place)) = (whole.head(), place) else {
        return Err(Halt::error(format!("{whole} has no operand {position}")));
    };
    *place = new.clone();
    engine.rebuild(head, &operands).map(Some)
}
