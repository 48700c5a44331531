//! Substitution that respects dummy variables, and evaluates what it changes.

use super::binders::{Pairs, fresh};
use super::halt::Halt;
use super::journal::Event;
use super::pieces::with_sides;
use super::state::{Machine, Values};
use crate::engine::program::binder::Binder;
use crate::expr::{Expr, Symbol, sym};

impl Machine {
    /// Replaces each old part by its new one, all at once.
    pub fn substitute(&mut self, expr: &Expr, pairs: &Pairs) -> Result<Expr, Halt> {
        // Only a name or a `fn` can stand for a function.
        let renames = pairs.iter().any(|(old, new)| {
            old.as_symbol().is_some() && (new.as_symbol().is_some() || new.head() == Some(sym::CLOSURE))
        });
        self.substituted(expr, pairs, renames)
    }

    fn substituted(&mut self, expr: &Expr, pairs: &Pairs, renames: bool) -> Result<Expr, Halt> {
        self.budget.spend(1 + pairs.len() as u64 / 8)?;
        if let Some((_, new)) = pairs.iter().find(|(old, _)| old == expr) {
            return Ok(new.clone());
        }
        let Some(head) = expr.head().filter(|head| !matches!(*head, sym::CLOSURE | sym::DECIMAL)) else {
            return Ok(expr.clone());
        };
        if !renames && !pairs.iter().any(|(old, _)| expr.may_contain(old)) {
            return Ok(expr.clone());
        }
        self.deeper(1, |machine| {
            let operands = expr.operands();
            if let (sym::SUBSTITUTE, [inner, Expr::Node(point)]) = (head, operands)
                && let (sym::EQUATION, [variable, value]) = (point.head, &point.operands[..])
            {
                let others: Vec<(Expr, Expr)> =
                    pairs.iter().filter(|(old, _)| old != variable).cloned().collect();
                let (inner, value) =
                    (machine.substitute(inner, &others)?, machine.substituted(value, pairs, renames)?);
                return machine.substitute(&inner, &[(variable.clone(), value)]);
            }
            if head == sym::WAITING {
                let waiting = machine.put_in(expr, pairs);
                return machine.evaluate(&waiting);
            }
            if let (sym::IF, [condition, yes, no]) = (head, operands) {
                let truth = machine.substituted(condition, pairs, renames)?;
                if truth.is(sym::TRUE) || truth.is(sym::FALSE) || machine.is_open_question(&truth) {
                    return machine.choose(&truth, false, &mut |machine, holds| {
                        machine.substituted(if holds { yes } else { no }, pairs, renames)
                    });
                }
            }
            if head == sym::PIECEWISE {
                return machine.with_each_piece(operands, &mut |machine, part| {
                    machine.substituted(part, pairs, renames)
                });
            }
            if let Some(binder) = machine.binder(head, operands.len()) {
                return machine.substituted_in_operation(expr, head, binder, pairs);
            }
            let changed: Values = operands
                .iter()
                .map(|operand| machine.substituted(operand, pairs, renames))
                .collect::<Result<_, Halt>>()?;
            if renames
                && !head.is_operator()
                && let Some(renamed) = machine.with_new_function(head, &changed, pairs)?
            {
                return Ok(renamed);
            }
            // What holds a replaced part is evaluated even if that part is unchanged: the conditions may be new.
            if *changed == *operands && !pairs.iter().any(|(old, new)| old == new && expr.may_contain(old)) {
                return Ok(expr.clone());
            }
            machine.rebuild(head, &changed)
        })
    }

    /// The call with its function replaced, if that is one of the old parts.
    fn with_new_function(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        pairs: &Pairs,
    ) -> Result<Option<Expr>, Halt> {
        let new_for = |name: Symbol| {
            let new = pairs.iter().find(|(old, _)| old.is(name)).map(|(_, new)| new);
            new.filter(|new| {
                new.head() == Some(sym::CLOSURE)
                    || new.as_symbol().is_some_and(|new| new != name && !new.is_constant())
            })
        };
        if let Some(function) = new_for(head) {
            return self.apply(function, arguments).map(Some);
        }
        let (function, orders, arguments) = match (head, arguments) {
            // The name has been replaced already, as any operand is.
            (sym::PARTIAL, [function, orders, arguments @ ..]) if function.head() == Some(sym::CLOSURE) => {
                (function, orders.operands().to_vec(), arguments)
            }
            (_, [_]) => {
                let (bare, primes) = head.without_primes();
                let lower = |count: usize| new_for(Symbol::new(&head.name()[..bare.name().len() + count]));
                let found = (0..primes).rev().find_map(|count| Some((lower(count)?, primes - count)));
                let Some((function, order)) = found else { return Ok(None) };
                (function, vec![Expr::int(order as i64)], arguments)
            }
            _ => return Ok(None),
        };
        let mut places: Vec<(Expr, Expr)> = Vec::new();
        for argument in arguments {
            let is_taken = |name: Symbol| {
                function.contains(&name.into())
                    || self.assumptions.mentions(name)
                    || places.iter().any(|(variable, _)| variable.is(name))
            };
            places.push((fresh(is_taken).into(), argument.clone()));
        }
        let variables: Vec<Expr> = places.iter().map(|(variable, _)| variable.clone()).collect();
        let mut derivative = self.apply(function, &variables)?;
        for (variable, order) in variables.into_iter().zip(orders) {
            derivative = self.rebuild(sym::DIFF, &[derivative, variable, order])?;
        }
        self.substitute(&derivative, &places).map(Some)
    }

