//! The rules of one function or ruleset, in the order in which they are tried.

use std::sync::Arc;

use super::code::{Origin, Rule, RuleKind};
use crate::matcher::Index;

/// The place of a file in the order of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// Each script or set of rule files has a lower layer than the last.
    pub layer: i32,
    pub file: usize,
}

#[derive(Clone, Default)]
pub struct Rules {
    pub user: Option<Arc<Group>>,
    pub library: Option<Arc<Group>>,
    pub fallback: Option<Arc<Group>>,
    /// The only rule, if that is a `def`. Most calls are of these.
    pub lone_def: Option<Arc<Rule>>,
    /// The shipped files whose rules come after those of `library`, and have not been needed yet.
    pub unread: &'static [usize],
}

#[derive(Clone, Default)]
pub struct Group {
    pub rules: Vec<Arc<Rule>>,
    pub index: Index,
    /// For each rule, whether it can start from the bindings of the one before it.
    pub shares_pattern: Vec<bool>,
}

fn place(rule: &Rule, ranks: &[Rank]) -> (bool, Rank) {
    (rule.origin == Origin::Library, ranks[rule.unit.number])
}

/// A `def` replaces one with as many arguments. A rule typed again under its name replaces itself.
fn replaces(rule: &Rule, earlier: &Rule) -> bool {
    let is_same_file = Arc::ptr_eq(&earlier.source, &rule.source);
    match rule.kind {
        RuleKind::Def => {
            earlier.kind == rule.kind
                && earlier.matcher.pattern.arity() == rule.matcher.pattern.arity()
                && (rule.origin != Origin::Library || is_same_file)
        }
        _ => earlier.origin == Origin::Script && earlier.name == rule.name && !is_same_file,
    }
}

impl Group {
    fn add(&mut self, rule: Arc<Rule>, ranks: &[Rank]) {
        let indexed = self.rules.len();
        let typed_again =
            || self.rules.first().is_some_and(|first| !Arc::ptr_eq(&first.source, &rule.source));
        if rule.kind == RuleKind::Def || rule.origin == Origin::Script && rule.name.is_some() && typed_again()
        {
            self.rules.retain(|earlier| !replaces(&rule, earlier));
        }
        let position = self.rules.partition_point(|earlier| place(earlier, ranks) <= place(&rule, ranks));
        self.rules.insert(position, rule);
        self.index_rules(position < indexed);
    }

    fn index_rules(&mut self, afresh: bool) {
        if afresh {
            (self.index, self.shares_pattern) = Default::default();
        }
        for position in self.shares_pattern.len()..self.rules.len() {
            let pattern = &self.rules[position].matcher.pattern;
            self.index.push(pattern);
            self.shares_pattern
                .push(position > 0 && pattern.binds_as(&self.rules[position - 1].matcher.pattern));
        }
    }
}

impl Rules {
    /// The rules that have been read, in the order in which they are tried.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Rule>> {
        [&self.user, &self.library, &self.fallback].into_iter().flatten().flat_map(|group| &group.rules)
    }

    fn groups_mut(&mut self) -> impl Iterator<Item = &mut Arc<Group>> {
        [&mut self.user, &mut self.library, &mut self.fallback].into_iter().flatten()
    }

    pub fn has_library(&self) -> bool {
        self.library.is_some() || !self.unread.is_empty()
    }

    pub(super) fn add(&mut self, rule: Arc<Rule>, ranks: &[Rank]) {
        let group = match rule.origin {
            _ if rule.is_fallback => &mut self.fallback,
            Origin::Library => &mut self.library,
            _ => &mut self.user,
        };
        Arc::make_mut(group.get_or_insert_default()).add(rule, ranks);
        let only = self.iter().next().filter(|_| self.iter().nth(1).is_none());
        self.lone_def = only.filter(|rule| rule.kind == RuleKind::Def).cloned();
    }

    pub(super) fn reorder(&mut self, ranks: &[Rank]) {
        for group in self.groups_mut() {
            if !group.rules.is_sorted_by_key(|rule| place(rule, ranks)) {
                let group = Arc::make_mut(group);
                group.rules.sort_by_key(|rule| place(rule, ranks));
                group.index_rules(true);
            }
        }
    }

    pub(super) fn take_out(&mut self, is_meant: &impl Fn(&Rule) -> bool, taken: &mut Vec<Arc<Rule>>) {
        for group in self.groups_mut().filter(|group| group.rules.iter().any(|rule| is_meant(rule))) {
            let group = Arc::make_mut(group);
            taken.extend(group.rules.extract_if(.., |rule| is_meant(rule)));
            group.index_rules(true);
        }
    }
}
