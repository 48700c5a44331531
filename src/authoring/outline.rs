//! What an editor wants to know of a file that is being written.

use std::ops::ControlFlow;

use crate::engine::loader::index;
use crate::engine::loader::passes::Purpose;
use crate::engine::{Engine, Report};
use crate::expr::Symbol;
use crate::syntax::glance::with_rulesets;
use crate::syntax::split::{self, Kind};
use crate::syntax::{Diagnostic, Place, Source, Span};

/// What a [`Definition`] defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefinitionKind {
    /// A rule.
    Rule,
    /// A function, by `def` or `function`.
    Function,
    /// A ruleset.
    Ruleset,
    /// A value, by `let`.
    Value,
    /// A pattern variable, by `vars`.
    Variable,
    /// A module, by its first line.
    Module,
    /// A record.
    Record,
    /// A module's own symbol, by `symbols`.
    Symbol,
}

/// A name that a statement introduces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// For a rule with no name, that of its function or ruleset.
    pub name: String,
    /// What it names.
    pub kind: DefinitionKind,
    /// The whole statement.
    pub place: Place,
    /// The statement's text.
    pub source: String,
    /// Its `##` text.
    pub doc: String,
}

/// The definitions in a file, in order. The file need not be free of errors.
pub fn outline(name: &str, text: &str) -> Vec<Definition> {
    let source = Source::new(name, text);
    let (text, mut found) = (&*source.text, Vec::new());
    for (piece, ruleset) in with_rulesets(text, split::split(text)) {
        let (statement, subject) = (&text[piece.range.clone()], piece.subject(text));
        let (kind, names) = match piece.kind {
            Kind::Rule if piece.rule_name(text).is_empty() => {
                (DefinitionKind::Rule, vec![ruleset.unwrap_or(subject)])
            }
            Kind::Rule => (DefinitionKind::Rule, vec![piece.rule_name(text)]),
            Kind::Def | Kind::Function => (DefinitionKind::Function, vec![subject]),
            Kind::Ruleset => (DefinitionKind::Ruleset, vec![subject]),
            Kind::Let => (DefinitionKind::Value, vec![subject]),
            Kind::Module => (DefinitionKind::Module, vec![subject]),
            Kind::Record => (DefinitionKind::Record, vec![subject]),
            Kind::Vars => (DefinitionKind::Variable, piece.listed(text).collect()),
            Kind::Symbols => (DefinitionKind::Symbol, piece.listed(text).collect()),
            _ => continue,
        };
        found.extend(names.into_iter().filter(|name| !name.is_empty()).map(|name| Definition {
            name: name.to_owned(),
            kind,
            place: Place::new(&source, piece.range.clone().into()),
            source: statement.to_owned(),
            doc: piece.documentation(text),
        }));
    }
    found
}

impl Engine {
    /// Where a name is defined, as the last script sees it. It may be `alias.name`, or the name of a rule.
    pub fn definition(&mut self, name: &str) -> Option<Definition> {
        let symbol = Symbol::new(name);
        let is_meant =
            |found: &Definition| found.name == symbol.spelling() && found.kind != DefinitionKind::Variable;
        let within = |file: &str, text: &str| {
            let all = if text.contains(symbol.spelling()) { outline(file, text) } else { Vec::new() };
            all.into_iter().filter(is_meant)
        };
        let is_rule = |found: &Definition| found.kind == DefinitionKind::Rule;
        let bound = self
            .at_last_script(|site| Some(site.binding(symbol, Span::default(), true).ok()??.source.clone()));
        if let Some(source) = bound {
            return within(&source.name, &source.text).min_by_key(is_rule);
        }
        // Of a module that is not imported, only the public functions and the rules' names can be seen.
        let function = self.machine.function(symbol);
        let is_public = function.public || function.ruleset.as_ref().is_some_and(|ruleset| ruleset.public);
        let is_seen = |found: &Definition| {
            is_public
                || is_rule(found)
                    && found.source.split(':').next().is_some_and(|heading| heading.ends_with(&found.name))
        };
        let loaded = self.loader.loaded.values().flat_map(|loaded| {
            let (source, is_plain) = (&loaded.reading.source, loaded.reading.module().is_none());
            within(&source.name, &source.text).filter(move |found| is_plain || is_seen(found))
        });
        let shipped = index::FILES.iter().filter(|_| self.loader.shipped.is_some());
        let all = loaded.chain(shipped.flat_map(|file| within(file.path, file.text)).filter(is_seen));
        all.filter(|found| found.kind != DefinitionKind::Module).min_by_key(is_rule)
    }

    /// Loads a file and gives its errors and warnings. Its expressions and tests are read but not evaluated.
    pub fn diagnose(&mut self, name: &str, text: &str) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        self.loading().script(Source::new(name, text), Purpose::Diagnose, &mut |_, report| {
            if let Report::Failure(diagnostic) | Report::Warning(diagnostic) = report {
                found.push(diagnostic);
            }
            ControlFlow::Continue(())
        });
        found
    }
}
