//! The SCHATCHEN matcher: patterns compiled once, and a backtracking search over their ways to match.

mod index;
mod operands;
mod pattern;
mod search;

pub use index::Index;
pub use pattern::{Modes, MOST_VARIABLES, Pattern, ProductMode, SumMode, Test, Variable};
pub use search::{Host, Slots};
