//! Evaluates a call: which rules are tried, in what order, and what becomes of it if none fits.

use std::collections::hash_map::Entry;

use super::firing::Goal;
use super::halt::Halt;
use super::state::{Evaluator, Machine};
use crate::engine::program::builtin::Builtin;
use crate::engine::program::code::{Origin, RuleKind, as_closure};
use crate::engine::program::function::{Function, Redirect, Signature};
use crate::engine::program::rules::{Group, Rules};
use crate::expr::{Expr, Symbol};
use crate::print::abridged;

impl Machine {
    #[inline]
    pub fn call(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        if self.scopes.are_closed() {
            self.call_directly(head, arguments)
        } else {
            self.call_in_scope(head, arguments)
        }
    }

    pub(super) fn call_directly(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        self.budget.spend(1)?;
        let function = self.function(head);
        if function.is_wrapped {
            return self.call_wrapped(head, arguments);
        }
        if function.public {
            return self.dispatch(head, arguments, true);
        }
        // A helper, or plain data.
        let result = match &function.rules {
            Rules { lone_def: Some(def), unread: [], .. } => {
                let def = def.clone();
                function.active += 1;
                self.fire_closure(&def, &[], arguments, Goal::Value)
            }
            Rules { user: Some(group), library: None, fallback: None, unread: [], .. }
            | Rules { user: None, library: Some(group), fallback: None, unread: [], .. } => {
                let group = group.clone();
                function.active += 1;
                self.fire_first(&group, 0, arguments, Goal::Value)
            }
            Rules { user: None, library: None, fallback: None, unread: [], .. } => {
                return match function.redirect {
                    None => self.stuck(head, arguments),
                    Some(Redirect::Build(name)) => self.stuck(name, arguments),
                    Some(Redirect::Call(target)) => self.call(target, arguments),
                };
            }
            _ => return self.dispatch(head, arguments, true),
        };
        self.function(head).active -= 1;
        match result? {
            Some(value) => Ok(value),
            None => self.unanswered(head, arguments),
        }
    }

    /// A call whose primitive was found when it was compiled.
    #[inline(always)]
    pub(super) fn call_primitive(
        &mut self,
        primitive: &Builtin,
        head: Symbol,
        arguments: &[Expr],
    ) -> Result<Expr, Halt> {
        self.budget.spend(1)?;
        match self.run_primitive(primitive, arguments)? {
            Some(value) => Ok(value),
            None => self.dispatch(head, arguments, false),
        }
    }

    #[inline(always)]
    fn run_primitive(&mut self, primitive: &Builtin, arguments: &[Expr]) -> Result<Option<Expr>, Halt> {
        if let Some(look) = primitive.glance {
            return Ok(Some(look(&arguments[0])));
        }
        match self.primitives.works[primitive.number](self, arguments) {
            Ok(Some(node @ Expr::Node(_))) => self.checked(node).map(Some),
            other => other,
        }
    }

    #[inline(never)]
    fn call_wrapped(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        let function = self.function(head);
        if let Some(alias) = function.alias.clone() {
            return self.deeper(1, |machine| machine.apply(&alias, arguments));
        }
        match function.signature(arguments.len()) {
            Some(signature) if signature.remember || signature.entry.is_some() => {
                let signature = signature.clone();
                self.call_declared(head, arguments, &signature)
            }
            _ => self.dispatch(head, arguments, true),
        }
    }

