//! Evaluates expressions that are data, where `execute` runs code.

use super::halt::Halt;
use super::pieces::{Half, as_piece, with_sides};
use super::state::{Evaluator, Machine, Values};
use crate::engine::program::function::Let;
use crate::expr::{Expr, Symbol, sym};
use crate::print::abridged;

impl Machine {
    /// Runs the calls in an expression, from the leaves up.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Expr, Halt> {
        match (expr.head(), expr.operands()) {
            (None | Some(sym::CLOSURE | sym::DECIMAL | sym::LAMBDA | sym::RULE), _) => Ok(expr.clone()),
            (Some(sym::WAITING), [call, names @ ..]) => {
                let is_ready = !names.is_empty() && names.iter().all(|name| name.variables().is_empty());
                if is_ready { self.deeper(1, |machine| machine.evaluate(call)) } else { Ok(expr.clone()) }
            }
            (Some(sym::IF), [condition, yes, no]) => self.deeper(1, |machine| {
                let truth = machine.evaluate(condition)?;
                machine.choose(&truth, false, &mut |machine, holds| {
                    machine.evaluate(if holds { yes } else { no })
                })
            }),
            (Some(sym::ASSUMING), [body, condition]) => self.deeper(1, |machine| {
                let condition = with_sides(condition, &mut |side| machine.evaluate(side))?;
                machine.assuming(&condition, true, |machine| machine.evaluate(body))
            }),
            (Some(sym::PIECEWISE), pieces) => {
                self.with_each_piece(pieces, &mut |machine, part| machine.evaluate(part))
            }
            (Some(head), operands) => self.deeper(1, |machine| {
                if let Some(binder) = machine.binder(head, operands.len()) {
                    let argument = &mut |machine: &mut Machine, at: usize| machine.evaluate(&operands[at]);
                    let posed = machine.pose((head, operands.len()), binder, argument)?;
                    return machine.answer_posed(head, binder, posed);
                }
                let operands: Values =
                    operands.iter().map(|operand| machine.evaluate(operand)).collect::<Result<_, Halt>>()?;
                machine.rebuild(head, &operands)
            }),
        }
    }

    /// The `piecewise` of these pieces, with each value and each quantity in a condition changed as it is needed.
    pub(super) fn with_each_piece(
        &mut self,
        pieces: &[Expr],
        change: &mut dyn FnMut(&mut Machine, &Expr) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let half =
            &mut |machine: &mut Machine, number: usize, half: Half| match (as_piece(&pieces[number]), half) {
                (Some([value, _]), Half::Value) => change(machine, value),
                (Some([_, condition]), _) => with_sides(condition, &mut |side| change(machine, side)),
                (None, _) => Err(Halt::error(format!(
                    "each argument of piecewise must be [value, condition], not {}",
                    abridged(&pieces[number])
                ))),
            };
        self.deeper(1, |machine| {
            let chosen = machine.pieces(pieces.len(), half)?;
            match chosen.operands_of(sym::WAITING) {
                Some([set_aside]) => {
                    // It is the user's own problem, so it goes in by the entry even while that is at work.
                    let entered = std::mem::take(&mut machine.entered);
                    let value = machine.evaluate(set_aside);
                    machine.entered = entered;
                    value
                }
                _ => Ok(chosen),
            }
        })
    }

    /// A part of a quoted argument, with the values that its names had at the call.
    pub(super) fn with_quoted_values(&mut self, part: &Expr) -> Expr {
        match self.quotations.iter().rev().find(|(quotation, _)| quotation.contains(part)) {
            Some((_, values)) => self.put_in(part, &values.clone()),
            None => part.clone(),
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
            std::mem::take(&mut self.scopes),
        );
        let mark = self.journal.len();
        let value = self.deeper(1, |machine| machine.execute(&pending.0, &mut vec![None; pending.1]));
        self.journal.truncate(mark);
        (self.assumptions, self.memory, self.entered, self.scopes) = outer;
        self.function(name).value = value.as_ref().cloned().map_or(Let::Pending(pending), Let::Known);
        value.map(Some)
    }
}
