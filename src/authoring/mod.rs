//! What rule authors' tools need of the engine.

mod catalogue;
mod check;
mod format;
mod help;
mod outline;
mod why;

pub use catalogue::{ProfileRow, RuleInfo, shipped_files};
pub use check::{FileCheck, Verdict};
pub use format::format_source;
pub use help::Help;
pub use outline::{Definition, DefinitionKind, outline};
