//! Numeric evaluation.

use super::Primitive;
use crate::engine::{Engine, Halt};
use crate::expr::Expr;

pub(super) const PRIMITIVES: &[Primitive] = &[];

pub(crate) fn fold_decimals(_: &mut Engine, expr: &Expr) -> Result<Expr, Halt> {
    Ok(expr.clone())
}
