//! Evaluates expressions that are data, where `execute` runs code.

use super::halt::Halt;
use super::state::{Evaluator, Machine, Values};
use crate::engine::program::function::Let;
use crate::expr::{Expr, Symbol, sym};

impl Machine {
    /// Runs the calls in an expression, from the leaves up.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Expr, Halt> {
        match (expr.head(), expr.operands()) {
            (None | Some(sym::CLOSURE | sym::DECIMAL | sym::LAMBDA | sym::RULE), _) => Ok(expr.clone()),
            (Some(sym::IF), [condition, yes, no]) => self.deeper(1, |machine| {
                let branch = if machine.evaluate(condition)?.is(sym::TRUE) { yes } else { no };
                machine.evaluate(branch)
            }),
            (Some(sym::ASSUMING), [body, condition]) => {
                self.deeper(1, |machine| machine.assuming(condition, true, |machine| machine.evaluate(body)))
            }
            (Some(head), operands) => self.deeper(1, |machine| {
                let operands: Values =
                    operands.iter().map(|operand| machine.evaluate(operand)).collect::<Result<_, Halt>>()?;
                machine.rebuild(head, &operands)
            }),
        }
    }

    /// Evaluates a node whose operands are evaluated.
    pub fn rebuild(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        if head.is_operator() { self.operate(head, operands) } else { self.call(head, operands) }
    }

    /// Whether a condition as written holds for every value that the assumptions allow, or for none.
    pub fn decide(&mut self, condition: &Expr) -> Result<Option<bool>, Halt> {
        let constant = condition.variables().is_empty();
        let verdict = match (condition.head(), condition.operands()) {
            (Some(head @ (sym::EQUAL | sym::UNEQUAL)), [left, right]) if left != right => {
                let apart = self.compare(sym::LESS, left, right)?.is(sym::TRUE)
                    || self.compare(sym::GREATER, left, right)?.is(sym::TRUE);
                let is_zero = || Expr::call(Symbol::new("zero"), [left - right]);
                let equal = !apart && self.evaluate(&is_zero())?.is(sym::TRUE);
                return Ok(match () {
                    () if equal => Some(head == sym::EQUAL),
                    () if apart || constant => Some(head == sym::UNEQUAL),
                    () => self.assumptions.conditions().contains(condition).then_some(true),
                });
            }
            (Some(head @ (sym::AND | sym::OR)), parts) => {
                self.connect(head, parts, |machine, part| machine.decide(part).map(Expr::from))?
            }
            (Some(sym::NOT), [inner]) => return Ok(self.decide(inner)?.map(|truth| !truth)),
            _ => self.evaluate(condition)?,
        };
        // A property that is not known to hold is `false`, which does not mean that it fails.
        let is_property = condition.head().is_some_and(|head| !head.is_operator());
        Ok(match verdict {
            Expr::Sym(sym::TRUE) => Some(true),
            Expr::Sym(sym::FALSE) if constant || !is_property => Some(false),
            _ => None,
        })
    }

    /// What `let` has given the name.
    pub fn value_of(&mut self, name: Symbol) -> Result<Option<Expr>, Halt> {
        let pending = match &self.function(name).value {
            Let::Missing => return Ok(None),
            Let::Known(value) => return Ok(Some(value.clone())),
            Let::Running => return Err(Halt::error(format!("`{}` is defined by itself", name.spelling()))),
            Let::Pending(pending) => pending.clone(),
        };
        self.function(name).value = Let::Running;
        // It must not depend on the moment at which it is first needed.
        let outer = (
            std::mem::take(&mut self.assumptions),
            std::mem::take(&mut self.memory),
            std::mem::take(&mut self.entered),
        );
        let mark = self.journal.len();
        let value = self.deeper(1, |machine| machine.execute(&pending.0, &mut vec![None; pending.1]));
        self.journal.truncate(mark);
        (self.assumptions, self.memory, self.entered) = outer;
        self.function(name).value = value.as_ref().cloned().map_or(Let::Pending(pending), Let::Known);
        value.map(Some)
    }
}
