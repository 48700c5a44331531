//! From text to syntax trees, with diagnostics that point into the text.

mod diagnostic;
pub mod glance;
mod mistakes;
mod operators;
mod outline;
mod parse;
mod recording;
mod source;
pub mod spelling;
pub mod split;

pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use outline::{is_unfinished, statement_ranges};
pub use parse::{parse, parse_recorded};
pub use source::{Place, Source, Span, decode};

use crate::expr::{Number, Symbol, sym};

/// An expression as written. Operators are calls of their symbols: `u - v` is `+(u, *(-1, v))`.
#[derive(Clone, Debug)]
pub struct Tree {
    pub span: Span,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(Number),
    Name(Symbol),
    Text(String),
    Call(Symbol, Vec<Tree>),
}

impl Tree {
    pub fn name(&self) -> Option<Symbol> {
        if let Form::Name(name) = self.form { Some(name) } else { None }
    }

    pub fn as_call(&self) -> Option<(Symbol, &[Tree])> {
        if let Form::Call(head, operands) = &self.form { Some((*head, operands)) } else { None }
    }

    /// `a.b` as one name, for where `a` stands for a module.
    pub fn as_path(&self) -> Option<Symbol> {
        match self.as_call()? {
            (sym::FIELD, [module, Tree { form: Form::Text(name), .. }]) => {
                Some(Symbol::owned(module.name()?.name(), name, true))
            }
            _ => None,
        }
    }

    /// Every part, each before its operands.
    pub fn parts(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.as_call().into_iter().flat_map(|(_, operands)| operands.iter().rev()));
            Some(next)
        })
    }
}

/// A clause is the call `if(condition)`, `where(pattern, value)`, `try(pattern, value)` or `where in(pattern, list)`.
#[derive(Clone, Debug)]
pub enum Statement {
    Print(Tree),
    Test(Tree),
    Assume(Tree),
    Let {
        name: Symbol,
        value: Tree,
    },
    Def {
        name: Symbol,
        parameters: Vec<Tree>,
        body: Tree,
        clauses: Vec<Tree>,
    },
    Vars {
        names: Vec<Tree>,
        qualities: Vec<Tree>,
    },
    Rule {
        name: Option<Symbol>,
        pattern: Tree,
        replacement: Tree,
        clauses: Vec<Tree>,
    },
    Ruleset {
        name: Symbol,
        attributes: Vec<Tree>,
    },
    End,
    Function {
        name: Symbol,
        parameters: Vec<Tree>,
        attributes: Vec<Tree>,
    },
    Record {
        name: Symbol,
        fields: Vec<Tree>,
    },
    Use {
        path: String,
        alias: Option<Symbol>,
    },
    Include(String),
    Module {
        attributes: Vec<Tree>,
    },
    /// A module's `export` and `symbols` lines are read [at a glance](glance), before its other statements.
    Export,
    Symbols,
    Disable(Vec<Tree>),
}
