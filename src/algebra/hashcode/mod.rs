//! Tests for zero, after Martin: an expression is evaluated at a random point of a finite field.
//!
//! A code of zero shows that the expression vanishes. Any other code shows that it does not only if it is a
//! rational function, so the rest are evaluated numerically, at points that the conditions allow.

mod coder;
mod field;
mod probe;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use coder::{Coder, scramble, scramble_text};
pub use probe::formula_with_tails;

use super::assumptions::Assumptions;
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, sym};

/// How many further fields must confirm a code of zero.
const CONFIRMATIONS: u64 = 2;
const STEPS_TO_FIND_PRIMES: u64 = 1500;

static STANDARD: LazyLock<Coder> = LazyLock::new(|| Coder::new(1967));

/// The same in every run. `None` if `u` has no finite value.
pub fn hashcode(u: &Expr, budget: &Budget) -> Result<Option<u64>, Stop> {
    STANDARD.code(u, budget)
}

/// Depends on the spelling of `u` alone.
fn digest(u: &Expr) -> u64 {
    u.parts().fold(0, |state, part| match part {
        Expr::Num(Number::Int(n)) => scramble(state, *n as u64),
        Expr::Num(number) => scramble_text(state, &number.to_string()),
        _ => {
            let name = part.head().or(part.as_symbol()).map_or("", |symbol| symbol.name());
            scramble(scramble_text(state, name), part.operands().len() as u64)
        }
    })
}

/// Whether the code of `u` is zero. The fields that confirm it are chosen by `u`, so no number is unlucky
/// in all of them. `None` if there is no code.
fn has_code_zero(u: &Expr, budget: &Budget) -> Result<Option<bool>, Stop> {
    if hashcode(u, budget)?.is_some_and(|code| code != 0) {
        return Ok(Some(false));
    }
    let seed = digest(u);
    for round in 0..CONFIRMATIONS {
        budget.spend(STEPS_TO_FIND_PRIMES)?;
        match Coder::new(scramble(seed, round)).code(u, budget)? {
            Some(0) => {}
            other => return Ok(other.map(|_| false)),
        }
    }
    Ok(Some(true))
}

/// Whether hash codes alone show that `u` is zero for all complex values.
pub fn vanishes(u: &Expr, budget: &Budget) -> Result<bool, Stop> {
    Ok(u.is_zero() || !is_plainly_nonzero(u) && has_code_zero(u, budget)? == Some(true))
}

/// Distinct monomials in symbols cannot cancel, and a product vanishes only with a factor.
fn is_plainly_nonzero(u: &Expr) -> bool {
    let is_plain_power = |factor: &Expr| match factor.base_and_exponent() {
        (Expr::Sym(_), Expr::Num(_)) => true,
        (Expr::Num(_), exponent) => exponent.is_one(),
        _ => false,
    };
    match (u.head(), u.operands()) {
        (None, _) => !u.is_zero() && !u.is_valueless(),
        (Some(sym::ADD), terms) => terms.iter().flat_map(Expr::factors).all(is_plain_power),
        (Some(sym::MUL), factors) => factors.iter().all(is_plainly_nonzero),
        (Some(sym::POW), [base, _]) => is_plainly_nonzero(base),
        _ => false,
    }
}

fn is_rational(u: &Expr) -> bool {
    u.parts().all(|part| match (part.head(), part.operands()) {
        (None | Some(sym::ADD | sym::MUL), _) => true,
        (Some(sym::POW), [_, Expr::Num(exponent)]) => exponent.is_integer(),
        _ => false,
    })
}

/// Whether `u` is zero for all values that the conditions allow; `None` if that cannot be told.
pub fn is_zero(u: &Expr, assumptions: &Assumptions, budget: &Budget) -> Result<Option<bool>, Stop> {
    if u.is_zero() {
        return Ok(Some(true));
    }
    let is_free = !assumptions.confines(u);
    if is_free && is_plainly_nonzero(u) {
        return Ok(Some(false));
    }
    if let Some(items) = u.operands_of(sym::LIST) {
        return all_true(items.iter().map(|item| is_zero(item, assumptions, budget)));
    }
    match has_code_zero(u, budget)? {
        Some(true) => Ok(Some(true)),
        Some(false) if is_free && is_rational(u) => Ok(Some(false)),
        _ => probe::is_zero_at_samples(u, assumptions, budget),
    }
}

/// Whether `u` and `v` are equal wherever both have values and the conditions hold.
pub fn equivalent(
    u: &Expr,
    v: &Expr,
    assumptions: &Assumptions,
    budget: &Budget,
) -> Result<Option<bool>, Stop> {
    let is_compound = |w: &Expr| matches!(w.head(), Some(sym::LIST | sym::EQUATION));
    let is_word = |w: &Expr| {
        w.is_valueless()
            || matches!(w, Expr::Str(_) | Expr::Sym(sym::TRUE | sym::FALSE))
            || w.is(sym::INF)
            || (-w).is(sym::INF)
    };
    if u == v {
        Ok(Some(true))
    } else if is_compound(u) || is_compound(v) {
        if u.head() != v.head() || u.operands().len() != v.operands().len() {
            return Ok(Some(false));
        }
        let pairs = u.operands().iter().zip(v.operands());
        let verdict = all_true(pairs.map(|(u, v)| equivalent(u, v, assumptions, budget)))?;
        // Equations with different sides may still say the same.
        Ok(verdict.filter(|&equal| equal || u.head() == Some(sym::LIST)))
    } else if is_word(u) || is_word(v) {
        Ok([u, v].iter().all(|w| is_word(w) || w.as_number().is_some()).then_some(false))
    } else if [u, v].iter().any(|w| w.contains(&Expr::Sym(sym::INF)) && !w.contains_head(sym::INTEGRATE)) {
        Ok(None)
    } else {
        let difference = u - v;
        match is_zero(&difference, assumptions, budget)? {
            Some(true) => Ok(Some(!probe::has_exception(&difference, assumptions, budget)?)),
            verdict => Ok(verdict),
        }
    }
}

fn all_true(verdicts: impl Iterator<Item = Result<Option<bool>, Stop>>) -> Result<Option<bool>, Stop> {
    let mut all = Some(true);
    for verdict in verdicts {
        match verdict? {
            Some(false) => return Ok(Some(false)),
            verdict => all = all.and(verdict),
        }
    }
    Ok(all)
}
