//! Signs, integrality and hidden zeros, and the functions whose values hang on a comparison.

use super::kit::{Outcome, Primitive, give, items};
use crate::algebra::hashcode::{equivalent, hashcode};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, Symbol, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "zero(u)",
        "Whether u is known to be 0 for all values that the conditions allow.",
        |machine, a| give(machine.vanishes(&a[0])? == Some(true)),
    ),
    Primitive::new("nonzero(u)", "Whether u is known not to be identically 0.", |machine, a| {
        each(&a[0], |u| Ok(machine.vanishes(u)? == Some(false)))
    }),
    Primitive::new("positive(u)", "Whether u is known to be above 0.", |machine, a| {
        each(&a[0], |u| relates(machine, u, sym::GREATER, &Expr::ZERO))
    }),
    Primitive::new("negative(u)", "Whether u is known to be below 0.", |machine, a| {
        each(&a[0], |u| relates(machine, u, sym::LESS, &Expr::ZERO))
    }),
    Primitive::new("nonnegative(u)", "Whether u is known to be 0 or above.", |machine, a| {
        each(&a[0], |u| relates(machine, u, sym::GREATER_EQUAL, &Expr::ZERO))
    }),
    Primitive::new("nonpositive(u)", "Whether u is known to be 0 or below.", |machine, a| {
        each(&a[0], |u| relates(machine, u, sym::LESS_EQUAL, &Expr::ZERO))
    }),
    Primitive::new("real(u)", "Whether u is known to be real and finite.", |machine, a| {
        each(&a[0], |u| Ok(machine.assumptions.is_real(u, &machine.budget)?))
    }),
    Primitive::new("integer(u)", "Whether u is known to be an integer.", |machine, a| {
        each(&a[0], |u| Ok(machine.assumptions.is_integer(u)))
    }),
    Primitive::new("even(u)", "Whether u is known to be an even integer.", |machine, a| {
        each(&a[0], |u| Ok(machine.assumptions.is_even(u)))
    }),
    Primitive::new("odd(u)", "Whether u is known to be an odd integer.", |machine, a| {
        each(&a[0], |u| Ok(machine.assumptions.is_odd(u)))
    }),
    Primitive::new(
        "hashcode(u)",
        "The value of u at a fixed random point of a finite field.",
        |machine, a| {
            give(hashcode(&a[0], &machine.budget)?.map_or(Expr::UNDEFINED, |code| Expr::int(code as i64)))
        },
    ),
    Primitive::new(
        "equivalent(u, v)",
        "Whether u and v always have one value: true, false or unknown.",
        |machine, a| {
            let [u, v] = [&a[0], &a[1]].map(|side| machine.with_standard_dummies(side));
            let verdict = equivalent(&u, &v, &machine.assumptions, &machine.budget)?;
            give(verdict.filter(|&equal| equal || !machine.lacks_values(a, false)))
        },
    ),
    Primitive::new("floor(u)", "The greatest integer that is not above u.", |machine, a| {
        Ok(machine.assumptions.floor(&a[0], &machine.budget)?)
    }),
    Primitive::new("ceiling(u)", "The least integer that is not below u.", |machine, a| {
        let floor = machine.assumptions.floor(&(-&a[0]).with_number_spread(), &machine.budget)?;
        Ok(floor.map(|floor| (-&floor).with_number_spread()))
    }),
    Primitive::new("max(u, ...)", "The greatest of the arguments, or of a list.", |machine, a| {
        extreme(machine, sym::MAX, sym::GREATER_EQUAL, a)
    }),
    Primitive::new("min(u, ...)", "The least of the arguments, or of a list.", |machine, a| {
        extreme(machine, sym::MIN, sym::LESS_EQUAL, a)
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

fn relates(machine: &Machine, left: &Expr, relation: Symbol, right: &Expr) -> Result<bool, Halt> {
    Ok(machine.assumptions.decide(relation, left, right, &machine.budget)? == Some(true))
}

/// Keeps the arguments that no other is known to beat.
fn extreme(machine: &Machine, function: Symbol, beats: Symbol, arguments: &[Expr]) -> Outcome {
    let mut kept: Vec<Expr> = Vec::new();
    let nested = arguments.iter().flat_map(items);
    'candidates: for candidate in
        nested.flat_map(|u| u.operands_of(function).unwrap_or(std::slice::from_ref(u)))
    {
        if candidate.is_valueless() {
            return give(candidate.clone());
        }
        for place in (0..kept.len()).rev() {
            if kept[place] == *candidate || relates(machine, &kept[place], beats, candidate)? {
                continue 'candidates;
            }
            if relates(machine, candidate, beats, &kept[place])? {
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
