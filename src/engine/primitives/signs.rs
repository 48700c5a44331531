//! Signs, integrality and hidden zeros, and the functions whose values hang on a comparison.

use super::{Engine, Halt, Outcome, Primitive, give, items};
use crate::algebra::hashcode::{equivalent, hashcode, is_zero};
use crate::expr::{Expr, Symbol, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "zero(u)",
        "Whether u is known to be 0 for all values that the conditions allow.",
        |engine, a| give(is_zero(&a[0], &engine.assumptions, &engine.budget)? == Some(true)),
    ),
    Primitive::new("nonzero(u)", "Whether u is known not to be identically 0.", |engine, a| {
        each(&a[0], |u| Ok(is_zero(u, &engine.assumptions, &engine.budget)? == Some(false)))
    }),
    Primitive::new("positive(u)", "Whether u is known to be above 0.", |engine, a| {
        each(&a[0], |u| relates(engine, u, sym::GREATER, &Expr::ZERO))
    }),
    Primitive::new("negative(u)", "Whether u is known to be below 0.", |engine, a| {
        each(&a[0], |u| relates(engine, u, sym::LESS, &Expr::ZERO))
    }),
    Primitive::new("nonnegative(u)", "Whether u is known to be 0 or above.", |engine, a| {
        each(&a[0], |u| relates(engine, u, sym::GREATER_EQUAL, &Expr::ZERO))
    }),
    Primitive::new("nonpositive(u)", "Whether u is known to be 0 or below.", |engine, a| {
        each(&a[0], |u| relates(engine, u, sym::LESS_EQUAL, &Expr::ZERO))
    }),
    Primitive::new("real(u)", "Whether u is known to be real and finite.", |engine, a| {
        each(&a[0], |u| Ok(engine.assumptions.is_real(u, &engine.budget)?))
    }),
    Primitive::new("integer(u)", "Whether u is known to be an integer.", |engine, a| {
        each(&a[0], |u| Ok(engine.assumptions.is_integer(u)))
    }),
    Primitive::new("even(u)", "Whether u is known to be an even integer.", |engine, a| {
        each(&a[0], |u| Ok(engine.assumptions.is_even(u)))
    }),
    Primitive::new("odd(u)", "Whether u is known to be an odd integer.", |engine, a| {
        each(&a[0], |u| Ok(engine.assumptions.is_odd(u)))
    }),
    Primitive::new(
        "hashcode(u)",
        "The value of u at a fixed random point of a finite field.",
        |engine, a| {
            give(hashcode(&a[0], &engine.budget)?.map_or(Expr::UNDEFINED, |code| Expr::int(code as i64)))
        },
    ),
    Primitive::new(
        "equivalent(u, v)",
        "Whether u and v always have one value: true, false or unknown.",
        |engine, a| give(equivalent(&a[0], &a[1], &engine.assumptions, &engine.budget)?),
    ),
    Primitive::new("floor(u)", "The greatest integer that is not above u.", |engine, a| {
        Ok(engine.assumptions.floor(&a[0], &engine.budget)?)
    }),
    Primitive::new("ceiling(u)", "The least integer that is not below u.", |engine, a| {
        let floor = engine.assumptions.floor(&(-&a[0]).with_number_spread(), &engine.budget)?;
        Ok(floor.map(|floor| (-&floor).with_number_spread()))
    }),
    Primitive::new("max(u, ...)", "The greatest of the arguments, or of a list.", |engine, a| {
        extreme(engine, sym::MAX, sym::GREATER_EQUAL, a)
    }),
    Primitive::new("min(u, ...)", "The least of the arguments, or of a list.", |engine, a| {
        extreme(engine, sym::MIN, sym::LESS_EQUAL, a)
    }),
];

/// A property holds of a list if it holds of every item.
fn each(subject: &Expr, mut holds: impl FnMut(&Expr) -> Result<bool, Halt>) -> Outcome {
    for item in items(subject) {
        if !holds(item)? {
            return give(false);
        }
    }
    give(true)
}

fn relates(engine: &Engine, left: &Expr, relation: Symbol, right: &Expr) -> Result<bool, Halt> {
    Ok(engine.assumptions.decide(relation, left, right, &engine.budget)? == Some(true))
}

/// Keeps the arguments that no other is known to beat.
fn extreme(engine: &Engine, function: Symbol, beats: Symbol, arguments: &[Expr]) -> Outcome {
    let mut kept: Vec<Expr> = Vec::new();
    let nested = arguments.iter().flat_map(items);
    'candidates: for candidate in
        nested.flat_map(|u| u.operands_of(function).unwrap_or(std::slice::from_ref(u)))
    {
        if candidate.is_valueless() {
            return give(candidate.clone());
        }
        for place in (0..kept.len()).rev() {
            if kept[place] == *candidate || relates(engine, &kept[place], beats, candidate)? {
                continue 'candidates;
            }
            if relates(engine, candidate, beats, &kept[place])? {
                kept.swap_remove(place);
            }
        }
        kept.push(candidate.clone());
    }
    kept.sort();
    match kept.as_slice() {
        [] => Err(Halt::error(format!("an empty list has no `{function}`"))),
        [only] => give(only.clone()),
        _ => give(Expr::call(function, kept)),
    }
}
