//! The loader: finds and parses files, resolves their names, and links them into the [program](super::program).
//!
//! Each file uses only those before it in this list.

pub mod index;

pub mod namespace;

pub mod reading;

pub mod site;

pub mod compile;

mod definitions;

pub mod statements;

pub mod passes;

pub mod shipped;

pub mod finding;

pub mod ledger;

pub mod disabling;

pub mod loading;
