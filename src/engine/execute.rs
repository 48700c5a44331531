//! Runs compiled code.

use std::sync::Arc;

use smallvec::SmallVec;

use super::call::abridged;
use super::code::{Caller, Code, Iteration, Rule, Variables};
use super::journal::Event;
use super::primitives::{Primitive, Work};
use super::{Engine, Halt};
use crate::budget::Stop;
use crate::expr::{Expr, Operands, Symbol, sym};
use crate::matcher::Slots;

pub(super) type Values = SmallVec<[Expr; 4]>;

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

impl Engine {
    #[inline]
    pub(crate) fn execute(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        match code {
            Code::Constant(value) => Ok(value.clone()),
            Code::Slot(slot) => Ok(variable(*slot, slots).clone()),
            Code::Call {
                primitive: Some(Primitive { work: Work::Glance(look), .. }),
                variables: Variables::One(slot),
                ..
            } if !self.primitives_extended => Ok(look(variable((*slot).into(), slots))),
            Code::Call { head, arguments, caller, span, primitive, variables } => {
                let result =
                    self.with_values(arguments, *variables, slots, |engine, values| match primitive {
                        Some(primitive) if !engine.primitives_extended => {
                            engine.call_primitive(primitive, *head, values, *caller)
                        }
                        _ => engine.call(*head, values, *caller),
                    });
                result.map_err(|halt| if *caller == Caller::User { halt.in_call(**span) } else { halt })
            }
            Code::Operator(head, operands) => {
                self.with_values(operands, Variables::Other, slots, |engine, values| {
                    engine.operate(*head, values)
                })
            }
            Code::If(parts) if self.caller != Caller::User => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                self.value(branch, slots)
            }
            _ => self.execute_form(code, slots),
        }
    }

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
        action: impl FnOnce(&mut Engine, &[Expr]) -> Result<T, Halt>,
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
        action: impl FnOnce(&mut Engine, &[Expr]) -> Result<T, Halt>,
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

    /// Whether a condition is `true`. One that is undecided does not hold.
    pub(crate) fn holds(&mut self, code: &Code, slots: &mut Slots) -> Result<bool, Halt> {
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
            Code::Call { primitive: Some(primitive), variables: Variables::One(slot), .. }
                if !self.primitives_extended =>
            {
                if let Work::Glance(look) = primitive.work {
                    return Ok(is_true(look(variable((*slot).into(), slots))));
                }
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
                    && let Some(truth) = super::conditions::relates(*head, left.cmp(right))
                {
                    return Ok(truth);
                }
            }
            _ => {}
        }
        self.execute(code, slots).map(is_true)
    }

    /// A piecewise function that is given a symbol would otherwise take its `else` branch in silence.
    fn holds_or_warn(&mut self, condition: &Code, slots: &mut Slots) -> Result<bool, Halt> {
        let mark = self.journal.len();
        let truth = self.execute(condition, slots)?;
        self.take_steps(mark);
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
            Code::Name(name) => Ok(self.function(*name).value.clone().unwrap_or((*name).into())),
            Code::Apply { function, arguments } => {
                let (function, arguments) = (self.execute(function, slots)?, self.values(arguments, slots)?);
                self.apply(&function, &arguments)
            }
            Code::Held(head, operands) => {
                let operands = self.values(operands, slots)?;
                self.checked(Expr::call(*head, operands))
            }
            Code::And(conditions) => {
                self.connect(sym::AND, conditions, |engine, code| engine.execute(code, slots))
            }
            Code::Or(conditions) => {
                self.connect(sym::OR, conditions, |engine, code| engine.execute(code, slots))
            }
            Code::If(parts) => {
                let holds = self.holds_or_warn(&parts[0], slots)?;
                self.execute(if holds { &parts[1] } else { &parts[2] }, slots)
            }
            Code::Assuming { body, condition, caller } => {
                let condition = self.execute(condition, slots)?;
                self.assuming(&condition, *caller, |engine| engine.execute(body, slots))
            }
            Code::WithDummy(name, call) => self.setting_aside(*name, |engine| engine.execute(call, slots)),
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
                self.attempt(steps, |engine| engine.execute(body, slots))
            }
            Code::Quietly(body) => self.quietly(|engine| engine.execute(body, slots)),
            Code::RulesUsed(body) => self.rules_used(|engine| engine.execute(body, slots)),
            Code::Constant(_) | Code::Slot(_) | Code::Call { .. } | Code::Operator(..) => {
                self.execute(code, slots)
            }
        }
    }

    /// Fills in a template: its arithmetic is simplified, and its calls stay as written.
    pub(crate) fn fill(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt> {
        let (head, operands) = match code {
            Code::Call { head, arguments: operands, .. } | Code::Operator(head, operands) => {
                (*head, operands)
            }
            Code::Apply { function, arguments } => match self.execute(function, slots)?.as_symbol() {
                Some(head) => (head, arguments),
                None => return self.execute(code, slots),
            },
            Code::If(parts) => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                return self.fill(branch, slots);
            }
            _ => return self.execute(code, slots),
        };
        let operands: Values =
            operands.iter().map(|operand| self.fill(operand, slots)).collect::<Result<_, Halt>>()?;
        if head == sym::SUBSCRIPT {
            self.operate(head, &operands)
        } else {
            self.checked(Expr::call(head, operands))
        }
    }

    fn iterate(&mut self, iteration: &Iteration, slots: &mut Slots) -> Result<Expr, Halt> {
        let Iteration { head, index, slot, body, bounds, reaches_values, caller } = iteration;
        let (index, low, high) =
            (Expr::from(*index), self.execute(&bounds[0], slots)?, self.execute(&bounds[1], slots)?);
        let mut term = |engine: &mut Engine, value: Expr| {
            slots[*slot] = Some(value.clone());
            let term = engine.execute(body, slots)?;
            if *reaches_values && term.contains(&index) {
                engine.substitute(&term, &[(index.clone(), value)])
            } else {
                Ok(term)
            }
        };
        if let Some(total) = self.accumulate(*head, &low, &high, &mut term)? {
            return Ok(total);
        }
        let general = term(self, index.clone())?;
        self.call(*head, &[general, index, low, high], *caller)
    }

    /// The sum or product of the terms, if the bounds are integers.
    pub(super) fn accumulate(
        &mut self,
        head: Symbol,
        low: &Expr,
        high: &Expr,
        term: &mut dyn FnMut(&mut Engine, Expr) -> Result<Expr, Halt>,
    ) -> Result<Option<Expr>, Halt> {
        let Some(indices) = self.integers(low, high)? else { return Ok(None) };
        let terms = self.collect(indices, term)?;
        self.operate(if head == sym::SUM { sym::ADD } else { sym::MUL }, &terms).map(Some)
    }

    /// The integers from one bound to the other, if both are integers.
    pub(super) fn integers(
        &self,
        low: &Expr,
        high: &Expr,
    ) -> Result<Option<impl Iterator<Item = Expr> + use<>>, Halt> {
        let (Expr::Num(low), Expr::Num(high)) = (low, high) else { return Ok(None) };
        if !low.is_integer() || !high.is_integer() {
            return Ok(None);
        }
        let count = if high < low { 0 } else { (high - low).to_i64().ok_or(Stop::Size)?.saturating_add(1) };
        self.budget.check_size(count as usize)?;
        self.budget.spend(count as u64 * (1 + low.bits() / 256))?;
        let low = low.clone();
        Ok(Some((0..count).map(move |step| (&low + &step.into()).into())))
    }

    /// Maps the items, stopping as soon as the results are too large together.
    pub(super) fn collect<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut change: impl FnMut(&mut Engine, T) -> Result<Expr, Halt>,
    ) -> Result<Values, Halt> {
        let (mut results, mut size) = (Values::new(), 0);
        for item in items {
            let result = change(self, item)?;
            size += result.size() + result.split_coefficient().0.bits() as usize / 512;
            self.budget.check_size(size)?;
            self.budget.spend(1)?;
            results.push(result);
        }
        Ok(results)
    }

    /// `unknown` if the work takes more steps than given, or meets a limit other than time.
    pub(crate) fn attempt(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Engine) -> Result<Expr, Halt>,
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

/// The rule inside a `fn` or `PATTERN -> REPLACEMENT`, and the values that it captured.
pub(crate) fn as_closure(value: &Expr) -> Option<(&Arc<Rule>, &[Expr])> {
    match value.operands_of(sym::CLOSURE)? {
        [Expr::Opaque(code), _, captured @ ..] => Some((code.downcast_ref()?, captured)),
        _ => None,
    }
}
