//! What is remembered within one statement.

use rustc_hash::FxHashMap;

use super::journal::Event;
use crate::algebra::assumptions::Assumptions;
use crate::expr::Expr;

/// A call, the number of the assumptions that it was made under, whether it came from outside, and whether
/// fallbacks were waiting.
type Asked = (Expr, usize, bool, bool);
/// `None` while the call is under way.
type Answered = Option<(Expr, Box<[Event]>)>;

#[derive(Clone, Default)]
pub struct Memory {
    pub calls: FxHashMap<Asked, Answered>,
    /// Numbers the current assumptions.
    pub context: usize,
    /// What each condition has made of each set of assumptions.
    pub contexts: FxHashMap<(usize, Expr), (usize, Assumptions)>,
}

impl Memory {
    pub fn clear(&mut self) {
        const ROOM_KEPT: usize = 56;
        self.calls.clear();
        self.calls.shrink_to(ROOM_KEPT);
        self.contexts.clear();
        self.contexts.shrink_to(ROOM_KEPT);
    }
}
