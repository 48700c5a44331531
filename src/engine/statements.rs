//! Carries out the statements of a script or rule file.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::call::abridged;
use super::code::{Caller, Code, Origin, Rank};
use super::compile::{Compiler, Declaration, Declarations};
use super::journal::Event;
use super::{Answer, Engine, Halt, Report, Value};
use crate::budget::Budget;
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::split::{self, Kind, Piece};
use crate::syntax::{self, Diagnostic, DiagnosticKind, Source, Span, Statement, Tree, spelling};

/// Which statements of a file are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Run,
    Load,
    LoadAndTest,
    /// The file is loaded already.
    OnlyTest,
    /// Load it, and compile its expressions and tests without running them.
    Diagnose,
}

/// A file being read.
pub(crate) struct Reading {
    pub source: Arc<Source>,
    pub origin: Origin,
    pub rank: Rank,
    pub declarations: Declarations,
    /// The ruleset that is open, its place, and the declarations from before it.
    pub ruleset: Option<(Symbol, Span, Declarations)>,
}

/// Bytes of stack for each level of nesting, from the parser to the printer.
const STACK_PER_LEVEL: usize = 8192;

impl Reading {
    pub fn new(source: Arc<Source>, origin: Origin, rank: Rank) -> Reading {
        Reading { source, origin, rank, declarations: Declarations::default(), ruleset: None }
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

    pub fn close_ruleset(&mut self) {
        if let Some((_, _, outer)) = self.ruleset.take() {
            self.declarations = outer;
        }
    }
}

impl Engine {
    /// Runs work that parses or evaluates, on a stack that has room for the depth limit.
    pub(crate) fn with_stack<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let needed = self.limits.depth.max(1000).saturating_mul(STACK_PER_LEVEL);
        stacker::maybe_grow(needed, needed + needed / 2, || work(self))
    }

    /// Gives each report with the line of its statement.
    pub(crate) fn read(
        &mut self,
        reading: &mut Reading,
        purpose: Purpose,
        report: &mut dyn FnMut(usize, Report) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let source = reading.source.clone();
        if reading.origin != Origin::Library && purpose != Purpose::OnlyTest {
            self.announce(&source.text);
        }
        self.with_stack(|engine| {
            for piece in split::split(&source.text) {
                let wanted = match piece.kind {
                    Kind::Print => purpose == Purpose::Run,
                    Kind::Test => matches!(purpose, Purpose::LoadAndTest | Purpose::OnlyTest),
                    Kind::Vars | Kind::Ruleset | Kind::End => true,
                    _ => purpose != Purpose::OnlyTest,
                };
                let outcome = match piece.kind {
                    Kind::Print | Kind::Test if purpose == Purpose::Diagnose => {
                        engine.only_compile(reading, &piece)
                    }
                    _ => engine.statement(reading, &piece, wanted),
                };
                let warnings = std::mem::take(&mut engine.warnings).into_iter().map(Report::Warning);
                for each in warnings.chain(outcome.unwrap_or_else(|failure| Some(Report::Failure(failure)))) {
                    report(source.line(piece.range.start), each)?;
                }
            }
            match reading.ruleset.as_ref().map(|(_, span, _)| *span) {
                Some(span) => {
                    reading.close_ruleset();
                    report(
                        source.line(span.start),
                        Report::Failure(reading.mistake("this ruleset has no closing `}`", span)),
                    )
                }
                None => ControlFlow::Continue(()),
            }
        })
    }

    /// Marks the functions that a file defines, since it may call them first.
    fn announce(&mut self, text: &str) {
        let mut last = "";
        let mut in_ruleset = false;
        for piece in split::split(text) {
            in_ruleset = piece.kind == Kind::Ruleset || in_ruleset && piece.kind != Kind::End;
            if matches!(piece.kind, Kind::Def | Kind::Function) || piece.kind == Kind::Rule && !in_ruleset {
                let name = piece.subject(text);
                let is_alias = piece.kind == Kind::Rule
                    && spelling::is_elementary(name)
                    && spelling::function(name) != name;
                if std::mem::replace(&mut last, name) != name && !is_alias {
                    self.function(Symbol::new(name)).announced = true;
                }
            }
        }
    }

    /// Nothing is carried from one statement to the next but what it defines.
    pub(crate) fn begin_statement(&mut self) {
        self.budget = Budget::new(self.limits.clone(), self.cancelled.clone());
        self.journal.clear();
        const ROOM_KEPT: usize = 56;
        self.memory.clear();
        self.memory.shrink_to(ROOM_KEPT);
        self.contexts.clear();
        self.contexts.shrink_to(ROOM_KEPT);
    }

    fn statement(
        &mut self,
        reading: &mut Reading,
        piece: &Piece,
        wanted: bool,
    ) -> Result<Option<Report>, Diagnostic> {
        // The tests in a library are passed over unread, since most runs have no use for them.
        if !wanted
            && (reading.origin == Origin::Library || piece.kind != Kind::Print && piece.kind != Kind::Test)
        {
            return Ok(None);
        }
        let span = Span::from(piece.range.clone());
        let statement = syntax::parse(&reading.source, piece, &self.limits).inspect_err(|_| {
            if piece.kind == Kind::Ruleset && reading.source.text[span.range()].ends_with('{') {
                reading.open_ruleset(sym::RULE, span);
            }
        })?;
        if !wanted {
            return Ok(None);
        }
        self.begin_statement();
        self.caller = if reading.origin == Origin::Library { Caller::LibraryData } else { Caller::User };
        let outcome = self.carry_out(reading, statement, piece);
        for event in std::mem::take(&mut self.journal) {
            if let Event::Warning(text) = event {
                self.warnings.push(Diagnostic::new(DiagnosticKind::Warning, &*text).at(
                    &reading.source,
                    span,
                    "",
                ));
            }
        }
        outcome.map_err(|halt| {
            self.cancelled.store(false, std::sync::atomic::Ordering::Relaxed);
            halt.diagnostic(&reading.source, span, &self.limits)
        })
    }

