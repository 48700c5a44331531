//! Tests rules as mathematics, with no tests by their author, and finds those that can never act.

mod calls;
mod comparison;
mod draw;
mod judge;
mod limit;
mod lints;
mod meaning;
mod modules;
mod order;
mod quadrature;
#[cfg(test)]
mod spoiling;
#[cfg(test)]
mod tests;
mod trial;
mod values;

use std::ops::ControlFlow;
use std::sync::Arc;

use super::RuleInfo;
use crate::engine::machine::harvest::Harvest;
use crate::engine::machine::state::with_stack;
use crate::engine::program::code::{Rule, RuleKind};
use crate::engine::{Engine, Report};
use crate::syntax::split::{self, Kind};
use crate::syntax::{Diagnostic, DiagnosticKind, Source};
use meaning::Meanings;

/// What the mathematical check made of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It held in every case that could be judged, and there was at least one.
    Passed,
    /// It has a counterexample, which is among the diagnostics.
    Wrong,
    /// It states something that could not be tested, for this reason.
    Unchecked(String),
    /// It defines a function or transforms an expression, so it states nothing to test.
    NoClaim,
}

/// What [`Engine::check`] found in one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileCheck {
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Each rule of the file.
    pub rules: Vec<(RuleInfo, Verdict)>,
}

struct Checker {
    engine: Engine,
    meanings: Meanings,
    /// The cases on which the files' tests fire their rules.
    tested: Harvest,
    all_rules: Vec<Arc<Rule>>,
    /// The steps spent on the rule in hand.
    spent: u64,
}

impl Engine {
    /// Checks files, given by name and text, and reports on each in turn. One that is not loaded is checked on its own.
    ///
    /// ```
    /// let text = "rule: integrate(cos(?x), ?x) -> -sin(?x)";
    /// symrule::Engine::new().check(&[("mine.sym", text)], |file| {
    ///     assert_eq!(file.rules[0].1, symrule::Verdict::Wrong);
    ///     std::ops::ControlFlow::Continue(())
    /// });
    /// ```
    pub fn check(&self, files: &[(&str, &str)], mut report: impl FnMut(FileCheck) -> ControlFlow<()>) {
        let is_loaded =
            |(name, text): &(&str, &str)| self.loader.reading_of(&Source::new(name, text)).is_some();
        let loaded: Vec<(&str, &str)> = files.iter().copied().filter(is_loaded).collect();
        let mut engine = self.clone();
        // The shipped rules are read once for all the copies.
        engine.all_rules();
        let mut together = None;
        // One stack for all the cases, which would each map their own.
        with_stack(engine.machine.limits.depth, || {
            for file in files {
                let checked = if is_loaded(file) {
                    together
                        .get_or_insert_with(|| Checker::new(engine.clone(), &loaded).0)
                        .file(*file, Vec::new())
                } else {
                    let (mut checker, diagnostics) = Checker::new(engine.clone(), &[*file]);
                    checker.file(*file, diagnostics)
                };
                if report(checked).is_break() {
                    return;
                }
            }
        });
    }
}

impl Checker {
    /// Loads the files and runs their tests. Gives what loading had to say too.
    fn new(mut engine: Engine, files: &[(&str, &str)]) -> (Checker, Vec<Diagnostic>) {
        let mut diagnostics = Vec::new();
        engine.machine.watch.set_harvest(Some(Harvest::default()));
        for (name, text) in files {
            let source = Source::new(name, text);
            let tests = split::split(&source.text).filter(|piece| piece.kind == Kind::Test);
            let test_lines: Vec<usize> = tests.map(|piece| source.line(piece.range.start)).collect();
            engine.test(name, text, |line, report| {
                if let Report::Failure(diagnostic) | Report::Warning(diagnostic) = report
                    && (diagnostic.kind == DiagnosticKind::Syntax || !test_lines.contains(&line))
                {
                    diagnostics.push(diagnostic);
                }
                ControlFlow::Continue(())
            });
        }
        let tested = engine.machine.watch.set_harvest(None).unwrap_or_default();
        let all_rules = engine.all_rules();
        let meanings = Meanings::new(&mut engine.machine, &all_rules);
        (Checker { engine, meanings, tested, all_rules, spent: 0 }, diagnostics)
    }

    /// The rules and `def`s of the file with this text.
    fn rules_in(&self, source: &Source) -> Vec<Arc<Rule>> {
        self.all_rules.iter().filter(|rule| rule.source.text == source.text).cloned().collect()
    }

    fn file(&mut self, (name, text): (&str, &str), mut diagnostics: Vec<Diagnostic>) -> FileCheck {
        let source = Source::new(name, text);
        let own = self.rules_in(&source);
        for lint in [self.lints(&source, &own), self.module_lints(&source, &own)].concat() {
            // Loading warns of some of the same slips.
            diagnostics.retain(|earlier| earlier.place() != lint.place() || earlier.message != lint.message);
            diagnostics.push(lint);
        }
        let mut rules = Vec::new();
        for rule in own.iter().filter(|rule| rule.kind != RuleKind::Def) {
            let verdict = self.rule(rule, &mut diagnostics);
            rules.push((RuleInfo { file: name.to_owned(), ..(&**rule).into() }, verdict));
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.place().map(|(_, line, column)| (line, column)));
        FileCheck { diagnostics, rules }
    }

    fn rule(&mut self, rule: &Arc<Rule>, diagnostics: &mut Vec<Diagnostic>) -> Verdict {
        let (verdict, counterexample) = self.try_out(rule);
        diagnostics.extend(counterexample);
        diagnostics.extend(self.hidden_or_cyclic(rule));
        verdict
    }
}

fn error(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Evaluation, message)
}

fn warning(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Warning, message)
}

/// "the rule `name`", or "this rule" for one that a label must point out.
fn called(rule: &Rule) -> String {
    rule.name.map_or("this rule".to_owned(), |name| format!("the rule `{name}`"))
}
