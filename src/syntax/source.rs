//! The text of a script or rule file, and places in it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span { start: range.start, end: range.end }
    }
}

/// A stretch of a file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The line and column of the first character.
    pub start: (usize, usize),
    /// The line and column just after the last character.
    pub end: (usize, usize),
}

impl Place {
    pub(crate) fn new(source: &Source, span: Span) -> Place {
        let position = |offset: usize| (source.line(offset), source.column(offset));
        Place { file: source.name.clone(), start: position(span.start), end: position(span.end) }
    }
}

#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: Cow<'static, str>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Line ends and blanks of every kind become plain ones, so nothing later need know of them.
    pub fn new(name: &str, text: &str) -> Arc<Source> {
        let plain = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        let blank =
            |c: char| c.is_whitespace() && c != '\n' && c != '\t' || matches!(c, '\u{200B}' | '\u{FEFF}');
        let odd_blank = |c: char| c != ' ' && blank(c);
        let plain = if plain.contains(odd_blank) { plain.replace(odd_blank, " ") } else { plain };
        Arc::new(Source { name: name.to_owned(), text: plain.into(), line_starts: OnceLock::new() })
    }

    pub fn shipped(name: &str, text: &'static str) -> Arc<Source> {
        Arc::new(Source { name: name.to_owned(), text: text.into(), line_starts: OnceLock::new() })
    }

    pub fn is_shipped(&self) -> bool {
        matches!(self.text, Cow::Borrowed(_))
    }

    pub fn line_starts(&self) -> &[usize] {
        let after_breaks = || self.text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts.get_or_init(|| std::iter::once(0).chain(after_breaks()).collect())
    }

    /// The number of the line that holds this offset, from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The extent of a line, counted from 1, with its line break.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start_of = |index: usize| self.line_starts().get(index).copied().unwrap_or(self.text.len());
        start_of(line - 1)..start_of(line)
    }

    pub fn column(&self, offset: usize) -> usize {
        self.text[self.line_range(self.line(offset)).start..offset].chars().count() + 1
    }
}

/// Reads a file's bytes as UTF-8, UTF-16 or Windows-1252, whichever they are, or says why they are no text.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

    let encoding = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    let text = match (encoding, str::from_utf8(bytes)) {
        (Some(encoding), _) => {
            let (text, malformed) = encoding.decode_with_bom_removal(bytes);
            (!malformed)
                .then_some(text)
                .ok_or(format!("it starts as {} but does not go on so", encoding.name()))?
        }
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    // Old Windows editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1A}');
    match text.char_indices().find(|(_, c)| c.is_ascii_control() && !c.is_ascii_whitespace()) {
        Some((at, control)) => Err(format!(
            "line {} holds the control character U+{:04X}",
            text[..=at].lines().count(),
            u32::from(control)
        )),
        None => Ok(text.to_owned()),
    }
}
