//! The names of a module: those that it defines, imports and exports.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::{Expr, Symbol};
use crate::syntax::glance::{place_of, with_rulesets};
use crate::syntax::split::{Kind, Piece};
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Span, spelling};

#[derive(Clone, PartialEq)]
pub enum Meaning {
    /// A function, ruleset, record or symbol.
    Name(Symbol),
    /// A module's `let`, whose value is held under this name.
    Value(Symbol),
    /// A plain file's `let`, as it was when the file was loaded.
    Constant(Expr),
}

#[derive(Clone)]
pub struct Binding {
    pub meaning: Meaning,
    /// Where it is defined.
    pub source: Arc<Source>,
    pub span: Span,
}

/// What a file offers to those that use it.
#[derive(Default)]
pub struct Exports {
    /// The module's name, owned by the module. A plain file has none.
    pub module: Option<Symbol>,
    pub file: String,
    pub names: FxHashMap<Symbol, Binding>,
    pub private: FxHashSet<Symbol>,
}

#[derive(Clone, Default)]
pub struct Imports {
    pub plain: Vec<Arc<Exports>>,
    pub aliased: Vec<(Symbol, Arc<Exports>)>,
}

pub struct Module {
    pub own: FxHashMap<Symbol, Binding>,
    pub imports: Imports,
    pub exports: Arc<Exports>,
    pub sources: Vec<Arc<Source>>,
}

impl Exports {
    fn title(&self) -> String {
        self.module.map_or(self.file.clone(), |module| format!("the module `{}`", module.spelling()))
    }
}

impl Imports {
    /// A later alias replaces an earlier one of the same name.
    pub fn add(&mut self, alias: Option<Symbol>, exports: Arc<Exports>) {
        match alias {
            Some(alias) => {
                self.aliased.retain(|(earlier, _)| *earlier != alias);
                self.aliased.push((alias, exports));
            }
            None if self.plain.iter().any(|known| Arc::ptr_eq(known, &exports)) => {}
            None => self.plain.push(exports),
        }
    }

    pub fn alias(&self, alias: &str) -> Option<&Arc<Exports>> {
        self.aliased.iter().find(|(known, _)| known.name() == alias).map(|(_, exports)| exports)
    }

    /// A name, or `alias.name`, that is written at this place.
    pub fn find(
        &self,
        name: Symbol,
        source: &Arc<Source>,
        span: Span,
    ) -> Result<Option<&Binding>, Diagnostic> {
        if let Some(alias) = name.owner() {
            let Some(exports) = self.alias(alias) else { return Ok(None) };
            return match exports.names.get(&name.unowned()) {
                Some(binding) => Ok(Some(binding)),
                None => Err(not_exported(name.unowned(), exports).at(source, span, "")),
            };
        }
        let mut found = self.plain.iter().filter_map(|exports| exports.names.get(&name));
        let Some(first) = found.next() else { return Ok(None) };
        let Some(other) = found.find(|other| other.meaning != first.meaning) else { return Ok(Some(first)) };
        let message = format!("`{name}` comes from both {} and {}", first.source.name, other.source.name);
        Err(Diagnostic::syntax(message, source, span)
            .at(&first.source, first.span, "it could be this")
            .at(&other.source, other.span, "or this")
            .noting(format!("use one of the files under a name: `use \"...\" as m`, then write m.{name}")))
    }
}

fn not_exported(name: Symbol, exports: &Exports) -> Diagnostic {
    let syntax = |message| Diagnostic::new(DiagnosticKind::Syntax, message);
    if exports.private.contains(&name) {
        return syntax(format!("`{name}` is private to {}", exports.title()))
            .noting(format!("{} does not export it", exports.file));
    }
    let mut missing = syntax(format!("{} does not export `{name}`", exports.title()));
    let meant = spelling::nearest(name.name(), exports.names.keys().map(|known| known.name()));
    missing.notes.extend(meant.map(|meant| format!("did you mean `{meant}`?")));
    missing
}

/// Whether a rule for this head is one for an elementary function in another system's spelling.
pub fn is_foreign_spelling(head: &str) -> bool {
    spelling::is_elementary(head) && spelling::function(head) != head
}

/// The `f` with which `f'` and `f[n](x)` go.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches(['\'', '_'])
}

/// What it takes to work out a module's names.
pub struct Draft<'a> {
    /// The module's name, owned by a word that tells it from all other modules.
    pub name: Symbol,
    pub files: Vec<(Arc<Source>, Vec<&'a Piece>)>,
    pub imports: Imports,
    /// A library's names are never shown with their module's.
    pub is_library: bool,
}

