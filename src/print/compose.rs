//! The layout of an expression, in the notation of textbooks.

use std::slice;

use super::binding::{Binding, infix};
use super::decimal::{self, as_decimal};
use super::layout::{Fence, Large, Layout};
use super::quotient::Quotient;
use super::{glyph, order, subscripted};
use crate::expr::{Expr, Number, Symbol, sym};

/// Deeper parts are given as text. No one could read them, and TeX has a limit on nested groups.
const DEEPEST: usize = 40;

pub(super) fn layout(expr: &Expr) -> Layout {
    match expr {
        Expr::Str(words) => Layout::Text(words.to_string()),
        _ => Composer { depth: 0, in_script: false }.bare(expr),
    }
}

#[derive(Clone, Copy)]
struct Composer {
    depth: usize,
    /// A fraction in a script is written with a slash.
    in_script: bool,
}

impl Composer {
    fn bare(self, expr: &Expr) -> Layout {
        let inner = Composer { depth: self.depth + 1, ..self };
        match (expr, as_decimal(expr)) {
            _ if self.depth > DEEPEST => Layout::Text(expr.to_string()),
            _ if Quotient::suits(expr) => inner.sum(slice::from_ref(expr)),
            (_, Some((value, count))) => match decimal::digits(value, count) {
                (digits, None) => Layout::Number(digits),
                (digits, Some(exponent)) => {
                    let scale =
                        Layout::Number("10".to_owned()).raised(self.script(&Expr::int(exponent.into())));
                    Layout::row([Layout::Number(digits), Layout::Times { visible: true }, scale])
                }
            },
            (Expr::Num(number), _) => Layout::Number(number.to_string()),
            (Expr::Sym(symbol), _) => variable(symbol.name()),
            (Expr::Node(node), _) => inner
                .operator(node.head, &node.operands)
                .or_else(|| inner.notation(node.head.released(), &node.operands))
                .unwrap_or_else(|| inner.named_call(node.head, &node.operands, 0)),
            _ => Layout::Text(expr.to_string()),
        }
    }

    fn operand(self, expr: &Expr, needed: Binding) -> Layout {
        if Binding::of(expr) >= needed { self.bare(expr) } else { self.bare(expr).fenced(Fence::Round) }
    }

    /// What a script or `!` is put on. Much that is a call in text is not one piece here.
    fn base(self, expr: &Expr) -> Layout {
        let is_open = expr.as_power().is_some() || reaches_right(expr) || as_decimal(expr).is_some();
        if is_open { self.bare(expr).fenced(Fence::Round) } else { self.operand(expr, Binding::Atom) }
    }

    fn script(self, expr: &Expr) -> Layout {
        Composer { in_script: true, ..self }.bare(expr)
    }

    fn scripts(self, items: &[Expr]) -> Layout {
        Composer { in_script: true, ..self }.items(items)
    }

    fn items(self, items: &[Expr]) -> Layout {
        Layout::joined(items.iter().map(|item| self.bare(item)), &Layout::Comma)
    }

    fn call(self, function: Layout, arguments: &[Expr]) -> Layout {
        Layout::row([function, self.items(arguments).fenced(Fence::Round)])
    }

    fn named_call(self, head: Symbol, operands: &[Expr], primes: usize) -> Layout {
        let (name, subscripts, arguments) = subscripted(head, operands);
        let name = if subscripts.is_empty() {
            function(name)
        } else {
            function(name).lowered(self.scripts(subscripts))
        };
        self.call(Layout::row([name].into_iter().chain(vec![Layout::Sign(glyph::PRIME); primes])), arguments)
    }

    fn partial(self, f: Symbol, orders: &[Expr], operands: &[Expr]) -> Layout {
        match orders {
            [constant @ .., Expr::Num(Number::Int(primes @ 1..=4))]
                if subscripted(f, operands).2.len() == 1 && constant.iter().all(Expr::is_zero) =>
            {
                self.named_call(f, operands, *primes as usize)
            }
            _ => self.call(function(f.name()).raised(self.scripts(orders).fenced(Fence::Round)), operands),
        }
    }

    fn sum(self, terms: &[Expr]) -> Layout {
        let mut row = Vec::new();
        for term in order::terms(terms) {
            let quotient = Quotient::of(term);
            match (row.is_empty(), quotient.negative) {
                (true, true) => row.push(Layout::Sign(glyph::MINUS)),
                (true, false) => {}
                (false, minus) => row.push(Layout::Infix(if minus { glyph::MINUS } else { glyph::PLUS })),
            }
            row.push(self.quotient(&quotient));
        }
        Layout::row(row)
    }

    fn quotient(self, Quotient { above, below, .. }: &Quotient) -> Layout {
        let side =
            |factors: &[Expr]| if let [only] = factors { self.bare(only) } else { self.product(factors) };
        match (&below[..], self.in_script) {
            ([], _) => self.product(above),
            ([_], true) => {
                Layout::row([self.product(above), Layout::Sign(glyph::SLASH), self.product(below)])
            }
            (_, true) => Layout::row([
                self.product(above),
                Layout::Sign(glyph::SLASH),
                side(below).fenced(Fence::Round),
            ]),
            _ => match &above[..] {
                // A fraction stands before an integral or a sum, not around it.
                [rest @ .., last] if reaches_right(last) => {
                    let top = if rest.is_empty() { self.bare(&Expr::ONE) } else { side(rest) };
                    Layout::row([top.over(side(below)), Layout::Times { visible: false }, self.bare(last)])
                }
                _ => side(above).over(side(below)),
            },
        }
    }

