//! What is wanted of the rules at work, and what was seen: steps, the trace, the profile, and what stopped a rule. Unused, it costs one test.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::harvest::Harvest;
use crate::engine::program::code::{Rule, RuleKind};
use crate::expr::Expr;
use crate::syntax::Span;

pub type Tracer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Watch {
    active: bool,
    pub(super) recording: bool,
    pub(super) tracer: Option<Tracer>,
    /// By the rule's address.
    pub(super) tallies: Option<FxHashMap<usize, Tally>>,
    /// The time of the rules called by the one that is running.
    pub(super) inner_time: Duration,
    /// For each rule being tried while there is a tracer or an inquiry: the furthest that it has got.
    pub(super) obstacles: Vec<Option<Blocked>>,
    pub(super) inquiry: Option<Inquiry>,
    pub(super) harvest: Option<Harvest>,
}

#[derive(Clone)]
pub struct Tally {
    pub rule: Arc<Rule>,
    pub tries: u64,
    pub hits: u64,
    /// Without that of the rules that it calls.
    pub time: Duration,
}

#[derive(Clone, Debug)]
pub enum Obstacle {
    /// A part of a pattern, and what it did not fit. With no subject, a variable that was left unbound.
    Misfit(Expr, Option<Expr>),
    /// The predicate's place, and the slot of its variable.
    Predicate(Span, usize),
    /// The clause's place, and the value that a `where` did not match.
    Clause(Span, Option<Expr>),
    /// The place of a `try`, and its value.
    Unsolved(Span, Expr),
}

#[derive(Clone, Debug)]
pub struct Blocked {
    pub obstacle: Obstacle,
    pub bindings: Vec<Option<Expr>>,
}

impl Blocked {
    /// A later clause is further than an earlier one, and any clause is further than the pattern.
    pub fn progress(&self) -> (usize, usize, bool) {
        let clause = match self.obstacle {
            Obstacle::Clause(span, _) | Obstacle::Unsolved(span, _) => span.start,
            _ => 0,
        };
        let nontrivial = self.bindings.iter().flatten().filter(|value| !value.is_zero() && !value.is_one());
        (clause, nontrivial.count(), !matches!(self.obstacle, Obstacle::Misfit(..)))
    }
}

/// The tries of the rules of one function or ruleset.
#[derive(Clone)]
pub struct Inquiry {
    pub owner: crate::expr::Symbol,
    pub tries: Vec<Try>,
}

#[derive(Clone)]
pub struct Try {
    pub rule: Arc<Rule>,
    pub subjects: Vec<Expr>,
    pub bindings: Vec<Option<Expr>>,
    pub outcome: Result<Expr, Option<Blocked>>,
}

impl Watch {
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.active
    }

    pub(super) fn explains(&self) -> bool {
        self.tracer.is_some() || self.inquiry.is_some()
    }

    fn refresh(&mut self) {
        self.active = self.recording || self.tallies.is_some() || self.harvest.is_some() || self.explains();
    }

    /// Gives the earlier harvest.
    pub fn set_harvest(&mut self, harvest: Option<Harvest>) -> Option<Harvest> {
        let earlier = std::mem::replace(&mut self.harvest, harvest);
        self.refresh();
        earlier
    }

    /// Gives the earlier setting.
    pub fn set_recording(&mut self, recording: bool) -> bool {
        let earlier = std::mem::replace(&mut self.recording, recording);
        self.refresh();
        earlier
    }

    pub fn set_tracer(&mut self, tracer: Option<Tracer>) {
        self.tracer = tracer;
        self.refresh();
    }

    pub fn start_tallies(&mut self) {
        self.tallies = Some(FxHashMap::default());
        self.refresh();
    }

    pub fn tallies(&self) -> impl Iterator<Item = &Tally> {
        self.tallies.iter().flat_map(FxHashMap::values)
    }

    /// Gives the earlier inquiry, with what it found.
    pub fn set_inquiry(&mut self, inquiry: Option<Inquiry>) -> Option<Inquiry> {
        let earlier = std::mem::replace(&mut self.inquiry, inquiry);
        self.refresh();
        earlier
    }
}

pub fn subject_of(rule: &Rule, subjects: &[Expr]) -> Expr {
    match (rule.kind, subjects) {
        (RuleKind::InRuleset | RuleKind::Inline, [subject]) => subject.clone(),
        (RuleKind::Lambda, _) => Expr::list(subjects.iter().cloned()),
        _ => Expr::call(rule.owner, subjects.iter().cloned()),
    }
}
