//! Lists, and sums and products written out.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Outcome, Primitive, give};
use crate::engine::execute::Values;
use crate::engine::{Engine, Halt};
use crate::expr::{Expr, Operands, Symbol, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("map(u, f)", "f on each item of a list, or each operand of anything else.", map),
    Primitive::new("apply(f, L)", "f with the items of L as its arguments.", |engine, a| {
        on_list(engine, &a[1], |engine, list| engine.apply(&a[0], list))
    }),
    Primitive::new("range(a, b)", "The list of the integers from a to b.", |engine, a| {
        Ok(engine.integers(&a[0], &a[1])?.map(Expr::list))
    }),
    Primitive::new("join(L, ...)", "The items of all the lists.", join),
    Primitive::new("append(L, u)", "The list with u at its end.", |engine, a| {
        on_list(engine, &a[0], |_, list| Ok(Expr::list(list.iter().chain(&a[1..]).cloned())))
    }),
    Primitive::new("reverse(L)", "The list backwards.", |engine, a| {
        on_list(engine, &a[0], |_, list| Ok(Expr::list(list.iter().rev().cloned())))
    }),
    Primitive::new("unique(L)", "The list without repeats.", |engine, a| {
        on_list(engine, &a[0], |_, list| {
            Ok(match list {
                [] | [_] => a[0].clone(),
                _ => Expr::list(list.iter().collect::<IndexSet<&Expr, FxBuildHasher>>().into_iter().cloned()),
            })
        })
    }),
    Primitive::new("sort(L)", "The list in order: numbers first, by value.", sort),
    Primitive::new("sort(L, key)", "The list in the order of each item's key. Ties keep their order.", sort),
    Primitive::new(
        "group(L, key)",
        "A list of [key, items with that key], in the order of first appearance.",
        group,
    ),
    Primitive::new("first(u)", "The first operand.", |_, a| Ok(a[0].operands().first().cloned())),
    Primitive::new("last(u)", "The last operand.", |_, a| Ok(a[0].operands().last().cloned())),
    Primitive::new("rest(L)", "The list without its first item.", |engine, a| {
        on_list(engine, &a[0], |_, list| Ok(Expr::raw_of(sym::LIST, list.get(1..).unwrap_or_default())))
    }),
    Primitive::new("member(u, L)", "Whether u is an item of the list.", |engine, a| {
        on_list(engine, &a[1], |_, list| Ok(list.contains(&a[0]).into()))
    }),
    Primitive::new("select(L, test)", "The items that pass the test.", select),
    Primitive::new("any(L, test)", "Whether some item passes the test.", |engine, a| {
        on_list(engine, &a[0], |engine, list| Ok(some_give(engine, list, &a[1], true)?.into()))
    }),
    Primitive::new("all(L, test)", "Whether every item passes the test.", |engine, a| {
        on_list(engine, &a[0], |engine, list| Ok((!some_give(engine, list, &a[1], false)?).into()))
    }),
    Primitive::new("fold(L, start, f)", "f(f(start, first item), second item), and so on.", |engine, a| {
        on_list(engine, &a[0], |engine, list| {
            list.iter().try_fold(a[1].clone(), |so_far, item| engine.apply(&a[2], &[so_far, item.clone()]))
        })
    }),
    Primitive::new("sum(L)", "The sum of the items.", |engine, a| {
        on_list(engine, &a[0], |engine, list| engine.operate(sym::ADD, list))
    }),
    Primitive::new("product(L)", "The product of the items.", |engine, a| {
        on_list(engine, &a[0], |engine, list| engine.operate(sym::MUL, list))
    }),
    Primitive::new("sum(u, k, a, b)", "The sum of u as k goes from a to b.", |engine, a| {
        written_out(engine, sym::SUM, a)
    }),
    Primitive::new("product(u, k, a, b)", "The product of u as k goes from a to b.", |engine, a| {
        written_out(engine, sym::PRODUCT, a)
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
    engine: &mut Engine,
    list: &Expr,
    action: impl FnOnce(&mut Engine, &[Expr]) -> Result<Expr, Halt>,
) -> Outcome {
    let Some(items) = list.operands_of(sym::LIST) else { return Ok(None) };
    engine.budget.spend(items.len() as u64 / 4)?;
    action(engine, items).map(Some)
}

fn images(engine: &mut Engine, items: &[Expr], function: &Expr) -> Result<Values, Halt> {
    engine.collect(items, |engine, item| engine.apply(function, std::slice::from_ref(item)))
}

fn passes(engine: &mut Engine, item: &Expr, test: &Expr) -> Result<bool, Halt> {
    Ok(engine.apply(test, std::slice::from_ref(item))?.is(sym::TRUE))
}

fn map(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    let Some(head) = arguments[0].head().filter(|head| !matches!(*head, sym::CLOSURE | sym::DECIMAL)) else {
        return give(arguments[0].clone());
    };
    let mapped = images(engine, arguments[0].operands(), &arguments[1])?;
    engine.rebuild(head, &mapped).map(Some)
}

fn join(engine: &mut Engine, lists: &[Expr]) -> Outcome {
    let Some(lists) = lists.iter().map(|list| list.operands_of(sym::LIST)).collect::<Option<Vec<&[Expr]>>>()
    else {
        return Ok(None);
    };
    let count: usize = lists.iter().map(|list| list.len()).sum();
    engine.budget.check_size(count)?;
    engine.budget.spend(count as u64 / 2)?;
    give(Expr::list(lists.concat()))
}

fn sort(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    on_list(engine, &arguments[0], |engine, list| {
        let keys = match arguments.get(1) {
            Some(key) => images(engine, list, key)?,
            None => list.into(),
        };
        engine.budget.spend(list.len() as u64 * u64::from((list.len() + 1).ilog2()))?;
        let mut keyed: Vec<(&Expr, &Expr)> = keys.iter().zip(list).collect();
        keyed.sort_by(|a, b| a.0.cmp(b.0));
        Ok(Expr::list(keyed.into_iter().map(|(_, item)| item.clone())))
    })
}

fn group(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    on_list(engine, &arguments[0], |engine, list| {
        let mut groups: IndexMap<Expr, Operands, FxBuildHasher> =
            IndexMap::with_capacity_and_hasher(list.len().min(16), FxBuildHasher);
        for (key, item) in images(engine, list, &arguments[1])?.into_iter().zip(list) {
            groups.entry(key).or_default().push(item.clone());
        }
        let row = |(key, items)| Expr::raw(sym::LIST, [key, Expr::raw(sym::LIST, items)].into());
        Ok(Expr::list(groups.into_iter().map(row)))
    })
}

fn select(engine: &mut Engine, arguments: &[Expr]) -> Outcome {
    on_list(engine, &arguments[0], |engine, list| {
        let mut chosen = Operands::new();
        for item in list {
            if passes(engine, item, &arguments[1])? {
                chosen.push(item.clone());
            }
        }
        Ok(if chosen.len() == list.len() { arguments[0].clone() } else { Expr::raw(sym::LIST, chosen) })
    })
}

fn some_give(engine: &mut Engine, list: &[Expr], test: &Expr, verdict: bool) -> Result<bool, Halt> {
    for item in list {
        if passes(engine, item, test)? == verdict {
            return Ok(true);
        }
    }
    Ok(false)
}

fn written_out(engine: &mut Engine, head: Symbol, arguments: &[Expr]) -> Outcome {
    let [term, index @ Expr::Sym(_), low, high] = arguments else {
        return Err(Halt::error(format!("the second argument of {head} must be the name of its index")));
    };
    engine
        .accumulate(head, low, high, &mut |engine, value| engine.substitute(term, &[(index.clone(), value)]))
}