    fn call_declared(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        signature: &Signature,
    ) -> Result<Expr, Halt> {
        let entry = signature.entry.filter(|entry| !self.entered.contains(entry));
        let work = |machine: &mut Machine| {
            let Some(entry) = entry else {
                return machine
                    .on_real_range(head, arguments, |machine| machine.dispatch(head, arguments, true));
            };
            let mark = machine.journal.len();
            machine.entered.push(entry);
            let result = machine.call(entry, arguments);
            machine.entered.pop();
            let value = result.map_err(Halt::leaving_function)?;
            if machine.journal.len() > mark {
                machine.drop_inner_conditions(mark, arguments, &value);
                machine.journal.settle_trust(mark, Some(&value).filter(|value| value.head() != Some(head)));
            }
            Ok(value)
        };
        if !signature.remember {
            return work(self);
        }
        let key = (Expr::raw_of(head, arguments), self.memory.context, entry.is_some(), self.fallbacks_wait);
        match self.memory.calls.entry(key.clone()) {
            Entry::Occupied(known) => {
                let Some((result, events)) = known.get() else { return Ok(key.0) };
                self.journal.extend(events.iter().cloned());
                return Ok(result.clone());
            }
            Entry::Vacant(vacant) => vacant.insert(None),
        };
        let mark = self.journal.len();
        let result = work(self);
        match &result {
            Ok(value) => {
                self.journal.drop_repeats(mark);
                self.memory.calls.insert(key, Some((value.clone(), self.journal[mark..].into())))
            }
            Err(_) => self.memory.calls.remove(&key),
        };
        result
    }

    fn dispatch(&mut self, head: Symbol, arguments: &[Expr], built_in: bool) -> Result<Expr, Halt> {
        if self.function(head).rules.fallback.is_some()
            && let Some(value) = self.sparing_fallbacks(head, arguments)?
        {
            return Ok(value);
        }
        self.function(head).active += 1;
        let result = self.answer(head, arguments, built_in);
        let function = self.function(head);
        function.active -= 1;
        match result.map_err(|halt| if function.public { halt.leaving_function() } else { halt })? {
            Some(value) => Ok(value),
            None => self.unanswered(head, arguments),
        }
    }

    /// A user's fallback that answered a subproblem would end the search before later methods had their turn.
    /// So an operation is first tried with no such fallbacks, and then with them on the whole problem.
    #[cold]
    fn sparing_fallbacks(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Option<Expr>, Halt> {
        let group = self.function(head).rules.fallback.clone().unwrap_or_default();
        if self.fallbacks_wait || self.fallbacks_that_can_wait(head, arguments.len(), &group) == 0 {
            return Ok(None);
        }
        let (mark, problem) = (self.journal.len(), Expr::raw_of(head, arguments));
        let unaided = self.without_fallbacks(|machine| machine.call(head, arguments))?;
        if self.is_solved(&unaided)? {
            return Ok(Some(unaided));
        }
        self.journal.truncate(mark);
        if unaided == problem
            && let Some(value) = self.fire_first(&group, 0, arguments, Goal::Value)?
            && value != problem
        {
            return Ok(Some(value));
        }
        self.journal.truncate(mark);
        Ok(None)
    }

    /// Does the work without users' fallbacks for operations.
    pub fn without_fallbacks<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let outer = std::mem::replace(&mut self.fallbacks_wait, true);
        let result = work(self);
        self.fallbacks_wait = outer;
        result
    }

    /// How many of the fallbacks are a user's for an operation. Those come first.
    fn fallbacks_that_can_wait(&mut self, name: Symbol, arity: usize, group: &Group) -> usize {
        let is_operation = self.function(name).signature(arity).is_some_and(|known| known.operation);
        group.rules.partition_point(|rule| is_operation && rule.origin != Origin::Library)
    }

    /// The user's rules, then the primitive, then the library's rules, then the fallbacks.
    #[inline]
    pub(super) fn answer(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        built_in: bool,
    ) -> Result<Option<Expr>, Halt> {
        let function = self.function(head);
        let primitive = function
            .primitives
            .iter()
            .find(|primitive| built_in && primitive.takes(arguments.len()))
            .copied();
        if let Some(group) = function.rules.user.clone()
            && let Some(value) = self.fire_first(&group, 0, arguments, Goal::Value)?
        {
            return Ok(Some(value));
        }
        if let Some(primitive) = primitive
            && let Some(value) = self.run_primitive(primitive, arguments)?
        {
            return Ok(Some(value));
        }
        self.fire_later_rules(head, false, arguments, Goal::Value)
    }

