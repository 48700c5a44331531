//! The calls that a rule makes.

use crate::engine::program::code::{ClauseStep, Code, Matcher, Rule};
use crate::expr::{Symbol, sym};
use crate::syntax::Span;

/// A call in a rule's text, and whether its value is taken as a condition.
pub struct Call<'a> {
    pub head: Symbol,
    pub callee: Symbol,
    pub arguments: &'a [Code],
    pub span: Span,
    pub is_condition: bool,
}

pub fn matchers(rule: &Rule) -> impl Iterator<Item = &Matcher> {
    let in_clauses = rule.clauses.iter().filter_map(|clause| match &clause.step {
        ClauseStep::Where(matcher, _) | ClauseStep::WhereIn(matcher, _) => Some(&**matcher),
        _ => None,
    });
    std::iter::once(&rule.matcher).chain(in_clauses)
}

pub fn calls_in(rule: &Rule) -> Vec<Call<'_>> {
    let mut calls = Vec::new();
    for (test, _) in matchers(rule).flat_map(|matcher| &matcher.tests) {
        gather_calls(test, true, &mut calls);
    }
    for clause in &rule.clauses {
        let (ClauseStep::If(code)
        | ClauseStep::Bind(_, code)
        | ClauseStep::Where(_, code)
        | ClauseStep::WhereIn(_, code)) = &clause.step;
        gather_calls(code, matches!(clause.step, ClauseStep::If(_)), &mut calls);
    }
    gather_calls(&rule.replacement, false, &mut calls);
    calls
}

pub fn gather_calls<'a>(code: &'a Code, is_condition: bool, calls: &mut Vec<Call<'a>>) {
    let (conditions, values): (&[Code], Vec<&Code>) = match code {
        Code::Call { head, callee, arguments, span, .. } => {
            calls.push(Call { head: *head, callee: *callee, arguments, span: **span, is_condition });
            (&[], arguments.iter().collect())
        }
        Code::And(parts) | Code::Or(parts) | Code::Operator(sym::NOT, parts) => (parts, Vec::new()),
        Code::If { parts, .. } => (&parts[..1], parts[1..].iter().collect()),
        Code::Operator(_, parts)
        | Code::Arithmetic(_, parts)
        | Code::Held(_, parts)
        | Code::Pieces(parts)
        | Code::Apply { arguments: parts, .. } => (&[], parts.iter().collect()),
        Code::Differ(parts) => (&[], parts.iter().collect()),
        Code::Assuming { body, condition: other, .. } | Code::Attempt { body, steps: other } => {
            (&[], vec![body, other])
        }
        Code::Eval(inner)
        | Code::Operation(_, inner)
        | Code::Quoting(inner, _)
        | Code::Heeded(_, inner)
        | Code::WithConditions(inner)
        | Code::Redefinable(inner)
        | Code::RulesUsed(inner)
        | Code::Quietly(inner)
        | Code::Match { subject: inner, .. } => (&[], vec![inner]),
        Code::LocalDummy(dummy) => (&[], vec![&dummy.call]),
        Code::Iterate(iteration) => (&[], iteration.bounds.iter().chain([&iteration.body]).collect()),
        Code::Closure(rule, _) => return calls.extend(calls_in(rule)),
        Code::Constant(_) | Code::Slot(_) | Code::Name(_) | Code::UnusedName(..) => return,
    };
    conditions.iter().for_each(|condition| gather_calls(condition, true, calls));
    values.into_iter().for_each(|value| gather_calls(value, false, calls));
}
