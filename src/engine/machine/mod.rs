//! The machine: one evaluation of a [program](super::program), with its budget, assumptions, memory and journal.
//!
//! Each file uses only those before it in this list. The interpreter is recursive, so the early files come
//! back to `execute` through the trait [`state::Evaluator`].

pub mod halt;

pub mod journal;

pub mod harvest;

pub mod watch;

mod memory;

mod frame;

mod scopes;

pub mod state;

mod binders;

pub mod conditions;

mod pieces;

mod orders;

mod operators;

mod solved;

mod watching;

pub mod firing;

mod call;

mod waiting;

mod approach;

mod namesakes;

mod operations;

pub mod evaluate;

mod substitute;

mod rewrite;

mod steps;

mod dummies;

mod templates;

mod execute;

mod probe;

pub mod primitives;
