//! Reads the shipped files a name at a time.

use std::sync::{Arc, OnceLock};

use super::index::{self, Content, FILES, MODULES};
use super::namespace::{Draft, Exports, Imports, Meaning, Module};
use super::reading::{Declarations, Reading, Scope};
use super::site::{Commons, Site};
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::{Library, Machine, Primitives};
use crate::engine::program::code::{Origin, Rule, Unit};
use crate::engine::program::function::Ruleset;
use crate::engine::program::table::SHIPPED;
use crate::expr::Symbol;
use crate::syntax::glance::with_rulesets;
use crate::syntax::split::{Kind, Piece};
use crate::syntax::{self, Diagnostic, Source, Statement};

/// The shipped modules and files that have been needed. An engine and its clones share them.
pub struct Shipped {
    primitives: &'static Primitives,
    modules: Vec<OnceLock<Arc<Module>>>,
    exports: Vec<OnceLock<Arc<Exports>>>,
    files: Vec<OnceLock<Box<OpenFile>>>,
}

struct OpenFile {
    file: &'static index::File,
    start: Reading,
    /// Each `vars` statement is read once.
    declared: Vec<OnceLock<Declarations>>,
}

impl Shipped {
    pub fn new(primitives: &'static Primitives) -> Shipped {
        let (modules, files) =
            (MODULES.iter().map(|_| OnceLock::new()), FILES.iter().map(|_| OnceLock::new()));
        let exports = MODULES.iter().map(|_| OnceLock::new()).collect();
        Shipped { primitives, modules: modules.collect(), exports, files: files.collect() }
    }

    pub fn module(&self, number: usize) -> &Arc<Module> {
        self.modules[number].get_or_init(|| {
            let mut imports = Imports::default();
            for &(used, alias) in MODULES[number].uses {
                imports.add(alias.map(Symbol::new), self.exports(used).clone());
            }
            // The tests load a copy of the whole library from disk, which reports any error.
            Arc::new(self.drafted(number, imports, |_, _, _| true, &mut Vec::new()))
        })
    }

    /// The names of a module, from the statements that pass the test. That is given the text, the statement, and
    /// whether it stands in a ruleset.
    fn drafted(
        &self,
        number: usize,
        imports: Imports,
        counts: impl Fn(&str, &Piece, bool) -> bool,
        errors: &mut Vec<Diagnostic>,
    ) -> Module {
        let index::Module { name, files, .. } = MODULES[number];
        let outline = |&file: &usize| {
            let (text, pieces) = (FILES[file].text, FILES[file].pieces());
            let kept =
                with_rulesets(text, pieces).filter(|(piece, ruleset)| counts(text, piece, ruleset.is_some()));
            (Source::shipped(FILES[file].path, text), kept.map(|(piece, _)| piece).collect())
        };
        let (name, files) = (Symbol::owned(name, name, false), files.iter().map(outline).collect());
        let is_public = &mut |name: Symbol, is_ruleset: bool| {
            index::is_public(name.name(), is_ruleset)
                || !is_ruleset && self.primitives.by_name.contains_key(name.name())
        };
        Draft { name, files, imports, is_library: true }.finish(is_public, errors)
    }

    /// What a module offers. If all of that is plainly its own, the modules that it uses stay unopened.
    fn exports(&self, number: usize) -> &Arc<Exports> {
        self.exports[number].get_or_init(|| {
            let lines = MODULES[number].files.iter().flat_map(|&file| {
                let lines = FILES[file].pieces().filter(|piece| piece.kind == Kind::Export);
                lines.map(move |piece| piece.listed(FILES[file].text))
            });
            let names: Vec<&str> = lines.flatten().collect();
            let is_home = |file: &usize| FILES[*file].module == number;
            let counts = |text: &str, piece: &Piece, in_ruleset: bool| match piece.kind {
                Kind::Export | Kind::Symbols | Kind::End => true,
                Kind::Def | Kind::Let | Kind::Function | Kind::Record => names.contains(&piece.subject(text)),
                // A rule may extend a name that is imported.
                Kind::Rule | Kind::Ruleset if piece.kind == Kind::Ruleset || !in_ruleset => {
                    let name = piece.subject(text);
                    names.contains(&name) && index::entries(name).all(|entry| entry.files.iter().all(is_home))
                }
                _ => false,
            };
            let mut missing = Vec::new();
            let own = self.drafted(number, Imports::default(), counts, &mut missing);
            if missing.is_empty() { own.exports } else { self.module(number).exports.clone() }
        })
    }

    fn open(&self, number: usize) -> &OpenFile {
        self.files[number].get_or_init(|| {
            let (file, module) = (&FILES[number], self.module(FILES[number].module));
            let part = MODULES[file.module].files.iter().position(|part| *part == number).unwrap_or_default();
            let unit = Unit { number: SHIPPED, module: module.exports.module, is_routine: file.is_routine() };
            let (source, scope) = (module.sources[part].clone(), Scope::Module(module.clone()));
            let start = Reading::new(source, Origin::Library, Arc::new(unit), scope);
            Box::new(OpenFile { file, start, declared: vec![OnceLock::new(); file.statements.len()] })
        })
    }

    /// The state at the start of a file.
    pub fn reading(&self, file: usize) -> Reading {
        self.open(file).start.clone()
    }

    /// The symbol that a file means by a name that it defines or has rules for.
    fn symbol_in(&self, file: usize, name: Symbol) -> Symbol {
        let module = self.module(FILES[file].module);
        let imported = || module.imports.find(name, &module.sources[0], Default::default()).ok().flatten();
        match module.own.get(&name).or_else(imported).map(|binding| &binding.meaning) {
            Some(Meaning::Name(own) | Meaning::Value(own)) => *own,
            _ => name,
        }
    }

