//! The program: compiled rules, which never change and which engines share, and one engine's table of them.
//!
//! Every name in it is resolved. It reads no file and evaluates nothing. Each file uses only those before it in
//! this list.

pub mod binder;

pub mod builtin;

pub mod code;

mod first_release;

pub mod rules;

pub mod function;

pub mod table;
