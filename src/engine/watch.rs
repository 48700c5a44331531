//! Watching rules at work: steps, the trace, the profile, and what stopped a rule. Unused, it costs one test.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::call::abridged;
use super::code::{Rule, RuleKind};
use super::firing::Goal;
use super::journal::{Application, Event};
use super::probe::Harvest;
use super::{Engine, Halt};
use crate::expr::Expr;
use crate::matcher::Slots;
use crate::syntax::Span;

pub type Tracer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Watch {
    active: bool,
    recording: bool,
    tracer: Option<Tracer>,
    /// By the rule's address.
    tallies: Option<FxHashMap<usize, Tally>>,
    /// The time of the rules called by the one that is running.
    inner_time: Duration,
    /// For each rule being tried while there is a tracer or an inquiry: the furthest that it has got.
    obstacles: Vec<Option<Blocked>>,
    inquiry: Option<Inquiry>,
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
}

#[derive(Clone, Debug)]
pub struct Blocked {
    pub obstacle: Obstacle,
    pub bindings: Vec<Option<Expr>>,
}

impl Blocked {
    /// A later clause is further than an earlier one, and any clause is further than the pattern.
    pub fn progress(&self) -> (usize, usize, bool) {
        let clause = if let Obstacle::Clause(span, _) = self.obstacle { span.start } else { 0 };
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

const MOST_TRIES_KEPT: usize = 100_000;

impl Watch {
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.active
    }

    fn explains(&self) -> bool {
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

impl Engine {
    #[inline(always)]
    pub(super) fn note_obstacle(&mut self, obstacle: impl FnOnce() -> Obstacle, slots: &Slots) {
        if let Some(furthest) = self.watch.obstacles.last_mut() {
            let blocked = Blocked { obstacle: obstacle(), bindings: slots.to_vec() };
            if furthest.as_ref().is_none_or(|furthest| furthest.progress() < blocked.progress()) {
                *furthest = Some(blocked);
            }
        }
    }

    #[inline(never)]
    pub(super) fn fire_watched(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &mut Slots,
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let (mark, explains) = (self.journal.len(), self.watch.explains());
        let clock = self
            .watch
            .tallies
            .is_some()
            .then(|| (Instant::now(), std::mem::take(&mut self.watch.inner_time)));
        self.watch.obstacles.extend(explains.then_some(None));
        let result = self.try_rule(rule, subjects, slots, goal);
        let blocked = explains.then(|| self.watch.obstacles.pop()).flatten().flatten();
        if let (Some((start, outer_time)), Some(tallies)) = (clock, &mut self.watch.tallies) {
            let (elapsed, unused) =
                (start.elapsed(), || Tally { rule: rule.clone(), tries: 0, hits: 0, time: Duration::ZERO });
            let tally = tallies.entry(Arc::as_ptr(rule) as usize).or_insert_with(unused);
            tally.tries += 1;
            tally.hits += u64::from(matches!(result, Ok(Some(_))));
            tally.time += elapsed.saturating_sub(self.watch.inner_time);
            self.watch.inner_time = outer_time + elapsed;
        }
        let result = result?;
        if result.is_some() {
            self.note_case(rule, subjects, slots);
        }
        if explains {
            self.explain(rule, subjects, slots, result.clone().ok_or(blocked));
        }
        if let Some(result) = result.as_ref().filter(|_| self.watch.recording) {
            self.record(rule, subject_of(rule, subjects), slots, result, mark)?;
        }
        Ok(result)
    }

    fn record(
        &mut self,
        rule: &Arc<Rule>,
        subject: Expr,
        slots: &mut Slots,
        result: &Expr,
        mark: usize,
    ) -> Result<(), Halt> {
        // An application is kept in memory, so it costs more than its time.
        self.budget.spend(40)?;
        let inner = self.take_steps(mark);
        let template = if rule.doc.is_empty() && rule.origin == super::code::Origin::Library {
            result.clone()
        } else {
            let (mark, watch) = (self.journal.len(), std::mem::take(&mut self.watch));
            let template = self.draft(&rule.replacement, slots).map(|(template, _)| template);
            self.watch = watch;
            self.journal.truncate(mark);
            template?
        };
        let application = Application {
            rule: rule.clone(),
            subject,
            bindings: (&*slots).into(),
            template,
            result: result.clone(),
            inner,
        };
        self.journal.push(Event::Applied(Arc::new(application)));
        Ok(())
    }

    fn explain(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &Slots,
        outcome: Result<Expr, Option<Blocked>>,
    ) {
        if let Some(tracer) = self.watch.tracer.as_ref().filter(|_| rule.kind != RuleKind::Lambda) {
            let ending = match &outcome {
                Ok(result) => Some(format!("-> {}", abridged(result))),
                Err(Some(Blocked { obstacle: Obstacle::Clause(span, _), .. })) => Some(format!(
                    "given up at `{}`",
                    rule.source.text[span.range()].lines().next().unwrap_or("")
                )),
                Err(_) => None,
            };
            if let Some(ending) = ending {
                let indentation = "  ".repeat(self.watch.obstacles.len().min(40));
                tracer(&format!(
                    "{indentation}{}: {} {ending}",
                    rule.title(),
                    abridged(&subject_of(rule, subjects))
                ));
            }
        }
        if let Some(inquiry) = &mut self.watch.inquiry
            && inquiry.owner == rule.owner
            && inquiry.tries.len() < MOST_TRIES_KEPT
        {
            inquiry.tries.push(Try {
                rule: rule.clone(),
                subjects: subjects.to_vec(),
                bindings: slots.to_vec(),
                outcome,
            });
        }
    }
}
