//! What rule authors' tools need of the engine.

mod catalogue;

pub use catalogue::{ProfileRow, RuleInfo};
