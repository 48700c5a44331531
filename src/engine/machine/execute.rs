//! Runs compiled code.

use super::conditions::relates;
use super::halt::Halt;
use super::journal::Event;
use super::state::{Evaluator, Machine, Values};
use crate::budget::Stop;
use crate::engine::program::builtin::Builtin;
use crate::engine::program::code::{Code, LocalDummy, Variables};
use crate::engine::program::function::redefinition_of;
use crate::expr::{Expr, Operands, Symbol, sym};
use crate::matcher::Slots;
use crate::print::abridged;

/// The value of code that needs no work.
#[inline(always)]
fn at_hand<'a>(code: &'a Code, slots: &'a Slots) -> Option<&'a Expr> {
    match code {
        Code::Constant(value) => Some(value),
        Code::Slot(slot) => slots[*slot].as_ref(),
        _ => None,
    }
}

#[inline(always)]
fn variable(slot: usize, slots: &Slots) -> &Expr {
    static UNBOUND: Expr = Expr::UNDEFINED;
    slots[slot].as_ref().unwrap_or(&UNBOUND)
}

#[inline(always)]
fn is_true(truth: Expr) -> bool {
    let holds = truth.is(sym::TRUE);
    truth.discard();
    holds
}

impl Evaluator for Machine {
    #[inline]
    fn execute(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        match code {
            Code::Constant(value) => Ok(value.clone()),
            Code::Slot(slot) => Ok(variable(*slot, slots).clone()),
            Code::Call {
                primitive: Some(Builtin { glance: Some(look), .. }),
                variables: Variables::One(slot),
                ..
            } if !self.program.primitives_extended => Ok(look(variable((*slot).into(), slots))),
            Code::Call { head, callee, arguments, takes_blame, span, primitive, variables } => {
                let result =
                    self.with_values(arguments, *variables, slots, |machine, values| match primitive {
                        Some(primitive) if !machine.program.primitives_extended => {
                            machine.call_primitive(primitive, *head, values)
                        }
                        _ => machine.call(*callee, values),
                    });
                result.map_err(|halt| if *takes_blame { halt.in_call(**span) } else { halt })
            }
            Code::Operator(head, operands) => {
                self.with_values(operands, Variables::Other, slots, |machine, values| {
                    machine.operate(*head, values)
                })
            }
            Code::If { parts, warns: false } => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                self.value(branch, slots)
            }
            _ => self.execute_form(code, slots),
        }
    }

    fn holds(&mut self, code: &Code, slots: &mut Slots) -> Result<bool, Halt> {
        match code {
            Code::And(conditions) => {
                for condition in conditions {
                    if !self.holds(condition, slots)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
            Code::Or(conditions) => {
                for condition in conditions {
                    if self.holds(condition, slots)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            Code::Call {
                primitive: Some(Builtin { glance: Some(look), .. }),
                variables: Variables::One(slot),
                ..
            } if !self.program.primitives_extended => {
                return Ok(is_true(look(variable((*slot).into(), slots))));
            }
            Code::Operator(sym::NOT, operand) if operand.len() == 1 => {
                let truth = self.execute(&operand[0], slots)?;
                let fails = truth.is(sym::FALSE);
                truth.discard();
                return Ok(fails);
            }
            Code::Operator(head, sides) => {
                if let [left, right] = &**sides
                    && let (Some(Expr::Num(left)), Some(Expr::Num(right))) =
                        (at_hand(left, slots), at_hand(right, slots))
                    && let Some(truth) = relates(*head, left.cmp(right))
                {
                    return Ok(truth);
                }
            }
            _ => {}
        }
        self.execute(code, slots).map(is_true)
    }

    fn fill(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        self.filled(code, slots)
    }

    fn draft(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        self.drafted(code, slots).map(|(draft, _)| draft)
    }

    fn exponential(&mut self, exponent: &Expr) -> Result<Option<Expr>, Halt> {
        self.answer(sym::EXP, std::slice::from_ref(exponent), false)
    }
}

impl Machine {
    #[inline(always)]
    fn value(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        match at_hand(code, slots) {
            Some(value) => Ok(value.clone()),
            None => self.execute(code, slots),
        }
    }

    /// Most calls have one or two arguments, which are kept on the stack.
    #[inline(always)]
    fn with_values<T>(
        &mut self,
        codes: &[Code],
        variables: Variables,
        slots: &mut Slots,
        action: impl FnOnce(&mut Machine, &[Expr]) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let values = match (variables, codes) {
            (Variables::One(only), _) => {
                return action(self, std::slice::from_ref(variable(only.into(), slots)));
            }
            (Variables::Two(first, second), _) => {
                [variable(first.into(), slots).clone(), variable(second.into(), slots).clone()]
            }
            (_, [only]) => {
                let value = self.value(only, slots)?;
                let result = action(self, std::slice::from_ref(&value));
                value.discard();
                return result;
            }
            (_, [first, second]) => [self.value(first, slots)?, self.value(second, slots)?],
            _ => return self.with_many_values(codes, slots, action),
        };
        let result = action(self, &values);
        let [first, second] = values;
        first.discard();
        second.discard();
        result
    }

    #[inline(never)]
    fn with_many_values<T>(
        &mut self,
        codes: &[Code],
        slots: &mut Slots,
        action: impl FnOnce(&mut Machine, &[Expr]) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let [first, second, third] = codes else {
            let values = self.values(codes, slots)?;
            return action(self, &values);
        };
        let values = [self.value(first, slots)?, self.value(second, slots)?, self.value(third, slots)?];
        let result = action(self, &values);
        let [first, second, third] = values;
        first.discard();
        second.discard();
        third.discard();
        result
    }

    #[inline(never)]
    fn values(&mut self, codes: &[Code], slots: &mut Slots) -> Result<Values, Halt> {
        let mut values = Values::with_capacity(codes.len());
        for code in codes {
            values.push(self.value(code, slots)?);
        }
        Ok(values)
    }

    /// A piecewise function that is given a symbol would otherwise take its `else` branch in silence.
    fn holds_or_warn(&mut self, condition: &Code, slots: &mut Slots) -> Result<bool, Halt> {
        let mark = self.journal.len();
        let truth = self.execute(condition, slots)?;
        self.journal.take_steps(mark);
        if truth.head().is_some_and(|head| head.is_operator()) {
            let text = abridged(&truth);
            let warning = format!(
                "{text} cannot be decided, so the `else` branch is taken; if that is meant, write holds(...)"
            );
            self.journal.push(Event::Warning(warning.into()));
        }
        Ok(truth.is(sym::TRUE))
    }

    #[inline(never)]
    fn execute_form(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        match code {
            Code::Name(name) => Ok(self.value_of(*name)?.unwrap_or((*name).into())),
            Code::Redefinable(function) => {
                let function = self.execute(function, slots)?;
                let name = function.as_symbol().filter(|_| self.program.has_redefinitions);
                Ok(name.and_then(|name| self.redefined(name)).map_or(function, Expr::from))
            }
            Code::LocalDummy(dummy) => self.call_with_dummy(dummy, slots),
            Code::UnusedName(name, taken) => {
                let values: Vec<&Expr> = taken.iter().map(|&slot| variable(slot, slots)).collect();
                Ok(self.unused_name(*name, &values).into())
            }
            Code::Apply { function, arguments } => {
                let (function, arguments) = (self.execute(function, slots)?, self.values(arguments, slots)?);
                self.apply(&function, &arguments)
            }
            Code::Held(head, operands) => {
                let operands = self.values(operands, slots)?;
                self.checked(Expr::call(*head, operands))
            }
            Code::And(conditions) => {
                self.connect(sym::AND, conditions, |machine, code| machine.execute(code, slots))
            }
            Code::Or(conditions) => {
                self.connect(sym::OR, conditions, |machine, code| machine.execute(code, slots))
            }
            Code::If { parts, .. } => {
                let holds = self.holds_or_warn(&parts[0], slots)?;
                self.execute(if holds { &parts[1] } else { &parts[2] }, slots)
            }
            Code::Assuming { body, condition, is_strict } => {
                let condition = self.execute(condition, slots)?;
                self.assuming(&condition, *is_strict, |machine| machine.execute(body, slots))
            }
            Code::WithDummy(name, call) => self.setting_aside(*name, |machine| machine.execute(call, slots)),
            Code::Eval(inner) => {
                let value = self.execute(inner, slots)?;
                self.evaluate(&value)
            }
            Code::Closure(rule, closure) if rule.captures.is_empty() => Ok(closure.clone()),
            Code::Closure(rule, closure) => {
                let mut operands = Operands::with_capacity(2 + rule.captures.len());
                closure.operands().iter().for_each(|operand| operands.push(operand.clone()));
                rule.captures.iter().for_each(|&slot| operands.push(variable(slot, slots).clone()));
                self.checked(Expr::raw(sym::CLOSURE, operands))
            }
            Code::Match { subject, matcher, reported } => {
                let subject = [self.execute(subject, slots)?];
                let found = self.search(matcher, &subject, slots, &mut |_, _| Ok(true));
                let bindings = reported
                    .iter()
                    .filter_map(|&(name, slot)| Some(Expr::equation(name.into(), slots[slot].take()?)));
                let bindings = Expr::list(bindings);
                Ok(if found? { bindings } else { Expr::FALSE })
            }
            Code::Iterate(iteration) => self.iterate(iteration, slots),
            Code::Attempt { body, steps } => {
                let steps = self.execute(steps, slots)?;
                let steps = steps.as_i64().and_then(|steps| u64::try_from(steps).ok());
                let steps = steps.ok_or_else(|| Halt::error("attempt needs a whole number of steps"))?;
                self.attempt(steps, |machine| machine.execute(body, slots))
            }
            Code::Quietly(body) => {
                let mark = self.journal.len();
                let result = self.execute(body, slots);
                self.journal.truncate(mark);
                result
            }
            Code::RulesUsed(body) => self.rules_used(|machine| machine.execute(body, slots)),
            Code::Constant(_) | Code::Slot(_) | Code::Call { .. } | Code::Operator(..) => {
                self.execute(code, slots)
            }
        }
    }

    fn redefined(&mut self, name: Symbol) -> Option<Symbol> {
        let own = name.owner().is_none().then(|| redefinition_of(name))?;
        let function = self.function(own);
        (function.rules.user.is_some() || function.alias.is_some()).then_some(own)
    }

    /// The dummy has its name before the operation sees it.
    fn call_with_dummy(&mut self, dummy: &LocalDummy, slots: &mut Slots) -> Result<Expr, Halt> {
        let Code::Call { callee, arguments, takes_blame, span, .. } = &dummy.call else {
            let held = |machine: &mut Machine, slots: &mut Slots| machine.execute(&dummy.call, slots);
            return self.with_local_dummy(dummy.name, dummy.slot, slots, held);
        };
        let arguments = self.with_local_dummy(dummy.name, dummy.slot, slots, |machine, slots| {
            machine.values(arguments, slots).map(Expr::list)
        })?;
        let result = self.call(*callee, arguments.operands());
        result.map_err(|halt| if *takes_blame { halt.in_call(**span) } else { halt })
    }

    /// `unknown` if the work takes more steps than given, or meets a limit other than time.
    pub fn attempt(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let (ceiling, mark) = (self.budget.restrict(steps), self.journal.len());
        let result = work(self);
        self.budget.restore(ceiling);
        match result {
            Err(halt) if halt.stop().is_some_and(|stop| !matches!(stop, Stop::Timeout | Stop::Cancelled)) => {
                self.journal.truncate(mark);
                // Fails in its turn if the steps that ran out were those of the work around it.
                self.budget.spend(1)?;
                Ok(Expr::UNKNOWN)
            }
            other => other,
        }
    }
}
