//! The state of compiling one statement.

use crate::engine::loader::site::Site;
use crate::engine::machine::halt::Halt;
use crate::engine::program::code::{Code, RuleKind};
use crate::expr::{Expr, Symbol};
use crate::syntax::{Diagnostic, Form, Span, Tree};

pub type Compiled<T> = Result<T, Halt>;

pub struct Compiler<'a> {
    pub(super) site: Site<'a>,
    /// The variables in scope, innermost last.
    pub(super) locals: Vec<(Symbol, usize)>,
    /// The name of each slot.
    pub(super) slots: Vec<Symbol>,
    /// The slots met so far, and whether a value was needed there.
    pub(super) uses: Vec<(usize, bool)>,
    /// The outermost rule being compiled.
    pub(super) within: Option<RuleKind>,
    /// A predicate may name a symbol that is declared but not in the pattern.
    pub(super) in_predicate: bool,
    /// The operation whose dummy variable is in scope. Calls of it inside wait for its entry, which knows the range.
    pub(super) waiting: Option<(Symbol, usize)>,
    /// The slots of the indices of the sums and products around. An inner dummy of the same name hides one.
    pub(super) indices: Vec<usize>,
    /// The variables of the derivatives, and of the like operations, around.
    pub(super) variables: Vec<Symbol>,
    pub(super) depth: usize,
    pub(super) deepest: usize,
}

/// Where the recursion of the compiler closes.
pub(super) trait Nested {
    fn code(&mut self, tree: &Tree) -> Compiled<Code>;
}

/// The tree as an expression, with nothing looked up or run.
pub fn written(tree: &Tree) -> Expr {
    match &tree.form {
        Form::Number(number) => number.clone().into(),
        Form::Name(name) => (*name).into(),
        Form::Text(text) => Expr::string(text),
        Form::Call(head, operands) => Expr::call(*head, operands.iter().map(written)),
    }
}

impl<'a> Compiler<'a> {
    pub fn new(site: Site<'a>) -> Self {
        let (locals, slots, uses) = Default::default();
        Compiler {
            site,
            locals,
            slots,
            uses,
            within: None,
            in_predicate: false,
            waiting: None,
            indices: Vec::new(),
            variables: Vec::new(),
            depth: 0,
            deepest: 0,
        }
    }

    pub(super) fn mistake(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        self.site.reading.mistake(message, span)
    }

    /// A shipped rule looks at forms on purpose. A shipped test says what a user would see.
    pub(super) fn is_written_as_by_a_user(&self) -> bool {
        !self.site.is_library() || self.within.is_none()
    }

    pub(super) fn local(&self, name: Symbol) -> Option<usize> {
        self.locals.iter().rev().find(|(known, _)| *known == name).map(|(_, slot)| *slot)
    }

    pub(super) fn add_local(&mut self, name: Symbol) -> usize {
        self.locals.push((name, self.slots.len()));
        self.slots.push(name);
        self.slots.len() - 1
    }

    pub(super) fn slot(&mut self, slot: usize) -> Code {
        self.uses.push((slot, true));
        Code::Slot(slot)
    }

    pub(super) fn codes(&mut self, trees: &[Tree]) -> Compiled<Box<[Code]>> {
        trees.iter().map(|tree| self.code(tree)).collect()
    }

    pub(super) fn boxed(&mut self, tree: &Tree) -> Compiled<Box<Code>> {
        self.code(tree).map(Box::new)
    }

    pub(super) fn text(&self, span: Span) -> &str {
        &self.site.reading.source.text[span.range()]
    }
}
