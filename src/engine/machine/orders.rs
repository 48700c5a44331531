//! Order terms. Each stands for some function of its size, so two never cancel, and one takes in what is smaller.

use crate::expr::{Expr, Number, Symbol, sym};

/// What the operand brings to a sum or product that holds an order term, and whether it is taken away or divided by.
fn shares(head: Symbol, operand: &Expr) -> Vec<(&[Expr], bool)> {
    let holding = |part: &&Expr| part.contains_head(sym::ORDER);
    if head == sym::MUL {
        let powers = operand.factors().iter().filter(holding).map(Expr::base_and_exponent);
        return powers
            .map(|(base, n)| (std::slice::from_ref(base), n.split_coefficient().0.is_negative()))
            .collect();
    }
    let (scale, terms) = match operand.split_coefficient() {
        (scale, [sum]) if sum.head() == Some(sym::ADD) => (scale, sum.operands()),
        _ => (&Number::ONE, operand.terms()),
    };
    let terms = terms.iter().filter(holding).map(Expr::split_coefficient);
    // A term with an order term as a factor has no sign, so it is safe already.
    let signed = terms.filter(|(_, factors)| factors.iter().all(|factor| factor.head() != Some(sym::ORDER)));
    signed.map(|(number, factors)| (factors, number.is_negative() != scale.is_negative())).collect()
}

/// With `O(2*u)` for `O(u)`, which says the same in another form.
fn restated(expr: &Expr) -> Expr {
    match expr.operands_of(sym::ORDER) {
        Some([bound]) => Expr::call(sym::ORDER, [bound.scaled(&Number::Int(2))]),
        _ if expr.contains_head(sym::ORDER) => expr.map_operands(restated),
        _ => expr.clone(),
    }
}

/// The operands of a sum or product, with the order terms restated in any that would cancel an earlier one.
pub fn kept_apart(head: Symbol, operands: &[Expr]) -> Vec<Expr> {
    let mut kept: Vec<Expr> = Vec::new();
    for operand in operands {
        let cancels = |operand: &Expr| {
            let earlier: Vec<_> = kept.iter().flat_map(|earlier| shares(head, earlier)).collect();
            shares(head, operand).into_iter().any(|(part, is_inverse)| earlier.contains(&(part, !is_inverse)))
        };
        let forms = std::iter::successors(Some(operand.clone()), |form| Some(restated(form)));
        let apart = forms.take(operands.len() + 1).find(|form| !cancels(form));
        kept.push(apart.unwrap_or_else(|| operand.clone()));
    }
    kept
}

/// A term as a power of `small` that is written out, and whether the power is only a bound.
fn order_of(term: &Expr, small: &Expr) -> Option<(Number, bool)> {
    let (mut total, mut is_bound) = (Number::ZERO, false);
    for factor in term.factors() {
        let (base, exponent) = factor.base_and_exponent();
        let order = match base.operands_of(sym::ORDER) {
            Some([bound]) if exponent.as_number()?.is_positive() => {
                is_bound = true;
                order_of(bound, small)?.0
            }
            _ if base == small => Number::ONE,
            _ if factor.contains(small) || factor.contains_head(sym::ORDER) => return None,
            _ => continue,
        };
        total = &total + &(&order * exponent.as_number()?);
    }
    Some((total, is_bound))
}

/// A sum of powers of one symbol with its order terms merged, and without the terms that they take in.
/// Positive powers in the order terms mean that the symbol is small, and negative ones that it is large.
pub fn absorbed(sum: &Expr) -> Option<Expr> {
    let bounds: Vec<&Expr> = sum.parts().filter_map(|part| part.operands_of(sym::ORDER)?.first()).collect();
    let [name] = Expr::list(bounds.iter().copied().cloned()).variables()[..] else { return None };
    let x = Expr::from(name);
    let orders: Vec<Number> =
        bounds.iter().map(|bound| Some(order_of(bound, &x)?.0)).collect::<Option<_>>()?;
    let way = match (orders.iter().all(Number::is_positive), orders.iter().all(Number::is_negative)) {
        (true, _) => Number::ONE,
        (_, true) => Number::MINUS_ONE,
        _ => return None,
    };
    let terms: Vec<_> = sum.terms().iter().map(|term| (term, order_of(term, &x))).collect();
    let remainders = terms.iter().filter_map(|(_, order)| order.as_ref().filter(|(_, is_bound)| *is_bound));
    let least = remainders.map(|(order, _)| order * &way).min()?;
    // A bound that is no longer small would be read as one at the other end.
    if !least.is_positive() {
        return None;
    }
    let stays =
        |order: &Option<(Number, bool)>| order.as_ref().is_none_or(|(order, _)| (order * &way) < least);
    let kept = terms.iter().filter(|(_, order)| stays(order)).map(|(term, _)| (*term).clone());
    Some(Expr::sum(kept.chain([Expr::call(sym::ORDER, [x.pow(&(&least * &way).into())])])))
}

/// The terms of a series in `x` but for its remainder, if that leaves the power with this exponent alone.
pub fn known_terms(series: &Expr, x: &Expr, exponent: &Number) -> Option<Expr> {
    let (remainders, known): (Vec<&Expr>, Vec<&Expr>) =
        series.terms().iter().partition(|term| term.contains_head(sym::ORDER));
    let is_beyond = |remainder: &&Expr| match order_of(remainder, x) {
        Some((order, _)) if order.is_positive() => order > *exponent,
        Some((order, _)) => order.is_negative() && order < *exponent,
        None => false,
    };
    (!remainders.is_empty() && remainders.iter().all(is_beyond))
        .then(|| Expr::sum(known.into_iter().cloned()))
}
