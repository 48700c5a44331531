//! The rule files inside the binary, and the index of them that the build script makes.

use std::ops::Range;
use std::path::Path;

use crate::syntax::split::{Kind, Piece};

pub struct File {
    pub path: &'static str,
    pub text: &'static str,
    /// Its position in [`MODULES`].
    pub module: usize,
    /// All but the tests and the lines that load files, each with the place of its parse in [`RECORDINGS`].
    pub statements: &'static [(Piece, Range<usize>)],
}

pub struct Module {
    pub name: &'static str,
    pub files: &'static [usize],
    /// The modules that it uses, each with its alias, if it has one.
    pub uses: &'static [(usize, Option<&'static str>)],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Declaration,
    Rules,
    Ruleset,
    Value,
}

/// Where a spelling is defined. It may be that of several modules' names.
pub struct Entry {
    pub name: &'static str,
    pub content: Content,
    pub is_public: bool,
    /// Positions in [`FILES`], which is in the order of the rules.
    pub files: &'static [usize],
}

pub static RECORDINGS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recordings.bin"));

include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

impl File {
    pub fn pieces(&self) -> impl Iterator<Item = &'static Piece> + Clone + use<> {
        self.statements.iter().map(|(piece, _)| piece)
    }

    pub fn is_routine(&self) -> bool {
        self.pieces().next().is_some_and(|heading| heading.has_attribute(self.text, "routine"))
    }
}

pub fn entries(name: &str) -> impl Iterator<Item = &'static Entry> {
    INDEX[INDEX.partition_point(|entry| entry.name < name)..]
        .iter()
        .take_while(move |entry| entry.name == name)
}

/// Whether the shipped files declare a public function, or ruleset, of this name.
pub fn is_public(name: &str, is_ruleset: bool) -> bool {
    entries(name).any(|entry| entry.is_public && (entry.content == Content::Ruleset) == is_ruleset)
}

pub fn module_named(name: &str) -> Option<usize> {
    MODULES.binary_search_by_key(&name, |module| module.name).ok()
}

/// The path may leave out its first folder.
pub fn find(path: &str) -> Option<usize> {
    FILES
        .iter()
        .position(|file| file.path == path || file.path.split_once('/').is_some_and(|(_, rest)| rest == path))
}

pub fn with_text(text: &str) -> Option<usize> {
    FILES.iter().position(|file| file.text == text)
}

/// The shipped file of which a file in a library is a copy, perhaps edited or from an earlier release.
pub fn original_of(path: &Path, module: Option<&str>) -> Option<&'static File> {
    FILES.iter().find(|file| match module {
        Some(name) => {
            MODULES[file.module].name == name && Path::new(file.path).file_name() == path.file_name()
        }
        None => path.ends_with(file.path),
    })
}
