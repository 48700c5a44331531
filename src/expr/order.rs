//! The canonical order of operands: numbers first, and powers of one base side by side.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Expr, sym};

impl Ord for Expr {
    fn cmp(&self, other: &Expr) -> Ordering {
        match (self, other) {
            (Expr::Num(a), Expr::Num(b)) => return a.cmp(b),
            (Expr::Num(_), _) => return Ordering::Less,
            (_, Expr::Num(_)) => return Ordering::Greater,
            (Expr::Sym(a), Expr::Sym(b)) => return a.cmp(b),
            (Expr::Node(a), Expr::Node(b)) if Arc::ptr_eq(a, b) => return Ordering::Equal,
            _ => {}
        }
        // The simpler side is read as a product of one factor, a first power or a sum of one term.
        match (self.head(), other.head()) {
            (Some(sym::MUL), _) | (_, Some(sym::MUL)) => from_the_end(self.factors(), other.factors()),
            (Some(sym::POW), _) | (_, Some(sym::POW)) => {
                let ((a, m), (b, n)) = (self.base_and_exponent(), other.base_and_exponent());
                a.cmp(b).then_with(|| m.cmp(n))
            }
            (Some(sym::ADD), _) | (_, Some(sym::ADD)) => from_the_end(self.terms(), other.terms()),
            (Some(f), Some(g)) => f.cmp(&g).then_with(|| self.operands().cmp(other.operands())),
            _ => (rank(self), self.as_str()).cmp(&(rank(other), other.as_str())),
        }
    }
}

impl PartialOrd for Expr {
    fn partial_cmp(&self, other: &Expr) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The last operand is the most significant.
pub(super) fn from_the_end(left: &[Expr], right: &[Expr]) -> Ordering {
    left.iter().rev().cmp(right.iter().rev())
}

fn rank(expr: &Expr) -> u8 {
    match expr {
        Expr::Num(_) => 0,
        Expr::Sym(_) => 1,
        Expr::Str(_) => 2,
        Expr::Opaque(_) => 3,
        Expr::Node(_) => 4,
    }
}
