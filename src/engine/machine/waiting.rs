//! Calls and `if`s in the argument of an operation, where the operation's variable has no value yet.
//!
//! A choice that turns on the variable becomes a `piecewise`. A call that needs the variable's value is wrapped
//! in a `WAITING` node, which nothing looks into, with the names that it waits for.

use super::halt::Halt;
use super::journal::Event;
use super::pieces::Half;
use super::state::Machine;
use crate::expr::{Expr, Symbol, sym};
use crate::print::abridged;

/// A recursion that has split into cases so many times is taken to go on for ever.
const DEEPEST_CASE: usize = 48;

fn waiting(head: Symbol, arguments: &[Expr], names: Vec<Expr>) -> Expr {
    Expr::call(sym::WAITING, [Expr::raw_of(head, arguments)].into_iter().chain(names))
}

fn is_question(truth: &Expr) -> bool {
    truth.head().is_some_and(|head| {
        head.is_relation() || matches!(head, sym::AND | sym::OR | sym::NOT | sym::WAITING | sym::PIECEWISE)
    })
}

/// Whether a call in it is set aside until its piece is chosen. Such a node names nothing.
pub(super) fn holds_set_aside(expr: &Expr) -> bool {
    expr.contains_head(sym::WAITING)
        && expr.parts().any(|part| matches!(part.operands_of(sym::WAITING), Some([_])))
}

/// With the calls that were set aside in the open, and still not run.
pub(super) fn unwrapped(expr: &Expr) -> Expr {
    match expr.operands_of(sym::WAITING) {
        Some([call]) => unwrapped(call),
        _ if expr.contains_head(sym::WAITING) => expr.map_operands(unwrapped),
        _ => expr.clone(),
    }
}

impl Machine {
    pub(super) fn call_with_open_variables(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
    ) -> Result<Expr, Halt> {
        let function = self.function(head);
        let signature = function.signature(arguments.len());
        let is_operation = signature.is_some_and(|known| known.operation || known.binder.is_some());
        let (is_primitive, is_shipped) = (!function.primitives.is_empty(), function.rules.has_library());
        if (is_operation || head == sym::PROVIDED)
            && !self.scopes.names_in(arguments, |scope| scope.holds_operations).is_empty()
            || head != sym::PIECEWISE && arguments.iter().any(holds_set_aside)
        {
            return self.checked(waiting(head, arguments, Vec::new()));
        }
        let indices = self.scopes.names_in(arguments, |scope| scope.is_index);
        let awaited = match () {
            () if !is_primitive => Vec::new(),
            () if self.may_hold_on_a_stretch(head, arguments) => self.scopes.names_in(arguments, |_| true),
            () if !indices.is_empty() && self.needs_index(head, arguments) => indices,
            () => Vec::new(),
        };
        if !awaited.is_empty() {
            if head.is_property() && self.on_ranges(&Expr::raw_of(head, arguments))?.is(sym::TRUE) {
                return Ok(Expr::TRUE);
            }
            return self.checked(waiting(head, arguments, awaited));
        }
        if is_shipped || is_operation {
            self.out_of_scope(|machine| machine.call_directly(head, arguments))
        } else if is_primitive || !arguments.iter().any(|argument| self.scopes.reach(argument)) {
            self.call_directly(head, arguments)
        } else {
            self.call_by_cases(head, arguments)
        }
    }

    fn may_hold_on_a_stretch(&self, head: Symbol, arguments: &[Expr]) -> bool {
        matches!(head.name(), "positive" | "negative" | "nonnegative" | "nonpositive")
            || head.is_property() && arguments.iter().any(|argument| self.scopes.moves_in_steps(argument))
    }

    /// Whether the primitive might answer otherwise for a value of an index than for its name.
    fn needs_index(&self, head: Symbol, arguments: &[Expr]) -> bool {
        let holds_index = |expr: &Expr| self.scopes.index_is_in(expr);
        let in_exponent =
            |expr: &Expr| expr.parts().filter_map(Expr::as_power).any(|(_, exponent)| holds_index(exponent));
        match (head.name(), arguments) {
            _ if head.is_property() => true,
            ("gcd" | "lcm" | "numerator" | "denominator" | "number" | "fraction" | "numeric_factor", _) => {
                true
            }
            ("degree" | "low_degree" | "leading_coefficient" | "member" | "unique" | "sort", _) => true,
            ("coefficient", [polynomial, _, order]) => holds_index(order) || in_exponent(polynomial),
            ("coefficients" | "polynomial" | "rational", [polynomial, _]) => in_exponent(polynomial),
            ("length" | "first" | "last" | "operands" | "terms" | "factors" | "map", [whole, ..]) => {
                !matches!(whole.head(), Some(sym::LIST | sym::EQUATION)) && holds_index(whole)
            }
            _ => false,
        }
    }

