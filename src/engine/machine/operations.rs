//! Calls that have a variable of their own. Their arguments are worked out in its scope, however the call arises.

use super::halt::Halt;
use super::scopes::Scope;
use super::state::Machine;
use super::waiting::{holds_set_aside, unwrapped};
use crate::engine::program::binder::Binder;
use crate::expr::{Expr, Symbol, sym};

/// Works out the argument at a position.
pub(super) type Argument<'a> = &'a mut dyn FnMut(&mut Machine, usize) -> Result<Expr, Halt>;

/// A call whose arguments are worked out.
pub(super) struct Posed {
    pub call: Expr,
    /// The call as it stays if it is not solved.
    pub unsolved: Expr,
}

impl Posed {
    pub fn of(call: Expr) -> Posed {
        Posed { unsolved: call.clone(), call }
    }
}

impl Machine {
    pub(super) fn pose(
        &mut self,
        (head, arity): (Symbol, usize),
        binder: Binder,
        argument: Argument,
    ) -> Result<Posed, Halt> {
        let mut values = vec![Expr::UNDEFINED; arity];
        let inside = || (0..arity).filter(|&at| at != binder.position && binder.covers(at));
        for at in (0..arity).filter(|&at| at == binder.position || !binder.covers(at)) {
            values[at] = argument(self, at)?;
        }
        let mut work_inside = |machine: &mut Machine, values: &[Expr], holds_operations: bool| {
            machine.in_scope_of(head, binder, values, holds_operations, |machine| {
                let mut values = values.to_vec();
                for at in inside() {
                    values[at] = argument(machine, at)?;
                }
                Ok(Expr::raw_of(head, &values))
            })
        };
        let (mark, dummy) = (self.journal.len(), values[binder.position].clone());
        let call = work_inside(self, &values, false)?;
        if !binder.is_dummy && self.leaves_assumptions(head, binder, call.operands())? {
            self.journal.truncate(mark);
            return work_inside(self, call.operands(), false).map(Posed::of);
        }
        let needed = match binder.is_dummy && dummy.as_symbol().is_some() {
            true => self.take_conditions_on(&dummy, mark),
            false => Vec::new(),
        };
        if needed.is_empty() {
            return Ok(Posed::of(call));
        }
        let (needed, range) = (Expr::list(needed), self.range_of(head, &dummy, &values));
        let condition = self.without_facts_on(head, binder, &values, |machine| {
            if machine.imply(&range, &needed)? { Ok(Expr::TRUE) } else { machine.settled(&needed) }
        })?;
        if condition.is(sym::TRUE) {
            return Ok(Posed::of(call));
        }
        // An inner answer holds only for some values of the dummy. For the others its problem must be solved anew.
        let mark = self.journal.len();
        let held = work_inside(self, &values, true)?;
        self.journal.truncate(mark);
        let by_cases =
            call.operands().iter().zip(held.operands()).enumerate().map(|(at, (value, problem))| {
                let elsewhere = match holds_set_aside(problem) {
                    true => Expr::call(sym::WAITING, [unwrapped(problem)]),
                    false if inside().all(|own| own != at) || holds_set_aside(&held) => return value.clone(),
                    false => Expr::UNKNOWN,
                };
                let pieces = [[value.clone(), condition.clone()], [elsewhere, Expr::TRUE]];
                Expr::call(sym::PIECEWISE, pieces.map(Expr::list))
            });
        let call = Expr::call(head, by_cases.collect::<Vec<Expr>>());
        Ok(Posed { unsolved: if holds_set_aside(&held) { unwrapped(&held) } else { call.clone() }, call })
    }

    fn take_conditions_on(&mut self, dummy: &Expr, mark: usize) -> Vec<Expr> {
        self.take_conditions(mark, |machine, condition| machine.occurs_in(dummy, condition))
    }

