//! Slips in naming: undeclared and unused variables, and unknown functions.

use std::sync::Arc;

use super::calls::{Call, calls_in, matchers};
use super::{Checker, called, error, warning};
use crate::algebra::numeric::is_numeric_function;
use crate::engine::program::code::{ClauseStep, Code, Origin, Rule, RuleKind};
use crate::engine::program::function::Redirect;
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{self, Diagnostic, Source, Span, Statement, Tree, spelling, split};

const MODES: [&str; 6] = ["coeffp", "coeffpp", "coefft", "coefftt", "coeffpt", "dvcoe"];

/// A letter, perhaps with digits or primes.
fn is_letter(name: Symbol) -> bool {
    name.name().trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'').chars().count() == 1
        && !name.is_constant()
}

/// The names in a tree, as operands and as heads.
fn names(tree: &Tree) -> impl Iterator<Item = Symbol> {
    // In `p.f(x)` the name is `p`.
    let before_dot = |head: Symbol| head.owner().filter(|_| !head.is_operator()).map_or(head, Symbol::new);
    tree.parts().filter_map(move |part| part.name().or(part.as_call().map(|(head, _)| before_dot(head))))
}

/// The names that a pattern matches as they stand, unless they are variables.
fn bare_names(pattern: &Tree) -> Vec<(Symbol, Span)> {
    match (pattern.name(), pattern.as_call()) {
        (Some(name), _) => vec![(name, pattern.span)],
        (_, Some((head, operands))) if !matches!(head.name(), "QUOTE" | "EVAL") => {
            operands.iter().flat_map(bare_names).collect()
        }
        _ => Vec::new(),
    }
}

impl Checker {
    pub(super) fn lints(&mut self, source: &Arc<Source>, rules: &[Arc<Rule>]) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        // Each declared name that nothing has used since.
        let mut idle: Vec<(Symbol, Span)> = Vec::new();
        for piece in split::split(&source.text) {
            let Ok(statement) = syntax::parse(source, &piece, &self.engine.machine.limits) else { continue };
            let trees: Vec<&Tree> = match &statement {
                Statement::Vars { names, qualities } => {
                    idle.extend(names.iter().filter_map(|name| Some((name.name()?, name.span))));
                    qualities
                        .iter()
                        .filter(|quality| quality.as_call().is_some_and(|(head, _)| head == sym::LAMBDA))
                        .collect()
                }
                Statement::Rule { pattern, replacement, clauses, .. } => {
                    [pattern, replacement].into_iter().chain(clauses).collect()
                }
                Statement::Def { body, clauses, .. } => std::iter::once(body).chain(clauses).collect(),
                Statement::Print(tree) | Statement::Test(tree) | Statement::Let { value: tree, .. } => {
                    vec![tree]
                }
                _ => Vec::new(),
            };
            let used: Vec<Symbol> = trees.iter().flat_map(|tree| names(tree)).collect();
            idle.retain(|(name, _)| !used.contains(name));
            if let Some(rule) = rules.iter().find(|rule| rule.span.start == piece.range.start) {
                if let Statement::Rule { pattern, .. } = &statement {
                    found.extend(self.undeclared_names(rule, pattern));
                }
                found.extend(loose_predicates(rule));
                found.extend(unused_variables(rule, &trees, &used));
                found
                    .extend(calls_in(rule).into_iter().filter_map(|call| self.unknown_function(rule, &call)));
            }
        }
        found.extend(idle.into_iter().map(|(name, span)| {
            warning(format!("the variable `{name}` is never used")).at(source, span, "")
        }));
        found
    }

    fn undeclared_names(&mut self, rule: &Rule, pattern: &Tree) -> Vec<Diagnostic> {
        let mut suspects = bare_names(pattern);
        suspects.retain(|&(name, _)| {
            is_letter(name) && rule.matcher.pattern.forms().any(|form| form.contains(&name.into()))
        });
        suspects.sort_by_key(|(name, _)| *name);
        suspects.dedup_by_key(|(name, _)| *name);
        let report = if self.meanings.general_problem(rule).is_some() { error } else { warning };
        let describe = |(name, span)| {
            let diagnostic = report(format!(
                "`{name}` is not declared, so it matches only the symbol {name}"
            ))
            .at(&rule.source, span, "");
            diagnostic.noting(format!(
                "declare it with `vars {name}`, or write QUOTE({name}) if the symbol is meant"
            ))
        };
        suspects.into_iter().map(describe).collect()
    }

    fn unknown_function(
        &mut self,
        rule: &Rule,
        &Call { head, callee, span, is_condition, .. }: &Call,
    ) -> Option<Diagnostic> {
        let machine = &mut self.engine.machine;
        let is_known = match machine.function(callee).redirect {
            Some(Redirect::Call(_)) => true,
            Some(Redirect::Build(_)) => false,
            None => {
                let function = machine.function(head);
                let has_rules = function.rules.iter().next().is_some() || function.rules.has_library();
                let is_defined = has_rules || function.alias.is_some() || !function.signatures.is_empty();
                function.public || is_defined || function.value.known().is_some() || head.owner().is_some()
            }
        };
        // A name that some pattern takes apart is a constructor of data.
        let is_data = || {
            self.all_rules
                .iter()
                .flat_map(|other| matchers(other))
                .flat_map(|matcher| matcher.pattern.forms())
                .any(|form| form.contains_head(head))
        };
        if is_known || is_numeric_function(head.name()) || !is_condition && (is_letter(head) || is_data()) {
            return None;
        }
        let neighbours = self
            .all_rules
            .iter()
            .filter(|other| other.origin == rule.origin && other.unit.module == rule.unit.module)
            .filter(|other| other.kind != RuleKind::InRuleset);
        let mut known: Vec<&str> = neighbours.map(|other| other.owner.spelling()).collect();
        known.extend(self.engine.at_last_script(|site| site.visible_names()));
        known.extend(MODES.into_iter().filter(|_| is_condition));
        let meant = spelling::nearest(head.name(), known.iter().copied())
            .or_else(|| known.into_iter().find(|name| is_short_slip(head.name(), name, is_condition)));
        let report = if is_condition || meant.is_some() { error } else { warning };
        let mut diagnostic = report(format!("`{head}` is an unknown function")).at(&rule.source, span, "");
        diagnostic.notes.extend(is_condition.then(|| "a condition that calls it never holds".to_owned()));
        diagnostic.notes.extend(meant.map(|meant| format!("did you mean `{meant}`?")));
        Some(diagnostic)
    }
}

