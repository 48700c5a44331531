//! What the kernel keeps in a form of its own, put back as a user writes it.

use crate::expr::{Expr, sym};

/// With each waiting call as the call itself, and `==` and `!=` in the conditions of pieces.
pub(super) fn as_written(expr: &Expr) -> Expr {
    if !expr.contains_head(sym::WAITING) && !expr.contains_head(sym::PIECEWISE) {
        return expr.clone();
    }
    let piece = |piece: &Expr| match piece.operands_of(sym::LIST) {
        Some([value, condition]) => Expr::list([as_written(value), with_comparisons(condition)]),
        _ => as_written(piece),
    };
    stacker::maybe_grow(1 << 16, 1 << 20, || match (expr.head(), expr.operands()) {
        (Some(sym::WAITING), [call, ..]) => as_written(call),
        (Some(sym::PIECEWISE), _) => expr.map_operands(piece),
        (Some(head), operands) => Expr::raw(head, operands.iter().map(as_written).collect()),
        (None, _) => expr.clone(),
    })
}

fn with_comparisons(condition: &Expr) -> Expr {
    match (condition.head(), condition.operands()) {
        (Some(sym::EQUATION), sides) => Expr::call(sym::EQUAL, sides.iter().map(as_written)),
        (Some(sym::NOT), [denied]) if denied.head() == Some(sym::EQUATION) => {
            Expr::call(sym::UNEQUAL, denied.operands().iter().map(as_written))
        }
        (Some(sym::AND | sym::OR | sym::NOT), _) => condition.map_operands(with_comparisons),
        _ => as_written(condition),
    }
}
