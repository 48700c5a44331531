//! The same value in another form: multiplied out, in factors, as one fraction or as several.

use std::slice;

use super::algebra::{answer, in_variables, of_one, placeholders, run};
use super::kit::{Outcome, Primitive, items};
use crate::algebra::rational::{self, Algebra, Failure, factor_terms, numerator_and_denominator};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::orders::absorbed;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("expand(u)", "Multiplies out products and positive integer powers of sums.", |e, a| {
        reform(e, &a[0], |algebra, u| {
            let sum = algebra.expand(u, None)?;
            Ok(if sum.contains_head(sym::ORDER) { absorbed(&sum).unwrap_or(sum) } else { sum })
        })
    }),
    Primitive::new("expand(u, x)", "Multiplies out only the sums that hold x, or one of a list.", |e, a| {
        in_variables(e, &a[..1], items(&a[1]), |algebra, u, x| {
            each_side(&u[0], &|u| Ok(algebra.expand(u, Some(x))?))
        })
    }),
    Primitive::new("factor(u)", "Factors the numerator and the denominator over the rationals.", |e, a| {
        reform(e, &a[0], |algebra, u| algebra.factor(u))
    }),
    Primitive::new("factor_terms(u)", "Pulls out of each sum what its terms plainly share.", |e, a| {
        reform(e, &a[0], |algebra, u| Ok(factor_terms(u, algebra.budget)?))
    }),
    Primitive::new("together(u)", "One fraction, in lowest terms.", |e, a| {
        reform(e, &a[0], |algebra, u| algebra.together(u))
    }),
    Primitive::new("apart(u, x)", "The partial fractions of a rational function of x.", |e, a| {
        of_one(e, a, |algebra, u, x| each_side(u, &|u| algebra.apart(u, x)))
    }),
    Primitive::new("collect(u, x)", "Gathers like powers of x, or of each of a list in turn.", |e, a| {
        collect(e, &a[0], items(&a[1]), None).map(Some)
    }),
    Primitive::new("collect(u, x, f)", "Gathers like powers, and applies f to each coefficient.", |e, a| {
        collect(e, &a[0], items(&a[1]), Some(&a[2])).map(Some)
    })
    .calling(2),
    Primitive::new("numerator(u)", "The factors of u that are written above the line.", |_, a| {
        Ok(Some(numerator_and_denominator(&a[0]).0))
    }),
    Primitive::new("denominator(u)", "The factors of u that are written below the line.", |_, a| {
        Ok(Some(numerator_and_denominator(&a[0]).1))
    }),
    Primitive::new("nice_root(u, n)", "Some simple r with r^n = u, on whatever branch.", |e, a| {
        answer(run(e, |algebra| match algebra.nice_root(&a[0], &a[1]) {
            Err(Failure::Unfit) => Ok(a[0].pow(&a[1].recip())),
            root => root,
        }))
    }),
];

fn has_sides(u: &Expr) -> bool {
    matches!(
        u.head(),
        Some(sym::LIST | sym::EQUATION | sym::LESS | sym::LESS_EQUAL | sym::GREATER | sym::GREATER_EQUAL)
    )
}

fn each_side(u: &Expr, change: &dyn Fn(&Expr) -> rational::Outcome<Expr>) -> rational::Outcome<Expr> {
    if has_sides(u) { u.try_map_operands(|side| each_side(side, change)) } else { change(u) }
}

/// What the change cannot work on, such as `x*inf`, is already in the best form that it has.
fn reform(machine: &Machine, u: &Expr, change: fn(Algebra, &Expr) -> rational::Outcome<Expr>) -> Outcome {
    answer(run(machine, |algebra| {
        each_side(u, &|side| match side.head().map(|_| change(algebra, side)) {
            None | Some(Err(Failure::Unfit)) => Ok(side.clone()),
            Some(changed) => changed,
        })
    }))
}

fn collect(machine: &mut Machine, u: &Expr, variables: &[Expr], finish: Option<&Expr>) -> Result<Expr, Halt> {
    if has_sides(u) {
        return u.try_map_operands(|side| collect(machine, side, variables, finish));
    }
    let Some((x, later)) = variables.split_first() else {
        return finish.map_or(Ok(u.clone()), |finish| machine.apply(finish, slice::from_ref(u)));
    };
    let mut placeholders = placeholders(slice::from_ref(x))?;
    let hidden = placeholders.hide(u, &machine.budget)?;
    let groups = run(machine, |algebra| algebra.nonzero_powers(&hidden, &placeholders.symbols[0]))?;
    let mut terms = Vec::new();
    for (power, coefficient) in groups {
        terms.push(&placeholders.restore(&power) * &collect(machine, &coefficient, later, finish)?);
    }
    Ok(Expr::sum(terms))
}
