//! Replacements that are filled in but not evaluated: wholly, or as a step of a derivation shows them.

use super::firing::Goal;
use super::halt::Halt;
use super::state::{Evaluator, Machine, Values};
use crate::engine::program::code::{Code, as_closure};
use crate::expr::{Expr, sym};
use crate::matcher::Slots;

impl Machine {
    pub(super) fn filled(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        let (head, operands) = match code {
            Code::Call { head, arguments: operands, .. }
            | Code::Operator(head, operands)
            | Code::Arithmetic(head, operands) => (*head, operands),
            Code::Operation(_, call) | Code::Heeded(_, call) | Code::Quoting(call, _) => {
                return self.filled(call, slots);
            }
            Code::Apply { function, arguments } => match self.execute(function, slots)?.as_symbol() {
                Some(head) => (head, arguments),
                None => return self.execute(code, slots),
            },
            Code::If { parts, .. } => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                return self.filled(branch, slots);
            }
            Code::LocalDummy(dummy) => {
                let fill = |machine: &mut Machine, slots: &mut Slots| machine.filled(&dummy.call, slots);
                return self.with_local_dummy(dummy.name, dummy.slot, slots, fill);
            }
            _ => return self.execute(code, slots),
        };
        let operands: Values =
            operands.iter().map(|operand| self.filled(operand, slots)).collect::<Result<_, Halt>>()?;
        match (head, &*operands) {
            (sym::SUBSCRIPT, _) => return self.operate(head, &operands),
            (sym::FIELD, [value, Expr::Str(name)]) => {
                if let Some(item) = self.field(value, name)? {
                    return Ok(item);
                }
            }
            _ => {}
        }
        self.checked(Expr::call(head, operands))
    }

    /// The draft, and whether a subproblem stays in it.
    pub(super) fn drafted(&mut self, code: &Code, slots: &mut Slots) -> Result<(Expr, bool), Halt> {
        let (head, callee, operands) = match code {
            Code::Call { head, callee, arguments, .. } => (*head, *callee, arguments),
            Code::Operator(head, operands) | Code::Arithmetic(head, operands) => (*head, *head, operands),
            Code::Operation(_, call) | Code::Heeded(_, call) => return self.drafted(call, slots),
            Code::LocalDummy(dummy) => {
                let mut waits = false;
                let draft = self.with_local_dummy(dummy.name, dummy.slot, slots, |machine, slots| {
                    let draft;
                    (draft, waits) = machine.drafted(&dummy.call, slots)?;
                    Ok(draft)
                })?;
                return Ok((draft, waits));
            }
            Code::If { parts, .. } => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                return self.drafted(branch, slots);
            }
            _ => return Ok((self.execute(code, slots)?, false)),
        };
        let (mut values, mut waiting) = (Vec::new(), false);
        for operand in operands {
            let (value, stays) = self.drafted(operand, slots)?;
            values.push(value);
            waiting |= stays;
        }
        let function = self.function(head);
        let is_operation = function.signature(values.len()).is_some_and(|signature| signature.operation);
        let is_method = !function.public && function.rules.iter().any(|rule| !rule.doc.is_empty());
        let held = match (head.name(), &values[..]) {
            ("map", [whole, each]) if !waiting => match (whole.head(), as_closure(each)) {
                (Some(container), Some((rule, captured))) => {
                    let filled = self.collect(whole.operands(), |machine, item| {
                        let filled = machine.fire_closure(
                            rule,
                            captured,
                            std::slice::from_ref(item),
                            Goal::Template,
                        )?;
                        Ok(filled.unwrap_or_else(|| item.clone()))
                    })?;
                    Expr::call(container, filled)
                }
                _ => return Ok((self.call(callee, &values)?, false)),
            },
            ("sum", [list]) if list.head() == Some(sym::LIST) => Expr::sum_of(list.operands()),
            ("provided" | "remark" | "warn" | "verified", [value, ..]) => {
                return Ok((value.clone(), waiting));
            }
            _ if waiting || is_operation || is_method => Expr::call(head, values),
            _ if head.is_operator() => return Ok((self.operate(head, &values)?, false)),
            _ => return Ok((self.call(callee, &values)?, false)),
        };
        Ok((held, true))
    }
}