    /// Goes through a file, keeping track of its declarations, and parses only the statements about a name.
    /// `wanted` is given a statement's kind, and whether it stands in a ruleset.
    fn skim(
        &self,
        machine: &mut Machine,
        (file, name): (usize, Symbol),
        wanted: impl Fn(Kind, bool) -> bool,
        mut action: impl FnMut(&mut Site, Statement, &Piece) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        if self.symbol_in(file, name.unowned()) != name {
            return Ok(());
        }
        let (open, text) = (self.open(file), FILES[file].text);
        let site = &mut Site { machine, commons: &mut Commons::default(), reading: &mut open.start.clone() };
        // Declarations are taken up only once a wanted statement comes after them.
        let mut passed: Vec<usize> = Vec::new();
        for (position, (piece, ruleset)) in with_rulesets(text, open.file.pieces()).enumerate() {
            match piece.kind {
                Kind::Vars => passed.push(position),
                Kind::Ruleset | Kind::End => {
                    passed.drain(..).try_for_each(|earlier| open.redeclare(earlier, site.reading))?;
                    site.reading.close_ruleset();
                    if piece.kind == Kind::Ruleset {
                        site.reading.open_ruleset(name, piece.range.clone().into());
                    }
                }
                kind if wanted(kind, ruleset.is_some())
                    && ruleset.unwrap_or_else(|| piece.subject(text)) == name.spelling() =>
                {
                    if matches!(kind, Kind::Rule | Kind::Def | Kind::Let) {
                        passed.drain(..).try_for_each(|earlier| open.redeclare(earlier, site.reading))?;
                    }
                    action(site, open.statement(position)?, piece)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Links all the rules of each function or ruleset that one of the wanted statements is for.
    pub fn read_ahead(&self, machine: &mut Machine, wanted: impl Fn(&index::File, &Piece) -> bool) {
        for (number, file) in FILES.iter().enumerate() {
            for (piece, ruleset) in with_rulesets(file.text, file.pieces()) {
                if matches!(piece.kind, Kind::Rule | Kind::Def) && wanted(file, piece) {
                    let name = Symbol::new(ruleset.unwrap_or_else(|| piece.subject(file.text)));
                    let owner = self.symbol_in(number, name);
                    // The tests read every shipped rule, so none fails here.
                    while machine.read_next_file(owner, ruleset.is_some()).unwrap_or(false) {}
                }
            }
        }
    }
}

impl Library for Shipped {
    fn introduce(&self, machine: &mut Machine, name: Symbol) {
        let module = name.owner().map(index::module_named);
        if module == Some(None) {
            return;
        }
        for entry in index::entries(name.spelling()) {
            let is_home =
                |file: &&usize| module.map_or(entry.is_public, |own| own == Some(FILES[**file].module));
            let mut homes = entry.files.iter().filter(is_home);
            match entry.content {
                Content::Declaration | Content::Value => {
                    let wanted = |kind, _| match entry.content {
                        Content::Value => kind == Kind::Let,
                        _ => matches!(kind, Kind::Function | Kind::Record),
                    };
                    let outcome = homes.try_for_each(|&file| {
                        self.skim(machine, (file, name), wanted, |site, statement, piece| {
                            site.carry_out(statement, piece).map(drop)
                        })
                    });
                    debug_assert!(outcome.is_ok(), "a shipped statement is wrong: {outcome:?}");
                }
                // The declarations come first in the index.
                Content::Rules if module.is_some() || machine.function(name).public => {
                    let function = machine.function(name);
                    (function.rules.unread, function.is_helper) = (entry.files, function.record().is_none());
                }
                Content::Rules => {}
                Content::Ruleset => {
                    let transforms = |&file: &usize| {
                        let (text, mut pieces) = (FILES[file].text, FILES[file].pieces());
                        pieces.any(|piece| {
                            piece.kind == Kind::Ruleset
                                && piece.subject(text) == entry.name
                                && piece.has_attribute(text, "transforms")
                        })
                    };
                    if let Some(transforms) = homes.map(transforms).max() {
                        let mut ruleset =
                            Ruleset { public: module.is_none(), transforms, ..Ruleset::default() };
                        ruleset.rules.unread = entry.files;
                        machine.function(name).ruleset = Some(ruleset);
                    }
                }
            }
        }
    }

    fn read(
        &self,
        machine: &mut Machine,
        name: Symbol,
        in_ruleset: bool,
        file: usize,
    ) -> Result<Vec<Arc<Rule>>, Halt> {
        let mut found = Vec::new();
        let wanted = |kind, inside| matches!(kind, Kind::Rule | Kind::Def) && inside == in_ruleset;
        self.skim(machine, (file, name), wanted, |site, statement, piece| {
            found.push(site.compile_rule(&statement, piece)?);
            Ok(())
        })?;
        Ok(found)
    }
}

impl OpenFile {
    fn statement(&self, position: usize) -> Result<Statement, Diagnostic> {
        let (piece, recorded) = &self.file.statements[position];
        syntax::parse_recorded(&self.start.source, piece, &index::RECORDINGS[recorded.clone()])
    }

    fn redeclare(&self, position: usize, reading: &mut Reading) -> Result<(), Diagnostic> {
        let known = &self.declared[position];
        if known.get().is_none()
            && let Statement::Vars { names, qualities } = self.statement(position)?
        {
            let mut alone = self.start.clone();
            alone.declare(&names, qualities);
            known.get_or_init(|| alone.declarations);
        }
        let declarations = known.get().into_iter().flatten();
        reading.declarations.extend(declarations.map(|(name, declaration)| (*name, declaration.clone())));
        Ok(())
    }
}
