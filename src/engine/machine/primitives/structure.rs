//! Looking into expressions.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;

use super::kit::{Outcome, Primitive, give, items};
use crate::engine::machine::binders::fresh;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, Number, Operands, Symbol, sym};
use crate::print::abridged;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::glance("length(u)", "The number of operands.", |u| Expr::int(u.operands().len() as i64)),
    Primitive::new("operands(u)", "The list of operands.", |machine, a| listed(machine, a[0].operands())),
    Primitive::glance("size(u)", "The count of all nodes and atoms.", |u| Expr::int(u.size() as i64)),
    Primitive::new("terms(u)", "The terms of a sum; anything else is its own only term.", |machine, a| {
        listed(machine, a[0].terms())
    }),
    Primitive::new(
        "factors(u)",
        "The factors of a product; anything else is its own only factor.",
        |machine, a| listed(machine, a[0].factors()),
    ),
    Primitive::glance("base(u)", "The base of a power; anything else is its own base.", |u| {
        u.base_and_exponent().0.clone()
    }),
    Primitive::glance("exponent(u)", "The exponent of a power; that of anything else is 1.", |u| {
        u.base_and_exponent().1.clone()
    }),
    Primitive::glance("head(u)", "The name of a call's function, or false.", |u| {
        function_of(u).map_or(Expr::FALSE, Expr::from)
    }),
    Primitive::glance("numeric_factor(u)", "The number in a product: -3 for -3*x.", |u| {
        u.split_coefficient().0.clone().into()
    }),
    Primitive::glance("number(u)", "Whether u is an explicit rational.", |u| u.as_number().is_some().into()),
    Primitive::glance("natural(u)", "Whether u is one of 0, 1, 2, ...", |u| {
        u.as_number().is_some_and(|n| n.is_integer() && !n.is_negative()).into()
    }),
    Primitive::glance("fraction(u)", "Whether u is a rational that is no integer.", |u| {
        u.as_number().is_some_and(|n| !n.is_integer()).into()
    }),
    Primitive::glance("symbol(u)", "Whether u is a name that is no constant.", |u| {
        u.as_symbol().is_some_and(|name| !name.is_constant()).into()
    }),
    Primitive::glance("is_sum(u)", "Whether u is a sum.", |u| has_head(u, sym::ADD)),
    Primitive::glance("is_product(u)", "Whether u is a product.", |u| has_head(u, sym::MUL)),
    Primitive::glance("is_power(u)", "Whether u is a power, as roots and exponentials are.", |u| {
        has_head(u, sym::POW)
    }),
    Primitive::glance("is_call(u)", "Whether u is a call of a function.", |u| {
        function_of(u).is_some().into()
    }),
    Primitive::glance("is_list(u)", "Whether u is a list.", |u| has_head(u, sym::LIST)),
    Primitive::glance("is_equation(u)", "Whether u is an equation.", |u| has_head(u, sym::EQUATION)),
    Primitive::glance("is_string(u)", "Whether u is a string.", |u| u.as_str().is_some().into()),
    Primitive::new("is_known(f)", "Whether the name f is that of a public function.", |machine, a| {
        give(a[0].as_symbol().is_some_and(|name| machine.function(name).public))
    }),
    Primitive::new("primed(f)", "The name f with one more prime.", |_, a| {
        Ok(a[0].as_symbol().map(|name| Expr::symbol(&format!("{}'", name.name()))))
    }),
    Primitive::new("unprimed(f)", "The name f with one prime fewer, or false.", |_, a| {
        give(
            a[0].as_symbol()
                .and_then(|name| name.name().strip_suffix('\''))
                .map_or(Expr::FALSE, Expr::symbol),
        )
    }),
    Primitive::new("differential(x)", "The name x with a d before it.", |_, a| {
        Ok(a[0].as_symbol().map(|name| Expr::symbol(&format!("d{}", name.spelling()))))
    }),
    Primitive::glance("looks_negative(u)", "True for exactly one of u and -u, unless u is 0.", |u| {
        looks_negative(u).into()
    }),
    Primitive::new("free(u, x)", "Whether u lacks the part x, or all in a list of parts.", |machine, a| {
        give(!depends(machine, &a[0], &a[1])?)
    }),
    Primitive::new(
        "depends(u, x)",
        "Whether u holds the part x, or any in a list of parts.",
        |machine, a| give(depends(machine, &a[0], &a[1])?),
    ),
    Primitive::new(
        "constant_factor_of(u, x)",
        "The product of the factors of u that are free of x.",
        |machine, a| free_operands(machine, sym::MUL, a[0].factors(), &a[1]),
    ),
    Primitive::new(
        "constant_term_of(u, x)",
        "The sum of the terms of u that are free of x.",
        |machine, a| free_operands(machine, sym::ADD, a[0].terms(), &a[1]),
    ),
    Primitive::new("times_each_term(u, w)", "u times each term of w, added up.", |machine, a| {
        let products = machine.collect(a[1].terms(), |machine, term| {
            machine.operate(sym::MUL, &[a[0].clone(), term.clone()])
        })?;
        machine.operate(sym::ADD, &products).map(Some)
    }),
    Primitive::new(
        "exponent_step(u, x)",
        "The greatest k such that x occurs in u only in whole powers of x^k; 0 if it does not occur.",
        |machine, a| {
            machine.budget.spend(a[0].size() as u64 / 8)?;
            give(Number::from(BigInt::from(exponent_step(&a[0], &a[1]))))
        },
    ),
    Primitive::new("has(u, f)", "Whether u calls the function f, or any in a list.", has),
    Primitive::new("symbols(u)", "The names in u that are no constants or dummies, in order.", symbols),
    Primitive::new("parts(u, test)", "The distinct parts of u that pass the test, outermost first.", parts)
        .calling(1),
    Primitive::new(
        "substitute(u, equations)",
        "u with each old = new replaced, all at once, and evaluated.",
        substitute,
    ),
    Primitive::new(
        "put_in(u, equations)",
        "u with each old = new replaced, all at once, and no call run.",
        |machine, a| {
            let problem = machine.with_quoted_values(&a[0]);
            give(machine.put_in(&problem, &pairs_in(&a[1], "put_in")?))
        },
    ),
    Primitive::new(
        "assumptions_allow(equations)",
        "Whether the assumptions, as far as can be told, let each name have the value that its equation gives.",
        |machine, a| give(machine.allows(&pairs_in(&a[0], "assumptions_allow")?)?),
    ),
    Primitive::new(
        "fresh(u)",
        "A symbol t, t1, ... that is in neither u nor the assumptions.",
        |machine, a| {
            machine.budget.spend(a[0].size() as u64 / 8)?;
            give(fresh(|name| {
                a[0].contains(&name.into()) || a[0].contains_head(name) || machine.assumptions.mentions(name)
            }))
        },
    ),
];

