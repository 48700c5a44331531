//! What compiled code knows of a function that is written in Rust. The machine holds the work itself.

use crate::expr::Expr;

#[derive(Debug)]
pub struct Builtin {
    /// How it is called. `...` stands for any number of further arguments.
    pub usage: &'static str,
    pub doc: &'static str,
    /// Its place in the machine's table.
    pub number: usize,
    /// For one that only glances at its one argument, and cannot fail. The interpreter takes a short way for these.
    pub glance: Option<fn(&Expr) -> Expr>,
    pub arity: usize,
    pub is_variadic: bool,
    /// The position of an argument that it calls.
    pub calls: Option<usize>,
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or(self.usage)
    }

    #[inline]
    pub fn takes(&self, count: usize) -> bool {
        count == self.arity || self.is_variadic && count > self.arity
    }
}
