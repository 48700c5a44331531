//! Tells an answer from a problem that is still open.

use super::halt::Halt;
use super::state::Machine;
use crate::algebra::numeric::is_invented;
use crate::expr::{Expr, Symbol, sym};

impl Machine {
    pub(super) fn is_solved(&mut self, expr: &Expr) -> Result<bool, Halt> {
        self.budget.spend(expr.size() as u64 / 8)?;
        Ok(!expr.is(sym::FALSE) && !holds_problem(self, expr))
    }

    /// Whether a function in them has a meaning but no numerical values, so that numbers can refute nothing.
    /// A declaration gives a meaning, and so may rules.
    pub(super) fn lacks_values(&mut self, expressions: &[Expr], minds_rules: bool) -> bool {
        expressions.iter().flat_map(invented_functions).any(|head| {
            let function = self.function(head.without_primes().0);
            function.public || minds_rules && !function.user_rules().is_empty()
        })
    }
}

/// The functions in it that numerical checks invent values for.
pub(super) fn invented_functions(expr: &Expr) -> impl Iterator<Item = Symbol> {
    expr.parts().filter_map(Expr::head).filter(|head| !head.is_operator() && is_invented(head.name()))
}

fn holds_problem(machine: &mut Machine, expr: &Expr) -> bool {
    let is_problem = match expr.head() {
        None => return expr.is(sym::UNKNOWN),
        Some(sym::CLOSURE) => return false,
        Some(sym::WAITING) => true,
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
