//! Expressions as they are shown: the order of their parts, and plots.

use super::kit::{Outcome, Primitive, give};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::Expr;
use crate::print::plot::Request;
use crate::print::written_operands;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "written_operands(u)",
        "The operands in the order in which they are shown.",
        |machine, a| {
            machine.budget.spend(8 * a[0].operands().len() as u64)?;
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
        |machine, a| {
            let request = Request::read(a, &machine.budget);
            // If the budget has run out, that is the reason.
            machine.budget.spend(1)?;
            request.map(|_| None).map_err(|reason| Halt::error(format!("cannot plot: {reason}")))
        },
    ),
];

fn replace_operand(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let [whole, position, new] = arguments else { return Ok(None) };
    let mut operands: Vec<Expr> = written_operands(whole).into_iter().cloned().collect();
    let place = position.as_i64().and_then(|n| operands.get_mut(usize::try_from(n).ok()?.checked_sub(1)?));
    let (Some(head), Some(place)) = (whole.head(), place) else {
        return Err(Halt::error(format!("{whole} has no operand {position}")));
    };
    *place = new.clone();
    machine.rebuild(head, &operands).map(Some)
}
