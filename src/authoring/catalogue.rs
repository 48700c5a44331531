//! The loaded rules, and what they have done.

use std::sync::Arc;
use std::time::Duration;

use crate::engine::code::{Rule, RuleKind};
use crate::engine::{Engine, shipped};
use crate::expr::Symbol;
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
    shipped::FILES.iter().map(|file| (file.path, file.text))
}

impl From<&Rule> for RuleInfo {
    fn from(rule: &Rule) -> RuleInfo {
        RuleInfo {
            name: rule.title(),
            owner: rule.owner.to_string(),
            file: rule.source.name.clone(),
            line: rule.line(),
            doc: rule.doc.clone(),
            source: rule.source.text[rule.span.range()].to_owned(),
        }
    }
}

impl Engine {
    /// Counts and times the rules from here on.
    pub fn start_profile(&mut self) {
        self.watch.start_tallies();
    }

    /// The rules tried since [`start_profile`](Engine::start_profile), the slowest first.
    pub fn profile(&self) -> Vec<ProfileRow> {
        let rows = self.watch.tallies().map(|tally| ProfileRow {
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
        self.all_rules().iter().map(|rule| (&**rule).into()).collect()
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
        let mut rules = Vec::new();
        self.begin_statement();
        for entry in shipped::INDEX {
            let name = Symbol::new(entry.name);
            for in_ruleset in [false, true] {
                // The tests read every shipped rule, so none fails here.
                while self.read_next_file(name, in_ruleset).unwrap_or(false) {}
            }
        }
        for function in self.functions.iter().flatten() {
            for set in std::iter::once(&function.rules)
                .chain(function.ruleset.as_ref().map(|ruleset| &ruleset.rules))
            {
                rules.extend(set.groups().flat_map(|group| group.rules.iter().cloned()));
            }
        }
        rules.sort_by(|a, b| (&a.source.name, a.span.start).cmp(&(&b.source.name, b.span.start)));
        rules
    }
}
