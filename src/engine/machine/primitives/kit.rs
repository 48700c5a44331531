//! How a primitive is written down, and what most of them need.

use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Work;
use crate::engine::program::builtin::Builtin;
use crate::expr::{Expr, sym};

/// `None` leaves the call to the rules.
pub type Outcome = Result<Option<Expr>, Halt>;

pub struct Primitive {
    usage: &'static str,
    doc: &'static str,
    pub work: Work,
    glance: Option<fn(&Expr) -> Expr>,
    calls: Option<usize>,
}

impl Primitive {
    pub const fn new(usage: &'static str, doc: &'static str, work: Work) -> Primitive {
        Primitive { usage, doc, work, glance: None, calls: None }
    }

    pub const fn glance(usage: &'static str, doc: &'static str, look: fn(&Expr) -> Expr) -> Primitive {
        Primitive { usage, doc, work: |_, _| Ok(None), glance: Some(look), calls: None }
    }

    /// Says that the argument at this position is a function to be called.
    pub const fn calling(self, position: usize) -> Primitive {
        Primitive { calls: Some(position), ..self }
    }

    pub fn described(&self, number: usize) -> Builtin {
        let Primitive { usage, doc, glance, calls, .. } = *self;
        let (mut arity, mut depth) = (0, 0);
        for pair in usage.as_bytes().windows(2) {
            match pair[0] {
                b'(' | b'[' => depth += 1,
                b')' | b']' => depth -= 1,
                _ => {}
            }
            arity += usize::from(depth == 1 && (pair[0] == b',' || pair[0] == b'(' && pair[1] != b')'));
        }
        let is_variadic = usage.ends_with("...)");
        Builtin { usage, doc, number, glance, arity: arity - usize::from(is_variadic), is_variadic, calls }
    }
}

/// The outcome of a primitive that always has a value.
pub fn give(value: impl Into<Expr>) -> Outcome {
    Ok(Some(value.into()))
}

/// The items of a list; anything else is its own only item.
pub fn items(value: &Expr) -> &[Expr] {
    value.operands_of(sym::LIST).unwrap_or(std::slice::from_ref(value))
}
