//! Finds where statements begin and end, without parsing them.
//!
//! The build script indexes the shipped files with this, so it uses nothing else of the crate.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Print,
    Test,
    Assume,
    Let,
    Def,
    Vars,
    Rule,
    /// A ruleset's heading, up to its `{`. The statements inside follow one by one.
    Ruleset,
    /// The `}` that ends a ruleset.
    End,
    Function,
    Record,
    Use,
    Include,
    Module,
    Export,
    Symbols,
    Disable,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub kind: Kind,
    pub range: Range<usize>,
    /// The `##` lines above it.
    pub doc: Range<usize>,
    /// How deep its brackets go.
    pub nesting: usize,
    /// The place of its `subject`, if the build script has found it. Start-up asks for thousands of them.
    pub known_subject: Option<Range<usize>>,
}

pub const JOINING_WORDS: [&str; 9] = ["and", "or", "not", "if", "then", "else", "where", "assuming", "in"];
const OPERATORS: &str = "+-*/^=<>,:−–×·⋅∗÷∕≤≥≠→⇒";

pub fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

pub fn word(text: &str) -> &str {
    &text[..text.find(|c| !in_word(c)).unwrap_or(text.len())]
}

/// The words that begin statements are not reserved, so `rule + 1` is an expression.
fn kind_of(text: &str) -> Kind {
    let first = word(text);
    let kind = match first {
        "test" => Kind::Test,
        "assume" => Kind::Assume,
        "let" => Kind::Let,
        "def" => Kind::Def,
        "vars" => Kind::Vars,
        "rule" => Kind::Rule,
        "ruleset" => Kind::Ruleset,
        "function" => Kind::Function,
        "use" => Kind::Use,
        _ => return later_kind_of(first, &text[first.len()..]),
    };
    match text[first.len()..].trim_start_matches([' ', '\t']).chars().next() {
        Some('+' | '*' | '/' | '^' | '=' | ',' | ')' | ']' | '\n') | None => Kind::Print,
        _ => kind,
    }
}

/// These words were plain names in the first release, so they begin a statement only where no name could stand.
fn later_kind_of(first: &str, rest: &str) -> Kind {
    let rest = rest.trim_start_matches([' ', '\t']);
    let name_follows = || {
        rest.starts_with(|c: char| c.is_alphabetic() && c != 'π' || c == '_')
            && !JOINING_WORDS.contains(&word(rest))
    };
    match first {
        "module" if name_follows() => Kind::Module,
        "export" if name_follows() => Kind::Export,
        "record" if name_follows() => Kind::Record,
        "symbols" if name_follows() => Kind::Symbols,
        "disable" if name_follows() => Kind::Disable,
        "fallback" if word(rest) == "rule" => Kind::Rule,
        "include" if rest.starts_with(['"', '“', '„']) => Kind::Include,
        _ => Kind::Print,
    }
}

pub fn indentation(line: &str) -> usize {
    let blanks = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
    blanks.fold(0, |column, blank| if blank == b'\t' { column / 4 * 4 + 4 } else { column + 1 })
}

pub fn awaits_more(statement: &str) -> bool {
    let last_word = &statement[statement.trim_end_matches(in_word).len()..];
    statement.ends_with(|c| OPERATORS.contains(c) || c == '(' || c == '[')
        || JOINING_WORDS.contains(&last_word)
}

/// Of the string at the start of the text. One that is not closed ends with its line.
pub fn string_length(text: &str) -> usize {
    let (straight, mut escaped) = (text.starts_with('"'), false);
    for (at, next) in text.char_indices().skip(1) {
        let closes = if straight { next == '"' && !escaped } else { matches!(next, '”' | '“') };
        if closes || next == '\n' {
            return if closes { at + next.len_utf8() } else { at };
        }
        escaped = next == '\\' && !escaped;
    }
    text.len()
}

pub fn split(text: &str) -> Pieces<'_> {
    Pieces { text, at: 0, indentation: indentation(text), in_ruleset: false }
}

