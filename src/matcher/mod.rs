//! The SCHATCHEN matcher: patterns compiled once, and a backtracking search over their ways to match.

mod index;
mod operands;
mod pattern;
mod search;
#[cfg(test)]
mod tests;

pub use index::Index;
pub use pattern::{MOST_VARIABLES, Modes, Pattern, ProductMode, SumMode, Test, Variable};
pub use search::{Host, Slots};
