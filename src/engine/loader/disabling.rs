//! `disable`: turns off the rules of one name, or of one module.

use super::index::{FILES, MODULES};
use super::shipped::Shipped;
use super::site::Site;
use crate::engine::program::code::{Rule, RuleKind};
use crate::expr::Symbol;
use crate::syntax::split::Kind;
use crate::syntax::{Diagnostic, Tree, spelling};

/// The rules that a word of a `disable` line stands for.
pub struct Target {
    /// A rule's or a module's name, or `module.rule`.
    word: Symbol,
    /// The module for which the word, or its first part, is an alias.
    aliased: Option<Symbol>,
}

impl Target {
    /// Reads the shipped rules that it may stand for.
    pub fn new(site: &mut Site, shipped: Option<&Shipped>, word: Symbol) -> Target {
        let prefix = word.owner().unwrap_or(word.name());
        let aliased = site.alias(prefix).and_then(|exports| exports.module);
        let module = aliased.map_or(prefix, Symbol::spelling);
        if let Some(shipped) = shipped {
            shipped.read_ahead(site.machine, |file, piece| {
                piece.kind == Kind::Rule
                    && (piece.rule_name(file.text) == word.spelling() || MODULES[file.module].name == module)
            });
        }
        Target { word, aliased }
    }

    fn names_module(&self, module: Option<Symbol>) -> bool {
        let prefix = self.word.owner().unwrap_or(self.word.name());
        module.is_some_and(|module| self.aliased.map_or(module.spelling() == prefix, |meant| meant == module))
    }

    /// A module's `def`s go on working, so its helpers keep their rules.
    fn covers(&self, rule: &Rule, is_helper: bool) -> bool {
        let (is_named, is_inside) =
            (rule.name == Some(self.word.unowned()), self.names_module(rule.unit.module));
        match self.word.owner() {
            Some(_) => is_named && is_inside,
            None => is_named || is_inside && rule.kind != RuleKind::Def && !is_helper,
        }
    }

    pub fn disable(&self, site: &mut Site) {
        let inside = site.machine.program.rules().filter(|rule| self.names_module(rule.unit.module));
        let mut helpers: Vec<Symbol> = inside
            .filter(|rule| rule.owner.owner() == rule.unit.module.and_then(Symbol::owner))
            .map(|rule| rule.owner)
            .collect();
        helpers.dedup();
        helpers.retain(|&name| site.machine.function(name).is_helper && !site.machine.function(name).public);
        site.machine.program.disable(|rule| self.covers(rule, helpers.contains(&rule.owner)));
    }

    /// Says so if it stands for nothing. `modules` are the names of the loaded ones.
    pub fn unknown(&self, site: &Site, modules: &[Symbol], written: &Tree) -> Option<Diagnostic> {
        let program = &site.machine.program;
        let rules = || program.rules().chain(&program.disabled);
        let shipped = MODULES.iter().filter(|_| site.commons.has_shipped_rules);
        let mut known: Vec<&str> =
            shipped.map(|module| module.name).chain(modules.iter().map(|name| name.spelling())).collect();
        let is_module =
            self.word.owner().is_none() && (self.aliased.is_some() || known.contains(&self.word.name()));
        if is_module || rules().any(|rule| self.covers(rule, false)) {
            return None;
        }
        known.extend(rules().filter_map(|rule| Some(rule.name?.name())));
        for file in FILES.iter().filter(|_| site.commons.has_shipped_rules) {
            let named = file.pieces().filter(|piece| piece.kind == Kind::Rule);
            known.extend(named.map(|piece| piece.rule_name(file.text)));
        }
        let advice = match spelling::nearest(self.word.spelling(), known) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "it must be loaded before this line; `symrule rules` lists the rules".to_owned(),
        };
        let message = format!("no rule or module is called `{}`", self.word);
        Some(site.reading.mistake(message, written.span).noting(advice))
    }
}
