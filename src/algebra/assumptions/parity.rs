//! Which expressions are integers, and which of those are even or odd.

use super::{Facts, Range, Reasoner};
use crate::expr::{Expr, Number, sym};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    Even,
    Odd,
    Either,
}

impl Parity {
    fn plus(self, other: Parity) -> Parity {
        match (self, other) {
            (Parity::Either, _) | (_, Parity::Either) => Parity::Either,
            _ if self == other => Parity::Even,
            _ => Parity::Odd,
        }
    }

    fn times(self, other: Parity) -> Parity {
        match (self, other) {
            (Parity::Even, _) | (_, Parity::Even) => Parity::Even,
            (Parity::Odd, Parity::Odd) => Parity::Odd,
            _ => Parity::Either,
        }
    }

    pub fn of_number(number: &Number) -> Option<Parity> {
        number.is_integer().then(|| if number.is_even() { Parity::Even } else { Parity::Odd })
    }
}

impl Facts {
    /// `None` unless `u` is known to be an integer.
    pub fn parity(&self, u: &Expr) -> Option<Parity> {
        if let Expr::Num(number) = u {
            return Parity::of_number(number);
        }
        if self.integers.is_empty() && !u.contains_head(sym::FLOOR) && !u.contains_head(sym::CEILING) {
            return None;
        }
        self.parity_by_parts(u).or_else(|| self.parity_by_shift(u)).or_else(|| {
            let is_half = |term: &Expr| term.split_coefficient().0.denominator() == Number::Int(2);
            let double = u.terms().iter().any(is_half).then(|| (u + u).with_number_spread())?;
            (self.parity_by_parts(&double)? == Parity::Even).then_some(Parity::Either)
        })
    }

    /// A whole multiple of a stated integer, plus a whole number.
    fn parity_by_shift(&self, u: &Expr) -> Option<Parity> {
        let leading = |v: &Expr| v.terms().last().map(|term| term.split_coefficient().0.clone());
        let u = u.with_number_spread();
        self.integers.iter().filter(|(stated, _)| stated.head().is_some()).find_map(|(stated, parity)| {
            let multiple = &leading(&u)? / &leading(stated)?;
            let shift = Parity::of_number((&u - &stated.scaled(&multiple)).as_number()?)?;
            Some(Parity::of_number(&multiple)?.times(*parity).plus(shift))
        })
    }

    fn parity_by_parts(&self, u: &Expr) -> Option<Parity> {
        if let Some((_, parity)) = self.integers.iter().find(|(stated, _)| stated == u) {
            return Some(*parity);
        }
        let range = |v: &Expr| Reasoner::plain(self).range(v);
        match (u.head(), u.operands()) {
            (None, _) => Parity::of_number(u.as_number()?),
            (Some(sym::ADD), terms) => {
                terms.iter().try_fold(Parity::Even, |sum, term| Some(sum.plus(self.parity_by_parts(term)?)))
            }
            (Some(sym::MUL), factors) => {
                let times = |product: Parity, factor| Some(product.times(self.parity_by_parts(factor)?));
                let are_neighbours = |a: &Expr, b| (a - b).as_i64().is_some_and(|gap| gap % 2 != 0);
                let product = factors.iter().try_fold(Parity::Odd, times)?;
                let has_neighbours = factors.len() < 8
                    && factors
                        .iter()
                        .any(|a| a.head() == Some(sym::ADD) && factors.iter().any(|b| are_neighbours(a, b)));
                Some(if has_neighbours { Parity::Even } else { product })
            }
            (Some(sym::POW), [base, exponent]) => {
                let parity = self.parity_by_parts(base).filter(|_| self.parity(exponent).is_some())?;
                match range(exponent) {
                    _ if base.as_i64() == Some(-1) => Some(Parity::Odd),
                    Some(range) if range.is_positive() => Some(parity),
                    Some(range) if range.is_nonnegative() && parity == Parity::Odd => Some(parity),
                    range => range.is_some_and(Range::is_nonnegative).then_some(Parity::Either),
                }
            }
            (Some(sym::ABS), [v]) => self.parity_by_parts(v),
            (Some(sym::FLOOR | sym::CEILING), [v]) => range(v).map(|_| Parity::Either),
            (Some(sym::FACTORIAL), [v]) => self.parity(v).map(|_| Parity::Either),
            (Some(sym::MIN | sym::MAX), items) => {
                items.iter().all(|item| self.parity(item).is_some()).then_some(Parity::Either)
            }
            _ => None,
        }
    }
}
