//! One engine's table of the rules that are linked, and of their order.

use std::sync::Arc;

use super::code::{Origin, Rule, RuleKind};
use super::function::Function;
use super::rules::{Rank, Rules};
use crate::expr::Symbol;

#[derive(Clone)]
pub struct Program {
    /// By the name's index.
    functions: Vec<Option<Box<Function>>>,
    /// By the unit's number.
    ranks: Vec<Rank>,
    is_in_order: bool,
    /// Whether a user has defined anything under a primitive's name. Until then, primitives are called directly.
    pub primitives_extended: bool,
    /// Whether a plain file has defined a shipped name anew.
    pub has_redefinitions: bool,
    pub disabled: Vec<Arc<Rule>>,
}

/// The unit of all scripts, which come before all rule files.
pub const SCRIPTS: usize = 0;
pub const SCRIPT_LAYER: i32 = i32::MIN;
/// The unit of the shipped files. Their rules are read in order, so they need no ranks of their own.
pub const SHIPPED: usize = 1;

impl Default for Program {
    fn default() -> Program {
        Program {
            functions: Vec::new(),
            ranks: vec![Rank { layer: SCRIPT_LAYER, file: 0 }, Rank { layer: i32::MAX, file: 0 }],
            is_in_order: true,
            primitives_extended: false,
            has_redefinitions: false,
            disabled: Vec::new(),
        }
    }
}

impl Program {
    #[inline(always)]
    pub fn has(&self, name: Symbol) -> bool {
        matches!(self.functions.get(name.index()), Some(Some(_)))
    }

    pub fn introduce(&mut self, name: Symbol, function: Function) {
        if self.functions.len() <= name.index() {
            self.functions.resize(name.index() + 1, None);
        }
        self.functions[name.index()] = Some(Box::new(function));
    }

    /// The name must have been introduced.
    #[inline(always)]
    pub fn function(&mut self, name: Symbol) -> &mut Function {
        self.functions[name.index()].get_or_insert_default()
    }

    /// Gives the number of a new unit.
    pub fn add_unit(&mut self, rank: Rank) -> usize {
        self.ranks.push(rank);
        self.ranks.len() - 1
    }

    pub fn rank(&self, rule: &Rule) -> Rank {
        self.ranks[rule.unit.number]
    }

    /// Takes effect for the rules that are linked already at the next [`reorder`](Program::reorder).
    pub fn move_unit(&mut self, unit: usize, rank: Rank) {
        (self.ranks[unit], self.is_in_order) = (rank, false);
    }

    pub fn reorder(&mut self) {
        if !std::mem::replace(&mut self.is_in_order, true) {
            rule_sets(&mut self.functions).for_each(|rules| rules.reorder(&self.ranks));
        }
    }

    /// The rule's owner must have been introduced.
    pub fn link(&mut self, rule: Arc<Rule>) {
        let in_ruleset = rule.kind == RuleKind::InRuleset;
        if !in_ruleset && !rule.is_fallback && rule.origin != Origin::Library {
            self.note_definition(rule.owner);
        }
        let function = self.functions[rule.owner.index()].get_or_insert_default();
        if let Some(rules) = function.rules_of(in_ruleset) {
            rules.add(rule, &self.ranks);
        }
    }

    /// Closes the short ways that would pass by a user's definition of the name.
    pub fn note_definition(&mut self, name: Symbol) {
        let is_redefinition = name.owner() == Some("");
        let shipped = if is_redefinition { name.unowned() } else { name };
        self.has_redefinitions |= is_redefinition;
        self.primitives_extended |= self.has(shipped) && !self.function(shipped).primitives.is_empty();
    }

    /// Takes rules out of use.
    pub fn disable(&mut self, is_meant: impl Fn(&Rule) -> bool) {
        rule_sets(&mut self.functions).for_each(|rules| rules.take_out(&is_meant, &mut self.disabled));
    }

    /// The rules that have been read and are in use, in no particular order.
    pub fn rules(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.functions.iter().flatten().flat_map(|function| {
            function.rules.iter().chain(function.ruleset.iter().flat_map(|ruleset| ruleset.rules.iter()))
        })
    }
}

fn rule_sets(functions: &mut [Option<Box<Function>>]) -> impl Iterator<Item = &mut Rules> {
    functions.iter_mut().flatten().flat_map(|function| {
        std::iter::once(&mut function.rules)
            .chain(function.ruleset.as_mut().map(|ruleset| &mut ruleset.rules))
    })
}
