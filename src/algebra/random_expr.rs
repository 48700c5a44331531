//! Random expressions and conditions for property tests.

use fastrand::Rng;

use super::assumptions::Assumptions;
use crate::budget::Budget;
use crate::expr::{Expr, Number, Symbol, sym};

const FUNCTIONS: &str = "exp log sqrt sqrt abs sign floor ceiling sin cos tan cot sec csc sinh cosh tanh coth asin \
    acos atan acot asec asinh acosh atanh acoth asech acsch erf gamma re";

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

fn random_symbol(rng: &mut Rng) -> Expr {
    Expr::symbol(pick(rng, &["a", "b", "c"]))
}

pub fn random_expr(rng: &mut Rng, depth: u32) -> Expr {
    let kind = if depth == 0 { rng.u32(..5) } else { rng.u32(3..16) };
    let number = Expr::Num(Number::ratio(rng.i64(-3..4), pick(rng, &[1, 1, 1, 2, 3])));
    let function = Symbol::new(pick(rng, &FUNCTIONS.split_whitespace().collect::<Vec<_>>()));
    let symbol = random_symbol(rng);
    let mut part = || random_expr(rng, depth - 1);
    match kind {
        0 => number,
        1 => &number * &Expr::Sym(sym::PI),
        2..=4 => symbol,
        5..=6 => &part() + &part(),
        7..=8 => &part() - &part(),
        9..=10 => &part() * &part(),
        11 => part().pow(&number),
        12 => part().pow(&symbol),
        _ => Expr::call(function, [part()]),
    }
}

/// A few conditions on a, b and c, without those that were refused.
pub fn random_conditions(rng: &mut Rng) -> Assumptions {
    let mut assumptions = Assumptions::default();
    for _ in 0..rng.u32(2..6) {
        let condition = if rng.u32(..3) == 0 {
            let predicate = Symbol::new(pick(rng, &["real", "positive", "integer", "even", "odd"]));
            Expr::call(predicate, [random_symbol(rng)])
        } else {
            let relation = pick(rng, &[sym::LESS, sym::LESS_EQUAL, sym::GREATER, sym::GREATER_EQUAL]);
            let left = random_symbol(rng).pow(&Expr::int(pick(rng, &[1, 1, 1, 2, -1])));
            let right = [random_expr(rng, 0), random_expr(rng, 0)];
            Expr::call(relation, [left, Expr::product(right.into_iter().take(rng.usize(1..3)))])
        };
        assumptions.assume(&condition, &Budget::default()).ok();
    }
    assumptions
}
