//! Lists, and sums and products written out.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::kit::{Outcome, Primitive, give};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::{Machine, Values};
use crate::expr::{Expr, Operands, Symbol, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("map(u, f)", "f on each item of a list, or each operand of anything else.", map)
        .calling(1),
    Primitive::new("apply(f, L)", "f with the items of L as its arguments.", |machine, a| {
        on_list(machine, &a[1], |machine, list| machine.apply(&a[0], list))
    })
    .calling(0),
    Primitive::new("range(a, b)", "The list of the integers from a to b.", |machine, a| {
        Ok(machine.integers(&a[0], &a[1])?.map(Expr::list))
    }),
    Primitive::new("join(L, ...)", "The items of all the lists.", join),
    Primitive::new("append(L, u)", "The list with u at its end.", |machine, a| {
        on_list(machine, &a[0], |_, list| Ok(Expr::list(list.iter().chain(&a[1..]).cloned())))
    }),
    Primitive::new("reverse(L)", "The list backwards.", |machine, a| {
        on_list(machine, &a[0], |_, list| Ok(Expr::list(list.iter().rev().cloned())))
    }),
    Primitive::new("unique(L)", "The list without repeats.", |machine, a| {
        on_list(machine, &a[0], |_, list| {
            Ok(match list {
                [] | [_] => a[0].clone(),
                _ => Expr::list(list.iter().collect::<IndexSet<&Expr, FxBuildHasher>>().into_iter().cloned()),
            })
        })
    }),
    Primitive::new("sort(L)", "The list in order: numbers first, by value.", sort),
    Primitive::new("sort(L, key)", "The list in the order of each item's key. Ties keep their order.", sort)
        .calling(1),
    Primitive::new(
        "group(L, key)",
        "A list of [key, items with that key], in the order of first appearance.",
        group,
    )
    .calling(1),
    Primitive::new("first(u)", "The first operand.", |_, a| Ok(a[0].operands().first().cloned())),
    Primitive::new("last(u)", "The last operand.", |_, a| Ok(a[0].operands().last().cloned())),
    Primitive::new("rest(L)", "The list without its first item.", |machine, a| {
        on_list(machine, &a[0], |_, list| Ok(Expr::raw_of(sym::LIST, list.get(1..).unwrap_or_default())))
    }),
    Primitive::new("member(u, L)", "Whether u is an item of the list.", |machine, a| {
        on_list(machine, &a[1], |_, list| Ok(list.contains(&a[0]).into()))
    }),
    Primitive::new("select(L, test)", "The items that pass the test.", select).calling(1),
    Primitive::new("any(L, test)", "Whether some item passes the test.", |machine, a| {
        on_list(machine, &a[0], |machine, list| Ok(some_give(machine, list, &a[1], true)?.into()))
    })
    .calling(1),
    Primitive::new("all(L, test)", "Whether every item passes the test.", |machine, a| {
        on_list(machine, &a[0], |machine, list| Ok((!some_give(machine, list, &a[1], false)?).into()))
    })
    .calling(1),
    Primitive::new("fold(L, start, f)", "f(f(start, first item), second item), and so on.", |machine, a| {
        on_list(machine, &a[0], |machine, list| {
            list.iter().try_fold(a[1].clone(), |so_far, item| machine.apply(&a[2], &[so_far, item.clone()]))
        })
    })
    .calling(2),
    Primitive::new("sum(L)", "The sum of the items.", |machine, a| {
        on_list(machine, &a[0], |machine, list| machine.operate(sym::ADD, list))
    }),
    Primitive::new("product(L)", "The product of the items.", |machine, a| {
        on_list(machine, &a[0], |machine, list| machine.operate(sym::MUL, list))
    }),
    Primitive::new("sum(u, k, a, b)", "The sum of u as k goes from a to b.", |machine, a| {
        written_out(machine, sym::SUM, a)
    }),
    Primitive::new("product(u, k, a, b)", "The product of u as k goes from a to b.", |machine, a| {
        written_out(machine, sym::PRODUCT, a)
    }),
    Primitive::new("mod(a, b)", "The remainder of numbers, with the sign of b.", |_, a| match a {
        [Expr::Num(_), divisor] if divisor.is_zero() => give(Expr::UNDEFINED),
        [Expr::Num(dividend), Expr::Num(divisor)] => {
            give(dividend - &(divisor * &(dividend / divisor).floor()))
        }
        _ => Ok(None),
    }),
];

