//! A product as it is written: a sign, the factors above the line and those below.

use smallvec::{SmallVec, smallvec};

use super::decimal::as_decimal;
use super::order;
use crate::expr::{Expr, Number, sym};

pub(super) type Factors = SmallVec<[Expr; 4]>;

pub(super) struct Quotient {
    pub negative: bool,
    /// Never empty.
    pub above: Factors,
    pub below: Factors,
}

impl Quotient {
    /// Whether the expression is written with a sign, a product or a division on top.
    pub fn suits(expr: &Expr) -> bool {
        expr.head() == Some(sym::MUL)
            || has_minus_sign(expr)
            || expr.base_and_exponent().1.as_number().is_some_and(Number::is_negative)
            || expr.as_number().is_some_and(|number| !number.is_integer())
    }

    pub fn of(expr: &Expr) -> Quotient {
        let (coefficient, factors) = expr.split_coefficient();
        let (numerator, mut denominator) = (coefficient.numerator().abs(), coefficient.denominator());
        let (mut above, mut below) = (Factors::new(), Factors::new());
        for factor in order::factors(factors) {
            match factor.base_and_exponent() {
                // `sqrt(3)/3` is `1/sqrt(3)`.
                (base @ Expr::Num(radicand), Expr::Num(root))
                    if *radicand == denominator && root.is_positive() && *root < Number::ONE =>
                {
                    denominator = Number::ONE;
                    below.push(power(base, Expr::Num(&Number::ONE - root)));
                }
                (base, exponent) if belongs_below(factor, factors.len() > 1) => {
                    below.push(power(base, -exponent));
                }
                _ => above.push(magnitude(factor)),
            }
        }
        if !numerator.is_one() || above.is_empty() {
            above.insert(0, numerator.into());
        }
        if !denominator.is_one() {
            below.insert(0, denominator.into());
        }
        Quotient { negative: has_minus_sign(expr), above, below }
    }
}

pub(super) fn has_minus_sign(term: &Expr) -> bool {
    let is_negative = |factor: &&Expr| {
        factor.as_number().or_else(|| Some(as_decimal(factor)?.0)).is_some_and(Number::is_negative)
    };
    term.factors().iter().filter(is_negative).count() % 2 == 1
}

/// People write `1/x` and `a/x^n`, but `x^(-n)` and `a*exp(-x)`.
pub(super) fn belongs_below(factor: &Expr, in_company: bool) -> bool {
    let (base, exponent) = factor.base_and_exponent();
    exponent.split_coefficient().0.is_negative()
        && (exponent.as_number().is_some() || in_company && !base.is(sym::E))
}

fn power(base: &Expr, exponent: Expr) -> Expr {
    if exponent.is_one() { base.clone() } else { Expr::raw(sym::POW, smallvec![base.clone(), exponent]) }
}

fn magnitude(factor: &Expr) -> Expr {
    match as_decimal(factor) {
        Some((value, _)) => {
            Expr::raw(sym::DECIMAL, smallvec![value.abs().into(), factor.operands()[1].clone()])
        }
        None => factor.clone(),
    }
}
