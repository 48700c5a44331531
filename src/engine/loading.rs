//! Finds and loads rule files, and reads the shipped ones a name at a time.

use std::io;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::code::{Origin, Rank};
use super::shipped::{self, Content};
use super::statements::{Purpose, Reading};
use super::{Engine, Halt, Report};
use crate::budget::Limits;
use crate::expr::{Expr, Symbol};
use crate::syntax::split::{self, Kind, Piece};
use crate::syntax::{self, Diagnostic, DiagnosticKind, Source, Span, Statement, decode, spelling};

/// How an engine reads the files that `use` names. It does no input or output of its own.
pub trait Files: Send + Sync {
    /// The file's contents.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// A path that is the same for every way of naming one file, so that it is loaded once.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;
}

/// What has been loaded, and from where.
#[derive(Clone, Default)]
pub(crate) struct Loader {
    pub files: Option<Arc<dyn Files>>,
    pub search_path: Vec<PathBuf>,
    pub loaded: indexmap::IndexMap<PathBuf, (Arc<Source>, Origin)>,
    /// The files being read, outermost first.
    pub open: Vec<(PathBuf, String)>,
    pub layer: i32,
    pub files_opened: u32,
}

/// Files that use files take stack, outside any statement's budget.
const DEEPEST_USE: usize = 200;

fn failure(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Evaluation, message)
}

/// Reads a file's bytes as text, in any of the usual encodings.
pub fn read_text(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    decode(bytes).map_err(|cause| {
        Diagnostic::new(DiagnosticKind::Syntax, format!("{name} is a binary file, or damaged text: {cause}"))
    })
}

/// `a/b/../c` as `a/c`, with forward slashes.
fn shipped_path(path: &Path) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(parts.pop()),
            Component::Normal(part) => parts.extend(part.to_str()),
            _ => {}
        }
    }
    parts.join("/")
}

impl Engine {
    pub(super) fn use_file(&mut self, user: &Reading, path: &str, span: Span) -> Result<(), Halt> {
        let path = PathBuf::from(path.replace('\\', "/"));
        let beside = Path::new(&user.source.name).parent().unwrap_or(Path::new("")).join(&path);
        let origin = if user.origin == Origin::Library { Origin::Library } else { Origin::RuleFile };
        let located = |diagnostic: Diagnostic| {
            let text = if diagnostic.labels.is_empty() { "" } else { "used here" };
            Halt::from(diagnostic.at(&user.source, span, text))
        };
        let is_shipped = user.source.is_shipped();
        let places = std::iter::once(beside.clone())
            .chain(self.loader.search_path.iter().map(|folder| folder.join(&path)));
        let exists =
            |place: &PathBuf| self.loader.files.as_ref().is_some_and(|files| files.identify(place).is_ok());
        if let Some(place) = places.filter(|_| !is_shipped).find(exists) {
            return self.load_file(&place, origin, user.rank.layer).map_err(located);
        }
        match shipped::find(&shipped_path(if is_shipped { &beside } else { &path })) {
            Some(_) if self.has_shipped_rules => Ok(()),
            Some(file) => {
                let source = Source::shipped(file.path, file.text);
                self.load_source(file.path.into(), source, Origin::Library, user.rank.layer).map_err(located)
            }
            None => {
                let mut missing = failure(format!("cannot find the file {}", path.display())).noting(
                    "it was sought beside this file, along the search path, and among the shipped files",
                );
                let with_ending = beside.with_extension("sym");
                let meant = exists(&with_ending).then(|| path.with_extension("sym").display().to_string());
                let shipped = || {
                    spelling::nearest(path.to_str()?, shipped::FILES.iter().map(|file| file.path))
                        .map(str::to_owned)
                };
                missing
                    .notes
                    .extend(meant.or_else(shipped).map(|meant| format!("did you mean \"{meant}\"?")));
                Err(located(missing))
            }
        }
    }

