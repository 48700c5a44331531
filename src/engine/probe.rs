//! Catches rules in the act, and sets the scene for firing them again. The checker is built on this.

use std::sync::Arc;

use indexmap::IndexMap;

use super::code::{Caller, Origin, Rule, RuleKind};
use super::{Engine, Halt};
use crate::expr::{Expr, Symbol};
use crate::matcher::Slots;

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

impl Engine {
    /// The cases on which rules fire during the work.
    pub(crate) fn harvest(&mut self, work: impl FnOnce(&mut Engine)) -> Harvest {
        let outer = self.watch.set_harvest(Some(Harvest::default()));
        work(self);
        self.watch.set_harvest(outer).unwrap_or_default()
    }

    pub(super) fn note_case(&mut self, rule: &Arc<Rule>, subjects: &[Expr], slots: &Slots) {
        let (Some(harvest), RuleKind::Rule | RuleKind::InRuleset) = (&mut self.watch.harvest, rule.kind)
        else {
            return;
        };
        let entry = harvest.by_rule.entry(Arc::as_ptr(rule) as usize);
        let position = entry.index();
        let (_, cases) = entry.or_insert_with(|| (rule.clone(), Vec::new()));
        if cases.len() < CASES_PER_RULE && cases.iter().all(|case| case.subjects != subjects) {
            let (conditions, entered) = (self.assumptions.conditions().to_vec(), self.entered.clone());
            harvest.order.push((position, cases.len()));
            cases.push(Case { subjects: subjects.to_vec(), bindings: slots.to_vec(), conditions, entered });
        }
    }

    /// Does the work as a statement of its own, as if inside the rule. `None` if the case's conditions contradict.
    pub(crate) fn probe<T>(
        &mut self,
        (rule, case): (&Rule, &Case),
        steps: u64,
        work: impl FnOnce(&mut Engine) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        self.begin_statement();
        self.budget.restrict(steps);
        self.caller = if rule.origin == Origin::Library { Caller::LibraryData } else { Caller::User };
        self.entered.clone_from(&case.entered);
        let result = self.supposing(&case.conditions, work);
        self.entered.clear();
        result
    }

    /// Does the work under those of the conditions that are understood. `None` if they contradict.
    pub(crate) fn supposing<T>(
        &mut self,
        conditions: &[Expr],
        work: impl FnOnce(&mut Engine) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let mut result = None;
        self.assuming(&Expr::list(conditions.iter().cloned()), Caller::Library, |engine| {
            result = Some(work(engine)?);
            Ok(Expr::TRUE)
        })?;
        Ok(result)
    }
}
