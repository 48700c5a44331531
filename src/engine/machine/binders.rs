//! What a dummy variable means for the form of an expression: its name counts only within its scope.

use super::halt::Halt;
use super::journal::Event;
use super::state::Machine;
use crate::algebra::hashcode::is_zero;
use crate::engine::program::binder::Binder;
use crate::expr::{Expr, Symbol, sym};

pub(super) type Pairs = [(Expr, Expr)];

/// A symbol `t`, `t1`, ... that is not taken.
pub(super) fn fresh(mut is_taken: impl FnMut(Symbol) -> bool) -> Symbol {
    let names =
        (0..).map(|number| if number == 0 { Symbol::new("t") } else { Symbol::new(&format!("t{number}")) });
    names.into_iter().find(|name| !is_taken(*name)).expect("there are more names than symbols")
}

impl Machine {
    /// The name, or else the name with a number, that neither the values nor the assumptions hold.
    pub(super) fn unused_name(&self, name: Symbol, values: &[&Expr]) -> Symbol {
        let is_free = |name: &Symbol| {
            !self.assumptions.mentions(*name) && values.iter().all(|value| !value.contains(&(*name).into()))
        };
        let numbered = (1..).map(|number| Symbol::new(&format!("{name}{number}")));
        std::iter::once(name).chain(numbered).find(is_free).expect("there are more names than symbols")
    }

    /// Where a call of this function has its variable.
    #[inline]
    pub fn binder(&mut self, head: Symbol, arity: usize) -> Option<Binder> {
        if arity < 2 || head.is_operator() {
            return None;
        }
        match (head, arity) {
            (sym::SUM | sym::PRODUCT, 4) => Some(Binder::INDEX),
            _ => self.function(head).signature(arity)?.binder,
        }
    }