    pub(super) fn load_file(&mut self, path: &Path, origin: Origin, layer: i32) -> Result<(), Diagnostic> {
        let name = path.display().to_string();
        let unreadable = |error: io::Error| failure(format!("cannot read {name}: {error}"));
        let files = self
            .loader
            .files
            .clone()
            .ok_or_else(|| unreadable(io::Error::other("this engine has no files")))?;
        let identity = files.identify(path).map_err(unreadable)?;
        let text = read_text(&name, &files.read(path).map_err(unreadable)?)?;
        self.load_source(identity, Source::new(&name, &text), origin, layer)
    }

    /// Reads the whole file even after an error, to report all of them at once.
    pub(super) fn load_source(
        &mut self,
        identity: PathBuf,
        source: Arc<Source>,
        origin: Origin,
        layer: i32,
    ) -> Result<(), Diagnostic> {
        if let Some(first) = self.loader.open.iter().position(|(open, _)| *open == identity) {
            let circle: Vec<&str> = self.loader.open[first..].iter().map(|(_, name)| name.as_str()).collect();
            let circle = failure(format!("files use each other: {} -> {}", circle.join(" -> "), source.name));
            return Err(
                circle.noting("rules can call one another without `use`; take one of these lines out")
            );
        }
        if self.loader.open.len() > DEEPEST_USE {
            return Err(Diagnostic::new(
                DiagnosticKind::Limit,
                format!("files use files more than {DEEPEST_USE} deep"),
            ));
        }
        if self.loader.loaded.contains_key(&identity) {
            return Ok(());
        }
        self.loader.loaded.insert(identity.clone(), (source.clone(), origin));
        self.loader.open.push((identity, source.name.clone()));
        self.loader.files_opened += 1;
        let mut reading = Reading::new(source, origin, Rank { layer, file: self.loader.files_opened });
        let (mut errors, mut warnings) = (Vec::new(), std::mem::take(&mut self.warnings));
        let _ = self.read(&mut reading, Purpose::Load, &mut |_, report| {
            match report {
                Report::Failure(error) => errors.push(error),
                Report::Warning(warning) => warnings.push(warning),
                Report::Answer(_) | Report::Passed => {}
            }
            ControlFlow::Continue(())
        });
        self.loader.open.pop();
        self.warnings = warnings;
        Diagnostic::together(errors)
    }

    /// Goes through a shipped file, keeping track of its declarations, and parses only the wanted statements.
    fn skim(
        &mut self,
        file: usize,
        wanted: impl Fn(&Reading, &Piece) -> bool,
        mut action: impl FnMut(&mut Engine, &Reading, Statement, &Piece) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let shipped::File { path, text } = shipped::FILES[file];
        let source = self.shipped_sources.entry(file).or_insert_with(|| Source::shipped(path, text)).clone();
        let mut reading = Reading::new(source.clone(), Origin::Library, Rank::default());
        let limits = Limits::default();
        // Declarations are parsed only once a wanted statement comes after them.
        let mut passed: Vec<Piece> = Vec::new();
        for piece in split::split(text) {
            match piece.kind {
                Kind::Vars => passed.push(piece),
                Kind::Ruleset | Kind::End => {
                    passed.drain(..).try_for_each(|piece| redeclare(&mut reading, &piece, &limits))?;
                    reading.close_ruleset();
                    if piece.kind == Kind::Ruleset {
                        reading.open_ruleset(Symbol::new(piece.subject(text)), piece.range.into());
                    }
                }
                _ if wanted(&reading, &piece) => {
                    if matches!(piece.kind, Kind::Rule | Kind::Def | Kind::Let) {
                        passed.drain(..).try_for_each(|piece| redeclare(&mut reading, &piece, &limits))?;
                    }
                    action(self, &reading, syntax::parse(&source, &piece, &limits)?, &piece)?;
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

fn redeclare(reading: &mut Reading, piece: &Piece, limits: &Limits) -> Result<(), Diagnostic> {
    if let Statement::Vars { names, qualities } = syntax::parse(&reading.source, piece, limits)? {
        reading.declare(&names, qualities);
    }
    Ok(())
}
