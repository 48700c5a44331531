//! What each name means, and the slips in naming that would otherwise be misread in silence.

use super::{Compiled, Compiler};
use crate::engine::call::wrong_count;
use crate::engine::code::{Code, Origin, RuleKind};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{Diagnostic, DiagnosticKind, Form, Span, Tree, spelling};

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

impl Compiler<'_> {
    pub(super) fn name(&mut self, name: Symbol, span: Span) -> Compiled<Code> {
        if let Some(slot) = self.local(name) {
            return Ok(self.slot(slot));
        }
        let marked = name.name().starts_with('?');
        let strict = matches!(self.within, Some(RuleKind::Rule | RuleKind::InRuleset)) && !self.in_predicate;
        if marked && self.within.is_some() || strict && self.declarations.contains_key(&name) {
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
        self.warn_of_missing_brackets(name, span);
        Ok(match self.origin {
            Origin::Script if self.within.is_some() => Code::Name(name),
            _ => Code::Constant(self.value_of(name)?.unwrap_or(name.into())),
        })
    }

    /// What `let` has given the name so far.
    pub(super) fn value_of(&mut self, name: Symbol) -> Compiled<Option<Expr>> {
        match self.origin {
            Origin::Library => self.engine.library_value(name),
            _ => Ok(self.engine.function(name).value.clone()),
        }
    }

    /// The variable or library constant that a call names as its function. Public functions are never hidden by one.
    pub(super) fn function_variable(&mut self, head: Symbol, span: Span) -> Compiled<Option<Code>> {
        if self.engine.function(head).public {
            return Ok(None);
        }
        if self.local(head).is_some() || head.name().starts_with('?') {
            return self.name(head, span).map(Some);
        }
        let constant = if self.origin == Origin::Library { self.value_of(head)? } else { None };
        Ok(constant.filter(|value| value.head() == Some(sym::CLOSURE)).map(Code::Constant))
    }

    fn is_unknown(&mut self, head: Symbol) -> bool {
        let function = self.engine.function(head);
        !function.public && !function.announced && function.value.is_none() && !function.rules.has_library()
    }

    /// Our name for a function that may be spelt in another system's way.
    pub(super) fn function_name(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<Symbol> {
        if !self.is_unknown(head) {
            return Ok(head);
        }
        if let [argument] = arguments
            && (head == sym::PI || is_operand_of(head, argument))
        {
            let inside = &self.source.text[argument.span.range()];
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
            || self.engine.function(ours).public && self.engine.function(ours).takes(arguments.len());
        Ok(if known { ours } else { head })
    }

    fn warn(&mut self, message: String, span: Span, advice: String) {
        let warning = Diagnostic::new(DiagnosticKind::Warning, message).at(self.source, span, "");
        self.engine.warnings.push(warning.noting(advice));
    }

    /// `sinx` is one name.
    fn warn_of_missing_brackets(&mut self, name: Symbol, span: Span) {
        let Some((function, variable)) = name.name().split_at_checked(name.name().len().saturating_sub(1))
        else {
            return;
        };
        if self.origin != Origin::Library
            && matches!(variable, "x" | "y" | "z")
            && spelling::is_elementary(function)
            && self.is_unknown(name)
        {
            self.warn(
                format!("`{name}` is read as one name"),
                span,
                format!("did you mean {function}({variable})?"),
            );
        }
    }

    pub(super) fn check_call(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<()> {
        let function = self.engine.function(head);
        if function.public
            && !function.announced
            && !function.takes(arguments.len())
            && self.origin != Origin::Library
        {
            let mut mistake = wrong_count(head, function, arguments.len()).at(self.source, span, "");
            mistake.kind = DiagnosticKind::Syntax;
            let text = self.source.text[span.range()].as_bytes();
            if text.windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
                mistake = mistake.noting("a comma separates arguments; a decimal has a point, as in 1.5");
            }
            return Err(mistake.into());
        }
        let is_plain_value = function
            .value
            .as_ref()
            .is_some_and(|value| value.as_symbol().is_none() && value.head() != Some(sym::CLOSURE));
        if is_plain_value && !function.public && !function.announced && self.origin != Origin::Library {
            self.warn(
                format!("`{head}` names a value, but is called as an unknown function"),
                span,
                format!("define a function with `def {head}(x) = ...`, or multiply with `*`"),
            );
        }
        self.warn_of_near_miss(head, arguments.len(), span);
        Ok(())
    }

    fn warn_of_near_miss(&mut self, head: Symbol, arity: usize, span: Span) {
        let numbered = head.name().contains(|c: char| c.is_ascii_digit() || c == '\'')
            && spelling::counterpart(head.name()).is_none();
        if self.origin == Origin::Library
            || numbered
            || head.name().len() < 3
            || !self.is_unknown(head)
            || !self.engine.queried.insert(head)
        {
            return;
        }
        let mut known = self.engine.public_names();
        known.retain(|name| self.engine.function(Symbol::new(name)).takes(arity));
        let recased = known.iter().copied().find(|name| name.eq_ignore_ascii_case(head.name()));
        if let Some(meant) = recased
            .or(spelling::counterpart(head.name()))
            .or_else(|| spelling::nearest(head.name(), known.iter().copied()))
        {
            let name_span = Span { start: span.start, end: span.start + head.name().len() };
            let name_span =
                if self.source.text.get(name_span.range()) == Some(head.name()) { name_span } else { span };
            self.warn(
                format!("`{head}` is an unknown function"),
                name_span,
                format!("did you mean `{meant}`?"),
            );
        }
    }

    /// `a(b + c) + a` is more likely to hold a product than to use one name in two ways.
    pub(super) fn warn_of_double_meanings(&mut self, statement: &Tree) {
        let is_capital_e = |tree: &Tree| tree.name().is_some_and(|name| name.name() == "E");
        let is_exponential = |tree: &&Tree| matches!(tree.as_call(), Some((sym::POW, [base, exponent])) if is_capital_e(base) && !matches!(exponent.form, Form::Number(_)));
        if let Some(power) =
            statement.parts().find(is_exponential).filter(|_| self.is_unknown(Symbol::new("E")))
        {
            self.warn(
                "`E` is a plain symbol".into(),
                power.span,
                "for the exponential function, write e^u or exp(u)".into(),
            );
        }
        let is_sum = |tree: &Tree| tree.as_call().is_some_and(|(head, _)| head == sym::ADD);
        let calls = statement.parts().filter_map(|part| match part.as_call() {
            Some((head, [argument])) if is_sum(argument) && !head.is_operator() => Some((head, part.span)),
            _ => None,
        });
        let suspects: Vec<(Symbol, Span)> = calls.filter(|(head, _)| self.is_unknown(*head)).collect();
        if suspects.is_empty() {
            return;
        }
        let arithmetic = statement
            .parts()
            .filter_map(Tree::as_call)
            .filter(|(head, _)| matches!(*head, sym::ADD | sym::MUL | sym::POW));
        let operands: rustc_hash::FxHashSet<Symbol> =
            arithmetic.flat_map(|(_, operands)| operands).filter_map(Tree::name).collect();
        if let Some((head, span)) = suspects.into_iter().find(|(head, _)| operands.contains(head)) {
            let message = format!("`{head}` is read as a function here, but is a number elsewhere");
            self.warn(message, span, format!("for a product, write {head}*(...)"));
        }
    }

    /// `Sin[x]` is not a subscript.
    pub(super) fn refuse_square_brackets(&mut self, tree: &Tree) -> Compiled<()> {
        let Some((sym::SUBSCRIPT, [base, first, ..])) = tree.as_call() else { return Ok(()) };
        let Some(name) = base.name().filter(|name| self.local(*name).is_none()) else { return Ok(()) };
        let ours = Symbol::new(&spelling::function(name.name()));
        let is_function = spelling::is_elementary(ours.name())
            || ours != name && ours.name().len() > 2 && self.engine.function(ours).public;
        if !is_function || self.value_of(name)?.is_some() {
            return Ok(());
        }
        let arguments = self.source.text[first.span.start..tree.span.end].trim_end_matches(']');
        let mistake = self.mistake("square brackets make a subscript, not a call", tree.span);
        Err(mistake.noting(format!("write {ours}({arguments})")).into())
    }
}
