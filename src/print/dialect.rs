//! How other systems spell what we write.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::decimal;
use crate::expr::{Expr, Number, Symbol, sym};

/// The other systems are in the order of the columns of `dialects.txt`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Sympy,
    Maxima,
    Mathematica,
    Own,
}

/// With more digits than this, a decimal does not fit a machine number.
const MACHINE_DIGITS: usize = 15;

static SPELLINGS: LazyLock<FxHashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let rows = include_str!("dialects.txt").lines().filter(|line| !line.starts_with("//"));
    let cells = |others: &'static str| others.split(';').map(str::trim).collect();
    rows.filter_map(|row| row.split_once(';')).map(|(ours, others)| (ours.trim(), cells(others))).collect()
});

impl Dialect {
    fn spelling(self, key: impl FnOnce() -> String) -> Option<&'static str> {
        if self == Dialect::Own {
            return None;
        }
        SPELLINGS.get(key().as_str()).map(|cells| cells[self as usize]).filter(|cell| !cell.is_empty())
    }

    pub fn template(self, head: Symbol, operands: usize) -> Option<&'static str> {
        let head = head.released();
        self.spelling(|| format!("{head}/{operands}")).or_else(|| self.spelling(|| format!("{head}/*")))
    }

    pub fn operator(self, head: Symbol) -> &'static str {
        self.spelling(|| head.to_string()).unwrap_or(head.name())
    }

    pub fn symbol(self, symbol: Symbol) -> Cow<'static, str> {
        let name = symbol.name();
        match self.spelling(|| name.to_owned()) {
            Some(constant) => constant.into(),
            None if self == Dialect::Sympy && !is_free_in_sympy(name) => format!("Symbol({name:?})").into(),
            None => self.name(name),
        }
    }

    /// A function that the other system does not know.
    pub fn function(self, head: Symbol) -> Cow<'static, str> {
        match self {
            Dialect::Sympy => format!("Function({:?})", head.name()).into(),
            _ => self.name(head.name()),
        }
    }

    fn name(self, name: &'static str) -> Cow<'static, str> {
        match self {
            Dialect::Maxima => name.replace('\'', "\\'").replace('?', "\\?").replace('.', "\\.").into(),
            Dialect::Mathematica if matches!(name, "C" | "D" | "E" | "K" | "N" | "O") => {
                format!("{name}$").into()
            }
            Dialect::Mathematica => name.replace(['_', '?', '.'], "$").into(),
            Dialect::Sympy | Dialect::Own => name.into(),
        }
    }

    pub fn decimal(self, value: &Number, count: usize) -> String {
        let (digits, exponent) = decimal::digits(value, count);
        let with = |marker: &str| exponent.map_or(digits.clone(), |power| format!("{digits}{marker}{power}"));
        match self {
            Dialect::Sympy if count > MACHINE_DIGITS => format!("Float(\"{}\", {count})", with("e")),
            Dialect::Maxima if count > MACHINE_DIGITS => format!("{digits}b{}", exponent.unwrap_or(0)),
            Dialect::Own => with("e"),
            _ if !digits.contains('.') => format!("{digits}.0"),
            Dialect::Mathematica => with("*^"),
            _ => with("e"),
        }
    }

    /// The same value in a form that `dialects.txt` has a row for.
    pub fn restated(self, expr: &Expr) -> Option<Expr> {
        let head = expr.head().filter(|_| self != Dialect::Own)?;
        let call = |name: &str, operands: &[&Expr]| {
            Expr::call(Symbol::new(name), operands.iter().map(|operand| (*operand).clone()))
        };
        match (head.name(), expr.operands()) {
            // Maxima would take the real root.
            ("^", [Expr::Num(Number::Int(-1)), turn @ Expr::Num(_)]) if self == Dialect::Maxima => {
                Some(Expr::call(sym::EXP, [Expr::product([sym::I.into(), sym::PI.into(), turn.clone()])]))
            }
            ("limit", [u, x, a, side]) => {
                Some(call(&format!("limit from {}", side.as_symbol()?), &[u, x, a]))
            }
            ("piecewise", pieces) => {
                let halves = |piece: &Expr| <[Expr; 2]>::try_from(piece.operands().to_vec()).ok();
                let pieces: Vec<[Expr; 2]> = pieces.iter().map(halves).collect::<Option<_>>()?;
                Some(match self {
                    Dialect::Maxima => {
                        pieces.into_iter().rfold(Expr::UNDEFINED, |otherwise, [value, condition]| {
                            if condition.is(sym::TRUE) {
                                value
                            } else {
                                Expr::call(sym::IF, [condition, value, otherwise])
                            }
                        })
                    }
                    _ => Expr::call(
                        Symbol::new("pieces of"),
                        pieces.iter().map(|[u, c]| call("piece of", &[u, c])),
                    ),
                })
            }
            ("substitute", [u, equation]) => match equation.operands_of(sym::EQUATION)? {
                [x, value] => Some(call("value at", &[u, x, value])),
                _ => None,
            },
            ("O", [bound]) if self != Dialect::Maxima => match bound.base_and_exponent() {
                (x @ Expr::Sym(_), n @ Expr::Num(order)) if order.is_positive() => {
                    Some(call("O at 0", &[bound, x, n]))
                }
                _ => None,
            },
            ("partial", [f, orders, arguments @ ..]) => {
                Some(derivative(f.as_symbol()?, orders.operands(), arguments))
            }
            (name, arguments @ [_]) if name.ends_with('\'') => {
                let plain = name.trim_end_matches('\'');
                Some(derivative(
                    Symbol::new(plain),
                    &[Expr::int((name.len() - plain.len()) as i64)],
                    arguments,
                ))
            }
            _ => None,
        }
    }
}

/// SymPy has meanings for most words, and for a few capitals.
fn is_free_in_sympy(name: &str) -> bool {
    matches!(name.as_bytes(), [first, rest @ ..] if first.is_ascii_alphabetic() && rest.iter().all(u8::is_ascii_digit))
        && !matches!(name, "E" | "E1" | "N" | "O" | "Q" | "S")
}

/// A derivative of an unknown function, in terms of `diff`. An argument that is no variable of its own is put in last.
fn derivative(function: Symbol, orders: &[Expr], arguments: &[Expr]) -> Expr {
    let variable = |(place, argument): (usize, &Expr)| match argument {
        Expr::Sym(name)
            if !name.is_constant() && arguments.iter().filter(|a| a.contains(argument)).count() == 1 =>
        {
            argument.clone()
        }
        _ => Expr::symbol(&format!("xi_{}", place + 1)),
    };
    let variables: Vec<Expr> = arguments.iter().enumerate().map(variable).collect();
    let mut result = Expr::call(function, variables.clone());
    for (x, order) in variables.iter().zip(orders).filter(|(_, order)| !order.is_zero()) {
        result = Expr::call(sym::DIFF, [result, x.clone(), order.clone()]);
    }
    for (x, argument) in variables.iter().zip(arguments).filter(|(x, argument)| x != argument) {
        result = Expr::call(Symbol::new("value at"), [result, x.clone(), argument.clone()]);
    }
    result
}
