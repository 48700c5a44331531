//! Finds and loads rule files.

use std::io;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::code::{Origin, Rank};
use super::statements::{Purpose, Reading};
use super::{Engine, Halt, Report, shipped};
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Span, decode, spelling};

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
}
