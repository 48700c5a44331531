//! The functions that are written in Rust, a file for each topic.

mod algebra;
mod control;
mod display;
mod forms;
mod linear;
mod lists;
pub(super) mod numerics;
mod polynomials;
mod series;
mod sexpr;
mod signs;
mod structure;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{Engine, Halt};
use crate::expr::Expr;

const TOPICS: &[&[Primitive]] = &[
    control::PRIMITIVES,
    display::PRIMITIVES,
    forms::PRIMITIVES,
    linear::PRIMITIVES,
    lists::PRIMITIVES,
    numerics::PRIMITIVES,
    polynomials::PRIMITIVES,
    series::PRIMITIVES,
    sexpr::PRIMITIVES,
    signs::PRIMITIVES,
    structure::PRIMITIVES,
];

/// `None` leaves the call to the rules.
pub type Outcome = Result<Option<Expr>, Halt>;

#[derive(Clone, Copy, Debug)]
pub enum Work {
    General(fn(&mut Engine, &[Expr]) -> Outcome),
    /// A glance at one argument, which cannot fail. The interpreter takes a short way for these.
    Glance(fn(&Expr) -> Expr),
}

#[derive(Debug)]
pub struct Primitive {
    /// How it is called. `...` stands for any number of further arguments.
    pub usage: &'static str,
    pub doc: &'static str,
    pub work: Work,
    arity: usize,
    variadic: bool,
}

impl Primitive {
    pub const fn new(
        usage: &'static str,
        doc: &'static str,
        run: fn(&mut Engine, &[Expr]) -> Outcome,
    ) -> Primitive {
        Primitive::with_work(usage, doc, Work::General(run))
    }

    pub const fn glance(usage: &'static str, doc: &'static str, look: fn(&Expr) -> Expr) -> Primitive {
        Primitive::with_work(usage, doc, Work::Glance(look))
    }

    const fn with_work(usage: &'static str, doc: &'static str, work: Work) -> Primitive {
        let (text, mut at, mut arity, mut depth) = (usage.as_bytes(), 0, 0, 0);
        while at < text.len() - 1 {
            match text[at] {
                b'(' | b'[' => depth += 1,
                b')' | b']' => depth -= 1,
                _ => {}
            }
            let opens_argument = depth == 1 && (text[at] == b',' || text[at] == b'(' && text[at + 1] != b')');
            arity += opens_argument as usize;
            at += 1;
        }
        let variadic = text[text.len() - 2] == b'.';
        Primitive { usage, doc, work, arity: arity - variadic as usize, variadic }
    }

    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or(self.usage)
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn takes(&self, count: usize) -> bool {
        count == self.arity || self.variadic && count > self.arity
    }
}

pub fn all() -> impl Iterator<Item = &'static Primitive> {
    TOPICS.iter().copied().flatten()
}

pub fn named(name: &str) -> Vec<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Primitive>>> = LazyLock::new(|| {
        let mut by_name: FxHashMap<&str, Vec<&Primitive>> = FxHashMap::default();
        all().for_each(|primitive| by_name.entry(primitive.name()).or_default().push(primitive));
        by_name
    });
    BY_NAME.get(name).cloned().unwrap_or_default()
}

/// The outcome of a primitive that always has a value.
fn give(value: impl Into<Expr>) -> Outcome {
    Ok(Some(value.into()))
}

/// The items of a list; anything else is its own only item.
fn items(value: &Expr) -> &[Expr] {
    value.operands_of(crate::expr::sym::LIST).unwrap_or(std::slice::from_ref(value))
}
