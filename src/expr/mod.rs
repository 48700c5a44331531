//! Shared immutable expressions. The constructors simplify, so every expression is in normal form.
//!
//! `exp(u)` is held as `e^u`, `sqrt(u)` as `u^(1/2)`, `-u` as `(-1)*u` and `u/v` as `u*v^(-1)`.

mod node;
mod number;
mod order;
mod power;
mod product;
mod radical;
mod sum;
mod symbol;
mod walk;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::{fmt, ops, slice};

pub use node::{Node, Operands};
pub use number::{Number, big_gcd};
pub use radical::rough_factors;
pub use symbol::{Symbol, sym};

#[derive(Clone)]
pub enum Expr {
    Num(Number),
    Sym(Symbol),
    Str(Arc<String>),
    Node(Arc<Node>),
    /// Compiled code inside a closure. Only the engine looks into it.
    Opaque(Arc<Box<dyn Any + Send + Sync>>),
}

impl Expr {
    pub const ZERO: Expr = Expr::int(0);
    pub const ONE: Expr = Expr::int(1);
    pub const MINUS_ONE: Expr = Expr::int(-1);
    pub const HALF: Expr = Expr::Num(Number::HALF);
    pub const TRUE: Expr = Expr::Sym(sym::TRUE);
    pub const FALSE: Expr = Expr::Sym(sym::FALSE);
    pub const UNKNOWN: Expr = Expr::Sym(sym::UNKNOWN);
    pub const UNDEFINED: Expr = Expr::Sym(sym::UNDEFINED);

    pub const fn int(n: i64) -> Expr {
        Expr::Num(Number::Int(n))
    }

    pub fn symbol(name: &str) -> Expr {
        Expr::Sym(Symbol::new(name))
    }

    pub fn string(text: impl Into<String>) -> Expr {
        Expr::Str(Arc::new(text.into()))
    }

    /// A node with any head. Arithmetic is simplified; a call is not evaluated.
    pub fn call(head: Symbol, operands: impl IntoIterator<Item = Expr>) -> Expr {
        match head {
            sym::ADD => Expr::sum(operands),
            sym::MUL => Expr::product(operands),
            sym::POW | sym::EXP | sym::SQRT => match (head, &*Operands::from_iter(operands)) {
                (sym::POW, [base, exponent]) => base.pow(exponent),
                (sym::EXP, [exponent]) => Expr::Sym(sym::E).pow(exponent),
                (sym::SQRT, [radicand]) => radicand.pow(&Expr::HALF),
                (_, others) => Expr::raw(head, others.iter().cloned().collect()),
            },
            _ => Expr::raw(head, operands.into_iter().collect()),
        }
    }

    /// A node exactly as given. Arithmetic operands must already be in normal form and order.
    pub fn raw(head: Symbol, operands: Operands) -> Expr {
        Expr::Node(Arc::new(Node::new(head, operands)))
    }

    /// The same, with copies of the operands.
    #[inline]
    pub fn raw_of(head: Symbol, operands: &[Expr]) -> Expr {
        let copies = match operands {
            [first, second] => Operands::from_buf([first.clone(), second.clone()]),
            [only] => {
                let mut copies = Operands::new();
                copies.push(only.clone());
                copies
            }
            _ => Operands::from_vec(operands.to_vec()),
        };
        Expr::raw(head, copies)
    }

    pub fn list(items: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::raw(sym::LIST, items.into_iter().collect())
    }

    pub fn equation(left: Expr, right: Expr) -> Expr {
        Expr::call(sym::EQUATION, [left, right])
    }

    #[inline]
    pub fn head(&self) -> Option<Symbol> {
        if let Expr::Node(node) = self { Some(node.head) } else { None }
    }

    /// Empty for an atom.
    #[inline]
    pub fn operands(&self) -> &[Expr] {
        if let Expr::Node(node) = self { &node.operands } else { &[] }
    }

    /// The operands, if the node has this head.
    #[inline]
    pub fn operands_of(&self, head: Symbol) -> Option<&[Expr]> {
        match self {
            Expr::Node(node) if node.head == head => Some(&node.operands),
            _ => None,
        }
    }

    /// Anything but a sum is its own only term.
    pub fn terms(&self) -> &[Expr] {
        self.operands_of(sym::ADD).unwrap_or(slice::from_ref(self))
    }

    /// Anything but a product is its own only factor.
    pub fn factors(&self) -> &[Expr] {
        self.operands_of(sym::MUL).unwrap_or(slice::from_ref(self))
    }

    pub fn as_power(&self) -> Option<(&Expr, &Expr)> {
        if let Some([base, exponent]) = self.operands_of(sym::POW) { Some((base, exponent)) } else { None }
    }

    /// Anything but a power has exponent 1.
    pub fn base_and_exponent(&self) -> (&Expr, &Expr) {
        static ONE: Expr = Expr::ONE;
        self.as_power().unwrap_or((self, &ONE))
    }

