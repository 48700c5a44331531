//! An expression on one line, which reads back as the same expression, here or in another system.

use std::fmt::{self, Write};
use std::slice;

use super::binding::{Binding, as_call, infix};
use super::conditions::as_written;
use super::decimal::as_decimal;
use super::dialect::Dialect;
use super::owners::with_shown_names;
use super::quotient::Quotient;
use super::{order, subscripted};
use crate::expr::{Expr, Symbol, sym};

pub(super) fn write(expr: &Expr, dialect: Dialect) -> String {
    let mut out = String::new();
    Writer { out: &mut out, dialect }.bare(expr).expect("a string takes any text");
    out
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Writer { out: f, dialect: Dialect::Own }.bare(&as_written(&with_shown_names(self)))
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    dialect: Dialect,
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
        self.enclosed("(", slice::from_ref(expr), ")")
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
        const KIB: usize = 1024;
        stacker::maybe_grow(64 * KIB, 1024 * KIB, || match expr {
            _ if Quotient::suits(expr) => self.term(expr, "", "-"),
            Expr::Num(number) => write!(self.out, "{number}"),
            Expr::Sym(symbol) => self.text(&self.dialect.symbol(*symbol)),
            Expr::Str(text) => {
                let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
                write!(self.out, "\"{escaped}\"")
            }
            Expr::Opaque(_) => self.text("<code>"),
            Expr::Node(node) => match as_decimal(expr) {
                Some((value, digits)) => self.text(&self.dialect.decimal(value, digits)),
                None => match self.dialect.restated(expr) {
                    Some(restated) => self.operand("", &restated, Binding::Atom),
                    None => self.node(node.head, &node.operands),
                },
            },
        })
    }

    /// `#1` in the template is the first operand, and `#*` all of them. Without either it is a function's name.
    fn fill(&mut self, template: &str, operands: &[Expr]) -> fmt::Result {
        let mut pieces = template.split('#');
        self.text(pieces.next().unwrap_or_default())?;
        if !template.contains('#') {
            return self.arguments(operands);
        }
        pieces.try_for_each(|piece| {
            let (place, text) = piece.split_at(1);
            self.enclosed("", place.parse().map_or(operands, |n: usize| &operands[n - 1..n]), text)
        })
    }

    fn arguments(&mut self, arguments: &[Expr]) -> fmt::Result {
        let (open, close) = if self.dialect == Dialect::Mathematica { ("[", "]") } else { ("(", ")") };
        self.enclosed(open, arguments, close)
    }

    fn node(&mut self, head: Symbol, operands: &[Expr]) -> fmt::Result {
        if let Some(template) = self.dialect.template(head, operands.len()) {
            return self.fill(template, operands);
        }
        match (head, operands) {
            (sym::ADD, terms) => order::terms(terms).into_iter().enumerate().try_for_each(|(i, term)| {
                if i == 0 { self.term(term, "", "-") } else { self.term(term, " + ", " - ") }
            }),
            (sym::POW, [base, exponent]) => match as_call(base, exponent) {
                Some((function, argument)) => self.node(function, slice::from_ref(argument)),
                None => {
                    self.operand("", base, Binding::Atom)?;
                    self.operand(
                        if self.dialect == Dialect::Sympy { "**" } else { "^" },
                        exponent,
                        Binding::Atom,
                    )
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
            (sym::FIELD, [record, Expr::Str(field)]) => {
                let is_number = record.as_number().is_some();
                self.operand(if is_number { "(" } else { "" }, record, Binding::Atom)?;
                write!(self.out, "{}.{field}", if is_number { ")" } else { "" })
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
                Some((_, needed)) => {
                    self.joined(operands, &format!(" {} ", self.dialect.operator(head)), needed)
                }
                None => self.call(head, operands),
            },
        }
    }

    fn term(&mut self, term: &Expr, plus: &str, minus: &str) -> fmt::Result {
        let Quotient { negative, above, below } = Quotient::of(term);
        self.text(if negative { minus } else { plus })?;
        // Python would divide two integers itself, and round.
        if self.dialect == Dialect::Sympy && term.as_number().is_some() && !below.is_empty() {
            return write!(self.out, "Rational({}, {})", above[0], below[0]);
        }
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

    fn call(&mut self, head: Symbol, operands: &[Expr]) -> fmt::Result {
        match subscripted(head, operands) {
            (name, subscripts @ [_, ..], arguments) if self.dialect == Dialect::Own => {
                self.text(name)?;
                self.enclosed("[", subscripts, "]")?;
                self.arguments(arguments)
            }
            _ => {
                self.text(&self.dialect.function(head))?;
                self.arguments(operands)
            }
        }
    }

    fn clause(&mut self, clause: &Expr) -> fmt::Result {
        match (clause.head(), clause.operands()) {
            (Some(sym::IF), [condition]) => self.operand(" if ", condition, Binding::Or),
            (Some(head @ (sym::WHERE | sym::WHERE_IN | sym::TRY)), [pattern, value]) => {
                self.operand(if head == sym::TRY { " try " } else { " where " }, pattern, Binding::Sum)?;
                self.operand(if head == sym::WHERE_IN { " in " } else { " = " }, value, Binding::Or)
            }
            _ => self.operand(" ", clause, Binding::Atom),
        }
    }
}
