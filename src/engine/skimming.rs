//! Reads the shipped files a name at a time.

use std::sync::{Arc, OnceLock};

use super::code::{Origin, Rank};
use super::compile::Declarations;
use super::shipped::{self, Content};
use super::statements::Reading;
use super::{Engine, Halt};
use crate::expr::{Expr, Symbol};
use crate::syntax::split::{Kind, Piece};
use crate::syntax::{self, Diagnostic, Source, Statement};

impl Engine {
    /// Goes through a shipped file, keeping track of its declarations, and parses only the wanted statements.
    fn skim(
        &mut self,
        file: usize,
        wanted: impl Fn(&Reading, &Piece) -> bool,
        mut action: impl FnMut(&mut Engine, &Reading, Statement, &Piece) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let outline = self.outlines.entry(file).or_insert_with(|| Outline::of(file)).clone();
        let mut reading = Reading::new(outline.source.clone(), Origin::Library, Rank::default());
        let statements = shipped::FILES[file].statements;
        // Declarations are taken up only once a wanted statement comes after them.
        let mut passed: Vec<usize> = Vec::new();
        for (position, (piece, _)) in statements.iter().enumerate() {
            match piece.kind {
                Kind::Vars => passed.push(position),
                Kind::Ruleset | Kind::End => {
                    passed.drain(..).try_for_each(|earlier| outline.redeclare(earlier, &mut reading))?;
                    reading.close_ruleset();
                    if piece.kind == Kind::Ruleset {
                        reading.open_ruleset(
                            Symbol::new(piece.subject(&outline.source.text)),
                            piece.range.clone().into(),
                        );
                    }
                }
                _ if wanted(&reading, piece) => {
                    if matches!(piece.kind, Kind::Rule | Kind::Def | Kind::Let) {
                        passed.drain(..).try_for_each(|earlier| outline.redeclare(earlier, &mut reading))?;
                    }
                    action(self, &reading, outline.statement(position)?, piece)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn read_shipped_declarations(&mut self, name: Symbol, file: usize) {
        let wanted = |reading: &Reading, piece: &Piece| {
            piece.kind == Kind::Function && piece.subject(&reading.source.text) == name.name()
        };
        let outcome = self.skim(file, wanted, |engine, reading, statement, piece| match statement {
            Statement::Function { parameters, attributes, .. } => {
                engine.declare_function(reading, name, &parameters, &attributes, piece)
            }
            _ => Ok(()),
        });
        debug_assert!(outcome.is_ok(), "a shipped declaration is wrong: {outcome:?}");
    }

    /// Adds the next shipped file's rules for a function or ruleset. `false` if there is no such file.
    #[cold]
    pub(crate) fn read_next_file(&mut self, name: Symbol, in_ruleset: bool) -> Result<bool, Halt> {
        let Some([file, later @ ..]) = self.function(name).rules_of(in_ruleset).map(|rules| rules.unread)
        else {
            return Ok(false);
        };
        let wanted = |reading: &Reading, piece: &Piece| match (piece.kind, &reading.ruleset) {
            (Kind::Rule, Some((ruleset, ..))) => in_ruleset && *ruleset == name,
            (Kind::Rule | Kind::Def, _) => !in_ruleset && piece.subject(&reading.source.text) == name.name(),
            _ => false,
        };
        let mut found = Vec::new();
        self.skim(*file, wanted, |engine, reading, statement, piece| {
            found.push(engine.compile_rule(reading, &statement, piece)?);
            Ok(())
        })?;
        if let Some(rules) = self.function(name).rules_of(in_ruleset) {
            found.into_iter().for_each(|rule| rules.add(rule));
            rules.unread = later;
        }
        Ok(true)
    }

    /// What a `let` in the library has named.
    pub(super) fn library_value(&mut self, name: Symbol) -> Result<Option<Expr>, Halt> {
        self.take_let_ahead(name)?;
        let entry = shipped::entries(name.name()).find(|entry| entry.content == Content::Value);
        if let Some(entry) =
            entry.filter(|_| self.has_shipped_rules && self.function(name).library_value.is_none())
        {
            let wanted = |reading: &Reading, piece: &Piece| {
                piece.kind == Kind::Let && piece.subject(&reading.source.text) == name.name()
            };
            // It is found when first needed, and must not depend on the conditions of that moment.
            let outer = (std::mem::take(&mut self.assumptions), std::mem::take(&mut self.memory));
            let outcome = self.skim(entry.files[0], wanted, |engine, reading, statement, _| {
                if let Statement::Let { value, .. } = statement {
                    engine.function(name).library_value = Some(engine.value_in(reading, &value, false)?);
                }
                Ok(())
            });
            (self.assumptions, self.memory) = outer;
            outcome?;
        }
        Ok(self.function(name).library_value.clone())
    }
}

/// A shipped file that has been needed. Each of its `vars` statements is read once.
pub(crate) struct Outline {
    file: &'static shipped::File,
    source: Arc<Source>,
    declared: Vec<OnceLock<Declarations>>,
}

impl Outline {
    fn of(file: usize) -> Arc<Outline> {
        let file = &shipped::FILES[file];
        let declared = vec![OnceLock::new(); file.statements.len()];
        Arc::new(Outline { file, source: Source::shipped(file.path, file.text), declared })
    }

    fn statement(&self, position: usize) -> Result<Statement, Diagnostic> {
        let (piece, recorded) = &self.file.statements[position];
        syntax::parse_recorded(&self.source, piece, &shipped::RECORDINGS[recorded.clone()])
    }

    fn redeclare(&self, position: usize, reading: &mut Reading) -> Result<(), Diagnostic> {
        let known = &self.declared[position];
        if known.get().is_none()
            && let Statement::Vars { names, qualities } = self.statement(position)?
        {
            let mut alone = Reading::new(self.source.clone(), reading.origin, reading.rank);
            alone.declare(&names, qualities);
            known.get_or_init(|| alone.declarations);
        }
        let declarations = known.get().into_iter().flatten();
        reading.declarations.extend(declarations.map(|(name, declaration)| (*name, declaration.clone())));
        Ok(())
    }
}
