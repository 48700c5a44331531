//! What a statement says at a glance, before it is parsed: enough to know which names a file defines.
//!
//! The build script indexes the shipped files with this, so it uses nothing but `split`.

use std::ops::Range;

use super::split::{Kind, Piece, in_word, word};

/// The lines without their comments. A `#` in a string ends its line too.
pub fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or(""))
}

/// Where a slice of the text lies in it.
pub fn place_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

impl Piece {
    /// The text after the statement's keywords.
    fn body<'a>(&self, text: &'a str) -> &'a str {
        let after_word = |text: &'a str| text[word(text).len()..].trim_start();
        let body = after_word(&text[self.range.clone()]);
        if self.is_fallback(text) { after_word(body) } else { body }
    }

    pub fn is_fallback(&self, text: &str) -> bool {
        self.kind == Kind::Rule && text[self.range.start..].starts_with("fallback")
    }

    /// The name that the statement defines or has a rule for, or the path that it loads.
    #[inline]
    pub fn subject<'a>(&self, text: &'a str) -> &'a str {
        self.known_subject.clone().map_or_else(|| self.find_subject(text), |place| &text[place])
    }

    fn find_subject<'a>(&self, text: &'a str) -> &'a str {
        match self.kind {
            Kind::Rule => {
                let pattern = text[self.range.clone()].split_once(':').map_or("", |(_, pattern)| pattern);
                let pattern = pattern.trim_start_matches(|c: char| c.is_whitespace() || c == '(');
                let (head, rest) = pattern.split_at(pattern.find(|c| !in_word(c) && c != '.').unwrap_or(0));
                if rest.trim_start().starts_with(['(', '[']) { head } else { "" }
            }
            Kind::Use | Kind::Include => self.body(text).split('"').nth(1).unwrap_or(""),
            Kind::Let | Kind::Def | Kind::Ruleset | Kind::Function | Kind::Record | Kind::Module => {
                word(self.body(text))
            }
            _ => "",
        }
    }

    /// Empty if the rule has none.
    pub fn rule_name<'a>(&self, text: &'a str) -> &'a str {
        word(self.body(text))
    }

    /// The names that `vars`, `symbols`, `export` or `disable` lists. Each is a part of the text.
    pub fn listed<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let mut has_ended = false;
        let names = code_lines(self.body(text)).map_while(move |line| {
            (!std::mem::replace(&mut has_ended, line.contains(':'))).then(|| line.split(':').next())?
        });
        names.flat_map(|line| line.split(',')).map(str::trim).filter(|name| !name.is_empty())
    }

    /// Whether this single word is among the attributes of a `function`, `ruleset` or `module`.
    pub fn has_attribute(&self, text: &str, attribute: &str) -> bool {
        let attributes = self.body(text).split_once(':').map_or("", |(_, attributes)| attributes);
        let mut depth = 0;
        code_lines(attributes).flat_map(|line| line.split([',', '{'])).any(|item| {
            let is_outermost = depth == 0;
            depth += item.matches(['(', '[']).count() as isize - item.matches([')', ']']).count() as isize;
            is_outermost && item.trim() == attribute
        })
    }

    pub fn documentation(&self, text: &str) -> String {
        let lines = text[self.doc.clone()].lines().filter_map(|line| line.trim().strip_prefix("##"));
        lines.map(str::trim).collect::<Vec<&str>>().join("\n")
    }
}

/// Each statement, with the name of its ruleset if it is a rule in one.
pub fn with_rulesets<P: std::borrow::Borrow<Piece>>(
    text: &str,
    pieces: impl Iterator<Item = P>,
) -> impl Iterator<Item = (P, Option<&str>)> {
    let mut ruleset = None;
    pieces.map(move |piece| {
        let kind = piece.borrow().kind;
        match kind {
            Kind::Ruleset => ruleset = Some(piece.borrow().subject(text)),
            Kind::End => ruleset = None,
            _ => {}
        }
        (piece, ruleset.filter(|_| kind == Kind::Rule))
    })
}