/// `free(x)` tests for the plain symbol x, where nothing has bound that name.
fn loose_predicates(rule: &Rule) -> Option<Diagnostic> {
    let is_loose = |name: Symbol| {
        is_letter(name) && !rule.matcher.pattern.forms().any(|form| form.contains(&name.into()))
    };
    let (name, span) = matchers(rule).flat_map(|matcher| &matcher.tests).find_map(|(test, span)| {
        let Code::Call { arguments, .. } = test else { return None };
        arguments.iter().find_map(|argument| match argument {
            Code::Constant(Expr::Sym(name)) | Code::Name(name) if is_loose(*name) => Some((*name, *span)),
            _ => None,
        })
    })?;
    let diagnostic = warning(format!("a predicate names `{name}`, which {} does not bind", called(rule)));
    Some(diagnostic.at(&rule.source, rule.pattern_span, "").at(
        &rule.source,
        span,
        format!("so this means the plain symbol {name}"),
    ))
}

/// A name of three letters is near too many others, so it takes swapped letters, or a condition, to suggest one.
fn is_short_slip(written: &str, known: &str, is_condition: bool) -> bool {
    strsim::osa_distance(written, known) == 1 && (is_condition || strsim::levenshtein(written, known) == 2)
}

/// The variables that are bound and never read. One in the pattern may be there to be tested, or to fill a place.
fn unused_variables(rule: &Rule, trees: &[&Tree], used: &[Symbol]) -> Vec<Diagnostic> {
    let computed = rule
        .clauses
        .iter()
        .filter_map(|clause| if let ClauseStep::Bind(slot, _) = clause.step { Some(slot) } else { None });
    let pattern = &rule.matcher.pattern;
    let is_tested = |number: usize| pattern.tests.iter().any(|test| test.needs >> number & 1 == 1);
    let matched = pattern.variables.iter().enumerate().filter(|(number, _)| !is_tested(*number));
    let matched = matched
        .filter(|_| rule.kind != RuleKind::Def && rule.origin != Origin::Library)
        .map(|(_, variable)| variable.slot);
    let is_unused = |name: &Symbol| {
        !name.name().starts_with(['?', '_'])
            && !rule.doc.contains(&format!("{{{name}}}"))
            && used.iter().filter(|other| *other == name).count() == 1
    };
    let describe = |name: Symbol| {
        let span = trees.iter().flat_map(|tree| tree.parts()).find(|part| part.name() == Some(name))?.span;
        Some(
            warning(format!("the variable `{name}` is bound but never used"))
                .at(&rule.source, span, "")
                .noting(format!("if that is meant, write ?{name}")),
        )
    };
    computed.chain(matched).map(|slot| rule.slots[slot]).filter(is_unused).filter_map(describe).collect()
}
