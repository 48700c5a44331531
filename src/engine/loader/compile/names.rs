//! Resolves the names in a statement.

use super::context::{Compiled, Compiler, written};
use crate::engine::loader::namespace::Meaning;
use crate::engine::loader::site::library_value_of;
use crate::engine::program::code::{Code, Origin, RuleKind};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{Form, Span, Tree, spelling};

/// `?u` as `u`.
pub fn unmarked(name: Symbol) -> Symbol {
    name.name().strip_prefix('?').map_or(name, Symbol::new)
}

/// Whether the name is a term or factor of the tree, at any depth of arithmetic.
fn is_operand_of(name: Symbol, tree: &Tree) -> bool {
    match tree.as_call() {
        Some((sym::ADD | sym::MUL | sym::POW, operands)) => {
            operands.iter().any(|operand| is_operand_of(name, operand))
        }
        _ => tree.name() == Some(name),
    }
}

/// A function that a call names.
#[derive(Clone, Copy)]
pub struct Head {
    pub symbol: Symbol,
    /// Whether a module has given the name this meaning.
    pub is_bound: bool,
}

impl Compiler<'_> {
    pub(super) fn meaning(&self, name: Symbol, span: Span) -> Compiled<Option<Meaning>> {
        Ok(self.site.meaning(name, span, self.within.is_some())?)
    }

    /// A name, or `alias.name`.
    pub(super) fn name_in(&self, tree: &Tree) -> Option<Symbol> {
        tree.name().or_else(|| tree.as_path().filter(|path| self.is_path(*path)))
    }

    /// Whether `a.b` is a name in a module, rather than a field.
    pub(super) fn is_path(&self, name: Symbol) -> bool {
        name.owner()
            .is_some_and(|alias| self.site.alias(alias).is_some() && self.local(Symbol::new(alias)).is_none())
    }

    pub(super) fn name(&mut self, name: Symbol, span: Span) -> Compiled<Code> {
        if let Some(slot) = self.local(name) {
            return Ok(self.slot(slot));
        }
        let marked = name.name().starts_with('?');
        let strict = matches!(self.within, Some(RuleKind::Rule | RuleKind::InRuleset)) && !self.in_predicate;
        if marked && self.within.is_some() || strict && self.site.reading.declarations.contains_key(&name) {
            let advice = if marked {
                "put it in the pattern, or in a `where` clause".to_owned()
            } else {
                format!(
                    "put it in the pattern or a `where` clause, or write QUOTE({name}) for the plain symbol"
                )
            };
            return Err(self
                .mistake(format!("nothing binds the variable `{name}`"), span)
                .noting(advice)
                .into());
        }
        let name = unmarked(name);
        let name = match self.meaning(name, span)? {
            Some(Meaning::Value(value)) => return Ok(Code::Name(value)),
            Some(Meaning::Constant(value)) => return Ok(Code::Constant(value)),
            Some(Meaning::Name(own)) => own,
            None => name,
        };
        Ok(match self.site.reading.origin {
            Origin::Script if self.within.is_some() => Code::Name(name),
            _ => Code::Constant(self.plain_value(name)?.unwrap_or(name.into())),
        })
    }

    /// What a plain file's `let` has given the name so far. A module sees no such values.
    fn plain_value(&mut self, name: Symbol) -> Compiled<Option<Expr>> {
        if self.site.is_plain() {
            return Ok(self.site.machine.function(name).value.known().cloned());
        }
        let has_value =
            self.site.reading.module().is_none() && self.site.commons.library_values.contains(&name);
        if has_value { self.site.machine.value_of(library_value_of(name)) } else { Ok(None) }
    }

    /// What a name that is no variable stands for at this moment.
    pub(super) fn value_now(&mut self, name: Symbol, span: Span) -> Compiled<Expr> {
        Ok(match self.meaning(name, span)? {
            Some(Meaning::Value(value)) => self.site.machine.value_of(value)?.unwrap_or(value.into()),
            Some(Meaning::Constant(value)) => value,
            Some(Meaning::Name(own)) => self.plain_value(own)?.unwrap_or(own.into()),
            None => self.plain_value(name)?.unwrap_or(name.into()),
        })
    }

    /// Whether no variable can hide the function. That is so for the public ones, but for those that yield.
    pub(super) fn is_fixed(&mut self, head: Symbol) -> bool {
        self.site.is_public(head)
            && (self.site.is_library() || !self.site.machine.function(head).yields(head))
    }

    /// The variable, field or value that a call names as its function.
    pub(super) fn function_variable(&mut self, head: Symbol, span: Span) -> Compiled<Option<Code>> {
        if let Some(record) = head.owner().filter(|_| !self.is_path(head)) {
            let field =
                [self.name(Symbol::new(record), span)?, Code::Constant(Expr::string(head.spelling()))];
            return Ok(Some(Code::Operator(sym::FIELD, Box::new(field))));
        }
        if (self.local(head).is_some() || head.name().starts_with('?')) && !self.is_fixed(head) {
            return self.name(head, span).map(Some);
        }
        Ok(match self.meaning(head, span)? {
            Some(Meaning::Value(value)) => Some(Code::Name(value)),
            Some(Meaning::Constant(value)) => Some(Code::Constant(value)),
            None if self.site.is_library() && !self.site.is_public(head) => {
                self.plain_value(head)?.filter(|value| value.head() == Some(sym::CLOSURE)).map(Code::Constant)
            }
            _ => None,
        })
    }

    /// Whether nothing that can be seen here defines a name that has no owner.
    pub(super) fn is_unknown(&mut self, head: Symbol) -> bool {
        if self.site.reading.module().is_some() {
            return !self.site.is_public(head);
        }
        let function = self.site.machine.function(head);
        !function.public
            && function.value.known().is_none()
            && !function.rules.has_library()
            && !self.site.commons.announced.contains(&head)
    }

    /// The function that a call or a pattern names, which may be spelt in another system's way.
    pub fn function_name(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<Head> {
        match self.meaning(head, span)? {
            Some(Meaning::Name(symbol) | Meaning::Value(symbol)) => Ok(Head { symbol, is_bound: true }),
            _ if head.owner().is_some() => {
                let alias = head.owner().unwrap_or_default();
                let advice = format!("to call a module by that name, write `use \"file.sym\" as {alias}`");
                Err(self.mistake(format!("`{head}` is no function of a module"), span).noting(advice).into())
            }
            _ => Ok(Head { symbol: self.respelled(head, arguments, span)?, is_bound: false }),
        }
    }

    fn respelled(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<Symbol> {
        if !self.is_unknown(head) {
            return Ok(head);
        }
        if let [argument] = arguments
            && (head == sym::PI || is_operand_of(head, argument))
        {
            let inside = self.text(argument.span);
            let message = format!("it is ambiguous whether `{head}` is a function or a factor here");
            return Err(self
                .mistake(message, span)
                .noting(format!("for a product, write {head}*({inside})"))
                .into());
        }
        let ours = spelling::function(head.name());
        if ours == head.name() || ours.len() < 2 {
            return Ok(head);
        }
        let ours = Symbol::new(&ours);
        let known = spelling::is_elementary(ours.name())
            || self.site.is_public(ours) && self.site.machine.function(ours).takes(arguments.len());
        Ok(if known { ours } else { head })
    }

    /// The symbol for a name that is not to be looked up: the same function or symbol, but no value.
    fn quoted_name(&self, name: Symbol, span: Span) -> Compiled<Symbol> {
        Ok(if let Some(Meaning::Name(own)) = self.meaning(name, span)? { own } else { name.unowned() })
    }

    /// The head of a call that is not to be run.
    pub(super) fn quoted_head(&self, head: Symbol, span: Span) -> Compiled<Symbol> {
        if head.is_operator() { Ok(head) } else { self.quoted_name(head, span) }
    }

    /// The tree as an expression, with no value looked up and nothing run. The `parameters` stay as they are.
    pub fn quotation(&self, tree: &Tree, parameters: &[Symbol]) -> Compiled<Expr> {
        Ok(match (self.name_in(tree), &tree.form) {
            (Some(name), _) if !parameters.contains(&name) => self.quoted_name(name, tree.span)?.into(),
            (None, Form::Call(head, operands)) => {
                let operands = operands.iter().map(|operand| self.quotation(operand, parameters));
                let head =
                    if parameters.contains(head) { *head } else { self.quoted_head(*head, tree.span)? };
                Expr::call(head, operands.collect::<Compiled<Vec<Expr>>>()?)
            }
            _ => written(tree),
        })
    }

    /// The text of a `fn`, by which two are told apart. So it says whose names it holds.
    pub(super) fn source_form(&self, tree: &Tree) -> Expr {
        let resolved = |name: Symbol| match self.meaning(name, tree.span) {
            Ok(Some(Meaning::Name(own) | Meaning::Value(own))) if self.local(name).is_none() => own,
            _ => name,
        };
        match (self.name_in(tree), &tree.form) {
            (Some(name), _) => resolved(name).into(),
            (None, Form::Call(head, operands)) => Expr::call(
                if head.is_operator() { *head } else { resolved(*head) },
                operands.iter().map(|operand| self.source_form(operand)),
            ),
            _ => written(tree),
        }
    }
}
