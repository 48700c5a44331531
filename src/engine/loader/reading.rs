//! A file that is being read: its names, and its `vars` so far.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::namespace::{Imports, Module};
use crate::engine::program::code::{Origin, Unit};
use crate::expr::Symbol;
use crate::matcher::{Modes, ProductMode, SumMode};
use crate::syntax::{Diagnostic, Source, Span, Tree};

#[derive(Clone)]
pub enum Scope {
    Module(Arc<Module>),
    /// A file with no `module` line, or all the scripts of one engine.
    Plain(Arc<PlainNames>),
}

#[derive(Clone, Default)]
pub struct PlainNames {
    pub imports: Imports,
    /// What it has defined so far, and where.
    pub defined: FxHashMap<Symbol, Span>,
    /// What it defines anywhere, other than by rules. Its rules see those names even where an import has them too.
    pub announced: FxHashSet<Symbol>,
}

#[derive(Clone)]
pub struct Reading {
    pub source: Arc<Source>,
    pub origin: Origin,
    pub unit: Arc<Unit>,
    pub scope: Scope,
    pub declarations: Declarations,
    /// The ruleset that is open, its place, and the declarations from before it.
    pub ruleset: Option<(Symbol, Span, Declarations)>,
}

/// What a `vars` statement says of a name.
#[derive(Debug)]
pub struct Declaration {
    pub modes: Modes,
    pub predicates: Vec<Tree>,
    pub source: Arc<Source>,
}

pub type Declarations = FxHashMap<Symbol, Arc<Declaration>>;

impl Declaration {
    pub fn new(qualities: Vec<Tree>, source: &Arc<Source>) -> Declaration {
        let mut modes = Modes::default();
        let mut predicates = qualities;
        predicates.retain(|quality| {
            match quality.name().map(Symbol::name) {
                Some("coeffp") => modes.sum = SumMode::Rest,
                Some("coeffpp") => modes.sum = SumMode::Passing,
                Some("coefft") => modes.product = ProductMode::Rest,
                Some("coefftt") => modes.product = ProductMode::Passing,
                Some("coeffpt") => modes.product = ProductMode::Gathered,
                Some("dvcoe") => modes.product = ProductMode::Quotient,
                Some("conv" | "loop") => {}
                _ => return true,
            }
            false
        });
        Declaration { modes, predicates, source: source.clone() }
    }

    pub fn refuses_zero(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.name().is_some_and(|name| name.name() == "nonzero"))
    }
}

impl Reading {
    pub fn new(source: Arc<Source>, origin: Origin, unit: Arc<Unit>, scope: Scope) -> Reading {
        Reading { source, origin, unit, scope, declarations: Declarations::default(), ruleset: None }
    }

    pub fn module(&self) -> Option<&Arc<Module>> {
        if let Scope::Module(module) = &self.scope { Some(module) } else { None }
    }

    pub fn plain_names(&mut self) -> Option<&mut PlainNames> {
        if let Scope::Plain(names) = &mut self.scope { Some(Arc::make_mut(names)) } else { None }
    }

    pub fn imports(&self) -> &Imports {
        match &self.scope {
            Scope::Module(module) => &module.imports,
            Scope::Plain(names) => &names.imports,
        }
    }

    pub fn mistake(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::syntax(message, &self.source, span)
    }

    pub fn declare(&mut self, names: &[Tree], qualities: Vec<Tree>) {
        let declaration = Arc::new(Declaration::new(qualities, &self.source));
        self.declarations.extend(names.iter().filter_map(Tree::name).map(|name| (name, declaration.clone())));
    }

    pub fn open_ruleset(&mut self, name: Symbol, span: Span) {
        self.ruleset = Some((name, span, self.declarations.clone()));
    }

    /// Closes a ruleset that has no `}`, and gives the error for that.
    pub fn abandon_ruleset(&mut self) -> Option<(Span, Diagnostic)> {
        let (_, span, _) = *self.ruleset.as_ref()?;
        self.close_ruleset();
        Some((span, self.mistake("this ruleset has no closing `}`", span)))
    }

    pub fn close_ruleset(&mut self) {
        if let Some((_, _, outer)) = self.ruleset.take() {
            self.declarations = outer;
        }
    }
}
