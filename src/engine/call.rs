//! Evaluates a call: whose rules it sees, in what order, and what becomes of it if none fits.

use std::collections::hash_map::Entry;

use super::code::{Caller, RuleKind};
use super::execute::{Values, as_closure};
use super::firing::Goal;
use super::functions::{Function, Rules, Signature};
use super::journal::Event;
use super::primitives::numerics::fold_decimals;
use super::primitives::{Primitive, Work};
use super::{Engine, Halt};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{Diagnostic, DiagnosticKind};

/// A remembered call, the assumptions that it was made under, and whether it came from outside.
pub(super) type MemoKey = (Expr, usize, bool);
/// `None` while the call is under way.
pub(super) type Memo = Option<(Expr, Box<[Event]>)>;

/// Bytes of stack for each level of depth that the kernel's own recursion over an expression may take.
const STACK_PER_LEVEL: usize = 2048;
/// The depth and the stack are checked once in so many levels.
const LEVELS_UNCHECKED: usize = 16;

pub(super) fn wrong_count(name: Symbol, function: &Function, count: usize) -> Diagnostic {
    let plural = if count == 1 { "" } else { "s" };
    Diagnostic::new(DiagnosticKind::Evaluation, format!("`{name}` does not take {count} argument{plural}"))
        .noting(format!("write {}", function.usages(name).join(" or ")))
}

/// Whether the caller sees the user's rules, and whether it sees the library's.
fn visibility(public: bool, has_user_rules: bool, has_library_rules: bool, caller: Caller) -> (bool, bool) {
    match caller {
        _ if public => (has_user_rules, true),
        Caller::User => (has_user_rules, !has_user_rules),
        Caller::Library => (false, true),
        Caller::LibraryData => (has_user_rules && !has_library_rules, true),
    }
}

impl Engine {
    pub(crate) fn call(&mut self, head: Symbol, arguments: &[Expr], caller: Caller) -> Result<Expr, Halt> {
        self.budget.spend(1)?;
        let function = self.function(head);
        if function.is_wrapped || function.value.is_some() {
            return self.call_known(head, arguments, caller);
        }
        if function.public {
            return self.dispatch(head, arguments, caller, true);
        }
        // The user's own function, one of the library's helpers, or plain data.
        let result = match (caller, &function.rules) {
            (_, Rules { lone_def: Some(def), unread: [], .. }) => {
                let def = def.clone();
                function.active += 1;
                self.fire_closure(&def, &[], arguments, Goal::Value)
            }
            (Caller::User, Rules { user: Some(group), .. })
            | (_, Rules { user: None, library: Some(group), unread: [], .. }) => {
                let group = group.clone();
                function.active += 1;
                self.fire_first(&group, 0, arguments, Goal::Value, true)
            }
            (_, Rules { user: None, library: None, unread: [], .. }) => return self.stuck(head, arguments),
            _ => return self.call_known(head, arguments, caller),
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
        primitive: &Primitive,
        head: Symbol,
        arguments: &[Expr],
        caller: Caller,
    ) -> Result<Expr, Halt> {
        self.budget.spend(1)?;
        match self.run_primitive(primitive, arguments, caller)? {
            Some(value) => Ok(value),
            None => self.dispatch(head, arguments, caller, false),
        }
    }

    #[inline(always)]
    fn run_primitive(
        &mut self,
        primitive: &Primitive,
        arguments: &[Expr],
        caller: Caller,
    ) -> Result<Option<Expr>, Halt> {
        let run = match primitive.work {
            Work::General(run) => run,
            Work::Glance(look) => return Ok(Some(look(&arguments[0]))),
        };
        let inner = if caller == Caller::User { caller } else { Caller::LibraryData };
        let outer = std::mem::replace(&mut self.caller, inner);
        let result = run(self, arguments);
        self.caller = outer;
        match result {
            Ok(Some(node @ Expr::Node(_))) => self.checked(node).map(Some),
            other => other,
        }
    }

    #[inline(never)]
    fn call_known(&mut self, head: Symbol, arguments: &[Expr], caller: Caller) -> Result<Expr, Halt> {
        let function = self.function(head);
        if caller == Caller::User
            && let Some(value) = function.value.as_ref().filter(|value| {
                value.head() == Some(sym::CLOSURE)
                    || value.as_symbol().is_some_and(|name| name != head) && !function.public
            })
        {
            let value = value.clone();
            return self.deeper(1, |engine| engine.apply(&value, arguments));
        }
        match function
            .signature(arguments.len())
            .filter(|signature| signature.remember || signature.entry.is_some())
        {
            Some(signature) if !function.is_hidden_from(caller, arguments.len()) => {
                let signature = signature.clone();
                self.call_declared(head, arguments, caller, &signature)
            }
            _ => self.dispatch(head, arguments, caller, true),
        }
    }

    fn call_declared(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        caller: Caller,
        signature: &Signature,
    ) -> Result<Expr, Halt> {
        let entry = signature.entry.filter(|entry| !self.entered.contains(entry));
        let work = |engine: &mut Engine| {
            let Some(entry) = entry else { return engine.dispatch(head, arguments, caller, true) };
            let mark = engine.journal.len();
            engine.entered.push(entry);
            let result = engine.call(entry, arguments, signature.caller);
            engine.entered.pop();
            result.inspect(|value| engine.drop_inner_conditions(mark, arguments, value))
        };
        if !signature.remember {
            return work(self);
        }
        let key = (Expr::raw_of(head, arguments), self.context, entry.is_some());
        match self.memory.entry(key.clone()) {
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
                self.drop_repeats(mark);
                self.memory.insert(key, Some((value.clone(), self.journal[mark..].into())))
            }
            Err(_) => self.memory.remove(&key),
        };
        result
    }

