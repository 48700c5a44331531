//! From syntax trees to code. Names are resolved here, once.
//!
//! Each file uses only those before it in this list. An expression may hold a rule, so the early files come
//! back to `expressions` through the trait [`context::Nested`].

pub mod context;

mod names;

mod slips;

mod dummies;

pub mod patterns;

mod expressions;
