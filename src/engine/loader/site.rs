//! What each name means where a statement stands.
//!
//! A module sees its own names, its imports and the public functions. The plain files share one namespace, as in
//! the first release: that of the names with no owner, where the public functions are too.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{self, Content};
use super::namespace::{Binding, Exports, Imports, Meaning, stem};
use super::reading::{Reading, Scope};
use crate::engine::machine::state::Machine;
use crate::engine::program::code::Origin;
use crate::engine::program::function::{Redirect, redefinition_of};
use crate::expr::Symbol;
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Span};

/// What the files of one engine have in common.
#[derive(Clone, Default)]
pub struct Commons {
    pub has_shipped_rules: bool,
    /// The functions that a plain file defines, perhaps further down.
    pub announced: FxHashSet<Symbol>,
    /// The first definition of each name in a plain file.
    pub defined: FxHashMap<Symbol, FirstDefinition>,
    /// The shipped names that the plain files have made their own.
    pub taken: FxHashSet<Symbol>,
    /// What any plain file, or `--rules`, has imported.
    pub imports: Imports,
    /// The names that `function` statements have made public.
    pub declared: FxHashSet<Symbol>,
    /// The functions and rulesets that the library being loaded will make public.
    pub offered: FxHashSet<(Symbol, bool)>,
    /// The `let`s of a library of plain files, which users' files do not see.
    pub library_values: FxHashSet<Symbol>,
    /// The unknown functions that have been compared with the known ones.
    pub queried: FxHashSet<Symbol>,
    /// The first call of each unknown function in a plain file's rules.
    pub unknown_calls: FxHashMap<Symbol, (Arc<Source>, Span)>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct FirstDefinition {
    pub source: Arc<Source>,
    pub span: Span,
    pub origin: Origin,
    /// `None` unless it is a rule or a `def`.
    pub is_def: Option<bool>,
}

impl Commons {
    /// Whether a module sees a function, or a ruleset, of this name without an import.
    pub fn is_public(&self, machine: &mut Machine, origin: Origin, name: Symbol, is_ruleset: bool) -> bool {
        let function = machine.function(name);
        let is_loaded = match is_ruleset {
            true => function.ruleset.as_ref().is_some_and(|ruleset| ruleset.public),
            false => function.public,
        };
        // A library's files may be loaded in any order.
        is_loaded
            || origin == Origin::Library
                && (self.offered.contains(&(name, is_ruleset)) || index::is_public(name.name(), is_ruleset))
    }
}

pub fn library_value_of(name: Symbol) -> Symbol {
    Symbol::owned("let", name.name(), false)
}

/// A statement's surroundings.
pub struct Site<'a> {
    pub machine: &'a mut Machine,
    pub commons: &'a mut Commons,
    pub reading: &'a mut Reading,
}

