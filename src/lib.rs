//! A rule language for mathematics. A small kernel runs plain-text rule files that hold all the calculus.
//!
//! ```
//! let mut engine = symrule::Engine::new();
//! engine.load_rules("mine.sym", "rule: diff(gd(?u), ?x) -> sech(?u)*diff(?u, ?x)")?;
//! assert_eq!(engine.eval("diff(gd(3*t), t)")?.value.to_string(), "3*sech(3*t)");
//! # Ok::<(), symrule::Diagnostic>(())
//! ```
#![warn(missing_docs)]

mod algebra;
mod authoring;
mod budget;
mod engine;
mod expr;
mod matcher;
mod print;
mod syntax;

pub use authoring::{
    Definition, DefinitionKind, FileCheck, Help, ProfileRow, RuleInfo, Verdict, format_source, outline,
    shipped_files,
};
pub use budget::Limits;
pub use engine::{Answer, Canceller, Engine, Files, Report, Step, Value, read_text};
pub use print::Format;
pub use syntax::{Diagnostic, DiagnosticKind, Place, is_unfinished, statement_ranges};
