//! Comparisons, connectives, and evaluation under assumptions.

use std::cmp::Ordering;

use super::halt::Halt;
use super::state::Machine;
use crate::algebra::assumptions::{Assumptions, Refusal};
use crate::expr::{Expr, Operands, Symbol, sym};
use crate::print::abridged;
use crate::syntax::{Diagnostic, DiagnosticKind};

/// Whether sides in this order stand in the relation, if the head is one.
#[inline]
pub(super) fn relates(head: Symbol, order: Ordering) -> Option<bool> {
    Some(match head {
        sym::EQUAL => order.is_eq(),
        sym::UNEQUAL => order.is_ne(),
        sym::LESS => order.is_lt(),
        sym::LESS_EQUAL => order.is_le(),
        sym::GREATER => order.is_gt(),
        sym::GREATER_EQUAL => order.is_ge(),
        _ => return None,
    })
}

/// The separate conditions in a conjunction or list.
pub fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match condition.head() {
        Some(sym::AND | sym::LIST) => condition.operands().iter().flat_map(conjuncts).collect(),
        _ if condition.is(sym::TRUE) => Vec::new(),
        _ => vec![condition],
    }
}

/// A decimal is compared by the value that it shows.
fn exact(side: &Expr) -> &Expr {
    side.operands_of(sym::DECIMAL).and_then(<[Expr]>::first).unwrap_or(side)
}

impl Machine {
    pub fn compare(&mut self, relation: Symbol, left: &Expr, right: &Expr) -> Result<Expr, Halt> {
        let truth = match (relation, exact(left), exact(right)) {
            (_, Expr::Num(left), Expr::Num(right)) => relates(relation, left.cmp(right)),
            (sym::EQUAL | sym::UNEQUAL, left, right) => {
                let same = left == right
                    || left.is_scaled_sum() != right.is_scaled_sum()
                        && left.with_number_spread() == right.with_number_spread();
                (same || !self.may_become_equal(left, right)).then_some(same == (relation == sym::EQUAL))
            }
            (_, left, right) => self.assumptions.decide(relation, left, right, &self.budget)?,
        };
        truth.map_or_else(
            || self.checked(Expr::call(relation, [left.clone(), right.clone()])),
            |truth| Ok(truth.into()),
        )
    }

    /// Whether sides of different forms may yet be the same once an open variable has its value. Single values
    /// count only for an index.
    #[inline]
    fn may_become_equal(&self, left: &Expr, right: &Expr) -> bool {
        let is_quantity = |side: &Expr| !matches!(side.head(), Some(sym::LIST | sym::EQUATION));
        if self.scopes.are_closed() || !is_quantity(left) || !is_quantity(right) {
            return false;
        }
        if self.scopes.moves_in_steps(left) || self.scopes.moves_in_steps(right) {
            return true;
        }
        let is_index = |name: &Symbol| self.scopes.index_is_in(&(*name).into());
        let is_plain = |term: &Expr| !self.scopes.index_is_in(term) || term.variables().iter().all(is_index);
        let difference = Expr::sum([left.clone(), -right]).with_number_spread();
        self.scopes.index_is_in(&difference) && difference.terms().iter().all(is_plain)
    }

    /// `and` or `or`, stopping at the first condition that settles it. Undecided ones stay.
    pub(super) fn connect<T>(
        &mut self,
        head: Symbol,
        conditions: &[T],
        mut value: impl FnMut(&mut Machine, &T) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let (settling, neutral) =
            if head == sym::AND { (Expr::FALSE, Expr::TRUE) } else { (Expr::TRUE, Expr::FALSE) };
        let mut undecided = Operands::new();
        for condition in conditions {
            match value(self, condition)? {
                truth if truth == settling => return Ok(settling),
                truth if truth == neutral => {}
                other => undecided.push(other),
            }
        }
        match undecided.len() {
            0 => Ok(neutral),
            1 => Ok(undecided.swap_remove(0)),
            _ => self.checked(Expr::raw(head, undecided)),
        }
    }

