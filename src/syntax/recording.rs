//! A parse written down, so that the shipped files are parsed once, at build time, and only replayed at run time.
//!
//! A recording is pairs of bytes: how many characters to pass, and then a tag that starts a rule of the
//! grammar, ends the innermost one, or does nothing. The build script includes this file too.

use pest::iterators::Pairs;
use pest::{ParseResult, ParserState, Token};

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
        Kind::End => return None,
    })
}

#[allow(dead_code, reason = "only the build script records")]
pub fn record(text: &str, pairs: Pairs<Rule>, recording: &mut Vec<u8>) {
    let tag_of = |rule: Rule| {
        Rule::all_rules().iter().position(|known| *known == rule).map_or(END_OF_INPUT, |at| at as u8)
    };
    let mut reached = 0;
    for token in pairs.tokens() {
        let (tag, position) = match token {
            Token::Start { rule, pos } => (tag_of(rule), pos.pos()),
            Token::End { pos, .. } => (END, pos.pos()),
        };
        let gap = text[reached..position].chars().count();
        recording.extend([u8::MAX, NOTHING].repeat(gap / usize::from(u8::MAX)));
        recording.extend([(gap % usize::from(u8::MAX)) as u8, tag]);
        reached = position;
    }
}

/// `None` if the recording is not of this text.
pub fn replay<'i>(text: &'i str, mut recording: &[u8]) -> Option<Pairs<'i, Rule>> {
    pest::state(text, |state| replay_rule(state, &mut recording)).ok()
}

type State<'i> = Box<ParserState<'i, Rule>>;

fn replay_rule<'i>(mut state: State<'i>, recording: &mut &[u8]) -> ParseResult<State<'i>> {
    while let [gap, tag, later @ ..] = *recording {
        *recording = later;
        state = state.skip(usize::from(*gap))?;
        match *tag {
            END => break,
            NOTHING => {}
            tag => {
                let rule = Rule::all_rules().get(usize::from(tag)).copied().unwrap_or(Rule::EOI);
                state = state.rule(rule, |inner| replay_rule(inner, recording))?;
            }
        }
    }
    Ok(state)
}
