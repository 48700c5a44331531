//! The rule files inside the binary, and the index of them that the build script makes.

use std::ops::Range;

use crate::syntax::split::{Kind, Piece};

pub struct File {
    pub path: &'static str,
    pub text: &'static str,
    /// All but the tests and `use` lines, each with the place of its parse in [`RECORDINGS`].
    pub statements: &'static [(Piece, Range<usize>)],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Declaration,
    Rules,
    Ruleset,
    Value,
}

pub struct Entry {
    pub name: &'static str,
    pub content: Content,
    /// Positions in [`FILES`], which is in the order of the rules.
    pub files: &'static [usize],
}

pub static RECORDINGS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recordings.bin"));

include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

pub fn entries(name: &str) -> impl Iterator<Item = &'static Entry> {
    INDEX[INDEX.partition_point(|entry| entry.name < name)..]
        .iter()
        .take_while(move |entry| entry.name == name)
}

/// The path may leave out its first folder.
pub fn find(path: &str) -> Option<&'static File> {
    FILES
        .iter()
        .find(|file| file.path == path || file.path.split_once('/').is_some_and(|(_, rest)| rest == path))
}