    fn only_compile(&mut self, reading: &Reading, piece: &Piece) -> Result<Option<Report>, Diagnostic> {
        if let Statement::Print(tree) | Statement::Test(tree) =
            syntax::parse(&reading.source, piece, &self.limits)?
        {
            self.begin_statement();
            let compiled = self.compiler(reading).statement(&tree, false);
            compiled.map_err(|halt| halt.diagnostic(&reading.source, tree.span, &self.limits))?;
        }
        Ok(None)
    }

    pub(crate) fn value_in(
        &mut self,
        reading: &Reading,
        tree: &Tree,
        is_condition: bool,
    ) -> Result<Expr, Halt> {
        let (code, slots) = self.compiler(reading).statement(tree, is_condition)?;
        self.execute(&code, &mut vec![None; slots])
    }

    pub(crate) fn compiler<'a>(&'a mut self, reading: &'a Reading) -> Compiler<'a> {
        Compiler::new(self, &reading.source, &reading.declarations, reading.origin)
    }

    fn carry_out(
        &mut self,
        reading: &mut Reading,
        statement: Statement,
        piece: &Piece,
    ) -> Result<Option<Report>, Halt> {
        let span = Span::from(piece.range.clone());
        match statement {
            Statement::Print(tree) => {
                let value = self.value_in(reading, &tree, false)?;
                return Ok(Some(Report::Answer(self.answer_with(value))));
            }
            Statement::Test(tree) => return self.test_statement(reading, &tree).map(Some),
            Statement::Assume(tree) => {
                let condition = self.value_in(reading, &tree, true)?;
                self.assumptions = self.assumptions_with(&condition, Caller::User)?.unwrap_or_default();
                self.standing = self.assumptions.clone();
            }
            Statement::Let { name: name @ (sym::TRUE | sym::FALSE), .. } => {
                return Err(reading.mistake(format!("`{name}` cannot be given a value"), span).into());
            }
            Statement::Let { name, value } => {
                let value = Some(self.value_in(reading, &value, false)?);
                self.primitives_extended |= value.as_ref().and_then(Expr::head) == Some(sym::CLOSURE)
                    && !self.function(name).primitives.is_empty();
                let function = self.function(name);
                *(if reading.origin == Origin::Library {
                    &mut function.library_value
                } else {
                    &mut function.value
                }) = value;
            }
            Statement::Vars { names, qualities } => reading.declare(&names, qualities),
            Statement::Def { .. } | Statement::Rule { .. } => {
                let rule = self.compile_rule(reading, &statement, piece)?;
                self.add_rule(rule);
            }
            Statement::Ruleset { name, attributes } => {
                self.begin_ruleset(reading, name, &attributes, span)?
            }
            Statement::End => reading.close_ruleset(),
            Statement::Function { name, parameters, attributes } => {
                self.declare_function(reading, name, &parameters, &attributes, piece)?
            }
            Statement::Use(path) => self.use_file(reading, &path, span)?,
        }
        Ok(None)
    }

    fn answer_with(&mut self, value: Expr) -> Answer {
        self.drop_repeats(0);
        let applications = self.take_steps(0);
        let steps = if applications.is_empty() { Vec::new() } else { self.derivation(&applications) };
        let mut answer = Answer {
            value: Value(value),
            conditions: Vec::new(),
            remarks: Vec::new(),
            verified: false,
            steps,
        };
        for event in &self.journal {
            match event {
                Event::Condition(condition) => answer.conditions.push(Value(condition.clone())),
                Event::Remark(text) => answer.remarks.push(text.to_string()),
                Event::Verified(checked) => answer.verified |= *checked == answer.value.0,
                Event::Warning(_) | Event::Applied(_) => {}
            }
        }
        answer
    }

    fn test_statement(&mut self, reading: &Reading, tree: &Tree) -> Result<Report, Halt> {
        let (code, slots) = self.compiler(reading).statement(tree, false)?;
        let slots = &mut vec![None; slots];
        let value = self.execute(&code, slots)?;
        if value.is(sym::TRUE) {
            return Ok(Report::Passed);
        }
        let mut failure = Diagnostic::new(DiagnosticKind::Evaluation, "this test fails").at(
            &reading.source,
            tree.span,
            format!("it is {}", abridged(&value)),
        );
        if let Code::Operator(_, parts) | Code::Call { arguments: parts, .. } = &code {
            for (part, written) in parts.iter().zip(tree.as_call().map_or(&[][..], |(_, parts)| parts)) {
                let (value, written) =
                    (self.execute(part, slots)?.to_string(), &reading.source.text[written.span.range()]);
                failure.notes.extend((value != written).then(|| format!("{written} is {value}")));
            }
        }
        Ok(Report::Failure(failure))
    }
}
