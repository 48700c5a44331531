//! The answers to an editor's questions.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use symrule::{Definition, DefinitionKind, Diagnostic, DiagnosticKind};

use super::document::{Document, address_of, range};
use crate::{authoring, files};

const KEYWORDS: &str = "as assume assuming def disable else export fallback function if include let module \
    record rule ruleset symbols test then try use vars where coeffp coeffpp coeffpt coefft coefftt dvcoe";

/// The protocol's numbers for a kind of symbol, and for a kind of completion.
fn kind_numbers(kind: DefinitionKind) -> (u8, u8) {
    match kind {
        DefinitionKind::Rule => (6, 2),
        DefinitionKind::Ruleset => (3, 9),
        DefinitionKind::Module => (2, 9),
        DefinitionKind::Record => (23, 22),
        DefinitionKind::Value | DefinitionKind::Symbol => (14, 21),
        DefinitionKind::Variable => (13, 6),
        _ => (12, 3),
    }
}

pub fn diagnostic(document: &Document, diagnostic: &Diagnostic) -> Option<Value> {
    let places = diagnostic.places();
    let here = places.iter().find(|place| place.file == document.name)?;
    let mut message = diagnostic.notes().iter().fold(diagnostic.to_string(), |text, note| text + "\n" + note);
    if places[0].file != here.file {
        message = format!("{}:{}: {message}", places[0].file, places[0].start.0);
    }
    let severity = if diagnostic.kind() == DiagnosticKind::Warning { 2 } else { 1 };
    Some(
        json!({"range": range(&document.text, here), "severity": severity, "source": "symrule", "message": message}),
    )
}

impl Document {
    fn definitions(&self) -> Vec<Definition> {
        symrule::outline(&self.name, &self.text)
    }

    /// A variable's latest declaration above the line, or else the name's first definition in this file.
    fn own_definition(&self, word: &str, line: usize) -> Option<Definition> {
        let (variables, others): (Vec<Definition>, Vec<Definition>) = self
            .definitions()
            .into_iter()
            .filter(|found| found.name == word && found.kind != DefinitionKind::Module)
            .partition(|found| found.kind == DefinitionKind::Variable);
        variables.into_iter().rfind(|found| found.place.start.0 <= line).or(others.into_iter().next())
    }

    /// The definition of a name in a shipped or used file, and that file's text.
    fn other_definition(&mut self, word: &str) -> Option<(Definition, String)> {
        let found = self.engine.definition(word)?;
        let shipped = symrule::shipped_files().find(|(path, _)| *path == found.place.file);
        let text = match shipped {
            Some((_, text)) => text.to_owned(),
            None => files::read(Path::new(&found.place.file)).ok()?.1,
        };
        Some((found, text))
    }

    pub fn hover(&mut self, position: &Value) -> Option<Value> {
        let (word, line) = self.word_at(position).map(|(word, line)| (word.to_owned(), line))?;
        let shown = |found: Definition| format!("```symrule\n{}\n```\n{}", found.source, found.doc);
        let usage = |(call, doc): &(String, String)| format!("```symrule\n{call}\n```\n{doc}\n");
        let help = self.engine.help(&word).map(|help| help.usages.iter().map(usage).collect());
        let text = self.own_definition(&word, line).map(shown).or(help);
        let text = text.or_else(|| self.other_definition(&word).map(|(found, _)| shown(found)))?;
        Some(json!({"contents": {"kind": "markdown", "value": text}}))
    }

    pub fn definition(&mut self, address: &str, position: &Value) -> Option<Value> {
        let (word, line) = self.word_at(position).map(|(word, line)| (word.to_owned(), line))?;
        if let Some(found) = self.own_definition(&word, line) {
            return Some(json!({"uri": address, "range": range(&self.text, &found.place)}));
        }
        let (found, text) = self.other_definition(&word)?;
        let mut path = PathBuf::from(&found.place.file);
        // An editor can open only a real file, so the shipped ones are written out for it to read.
        if symrule::shipped_files().any(|(shipped, _)| shipped == found.place.file) {
            let folder = files::cache_folder()?.join("shipped");
            authoring::write_shipped_files(&folder).ok()?;
            path = folder.join(path);
        }
        Some(json!({"uri": address_of(&path)?, "range": range(&text, &found.place)}))
    }

    pub fn completion(&mut self) -> Value {
        let own = self.definitions().into_iter().map(|found| (found.name, kind_numbers(found.kind).1));
        let known = self
            .engine
            .function_names()
            .into_iter()
            .map(|name| (name, kind_numbers(DefinitionKind::Function).1));
        let keywords = KEYWORDS.split_whitespace().map(|word| (word.to_owned(), 14));
        let items: std::collections::BTreeMap<String, u8> = known.chain(keywords).chain(own).collect();
        items.into_iter().map(|(label, kind)| json!({"label": label, "kind": kind})).collect()
    }

    pub fn symbols(&self) -> Value {
        let symbol = |found: Definition| {
            let range = range(&self.text, &found.place);
            json!({"name": found.name, "detail": found.doc, "kind": kind_numbers(found.kind).0, "range": range, "selectionRange": range})
        };
        self.definitions()
            .into_iter()
            .filter(|found| found.kind != DefinitionKind::Variable)
            .map(symbol)
            .collect()
    }

    pub fn formatting(&self) -> Option<Value> {
        let formatted = symrule::format_source(&self.name, &self.text).ok()?;
        let (count, last) = (self.text.split('\n').count(), self.text.rsplit('\n').next()?);
        let whole = json!({"start": {"line": 0, "character": 0}, "end": {"line": count - 1, "character": last.encode_utf16().count()}});
        Some(json!([{"range": whole, "newText": formatted}]))
    }
}
