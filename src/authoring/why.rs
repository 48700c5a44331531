//! Says why a rule did or did not fire.

use std::sync::Arc;

use crate::engine::Engine;
use crate::engine::loader::compile::context::written;
use crate::engine::machine::firing::Goal;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::with_stack;
use crate::engine::machine::watch::{Blocked, Inquiry, Obstacle, Try, subject_of};
use crate::engine::program::code::{Rule, RuleKind};
use crate::expr::{Expr, Symbol};
use crate::print::abridged;
use crate::syntax::split;
use crate::syntax::{self, Diagnostic, DiagnosticKind, Span, Statement, Tree, spelling};

fn note(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Note, message)
}

/// A pattern's form with the names as they are written.
fn unmarked(form: &Expr) -> Expr {
    let name = |symbol: Symbol| symbol.name().strip_prefix('?').map_or(symbol.unowned(), Symbol::new);
    match form.head() {
        Some(head) => Expr::call(name(head), form.operands().iter().map(unmarked)),
        None => form.as_symbol().map_or(form.clone(), |symbol| name(symbol).into()),
    }
}

fn with_bindings(
    mut diagnostic: Diagnostic,
    rule: &Rule,
    bindings: &[Option<Expr>],
    label: &str,
) -> Diagnostic {
    let bound = rule
        .slots
        .iter()
        .zip(bindings)
        .filter_map(|(name, value)| Some(format!("{name} = {}", abridged(value.as_ref()?))));
    let bound: Vec<String> = bound.collect();
    diagnostic.notes.extend((!bound.is_empty()).then(|| format!("{label}: {}", bound.join(", "))));
    diagnostic
}

impl Engine {
    /// Evaluates the statements, and explains what the rule made of them. `rule` is a name, `module.name`, or `FILE:LINE`.
    pub fn why(&mut self, rule: &str, statements: &str) -> Result<Diagnostic, Diagnostic> {
        let owner = self.find_rule(rule).map(|rule| rule.owner).or_else(|missing| {
            // The statements themselves may define it.
            let mut after = self.clone();
            after.eval(statements).ok();
            after.find_rule(rule).map(|rule| rule.owner).map_err(|_| missing)
        })?;
        self.machine.watch.set_inquiry(Some(Inquiry { owner, tries: Vec::new() }));
        let answer = self.eval(statements);
        let tries = self.machine.watch.set_inquiry(None).map_or(Vec::new(), |inquiry| inquiry.tries);
        let (value, rule) = (answer?.value.0, self.find_rule(rule)?);
        if self.machine.program.disabled.iter().any(|disabled| Arc::ptr_eq(disabled, &rule)) {
            let message = format!("`{}` is not tried: a `disable` statement has turned it off", rule.title());
            return Ok(note(message).at(&rule.source, rule.span, ""));
        }
        with_stack(self.machine.limits.depth, || self.account_for(&rule, &tries, &value))
            .map_err(|halt| halt.diagnostic(&rule.source, rule.span, &self.machine.limits))
    }

