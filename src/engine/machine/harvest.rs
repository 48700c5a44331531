//! The cases on which rules have fired, kept for the checker.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::engine::program::code::Rule;
use crate::expr::{Expr, Symbol};

/// What a rule may be fired on, with all that it could see at the time.
#[derive(Clone, Default)]
pub struct Case {
    pub subjects: Vec<Expr>,
    pub bindings: Vec<Option<Expr>>,
    pub conditions: Vec<Expr>,
    /// The entries that are running.
    pub entered: Vec<Symbol>,
}

/// The first few cases of each rule that fired.
#[derive(Clone, Default)]
pub struct Harvest {
    by_rule: IndexMap<usize, (Arc<Rule>, Vec<Case>)>,
    /// The position of each case's rule, and its own, in the order of finishing.
    order: Vec<(usize, usize)>,
}

const CASES_PER_RULE: usize = 12;

impl Harvest {
    pub(super) fn note(&mut self, rule: &Arc<Rule>, subjects: &[Expr], case: impl FnOnce() -> Case) {
        let entry = self.by_rule.entry(Arc::as_ptr(rule) as usize);
        let position = entry.index();
        let (_, cases) = entry.or_insert_with(|| (rule.clone(), Vec::new()));
        if cases.len() < CASES_PER_RULE && cases.iter().all(|case| case.subjects != subjects) {
            self.order.push((position, cases.len()));
            cases.push(case());
        }
    }

    pub fn of(&self, rule: &Arc<Rule>) -> &[Case] {
        self.by_rule.get(&(Arc::as_ptr(rule) as usize)).map_or(&[], |(_, cases)| cases)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Arc<Rule>, Vec<Case>)> {
        self.by_rule.values()
    }

    /// Every case, after those that it called for.
    pub fn innermost_first(&self) -> impl Iterator<Item = (&Arc<Rule>, &Case)> {
        self.order.iter().map(|&(rule, case)| (&self.by_rule[rule].0, &self.by_rule[rule].1[case]))
    }
}
