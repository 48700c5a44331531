//! What a tool needs to know of a script's statements without running them.

use std::ops::Range;

use super::split::{Kind, awaits_more, split};

/// The bytes of each statement in a script. A ruleset is one statement, and comments between statements are in none.
pub fn statement_ranges(text: &str) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    let mut in_ruleset = false;
    for piece in split(text) {
        match ranges.last_mut() {
            Some(ruleset) if in_ruleset => ruleset.end = piece.range.end,
            _ => ranges.push(piece.range),
        }
        in_ruleset = piece.kind == Kind::Ruleset || in_ruleset && piece.kind != Kind::End;
    }
    ranges
}

/// Whether a script plainly goes on: a bracket or a ruleset is open, or it ends in an operator or a `##` line.
pub fn is_unfinished(text: &str) -> bool {
    let last = statement_ranges(text).pop().map_or("", |range| &text[range]);
    text.lines().last().is_some_and(|line| line.trim_start().starts_with("##"))
        || awaits_more(last)
        || open_brackets(last) > 0
}

fn open_brackets(statement: &str) -> i64 {
    let mut open = 0;
    for line in statement.lines() {
        let line = line.replace(r"\\", "").replace("\\\"", "");
        let outside_strings = line.split('"').step_by(2).flat_map(str::chars);
        for character in outside_strings.take_while(|character| *character != '#') {
            open += i64::from("([{".contains(character)) - i64::from(")]}".contains(character));
        }
    }
    open
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ruleset_is_one_statement() {
        let text = "a; b # c\nruleset r {\n  rule: x -> y\n}\nd";
        let statements: Vec<&str> = statement_ranges(text).into_iter().map(|range| &text[range]).collect();
        assert_eq!(statements, ["a", "b", "ruleset r {\n  rule: x -> y\n}", "d"]);
    }

    #[test]
    fn open_input_is_unfinished() {
        for text in ["f(x", "a +", "ruleset r {\n  rule: x -> y", "## Help.", "[1, # ]"] {
            assert!(is_unfinished(text), "{text}");
        }
        for text in ["", "f(x)", "\"(\"", "x # (", "x)", "ruleset r { }"] {
            assert!(!is_unfinished(text), "{text}");
        }
    }
}
