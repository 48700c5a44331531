//! Applying rules, steering a search, and speaking to the reader.

use super::kit::{Outcome, Primitive, give};
use crate::engine::machine::conditions::conjuncts;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::journal::Event;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    // These nine are compiled where they are written. Here they meet arguments that are evaluated already.
    Primitive::new("exp(u)", "e^u.", |machine, a| {
        machine.operate(sym::POW, &[sym::E.into(), a[0].clone()]).map(Some)
    }),
    Primitive::new("sqrt(u)", "The principal square root, u^(1/2).", |machine, a| {
        machine.operate(sym::POW, &[a[0].clone(), Expr::HALF]).map(Some)
    }),
    Primitive::new("EVAL(u)", "u computed fully, even while a template is filled.", |machine, a| {
        let problem = machine.with_quoted_values(&a[0]);
        machine.evaluate(&problem).map(Some)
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
    Primitive::new(
        "with_conditions(u)",
        "[u, the list of the conditions that it brings], which are then not reported.",
        |_, a| give(Expr::list([a[0].clone(), Expr::list([])])),
    ),
    Primitive::new("rules_used(u)", "The names of the rules in the derivation of u.", |_, _| Ok(None)),
    Primitive::new("match(u, pattern)", "The bindings as equations, sorted by name, or false.", |_, _| {
        Ok(None)
    }),
    Primitive::new(
        "replace(u, rules)",
        "One step of the rules, at the top, not evaluated further.",
        |machine, a| machine.replace(&a[0], &a[1]).map(Some),
    ),
    Primitive::new(
        "rewrite(u, rules)",
        "The rules applied everywhere, until nothing changes.",
        |machine, a| machine.rewrite(&a[0], &a[1]).map(Some),
    ),
    Primitive::new(
        "piecewise([u, condition], ...)",
        "The first value whose condition holds, or undefined if none does.",
        |machine, a| machine.with_each_piece(a, &mut |_, part| Ok(part.clone())).map(Some),
    ),
    Primitive::new("holds(condition)", "Whether the condition is known to be true.", |_, a| {
        give(a[0].is(sym::TRUE))
    }),
    Primitive::new("solved(u)", "Whether u is an answer, with no unsolved problem in it.", |machine, a| {
        give(machine.is_solved(&a[0])?)
    }),
    Primitive::new("nesting(f)", "How many calls of f are under way.", |machine, a| {
        Ok(a[0].as_symbol().map(|name| Expr::int(machine.function(name).active as i64)))
    }),
    Primitive::new("provided(u, condition)", "u, with the condition reported beside the answer.", provided),
    Primitive::new("remark(u, text, ...)", "u, with a remark for the reader.", |machine, a| {
        noted(machine, Event::Remark(joined(&a[1..]).into()), &a[0])
    }),
    Primitive::new("warn(u, text, ...)", "u, with a warning.", |machine, a| {
        noted(machine, Event::Warning(joined(&a[1..]).into()), &a[0])
    }),
    Primitive::new("verified(u)", "u, marked as having passed a check.", |machine, a| {
        noted(machine, Event::Verified(a[0].clone()), &a[0])
    }),
    Primitive::new("error(text, ...)", "Fails the statement.", |_, a| Err(Halt::refusal(joined(a)))),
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

fn noted(machine: &mut Machine, event: Event, value: &Expr) -> Outcome {
    machine.budget.spend(16)?;
    machine.journal.push(event);
    give(value.clone())
}

/// The call stays, as an unsolved problem, if the condition cannot hold.
fn provided(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let mut open = Vec::new();
    for condition in conjuncts(&arguments[1]) {
        match machine.decide(condition)? {
            Some(true) => {}
            Some(false) => return give(Expr::call(sym::PROVIDED, [arguments[0].clone(), Expr::FALSE])),
            None => open.push(Event::Condition(condition.clone())),
        }
    }
    machine.journal.extend(open);
    give(arguments[0].clone())
}
