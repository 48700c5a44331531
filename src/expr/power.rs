//! Automatic simplification of powers: only laws that hold on the principal branch for every value.

use super::{Expr, Number, Operands, radical, sym};

/// A power of a number that would be longer than this stays a power: constructors cannot fail or be stopped.
pub(super) const MOST_BITS_FOLDED: u64 = 1 << 20;

impl Expr {
    pub fn pow(&self, exponent: &Expr) -> Expr {
        match (self, exponent) {
            _ if self.is_valueless() && exponent.is_valueless() => self.max(exponent).clone(),
            (word, _) | (_, word) if word.is_valueless() => word.clone(),
            (Expr::Num(base), Expr::Num(exponent)) => numeric_power(base, exponent),
            (_, Expr::Num(exponent)) => rational_power(self, exponent),
            _ => symbolic_power(self, exponent),
        }
    }

    /// Whether this is plainly a positive real, such as `2*pi` or `sqrt(2)*exp(3)`.
    pub fn is_positive_constant(&self) -> bool {
        match self {
            Expr::Num(number) => number.is_positive(),
            Expr::Sym(symbol) => matches!(*symbol, sym::PI | sym::E | sym::EULER_GAMMA | sym::CATALAN),
            _ => match (self.head(), self.operands()) {
                (Some(sym::POW), [base, Expr::Num(_)]) => base.is_positive_constant(),
                (Some(sym::MUL | sym::ADD | sym::POW), operands) => {
                    operands.iter().all(Expr::is_positive_constant)
                }
                _ => false,
            },
        }
    }
}

pub(super) fn raw_power(base: Expr, exponent: Expr) -> Expr {
    Expr::raw(sym::POW, Operands::from_buf([base, exponent]))
}

fn numeric_power(base: &Number, exponent: &Number) -> Expr {
    match (base, exponent) {
        (Number::Int(0), _) if exponent.is_positive() => Expr::ZERO,
        (Number::Int(0), _) => Expr::UNDEFINED,
        (Number::Int(1), _) | (_, Number::Int(0)) => Expr::ONE,
        (Number::Int(-1), _) => radical::root_of_unity(exponent),
        (_, Number::Int(-1)) => Expr::Num(base.recip()),
        (_, Number::Int(1)) => Expr::Num(base.clone()),
        _ if base.bits_of_power(exponent) > MOST_BITS_FOLDED => {
            raw_power(base.clone().into(), exponent.clone().into())
        }
        (_, Number::Int(whole)) => Expr::Num(base.pow(*whole as i32)),
        _ if base.is_negative() => &radical::root_of_unity(exponent) * &numeric_power(&base.abs(), exponent),
        _ => radical::normal_form([(base, exponent)]),
    }
}

fn rational_power(base: &Expr, exponent: &Number) -> Expr {
    let power = Expr::Num(exponent.clone());
    match (base, exponent) {
        (_, Number::Int(1)) => return base.clone(),
        (_, Number::Int(0)) if base.factors().iter().any(|factor| factor.is(sym::INF)) => {
            return Expr::UNDEFINED;
        }
        (_, Number::Int(0)) => return Expr::ONE,
        (Expr::Sym(sym::I), _) => return radical::root_of_unity(&(exponent * &Number::HALF)),
        (Expr::Sym(sym::INF), _) => return if exponent.is_negative() { Expr::ZERO } else { base.clone() },
        _ => {}
    }
    match (base.head(), base.operands()) {
        (Some(sym::POW), [inner, first]) if exponent.is_integer() || exponents_multiply(inner, first) => {
            inner.pow(&first.scaled(exponent))
        }
        (Some(sym::MUL), factors) if exponent.is_integer() => {
            Expr::product(factors.iter().map(|f| f.pow(&power)))
        }
        (Some(sym::MUL), _) => root_of_product(base, power),
        _ => raw_power(base.clone(), power),
    }
}

/// Whether `(base^first)^n` is `base^(first*n)` for every n, which needs `base^first` to stay off the cut.
fn exponents_multiply(base: &Expr, first: &Expr) -> bool {
    first.as_number().is_some_and(|first| first.abs() < Number::ONE || base.is_positive_constant())
}

/// Positive numbers and their roots leave a root; the sign and the other factors stay under it.
fn root_of_product(base: &Expr, exponent: Expr) -> Expr {
    let (coefficient, factors) = base.split_coefficient();
    let (mut outside, inside): (Vec<Expr>, Vec<Expr>) =
        factors.iter().cloned().partition(|factor| radical::as_root(factor).is_some());
    let sign = if coefficient.is_negative() { Number::MINUS_ONE } else { Number::ONE };
    let radicand = Expr::with_coefficient(sign, &inside).with_number_spread();
    if radicand == *base {
        return raw_power(radicand, exponent);
    }
    outside.extend([Expr::Num(coefficient.abs()), radicand]);
    Expr::product(outside.iter().map(|factor| factor.pow(&exponent)))
}

fn symbolic_power(base: &Expr, exponent: &Expr) -> Expr {
    if let (sign, [Expr::Sym(sym::INF)]) = exponent.split_coefficient()
        && let Some(limit) = infinite_power(base, sign.is_positive())
    {
        return limit;
    }
    match base.as_power() {
        _ if base.is_one() => Expr::ONE,
        Some((inner, first)) if exponents_multiply(inner, first) => inner.pow(&(first * exponent)),
        // With the number spread, `x^(-(n + 1))` and `x^(-n - 1)` are like terms.
        _ => raw_power(base.clone(), exponent.with_number_spread()),
    }
}

fn infinite_power(base: &Expr, upward: bool) -> Option<Expr> {
    let above_one = match base {
        Expr::Sym(sym::E | sym::PI | sym::INF) => true,
        Expr::Num(number) if number.is_one() => return Some(Expr::UNDEFINED),
        Expr::Num(number) if number.is_positive() => *number > Number::ONE,
        _ => return None,
    };
    Some(if above_one == upward { Expr::Sym(sym::INF) } else { Expr::ZERO })
}
