//! The statements that define: rules, `def`s, values, rulesets, functions and records.

use std::sync::Arc;

use super::compile::context::Compiler;
use super::compile::patterns::Heading;
use super::namespace::{Meaning, is_foreign_spelling};
use super::site::{FirstDefinition, Site, library_value_of};
use crate::engine::machine::halt::Halt;
use crate::engine::program::binder::Binder;
use crate::engine::program::code::{Origin, Rule, RuleKind};
use crate::engine::program::function::{Let, Ruleset, Signature};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::glance::with_rulesets;
use crate::syntax::split::{Kind, Piece};
use crate::syntax::{self, Diagnostic, Span, Statement, Tree};

const ATTRIBUTES: &str =
    "operation, remember, private, public, routine, entry, binds, along, varies, quotes, means";

impl Site<'_> {
    pub fn compiler(&mut self) -> Compiler<'_> {
        Compiler::new(self.reborrow())
    }

    /// Notes what a plain file defines, since it may use a name first.
    pub fn announce(&mut self, pieces: &[Piece]) {
        let (source, mut last) = (self.reading.source.clone(), ("", Kind::End));
        for (piece, ruleset) in with_rulesets(&source.text, pieces.iter()) {
            let is_rule = piece.kind == Kind::Rule && ruleset.is_none();
            if !is_rule && !matches!(piece.kind, Kind::Def | Kind::Function | Kind::Record | Kind::Let) {
                continue;
            }
            let spelled = piece.subject(&source.text);
            let is_repeated = std::mem::replace(&mut last, (spelled, piece.kind)) == (spelled, piece.kind);
            if is_repeated || is_rule && (is_foreign_spelling(spelled) || spelled.contains('.')) {
                continue;
            }
            let name = Symbol::new(spelled);
            if piece.kind != Kind::Let {
                self.commons.announced.insert(name);
            }
            if let Some(names) = self.reading.plain_names().filter(|_| !is_rule) {
                names.announced.insert(name);
            }
            if self.machine.function(name).yields(name) && (!is_rule || self.has_other_arity(name, piece)) {
                self.take_over(name);
            }
        }
    }

    fn has_other_arity(&mut self, name: Symbol, rule: &Piece) -> bool {
        let Ok(Statement::Rule { pattern, .. }) =
            syntax::parse(&self.reading.source, rule, &self.machine.limits)
        else {
            return false;
        };
        pattern.as_call().is_some_and(|(_, arguments)| !self.machine.function(name).takes(arguments.len()))
    }

    /// Notes that a plain file has a definition of the name. `is_def` is for rules and `def`s.
    fn note_plain(&mut self, name: Symbol, span: Span, is_def: Option<bool>) {
        let (source, origin) = (self.reading.source.clone(), self.reading.origin);
        let is_new =
            self.reading.plain_names().is_some_and(|names| names.defined.insert(name, span).is_none());
        if !is_new && name != sym::EXP || origin == Origin::Library {
            return;
        }
        let here = FirstDefinition { source: source.clone(), span, origin, is_def };
        let first = self.commons.defined.entry(name).or_insert(here);
        let (Some(is_def), Some(was_def)) = (is_def, first.is_def) else { return };
        first.is_def = Some(is_def || was_def);
        let (first, function) = (first.clone(), self.machine.function(name));
        // A script may add to a file's rules.
        let is_meant = !is_def && !was_def && (origin == Origin::Script || first.origin == Origin::Script);
        let is_declared = !function.signatures.is_empty() || function.public && !(is_def && was_def);
        if is_new && first.source.name != source.name && !is_meant && !is_declared {
            let message = format!("two files define `{name}`, and each now uses the other's definition too");
            let advice =
                "to keep them apart, start one with a `module` line; to share it, declare it with `function`";
            let clash =
                self.reading.mistake(message, span).at(&first.source, first.span, "it is also defined here");
            self.warn(clash.noting(advice));
        }
    }

    /// The symbol for what a `def`, `let`, `function` or `record` defines.
    fn own_name(&mut self, name: Symbol, span: Span, is_def: Option<bool>) -> Result<Symbol, Halt> {
        self.note_plain(name, span, is_def);
        Ok(match self.meaning(name, span, true)? {
            Some(Meaning::Name(own) | Meaning::Value(own)) => own,
            _ => name,
        })
    }

    /// Where a plain file's rule or `def` goes. A library's helper, and any function under a `def`, is left alone.
    fn undisturbing(&mut self, owner: Symbol, is_def: bool) -> Symbol {
        if !self.is_plain() || owner.owner().is_some() || !self.machine.function(owner).is_shared() {
            return owner;
        }
        match (self.machine.function(owner).public, is_def) {
            (true, true) => self.callee(owner),
            (true, false) => owner,
            (false, _) => self.take_over(owner),
        }
    }

    pub fn compile_rule(&mut self, statement: &Statement, piece: &Piece) -> Result<Arc<Rule>, Halt> {
        let text = &self.reading.source.text;
        let (span, doc, is_fallback) =
            (Span::from(piece.range.clone()), piece.documentation(text), piece.is_fallback(text));
        let heading = |name, owner, kind| Heading { name, owner, kind, is_fallback, span, doc };
        let rule = match (statement, self.reading.ruleset.as_ref().map(|(ruleset, ..)| *ruleset)) {
            (Statement::Def { name, parameters, body, clauses }, _) => {
                let owner = self.own_name(*name, span, Some(true))?;
                let owner = self.undisturbing(owner, true);
                self.compiler().rule(heading(None, owner, RuleKind::Def), parameters, body, clauses)?
            }
            (Statement::Rule { name, pattern, replacement, clauses }, Some(ruleset)) => {
                self.compiler().rule(
                    heading(*name, ruleset, RuleKind::InRuleset),
                    std::slice::from_ref(pattern),
                    replacement,
                    clauses,
                )?
            }
            (Statement::Rule { name, pattern, replacement, clauses }, None) => {
                let is_function =
                    |head: Symbol| !head.is_operator() && head != sym::SQRT && !head.name().starts_with('?');
                let Some((head, arguments)) = pattern.as_call().filter(|(head, _)| is_function(*head)) else {
                    let mistake = self.reading.mistake(
                        "a rule outside a ruleset needs a function's call as its pattern",
                        pattern.span,
                    );
                    return Err(mistake
                        .noting("put it in `ruleset name { ... }`, and apply that with rewrite(u, name)")
                        .into());
                };
                let owner = self.extended(head, pattern.span, |site| {
                    Ok(site.compiler().function_name(head, &[], pattern.span)?.symbol)
                })?;
                if matches!(owner.owner(), None | Some("")) {
                    self.note_plain(owner.unowned(), span, Some(false));
                }
                let owner = self.undisturbing(owner, false);
                self.compiler().rule(
                    heading(*name, owner, RuleKind::Rule),
                    arguments,
                    replacement,
                    clauses,
                )?
            }
            _ => unreachable!("only rules and defs are compiled here"),
        };
        Ok(Arc::new(rule))
    }

    /// What a rule or a ruleset of this name adds to.
    fn extended(
        &mut self,
        name: Symbol,
        span: Span,
        otherwise: impl FnOnce(&mut Site) -> Result<Symbol, Halt>,
    ) -> Result<Symbol, Halt> {
        match self.meaning(name, span, true)? {
            Some(Meaning::Name(own)) => Ok(own),
            Some(_) => {
                Err(self.reading.mistake(format!("`{name}` is a value, and has no rules"), span).into())
            }
            None => otherwise(&mut self.reborrow()),
        }
    }

    pub(super) fn link(&mut self, rule: Arc<Rule>) -> Result<(), Halt> {
        let (owner, arity) = (rule.owner, rule.matcher.pattern.arity());
        let module = self.reading.module().filter(|module| {
            module.own.get(&owner.unowned()).is_some_and(|own| own.meaning == Meaning::Name(owner))
        });
        let is_private = module.map(|module| module.exports.private.contains(&owner.unowned()));
        let function = self.machine.function(owner);
        match rule.kind {
            RuleKind::InRuleset => {}
            _ if function.record().is_some() => {}
            _ if rule.origin == Origin::Library => function.is_helper = true,
            kind => {
                function.is_helper |= is_private.is_some_and(|is_private| is_private || kind == RuleKind::Def)
            }
        }
        if rule.kind == RuleKind::Def && is_private.is_some() {
            let is_rival = |other: &&Arc<Rule>| {
                other.kind == RuleKind::Def
                    && other.matcher.pattern.arity() == arity
                    && !Arc::ptr_eq(&other.source, &rule.source)
            };
            if let Some(rival) = function.rules.iter().find(is_rival) {
                let twice = format!("`{}` is defined in two files of this module", owner.spelling());
                let twice = self.reading.mistake(twice, rule.span);
                return Err(twice.at(&rival.source, rival.span, "it is also defined here").into());
            }
        }
        if rule.kind == RuleKind::Rule
            && rule.origin != Origin::Library
            && function.public
            && !function.takes(arity)
        {
            let consequence =
                if owner.owner().is_none() { "so the shipped rules never call this one" } else { "" };
            let unreached =
                function.wrong_count(owner, arity).at(&rule.source, rule.pattern_span, consequence);
            self.warn(unreached);
        }
        self.machine.program.link(rule);
        Ok(())
    }

    /// A module's value is worked out when it is first needed, so its files and statements may come in any order.
    pub fn promise_value(&mut self, name: Symbol, value: &Tree) -> Result<(), Halt> {
        let name = match self.reading.module() {
            Some(_) => self.own_name(name, value.span, None)?,
            None => library_value_of(name),
        };
        let code = self.compiler().statement(value, false)?;
        self.machine.function(name).value = Let::Pending(Arc::new(code));
        Ok(())
    }

    /// A plain file's `let`.
    pub fn give_value(&mut self, name: Symbol, value: Expr, span: Span) -> Result<(), Halt> {
        if self.is_library() {
            self.commons.library_values.insert(name);
            self.machine.function(library_value_of(name)).value = Let::Known(value);
            return Ok(());
        }
        let name = self.own_name(name, span, None)?;
        let function = self.machine.function(name);
        let is_function = value.head() == Some(sym::CLOSURE)
            || value.as_symbol().is_some_and(|other| other != name) && !function.public;
        function.value = Let::Known(value.clone());
        let callee = if name.owner().is_none() { self.callee(name) } else { name };
        let function = self.machine.function(callee);
        (function.alias, function.is_wrapped) =
            (is_function.then_some(value), function.is_wrapped || is_function);
        if is_function {
            self.machine.program.note_definition(callee);
        }
        Ok(())
    }

    pub fn begin_ruleset(&mut self, name: Symbol, attributes: &[Tree], span: Span) -> Result<(), Halt> {
        let unclosed = self.reading.abandon_ruleset();
        let owner = self.extended(name, span, |_| Ok(name));
        self.reading.open_ruleset(*owner.as_ref().unwrap_or(&sym::RULE), span);
        let (owner, is_module) = (owner?, self.reading.module().is_some());
        if owner == name {
            self.note_plain(name, span, None);
        }
        let is_plain_library = self.is_library() && !is_module;
        let ruleset = self.machine.function(owner).ruleset.get_or_insert_with(Ruleset::default);
        ruleset.public |= is_plain_library;
        for attribute in attributes {
            match attribute.name().map(Symbol::name) {
                Some("transforms") => ruleset.transforms = true,
                Some("public") => ruleset.public = true,
                _ => {
                    let message = "a ruleset's attributes are `transforms` and `public`";
                    return Err(self.reading.mistake(message, attribute.span).into());
                }
            }
        }
        unclosed.map_or(Ok(()), |(_, error)| Err(error.into()))
    }

    fn signature(&self, parameters: &[Tree], piece: &Piece) -> Signature {
        Signature {
            parameters: parameters.iter().filter_map(Tree::name).collect(),
            is_record: piece.kind == Kind::Record,
            operation: false,
            remember: false,
            routine: false,
            means: None,
            entry: None,
            binder: None,
            quotes: Vec::new(),
            varies: None,
            is_in_module: self.reading.module().is_some(),
            doc: piece.documentation(&self.reading.source.text),
            source: self.reading.source.clone(),
        }
    }

    pub fn declare_record(&mut self, name: Symbol, fields: &[Tree], piece: &Piece) -> Result<(), Halt> {
        let is_repeated =
            |(at, field): &(usize, &Tree)| fields[..*at].iter().any(|other| other.name() == field.name());
        if let Some((_, field)) = fields.iter().enumerate().find(is_repeated) {
            return Err(self.reading.mistake("the record has this field already", field.span).into());
        }
        let mut name = self.own_name(name, piece.range.clone().into(), None)?;
        if self.is_plain() && name.owner().is_none() && self.machine.function(name).is_shared() {
            name = self.take_over(name);
        }
        let signature = Arc::new(self.signature(fields, piece));
        let function = self.machine.function(name);
        (function.signatures, function.is_helper) = (vec![signature], false);
        Ok(())
    }

    pub fn declare_function(
        &mut self,
        name: Symbol,
        parameters: &[Tree],
        attributes: &[Tree],
        piece: &Piece,
    ) -> Result<(), Halt> {
        let name = self.own_name(name, piece.range.clone().into(), None)?;
        let (mut signature, mut is_private) = (self.signature(parameters, piece), false);
        let source = self.reading.source.clone();
        let position = |tree: &Tree| {
            let found = parameters.iter().position(|parameter| parameter.name() == tree.name());
            found.ok_or_else(|| {
                Diagnostic::syntax("this is not one of the function's parameters", &source, tree.span)
            })
        };
        for attribute in attributes {
            let (word, arguments) =
                attribute.as_call().or(attribute.name().map(|word| (word, &[][..]))).unwrap_or((name, &[]));
            match (word.name(), arguments) {
                ("operation", []) => signature.operation = true,
                ("remember", []) => signature.remember = true,
                ("private", []) => is_private = true,
                // In a module this has decided the name already. In a plain file every declared function is public.
                ("public", []) => {}
                ("routine", []) => signature.routine = true,
                ("means", [problem]) => {
                    signature.means = Some(self.compiler().quotation(problem, &signature.parameters)?)
                }
                ("entry", [function]) if function.name().or(function.as_path()).is_some() => {
                    signature.entry = self.compiler().quotation(function, &[])?.as_symbol();
                }
                ("varies", [function, variable]) => {
                    signature.varies = Some((position(function)?, position(variable)?))
                }
                ("along", [variable]) => {
                    signature.binder = signature.binder.or(Some(Binder::along(position(variable)?)))
                }
                ("quotes", quoted @ [_, ..]) => {
                    signature.quotes = quoted.iter().map(position).collect::<Result<_, _>>()?
                }
                ("binds", [dummy, scope @ ..]) => {
                    let scope: Vec<usize> = scope.iter().map(position).collect::<Result<_, _>>()?;
                    signature.binder = Some(Binder::dummy(position(dummy)?, &scope));
                }
                _ => {
                    let advice = format!("the attributes are {ATTRIBUTES}");
                    return Err(self
                        .reading
                        .mistake("this is not an attribute of a function", attribute.span)
                        .noting(advice)
                        .into());
                }
            }
        }
        let is_everywhere = matches!(name.owner(), None | Some("")) && !is_private;
        self.commons.declared.extend(is_everywhere.then_some(name));
        let is_offered = is_everywhere && !self.is_plain();
        let function = self.machine.function(name);
        function.public |= !is_private;
        function.is_offered |= is_offered;
        function.signatures.retain(|earlier| earlier.parameters.len() != signature.parameters.len());
        function.is_wrapped |= signature.remember || signature.entry.is_some();
        function.signatures.push(Arc::new(signature));
        Ok(())
    }
}
