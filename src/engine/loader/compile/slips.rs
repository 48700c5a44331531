//! The slips in naming that would otherwise be misread in silence.

use super::context::{Compiled, Compiler};
use super::names::Head;
use crate::expr::{Symbol, sym};
use crate::syntax::{DiagnosticKind, Form, Span, Tree, spelling};

impl Compiler<'_> {
    fn warn(&mut self, message: String, span: Span, advice: String) {
        self.site.warn(self.mistake(message, span).noting(advice));
    }

    /// The same as `is_unknown`, for a name as it is written.
    fn is_meaningless(&mut self, name: Symbol) -> bool {
        matches!(self.meaning(name, Span::default()), Ok(None)) && self.is_unknown(name)
    }

    /// `sinx` is one name.
    pub(super) fn warn_of_missing_brackets(&mut self, name: Symbol, span: Span) {
        let Some((function, variable)) = name.name().split_at_checked(name.name().len().saturating_sub(1))
        else {
            return;
        };
        if !self.site.is_library()
            && matches!(variable, "x" | "y" | "z")
            && spelling::is_elementary(function)
            && self.local(name).is_none()
            && self.is_meaningless(name)
        {
            self.warn(
                format!("`{name}` is read as one name"),
                span,
                format!("did you mean {function}({variable})?"),
            );
        }
    }

    pub(super) fn check_call(&mut self, head: Head, arguments: &[Tree], span: Span) -> Compiled<()> {
        let (name, is_plain, is_library) = (head.symbol, self.site.is_plain(), self.site.is_library());
        let is_announced = is_plain && self.site.commons.announced.contains(&name.unowned());
        let function = self.site.machine.function(name);
        let is_record = function.record().is_some() && (is_plain || head.is_bound);
        if (is_record || function.public && !is_announced && !is_library) && !function.takes(arguments.len())
        {
            let mut mistake =
                function.wrong_count(name, arguments.len()).at(&self.site.reading.source, span, "");
            mistake.kind = DiagnosticKind::Syntax;
            let text = self.text(span).as_bytes();
            if text.windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
                mistake = mistake.noting("a comma separates arguments; a decimal has a point, as in 1.5");
            }
            return Err(mistake.into());
        }
        let is_plain_value = function
            .value
            .known()
            .is_some_and(|value| value.as_symbol().is_none() && value.head() != Some(sym::CLOSURE));
        if is_plain_value && !function.public && !is_announced && is_plain {
            self.warn(
                format!("`{name}` names a value, but is called as an unknown function"),
                span,
                format!("define a function with `def {name}(x) = ...`, or multiply with `*`"),
            );
        }
        if !head.is_bound && !is_library && self.is_unknown(name) {
            if is_plain && self.within.is_some() {
                let source = &self.site.reading.source;
                self.site.commons.unknown_calls.entry(name).or_insert_with(|| (source.clone(), span));
            }
            self.warn_of_near_miss(name, arguments.len(), span);
        }
        Ok(())
    }

    fn warn_of_near_miss(&mut self, head: Symbol, arity: usize, span: Span) {
        let numbered = head.name().contains(|c: char| c.is_ascii_digit() || c == '\'')
            && spelling::counterpart(head.name()).is_none();
        if numbered || head.name().len() < 3 || !self.site.commons.queried.insert(head) {
            return;
        }
        let mut known = self.site.public_names();
        known.retain(|name| self.site.machine.function(Symbol::new(name)).takes(arity));
        known.extend(self.site.names_from_modules());
        let is_meant = |name: &&str| Symbol::new(name).spelling().eq_ignore_ascii_case(head.name());
        let keeper = self.site.reading.imports().plain.iter().find(|exports| exports.private.contains(&head));
        let advice = match keeper {
            Some(exports) => Some(format!("{} has one of that name, but does not export it", exports.file)),
            None => (known.iter().copied().find(is_meant))
                .or(spelling::counterpart(head.name()))
                .or_else(|| spelling::nearest(head.name(), known.iter().copied()))
                .map(|meant| format!("did you mean `{meant}`?")),
        };
        if let Some(advice) = advice {
            let name_span = Span { start: span.start, end: span.start + head.name().len() };
            let is_written = self.site.reading.source.text.get(name_span.range()) == Some(head.name());
            self.warn(
                format!("`{head}` is an unknown function"),
                if is_written { name_span } else { span },
                advice,
            );
        }
    }

    /// `a(b + c) + a` is more likely to hold a product than to use one name in two ways.
    pub(super) fn warn_of_double_meanings(&mut self, statement: &Tree) {
        let is_capital_e = |tree: &Tree| tree.name().is_some_and(|name| name.name() == "E");
        let is_exponential = |tree: &&Tree| matches!(tree.as_call(), Some((sym::POW, [base, exponent])) if is_capital_e(base) && !matches!(exponent.form, Form::Number(_)));
        if let Some(power) =
            statement.parts().find(is_exponential).filter(|_| self.is_meaningless(Symbol::new("E")))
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
        let suspects: Vec<(Symbol, Span)> = calls.filter(|(head, _)| self.is_meaningless(*head)).collect();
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
            || ours != name && ours.name().len() > 2 && self.site.is_public(ours);
        if !is_function || !self.value_now(name, base.span)?.is(name) {
            return Ok(());
        }
        let arguments = self.text(first.span.to(tree.span)).trim_end_matches(']');
        let mistake = self.mistake("square brackets make a subscript, not a call", tree.span);
        Err(mistake.noting(format!("write {ours}({arguments})")).into())
    }
}
