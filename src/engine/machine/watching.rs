//! Tries one rule while it is watched, and notes what became of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::harvest::Case;
use super::journal::{Application, Event};
use super::state::{Evaluator, Machine};
use super::watch::{Blocked, Obstacle, Tally, Try, subject_of};
use crate::engine::program::code::{Origin, Rule, RuleKind};
use crate::expr::Expr;
use crate::matcher::Slots;
use crate::print::abridged;

const MOST_TRIES_KEPT: usize = 100_000;

impl Machine {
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
    pub(super) fn watched(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &mut Slots,
        try_rule: impl FnOnce(&mut Machine, &mut Slots) -> Result<Option<Expr>, Halt>,
    ) -> Result<Option<Expr>, Halt> {
        let (mark, explains) = (self.journal.len(), self.watch.explains());
        let clock = self
            .watch
            .tallies
            .is_some()
            .then(|| (Instant::now(), std::mem::take(&mut self.watch.inner_time)));
        self.watch.obstacles.extend(explains.then_some(None));
        let result = try_rule(self, slots);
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
        if let (Some(_), Some(harvest), RuleKind::Rule | RuleKind::InRuleset) =
            (&result, &mut self.watch.harvest, rule.kind)
        {
            harvest.note(rule, subjects, || Case {
                subjects: subjects.to_vec(),
                bindings: slots.to_vec(),
                conditions: self.assumptions.conditions().to_vec(),
                entered: self.entered.clone(),
            });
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
        let inner = self.journal.take_steps(mark);
        let template = if rule.doc.is_empty() && rule.origin == Origin::Library {
            result.clone()
        } else {
            let (mark, watch) = (self.journal.len(), std::mem::take(&mut self.watch));
            let template = self.draft(&rule.replacement, slots);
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
                Err(Some(Blocked {
                    obstacle: Obstacle::Clause(span, _) | Obstacle::Unsolved(span, _),
                    ..
                })) => Some(format!(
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