    /// The condition, settled for the values that the open variables take.
    fn on_ranges(&mut self, condition: &Expr) -> Result<Expr, Halt> {
        let (plain, ranges) = (self.settled(condition)?, self.scopes.ranges());
        let within = self.given(ranges.operands(), |machine| machine.settled(&plain))?;
        Ok(within.filter(|truth| truth.is(sym::TRUE) || truth.is(sym::FALSE)).unwrap_or(plain))
    }

    /// A user's function, whose rules may tell values of the variable apart.
    fn call_by_cases(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        let names = self.scopes.names_in(arguments, |_| true);
        if self.scopes.is_endless || self.may_fit_a_number(head, arguments)? {
            return self.checked(waiting(head, arguments, names));
        }
        let (outer_doubt, mark) = (self.scopes.doubt.take(), self.journal.len());
        let call = |machine: &mut Machine| machine.call_directly(head, arguments);
        let value = if outer_doubt.is_some() { self.one_case_deeper(call)? } else { call(self)? };
        let doubt = std::mem::replace(&mut self.scopes.doubt, outer_doubt);
        let doubt = doubt.filter(|_| value != Expr::raw_of(head, arguments));
        if doubt.is_none() && !self.scopes.is_endless {
            return Ok(value);
        }
        self.journal.truncate(mark);
        let is_order = |doubt: &Expr| doubt.head().is_some_and(Symbol::is_order) && !self.scopes.is_endless;
        let cases = match doubt.filter(is_order) {
            Some(doubt) => {
                let again = &mut |machine: &mut Machine, _| machine.call_by_cases(head, arguments);
                Some(self.both_cases(&doubt, again)?).filter(|_| !self.scopes.is_endless)
            }
            None => None,
        };
        self.scopes.is_endless &= self.scopes.depth > 0;
        cases.map_or_else(|| self.checked(waiting(head, arguments, names)), Ok)
    }

    /// Whether a rule for one number, such as `f(0) -> 1`, may fit where a more general one would be taken now.
    fn may_fit_a_number(&mut self, head: Symbol, arguments: &[Expr]) -> Result<bool, Halt> {
        let rules = self.function(head).user_rules().to_vec();
        for (position, argument) in arguments.iter().enumerate() {
            let forms = || rules.iter().filter_map(|rule| rule.matcher.pattern.forms().nth(position));
            if !self.scopes.index_is_in(argument) || forms().all(|form| form.as_number().is_some()) {
                continue;
            }
            for number in forms().filter(|form| form.as_number().is_some()) {
                if !self.on_ranges(&Expr::equation(argument.clone(), number.clone()))?.is(sym::FALSE) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn one_case_deeper(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        self.scopes.depth += 1;
        self.scopes.is_endless |= self.scopes.depth > DEEPEST_CASE;
        let value = work(self);
        self.scopes.depth -= 1;
        value
    }

    fn both_cases(
        &mut self,
        condition: &Expr,
        branch: &mut dyn FnMut(&mut Machine, bool) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        self.one_case_deeper(|machine| {
            machine.pieces(2, &mut |machine, number, half| match half {
                Half::Condition => Ok(if number == 0 { condition.clone() } else { Expr::TRUE }),
                Half::Value => branch(machine, number == 0),
            })
        })
    }

    /// Whether it is a condition that only the values of open variables can decide.
    pub(super) fn is_open_question(&self, truth: &Expr) -> bool {
        is_question(truth) && self.scopes.reach(truth)
    }

    /// The value of an `if` whose condition has come to `truth`. One that turns on an index is the same
    /// `piecewise` whether the terms are written out or not.
    pub(super) fn choose(
        &mut self,
        truth: &Expr,
        turns_on_index: bool,
        branch: &mut dyn FnMut(&mut Machine, bool) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        if self.is_open_question(truth) || turns_on_index && is_question(truth) {
            return match self.on_ranges(truth)? {
                Expr::Sym(known @ (sym::TRUE | sym::FALSE)) => branch(self, known == sym::TRUE),
                condition => self.both_cases(&condition, branch),
            };
        }
        if truth.head().is_some_and(Symbol::is_operator) {
            let text = abridged(truth);
            let warning = format!(
                "{text} cannot be decided, so the `else` branch is taken; if that is meant, write holds(...)"
            );
            self.journal.extend([Event::Warning(warning.into()), Event::Guess]);
        }
        branch(self, truth.is(sym::TRUE))
    }

    /// Whether a rule's condition holds. One that only may is noted, so that the call can be taken by cases.
    pub(super) fn holds_for_all_values(&mut self, truth: &Expr) -> Result<bool, Halt> {
        if !self.is_open_question(truth) {
            return Ok(truth.is(sym::TRUE));
        }
        let truth = self.on_ranges(truth)?;
        if truth.head().is_some() {
            let first = truth.parts().find(|part| !matches!(part.head(), Some(sym::AND | sym::OR)));
            self.scopes.doubt = self.scopes.doubt.take().or(first.cloned());
        }
        Ok(truth.is(sym::TRUE))
    }
}
