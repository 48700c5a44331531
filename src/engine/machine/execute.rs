//! Runs compiled code.

use super::conditions::relates;
use super::halt::Halt;
use super::journal::Event;
use super::pieces::Half;
use super::state::{Evaluator, Machine, Values};
use crate::budget::Stop;
use crate::engine::program::builtin::Builtin;
use crate::engine::program::code::{Code, Heed, Variables};
use crate::engine::program::function::redefinition_of;
use crate::expr::{Expr, Operands, Symbol, sym};
use crate::matcher::Slots;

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
            } if self.has_short_ways() => Ok(look(variable((*slot).into(), slots))),
            Code::Call { head, callee, arguments, takes_blame, span, primitive, variables } => {
                let result =
                    self.with_values(arguments, *variables, slots, |machine, values| match primitive {
                        _ if *takes_blame && !machine.assumptions.conditions().is_empty() => {
                            machine.call_with_dummies_apart(*head, *callee, values)
                        }
                        Some(primitive) if machine.has_short_ways() => {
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
            Code::Arithmetic(head, operands) => {
                self.with_values(operands, Variables::Other, slots, |machine, values| {
                    machine.operate_apart(*head, values)
                })
            }
            Code::If { parts, warns: false, .. } => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                self.value(branch, slots)
            }
            _ => self.execute_form(code, slots),
        }
    }

    fn holds(&mut self, code: &Code, slots: &mut Slots) -> Result<bool, Halt> {
        match code {
            _ if !self.scopes.are_closed() => {
                let truth = self.execute(code, slots)?;
                return self.holds_for_all_values(&truth);
            }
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
            } if self.has_short_ways() => {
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
        self.out_of_scope(|machine| machine.answer(sym::EXP, std::slice::from_ref(exponent), false))
    }

    fn call_in_scope(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        self.call_with_open_variables(head, arguments)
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

    /// Where two sides differ only in form, they may be equal for some values, and the answer must say so.
    fn differ(&mut self, [left, right, variable]: &[Expr; 3]) -> Result<bool, Halt> {
        if self.compare(sym::EQUAL, left, right)?.is(sym::TRUE) {
            return Ok(false);
        }
        let is_quantity = |side: &Expr| match side.head() {
            Some(head) => {
                !head.is_operator() || matches!(head, sym::ADD | sym::MUL | sym::POW | sym::SUBSCRIPT)
            }
            None => {
                side.as_str().is_none() && !matches!(side, Expr::Sym(sym::TRUE | sym::FALSE | sym::UNKNOWN))
            }
        };
        if [left, right]
            .into_iter()
            .any(|side| !is_quantity(side) || side.contains(variable) || side.contains(&sym::INF.into()))
        {
            return Ok(true);
        }
        let condition = Expr::call(sym::UNEQUAL, [left.clone(), right.clone()]);
        let truth = self.settled(&condition)?;
        self.journal.extend(truth.head().map(|_| Event::Condition(condition)));
        Ok(!truth.is(sym::FALSE))
    }

    fn heeding(&mut self, heed: Heed, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        match (heed, code) {
            (Heed::Substitution, Code::Call { callee, arguments, span, .. }) => {
                let values = self.values(arguments, slots)?;
                let value = self.call(*callee, &values).map_err(|halt| halt.in_call(**span))?;
                self.warn_of_derivatives_left(
                    &value,
                    values[1].operands_of(sym::LIST).unwrap_or(&values[1..]),
                );
                Ok(value)
            }
            _ => {
                let outer = std::mem::replace(&mut self.is_approximating, true);
                let value = self.execute(code, slots);
                self.is_approximating = outer;
                value
            }
        }
    }

    fn call_quoting(
        &mut self,
        call: &Code,
        names: &[(Symbol, Code)],
        slots: &mut Slots,
    ) -> Result<Expr, Halt> {
        let Code::Call { callee, arguments, span, .. } = call else { return self.execute(call, slots) };
        let (arguments, mut values) = (self.values(arguments, slots)?, Vec::new());
        for (name, code) in names {
            values.push((Expr::from(*name), self.execute(code, slots)?));
        }
        values.retain(|(name, value)| name != value);
        self.quotations.push((Expr::list(arguments.iter().cloned()), values));
        let value = self.call(*callee, &arguments);
        self.quotations.pop();
        value.map_err(|halt| halt.in_call(**span))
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
            Code::LocalDummy(dummy) => self.run_operation(&dummy.call, Some((dummy.name, dummy.slot)), slots),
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
            Code::If { parts, turns_on_index, .. } => {
                let mark = self.journal.len();
                let truth = self.execute(&parts[0], slots)?;
                self.journal.take_steps(mark);
                self.choose(&truth, *turns_on_index, &mut |machine, holds| {
                    machine.execute(&parts[if holds { 1 } else { 2 }], slots)
                })
            }
            Code::Assuming { body, condition, is_strict } => {
                let condition = self.execute(condition, slots)?;
                self.assuming(&condition, *is_strict, |machine| machine.execute(body, slots))
            }
            Code::Operation(..) => self.run_operation(code, None, slots),
            Code::Pieces(halves) => self.pieces(halves.len() / 2, &mut |machine, number, half| {
                machine.execute(&halves[2 * number + usize::from(half == Half::Condition)], slots)
            }),
            Code::Quoting(call, names) => self.call_quoting(call, names, slots),
            Code::Differ(parts) => {
                let [left, right, variable] = &**parts;
                let parts =
                    [self.value(left, slots)?, self.value(right, slots)?, self.value(variable, slots)?];
                self.differ(&parts).map(Expr::from)
            }
            Code::Heeded(heed, code) => self.heeding(*heed, code, slots),
            Code::WithConditions(body) => {
                let mark = self.journal.len();
                let value = self.execute(body, slots)?;
                Ok(Expr::list([value, Expr::list(self.take_conditions(mark, |_, _| true))]))
            }
            Code::Eval(inner) => {
                let value = self.execute(inner, slots)?;
                let value = self.with_quoted_values(&value);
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
            Code::Constant(_)
            | Code::Slot(_)
            | Code::Call { .. }
            | Code::Operator(..)
            | Code::Arithmetic(..) => self.execute(code, slots),
        }
    }

    fn redefined(&mut self, name: Symbol) -> Option<Symbol> {
        let own = name.owner().is_none().then(|| redefinition_of(name))?;
        let function = self.function(own);
        (function.rules.user.is_some() || function.alias.is_some()).then_some(own)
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