    fn product(self, factors: &[Expr]) -> Layout {
        let mut row = Vec::new();
        for (place, factor) in factors.iter().enumerate() {
            let layout = match reaches_right(factor) && place + 1 < factors.len() {
                true => self.base(factor),
                false => self.operand(factor, Binding::Power),
            };
            row.extend((place > 0).then(|| Layout::Times {
                visible: layout.starts_with_digit()
                    || layout.is_word()
                    || row.last().is_some_and(Layout::is_word),
            }));
            row.push(layout);
        }
        Layout::row(row)
    }

    fn power(self, base: &Expr, exponent: &Expr) -> Layout {
        match (base.head(), exponent) {
            (_, Expr::Num(Number::Fraction(1, degree @ 2..=9))) => {
                let index = (*degree != 2).then_some(i64::from(*degree));
                Layout::Root { index, radicand: self.bare(base).into() }
            }
            (Some(head), Expr::Num(Number::Int(_))) if is_circular_or_hyperbolic(head) => {
                self.call(function(head.name()).raised(self.script(exponent)), base.operands())
            }
            _ => self.base(base).raised(self.script(exponent)),
        }
    }

    fn operator(self, head: Symbol, operands: &[Expr]) -> Option<Layout> {
        let word = |keyword, operand| [Layout::Keyword(keyword), self.operand(operand, Binding::Or)];
        let opening = |keyword: &str| [Layout::Text(keyword.to_owned()), Layout::Space];
        Some(match (head, operands) {
            (sym::ADD, terms) => self.sum(terms),
            (sym::POW, [base, exponent]) => self.power(base, exponent),
            (sym::LIST, rows) if is_table(rows) && !self.in_script => {
                let cells = |row: &Expr| row.operands().iter().map(|cell| self.bare(cell)).collect();
                Layout::Grid(rows.iter().map(cells).collect()).fenced(Fence::Square)
            }
            (sym::LIST, items) => self.items(items).fenced(Fence::Square),
            (sym::SUBSCRIPT, [name, indices @ ..]) => self.base(name).lowered(self.scripts(indices)),
            (sym::NOT, [claim]) => {
                Layout::row(opening("not").into_iter().chain([self.operand(claim, Binding::Not)]))
            }
            (sym::IF, [condition, yes, no]) => {
                let branches = word("then", yes).into_iter().chain(word("else", no));
                Layout::row(
                    opening("if").into_iter().chain([self.operand(condition, Binding::Or)]).chain(branches),
                )
            }
            (sym::LAMBDA, [parameters, body]) => Layout::row([
                self.items(parameters.operands()).fenced(Fence::Round),
                Layout::Infix(glyph::MAPS_TO),
                self.operand(body, Binding::Conditional),
            ]),
            (sym::RULE, sides @ [_, _]) => Layout::joined(
                sides.iter().map(|side| self.operand(side, Binding::Or)),
                &Layout::Infix(glyph::ARROW),
            ),
            (sym::RULE | sym::FIELD, _) => {
                Layout::Text(Expr::call(head, operands.iter().cloned()).to_string())
            }
            (sym::CLOSURE, [_, form, ..]) => self.bare(form),
            _ => {
                let (_, needed) = infix(head)?;
                let sign = glyph::relation(head).map_or(Layout::Keyword(head.name()), Layout::Infix);
                Layout::joined(operands.iter().map(|operand| self.operand(operand, needed)), &sign)
            }
        })
    }

