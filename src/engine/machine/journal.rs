//! What an evaluation has to say besides its value.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::engine::program::code::Rule;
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

/// The events of one statement. It is cut back when a branch is given up.
#[derive(Clone, Default)]
pub struct Journal(Vec<Event>);

impl Deref for Journal {
    type Target = Vec<Event>;

    #[inline(always)]
    fn deref(&self) -> &Vec<Event> {
        &self.0
    }
}

impl DerefMut for Journal {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<Event> {
        &mut self.0
    }
}

impl Journal {
    /// Takes out the applications recorded since the mark, and leaves the other events.
    pub fn take_steps(&mut self, mark: usize) -> Vec<Arc<Application>> {
        let taken = self.extract_if(mark.., |event| matches!(event, Event::Applied(_)));
        taken.filter_map(|event| if let Event::Applied(step) = event { Some(step) } else { None }).collect()
    }

    #[cold]
    pub fn drop_steps(&mut self, mark: usize) {
        self.take_steps(mark);
    }

    /// A condition on a variable that a method brought in for its own use means nothing to the caller.
    pub fn drop_inner_conditions(&mut self, mark: usize, arguments: &[Expr], result: &Expr) {
        let is_known =
            |name: &Symbol| arguments.iter().chain([result]).any(|part| part.contains(&(*name).into()));
        let is_inner = |event: &mut Event| matches!(event, Event::Condition(condition) if !condition.variables().iter().all(is_known));
        self.extract_if(mark.., is_inner).for_each(drop);
    }

    /// Remembered results bring their events with them, which would otherwise multiply.
    pub fn drop_repeats(&mut self, mark: usize) {
        const RECENT: usize = 64;
        for event in self.split_off(mark) {
            if !self[mark..].iter().rev().take(RECENT).any(|earlier| event.repeats(earlier)) {
                self.push(event);
            }
        }
    }
}
