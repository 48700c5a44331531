//! What an evaluation has to say besides its value.

use std::sync::Arc;

use super::code::Rule;
use super::{Engine, Halt};
use crate::expr::{Expr, Symbol};

#[derive(Clone, Debug)]
pub enum Event {
    Condition(Expr),
    Remark(Arc<str>),
    Warning(Arc<str>),
    /// This value has passed a check.
    Verified(Expr),
    Applied(Arc<Application>),
}

/// One use of a rule, while steps are being recorded.
#[derive(Debug)]
pub struct Application {
    pub rule: Arc<Rule>,
    pub subject: Expr,
    pub bindings: Box<[Option<Expr>]>,
    /// The replacement, filled in but not evaluated.
    pub template: Expr,
    pub result: Expr,
    pub inner: Vec<Arc<Application>>,
}

impl Event {
    fn repeats(&self, other: &Event) -> bool {
        match (self, other) {
            (Event::Condition(a), Event::Condition(b)) | (Event::Verified(a), Event::Verified(b)) => a == b,
            (Event::Remark(a), Event::Remark(b)) | (Event::Warning(a), Event::Warning(b)) => a == b,
            _ => false,
        }
    }
}

impl Engine {
    /// Takes out the applications recorded since the mark, and leaves the other events.
    pub(super) fn take_steps(&mut self, mark: usize) -> Vec<Arc<Application>> {
        let taken = self.journal.extract_if(mark.., |event| matches!(event, Event::Applied(_)));
        taken.filter_map(|event| if let Event::Applied(step) = event { Some(step) } else { None }).collect()
    }

    #[cold]
    pub(super) fn drop_steps(&mut self, mark: usize) {
        self.take_steps(mark);
    }

    /// A condition on a variable that a method brought in for its own use means nothing to the caller.
    pub(super) fn drop_inner_conditions(&mut self, mark: usize, arguments: &[Expr], result: &Expr) {
        let is_known =
            |name: &Symbol| arguments.iter().chain([result]).any(|part| part.contains(&(*name).into()));
        let is_inner = |event: &mut Event| matches!(event, Event::Condition(condition) if !condition.variables().iter().all(is_known));
        self.journal.extract_if(mark.., is_inner).for_each(drop);
    }

    /// Remembered results bring their events with them, which would otherwise multiply.
    pub(super) fn drop_repeats(&mut self, mark: usize) {
        const RECENT: usize = 64;
        for event in self.journal.split_off(mark) {
            if !self.journal[mark..].iter().rev().take(RECENT).any(|earlier| event.repeats(earlier)) {
                self.journal.push(event);
            }
        }
    }

    /// The work's value, without anything that it had to say.
    pub(super) fn quietly(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let mark = self.journal.len();
        let result = work(self);
        self.journal.truncate(mark);
        result
    }

    /// The titles of the rules that the work fires, outermost first.
    pub(super) fn rules_used(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        // Results remembered so far came without their steps.
        let memory = std::mem::take(&mut self.memory);
        let (mark, recording) = (self.journal.len(), self.watch.set_recording(true));
        let result = work(self);
        self.watch.set_recording(recording);
        self.memory = memory;
        result?;
        let steps = self.take_steps(mark);
        self.journal.truncate(mark);
        let mut titles: indexmap::IndexSet<String> = indexmap::IndexSet::new();
        let mut pending: Vec<super::Step> = self.derivation(&steps).into_iter().rev().collect();
        while let Some(step) = pending.pop() {
            self.budget.spend(1)?;
            titles.insert(step.rule);
            pending.extend(step.steps.into_iter().rev());
        }
        Ok(Expr::list(titles.into_iter().map(Expr::string)))
    }
}