/// A call stays as it is until its argument is a list.
fn on_list(
    machine: &mut Machine,
    list: &Expr,
    action: impl FnOnce(&mut Machine, &[Expr]) -> Result<Expr, Halt>,
) -> Outcome {
    let Some(items) = list.operands_of(sym::LIST) else { return Ok(None) };
    machine.budget.spend(items.len() as u64 / 4)?;
    action(machine, items).map(Some)
}

fn images(machine: &mut Machine, items: &[Expr], function: &Expr) -> Result<Values, Halt> {
    machine.collect(items, |machine, item| machine.apply(function, std::slice::from_ref(item)))
}

fn passes(machine: &mut Machine, item: &Expr, test: &Expr) -> Result<bool, Halt> {
    Ok(machine.apply(test, std::slice::from_ref(item))?.is(sym::TRUE))
}

fn map(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let Some(head) = arguments[0].head().filter(|head| !head.is_opaque()) else {
        return give(arguments[0].clone());
    };
    let (whole, function) = (&arguments[0], &arguments[1]);
    if machine.binder(head, whole.operands().len()).is_some_and(|binder| binder.is_dummy) {
        let mapped = machine.collect(whole.operands().iter().enumerate(), |machine, (at, operand)| {
            machine.on_operand(whole, at, |machine| machine.apply(function, std::slice::from_ref(operand)))
        })?;
        return machine.rebuild(head, &mapped).map(Some);
    }
    let mapped = images(machine, whole.operands(), function)?;
    machine.rebuild(head, &mapped).map(Some)
}

fn join(machine: &mut Machine, lists: &[Expr]) -> Outcome {
    let Some(lists) = lists.iter().map(|list| list.operands_of(sym::LIST)).collect::<Option<Vec<&[Expr]>>>()
    else {
        return Ok(None);
    };
    let count: usize = lists.iter().map(|list| list.len()).sum();
    machine.budget.check_size(count)?;
    machine.budget.spend(count as u64 / 2)?;
    give(Expr::list(lists.concat()))
}

fn sort(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    on_list(machine, &arguments[0], |machine, list| {
        let keys = match arguments.get(1) {
            Some(key) => images(machine, list, key)?,
            None => list.into(),
        };
        machine.budget.spend(list.len() as u64 * u64::from((list.len() + 1).ilog2()))?;
        let mut keyed: Vec<(&Expr, &Expr)> = keys.iter().zip(list).collect();
        keyed.sort_by(|a, b| a.0.cmp(b.0));
        Ok(Expr::list(keyed.into_iter().map(|(_, item)| item.clone())))
    })
}

fn group(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    on_list(machine, &arguments[0], |machine, list| {
        let mut groups: IndexMap<Expr, Operands, FxBuildHasher> =
            IndexMap::with_capacity_and_hasher(list.len().min(16), FxBuildHasher);
        for (key, item) in images(machine, list, &arguments[1])?.into_iter().zip(list) {
            groups.entry(key).or_default().push(item.clone());
        }
        let row = |(key, items)| Expr::raw(sym::LIST, [key, Expr::raw(sym::LIST, items)].into());
        Ok(Expr::list(groups.into_iter().map(row)))
    })
}

fn select(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    on_list(machine, &arguments[0], |machine, list| {
        let mut chosen = Operands::new();
        for item in list {
            if passes(machine, item, &arguments[1])? {
                chosen.push(item.clone());
            }
        }
        Ok(if chosen.len() == list.len() { arguments[0].clone() } else { Expr::raw(sym::LIST, chosen) })
    })
}

fn some_give(machine: &mut Machine, list: &[Expr], test: &Expr, verdict: bool) -> Result<bool, Halt> {
    for item in list {
        if passes(machine, item, test)? == verdict {
            return Ok(true);
        }
    }
    Ok(false)
}

fn written_out(machine: &mut Machine, head: Symbol, arguments: &[Expr]) -> Outcome {
    let [term, index @ Expr::Sym(_), low, high] = arguments else {
        return Err(Halt::error(format!("the second argument of {head} must be the name of its index")));
    };
    machine.accumulate(head, low, high, &mut |machine, value| {
        machine.substitute(term, &[(index.clone(), value)])
    })
}
