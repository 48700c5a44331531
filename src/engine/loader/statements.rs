//! Carries out one statement, other than those that concern other files.

use std::sync::atomic::Ordering;

use super::namespace::Meaning;
use super::site::Site;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::journal::Event;
use crate::engine::machine::state::Evaluator;
use crate::engine::program::code::Code;
use crate::engine::reports::Report;
use crate::expr::{Expr, sym};
use crate::print::abridged;
use crate::syntax::split::{Kind, Piece};
use crate::syntax::{self, Diagnostic, DiagnosticKind, Span, Statement, Tree};

/// What is done with a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Skip,
    /// Only find its syntax errors.
    Parse,
    /// Find the errors of an expression or a test without running it.
    Compile,
    /// Carry it out once more, for the statements after it. Its errors have been reported.
    Track,
    /// Work out the value of a module's `let`.
    Force,
    CarryOut,
}

impl Site<'_> {
    pub fn parse(&mut self, piece: &Piece) -> Result<Statement, Diagnostic> {
        syntax::parse(&self.reading.source, piece, &self.machine.limits).inspect_err(|_| {
            if piece.kind == Kind::Ruleset && self.reading.source.text[piece.range.clone()].ends_with('{') {
                self.reading.open_ruleset(sym::RULE, piece.range.clone().into());
            }
        })
    }

    pub fn statement(&mut self, piece: &Piece, action: Action) -> Result<Option<Report>, Diagnostic> {
        let statement = match (action, (action != Action::Skip).then(|| self.parse(piece))) {
            (Action::Track | Action::Force, Some(Err(_))) | (_, None) | (Action::Parse, Some(Ok(_))) => {
                return Ok(None);
            }
            (_, Some(parsed)) => parsed?,
        };
        let span = Span::from(piece.range.clone());
        self.machine.begin_statement();
        let outcome = match (action, statement) {
            (Action::Compile, Statement::Print(tree) | Statement::Test(tree)) => {
                self.compiler().statement(&tree, false).map(|_| None)
            }
            (Action::Force, Statement::Let { name, .. }) => match self.meaning(name, span, false) {
                Ok(Some(Meaning::Value(own))) => self.machine.value_of(own).map(|_| None),
                _ => Ok(None),
            },
            (Action::Track, statement) => self.carry_out(statement, piece).or(Ok(None)),
            (_, statement) => self.carry_out(statement, piece),
        };
        for event in std::mem::take(&mut *self.machine.journal) {
            if let Event::Warning(text) = event {
                self.warn(self.reading.mistake(&*text, span));
            }
        }
        outcome.map_err(|halt| {
            self.machine.cancelled.store(false, Ordering::Relaxed);
            halt.diagnostic(&self.reading.source, span, &self.machine.limits)
        })
    }

    fn value_in(&mut self, tree: &Tree, is_condition: bool) -> Result<Expr, Halt> {
        let (code, slots) = self.compiler().statement(tree, is_condition)?;
        self.machine.execute(&code, &mut vec![None; slots])
    }

    pub fn carry_out(&mut self, statement: Statement, piece: &Piece) -> Result<Option<Report>, Halt> {
        let (span, is_module) = (Span::from(piece.range.clone()), self.reading.module().is_some());
        let refusal =
            |message: &str, advice: &str| Err(self.reading.mistake(message, span).noting(advice).into());
        match statement {
            Statement::Print(tree) => {
                let value = self.value_in(&tree, false)?;
                return Ok(Some(Report::Answer(self.machine.answer_with(value))));
            }
            Statement::Test(tree) => return self.test_statement(&tree).map(Some),
            Statement::Assume(_) if is_module => {
                return refusal(
                    "a module cannot change the assumptions of the files that use it",
                    "write `EXPR assuming COND` where the condition is needed, or give the rule an `if` clause",
                );
            }
            Statement::Assume(tree) => {
                let condition = self.value_in(&tree, true)?;
                self.machine.assume(&condition)?;
            }
            Statement::Let { name: name @ (sym::TRUE | sym::FALSE), .. } => {
                return Err(self.reading.mistake(format!("`{name}` cannot be given a value"), span).into());
            }
            Statement::Let { name, value } if is_module => self.promise_value(name, &value)?,
            Statement::Let { name, value } => {
                let value = self.value_in(&value, false)?;
                self.give_value(name, value, span)?;
            }
            Statement::Vars { names, qualities } => self.reading.declare(&names, qualities),
            Statement::Def { .. } | Statement::Rule { .. } => {
                let rule = self.compile_rule(&statement, piece)?;
                self.link(rule)?;
            }
            Statement::Ruleset { name, attributes } => self.begin_ruleset(name, &attributes, span)?,
            Statement::End => self.reading.close_ruleset(),
            Statement::Function { name, parameters, attributes } => {
                self.declare_function(name, &parameters, &attributes, piece)?
            }
            Statement::Record { name, fields } => self.declare_record(name, &fields, piece)?,
            Statement::Module { attributes } => {
                let first = syntax::split::split(&self.reading.source.text).next();
                if first.is_some_and(|first| first.range != piece.range) {
                    return refusal("`module` must be the first statement of its file", "move it to the top");
                }
                let is_unknown =
                    |attribute: &&Tree| attribute.name().is_none_or(|word| word.name() != "routine");
                if let Some(attribute) = attributes.iter().find(is_unknown) {
                    return Err(self
                        .reading
                        .mistake("a module's only attribute is `routine`", attribute.span)
                        .into());
                }
            }
            Statement::Export | Statement::Symbols if !is_module => {
                return refusal("only a module has names of its own", "start the file with `module name`");
            }
            // These are the business of `namespace`, `loading` and `disabling`.
            Statement::Export
            | Statement::Symbols
            | Statement::Use { .. }
            | Statement::Include(_)
            | Statement::Disable(_) => {}
        }
        Ok(None)
    }

    fn test_statement(&mut self, tree: &Tree) -> Result<Report, Halt> {
        let (code, slots) = self.compiler().statement(tree, false)?;
        let slots = &mut vec![None; slots];
        let value = self.machine.execute(&code, slots)?;
        if value.is(sym::TRUE) {
            return Ok(Report::Passed);
        }
        let mut failure = Diagnostic::new(DiagnosticKind::Evaluation, "this test fails").at(
            &self.reading.source,
            tree.span,
            format!("it is {}", abridged(&value)),
        );
        if let Code::Operator(_, parts) | Code::Call { arguments: parts, .. } = &code {
            for (part, written) in parts.iter().zip(tree.as_call().map_or(&[][..], |(_, parts)| parts)) {
                let (value, written) = (
                    self.machine.execute(part, slots)?.to_string(),
                    &self.reading.source.text[written.span.range()],
                );
                failure.notes.extend((value != written).then(|| format!("{written} is {value}")));
            }
        }
        Ok(Report::Failure(failure))
    }
}
