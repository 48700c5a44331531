//! What is assumed about symbols, and the signs, bounds and parities that follow.
//!
//! Most questions are settled by interval arithmetic alone. Otherwise the expression is tried at a few points
//! that meet the conditions, and a proof is sought only if they agree on its sign.

mod facts;
mod functions;
mod interval;
mod parity;
mod proof;
mod reasoner;
mod sample;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use facts::Facts;
use interval::Range;
use parity::Parity;
use reasoner::Reasoner;
pub use sample::{Plane, Region};

use super::numeric::numeric;
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol, sym};

/// Why a condition was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Contradiction,
    NotUnderstood,
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

#[derive(Clone, Default)]
pub struct Assumptions {
    facts: Arc<Facts>,
}

impl Assumptions {
    /// Takes a comparison, or a call of a predicate such as `integer`. A refusal changes nothing.
    pub fn assume(&mut self, condition: &Expr, budget: &Budget) -> Result<(), Refusal> {
        if condition.is(sym::TRUE) || self.facts.conditions.contains(condition) {
            return Ok(());
        }
        let mut facts = Facts::clone(&self.facts);
        facts.learn(condition, self, budget)?;
        facts.propagate(budget)?;
        facts.conditions.push(condition.clone());
        facts.witnesses.take();
        self.facts = Arc::new(facts);
        Ok(())
    }

    pub fn conditions(&self) -> &[Expr] {
        &self.facts.conditions
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        self.facts.variables.contains(&symbol)
    }

    /// Whether some variable of `u` is held to separate values, so that a polynomial might vanish on them all.
    pub fn confines(&self, u: &Expr) -> bool {
        let is_few = |range: &Range| range.high.at - range.low.at < 1e-9;
        let integers = self.facts.integers.iter().map(|(stated, _)| stated);
        let pinned = self.facts.ranges.iter().filter(|(_, range)| is_few(range)).map(|(stated, _)| stated);
        integers.chain(pinned).any(|stated| stated.symbol_bits() & u.symbol_bits() != 0)
    }

    /// Whether the relation holds for all values that the conditions allow, or for none. Poles are ignored.
    pub fn decide(
        &self,
        relation: Symbol,
        left: &Expr,
        right: &Expr,
        budget: &Budget,
    ) -> Result<Option<bool>, Stop> {
        let verdict = |range: Range| range.compared_with_zero(relation);
        if let (Expr::Num(left), Expr::Num(right)) = (left, right) {
            return Ok(verdict(Range::exactly(f64::from(left.cmp(right) as i8))));
        }
        let difference = match (self.infinity(left, budget)?, self.infinity(right, budget)?) {
            (None, None) if right.is_zero() => left.clone(),
            (None, None) => left - right,
            (Some(left), Some(right)) => Expr::int(left - right),
            (Some(side), None) if self.is_real(right, budget)? => Expr::int(side),
            (None, Some(side)) if self.is_real(left, budget)? => Expr::int(-side),
            _ => return Ok(None),
        };
        if matches!(relation, sym::EQUAL | sym::UNEQUAL) && self.facts.excludes_zero(&difference) {
            return Ok(Some(relation == sym::UNEQUAL));
        }
        self.ask(&difference, verdict, budget)
    }

    /// Whether `u` is known to be finite and real, wherever it has a value.
    pub fn is_real(&self, u: &Expr, budget: &Budget) -> Result<bool, Stop> {
        Ok(self.ask(u, Some, budget)?.is_some())
    }

    pub fn is_integer(&self, u: &Expr) -> bool {
        self.facts.parity(u).is_some()
    }

    pub fn is_even(&self, u: &Expr) -> bool {
        self.facts.parity(u) == Some(Parity::Even)
    }

    pub fn is_odd(&self, u: &Expr) -> bool {
        self.facts.parity(u) == Some(Parity::Odd)
    }

    /// The greatest integer that is not above `u`, if the conditions fix it.
    pub fn floor(&self, u: &Expr, budget: &Budget) -> Result<Option<Expr>, Stop> {
        if let Expr::Num(number) = u {
            return Ok(Some(number.floor().into()));
        }
        if self.is_integer(u) || self.infinity(u, budget)?.is_some() {
            return Ok(Some(u.clone()));
        }
        let Some(range) = self.ask(u, Some, budget)? else { return Ok(None) };
        let size = range.abs().high.at;
        let guess = if u.variables().is_empty() {
            let decimal = numeric(u, 20 + size.clamp(1.0, f64::MAX).log10() as u64, budget)?;
            decimal
                .operands_of(sym::DECIMAL)
                .map_or(&decimal, |parts| &parts[0])
                .as_number()
                .map(Number::floor)
        } else {
            let is_narrow = range.high.at - range.low.at < 1.5;
            is_narrow.then(|| Number::Int(range.low.at.midpoint(range.high.at).floor() as i64))
        };
        let Some(guess) = guess.map(Expr::Num) else { return Ok(None) };
        for shift in [0, 1, -1] {
            let floor = &guess + &Expr::int(shift);
            if self.decide(sym::LESS_EQUAL, &floor, u, budget)? == Some(true)
                && self.decide(sym::LESS, u, &(&floor + &Expr::ONE), budget)? == Some(true)
            {
                return Ok(Some(floor));
            }
        }
        Ok(None)
    }

    /// 1 or -1 for an infinity on the real line.
    fn infinity(&self, u: &Expr, budget: &Budget) -> Result<Option<i64>, Stop> {
        let Some(place) = u.factors().iter().position(|factor| factor.is(sym::INF)) else { return Ok(None) };
        let direction = Expr::product([&u.factors()[..place], &u.factors()[place + 1..]].concat());
        let is_upward = |range: Range| range.has_strict_sign().then(|| range.is_positive());
        Ok(self.ask(&direction, is_upward, budget)?.map(|upward| if upward { 1 } else { -1 }))
    }

    /// The first verdict on the range of `u`, as more effort sharpens it.
    fn ask<T>(
        &self,
        u: &Expr,
        verdict: impl Fn(Range) -> Option<T>,
        budget: &Budget,
    ) -> Result<Option<T>, Stop> {
        budget.spend(u.size() as u64)?;
        if let Some(answer) = Reasoner::plain(&self.facts).range(u).and_then(&verdict) {
            return Ok(Some(answer));
        }
        if !self.facts.may_be_real(u) {
            return Ok(None);
        }
        let range = Reasoner::thorough(&self.facts, budget).range(u);
        // A search that is stopped just ends, so the budget is asked again for the reason.
        budget.spend(1)?;
        Ok(range.and_then(verdict))
    }
}