    fn find_rule(&mut self, title: &str) -> Result<Arc<Rule>, Diagnostic> {
        let rules = [self.all_rules(), self.machine.program.disabled.clone()].concat();
        let place = title.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse::<usize>().ok()?)));
        let is_meant = |rule: &&Arc<Rule>| match place {
            Some((file, line)) => {
                rule.source.name.ends_with(file)
                    && (rule.line()..=rule.source.line(rule.span.end)).contains(&line)
            }
            None => {
                let (module, name) =
                    title.split_once('.').map_or((None, title), |(module, name)| (Some(module), name));
                rule.title() == name
                    && module.is_none_or(|module| rule.unit.module.map(Symbol::spelling) == Some(module))
            }
        };
        rules
            .iter()
            .filter(is_meant)
            .min_by_key(|rule| (rule.origin as u8, self.machine.program.rank(rule)))
            .cloned()
            .ok_or_else(|| {
                let missing =
                    Diagnostic::new(DiagnosticKind::Evaluation, format!("no rule is called `{title}`"));
                missing.noting(
                    match spelling::nearest(
                        title,
                        rules.iter().filter_map(|rule| rule.name.map(Symbol::name)),
                    ) {
                        Some(meant) => format!("did you mean `{meant}`?"),
                        None => "give a rule's name, or FILE:LINE, and load its file with --rules".to_owned(),
                    },
                )
            })
    }

    fn account_for(&mut self, rule: &Arc<Rule>, tries: &[Try], value: &Expr) -> Result<Diagnostic, Halt> {
        let is_own = |attempt: &&Try| Arc::ptr_eq(&attempt.rule, rule);
        if let Some(hit) = tries.iter().rfind(|attempt| is_own(attempt) && attempt.outcome.is_ok()) {
            return Ok(self.describe(hit));
        }
        // The outermost problem ends last. One that no rule was tried on is still in the value.
        let arity = rule.matcher.pattern.arity();
        let left: Vec<&[Expr]> = match rule.kind {
            RuleKind::InRuleset if tries.is_empty() => value.parts().map(std::slice::from_ref).collect(),
            _ => value.parts().filter_map(|part| part.operands_of(rule.owner)).collect(),
        };
        let met = tries.iter().rev().map(|attempt| &attempt.subjects[..]);
        let problems: indexmap::IndexSet<&[Expr]> =
            left.into_iter().chain(met).filter(|subjects| subjects.len() == arity).collect();

        let mut closest: Option<Try> = None;
        for subjects in problems.into_iter().take(MOST_PROBLEMS) {
            let recorded = tries.iter().find(|attempt| is_own(attempt) && attempt.subjects == subjects);
            let Some(attempt) =
                recorded.cloned().map_or_else(|| self.try_alone(rule, subjects), |known| Ok(Some(known)))?
            else {
                continue;
            };
            let progress = |attempt: &Try| {
                attempt.outcome.as_ref().err().map(|blocked| blocked.as_ref().map(Blocked::progress))
            };
            if attempt.outcome.is_ok() {
                closest = Some(attempt);
                break;
            }
            if closest.as_ref().is_none_or(|closest| {
                rule.kind == RuleKind::InRuleset && progress(closest) < progress(&attempt)
            }) {
                closest = Some(attempt);
            }
        }
        let Some(attempt) = closest else {
            let message = format!(
                "`{}` is not tried: this never calls `{}` with {arity} arguments",
                rule.title(),
                rule.owner
            );
            return Ok(note(message).at(&rule.source, rule.pattern_span, ""));
        };
        let winner = tries
            .iter()
            .rfind(|other| other.subjects == attempt.subjects && other.outcome.is_ok())
            .map(|other| &other.rule);
        Ok(match (winner, &attempt.outcome) {
            (Some(winner), Ok(_)) => {
                let problem = abridged(&subject_of(rule, &attempt.subjects));
                note(format!("`{}` fits {problem}, but `{}` fires first", rule.title(), winner.title()))
                    .at(&winner.source, winner.span, "this rule fires")
                    .at(&rule.source, rule.span, "so this one is not tried")
            }
            (Some(winner), Err(_)) => {
                self.describe(&attempt).noting(format!("`{}` fires instead", winner.title()))
            }
            (None, _) => self.describe(&attempt),
        })
    }

    fn try_alone(&mut self, rule: &Arc<Rule>, subjects: &[Expr]) -> Result<Option<Try>, Halt> {
        self.machine.begin_statement();
        self.machine.watch.set_inquiry(Some(Inquiry { owner: rule.owner, tries: Vec::new() }));
        let outcome = self.machine.fire_closure(rule, &[], subjects, Goal::Template);
        let inquiry = self.machine.watch.set_inquiry(None);
        outcome.map(|_| inquiry?.tries.pop())
    }

    fn describe(&self, attempt: &Try) -> Diagnostic {
        let (rule, problem) = (&attempt.rule, abridged(&subject_of(&attempt.rule, &attempt.subjects)));
        let failure = note(format!("`{}` does not fire on {problem}", rule.title()));
        let Blocked { obstacle, bindings } = match &attempt.outcome {
            Ok(result) => {
                let success =
                    note(format!("`{}` fires on {problem}", rule.title())).at(&rule.source, rule.span, "");
                return with_bindings(success, rule, &attempt.bindings, "with")
                    .noting(format!("it gives {}", abridged(result)));
            }
            Err(None) => return failure.at(&rule.source, rule.span, "this changes nothing"),
            Err(Some(blocked)) => blocked,
        };
        let (span, text) = match obstacle {
            Obstacle::Clause(span, None) => (*span, "this does not hold".to_owned()),
            Obstacle::Clause(span, Some(value)) => {
                (*span, format!("no way to match {} lets the rule go on", abridged(value)))
            }
            Obstacle::Unsolved(span, value) => {
                (*span, format!("this is not solved: it is {}", abridged(value)))
            }
            Obstacle::Predicate(span, slot) => {
                let value = bindings[*slot].as_ref().map_or(String::new(), abridged);
                (*span, format!("`{}` = {value} fails this", rule.slots[*slot]))
            }
            Obstacle::Misfit(part, None) => {
                (self.place_of(rule, &unmarked(part)), "a missing term or factor leaves this unbound".into())
            }
            Obstacle::Misfit(part, Some(subject)) => {
                let is_absent = |call: &&Expr| {
                    call.head().is_some_and(|head| {
                        !head.is_operator() && !head.name().starts_with('?') && !subject.contains_head(head)
                    })
                };
                match part.parts().find(is_absent) {
                    Some(call) => {
                        let text = format!(
                            "there is no call of `{}` in {}",
                            call.head().unwrap_or(rule.owner),
                            abridged(subject)
                        );
                        (self.place_of(rule, &unmarked(call)), text)
                    }
                    None => (
                        self.place_of(rule, &unmarked(part)),
                        format!("this does not fit {}", abridged(subject)),
                    ),
                }
            }
        };
        let mut failure = failure.at(&rule.source, span, text);
        if span.start < rule.span.start {
            failure = failure.at(&rule.source, rule.pattern_span, "in this pattern");
        }
        with_bindings(failure, rule, bindings, "bound so far")
    }

    /// Where a part of the pattern is written.
    fn place_of(&self, rule: &Rule, part: &Expr) -> Span {
        let piece = split::split(&rule.source.text).find(|piece| piece.range.start == rule.span.start);
        let pattern: Option<Tree> =
            match piece.map(|piece| syntax::parse(&rule.source, &piece, &self.machine.limits)) {
                Some(Ok(Statement::Rule { pattern, .. })) => Some(pattern),
                _ => None,
            };
        pattern
            .and_then(|pattern| Some(pattern.parts().find(|tree| written(tree) == *part)?.span))
            .unwrap_or(rule.pattern_span)
    }
}

/// A long search meets many subproblems; the outermost ones are those that the reader has in mind.
const MOST_PROBLEMS: usize = 200;