    /// The library's rules and the fallbacks. A shipped file is read when the rules before it have failed.
    fn fire_later_rules(
        &mut self,
        name: Symbol,
        in_ruleset: bool,
        subjects: &[Expr],
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let mut tried = 0;
        while let Some(rules) = self.function(name).rules_of(in_ruleset) {
            let is_last = rules.unread.is_empty() && rules.fallback.is_none();
            match rules.library.as_ref().filter(|group| group.rules.len() > tried).cloned() {
                Some(group) => {
                    let found = self.fire_first(&group, tried, subjects, goal)?;
                    if found.is_some() || is_last {
                        return Ok(found);
                    }
                    tried = group.rules.len();
                }
                None if rules.unread.is_empty() => {
                    let Some(group) = rules.fallback.clone() else { break };
                    let waiting = match self.fallbacks_wait && !in_ruleset {
                        true => self.fallbacks_that_can_wait(name, subjects.len(), &group),
                        false => 0,
                    };
                    return self.fire_first(&group, waiting, subjects, goal);
                }
                None if !self.read_next_file(name, in_ruleset)? => break,
                None => {}
            }
        }
        Ok(None)
    }

    pub(super) fn fire_ruleset(
        &mut self,
        name: Symbol,
        subject: &Expr,
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let subjects = std::slice::from_ref(subject);
        if let Some(group) = self.function(name).rules_of(true).and_then(|rules| rules.user.clone())
            && let Some(value) = self.fire_first(&group, 0, subjects, goal)?
        {
            return Ok(Some(value));
        }
        self.fire_later_rules(name, true, subjects, goal)
    }

    /// A call that no rule fits stays, unless its function never takes so many arguments.
    fn unanswered(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        let arity = arguments.len();
        if let Some(Redirect::Call(target)) = self.function(head).redirect
            && (self.function(target).takes(arity) || !self.function(head).takes(arity))
        {
            return self.call(target, arguments);
        }
        let function = self.function(head);
        let defined = || {
            !function.user_rules().is_empty()
                && !function.rules.has_library()
                && function.rules.iter().all(|rule| rule.kind == RuleKind::Def)
        };
        if (function.public || defined()) && !function.takes(arity) {
            return Err(function.wrong_count(head, arity).into());
        }
        self.stuck(head, arguments)
    }

    #[inline]
    fn stuck(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        if arguments.iter().any(Expr::is_valueless) {
            return Ok(arguments
                .iter()
                .filter(|argument| argument.is_valueless())
                .max()
                .cloned()
                .unwrap_or(Expr::UNDEFINED));
        }
        let call = Expr::raw_of(head, arguments);
        self.finished(call)
    }

    /// Calls a `fn`, or the function with this name.
    pub fn apply(&mut self, function: &Expr, arguments: &[Expr]) -> Result<Expr, Halt> {
        if let Some(head) = function.as_symbol().filter(|head| !head.is_constant()) {
            let Function { primitives, is_wrapped, .. } = self.function(head);
            let primitive =
                primitives.iter().find(|known| !*is_wrapped && known.takes(arguments.len())).copied();
            return self.deeper(1, |machine| match primitive {
                Some(primitive) if machine.has_short_ways() => {
                    machine.call_primitive(primitive, head, arguments)
                }
                _ => machine.call(head, arguments),
            });
        }
        let Some((rule, captured)) = as_closure(function) else {
            return Err(Halt::error(format!("`{}` is not a function", abridged(function))));
        };
        match (self.fire_closure(rule, captured, arguments, Goal::Value)?, arguments) {
            (Some(value), _) => Ok(value),
            (None, [unchanged]) if rule.kind == RuleKind::Inline => Ok(unchanged.clone()),
            _ => Err(Halt::error(format!(
                "`{}` does not take {} arguments",
                abridged(function),
                arguments.len()
            ))),
        }
    }
}