fn listed(machine: &mut Machine, items: &[Expr]) -> Outcome {
    machine.budget.spend(items.len() as u64 / 4)?;
    give(Expr::raw_of(sym::LIST, items))
}

fn has_head(expr: &Expr, head: Symbol) -> Expr {
    (expr.head() == Some(head)).into()
}

fn function_of(expr: &Expr) -> Option<Symbol> {
    expr.head().filter(|head| !head.is_operator())
}

/// A sum goes by most of its terms, and then by its last, which is the one of highest degree.
fn looks_negative(expr: &Expr) -> bool {
    let (coefficient, factors) = expr.split_coefficient();
    match factors {
        [sum] if sum.head() == Some(sym::ADD) => {
            let negative = |term: &Expr| term.split_coefficient().0.is_negative();
            let (terms, count) =
                (sum.operands(), sum.operands().iter().filter(|term| negative(term)).count());
            let by_terms = if 2 * count == terms.len() {
                terms.last().is_some_and(negative)
            } else {
                2 * count > terms.len()
            };
            by_terms != coefficient.is_negative()
        }
        _ => coefficient.is_negative(),
    }
}

fn depends(machine: &mut Machine, expr: &Expr, parts: &Expr) -> Result<bool, Halt> {
    for part in items(parts).iter().filter(|part| expr.may_contain(part)) {
        machine.budget.spend(expr.size() as u64 / 64)?;
        if machine.occurs_in(part, expr) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn free_operands(machine: &mut Machine, head: Symbol, operands: &[Expr], parts: &Expr) -> Outcome {
    let mut free = Operands::new();
    for operand in operands {
        if !depends(machine, operand, parts)? {
            free.push(operand.clone());
        }
    }
    give(Expr::from_ordered(head, free))
}

fn exponent_step(expr: &Expr, variable: &Expr) -> u64 {
    match expr.base_and_exponent() {
        (base, Expr::Num(Number::Int(whole))) if base == variable => whole.unsigned_abs(),
        _ if !expr.may_contain(variable) => 0,
        _ => expr.operands().iter().fold(0, |step, operand| step.gcd(&exponent_step(operand, variable))),
    }
}

fn has(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let expr = &arguments[0];
    machine.budget.spend(expr.size() as u64 / 64)?;
    let calls = |name: Symbol| match name {
        sym::EXP => {
            expr.symbol_bits() & sym::E.bit() != 0
                && expr.parts().any(|part| part.as_power().is_some_and(|(base, _)| base.is(sym::E)))
        }
        _ => expr.contains_head(name),
    };
    give(items(&arguments[1]).iter().filter_map(Expr::as_symbol).any(calls))
}

fn symbols(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    machine.budget.spend(arguments[0].size() as u64 / 4)?;
    give(Expr::list(machine.free_symbols(&arguments[0]).into_iter().map(Expr::from)))
}

fn parts(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let room = arguments[0].size().min(64);
    let mut seen = IndexSet::with_capacity_and_hasher(room, rustc_hash::FxBuildHasher);
    let mut found = Operands::new();
    seen.insert(&arguments[0]);
    let mut next = 0;
    while let Some(&part) = seen.get_index(next) {
        next += 1;
        if machine.apply(&arguments[1], std::slice::from_ref(part))?.is(sym::TRUE) {
            found.push(part.clone());
        }
        if !part.head().is_some_and(Symbol::is_opaque) {
            seen.extend(part.operands());
        }
    }
    give(Expr::raw(sym::LIST, found))
}

fn pairs_in(equations: &Expr, function: &str) -> Result<Vec<(Expr, Expr)>, Halt> {
    let pair = |equation: &Expr| match equation.operands_of(sym::EQUATION) {
        Some([old, new]) => Ok((old.clone(), new.clone())),
        _ => Err(Halt::error(format!(
            "{function} needs old = new, or a list of those, not {}",
            abridged(equation)
        ))),
    };
    items(equations).iter().map(pair).collect()
}

fn substitute(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let pairs = pairs_in(&arguments[1], "substitute")?;
    machine.substitute(&arguments[0], &pairs).map(Some)
}
