//! A parse written down, so that the shipped files are parsed once, at build time, and only replayed at run time.
//!
//! A recording is pairs of bytes: how many bytes of text to pass, and then a tag that starts a rule of the
//! grammar, ends the innermost one, or does nothing. The build script includes this file too.

use std::ops::Range;

use pest::Token;
use pest::iterators::Pairs;

use super::split::Kind;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
pub struct Grammar;

const END: u8 = u8::MAX;
const NOTHING: u8 = u8::MAX - 1;
const END_OF_INPUT: u8 = u8::MAX - 2;

/// The rule of the grammar for a statement of this kind. A closing `}` has none.
pub fn start_of(kind: Kind) -> Option<Rule> {
    Some(match kind {
        Kind::Print => Rule::print_statement,
        Kind::Test => Rule::test_statement,
        Kind::Assume => Rule::assume_statement,
        Kind::Let => Rule::let_statement,
        Kind::Def => Rule::def_statement,
        Kind::Vars => Rule::vars_statement,
        Kind::Rule => Rule::rule_statement,
        Kind::Ruleset => Rule::ruleset_statement,
        Kind::Function => Rule::function_statement,
        Kind::Use => Rule::use_statement,
        Kind::Record => Rule::record_statement,
        Kind::Include => Rule::include_statement,
        Kind::Module => Rule::module_statement,
        Kind::Export => Rule::export_statement,
        Kind::Symbols => Rule::symbols_statement,
        Kind::Disable => Rule::disable_statement,
        Kind::End => return None,
    })
}

/// A stretch of text that a rule of the grammar recognised. In a list of them, those inside it come next.
pub struct Stretch {
    pub rule: Rule,
    pub range: Range<usize>,
    /// How many lie inside it, at any depth.
    pub inside: usize,
}

/// Each edge is a position, and the rule that starts there, or `None` where the innermost one ends.
fn stretches_between(edges: impl Iterator<Item = (usize, Option<Rule>)>, expected: usize) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::with_capacity(expected);
    let mut open = Vec::with_capacity(32);
    for (position, starting) in edges {
        if let Some(rule) = starting {
            open.push(stretches.len());
            stretches.push(Stretch { rule, range: position..position, inside: 0 });
        } else if let Some(innermost) = open.pop() {
            stretches[innermost].inside = stretches.len() - innermost - 1;
            stretches[innermost].range.end = position;
        }
    }
    stretches
}

fn edges(pairs: Pairs<Rule>) -> impl ExactSizeIterator<Item = (usize, Option<Rule>)> {
    pairs.tokens().map(|token| match token {
        Token::Start { rule, pos } => (pos.pos(), Some(rule)),
        Token::End { pos, .. } => (pos.pos(), None),
    })
}

pub fn stretches(pairs: Pairs<Rule>) -> Vec<Stretch> {
    let edges = edges(pairs);
    let expected = edges.len() / 2;
    stretches_between(edges, expected)
}

#[allow(dead_code, reason = "only the build script records")]
pub fn record(pairs: Pairs<Rule>, recording: &mut Vec<u8>) {
    let tag_of = |rule: Rule| {
        Rule::all_rules().iter().position(|known| *known == rule).map_or(END_OF_INPUT, |at| at as u8)
    };
    let mut reached = 0;
    for (position, starting) in edges(pairs) {
        let gap = position - reached;
        recording.extend([u8::MAX, NOTHING].repeat(gap / usize::from(u8::MAX)));
        recording.extend([(gap % usize::from(u8::MAX)) as u8, starting.map_or(END, tag_of)]);
        reached = position;
    }
}

pub fn replay(recording: &[u8]) -> Vec<Stretch> {
    let rule_of = |tag: u8| Rule::all_rules().get(usize::from(tag)).copied().unwrap_or(Rule::EOI);
    let mut reached = 0;
    let edges = recording.as_chunks().0.iter().filter_map(|&[gap, tag]| {
        reached += usize::from(gap);
        (tag != NOTHING).then(|| (reached, (tag != END).then(|| rule_of(tag))))
    });
    stretches_between(edges, recording.len() / 4)
}

/// Stretches that lie side by side in a text.
#[derive(Clone, Copy)]
pub struct Parts<'i> {
    pub text: &'i str,
    pub stretches: &'i [Stretch],
}

#[derive(Clone, Copy)]
pub struct Part<'i> {
    pub rule: Rule,
    pub start: usize,
    pub text: &'i str,
    pub inner: Parts<'i>,
}

impl<'i> Iterator for Parts<'i> {
    type Item = Part<'i>;

    #[inline]
    fn next(&mut self) -> Option<Part<'i>> {
        let (Stretch { rule, range, inside }, rest) = self.stretches.split_first()?;
        let (stretches, later) = rest.split_at(*inside);
        self.stretches = later;
        let inner = Parts { text: self.text, stretches };
        Some(Part { rule: *rule, start: range.start, text: &self.text[range.clone()], inner })
    }
}