    /// The user's rules, then the primitive, then the library's rules.
    fn dispatch(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        caller: Caller,
        built_in: bool,
    ) -> Result<Expr, Halt> {
        let function = self.function(head);
        function.active += 1;
        let result = self.answer(head, arguments, caller, built_in);
        self.function(head).active -= 1;
        match result? {
            Some(value) => Ok(value),
            None => self.unanswered(head, arguments),
        }
    }

    #[inline]
    pub(super) fn answer(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        caller: Caller,
        built_in: bool,
    ) -> Result<Option<Expr>, Halt> {
        let function = self.function(head);
        let rules = &function.rules;
        let (sees_user, sees_library) =
            visibility(function.public, rules.user.is_some(), rules.has_library(), caller);
        let primitive = function
            .primitives
            .iter()
            .find(|primitive| built_in && primitive.takes(arguments.len()))
            .copied();
        if sees_user
            && let Some(group) = rules.user.clone()
            && let Some(value) = self.fire_first(&group, 0, arguments, Goal::Value, caller == Caller::User)?
        {
            return Ok(Some(value));
        }
        if let Some(primitive) = primitive
            && let Some(value) = self.run_primitive(primitive, arguments, caller)?
        {
            return Ok(Some(value));
        }
        if sees_library { self.fire_library(head, false, arguments, Goal::Value) } else { Ok(None) }
    }

