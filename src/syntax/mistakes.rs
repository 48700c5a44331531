//! Says in words what is wrong with a statement that the grammar refused.

use std::sync::Arc;

use super::split::{Kind, Piece};
use super::{Diagnostic, Source, Span};

/// `at` is the furthest place that the grammar reached.
pub fn explain(source: &Arc<Source>, piece: &Piece, at: usize) -> Diagnostic {
    let (statement, end) = (&source.text[piece.range.clone()], piece.range.end);
    let (before, rest) = (source.text[piece.range.start..at].trim_end(), source.text[at..end].trim_start());
    let at = end - rest.len();
    let word_length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
    let token = &rest[..word_length.max(rest.chars().next().map_or(0, char::len_utf8))];
    let span = Span { start: at, end: at + token.len() };

    if token.starts_with(['"', '“', '„']) && rest.matches(['"', '“', '”', '„']).count() % 2 == 1 {
        return Diagnostic::syntax("this string is not closed on its line", source, span);
    }
    if token == "," && before.ends_with(is_digit) && rest[1..].starts_with(is_digit) {
        let advice = "a decimal has a point, as in 1.5; a list has square brackets";
        return Diagnostic::syntax("a comma inside a number", source, span).noting(advice);
    }
    if let Some((offset, message)) = unbalanced(statement).filter(|_| matches!(token, "" | ")" | "]")) {
        let start = piece.range.start + offset;
        return Diagnostic::syntax(message, source, Span { start, end: start + 1 });
    }
    let message = match token {
        "" => "the statement ends too soon".to_owned(),
        _ => format!("unexpected `{}`", token.escape_debug()).replace("\\'", "'").replace("\\\"", "\""),
    };
    let diagnostic = Diagnostic::syntax(message, source, span);
    match advice(piece.kind, statement, rest) {
        Some(advice) => diagnostic.noting(advice),
        None => diagnostic,
    }
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

fn unbalanced(statement: &str) -> Option<(usize, String)> {
    let mut open: Vec<(usize, char)> = Vec::new();
    let mut skipping_to = None;
    for (at, character) in statement.char_indices() {
        match (skipping_to, character) {
            (Some(end), _) => skipping_to = (character != end).then_some(end),
            (_, '#') => skipping_to = Some('\n'),
            (_, '"') => skipping_to = Some('"'),
            (_, '(' | '[') => open.push((at, character)),
            (_, ')' | ']') => match (open.pop(), character) {
                (Some((_, '(')), ')') | (Some((_, '[')), ']') => {}
                (Some((_, opener)), _) => {
                    return Some((at, format!("`{character}` cannot close `{opener}`")));
                }
                (None, _) => return Some((at, format!("this `{character}` closes no bracket"))),
            },
            _ => {}
        }
    }
    open.pop().map(|(at, opener)| (at, format!("this `{opener}` is never closed")))
}

fn advice(kind: Kind, statement: &str, rest: &str) -> Option<&'static str> {
    let by_sign = [
        (":=", "name a value with `let a = ...`, and define a function with `def f(u) = ...`"),
        ("&", "write `and`"),
        ("||", "write `or`"),
        ("|", "write abs(u) for an absolute value"),
        ("{", "a list has square brackets, and round ones group"),
        ("%", "write mod(a, b) for a remainder"),
        ("\\", "write plain notation, such as sqrt(x)/2, and not LaTeX"),
        ("∫", "write integrate(u, x)"),
        ("°", "angles are in radians: write 30*pi/180"),
        ("'", "a prime goes on a name, as in y' or f'(x); otherwise write diff(u, x)"),
        ("$", "a statement ends at `;` or at the end of its line"),
        ("!", "write `not` before a condition"),
    ];
    if let Some((_, advice)) = by_sign.iter().find(|(sign, _)| rest.starts_with(sign)) {
        return Some(advice);
    }
    if statement.contains("then") && !statement.contains("else") {
        return Some("the form is `if CONDITION then VALUE else VALUE`");
    }
    Some(match kind {
        Kind::Let => "the form is `let name = VALUE`; a function is defined with `def f(u) = VALUE`",
        Kind::Def => "the form is `def f(u, v) = VALUE`; arguments that are patterns need a `rule`",
        Kind::Vars => "the form is `vars a, b: MODE, PREDICATE`",
        Kind::Rule => {
            "the form is `rule name: PATTERN -> REPLACEMENT`, then any `if`, `where` and `try` clauses"
        }
        Kind::Ruleset => "the form is `ruleset name {`, its rules, and `}`",
        Kind::Function => "the form is `function f(u, x): ATTRIBUTE`",
        Kind::Record => "the form is `record point(x, y)`",
        Kind::Use => "the form is `use \"file.sym\"`, or `use \"file.sym\" as name`",
        Kind::Include => "the form is `include \"file.sym\"`",
        Kind::Module => "the form is `module name`",
        Kind::Export => "the form is `export name, name`",
        Kind::Symbols => "the form is `symbols name, name`",
        Kind::Disable => "the form is `disable name`, with the name of a rule or a module",
        _ if rest.starts_with(',') => "a list has square brackets: [a, b]",
        _ if rest.starts_with(':') => "name a value with `let a = ...`",
        _ => return None,
    })
}
