//! An open file, and the protocol's way of naming files and places.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use symrule::{Engine, Place};

pub struct Document {
    pub name: String,
    pub text: String,
    /// With this file loaded.
    pub engine: Engine,
}

/// The file's path, or the address itself for a buffer that has no file.
pub fn name_of(address: &str) -> String {
    let Some(path) = address.strip_prefix("file://") else { return address.to_owned() };
    let path = percent_decode_str(path).decode_utf8_lossy();
    // On Windows the drive follows a slash.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).to_owned()
}

pub fn address_of(path: &Path) -> Option<String> {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-');
    let path = std::path::absolute(path).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    Some(format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), RESERVED)))
}

/// The protocol counts lines from 0, and columns in UTF-16 units.
pub fn range(text: &str, place: &Place) -> Value {
    let position = |(line, column): (usize, usize)| {
        let before = text.lines().nth(line - 1).unwrap_or("").chars().take(column - 1);
        json!({"line": line - 1, "character": before.map(char::len_utf16).sum::<usize>()})
    };
    json!({"start": position(place.start), "end": position(place.end)})
}

impl Document {
    /// The name under the cursor, with any `alias.` before it, and the cursor's line from 1.
    pub fn word_at(&self, position: &Value) -> Option<(&str, usize)> {
        let (number, wanted) =
            (position["line"].as_u64()? as usize, position["character"].as_u64()? as usize);
        let line = self.text.lines().nth(number)?;
        let mut units = 0;
        let is_past = |(_, character): &(usize, char)| {
            units += character.len_utf16();
            units > wanted
        };
        let cursor = line.char_indices().find(is_past).map_or(line.len(), |(at, _)| at);
        let in_name = |character: char| character.is_alphanumeric() || character == '_';
        let (before, after) =
            (line[..cursor].trim_end_matches(in_name), line[cursor..].trim_start_matches(in_name));
        let start = before.strip_suffix('.').map_or(before, |alias| alias.trim_end_matches(in_name)).len();
        Some((&line[start..line.len() - after.len()], number + 1)).filter(|(word, _)| !word.is_empty())
    }
}
