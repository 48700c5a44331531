//! Automatic simplification of products: flatten, order, fold numbers, and merge powers of one base.

use smallvec::SmallVec;

use super::{Expr, Number, Operands, radical, sym};

impl Expr {
    pub fn product(factors: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::product_of(&factors.into_iter().collect::<SmallVec<[Expr; 8]>>())
    }

    pub fn product_of(factors: &[Expr]) -> Expr {
        match factors {
            [only] => only.clone(),
            [Expr::Num(number), other] | [other, Expr::Num(number)] => other.scaled(number),
            _ => merge(factors),
        }
    }

    pub fn scaled(&self, scale: &Number) -> Expr {
        if scale.is_one() || self.is_valueless() {
            return self.clone();
        }
        let (coefficient, factors) = self.split_coefficient();
        Expr::with_coefficient(scale * coefficient, factors)
    }

    /// `O(u)` stands for any function of that order, so it absorbs numbers and never cancels.
    pub(super) fn is_order_term(&self) -> bool {
        self.head() == Some(sym::ORDER)
    }

    /// The factors must be merged and in order, with no number among them.
    pub fn with_coefficient(mut coefficient: Number, factors: &[Expr]) -> Expr {
        if factors.iter().any(|factor| factor.is(sym::INF)) {
            if coefficient.is_zero() {
                return Expr::UNDEFINED;
            }
            coefficient = if coefficient.is_negative() { Number::MINUS_ONE } else { Number::ONE };
        }
        if coefficient.is_zero() {
            return Expr::ZERO;
        }
        if factors.iter().any(Expr::is_order_term) {
            coefficient = Number::ONE;
        }
        match factors {
            [] => Expr::Num(coefficient),
            [only] if coefficient.is_one() => only.clone(),
            _ if coefficient.is_one() => Expr::raw_of(sym::MUL, factors),
            [only] => Expr::raw(sym::MUL, Operands::from_buf([Expr::Num(coefficient), only.clone()])),
            _ => {
                let mut operands = Vec::with_capacity(1 + factors.len());
                operands.push(Expr::Num(coefficient));
                operands.extend_from_slice(factors);
                Expr::raw(sym::MUL, Operands::from_vec(operands))
            }
        }
    }
}

fn base(factor: &Expr) -> &Expr {
    factor.base_and_exponent().0
}

fn merge(operands: &[Expr]) -> Expr {
    let mut coefficient = Number::ONE;
    let mut factors: SmallVec<[&Expr; 8]> = SmallVec::new();
    let mut symbol_bits = 0;
    for operand in operands {
        symbol_bits |= operand.symbol_bits();
        for factor in operand.factors() {
            match factor {
                Expr::Num(number) => coefficient = &coefficient * number,
                _ => factors.push(factor),
            }
        }
    }
    if symbol_bits & (sym::INF.bit() | sym::UNDEFINED.bit() | sym::DIVERGENT.bit()) != 0 {
        if let Some(word) = factors.iter().filter(|factor| factor.is_valueless()).max() {
            return (*word).clone();
        }
        if factors.iter().any(|factor| factor.is(sym::INF)) {
            factors.retain(|factor| !factor.is_positive_constant());
        }
    }
    factors.sort_by(|a, b| base(a).cmp(base(b)));

    let mut merged: SmallVec<[Expr; 8]> = SmallVec::new();
    let mut settled = true;
    for powers in factors.chunk_by(|a, b| base(a) == base(b)) {
        if let [only] = powers {
            merged.push((*only).clone());
            continue;
        }
        let exponent = match powers {
            [first, second] => first.base_and_exponent().1 + second.base_and_exponent().1,
            _ => Expr::sum(powers.iter().map(|power| power.base_and_exponent().1.clone())),
        };
        match base(powers[0]).pow(&exponent) {
            Expr::Num(number) => coefficient = &coefficient * &number,
            power => {
                // `sqrt(a*b)^2` becomes a product, whose factors may merge with others in turn.
                settled &= power.head() != Some(sym::MUL) && base(&power) == base(powers[0]);
                merged.push(power);
            }
        }
    }
    if settled && let Some(roots) = radical::combine(&merged) {
        merged.retain(|factor| radical::as_root(factor).is_none());
        merged.push(roots);
        settled = false;
    }
    if settled {
        return Expr::with_coefficient(coefficient, &merged);
    }
    merged.push(Expr::Num(coefficient));
    merge(&merged)
}
