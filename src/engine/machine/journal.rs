//! What an evaluation has to say besides its value.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::engine::program::code::Rule;
use crate::expr::{Expr, sym};

#[derive(Clone, Debug)]
pub enum Event {
    Condition(Expr),
    Remark(Arc<str>),
    Warning(Arc<str>),
    /// This value has passed a check.
    Verified(Expr),
    /// An `if` has taken a branch without knowing that it is the right one.
    Guess,
    /// A user's rule has answered for an operation, and no check has confirmed it yet.
    Trusted(Arc<Rule>),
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
            (Event::Trusted(a), Event::Trusted(b)) => Arc::ptr_eq(a, b),
            (Event::Guess, Event::Guess) => true,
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

    /// Once an operation's answer has passed its check, or there is none, it no longer rests on trust.
    pub fn settle_trust(&mut self, mark: usize, answer: Option<&Expr>) {
        let is_trusted = |event: &Event| matches!(event, Event::Trusted(_));
        if self[mark..].iter().any(is_trusted) && answer.is_none_or(|answer| self.has_verified(mark, answer))
        {
            self.extract_if(mark.., |event| is_trusted(event)).for_each(drop);
        }
    }

    fn has_verified(&self, mark: usize, value: &Expr) -> bool {
        self[mark..].iter().any(|event| matches!(event, Event::Verified(checked) if checked == value))
            || matches!(value.head(), Some(sym::LIST | sym::EQUATION))
                && value.operands().iter().all(|item| self.has_verified(mark, item))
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