    /// Hands the problem to its rules. An answer that would need a condition on the dummy is no answer.
    pub(super) fn answer_posed(
        &mut self,
        callee: Symbol,
        binder: Binder,
        posed: Posed,
    ) -> Result<Expr, Halt> {
        let Posed { mut call, unsolved } = posed;
        let (head, mark) = (call.head().unwrap_or(callee), self.journal.len());
        let Some(name) = call.operands()[binder.position].as_symbol().filter(|_| binder.is_dummy) else {
            return self.without_facts_on(head, binder, call.operands(), |machine| {
                machine.call_with_dummies_apart(head, callee, call.operands())
            });
        };
        let is_also_free = self.occurs_in(&name.into(), &call);
        if is_also_free && head.is_iteration() && self.assumptions.mentions(name) {
            call = self.with_dummy_renamed(&call, binder, self.unused_name(name, &[&call]));
        }
        let values = call.operands();
        if is_also_free {
            return self.call_with_dummies_apart(head, callee, values);
        }
        let value = self.without_facts_on(head, binder, values, |machine| {
            machine.call_with_dummies_apart(head, callee, values)
        })?;
        if !self.take_conditions_on(&name.into(), mark).is_empty() {
            self.journal.truncate(mark);
            return Ok(unsolved);
        }
        Ok(if value.contains_head(head) && holds_set_aside(&value) && unsolved != call {
            unsolved
        } else {
            value
        })
    }

    /// What the work makes of an operand of the call. One in the scope of a dummy stays as it is, if the work needs
    /// a condition on that. The term of a sum is needed at whole values, which are where a general identity may fail.
    pub fn on_operand(
        &mut self,
        call: &Expr,
        position: usize,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let scope = self.dummy_in(call).filter(|(binder, _)| binder.covers(position));
        let (Some((_, dummy)), Some(head)) = (scope, call.head()) else { return work(self) };
        let (mark, range) = (self.journal.len(), self.range_of(head, dummy, call.operands()));
        let kind = range.iter().filter(|fact| fact.head().is_some_and(Symbol::is_property));
        let changed = self.assuming(&Expr::list(kind.cloned()), false, work)?;
        let needed = self.take_conditions_on(dummy, mark);
        if needed.is_empty() || self.imply(&range, &Expr::list(needed))? {
            return Ok(changed);
        }
        self.journal.truncate(mark);
        Ok(call.operands()[position].clone())
    }

    /// Does the work without what is assumed of the variable's name, if it is a dummy or goes beyond that.
    /// A limit at infinity keeps to the integers.
    fn without_facts_on(
        &mut self,
        head: Symbol,
        binder: Binder,
        values: &[Expr],
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let is_own = binder.is_dummy || self.leaves_assumptions(head, binder, values)?;
        let Some(name) = values[binder.position].as_symbol().filter(|_| is_own) else {
            return work(self);
        };
        self.setting_aside(name, self.is_limit_of_sequence(head, values), work)
    }

    fn in_scope_of(
        &mut self,
        head: Symbol,
        binder: Binder,
        values: &[Expr],
        holds_operations: bool,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let Some(name) = values[binder.position].as_symbol() else { return work(self) };
        let outer = std::mem::take(&mut self.scopes);
        let variable = Expr::from(name);
        self.scopes.open.clone_from(&outer.open);
        if binder.is_dummy {
            self.scopes.open.retain(|scope| scope.name != name);
            for scope in &mut self.scopes.open {
                scope.range.retain(|condition| !condition.contains(&variable));
            }
        }
        let range = self.range_of(head, &variable, values);
        let is_index = head.is_iteration() || self.is_limit_of_sequence(head, values);
        self.scopes.open.push(Scope { name, is_index, range, holds_operations });
        let value = self.without_facts_on(head, binder, values, work);
        self.scopes = outer;
        value
    }

    /// What the bounds of a sum, a product or an integral say of its variable.
    fn range_of(&self, head: Symbol, variable: &Expr, values: &[Expr]) -> Vec<Expr> {
        let [_, _, low, high] = values else { return Vec::new() };
        let (mut range, relation) = match head {
            sym::SUM | sym::PRODUCT if low.as_number().is_none_or(|number| number.is_integer()) => {
                (vec![Expr::call(Symbol::new("integer"), [variable.clone()])], sym::LESS_EQUAL)
            }
            sym::INTEGRATE
                if matches!(self.assumptions.decide(sym::LESS, low, high, &self.budget), Ok(Some(true))) =>
            {
                (Vec::new(), sym::LESS)
            }
            _ => return Vec::new(),
        };
        let is_plain = |end: &Expr| !end.contains(variable) && !end.contains(&sym::INF.into());
        range.extend(is_plain(low).then(|| Expr::call(relation, [low.clone(), variable.clone()])));
        range.extend(is_plain(high).then(|| Expr::call(relation, [variable.clone(), high.clone()])));
        range
    }
}
