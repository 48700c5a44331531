//! Finds the dummy variables of operations, and decides which are local to a rule.

use super::context::Compiler;
use crate::engine::loader::namespace::Meaning;
use crate::engine::program::binder::Binder;
use crate::expr::{Symbol, sym};
use crate::syntax::{Span, Tree};

/// The dummy variable of a call.
pub(super) struct Dummy {
    pub name: Symbol,
    pub span: Span,
    pub binder: Binder,
}

impl Compiler<'_> {
    pub(super) fn dummy_of(&mut self, head: Symbol, arguments: &[Tree]) -> Option<Dummy> {
        let binder = self.site.machine.binder(head, arguments.len()).filter(|binder| binder.is_dummy)?;
        let variable = &arguments[binder.position];
        Some(Dummy { name: variable.name()?, span: variable.span, binder })
    }

    fn written_dummy(&mut self, call: &Tree) -> Option<Dummy> {
        let (head, arguments) = call.as_call().filter(|(head, _)| !head.is_operator())?;
        match self.meaning(head, call.span).ok()? {
            Some(Meaning::Name(own)) => self.dummy_of(own, arguments),
            Some(_) => None,
            None => self.dummy_of(head, arguments),
        }
    }

    /// Whether a dummy is neither a variable of the rule, nor a symbol that a module has for the purpose.
    pub(super) fn is_unbound(&self, dummy: &Dummy) -> bool {
        let is_module_symbol = || matches!(self.meaning(dummy.name, dummy.span), Ok(Some(Meaning::Name(_))));
        self.local(dummy.name).is_none_or(|slot| self.indices.contains(&slot))
            && (self.site.reading.module().is_none() || !is_module_symbol())
    }

    /// The dummies that a module's rule also writes in a clause, as when that builds an integrand.
    /// Such a name is local in the whole rule.
    pub(super) fn dummies_of_whole_rule(&mut self, replacement: &Tree, clauses: &[Tree]) -> Vec<Dummy> {
        if self.site.reading.module().is_none() || clauses.is_empty() {
            return Vec::new();
        }
        let sides = || clauses.iter().filter_map(Tree::as_call).filter_map(|(_, sides)| sides.split_last());
        let mut found: Vec<Dummy> = Vec::new();
        for call in clauses.iter().chain([replacement]).flat_map(Tree::parts) {
            let Some(dummy) = self.written_dummy(call) else { continue };
            let is_name = |part: &Tree| part.name() == Some(dummy.name);
            if self.is_unbound(&dummy)
                && !dummy.name.is_constant()
                && found.iter().all(|earlier| earlier.name != dummy.name)
                && !sides().flat_map(|(_, pattern)| pattern).flat_map(Tree::parts).any(is_name)
                && sides().any(|(value, _)| self.is_free_in(dummy.name, value))
            {
                found.push(dummy);
            }
        }
        found
    }

    fn is_free_in(&mut self, name: Symbol, tree: &Tree) -> bool {
        let holds_name = |tree: &Tree| tree.parts().any(|part| part.name() == Some(name));
        match tree.as_call() {
            None => tree.name() == Some(name),
            Some((sym::LAMBDA | sym::RULE, [bound, ..])) if holds_name(bound) => false,
            Some((head, _)) if head.name() == "QUOTE" => false,
            Some((_, operands)) => {
                let reach =
                    self.written_dummy(tree).filter(|dummy| dummy.name == name).map(|dummy| dummy.binder);
                let is_outside = |at: &usize| reach.is_none_or(|binder| !binder.covers(*at));
                (0..operands.len()).filter(is_outside).any(|at| self.is_free_in(name, &operands[at]))
            }
        }
    }
}