    /// The numeric coefficient, and the other factors.
    pub fn split_coefficient(&self) -> (&Number, &[Expr]) {
        static ONE: Number = Number::ONE;
        match self.factors() {
            [Expr::Num(coefficient), others @ ..] => (coefficient, others),
            factors => (&ONE, factors),
        }
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Expr::Num(number) = self { Some(number) } else { None }
    }

    pub fn as_i64(&self) -> Option<i64> {
        self.as_number()?.to_i64()
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        if let Expr::Sym(symbol) = self { Some(*symbol) } else { None }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Expr::Str(text) = self { Some(text) } else { None }
    }

    #[inline]
    pub fn is(&self, symbol: Symbol) -> bool {
        matches!(self, Expr::Sym(own) if *own == symbol)
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Expr::Num(Number::Int(0)))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Expr::Num(Number::Int(1)))
    }

    /// Whether this is `undefined` or `divergent`, which spread outward through arithmetic.
    pub fn is_valueless(&self) -> bool {
        matches!(self, Expr::Sym(sym::UNDEFINED | sym::DIVERGENT))
    }

    /// The number of nodes and atoms, counting shared parts each time.
    pub fn size(&self) -> usize {
        if let Expr::Node(node) = self { node.size as usize } else { 1 }
    }

    pub fn depth(&self) -> usize {
        if let Expr::Node(node) = self { node.depth as usize } else { 0 }
    }

    /// The bits of all symbols inside. A clear bit proves absence.
    #[inline]
    pub fn symbol_bits(&self) -> u64 {
        match self {
            Expr::Sym(symbol) => symbol.bit(),
            Expr::Node(node) => node.symbol_bits,
            _ => 0,
        }
    }

    /// The bits of all heads inside. A clear bit proves absence.
    #[inline]
    pub fn head_bits(&self) -> u64 {
        if let Expr::Node(node) = self { node.head_bits } else { 0 }
    }

    pub fn holds_decimal(&self) -> bool {
        self.head_bits() & sym::DECIMAL.bit() != 0
    }

    /// Drops it without a call for the common cases, which matters in the interpreter's inner loops.
    #[inline(always)]
    pub fn discard(self) {
        match self {
            Expr::Node(node) => drop(node),
            Expr::Sym(_) | Expr::Num(Number::Int(_)) => std::mem::forget(self),
            other => drop(other),
        }
    }

    pub fn recip(&self) -> Expr {
        self.pow(&Expr::MINUS_ONE)
    }
}

impl PartialEq for Expr {
    #[inline(always)]
    fn eq(&self, other: &Expr) -> bool {
        match self {
            Expr::Sym(symbol) => other.is(*symbol),
            Expr::Node(a) => {
                matches!(other, Expr::Node(b) if Arc::ptr_eq(a, b) || a.hash == b.hash && a.same_as(b))
            }
            _ => are_equal_atoms(self, other),
        }
    }
}

fn are_equal_atoms(left: &Expr, right: &Expr) -> bool {
    match (left, right) {
        (Expr::Num(a), Expr::Num(b)) => a == b,
        (Expr::Str(a), Expr::Str(b)) => a == b,
        // A closure also holds its source form, which tells closures apart.
        (Expr::Opaque(_), Expr::Opaque(_)) => true,
        _ => false,
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(node::hash_of(self));
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Num(number) => number.fmt(f),
            Expr::Sym(symbol) => symbol.fmt(f),
            Expr::Str(text) => text.fmt(f),
            Expr::Node(node) => write!(f, "{}{:?}", node.head, node.operands),
            Expr::Opaque(_) => f.write_str("<code>"),
        }
    }
}

impl From<Number> for Expr {
    fn from(number: Number) -> Expr {
        Expr::Num(number)
    }
}

impl From<Symbol> for Expr {
    fn from(symbol: Symbol) -> Expr {
        Expr::Sym(symbol)
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Expr {
        if truth { Expr::TRUE } else { Expr::FALSE }
    }
}

/// `None` is `unknown`.
impl From<Option<bool>> for Expr {
    fn from(truth: Option<bool>) -> Expr {
        truth.map_or(Expr::UNKNOWN, Expr::from)
    }
}

impl ops::Add for &Expr {
    type Output = Expr;

    fn add(self, other: &Expr) -> Expr {
        Expr::sum_of(&[self.clone(), other.clone()])
    }
}

impl ops::Sub for &Expr {
    type Output = Expr;

    fn sub(self, other: &Expr) -> Expr {
        Expr::sum_of(&[self.clone(), -other])
    }
}

impl ops::Mul for &Expr {
    type Output = Expr;

    fn mul(self, other: &Expr) -> Expr {
        Expr::product_of(&[self.clone(), other.clone()])
    }
}

impl ops::Div for &Expr {
    type Output = Expr;

    fn div(self, other: &Expr) -> Expr {
        Expr::product_of(&[self.clone(), other.recip()])
    }
}

impl ops::Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.scaled(&Number::MINUS_ONE)
    }
}