impl Site<'_> {
    pub fn reborrow(&mut self) -> Site<'_> {
        Site { machine: self.machine, commons: self.commons, reading: self.reading }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.commons.warnings.push(Diagnostic { kind: DiagnosticKind::Warning, ..warning });
    }

    pub fn is_library(&self) -> bool {
        self.reading.origin == Origin::Library
    }

    /// Whether it is a script or a user's file with no `module` line.
    pub fn is_plain(&self) -> bool {
        self.reading.module().is_none() && !self.is_library()
    }

    pub fn is_public(&mut self, name: Symbol) -> bool {
        match self.reading.scope {
            Scope::Module(_) => self.commons.is_public(self.machine, self.reading.origin, name, false),
            Scope::Plain(_) => self.machine.function(name).public,
        }
    }

    pub fn alias(&self, alias: &str) -> Option<&Arc<Exports>> {
        self.reading.imports().alias(alias).or(self.commons.imports.alias(alias).filter(|_| self.is_plain()))
    }

    /// A plain file's import, which the other plain files see too.
    pub fn import(&mut self, alias: Option<Symbol>, exports: Arc<Exports>) {
        self.commons.imports.add(alias, exports.clone());
        if let Some(names) = self.reading.plain_names() {
            names.imports.add(alias, exports);
        }
    }

    /// The definition in a module, this one or another, that a name stands for.
    pub fn binding(&self, name: Symbol, span: Span, in_rule: bool) -> Result<Option<&Binding>, Diagnostic> {
        let source = &self.reading.source;
        match &self.reading.scope {
            Scope::Module(module) => match module.own.get(&name) {
                Some(own) => Ok(Some(own)),
                None => module.imports.find(name, source, span),
            },
            Scope::Plain(_) if self.commons.imports.plain.is_empty() && name.owner().is_none() => Ok(None),
            Scope::Plain(file) if file.defined.contains_key(&name) => Ok(None),
            Scope::Plain(file) if in_rule && file.announced.contains(&name) => Ok(None),
            Scope::Plain(file) => match file.imports.find(name, source, span)? {
                None if self.is_plain() && !self.commons.defined.contains_key(&name) => {
                    self.commons.imports.find(name, source, span)
                }
                found => Ok(found),
            },
        }
    }

    /// `None` for a name that has no owner here: a public function, a plain file's name, or one that nothing defines.
    pub fn meaning(&self, name: Symbol, span: Span, in_rule: bool) -> Result<Option<Meaning>, Diagnostic> {
        let stem = stem(name.name());
        let exact = self.exact_meaning(name, span, in_rule);
        if stem.len() == name.name().len() || stem.is_empty() || matches!(exact, Ok(Some(_))) {
            return exact;
        }
        Ok(match self.exact_meaning(Symbol::new(stem), span, in_rule)? {
            Some(Meaning::Name(owned)) => {
                Some(Meaning::Name(Symbol::new(&[owned.name(), &name.name()[stem.len()..]].concat())))
            }
            _ => None,
        })
    }

    fn exact_meaning(&self, name: Symbol, span: Span, in_rule: bool) -> Result<Option<Meaning>, Diagnostic> {
        Ok(match self.binding(name, span, in_rule)? {
            Some(binding) => Some(binding.meaning.clone()),
            None => (self.commons.taken.contains(&name) && self.is_plain())
                .then(|| Meaning::Name(redefinition_of(name))),
        })
    }

    /// Where a call finds the rules of a function that has no owner.
    pub fn callee(&mut self, head: Symbol) -> Symbol {
        let (callee, redirect) = match self.reading.module().is_some() {
            true if !self.is_public(head) => (Symbol::owned("_", head.name(), false), Redirect::Build(head)),
            false if self.is_plain() && self.machine.function(head).is_shared() => {
                (redefinition_of(head), Redirect::Call(head))
            }
            _ => return head,
        };
        self.machine.function(callee).redirect = Some(redirect);
        callee
    }

    /// From here on the plain files have their own function of this name, and do not see the shipped one.
    pub fn take_over(&mut self, name: Symbol) -> Symbol {
        let own = redefinition_of(name);
        self.commons.taken.insert(name);
        self.machine.function(own).redirect = None;
        self.machine.program.note_definition(own);
        own
    }

    /// All that a plain file has defined, for a module that uses it or for an alias.
    pub fn plain_exports(&mut self) -> Exports {
        let (source, mut names) = (self.reading.source.clone(), FxHashMap::default());
        let Scope::Plain(file) = self.reading.scope.clone() else { return Exports::default() };
        for (&name, &span) in &file.defined {
            let own = if self.commons.taken.contains(&name) && self.is_plain() {
                redefinition_of(name)
            } else {
                name
            };
            let value = self.machine.function(own).value.known().cloned();
            // Its rules for a public function are no name of its own.
            if value.is_some() || own != name || !self.is_plain() || !self.machine.function(name).is_shared()
            {
                let meaning = value.map_or(Meaning::Name(own), Meaning::Constant);
                names.insert(name, Binding { meaning, source: source.clone(), span });
            }
        }
        Exports { module: None, file: source.name.clone(), names, private: FxHashSet::default() }
    }

    /// The public functions, and then the names from modules.
    pub fn visible_names(&self) -> Vec<&'static str> {
        [self.public_names(), self.names_from_modules()].concat()
    }

    /// The names of all public functions, in order.
    pub fn public_names(&self) -> Vec<&'static str> {
        let shipped = index::INDEX.iter().filter(|entry| {
            entry.content == Content::Declaration && entry.is_public && self.commons.has_shipped_rules
        });
        let mut names: Vec<&str> = shipped.map(|entry| entry.name).collect();
        names.extend(self.machine.primitives.by_name.keys());
        names.extend(self.commons.declared.iter().map(|name| name.spelling()));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The names that a module has given to this place, as they are written here.
    pub fn names_from_modules(&self) -> Vec<&'static str> {
        let shared = Some(&self.commons.imports).filter(|_| self.is_plain());
        let mut names: Vec<Symbol> = Vec::new();
        for Imports { plain, aliased } in std::iter::once(self.reading.imports()).chain(shared) {
            names.extend(plain.iter().flat_map(|exports| exports.names.keys()));
            for (alias, exports) in aliased {
                names.extend(exports.names.keys().map(|name| Symbol::owned(alias.name(), name.name(), true)));
            }
        }
        names.extend(self.reading.module().iter().flat_map(|module| module.own.keys()));
        let mut names: Vec<&str> = names.into_iter().map(Symbol::name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