pub struct Pieces<'a> {
    text: &'a str,
    at: usize,
    /// Of the line that `at` is in.
    indentation: usize,
    in_ruleset: bool,
}

impl Pieces<'_> {
    fn line_end(&self, from: usize) -> usize {
        self.text[from..].find('\n').map_or(self.text.len(), |length| from + length)
    }

    fn move_to_line(&mut self, start: usize) {
        self.at = start;
        self.indentation = indentation(&self.text[start..]);
    }

    /// Moves to the next statement, and gives the place of its `##` lines.
    fn skip_gap(&mut self) -> Range<usize> {
        let mut doc = 0..0;
        let mut line_is_blank = false;
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            match byte {
                b' ' | b'\t' | b';' => self.at += 1,
                b'\n' => {
                    doc = if line_is_blank { 0..0 } else { doc };
                    line_is_blank = true;
                    self.move_to_line(self.at + 1);
                }
                b'#' => {
                    let end = self.line_end(self.at);
                    if self.text[self.at..].starts_with("##") {
                        doc = if doc.is_empty() { self.at } else { doc.start }..end;
                    }
                    (self.at, line_is_blank) = (end, false);
                }
                _ => break,
            }
        }
        doc
    }

    /// Where the statement goes on after the line break at `at`, if it does.
    fn continuation(&self, so_far: &str, first_indentation: usize, bracket_open: bool) -> Option<usize> {
        let (mut start, mut after_blank) = (self.at + 1, false);
        loop {
            let line = self.text.get(start..)?;
            let code = line.trim_start_matches([' ', '\t']);
            match code.chars().next()? {
                '\n' => after_blank = true,
                '#' => {}
                '}' => return None,
                _ if kind_of(code) != Kind::Print => return None,
                first => {
                    // A line that could not belong inside the bracket ends it, so one slip spoils one statement.
                    let fits_inside = OPERATORS.contains(first)
                        || matches!(first, ')' | ']')
                        || JOINING_WORDS.contains(&word(code));
                    let indented = indentation(line) > first_indentation && (bracket_open || !after_blank);
                    return (awaits_more(so_far) || indented || bracket_open && fits_inside).then_some(start);
                }
            }
            start = self.line_end(start) + 1;
        }
    }
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        let doc = self.skip_gap();
        let (text, start, first_indentation) = (self.text, self.at, self.indentation);
        if *text.as_bytes().get(start)? == b'}' && self.in_ruleset {
            (self.at, self.in_ruleset) = (start + 1, false);
            return Some(Piece {
                kind: Kind::End,
                range: start..self.at,
                doc,
                nesting: 0,
                known_subject: None,
            });
        }
        let kind = kind_of(&text[start..]);
        let (mut end, mut depth, mut nesting) = (start, 0usize, 0);
        while let Some(&byte) = text.as_bytes().get(self.at) {
            match byte {
                b';' => break,
                b'}' if self.in_ruleset => break,
                b' ' | b'\t' => self.at += 1,
                b'#' => self.at = self.line_end(self.at),
                b'\n' => match self.continuation(&text[start..end], first_indentation, depth > 0) {
                    Some(line) => self.move_to_line(line),
                    None => break,
                },
                b'{' if kind == Kind::Ruleset => {
                    (self.at, end, self.in_ruleset) = (self.at + 1, self.at + 1, true);
                    break;
                }
                _ => {
                    match byte {
                        b'(' | b'[' => (depth, nesting) = (depth + 1, nesting.max(depth + 1)),
                        b')' | b']' => depth = depth.saturating_sub(1),
                        _ => {}
                    }
                    if byte == b'"' || byte == 0xE2 && text[self.at..].starts_with(['“', '„']) {
                        self.at += string_length(&text[self.at..]);
                    } else {
                        self.at += 1;
                    }
                    end = self.at;
                }
            }
        }
        Some(Piece { kind, range: start..end, doc, nesting, known_subject: None })
    }
}
