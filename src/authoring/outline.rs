//! What an editor wants to know of a file that is being written.

use std::ops::ControlFlow;

use crate::engine::statements::Purpose;
use crate::engine::{Engine, Report};
use crate::syntax::split::{self, Kind};
use crate::syntax::{Diagnostic, Place, Source};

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
    let (text, mut ruleset) = (&*source.text, None);
    let mut found = Vec::new();
    for piece in split::split(text) {
        let (statement, subject) = (&text[piece.range.clone()], piece.subject(text));
        let heading =
            |keyword: &str| statement[keyword.len()..].split([':', '#']).next().unwrap_or("").trim();
        let (kind, names) = match piece.kind {
            Kind::Rule if heading("rule").is_empty() => (DefinitionKind::Rule, ruleset.unwrap_or(subject)),
            Kind::Rule => (DefinitionKind::Rule, heading("rule")),
            Kind::Def | Kind::Function => (DefinitionKind::Function, subject),
            Kind::Ruleset => (DefinitionKind::Ruleset, *ruleset.insert(subject)),
            Kind::Let => (DefinitionKind::Value, subject),
            Kind::Vars => (DefinitionKind::Variable, heading("vars")),
            other => {
                ruleset = ruleset.filter(|_| other != Kind::End);
                continue;
            }
        };
        found.extend(names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(|name| {
            Definition {
                name: name.to_owned(),
                kind,
                place: Place::new(&source, piece.range.clone().into()),
                source: statement.to_owned(),
                doc: piece.documentation(text),
            }
        }));
    }
    found
}

impl Engine {
    /// Loads a file and gives its errors and warnings. Its expressions and tests are read but not evaluated.
    pub fn diagnose(&mut self, name: &str, text: &str) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        self.script(Source::new(name, text), Purpose::Diagnose, &mut |_, report| {
            if let Report::Failure(diagnostic) | Report::Warning(diagnostic) = report {
                found.push(diagnostic);
            }
            ControlFlow::Continue(())
        });
        found
    }
}
