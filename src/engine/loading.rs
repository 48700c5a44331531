//! Finds and loads rule files.

use std::io;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Origin, Rank};
use super::statements::{Purpose, Reading};
use super::{Engine, Halt, Report, shipped};
use crate::expr::Symbol;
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
    /// The `let` statements of a library that is being loaded.
    pub lets_ahead: FxHashMap<Symbol, (Arc<Source>, Piece)>,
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
        let (identity, source) = self.read_file(path)?;
        self.load_source(identity, source, origin, layer)
    }

    /// A library's files see one another's values whatever their order, as the shipped ones do.
    pub(super) fn look_ahead_for_lets(&mut self, paths: &[PathBuf]) {
        for path in paths {
            // Loading reports a file that cannot be read.
            let Ok((_, source)) = self.read_file(path) else { continue };
            for piece in split::split(&source.text).filter(|piece| piece.kind == Kind::Let) {
                let name = Symbol::new(piece.subject(&source.text));
                self.loader.lets_ahead.entry(name).or_insert((source.clone(), piece));
            }
        }
    }

    /// Carries out the name's `let` before its turn, if it has no value yet.
    pub(super) fn take_let_ahead(&mut self, name: Symbol) -> Result<(), Halt> {
        if let Some((source, piece)) = self.loader.lets_ahead.remove(&name)
            && self.function(name).library_value.is_none()
            && let Ok(Statement::Let { value, .. }) = syntax::parse(&source, &piece, &self.limits)
        {
            let reading = Reading::new(source, Origin::Library, Rank::default());
            self.function(name).library_value = Some(self.value_in(&reading, &value, false)?);
        }
        Ok(())
    }

    /// The file's identity and text.
    fn read_file(&self, path: &Path) -> Result<(PathBuf, Arc<Source>), Diagnostic> {
        let name = path.display().to_string();
        let unreadable = |error: io::Error| failure(format!("cannot read {name}: {error}"));
        let files = self
            .loader
            .files
            .clone()
            .ok_or_else(|| unreadable(io::Error::other("this engine has no files")))?;
        let identity = files.identify(path).map_err(unreadable)?;
        let text = read_text(&name, &files.read(path).map_err(unreadable)?)?;
        Ok((identity, Source::new(&name, &text)))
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
}
