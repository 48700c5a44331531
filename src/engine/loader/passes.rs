//! What one pass over a file does with each kind of statement.

use super::statements::Action;
use crate::engine::program::code::Origin;
use crate::syntax::split::Kind;

/// What is wanted of a file's expressions and tests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Run,
    Test,
    Load,
    /// Compile them without running them.
    Diagnose,
}

impl Purpose {
    /// `None` for the other statements.
    pub fn action(self, kind: Kind, origin: Origin) -> Option<Action> {
        Some(match (self, kind) {
            (Purpose::Run, Kind::Print) | (Purpose::Test, Kind::Test) => Action::CarryOut,
            (Purpose::Diagnose, Kind::Print | Kind::Test) => Action::Compile,
            // The tests in a library are passed over unread, since most runs have no use for them.
            (_, Kind::Print | Kind::Test) if origin == Origin::Library => Action::Skip,
            (_, Kind::Print | Kind::Test) => Action::Parse,
            _ => return None,
        })
    }
}

/// A statement that only the ones after it need in this pass.
pub fn tracking(kind: Kind) -> Action {
    if matches!(kind, Kind::Vars | Kind::Ruleset | Kind::End) { Action::Track } else { Action::Skip }
}

/// The last pass over a module's file.
pub fn finishing(purpose: Purpose, origin: Origin) -> impl Fn(Kind) -> Action {
    move |kind| match kind {
        // A library's values wait until all of it is there.
        Kind::Let if origin != Origin::Library => Action::Force,
        Kind::Disable => Action::CarryOut,
        _ => purpose.action(kind, origin).unwrap_or(tracking(kind)),
    }
}
