//! The loaded rules, and what they have done.

use std::sync::Arc;
use std::time::Duration;

use crate::engine::Engine;
use crate::engine::loader::index;
use crate::engine::program::code::{Rule, RuleKind};
use crate::syntax::Source;

/// A loaded rule or `def`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleInfo {
    /// Its name, or its place if it has none.
    pub name: String,
    /// The function or ruleset that it belongs to.
    pub owner: String,
    /// Its file.
    pub file: String,
    /// Its first line.
    pub line: usize,
    /// Its `##` text.
    pub doc: String,
    /// Its text.
    pub source: String,
    /// Its module, if its file has one.
    pub module: Option<String>,
    /// Whether a `disable` statement has turned it off.
    pub is_disabled: bool,
}

/// The work of one rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProfileRow {
    /// The rule.
    pub rule: RuleInfo,
    /// How often its pattern was searched.
    pub tries: u64,
    /// How often it fired.
    pub hits: u64,
    /// Its time, without that of the rules that it called.
    pub time: Duration,
}

/// The path and text of each shipped rule file.
pub fn shipped_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    index::FILES.iter().map(|file| (file.path, file.text))
}

impl From<&Rule> for RuleInfo {
    fn from(rule: &Rule) -> RuleInfo {
        RuleInfo {
            name: rule.title(),
            owner: rule.owner.spelling().to_owned(),
            file: rule.source.name.clone(),
            line: rule.line(),
            doc: rule.doc.clone(),
            source: rule.source.text[rule.span.range()].to_owned(),
            module: rule.unit.module.map(|module| module.spelling().to_owned()),
            is_disabled: false,
        }
    }
}

impl Engine {
    /// Counts and times the rules from here on.
    pub fn start_profile(&mut self) {
        self.machine.watch.start_tallies();
    }

    /// The rules tried since [`start_profile`](Engine::start_profile), the slowest first.
    pub fn profile(&self) -> Vec<ProfileRow> {
        let rows = self.machine.watch.tallies().map(|tally| ProfileRow {
            rule: (&*tally.rule).into(),
            tries: tally.tries,
            hits: tally.hits,
            time: tally.time,
        });
        let mut rows: Vec<ProfileRow> = rows.collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.time));
        rows
    }

    /// All loaded rules and `def`s, by file and line.
    pub fn rules(&mut self) -> Vec<RuleInfo> {
        let mut rules: Vec<RuleInfo> = self.all_rules().iter().map(|rule| (&**rule).into()).collect();
        let disabled = self.machine.program.disabled.iter();
        rules.extend(disabled.map(|rule| RuleInfo { is_disabled: true, ..(&**rule).into() }));
        rules.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        rules
    }

    /// The loaded rules, without the `def`s, of the file with this text. They are reported under `name`.
    pub fn rules_in(&mut self, name: &str, text: &str) -> Vec<RuleInfo> {
        let source = Source::new(name, text);
        let own = self
            .all_rules()
            .into_iter()
            .filter(|rule| rule.kind != RuleKind::Def && rule.source.text == source.text);
        own.map(|rule| RuleInfo { file: name.to_owned(), ..(&*rule).into() }).collect()
    }

    /// Reads whatever shipped rules are still unread.
    pub(crate) fn all_rules(&mut self) -> Vec<Arc<Rule>> {
        self.machine.begin_statement();
        if let Some(shipped) = &self.loader.shipped {
            shipped.read_ahead(&mut self.machine, |_, _| true);
        }
        let mut rules: Vec<Arc<Rule>> = self.machine.program.rules().cloned().collect();
        rules.sort_by(|a, b| (&a.source.name, a.span.start).cmp(&(&b.source.name, b.span.start)));
        rules
    }
}