    /// A shipped file is read when the rules before it have failed.
    fn fire_library(
        &mut self,
        name: Symbol,
        in_ruleset: bool,
        subjects: &[Expr],
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let mut tried = 0;
        while let Some(rules) = self.function(name).rules_of(in_ruleset) {
            let is_complete = rules.unread.is_empty();
            match rules.library.as_ref().filter(|group| group.rules.len() > tried).cloned() {
                Some(group) => {
                    let found = self.fire_first(&group, tried, subjects, goal, true)?;
                    if found.is_some() || is_complete {
                        return Ok(found);
                    }
                    tried = group.rules.len();
                }
                None if is_complete || !self.read_next_file(name, in_ruleset)? => break,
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
        let (caller, subjects) = (self.caller, std::slice::from_ref(subject));
        let Some(ruleset) = &self.function(name).ruleset else { return Ok(None) };
        let rules = &ruleset.rules;
        let (sees_user, sees_library) =
            visibility(ruleset.public, rules.user.is_some(), rules.has_library(), caller);
        if sees_user
            && let Some(group) = rules.user.clone()
            && let Some(value) = self.fire_first(&group, 0, subjects, goal, true)?
        {
            return Ok(Some(value));
        }
        if sees_library { self.fire_library(name, true, subjects, goal) } else { Ok(None) }
    }

    /// A call that no rule fits stays, unless its function never takes so many arguments.
    fn unanswered(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt> {
        let function = self.function(head);
        let defined = || {
            function
                .user_rules()
                .first()
                .is_some_and(|_| function.user_rules().iter().all(|rule| rule.kind == RuleKind::Def))
        };
        if (function.public || defined() && !function.rules.has_library()) && !function.takes(arguments.len())
        {
            return Err(wrong_count(head, function, arguments.len()).into());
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
        if call.holds_decimal() { fold_decimals(self, &call) } else { self.checked(call) }
    }

    /// Calls a `fn`, or the function with this name.
    pub(crate) fn apply(&mut self, function: &Expr, arguments: &[Expr]) -> Result<Expr, Halt> {
        if let Some(head) = function.as_symbol().filter(|head| !head.is_constant()) {
            let Function { primitives, is_wrapped, .. } = self.function(head);
            let primitive =
                primitives.iter().find(|known| !*is_wrapped && known.takes(arguments.len())).copied();
            return self.deeper(1, |engine| match primitive {
                Some(primitive) if !engine.primitives_extended => {
                    engine.call_primitive(primitive, head, arguments, engine.caller)
                }
                _ => engine.call(head, arguments, engine.caller),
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

    /// Runs the calls in an expression, from the leaves up.
    pub(crate) fn evaluate(&mut self, expr: &Expr) -> Result<Expr, Halt> {
        match (expr.head(), expr.operands()) {
            (None | Some(sym::CLOSURE | sym::DECIMAL | sym::LAMBDA | sym::RULE), _) => Ok(expr.clone()),
            (Some(sym::IF), [condition, yes, no]) => self.deeper(1, |engine| {
                let branch = if engine.evaluate(condition)?.is(sym::TRUE) { yes } else { no };
                engine.evaluate(branch)
            }),
            (Some(sym::ASSUMING), [body, condition]) => self.deeper(1, |engine| {
                engine.assuming(condition, engine.caller, |engine| engine.evaluate(body))
            }),
            (Some(head), operands) => self.deeper(1, |engine| {
                let operands: Values =
                    operands.iter().map(|operand| engine.evaluate(operand)).collect::<Result<_, Halt>>()?;
                engine.rebuild(head, &operands)
            }),
        }
    }

    /// Evaluates a node whose operands are evaluated.
    pub(crate) fn rebuild(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        if head.is_operator() { self.operate(head, operands) } else { self.call(head, operands, self.caller) }
    }

    /// Does work one level down, within the depth limit and with stack to spare.
    #[inline(always)]
    pub(crate) fn deeper<T>(
        &mut self,
        weight: usize,
        work: impl FnOnce(&mut Engine) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (outer, inner) = (self.depth, self.depth + weight);
        self.depth = inner;
        let result = if outer / LEVELS_UNCHECKED == inner / LEVELS_UNCHECKED {
            work(self)
        } else {
            self.with_room(work)
        };
        self.depth = outer;
        result
    }

    #[inline(never)]
    fn with_room<T>(&mut self, work: impl FnOnce(&mut Engine) -> Result<T, Halt>) -> Result<T, Halt> {
        self.budget.check_depth(self.depth)?;
        let spare = self.budget.limits().depth.max(1000) * STACK_PER_LEVEL;
        stacker::maybe_grow(spare, 2 * spare, || work(self))
    }

    /// Refuses an expression that has grown past a limit.
    #[inline]
    pub(crate) fn checked(&self, expr: Expr) -> Result<Expr, Halt> {
        self.budget.check_size(expr.size())?;
        self.budget.check_depth(expr.depth())?;
        Ok(expr)
    }
}

impl Function {
    /// Whether the user's own function of this name stands in front of the declared one.
    fn is_hidden_from(&self, caller: Caller, arity: usize) -> bool {
        let hides = |rule: &std::sync::Arc<super::code::Rule>| {
            rule.kind == RuleKind::Def && rule.matcher.pattern.arity() == arity
        };
        caller == Caller::User
            && self.rules.has_library()
            && self.rules.user.is_some()
            && (!self.public || self.user_rules().iter().take(1).any(hides))
    }

    pub(crate) fn rules_of(&mut self, in_ruleset: bool) -> Option<&mut super::functions::Rules> {
        if in_ruleset {
            self.ruleset.as_mut().map(|ruleset| &mut ruleset.rules)
        } else {
            Some(&mut self.rules)
        }
    }
}

/// An expression's text, cut short for a message.
pub(crate) fn abridged(expr: &Expr) -> String {
    const LONGEST: usize = 200;
    let text = if expr.size() > 50 * LONGEST { "a long expression".to_owned() } else { expr.to_string() };
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text,
    }
}
