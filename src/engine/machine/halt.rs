//! Why an evaluation ended early, and the diagnostic that says so.

use std::sync::Arc;

use crate::budget::{Limits, Stop};
use crate::engine::program::code::{Origin, Rule, RuleKind};
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Span};

/// Boxed, so that a result is no larger than an expression.
#[derive(Debug)]
pub struct Halt(Box<Failure>);

#[derive(Debug)]
struct Failure {
    cause: Cause,
    /// The innermost call in the user's text, until its file is known too.
    call: Option<Span>,
    place: Option<(Arc<Source>, Span)>,
    /// The innermost rules that were under way.
    trail: Vec<Arc<Rule>>,
    /// Whether it is a call of `error` that speaks of the arguments of the function under way.
    is_refusal: bool,
}

#[derive(Debug)]
enum Cause {
    Stopped(Stop),
    Error(Diagnostic),
}

/// Enough to show which rule repeats.
const LONGEST_TRAIL: usize = 200;

impl From<Stop> for Halt {
    #[cold]
    fn from(stop: Stop) -> Halt {
        Halt::new(Cause::Stopped(stop))
    }
}

impl From<Diagnostic> for Halt {
    #[cold]
    fn from(diagnostic: Diagnostic) -> Halt {
        Halt::new(Cause::Error(diagnostic))
    }
}

impl Halt {
    fn new(cause: Cause) -> Halt {
        Halt(Box::new(Failure { cause, call: None, place: None, trail: Vec::new(), is_refusal: false }))
    }

    pub fn error(message: impl Into<String>) -> Halt {
        Diagnostic::new(DiagnosticKind::Evaluation, message).into()
    }

    /// An error that a rule raises on purpose.
    pub fn refusal(message: String) -> Halt {
        let mut halt = Halt::error(message);
        halt.0.is_refusal = true;
        halt
    }

    /// Outside the public function that refused its arguments, that is just a failure of its caller.
    #[cold]
    pub fn leaving_function(mut self) -> Halt {
        self.0.is_refusal &= self.0.trail.is_empty();
        self
    }

    /// Whether it comes of a slip among the shipped rules, and says nothing of the user's input or rules.
    pub fn is_inner_error(&self) -> bool {
        let Failure { cause, call, place, trail, is_refusal } = &*self.0;
        matches!(cause, Cause::Error(error) if error.labels.is_empty())
            && !is_refusal
            && call.is_none()
            && place.is_none()
            && trail.iter().all(|rule| rule.origin == Origin::Library)
    }

    pub fn stop(&self) -> Option<Stop> {
        if let Cause::Stopped(stop) = self.0.cause { Some(stop) } else { None }
    }

    #[cold]
    pub fn in_call(mut self, span: Span) -> Halt {
        self.0.call.get_or_insert(span);
        self
    }

    #[cold]
    pub fn in_rule(mut self, rule: &Arc<Rule>) -> Halt {
        if let (Some(span), None) = (self.0.call.take(), &self.0.place) {
            self.0.place = Some((rule.source.clone(), span));
        }
        if self.0.trail.len() < LONGEST_TRAIL && rule.kind != RuleKind::Lambda {
            self.0.trail.push(rule.clone());
        }
        self
    }

    /// Blames the rule that a `rewrite` fired last, unless the trouble arose inside another.
    #[cold]
    pub fn in_rewriting(mut self, rule: &Arc<Rule>) -> Halt {
        match &mut self.0.cause {
            Cause::Error(error) if self.0.trail.is_empty() && self.0.place.is_none() => {
                error.message += &format!(", by the rule `{}`", rule.title());
                self.0.place = Some((rule.source.clone(), rule.span));
            }
            Cause::Error(_) => {}
            Cause::Stopped(_) => self.0.trail.extend([rule.clone(), rule.clone()]),
        }
        self
    }

    pub fn diagnostic(self, source: &Arc<Source>, statement: Span, limits: &Limits) -> Diagnostic {
        let Failure { cause, call, place, trail, .. } = *self.0;
        match cause {
            Cause::Error(diagnostic) if !diagnostic.labels.is_empty() => diagnostic,
            Cause::Error(diagnostic) => {
                let here = call.unwrap_or(statement);
                let diagnostic = match place {
                    Some((inner, span)) => {
                        diagnostic.at(&inner, span, "").at(source, here, "reached from here")
                    }
                    None => diagnostic.at(source, here, ""),
                };
                match trail.first().filter(|rule| rule.origin == Origin::Library && !rule.source.is_shipped())
                {
                    Some(rule) => {
                        diagnostic.noting(format!("raised at {}:{}", rule.source.name, rule.line()))
                    }
                    None => diagnostic,
                }
            }
            Cause::Stopped(stop) => {
                let mut diagnostic = refusal(stop, limits).at(source, statement, "");
                if let Some(rule) = culprit(&trail, stop) {
                    diagnostic.message += &format!(", in the rule `{}`", rule.title());
                    let text =
                        if stop == Stop::Depth { "this rule may loop" } else { "this rule was at work" };
                    diagnostic = diagnostic.at(&rule.source, rule.span, text);
                    if stop == Stop::Depth && !rule.matcher.pattern.is_plain() {
                        diagnostic.notes.insert(0, "a missing term matches as 0, and a missing factor or exponent as 1; a clause may have to rule that out".into());
                    }
                }
                diagnostic
            }
        }
    }
}

/// The rule that comes up most often. A shipped one is to blame only if it loops.
fn culprit(trail: &[Arc<Rule>], stop: Stop) -> Option<&Arc<Rule>> {
    let suspects = trail.iter().filter(|rule| stop == Stop::Depth || rule.origin != Origin::Library);
    let count = |rule: &Arc<Rule>| trail.iter().filter(|other| Arc::ptr_eq(rule, other)).count();
    suspects.max_by_key(|rule| (rule.origin != Origin::Library && count(rule) > 1, count(rule)))
}

fn refusal(stop: Stop, limits: &Limits) -> Diagnostic {
    let (name, limit) = match stop {
        Stop::Cancelled => return Diagnostic::new(DiagnosticKind::Cancelled, "interrupted"),
        Stop::Timeout => {
            let seconds = limits.time.unwrap_or_default().as_secs_f64();
            return Diagnostic::new(
                DiagnosticKind::Timeout,
                format!("stopped at the time limit of {seconds} s"),
            );
        }
        Stop::Steps => ("steps", limits.steps),
        Stop::Size => ("size", limits.size as u64),
        Stop::Depth => ("depth", limits.depth as u64),
        Stop::Memory => ("memory", limits.memory as u64),
        Stop::Digits => ("digits", limits.digits),
    };
    let unit = if stop == Stop::Memory { " MB" } else { "" };
    Diagnostic::new(DiagnosticKind::Limit, format!("stopped at the {name} limit of {limit}{unit}"))
        .noting(format!("raise it with --max-{name}"))
}
