//! Dummy variables that belong to a rule, and so capture nothing in the values that the rule was given.

use super::halt::Halt;
use super::operations::Posed;
use super::state::{Evaluator, Machine};
use crate::engine::program::binder::Binder;
use crate::engine::program::code::{Code, Iteration};
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::Slots;

impl Machine {
    /// Does the work with a symbol that no one can write in the slot, and then gives it a name that is not taken.
    pub(super) fn with_local_dummy(
        &mut self,
        name: Symbol,
        slot: usize,
        slots: &mut Slots,
        work: impl FnOnce(&mut Machine, &mut Slots) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        self.open_dummies += 1;
        let nameless = Expr::from(Symbol::owned(&self.open_dummies.to_string(), name.name(), false));
        slots[slot] = Some(nameless.clone());
        let result = work(self, slots);
        self.open_dummies -= 1;
        let result = result?;
        Ok(result.replaced(&[(nameless, self.unused_name(name, &[&result]).into())]))
    }

    /// The same for a call that is yet to be answered, which sees its dummy under the new name.
    fn posed_with_local_dummy(
        &mut self,
        (name, slot): (Symbol, usize),
        slots: &mut Slots,
        pose: impl FnOnce(&mut Machine, &mut Slots) -> Result<Posed, Halt>,
    ) -> Result<Posed, Halt> {
        let both = self.with_local_dummy(name, slot, slots, |machine, slots| {
            pose(machine, slots).map(|posed| Expr::list([posed.call, posed.unsolved]))
        })?;
        Ok(Posed { call: both.operands()[0].clone(), unsolved: both.operands()[1].clone() })
    }

    /// A call, or a held call, with a variable of its own. That may be local to the rule, in a slot.
    pub(super) fn run_operation(
        &mut self,
        code: &Code,
        local: Option<(Symbol, usize)>,
        slots: &mut Slots,
    ) -> Result<Expr, Halt> {
        let (binder, call) = match code {
            Code::Operation(binder, call) => (Some(*binder), &**call),
            call => (None, call),
        };
        let (Code::Call { head, arguments, .. } | Code::Held(head, arguments)) = call else {
            unreachable!("an operation is a call")
        };
        let pose = |machine: &mut Machine, slots: &mut Slots| {
            let mut argument = |machine: &mut Machine, at: usize| machine.execute(&arguments[at], slots);
            match binder {
                Some(binder) => machine.pose((*head, arguments.len()), binder, &mut argument),
                None => Ok(Posed::of(Expr::raw_of(*head, &machine.collect(0..arguments.len(), argument)?))),
            }
        };
        let posed = match local {
            Some(local) => self.posed_with_local_dummy(local, slots, pose),
            None => pose(self, slots),
        };
        let Code::Call { callee, takes_blame, span, .. } = call else { return self.checked(posed?.call) };
        let result = posed.and_then(|posed| match binder {
            Some(binder) => self.answer_posed(*callee, binder, posed),
            None => self.call(*callee, posed.call.operands()),
        });
        result.map_err(|halt| if *takes_blame { halt.in_call(**span) } else { halt })
    }

    pub(super) fn iterate(&mut self, iteration: &Iteration, slots: &mut Slots) -> Result<Expr, Halt> {
        let Iteration { head, callee, index: name, slot, body, bounds, reaches_values, has_scope } =
            iteration;
        let (index, low, high) =
            (Expr::from(*name), self.execute(&bounds[0], slots)?, self.execute(&bounds[1], slots)?);
        let mut term = |machine: &mut Machine, value: Expr| {
            slots[*slot] = Some(value.clone());
            let term = machine.execute(body, slots)?;
            if *reaches_values && term.contains(&index) {
                machine.substitute(&term, &[(index.clone(), value)])
            } else {
                Ok(term)
            }
        };
        if let Some(total) = self.accumulate(*head, &low, &high, &mut term)? {
            return Ok(total);
        }
        let pose = |machine: &mut Machine,
                    dummy: Expr,
                    general: &mut dyn FnMut(&mut Machine) -> Result<Expr, Halt>| {
            let others = [dummy, low.clone(), high.clone()];
            if !*has_scope {
                return Ok(Posed::of(Expr::call(*head, [general(machine)?].into_iter().chain(others))));
            }
            machine.pose((*head, 4), Binder::INDEX, &mut |machine, at| match at {
                0 => general(machine),
                _ => Ok(others[at - 1].clone()),
            })
        };
        let posed = match *reaches_values {
            true => pose(self, index.clone(), &mut |machine| term(machine, index.clone()))?,
            false => self.posed_with_local_dummy((*name, *slot), slots, |machine, slots| {
                let dummy = slots[*slot].clone().unwrap_or(index);
                pose(machine, dummy, &mut |machine| machine.execute(body, slots))
            })?,
        };
        if *has_scope {
            self.answer_posed(*callee, Binder::INDEX, posed)
        } else {
            self.call(*callee, posed.call.operands())
        }
    }

    /// The sum or product of the terms, if the bounds are integers.
    pub(super) fn accumulate(
        &mut self,
        head: Symbol,
        low: &Expr,
        high: &Expr,
        term: &mut dyn FnMut(&mut Machine, Expr) -> Result<Expr, Halt>,
    ) -> Result<Option<Expr>, Halt> {
        let Some(indices) = self.integers(low, high)? else { return Ok(None) };
        let terms = self.collect(indices, term)?;
        self.operate(if head == sym::SUM { sym::ADD } else { sym::MUL }, &terms).map(Some)
    }
}