impl Draft<'_> {
    /// `is_public` tells whether a function, or a ruleset, of the name is seen everywhere.
    pub fn finish(
        self,
        is_public: &mut dyn FnMut(Symbol, bool) -> bool,
        errors: &mut Vec<Diagnostic>,
    ) -> Module {
        let statements = || {
            self.files.iter().flat_map(|(source, pieces)| {
                with_rulesets(&source.text, pieces.iter().copied())
                    .map(move |(piece, ruleset)| (source, &*source.text, piece, ruleset.is_some()))
            })
        };
        let (mut exported, mut offered) = (Vec::new(), Vec::new());
        for (source, text, piece, _) in statements() {
            match piece.kind {
                Kind::Export => exported.extend(piece.listed(text).map(|name| (source, name))),
                Kind::Function | Kind::Ruleset if piece.has_attribute(text, "public") => {
                    offered.push(piece.subject(text))
                }
                _ => {}
            }
        }
        let is_exported: FxHashSet<&str> = exported.iter().map(|(_, name)| *name).collect();
        let owner = self.name.owner().unwrap_or_default();

        let mut own: FxHashMap<Symbol, Binding> = FxHashMap::default();
        // A rule or a ruleset makes a name only if there is none to extend, so those go last.
        let extends = |kind: Kind| matches!(kind, Kind::Rule | Kind::Ruleset);
        let in_turn = [false, true]
            .into_iter()
            .flat_map(|last| statements().filter(move |(_, _, piece, _)| extends(piece.kind) == last));
        let mut previous = "";
        for (source, text, piece, in_ruleset) in in_turn {
            let (single, several) = match piece.kind {
                Kind::Def | Kind::Let | Kind::Function | Kind::Record | Kind::Ruleset => {
                    (Some(piece.subject(text)), None)
                }
                Kind::Rule if !in_ruleset => {
                    let head = piece.subject(text).trim_end_matches('\'');
                    let is_new = std::mem::replace(&mut previous, head) != head;
                    (Some(head).filter(|_| is_new && !head.contains('.') && !is_foreign_spelling(head)), None)
                }
                Kind::Symbols => (None, Some(piece.listed(text))),
                _ => continue,
            };
            for spelled in single.into_iter().chain(several.into_iter().flatten()) {
                let (name, span) = (Symbol::new(spelled), Span::from(piece.range.clone()));
                let is_let = piece.kind == Kind::Let;
                if let Some(earlier) = own.get(&name) {
                    if is_let || matches!(earlier.meaning, Meaning::Value(_)) {
                        let twice = format!("`{name}` is defined twice in this module");
                        let twice = Diagnostic::syntax(twice, source, span);
                        errors.push(twice.at(&earlier.source, earlier.span, "it is also defined here"));
                    }
                    continue;
                }
                let is_seen = extends(piece.kind)
                    && (is_public(name, piece.kind == Kind::Ruleset)
                        || !matches!(self.imports.find(name, source, span), Ok(None)));
                if spelled.is_empty() || is_seen || offered.contains(&spelled) {
                    continue;
                }
                let shows_owner =
                    !self.is_library && (!is_exported.contains(spelled) || is_public(name, false));
                let symbol = Symbol::owned(owner, spelled, shows_owner);
                let meaning = if is_let { Meaning::Value(symbol) } else { Meaning::Name(symbol) };
                own.insert(name, Binding { meaning, source: source.clone(), span });
            }
        }

        let mut names = FxHashMap::default();
        for (source, spelled) in exported {
            let (name, span) = (Symbol::new(spelled), Span::from(place_of(spelled, &source.text)));
            match own.get(&name).map_or_else(|| self.imports.find(name, source, span), |own| Ok(Some(own))) {
                Ok(Some(binding)) => drop(names.insert(name.unowned(), binding.clone())),
                Ok(None) if offered.contains(&spelled) || is_public(name, false) => {}
                Ok(None) => {
                    let message =
                        format!("`{name}` is exported, but the module neither defines nor imports it");
                    let meant = spelling::nearest(spelled, own.keys().map(|known| known.name()));
                    let mut missing = Diagnostic::syntax(message, source, span);
                    missing.notes.extend(meant.map(|meant| format!("did you mean `{meant}`?")));
                    errors.push(missing);
                }
                Err(error) => errors.push(error),
            }
        }
        let private = own.keys().copied().filter(|name| !names.contains_key(name)).collect();
        let sources: Vec<Arc<Source>> = self.files.iter().map(|(source, _)| source.clone()).collect();
        let exports = Exports { module: Some(self.name), file: sources[0].name.clone(), names, private };
        Module { own, imports: self.imports, exports: Arc::new(exports), sources }
    }
}
