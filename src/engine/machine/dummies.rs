//! Dummy variables that belong to a rule, and so capture nothing in the values that the rule was given.

use super::halt::Halt;
use super::state::{Evaluator, Machine};
use crate::engine::program::code::Iteration;
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::Slots;

impl Machine {
    /// The name, or else the name with a number, that neither the values nor the assumptions hold.
    pub(super) fn unused_name(&self, name: Symbol, values: &[&Expr]) -> Symbol {
        let is_free = |name: &Symbol| {
            !self.assumptions.mentions(*name) && values.iter().all(|value| !value.contains(&(*name).into()))
        };
        let numbered = (1..).map(|number| Symbol::new(&format!("{name}{number}")));
        std::iter::once(name).chain(numbered).find(is_free).expect("there are more names than symbols")
    }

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

    pub(super) fn iterate(&mut self, iteration: &Iteration, slots: &mut Slots) -> Result<Expr, Halt> {
        let Iteration { head, callee, index: name, slot, body, bounds, reaches_values } = iteration;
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
        if *reaches_values {
            let general = term(self, index.clone())?;
            return self.call(*callee, &[general, index, low, high]);
        }
        let arguments = self.with_local_dummy(*name, *slot, slots, |machine, slots| {
            let (general, index) = (machine.execute(body, slots)?, slots[*slot].clone().unwrap_or(index));
            Ok(Expr::list([general, index, low, high]))
        })?;
        self.call(*callee, arguments.operands())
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