    /// A formula for `f(x)` replaces that one part, which is seldom all that is meant if `f'(x)` stays.
    pub(super) fn warn_of_derivatives_left(&mut self, value: &Expr, equations: &[Expr]) {
        let sides = || equations.iter().filter_map(|equation| equation.operands_of(sym::EQUATION));
        for [old, new] in sides().filter_map(|sides| <&[Expr; 2]>::try_from(sides).ok()) {
            let Some(name) = old.head().filter(|head| !head.is_operator()) else { continue };
            let is_derivative = |part: &&Expr| match (part.head(), part.operands()) {
                (Some(sym::PARTIAL), [function, ..]) => function.is(name),
                (Some(head), _) => head != name && head.without_primes().0 == name,
                _ => false,
            };
            let is_new = |part: &Expr| sides().any(|sides| sides[1].contains(part));
            let has_variables = old
                .operands()
                .iter()
                .all(|operand| operand.as_symbol().is_some_and(|own| !own.is_constant()));
            if let Some(left) =
                value.parts().filter(is_derivative).find(|part| has_variables && !is_new(part))
            {
                let variables: Vec<String> = old.operands().iter().map(Expr::to_string).collect();
                let advice = format!("to reach it too, write {name} = fn({}) => {new}", variables.join(", "));
                self.journal.push(Event::Warning(format!("{left} is left as it was; {advice}").into()));
            }
        }
    }

    /// Whether no assumption is known to fail for these values of its names.
    pub(super) fn allows(&mut self, values: &Pairs) -> Result<bool, Halt> {
        let conditions = self.assumptions.conditions().to_vec();
        let concerned =
            conditions.iter().filter(|condition| values.iter().any(|(name, _)| condition.contains(name)));
        for condition in concerned {
            let mark = self.journal.len();
            let claim = with_sides(condition, &mut |side| self.substitute(side, values))?;
            self.journal.truncate(mark);
            if self.settled(&claim)?.is(sym::FALSE) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn substituted_in_operation(
        &mut self,
        call: &Expr,
        head: Symbol,
        binder: Binder,
        pairs: &Pairs,
    ) -> Result<Expr, Halt> {
        let (operands, Binder { position, is_dummy, .. }) = (call.operands(), binder);
        let scope = || (0..operands.len()).filter(|&at| at != position && binder.covers(at));
        let variable = operands[position].clone();
        let value = pairs.iter().find(|(old, _)| *old == variable).map(|(_, new)| new.clone());
        let inner: Vec<(Expr, Expr)> = pairs
            .iter()
            .filter(|(old, _)| *old != variable && !(is_dummy && old.contains(&variable)))
            .cloned()
            .collect();

        // A dummy is renamed rather than capture a symbol in what comes in. So is a variable that gets a value.
        let brought_in = inner
            .iter()
            .any(|(old, new)| new.contains(&variable) && scope().any(|at| operands[at].contains(old)));
        let plainly_renamed = value.as_ref().filter(|value| {
            !is_dummy
                && value.as_symbol().is_some_and(|name| !name.is_constant())
                && (**value == variable || !call.contains(value))
        });
        let taken = |name: Symbol| {
            call.contains(&name.into())
                || pairs.iter().any(|(old, new)| old.is(name) || new.contains(&name.into()))
        };
        let working = match plainly_renamed {
            Some(name) => name.clone(),
            None if brought_in && (is_dummy || value.is_some()) => fresh(taken).into(),
            None => variable.clone(),
        };
        let inner =
            [&inner[..], &[(variable.clone(), working.clone())][..usize::from(working != variable)]].concat();
        let argument = &mut |machine: &mut Machine, at: usize| match at {
            _ if at == position => Ok(working.clone()),
            _ => machine.substitute(&operands[at], if binder.covers(at) { &inner } else { pairs }),
        };
        let posed = self.pose((head, operands.len()), binder, argument)?;
        let rebuilt = match posed.call == *call {
            true => call.clone(),
            false => self.answer_posed(head, binder, posed)?,
        };
        match value.filter(|value| !is_dummy && *value != working) {
            None => Ok(rebuilt),
            Some(value) if rebuilt.head() == Some(head) => {
                Ok(Expr::call(sym::SUBSTITUTE, [rebuilt, Expr::equation(working, value)]))
            }
            Some(value) => self.substitute(&rebuilt, &[(working, value)]),
        }
    }
}
