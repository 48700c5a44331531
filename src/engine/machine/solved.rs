//! Tells an answer from a problem that is still open.

use super::halt::Halt;
use super::state::Machine;
use crate::expr::{Expr, sym};

impl Machine {
    pub(super) fn is_solved(&mut self, expr: &Expr) -> Result<bool, Halt> {
        self.budget.spend(expr.size() as u64 / 8)?;
        Ok(!expr.is(sym::FALSE) && !holds_problem(self, expr))
    }
}

fn holds_problem(machine: &mut Machine, expr: &Expr) -> bool {
    let is_problem = match expr.head() {
        None => return expr.is(sym::UNKNOWN),
        Some(sym::CLOSURE) => return false,
        Some(head) if head.is_operator() => false,
        Some(head) => {
            let function = machine.function(head);
            function.is_helper && !function.public
                || head == sym::PROVIDED
                || function.signature(expr.operands().len()).is_some_and(|known| known.operation)
        }
    };
    is_problem || expr.operands().iter().any(|operand| holds_problem(machine, operand))
}
