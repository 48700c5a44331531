//! The formatter: it sets spaces and indentation, and leaves words, line breaks and comments as they are.

use crate::budget::Limits;
use crate::engine::machine::state::with_stack;
use crate::syntax::split::{self, Kind};
use crate::syntax::{self, Diagnostic, Source};

const INDENT: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// A name, number or string, or a sign such as `!` that ends an operand.
    Operand,
    Open,
    Close,
    /// `*`, `/`, `^`, and a sign before its operand.
    Tight,
    /// An operator or word with a space on both sides.
    Spaced,
    /// `,`, `:` and `;`.
    Separator,
    Comment,
}

/// Formats a script or rule file. One with a syntax error is refused, since its meaning could change.
pub fn format_source(name: &str, text: &str) -> Result<String, Diagnostic> {
    let source = Source::new(name, text);
    let limits = Limits::default();
    let errors = with_stack(limits.depth, || {
        split::split(&source.text).filter_map(|piece| syntax::parse(&source, &piece, &limits).err()).collect()
    });
    Diagnostic::together(errors)?;

    let mut pieces = split::split(&source.text).peekable();
    let (mut formatted, mut offset, mut blank_due) = (String::new(), 0, false);
    let (mut margin, mut first_line, mut previous) = (0, (0, 0), None);
    let mut continued_to = 0;
    for line in source.text.split_inclusive('\n') {
        let (start, end) = (offset + line.len() - line.trim_start().len(), offset + line.len());
        offset = end;
        if line.trim().is_empty() {
            blank_due = !formatted.is_empty();
            continue;
        }
        let continues = start < continued_to;
        let indentation = if continues {
            // An author who lines things up more deeply keeps that.
            let deeper = split::indentation(line).saturating_sub(first_line.0);
            first_line.1 + if line.trim_start().starts_with([')', ']']) { deeper } else { deeper.max(INDENT) }
        } else if pieces.peek().is_some_and(|piece| piece.kind == Kind::End && piece.range.start == start) {
            0
        } else {
            margin
        };
        let mut keywords = Vec::new();
        while let Some(piece) = pieces.next_if(|piece| piece.range.start < end) {
            (continued_to, first_line) = (piece.range.end, (split::indentation(line), indentation));
            keywords.push((piece.range.start - start, !matches!(piece.kind, Kind::Print | Kind::End)));
            margin = match piece.kind {
                Kind::Ruleset => INDENT,
                Kind::End => 0,
                _ => margin,
            };
        }
        formatted.extend(std::mem::take(&mut blank_due).then_some('\n'));
        formatted.extend(std::iter::repeat_n(' ', indentation));
        previous = write_line(line.trim(), &keywords, previous.filter(|_| continues), &mut formatted);
        formatted.push('\n');
    }
    Ok(formatted)
}

/// `starts` has the offsets at which statements begin, and whether with a keyword. Gives the last token.
fn write_line(
    line: &str,
    starts: &[(usize, bool)],
    mut previous: Option<Token>,
    formatted: &mut String,
) -> Option<Token> {
    let mut rest = line;
    while !rest.is_empty() {
        let (spaced_before, at) = (rest.starts_with([' ', '\t']), line.len() - rest.trim_start().len());
        let start = starts.iter().find(|(offset, _)| *offset == at);
        let after_operand = matches!(previous, Some(Token::Operand | Token::Close)) && start.is_none();
        let (length, token) = next_token(&line[at..], after_operand);
        let is_keyword =
            start.is_some_and(|(_, keyword)| *keyword) || after_operand && starts_try(&line[at..]);
        let token = if is_keyword { Token::Spaced } else { token };
        formatted.push_str(match (previous, token) {
            _ if at == 0 => "",
            (_, Token::Comment) => "  ",
            (_, Token::Separator | Token::Close) | (Some(Token::Open), _) => "",
            (Some(Token::Spaced | Token::Separator), _) | (_, Token::Spaced) => " ",
            // `2 x` may not become `2x`, or `2 e3` would change.
            (Some(Token::Operand | Token::Close), Token::Operand) if spaced_before => " ",
            _ => "",
        });
        formatted.push_str(&line[at..at + length]);
        rest = &line[at + length..];
        previous = if token == Token::Comment { previous } else { Some(token) };
    }
    previous
}

/// After an operand, `try` and a blank start a clause.
fn starts_try(text: &str) -> bool {
    text.strip_prefix("try").is_some_and(|rest| rest.starts_with([' ', '\t']) && rest.contains('='))
}

fn next_token(text: &str, after_operand: bool) -> (usize, Token) {
    let first = text.chars().next().unwrap_or(' ');
    let run = |from: usize, belongs: fn(char) -> bool| {
        text[from..].find(|c| !belongs(c)).map_or(text.len(), |at| from + at)
    };
    if let Some(sign) = ["->", "=>", "==", "!=", "<=", ">="].iter().find(|sign| text.starts_with(**sign)) {
        return (sign.len(), Token::Spaced);
    }
    let token = match first {
        '#' => return (text.len(), Token::Comment),
        '"' | '“' | '„' => return (split::string_length(text), Token::Operand),
        '.' if after_operand && !text[1..].starts_with(|c: char| c.is_ascii_digit()) => Token::Tight,
        '0'..='9' | '.' => {
            let digits = run(0, |c| c.is_ascii_digit() || c == '.');
            let exponent = text[digits..]
                .strip_prefix(['e', 'E'])
                .map(|signed| signed.strip_prefix(['+', '-', '−']).unwrap_or(signed));
            let exponent = exponent.filter(|unsigned| unsigned.starts_with(|c: char| c.is_ascii_digit()));
            return (
                exponent.map_or(digits, |unsigned| run(text.len() - unsigned.len(), |c| c.is_ascii_digit())),
                Token::Operand,
            );
        }
        _ if split::in_word(first) || first == '?' || first == '%' => {
            let length = run(first.len_utf8(), split::in_word);
            return (
                length,
                if split::JOINING_WORDS.contains(&&text[..length]) { Token::Spaced } else { Token::Operand },
            );
        }
        '(' | '[' => Token::Open,
        ')' | ']' => Token::Close,
        ',' | ':' | ';' => Token::Separator,
        '+' | '-' | '−' | '–' if after_operand => Token::Spaced,
        '=' | '<' | '>' | '≤' | '≥' | '≠' | '→' | '⇒' | '{' | '}' => Token::Spaced,
        '!' | '∞' | '⁻' | '’' | '′' | '″' => Token::Operand,
        _ => Token::Tight,
    };
    (first.len_utf8(), token)
}
