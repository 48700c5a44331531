//! The statements that define: rules, `def`s, rulesets and functions.

use std::sync::Arc;

use super::call::wrong_count;
use super::code::{Origin, Rule, RuleKind};
use super::compile::{Heading, written};
use super::functions::{Ruleset, Signature};
use super::statements::Reading;
use super::{Engine, Halt};
use crate::expr::{Symbol, sym};
use crate::syntax::split::Piece;
use crate::syntax::{Diagnostic, DiagnosticKind, Span, Statement, Tree};

const ATTRIBUTES: [&str; 9] =
    ["operation", "remember", "private", "routine", "entry", "binds", "along", "varies", "means"];

impl Engine {
    pub(super) fn compile_rule(
        &mut self,
        reading: &Reading,
        statement: &Statement,
        piece: &Piece,
    ) -> Result<Arc<Rule>, Halt> {
        let (span, doc) = (Span::from(piece.range.clone()), piece.documentation(&reading.source.text));
        let heading = |name, owner, kind| Heading { name, owner, kind, rank: reading.rank, span, doc };
        let mut compiler = self.compiler(reading);
        let rule = match (statement, &reading.ruleset) {
            (Statement::Def { name, parameters, body, clauses }, _) => {
                compiler.rule(heading(None, *name, RuleKind::Def), parameters, body, clauses)?
            }
            (Statement::Rule { name, pattern, replacement, clauses }, Some((ruleset, ..))) => compiler.rule(
                heading(*name, *ruleset, RuleKind::InRuleset),
                std::slice::from_ref(pattern),
                replacement,
                clauses,
            )?,
            (Statement::Rule { name, pattern, replacement, clauses }, None) => {
                let is_function =
                    |head: Symbol| !head.is_operator() && head != sym::SQRT && !head.name().starts_with('?');
                let Some((head, arguments)) = pattern.as_call().filter(|(head, _)| is_function(*head)) else {
                    let mistake = reading.mistake(
                        "a rule outside a ruleset needs a function's call as its pattern",
                        pattern.span,
                    );
                    return Err(mistake
                        .noting("put it in `ruleset name { ... }`, and apply that with rewrite(u, name)")
                        .into());
                };
                let owner = compiler.owner_of(head, pattern.span)?;
                compiler.rule(heading(*name, owner, RuleKind::Rule), arguments, replacement, clauses)?
            }
            _ => unreachable!("only rules and defs are compiled here"),
        };
        Ok(Arc::new(rule))
    }

    pub(super) fn add_rule(&mut self, rule: Arc<Rule>) {
        let (function, arity) = (self.function(rule.owner), rule.matcher.pattern.arity());
        let mut warning = None;
        if rule.kind == RuleKind::Rule
            && rule.origin != Origin::Library
            && function.public
            && !function.takes(arity)
        {
            warning = Some(wrong_count(rule.owner, function, arity).at(
                &rule.source,
                rule.pattern_span,
                "so the shipped rules never call this one",
            ));
        }
        let extends_primitive = rule.origin != Origin::Library
            && rule.kind != RuleKind::InRuleset
            && !function.primitives.is_empty();
        if let Some(rules) = function.rules_of(rule.kind == RuleKind::InRuleset) {
            rules.add(rule.clone());
        }
        self.primitives_extended |= extends_primitive;
        self.warnings.extend(warning.map(|warning| Diagnostic { kind: DiagnosticKind::Warning, ..warning }));
    }

    pub(super) fn begin_ruleset(
        &mut self,
        reading: &mut Reading,
        name: Symbol,
        attributes: &[Tree],
        span: Span,
    ) -> Result<(), Halt> {
        let unclosed = reading.ruleset.as_ref().map(|(_, span, _)| *span);
        reading.close_ruleset();
        reading.open_ruleset(name, span);
        let ruleset = self.function(name).ruleset.get_or_insert_with(Ruleset::default);
        ruleset.public |= reading.origin == Origin::Library;
        for attribute in attributes {
            if attribute.name().is_none_or(|word| word.name() != "transforms") {
                return Err(reading
                    .mistake("a ruleset's only attribute is `transforms`", attribute.span)
                    .into());
            }
            ruleset.transforms = true;
        }
        unclosed.map_or(Ok(()), |span| Err(reading.mistake("this ruleset has no closing `}`", span).into()))
    }

    pub(super) fn declare_function(
        &mut self,
        reading: &Reading,
        name: Symbol,
        parameters: &[Tree],
        attributes: &[Tree],
        piece: &Piece,
    ) -> Result<(), Halt> {
        let mut signature = Signature {
            parameters: parameters.iter().filter_map(Tree::name).collect(),
            operation: false,
            remember: false,
            private: false,
            routine: false,
            means: None,
            entry: None,
            caller: reading.origin.caller(),
            binds: None,
            along: None,
            varies: None,
            doc: piece.documentation(&reading.source.text),
            source: reading.source.clone(),
        };
        let position = |tree: &Tree| {
            let found = parameters.iter().position(|parameter| parameter.name() == tree.name());
            found.ok_or_else(|| reading.mistake("this is not one of the function's parameters", tree.span))
        };
        for attribute in attributes {
            let (word, arguments) =
                attribute.as_call().or(attribute.name().map(|word| (word, &[][..]))).unwrap_or((name, &[]));
            match (word.name(), arguments) {
                ("operation", []) => signature.operation = true,
                ("remember", []) => signature.remember = true,
                ("private", []) => signature.private = true,
                ("routine", []) => signature.routine = true,
                ("means", [problem]) => signature.means = Some(written(problem)),
                ("entry", [function]) if function.name().is_some() => signature.entry = function.name(),
                ("varies", [function, variable]) => {
                    signature.varies = Some((position(function)?, position(variable)?))
                }
                ("along", [variable]) => signature.along = Some(position(variable)?),
                ("binds", [dummy, scope @ ..]) => {
                    signature.binds =
                        Some((position(dummy)?, scope.iter().map(position).collect::<Result<_, _>>()?));
                }
                _ => {
                    let advice = format!("the attributes are {}", ATTRIBUTES.join(", "));
                    return Err(reading
                        .mistake("this is not an attribute of a function", attribute.span)
                        .noting(advice)
                        .into());
                }
            }
        }
        self.declared.insert(name);
        let function = self.function(name);
        function.public |= !signature.private;
        function.signatures.retain(|earlier| earlier.parameters.len() != signature.parameters.len());
        function.is_wrapped |= signature.remember || signature.entry.is_some();
        function.signatures.push(Arc::new(signature));
        Ok(())
    }
}