    /// The binder of a call that has a dummy variable, and that variable.
    #[inline]
    pub(super) fn dummy_in<'a>(&mut self, call: &'a Expr) -> Option<(Binder, &'a Expr)> {
        let binder = self.binder(call.head()?, call.operands().len()).filter(|binder| binder.is_dummy)?;
        Some((binder, &call.operands()[binder.position])).filter(|(_, dummy)| dummy.as_symbol().is_some())
    }

    /// Whether the call is a limit at infinity in a name that is assumed to be an integer.
    pub(super) fn is_limit_of_sequence(&self, head: Symbol, operands: &[Expr]) -> bool {
        matches!((head, operands), (sym::LIMIT, [_, index, place, ..])
            if place.contains(&sym::INF.into()) && self.assumptions.is_integer(index))
    }

    /// Whether the part occurs where no dummy hides it.
    pub(super) fn occurs_in(&mut self, part: &Expr, expr: &Expr) -> bool {
        if !expr.may_contain(part) {
            return false;
        }
        if expr == part {
            return true;
        }
        let hiding = self.dummy_in(expr).filter(|(_, dummy)| part.contains(dummy)).map(|(binder, _)| binder);
        // The last operands are the likeliest to hold a variable.
        let mut operands = expr.operands().iter().enumerate().rev();
        operands.any(|(at, operand)| {
            hiding.is_none_or(|binder| !binder.covers(at)) && self.occurs_in(part, operand)
        })
    }

    pub(super) fn holds_dummy(&mut self, expr: &Expr) -> bool {
        expr.parts().any(|part| self.dummy_in(part).is_some())
    }

    /// The symbols other than constants and dummies, in order.
    pub(super) fn free_symbols(&mut self, expr: &Expr) -> Vec<Symbol> {
        let mut symbols = expr.variables();
        if self.holds_dummy(expr) {
            symbols.retain(|&name| self.occurs_in(&name.into(), expr));
        }
        symbols
    }

    /// With each dummy named after the number of scopes within its own, so that equal problems look alike.
    pub(super) fn with_standard_dummies(&mut self, expr: &Expr) -> Expr {
        if self.holds_dummy(expr) { self.standardised(expr).0 } else { expr.clone() }
    }

    fn standardised(&mut self, expr: &Expr) -> (Expr, usize) {
        let mut height = 0;
        let inner = expr.map_operands(|operand| {
            let (operand, inner_height) = self.standardised(operand);
            height = height.max(inner_height);
            operand
        });
        match self.dummy_in(&inner).filter(|_| inner.head() == expr.head()) {
            Some((binder, _)) => {
                let name = Symbol::owned("0", &format!("t{height}"), false);
                (self.with_dummy_renamed(&inner, binder, name), height + 1)
            }
            None => (inner, height),
        }
    }

    pub(super) fn with_dummy_renamed(&mut self, call: &Expr, binder: Binder, name: Symbol) -> Expr {
        let renaming = [(call.operands()[binder.position].clone(), name.into())];
        let mut positions = 0..;
        call.map_operands(|operand| match positions.next().is_some_and(|at| binder.covers(at)) {
            true => self.put_in(operand, &renaming),
            false => operand.clone(),
        })
    }

    /// Whether `u` is zero for all values that the conditions allow; `None` if that cannot be told.
    pub(super) fn vanishes(&mut self, u: &Expr) -> Result<Option<bool>, Halt> {
        let u = self.with_standard_dummies(u);
        Ok(is_zero(&u, &self.assumptions, &self.budget)?)
    }

    /// Replaces each old part by its new one where no dummy hides it, and runs no call.
    pub(super) fn put_in(&mut self, expr: &Expr, pairs: &Pairs) -> Expr {
        if let Some((_, new)) = pairs.iter().find(|(old, _)| old == expr) {
            return new.clone();
        }
        let is_touched = pairs.iter().any(|(old, _)| expr.may_contain(old));
        let Some(head) = expr.head().filter(|head| is_touched && *head != sym::CLOSURE) else {
            return expr.clone();
        };
        let Some(binder) = self.binder(head, expr.operands().len()) else {
            return expr.map_operands(|operand| self.put_in(operand, pairs));
        };
        let variable = &expr.operands()[binder.position];
        let value = pairs.iter().find(|(old, _)| old == variable).map(|(_, new)| new);
        let inner: Vec<(Expr, Expr)> =
            pairs.iter().filter(|(old, _)| !old.contains(variable)).cloned().collect();
        let captures = inner.iter().any(|(old, new)| new.contains(variable) && expr.contains(old));
        if captures && (binder.is_dummy || value.is_some()) && variable.as_symbol().is_some() {
            let is_taken = |name: Symbol| {
                expr.contains(&name.into())
                    || pairs.iter().any(|(old, new)| old.is(name) || new.contains(&name.into()))
            };
            let name = fresh(is_taken);
            let renamed = self.with_dummy_renamed(expr, binder, name);
            let moved = value.filter(|_| !binder.is_dummy).map(|value| (name.into(), value.clone()));
            return self.put_in(&renamed, &[pairs, moved.as_slice()].concat());
        }
        let mut positions = 0..;
        let call = expr.map_operands(|operand| {
            let is_covered = positions.next().is_some_and(|at| binder.covers(at));
            self.put_in(operand, if is_covered { &inner } else { pairs })
        });
        match value.filter(|_| !binder.is_dummy) {
            Some(value) => {
                Expr::call(sym::SUBSTITUTE, [call, Expr::equation(variable.clone(), value.clone())])
            }
            None => call,
        }
    }

    /// Takes the conditions that pass the test out of the journal, from the mark on.
    pub(super) fn take_conditions(
        &mut self,
        mark: usize,
        mut test: impl FnMut(&mut Machine, &Expr) -> bool,
    ) -> Vec<Expr> {
        let mut taken = Vec::new();
        for event in self.journal.split_off(mark) {
            match event {
                Event::Condition(condition) if taken.contains(&condition) => {}
                Event::Condition(condition) if test(self, &condition) => taken.push(condition),
                other => self.journal.push(other),
            }
        }
        taken
    }

    /// A condition on a variable that a method brought in for its own use means nothing to the caller.
    pub(super) fn drop_inner_conditions(&mut self, mark: usize, arguments: &[Expr], result: &Expr) {
        self.take_conditions(mark, |machine, condition| {
            machine.free_symbols(condition).into_iter().any(|name| {
                !arguments.iter().chain([result]).any(|part| machine.occurs_in(&name.into(), part))
            })
        });
    }
}
