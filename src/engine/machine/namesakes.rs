//! The shipped functions take values apart with no eye for scope. So a dummy in their arguments has another name
//! meanwhile, if it shares its own with an assumption or with the variable of the operation.

use super::halt::Halt;
use super::state::Machine;
use crate::expr::{Expr, Symbol, sym};

/// The owner of the names that dummies have meanwhile, which no one can write.
const APART: &str = "00";

impl Machine {
    /// A call as a user makes it. The callee is the function, or what may stand in for it.
    pub(super) fn call_with_dummies_apart(
        &mut self,
        head: Symbol,
        callee: Symbol,
        arguments: &[Expr],
    ) -> Result<Expr, Halt> {
        let own =
            self.binder(head, arguments.len()).and_then(|binder| arguments[binder.position].as_symbol());
        let looks_inside = (own.is_some() || !self.assumptions.conditions().is_empty())
            && (self.function(head).rules.has_library()
                || matches!(head.name(), "rewrite" | "replace" | "map"));
        if !looks_inside || !arguments.iter().any(|argument| self.holds_dummy(argument)) {
            return self.call(callee, arguments);
        }
        let mut names = Vec::new();
        let apart: Vec<Expr> =
            arguments.iter().map(|argument| self.set_apart(argument, own, &mut names)).collect();
        let value = self.call(callee, &apart)?;
        Ok(names.into_iter().fold(value, |value, name| self.named_again(&value, name)))
    }

    fn set_apart(&mut self, expr: &Expr, own: Option<Symbol>, names: &mut Vec<Symbol>) -> Expr {
        if expr.head().is_none_or(|head| head == sym::CLOSURE) {
            return expr.clone();
        }
        let inner = expr.map_operands(|operand| self.set_apart(operand, own, names));
        let Some((binder, Expr::Sym(name))) = self.dummy_in(&inner) else { return inner };
        let is_sequence = inner.head().is_some_and(|head| self.is_limit_of_sequence(head, inner.operands()));
        if is_sequence || own != Some(*name) && !self.assumptions.mentions(*name) {
            return inner;
        }
        names.extend((!names.contains(name)).then_some(*name));
        self.with_dummy_renamed(&inner, binder, Symbol::owned(APART, name.name(), false))
    }

    /// With the name back, or with another where it would capture its namesake.
    fn named_again(&mut self, value: &Expr, name: Symbol) -> Expr {
        let apart = Expr::from(Symbol::owned(APART, name.name(), false));
        let captures = value.parts().any(|part| {
            self.dummy_in(part).is_some_and(|(binder, dummy)| {
                let mut scope = part.operands().iter().enumerate().filter(|(at, _)| binder.covers(*at));
                *dummy == apart && scope.any(|(_, operand)| operand.contains(&name.into()))
            })
        });
        let name = if captures { self.unused_name(name, &[value]) } else { name };
        value.replaced(&[(apart, name.into())])
    }
}
