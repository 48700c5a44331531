//! Applying rules, steering a search, and speaking to the reader.

use super::{Outcome, Primitive, give};
use crate::engine::conditions::conjuncts;
use crate::engine::journal::Event;
use crate::engine::{Engine, Halt};
use crate::expr::{Expr, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    // These eight are compiled where they are written. Here they meet arguments that are evaluated already.
    Primitive::new("exp(u)", "e^u.", |engine, a| {
        engine.operate(sym::POW, &[sym::E.into(), a[0].clone()]).map(Some)
    }),
    Primitive::new("sqrt(u)", "The principal square root, u^(1/2).", |engine, a| {
        engine.operate(sym::POW, &[a[0].clone(), Expr::HALF]).map(Some)
    }),
    Primitive::new("EVAL(u)", "u computed fully, even while a template is filled.", |engine, a| {
        engine.evaluate(&a[0]).map(Some)
    }),
    Primitive::new(
        "QUOTE(u)",
        "u as written: its names are not looked up and its calls are not run.",
        |_, a| give(a[0].clone()),
    ),
    Primitive::new(
        "attempt(u, steps)",
        "u, or unknown if it takes more steps than that or meets another limit.",
        |_, a| give(a[0].clone()),
    ),
    Primitive::new(
        "quietly(u)",
        "u, without the conditions, remarks, warnings and steps that it brings.",
        |_, a| give(a[0].clone()),
    ),
    Primitive::new("rules_used(u)", "The names of the rules in the derivation of u.", |_, _| Ok(None)),
    Primitive::new("match(u, pattern)", "The bindings as equations, sorted by name, or false.", |_, _| {
        Ok(None)
    }),
    Primitive::new(
        "replace(u, rules)",
        "One step of the rules, at the top, not evaluated further.",
        |engine, a| engine.replace(&a[0], &a[1]).map(Some),
    ),
    Primitive::new(
        "rewrite(u, rules)",
        "The rules applied everywhere, until nothing changes.",
        |engine, a| engine.rewrite(&a[0], &a[1]).map(Some),
    ),
    Primitive::new("holds(condition)", "Whether the condition is known to be true.", |_, a| {
        give(a[0].is(sym::TRUE))
    }),
    Primitive::new("solved(u)", "Whether u is an answer, with no unsolved problem in it.", |engine, a| {
        give(is_solved(engine, &a[0])?)
    }),
    Primitive::new("nesting(f)", "How many calls of f are under way.", |engine, a| {
        Ok(a[0].as_symbol().map(|name| Expr::int(engine.function(name).active as i64)))
    }),
    Primitive::new("provided(u, condition)", "u, with the condition reported beside the answer.", provided),
    Primitive::new("remark(u, text, ...)", "u, with a remark for the reader.", |engine, a| {
        noted(engine, Event::Remark(joined(&a[1..]).into()), &a[0])
    }),
    Primitive::new("warn(u, text, ...)", "u, with a warning.", |engine, a| {
        noted(engine, Event::Warning(joined(&a[1..]).into()), &a[0])
    }),
    Primitive::new("verified(u)", "u, marked as having passed a check.", |engine, a| {
        noted(engine, Event::Verified(a[0].clone()), &a[0])
    }),
    Primitive::new("error(text, ...)", "Fails the statement.", |_, a| Err(Halt::error(joined(a)))),
];

/// Strings as they are, and a list of strings with commas between.
fn joined(pieces: &[Expr]) -> String {
    let text = |piece: &Expr| match piece
        .operands_of(sym::LIST)
        .and_then(|items| items.iter().map(Expr::as_str).collect::<Option<Vec<&str>>>())
    {
        Some(strings) => strings.join(", "),
        None => piece.as_str().map_or_else(|| piece.to_string(), str::to_owned),
    };
    pieces.iter().map(text).collect()
}

fn noted(engine: &mut Engine, event: Event, value: &Expr) -> Outcome {
    engine.budget.spend(16)?;
    engine.journal.push(event);
    give(value.clone())
}

/// The call stays, as an unsolved problem, if the condition cannot hold.
fn provided(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    let mut open = Vec::new();
    for condition in conjuncts(&arguments[1]) {
        match engine.decide(condition)? {
            Some(true) => {}
            Some(false) => return give(Expr::call(sym::PROVIDED, [arguments[0].clone(), Expr::FALSE])),
            None => open.push(Event::Condition(condition.clone())),
        }
    }
    engine.journal.extend(open);
    give(arguments[0].clone())
}

fn is_solved(engine: &mut Engine, expr: &Expr) -> Result<bool, Halt> {
    engine.budget.spend(expr.size() as u64 / 8)?;
    Ok(!expr.is(sym::FALSE) && !holds_problem(engine, expr))
}

fn holds_problem(engine: &mut Engine, expr: &Expr) -> bool {
    let is_problem = match expr.head() {
        None => return expr.is(sym::UNKNOWN),
        Some(sym::CLOSURE) => return false,
        Some(head) if head.is_operator() => false,
        Some(head) => {
            let function = engine.function(head);
            let is_helper = !function.public && function.rules.has_library() && function.rules.user.is_none();
            is_helper
                || head == sym::PROVIDED
                || function.signature(expr.operands().len()).is_some_and(|known| known.operation)
        }
    };
    is_problem || expr.operands().iter().any(|operand| holds_problem(engine, operand))
}
