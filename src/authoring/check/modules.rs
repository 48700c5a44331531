//! Slips in what a file keeps to itself: private names, dummies that are not local, and `disable` lines.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::calls::{Call, calls_in, gather_calls};
use super::{Checker, called, warning};
use crate::engine::loader::disabling::Target;
use crate::engine::loader::ledger::Loader;
use crate::engine::loader::namespace::{Binding, Module, stem};
use crate::engine::loader::site::Site;
use crate::engine::program::code::{Code, Origin, Rule, RuleKind};
use crate::expr::{Expr, Symbol};
use crate::syntax::glance::{code_lines, with_rulesets};
use crate::syntax::split::{self, Kind, in_word};
use crate::syntax::{self, Diagnostic, DiagnosticKind, Source, Statement};

impl Checker {
    pub(super) fn module_lints(&mut self, source: &Arc<Source>, rules: &[Arc<Rule>]) -> Vec<Diagnostic> {
        let mut found = self.unknown_targets(source);
        let rules = rules.iter().filter(|rule| rule.kind != RuleKind::Def);
        match self.engine.loader.reading_of(source).and_then(|reading| reading.module().cloned()) {
            Some(module) => {
                found.extend(unused_names(&module, source));
                found.extend(rules.filter_map(|rule| self.private_function_in(rule, &module)));
            }
            None => found.extend(rules.filter_map(|rule| self.capturing_dummy(rule))),
        }
        found
    }

    fn unknown_targets(&mut self, source: &Arc<Source>) -> Vec<Diagnostic> {
        let mut reading = self.engine.loader.reading_of(source).unwrap_or(self.engine.loader.scripts.clone());
        reading.source = source.clone();
        let modules = self.engine.loader.module_names();
        let Loader { commons, shipped, .. } = &mut self.engine.loader;
        let mut site = Site { machine: &mut self.engine.machine, commons, reading: &mut reading };
        let mut found = Vec::new();
        for piece in split::split(&source.text).filter(|piece| piece.kind == Kind::Disable) {
            let Ok(Statement::Disable(words)) = syntax::parse(source, &piece, &site.machine.limits) else {
                continue;
            };
            for (word, name) in words.iter().filter_map(|word| Some((word, word.name()?))) {
                let unknown = Target::new(&mut site, shipped.as_deref(), name).unknown(&site, &modules, word);
                found.extend(
                    unknown.map(|unknown| Diagnostic { kind: DiagnosticKind::Evaluation, ..unknown }),
                );
            }
        }
        found
    }

    /// A rule for a function that others call is of no use to them if it asks for, or gives, what they cannot write.
    fn private_function_in(&mut self, rule: &Rule, module: &Module) -> Option<Diagnostic> {
        let is_own = |name: Symbol| name.owner() == module.exports.module.and_then(Symbol::owner);
        let is_private = |name: Symbol| {
            is_own(name) && module.exports.private.contains(&Symbol::new(stem(name.spelling())))
        };
        if rule.origin == Origin::Library || is_own(rule.owner) {
            return None;
        }
        let machine = &mut self.engine.machine;
        let heads = rule.matcher.pattern.forms().flat_map(Expr::parts).filter_map(Expr::head);
        let asked = heads.filter(|head| is_private(*head)).map(|head| (head, rule.pattern_span)).next();
        let mut calls = Vec::new();
        gather_calls(&rule.replacement, false, &mut calls);
        // A helper does its work and is gone. A function with only special values stays in the answer.
        let mut stays = |call: &&Call| {
            let is_general =
                |rule: &Arc<Rule>| !rule.matcher.pattern.variables.is_empty() || rule.kind == RuleKind::Def;
            let function = machine.function(call.head);
            is_private(call.head) && function.record().is_none() && !function.rules.iter().any(is_general)
        };
        let (name, span) =
            asked.or_else(|| calls.iter().find(&mut stays).map(|call| (call.head, call.span)))?;
        let (name, owner) = (name.spelling(), rule.owner.spelling());
        let message =
            format!("{} for `{owner}` holds `{name}`, which this module keeps private", called(rule));
        let advice = format!("no other file can write that function; add `export {name}`");
        Some(warning(message).at(&rule.source, span, "").noting(advice))
    }

    /// Outside a module, the variable of an integral or a limit is the same as the caller's symbol of that name.
    fn capturing_dummy(&mut self, rule: &Rule) -> Option<Diagnostic> {
        let machine = &mut self.engine.machine;
        let mut captures = |call: &Call| {
            let binder = machine.binder(call.head, call.arguments.len()).filter(|binder| binder.is_dummy)?;
            let mut scope = (0..call.arguments.len()).filter(|&at| binder.covers(at));
            let (Code::Constant(Expr::Sym(name)) | Code::Name(name)) = call.arguments[binder.position] else {
                return None;
            };
            let is_quoted = rule.source.text[call.span.range()].contains(&format!("QUOTE({name})"));
            (!is_quoted && scope.any(|at| reads_variable(&call.arguments[at]))).then_some((name, call.span))
        };
        let calls = calls_in(rule);
        let (name, span) = calls.iter().filter(|_| rule.origin != Origin::Library).find_map(&mut captures)?;
        let message = format!(
            "the dummy variable `{name}` could capture a symbol {name} in what {} is given",
            called(rule)
        );
        let advice = format!(
            "start the file with a `module` line, where it is local; or write QUOTE({name}) if the caller's {name} is meant"
        );
        Some(warning(message).at(&rule.source, span, "").noting(advice))
    }
}

fn reads_variable(code: &Code) -> bool {
    match code {
        Code::Slot(_) => true,
        Code::Call { arguments: parts, .. }
        | Code::Operator(_, parts)
        | Code::Arithmetic(_, parts)
        | Code::Pieces(parts)
        | Code::Held(_, parts) => parts.iter().any(reads_variable),
        Code::Apply { function, arguments } => {
            reads_variable(function) || arguments.iter().any(reads_variable)
        }
        Code::If { parts, .. } => parts.iter().any(reads_variable),
        Code::Redefinable(inner) | Code::Eval(inner) | Code::Operation(_, inner) | Code::Heeded(_, inner) => {
            reads_variable(inner)
        }
        Code::Iterate(iteration) => reads_variable(&iteration.body),
        Code::Closure(rule, _) => !rule.captures.is_empty(),
        _ => false,
    }
}

/// The private names that this file defines, and that no statement mentions but their own definitions.
fn unused_names(module: &Module, file: &Arc<Source>) -> Vec<Diagnostic> {
    let mut used: FxHashSet<&str> = FxHashSet::default();
    for text in module.sources.iter().map(|source| &*source.text) {
        for (piece, ruleset) in with_rulesets(text, split::split(text)) {
            let own = ruleset.unwrap_or(piece.subject(text));
            let code = code_lines(&text[piece.range]);
            let words =
                code.flat_map(|line| line.split(|c| !in_word(c))).map(|word| word.trim_end_matches('\''));
            used.extend(words.filter(|word| *word != own && piece.kind != Kind::Symbols));
        }
    }
    let is_unused = |name: &&Symbol| !used.contains(name.name());
    let unused = module.exports.private.iter().filter(is_unused).map(|name| (name, &module.own[name]));
    let describe = |(name, binding): (&Symbol, &Binding)| {
        warning(format!("`{name}` is private, and nothing uses it"))
            .at(file, binding.span, "")
            .noting(format!("take it out, or add `export {name}`"))
    };
    unused.filter(|(_, binding)| binding.source.text == file.text).map(describe).collect()
}
