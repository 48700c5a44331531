//! An expression on one line, which reads back as the same expression.

use std::fmt::{self, Write};

use super::decimal::{self, as_decimal};
use super::quotient::Quotient;
use super::{deeper, order};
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
fn as_call<'a>(base: &'a Expr, exponent: &'a Expr) -> Option<(Symbol, &'a Expr)> {
    match exponent {
        Expr::Num(Number::Fraction(1, 2)) => Some((sym::SQRT, base)),
        Expr::Num(_) => None,
        _ => base.is(sym::E).then_some((sym::EXP, exponent)),
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Writer { out: f }.bare(self)
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }

    /// Writes `before`, then the expression, in brackets if it binds less tightly than needed.
    fn operand(&mut self, before: &str, expr: &Expr, needed: Binding) -> fmt::Result {
        self.text(before)?;
        if needed == Binding::Assuming || Binding::of(expr) >= needed {
            return self.bare(expr);
        }
        self.enclosed("(", std::slice::from_ref(expr), ")")
    }

    fn joined(&mut self, items: &[Expr], separator: &str, needed: Binding) -> fmt::Result {
        let mut items = items.iter().enumerate();
        items.try_for_each(|(i, item)| self.operand(if i == 0 { "" } else { separator }, item, needed))
    }

    fn enclosed(&mut self, open: &str, items: &[Expr], close: &str) -> fmt::Result {
        self.text(open)?;
        self.joined(items, ", ", Binding::Assuming)?;
        self.text(close)
    }

    fn bare(&mut self, expr: &Expr) -> fmt::Result {
        match expr {
            _ if Quotient::suits(expr) => deeper(|| self.term(expr, "", "-")),
            Expr::Num(number) => write!(self.out, "{number}"),
            Expr::Sym(symbol) => self.text(symbol.name()),
            Expr::Str(text) => {
                write!(
                    self.out,
                    "\"{}\"",
                    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
                )
            }
            Expr::Opaque(_) => self.text("<code>"),
            Expr::Node(node) => match as_decimal(expr).map(|(value, count)| decimal::digits(value, count)) {
                Some((digits, None)) => self.text(&digits),
                Some((digits, Some(exponent))) => write!(self.out, "{digits}e{exponent}"),
                None => deeper(|| self.node(node.head, &node.operands)),
            },
        }
    }

    fn node(&mut self, head: Symbol, operands: &[Expr]) -> fmt::Result {
        match (head, operands) {
            (sym::ADD, terms) => order::terms(terms).into_iter().enumerate().try_for_each(|(i, term)| {
                if i == 0 { self.term(term, "", "-") } else { self.term(term, " + ", " - ") }
            }),
            (sym::POW, [base, exponent]) => match as_call(base, exponent) {
                Some((function, argument)) => self.call(function, std::slice::from_ref(argument)),
                None => {
                    self.operand("", base, Binding::Atom)?;
                    self.operand("^", exponent, Binding::Atom)
                }
            },
            (sym::FACTORIAL, [n]) => {
                self.operand("", n, Binding::Atom)?;
                self.text("!")
            }
            (sym::LIST, items) => self.enclosed("[", items, "]"),
            (sym::SUBSCRIPT, [name, indices @ ..]) => {
                self.operand("", name, Binding::Atom)?;
                self.enclosed("[", indices, "]")
            }
            (sym::NOT, [condition]) => self.operand("not ", condition, Binding::Not),
            (sym::IF, [condition, yes, no]) => {
                self.operand("if ", condition, Binding::Or)?;
                self.operand(" then ", yes, Binding::Or)?;
                self.operand(" else ", no, Binding::Conditional)
            }
            (sym::LAMBDA, [parameters, body]) => {
                self.enclosed("fn(", parameters.operands(), ")")?;
                self.operand(" => ", body, Binding::Conditional)
            }
            (sym::RULE, [pattern, replacement, clauses @ ..]) => {
                self.operand("", pattern, Binding::Or)?;
                self.operand(" -> ", replacement, Binding::Or)?;
                clauses.iter().try_for_each(|clause| self.clause(clause))
            }
            (sym::CLOSURE, [_, form, ..]) => self.bare(form),
            _ => match infix(head) {
                Some((_, needed)) => self.joined(operands, &format!(" {head} "), needed),
                None => self.call(head, operands),
            },
        }
    }

    fn term(&mut self, term: &Expr, plus: &str, minus: &str) -> fmt::Result {
        let Quotient { negative, above, below } = Quotient::of(term);
        self.text(if negative { minus } else { plus })?;
        self.joined(&above, "*", Binding::Power)?;
        match &below[..] {
            [] => Ok(()),
            [only] => self.operand("/", only, Binding::Power),
            several => {
                self.text("/(")?;
                self.joined(several, "*", Binding::Power)?;
                self.text(")")
            }
        }
    }

    fn call(&mut self, function: Symbol, arguments: &[Expr]) -> fmt::Result {
        self.text(function.name())?;
        self.enclosed("(", arguments, ")")
    }

    fn clause(&mut self, clause: &Expr) -> fmt::Result {
        match (clause.head().map(Symbol::name), clause.operands()) {
            (Some("if"), [condition]) => self.operand(" if ", condition, Binding::Or),
            (Some(name @ ("where" | "where in")), [pattern, value]) => {
                self.operand(" where ", pattern, Binding::Sum)?;
                self.operand(if name == "where" { " = " } else { " in " }, value, Binding::Or)
            }
            _ => self.operand(" ", clause, Binding::Atom),
        }
    }
}