    /// The assumptions with a condition added. Unless it is strict, one that is not understood is left out,
    /// and a contradiction gives `None`.
    fn assumptions_with(&mut self, condition: &Expr, is_strict: bool) -> Result<Option<Assumptions>, Halt> {
        let mut assumptions = self.assumptions.clone();
        for part in conjuncts(condition) {
            let outcome = if part.is(sym::FALSE) {
                Err(Refusal::Contradiction)
            } else {
                assumptions.assume(part, &self.budget)
            };
            match (outcome, is_strict) {
                (Ok(()), _) | (Err(Refusal::NotUnderstood), false) => {}
                (Err(Refusal::Stopped(stop)), _) => return Err(stop.into()),
                (Err(Refusal::Contradiction), false) => return Ok(None),
                (Err(Refusal::Contradiction), _) => {
                    return Err(Halt::error(format!(
                        "the conditions are contradictory: {} cannot hold",
                        abridged(part)
                    )));
                }
                (Err(Refusal::NotUnderstood), _) => {
                    let refusal = Diagnostic::new(
                        DiagnosticKind::Evaluation,
                        format!("cannot assume {}", abridged(part)),
                    );
                    return Err(refusal
                        .noting("a condition is a comparison, or a property such as integer(n)")
                        .into());
                }
            }
        }
        Ok(Some(assumptions))
    }

    /// Adds a condition for all later statements.
    pub fn assume(&mut self, condition: &Expr) -> Result<(), Halt> {
        self.assumptions = self.assumptions_with(condition, true)?.unwrap_or_default();
        Ok(())
    }

    pub fn assuming(
        &mut self,
        condition: &Expr,
        is_strict: bool,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let key = (self.memory.context, condition.clone());
        let (context, assumptions) = match self.memory.contexts.get(&key) {
            Some(known) => known.clone(),
            None => {
                let Some(assumptions) = self.assumptions_with(condition, is_strict)? else {
                    return Ok(Expr::UNKNOWN);
                };
                // Remembered results stay good under a condition that says nothing new.
                let unchanged = assumptions.conditions() == self.assumptions.conditions();
                let context = if unchanged { self.memory.context } else { self.memory.contexts.len() + 1 };
                self.memory.contexts.entry(key).or_insert((context, assumptions)).clone()
            }
        };
        self.under(context, assumptions, work)
    }

    fn under(
        &mut self,
        context: usize,
        assumptions: Assumptions,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let outer = (
            std::mem::replace(&mut self.memory.context, context),
            std::mem::replace(&mut self.assumptions, assumptions),
        );
        let result = work(self);
        (self.memory.context, self.assumptions) = outer;
        result
    }

    /// Does the work of a call. The variable of an integral between real ends is real, in an inner one too.
    pub(super) fn on_real_range(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        if let (sym::INTEGRATE, [_, variable @ Expr::Sym(name), low, high]) = (head, arguments)
            && !self.assumptions.mentions(*name)
            && self.assumptions.is_real(low, &self.budget)?
            && self.assumptions.is_real(high, &self.budget)?
        {
            return self.assuming(&Expr::call(Symbol::new("real"), [variable.clone()]), false, work);
        }
        work(self)
    }

    /// Does the work without what is assumed of a name, save perhaps that it is an integer.
    pub(super) fn setting_aside(
        &mut self,
        name: Symbol,
        keeps_integers: bool,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        if !self.assumptions.mentions(name) {
            return work(self);
        }
        let lacks_name = |part: &&Expr| !part.contains(&name.into());
        let kept = self.assumptions.conditions().iter().filter_map(|condition| {
            match (condition.head().map_or("", Symbol::name), condition.operands()) {
                ("integer" | "even" | "odd", _) if keeps_integers => Some(condition.clone()),
                (_, [subjects]) if subjects.head() == Some(sym::LIST) => Some(
                    condition
                        .map_operands(|_| Expr::list(subjects.operands().iter().filter(lacks_name).cloned())),
                ),
                _ => Some(condition).filter(lacks_name).cloned(),
            }
        });
        let kept = Expr::list(kept);
        // No other context has this number, so nothing remembered under the full conditions is used.
        self.under(usize::MAX, Assumptions::default(), |machine| machine.assuming(&kept, false, work))
    }
}
