//! Finds the file that a line names, and the other files of its module.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::index::{self, FILES, MODULES};
use crate::syntax::split::{self, Kind};
use crate::syntax::{Diagnostic, DiagnosticKind, Source, decode, spelling};

/// How an engine reads the files that `use` names. It does no input or output of its own.
pub trait Files: Send + Sync {
    /// The file's contents.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// A path that is the same for every way of naming one file, so that it is loaded once.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;

    /// The `.sym` files of a folder, among which the other files of a module are sought. Without this they are
    /// found only if they are loaded together, or name one another.
    fn list(&self, _folder: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(Vec::new())
    }
}

#[derive(Clone)]
pub struct Found {
    pub identity: PathBuf,
    pub source: Arc<Source>,
}

#[derive(Clone, Default)]
pub struct Finder {
    pub files: Option<Arc<dyn Files>>,
    pub search_path: Vec<PathBuf>,
    /// The files that stand in for the shipped ones.
    pub library: Vec<PathBuf>,
    /// The files that are being loaded together.
    pub batch: Vec<PathBuf>,
    /// What has been read during one load, by path.
    read: FxHashMap<PathBuf, Found>,
}

pub(super) fn failure(message: String) -> Diagnostic {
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

impl Found {
    pub fn shipped(file: usize) -> Found {
        let index::File { path, text, .. } = FILES[file];
        Found { identity: Path::new("<shipped>").join(path), source: Source::shipped(path, text) }
    }

    /// The name on its `module` line.
    pub fn module_name(&self) -> Option<&str> {
        let heading = split::split(&self.source.text).next().filter(|first| first.kind == Kind::Module)?;
        Some(heading.subject(&self.source.text))
    }

    /// The paths on its lines of these kinds.
    pub fn paths_named(&self, kinds: &[Kind]) -> Vec<String> {
        let lines = split::split(&self.source.text).filter(|piece| kinds.contains(&piece.kind));
        lines.map(|piece| piece.subject(&self.source.text).to_owned()).collect()
    }
}

fn folder_of(source: &Source) -> &Path {
    Path::new(&source.name).parent().unwrap_or(Path::new(""))
}

impl Finder {
    /// Ends a load, so that the next one sees the files as they are then.
    pub fn forget(&mut self) {
        (self.read, self.batch) = Default::default();
    }

    pub fn identify(&self, path: &Path) -> Option<PathBuf> {
        self.files.as_ref()?.identify(path).ok()
    }

    pub fn read(&mut self, path: &Path) -> Result<Found, Diagnostic> {
        if let Some(found) = self.read.get(path) {
            return Ok(found.clone());
        }
        let name = path.display().to_string();
        let unreadable = |error: io::Error| failure(format!("cannot read {name}: {error}"));
        let files =
            self.files.as_ref().ok_or_else(|| unreadable(io::Error::other("this engine has no files")))?;
        let identity = files.identify(path).map_err(unreadable)?;
        let text = read_text(&name, &files.read(path).map_err(unreadable)?)?;
        let found = Found { identity, source: Source::new(&name, &text) };
        Ok(self.read.entry(path.to_owned()).or_insert(found).clone())
    }

    /// Looks beside the file that names it, along the search path, and then in the library, where the path may
    /// leave out its first folders. A library's own files do not look along the search path.
    pub fn locate(&mut self, user: &Source, in_library: bool, path: &str) -> Result<Found, Diagnostic> {
        let path = PathBuf::from(path.replace('\\', "/"));
        let beside = folder_of(user).join(&path);
        if !user.is_shipped() {
            let personal = self.search_path.iter().map(|folder| folder.join(&path));
            let copies = self.library.iter().filter(|file| file.ends_with(&path));
            let copy = copies.min_by_key(|file| file.components().count()).cloned();
            let (early, late) = if in_library { (copy, None) } else { (None, copy) };
            let mut places = [beside.clone()].into_iter().chain(early).chain(personal).chain(late);
            if let Some(place) = places.find(|place| self.identify(place).is_some()) {
                return self.read(&place);
            }
        }
        let shipped_beside = index::find(&shipped_path(&beside)).filter(|_| user.is_shipped());
        if let Some(file) = shipped_beside.or_else(|| index::find(&shipped_path(&path))) {
            return Ok(Found::shipped(file));
        }
        let mut missing = failure(format!("cannot find the file {}", path.display()))
            .noting("it was sought beside this file, along the search path, and among the shipped files");
        let with_ending = self.identify(&beside.with_extension("sym"));
        let meant = with_ending.map(|_| path.with_extension("sym").display().to_string());
        let shipped =
            || spelling::nearest(path.to_str()?, FILES.iter().map(|file| file.path)).map(str::to_owned);
        missing.notes.extend(meant.or_else(shipped).map(|meant| format!("did you mean \"{meant}\"?")));
        Err(missing)
    }

    /// All the files of a file's module, by name: those in its folder with the same `module` line.
    pub fn parts(&mut self, known: &Found) -> Vec<Found> {
        if let Some(file) = index::find(&known.source.name).filter(|_| known.source.is_shipped()) {
            return MODULES[FILES[file].module].files.iter().map(|&part| Found::shipped(part)).collect();
        }
        let mut parts = vec![known.clone()];
        let (Some(files), Some(itself)) = (self.files.clone(), self.identify(Path::new(&known.source.name)))
        else {
            return parts;
        };
        let folder = folder_of(&known.source);
        let listed =
            files.list(if folder == Path::new("") { Path::new(".") } else { folder }).unwrap_or_default();
        let together = self.batch.iter().filter(|path| path.parent() == Some(folder));
        let mut waiting: Vec<PathBuf> =
            listed.iter().chain(together).filter_map(|path| Some(folder.join(path.file_name()?))).collect();
        let neighbours = |part: &Found| {
            let paths = part.paths_named(&[Kind::Use, Kind::Include]).into_iter();
            paths.filter(|path| !path.contains(['/', '\\'])).map(|path| folder.join(path))
        };
        waiting.extend(neighbours(known));
        while let Some(path) = waiting.pop() {
            // A file that cannot be read is no part of the module, unless a line names it, which reports that.
            if let Ok(found) = self.read(&path)
                && found.module_name() == known.module_name()
                && found.identity != itself
                && parts.iter().all(|part| part.identity != found.identity)
            {
                waiting.extend(neighbours(&found));
                parts.push(found);
            }
        }
        parts.sort_by(|a, b| {
            Path::new(&a.source.name).file_name().cmp(&Path::new(&b.source.name).file_name())
        });
        parts
    }
}