    /// Functions that are not written as calls.
    fn notation(self, head: Symbol, arguments: &[Expr]) -> Option<Layout> {
        let body = |u| self.operand(u, Binding::Product);
        let large = |operator, below: Option<Layout>, above: Option<&Expr>, body| {
            let (below, above) = (below.map(Box::new), above.map(|above| self.script(above).into()));
            Layout::row([Layout::Large { operator, below, above }, Layout::Space, body])
        };
        let differential = |x: Layout| Layout::row([Layout::Name("d".to_owned()), x]);
        let integrand = |u, x| Layout::row([body(u), Layout::Space, differential(self.base(x))]);
        let related = |left, sign, right| Layout::row([self.script(left), Layout::Infix(sign), right]);
        let indexed = |letter: &str, index, z| {
            self.call(Layout::Function(letter.to_owned()).lowered(self.script(index)), slice::from_ref(z))
        };
        Some(match (head.name(), arguments) {
            ("abs", [u]) => self.bare(u).fenced(Fence::Bars),
            ("floor", [u]) => self.bare(u).fenced(Fence::Floor),
            ("ceiling", [u]) => self.bare(u).fenced(Fence::Ceiling),
            ("piecewise", pieces) if !self.in_script => {
                let row = |piece: &Expr| match piece.operands_of(sym::LIST)? {
                    [u, Expr::Sym(sym::TRUE)] => {
                        Some(vec![self.bare(u), Layout::Text("otherwise".to_owned())])
                    }
                    [u, condition] => {
                        let opening = [Layout::Text("if".to_owned()), Layout::Space];
                        Some(vec![
                            self.bare(u),
                            Layout::row(opening.into_iter().chain([self.bare(condition)])),
                        ])
                    }
                    _ => None,
                };
                Layout::Grid(pieces.iter().map(row).collect::<Option<_>>().filter(|_| !pieces.is_empty())?)
                    .fenced(Fence::Cases)
            }
            ("factorial", [n]) => Layout::row([self.base(n), Layout::Sign(glyph::FACTORIAL)]),
            ("binomial", [n, k]) => {
                Layout::Grid(vec![vec![self.bare(n)], vec![self.bare(k)]]).fenced(Fence::Round)
            }
            ("polylog", [n, z]) => indexed("Li", n, z),
            ("expint", [n, z]) => indexed("E", n, z),
            (name @ ("bessel_j" | "bessel_y" | "bessel_i" | "bessel_k"), [n, z]) => {
                indexed(&name["bessel_".len()..].to_uppercase(), n, z)
            }
            ("integrate", [u, x]) => large(Large::Integral, None, None, integrand(u, x)),
            ("integrate", [u, x, a, b]) => {
                large(Large::Integral, Some(self.script(a)), Some(b), integrand(u, x))
            }
            (name @ ("sum" | "product"), [u, k, a, b]) => {
                let operator = if name == "sum" { Large::Sum } else { Large::Product };
                large(operator, Some(related(k, glyph::EQUALS, self.script(a))), Some(b), body(u))
            }
            ("root_sum", [p, _, u]) if p.variables().len() == 1 => {
                large(Large::Sum, Some(related(p, glyph::EQUALS, self.bare(&Expr::ZERO))), None, body(u))
            }
            ("limit", [u, x, a, side @ ..]) => {
                let from = |sign| Composer { in_script: true, ..self }.base(a).raised(Layout::Sign(sign));
                let point = match side {
                    [] => self.script(a),
                    [Expr::Sym(side)] if side.name() == "left" => from(glyph::MINUS),
                    [Expr::Sym(side)] if side.name() == "right" => from(glyph::PLUS),
                    _ => return None,
                };
                large(Large::Limit, Some(related(x, glyph::ARROW, point)), None, body(u))
            }
            ("diff", [u, x, order @ ..]) if order.len() <= 1 => {
                let raised = |base: Layout| order.iter().fold(base, |base, n| base.raised(self.script(n)));
                let operator = raised(Layout::Name("d".to_owned())).over(differential(raised(self.base(x))));
                let needed = if u.head() == Some(sym::MUL) { Binding::Power } else { Binding::Product };
                Layout::row([operator, Layout::Space, self.operand(u, needed)])
            }
            ("partial", [Expr::Sym(f), orders, operands @ ..]) => {
                self.partial(*f, orders.operands(), operands)
            }
            ("substitute", [u, at]) if at.head() == Some(sym::EQUATION) => {
                body(u).fenced(Fence::At).lowered(self.script(at))
            }
            _ => return None,
        })
    }
}

/// Whether the notation would seem to take in whatever follows it.
fn reaches_right(expr: &Expr) -> bool {
    let shape = expr.head().map(|head| (head.released().name(), expr.operands().len()));
    matches!(
        shape,
        Some(("integrate" | "diff" | "limit" | "root_sum" | "piecewise", _) | ("sum" | "product", 4))
    )
}

fn is_circular_or_hyperbolic(head: Symbol) -> bool {
    matches!(head.name().trim_end_matches('h'), "sin" | "cos" | "tan" | "cot" | "sec" | "csc")
}

fn is_table(rows: &[Expr]) -> bool {
    let columns = |row: &Expr| row.operands_of(sym::LIST).map_or(0, <[Expr]>::len);
    rows.len() > 1 && columns(&rows[0]) > 1 && rows.iter().all(|row| columns(row) == columns(&rows[0]))
}

fn function(name: &str) -> Layout {
    if let Some(letter) = glyph::function_letter(name) {
        return Layout::Letter(letter);
    }
    let stem = name.trim_end_matches(|c: char| c == '\'' || c.is_ascii_digit());
    if stem.len() == 1 || glyph::letter(stem).is_some() {
        variable(name)
    } else {
        Layout::Function(name.to_owned())
    }
}

/// Digits at the end of a name become its subscript, and primes follow.
fn variable(name: &str) -> Layout {
    let unprimed = name.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut layout = glyph::letter(stem).map_or_else(|| Layout::Name(stem.to_owned()), Layout::Letter);
    if stem != unprimed {
        layout = layout.lowered(Layout::Number(unprimed[stem.len()..].to_owned()));
    }
    Layout::row([layout].into_iter().chain(vec![Layout::Sign(glyph::PRIME); name.len() - unprimed.len()]))
}
