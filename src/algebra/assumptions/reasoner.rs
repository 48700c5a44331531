//! The range of an expression, from the ranges of its operands.

use std::f64::consts;

use rustc_hash::FxHashMap;

use super::interval::SLACK;
use super::{Facts, Parity, Range};
use crate::budget::Budget;
use crate::expr::{Expr, sym};

/// How many parts one question may seek a proof for.
const SEARCHES: u32 = 48;
/// Nothing is known of an expression that is nested deeper.
const DEEPEST: usize = 200;

pub struct Reasoner<'a> {
    pub facts: &'a Facts,
    /// Only a search for a proof needs a budget, and without one there is no search.
    pub budget: Option<&'a Budget>,
    pub searches_left: u32,
    pub depth: u32,
    found: FxHashMap<Expr, Option<Range>>,
}

impl<'a> Reasoner<'a> {
    /// Uses interval arithmetic alone.
    pub fn plain(facts: &'a Facts) -> Self {
        Reasoner { facts, budget: None, searches_left: 0, depth: 0, found: FxHashMap::default() }
    }

    pub fn thorough(facts: &'a Facts, budget: &'a Budget) -> Self {
        Reasoner { budget: Some(budget), searches_left: SEARCHES, ..Reasoner::plain(facts) }
    }

    /// `None` unless `u` is known to be real.
    pub fn range(&mut self, u: &Expr) -> Option<Range> {
        match u {
            Expr::Num(number) => Some(Range::of_number(number)),
            Expr::Node(node) if node.head == sym::DECIMAL => self.range(node.operands.first()?),
            Expr::Sym(sym::PI) => Some(Range::around(consts::PI, SLACK)),
            Expr::Sym(sym::E) => Some(Range::around(consts::E, SLACK)),
            Expr::Sym(sym::EULER_GAMMA) => Some(Range::around(0.577_215_664_901_532_9, SLACK)),
            Expr::Sym(sym::CATALAN) => Some(Range::around(0.915_965_594_177_219, SLACK)),
            Expr::Node(_) if u.depth() < DEEPEST => match self.budget {
                Some(budget) => self.sharpened_range(u, budget),
                None => self.node_range(u),
            },
            _ => self.facts.stated_range(u),
        }
    }

    fn sharpened_range(&mut self, u: &Expr, budget: &Budget) -> Option<Range> {
        if let Some(range) = self.found.get(u) {
            return *range;
        }
        budget.spend(8).ok()?;
        // A proof that comes back to this expression gets no more than plain arithmetic gives.
        self.found.insert(u.clone(), Reasoner::plain(self.facts).range(u));
        let range = match self.node_range(u) {
            Some(range) if range.has_strict_sign() => Some(range),
            range => self.search(u, range, budget),
        };
        self.found.insert(u.clone(), range);
        range
    }

    fn node_range(&mut self, u: &Expr) -> Option<Range> {
        let computed = match (u.head()?, u.operands()) {
            (sym::ADD, [first, others @ ..]) => self.fold(first, others, |a, b| a + b),
            (sym::MUL, [first, others @ ..]) => self.fold(first, others, |a, b| a * b),
            (sym::MAX, [first, others @ ..]) => self.fold(first, others, larger),
            (sym::MIN, [first, others @ ..]) => self.fold(first, others, |a, b| -larger(-a, -b)),
            (sym::POW, [base, exponent]) => self.power(base, exponent),
            (function, arguments) => self.call(function, arguments),
        };
        match (computed, self.facts.stated_range(u)) {
            (Some(computed), Some(stated)) => Some(computed.meet(stated)),
            (computed, stated) => computed.or(stated),
        }
    }

    fn fold(&mut self, first: &Expr, others: &[Expr], combine: fn(Range, Range) -> Range) -> Option<Range> {
        others
            .iter()
            .try_fold(self.range(first)?, |range, operand| Some(combine(range, self.range(operand)?)))
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Option<Range> {
        if base.is(sym::E) {
            return Some(self.range(exponent)?.exp());
        }
        let range = self.range(base)?;
        if let Some(exponent) = exponent.as_i64() {
            return Some(range.integer_power(exponent));
        }
        let size = range.abs().power(self.range(exponent)?);
        if range.is_nonnegative() {
            return Some(size);
        }
        Some(match self.facts.parity(exponent)? {
            Parity::Even => size,
            Parity::Odd => size.with_either_sign().meet(range.signs()),
            Parity::Either => size.with_either_sign(),
        })
    }

    /// Whether `u`, which has this range, is never less than the whole number.
    pub fn is_at_least(&mut self, u: &Expr, range: Range, bound: i64) -> bool {
        range.low.at >= bound as f64 || self.sought(|| u - &Expr::int(bound)).is_nonnegative()
    }

    /// The range of a real expression that only a search would look at.
    pub fn sought(&mut self, u: impl FnOnce() -> Expr) -> Range {
        self.budget.and_then(|_| self.range(&u())).unwrap_or(Range::WHOLE)
    }
}

fn larger(a: Range, b: Range) -> Range {
    a.join(b).meet(a.and_above()).meet(b.and_above())
}
