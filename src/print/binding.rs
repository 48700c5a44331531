//! Which parts need brackets.

use super::quotient::Quotient;
use crate::expr::{Expr, Number, Symbol, sym};

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    Assuming,
    Rule,
    Conditional,
    Or,
    And,
    Not,
    Equation,
    Comparison,
    Sum,
    Product,
    Power,
    Factorial,
    Atom,
}

impl Binding {
    pub fn of(expr: &Expr) -> Binding {
        if Quotient::suits(expr) {
            return Binding::Product;
        }
        let Some(head) = expr.head() else { return Binding::Atom };
        match (head, expr.operands()) {
            (sym::CLOSURE, [_, form, ..]) => Binding::of(form),
            (sym::POW, [base, exponent]) if as_call(base, exponent).is_some() => Binding::Atom,
            (sym::POW, _) => Binding::Power,
            (sym::FACTORIAL, [_]) => Binding::Factorial,
            (sym::IF | sym::LAMBDA, _) => Binding::Conditional,
            (sym::RULE, _) => Binding::Rule,
            (sym::NOT, _) => Binding::Not,
            (sym::ADD, _) => Binding::Sum,
            _ => infix(head).map_or(Binding::Atom, |(own, _)| own),
        }
    }
}

/// The binding of an operator that is written between its operands, and the binding that they need.
pub(super) fn infix(head: Symbol) -> Option<(Binding, Binding)> {
    Some(match head {
        sym::ASSUMING => (Binding::Assuming, Binding::Or),
        sym::OR => (Binding::Or, Binding::And),
        sym::AND => (Binding::And, Binding::Not),
        sym::EQUATION => (Binding::Equation, Binding::Sum),
        sym::EQUAL | sym::UNEQUAL | sym::LESS | sym::LESS_EQUAL | sym::GREATER | sym::GREATER_EQUAL => {
            (Binding::Comparison, Binding::Sum)
        }
        _ => return None,
    })
}

/// The function and argument, if the power is written as `sqrt` or `exp`.
pub(super) fn as_call<'a>(base: &'a Expr, exponent: &'a Expr) -> Option<(Symbol, &'a Expr)> {
    match exponent {
        Expr::Num(Number::Fraction(1, 2)) => Some((sym::SQRT, base)),
        Expr::Num(_) => None,
        _ => base.is(sym::E).then_some((sym::EXP, exponent)),
    }
}
