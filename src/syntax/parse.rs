//! Turns what the pest grammar recognises into statements and trees.

use std::sync::Arc;

use num_bigint::BigInt;
use pest::Parser;
use pest::error::InputLocation;

use super::recording::{self, Grammar, Part, Parts, Rule};
use super::split::{Kind, Piece};
use super::{Diagnostic, DiagnosticKind, Form, Source, Span, Statement, Tree, mistakes, spelling};
use crate::budget::Limits;
use crate::expr::{Number, Symbol, sym};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// The stack must have room for as many levels as the limits allow.
pub fn parse(source: &Arc<Source>, piece: &Piece, limits: &Limits) -> Parsed<Statement> {
    let text = &source.text[piece.range.clone()];
    let reader = Reader { source, offset: piece.range.start, limits };
    let Some(start) = recording::start_of(piece.kind) else { return Ok(Statement::End) };
    // Besides brackets, only `if` and `fn` make the grammar recurse.
    let words =
        || text.split(|c: char| !c.is_alphabetic()).filter(|word| matches!(*word, "if" | "fn")).count();
    if text.len() > limits.depth {
        reader.check_depth(piece.nesting + words(), piece.range.clone().into())?;
    }
    match Grammar::parse(start, text) {
        Ok(pairs) => reader.statement(piece.kind, Parts { text, stretches: &recording::stretches(pairs) }),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            Err(mistakes::explain(source, piece, piece.range.start + at))
        }
    }
}

/// The same, from the recording of an earlier parse. It is several times quicker.
pub fn parse_recorded(source: &Arc<Source>, piece: &Piece, recorded: &[u8]) -> Parsed<Statement> {
    let limits = &Limits::default();
    if recorded.is_empty() {
        return parse(source, piece, limits);
    }
    let parts = Parts { text: &source.text[piece.range.clone()], stretches: &recording::replay(recorded) };
    Reader { source, offset: piece.range.start, limits }.statement(piece.kind, parts)
}

pub(super) struct Reader<'a> {
    pub source: &'a Arc<Source>,
    offset: usize,
    limits: &'a Limits,
}

/// The next part of a rule of the grammar, passing over its fixed words.
fn next_part<'a>(parts: &mut Parts<'a>) -> Part<'a> {
    use Rule::{else_word, if_word, then_word, try_word, where_word};
    let fixed = |part: &Part| matches!(part.rule, if_word | then_word | else_word | where_word | try_word);
    parts.find(|part| !fixed(part)).expect("the grammar has this part")
}

pub(super) fn symbol(spelling: &str) -> Symbol {
    if spelling.is_ascii() {
        return Symbol::new(spelling);
    }
    Symbol::new(&spelling.replace(['’', '′'], "'").replace('″', "''"))
}

impl Reader<'_> {
    pub fn span(&self, part: &Part) -> Span {
        let start = self.offset + part.start;
        Span { start, end: start + part.text.trim_end().len() }
    }

    fn over_limit(&self, message: String, span: Span) -> Diagnostic {
        Diagnostic::new(DiagnosticKind::Limit, message).at(self.source, span, "")
    }

    pub fn check_depth(&self, depth: usize, span: Span) -> Parsed<()> {
        if depth <= self.limits.depth {
            return Ok(());
        }
        let message = format!("this is nested deeper than the depth limit of {}", self.limits.depth);
        Err(self.over_limit(message, span).noting("raise it with --max-depth"))
    }

    fn statement(&self, kind: Kind, mut parts: Parts) -> Parsed<Statement> {
        let first = next_part(&mut parts);
        let name = || symbol(first.text);
        Ok(match kind {
            Kind::Print => Statement::Print(self.tree(first, 0)?),
            Kind::Test => Statement::Test(self.tree(first, 0)?),
            Kind::Assume => Statement::Assume(self.tree(first, 0)?),
            Kind::Use => Statement::Use {
                path: unquoted(first.text),
                alias: parts.find(|part| part.rule == Rule::name).map(|alias| symbol(alias.text)),
            },
            Kind::Include => Statement::Include(unquoted(first.text)),
            Kind::Module => Statement::Module { attributes: self.trees(next_part(&mut parts).inner, 0)? },
            Kind::Export => Statement::Export,
            Kind::Symbols => Statement::Symbols,
            Kind::Disable => Statement::Disable(self.trees(first.inner, 0)?),
            Kind::Record => {
                Statement::Record { name: name(), fields: self.trees(next_part(&mut parts).inner, 0)? }
            }
            Kind::Let => Statement::Let { name: name(), value: self.tree(next_part(&mut parts), 0)? },
            Kind::Def => Statement::Def {
                name: name(),
                parameters: self.trees(next_part(&mut parts).inner, 0)?,
                body: self.tree(next_part(&mut parts), 0)?,
                clauses: self.trees(parts, 0)?,
            },
            Kind::Vars => Statement::Vars {
                names: self.trees(first.inner, 0)?,
                qualities: self.trees(next_part(&mut parts).inner, 0)?,
            },
            Kind::Rule => {
                let name = (first.rule == Rule::name).then(name);
                Statement::Rule {
                    name,
                    pattern: self.tree(if name.is_some() { next_part(&mut parts) } else { first }, 0)?,
                    replacement: self.tree(next_part(&mut parts), 0)?,
                    clauses: self.trees(parts, 0)?,
                }
            }
            Kind::Ruleset => {
                Statement::Ruleset { name: name(), attributes: self.trees(next_part(&mut parts).inner, 0)? }
            }
            Kind::Function => Statement::Function {
                name: name(),
                parameters: self.trees(next_part(&mut parts).inner, 0)?,
                attributes: self.trees(next_part(&mut parts).inner, 0)?,
            },
            Kind::End => Statement::End,
        })
    }

    pub fn trees(&self, parts: Parts, depth: usize) -> Parsed<Vec<Tree>> {
        use Rule::{EOI, else_word, if_word, then_word};
        let wanted = parts.filter(|part| !matches!(part.rule, EOI | if_word | then_word | else_word));
        let mut trees = Vec::with_capacity(parts.count());
        for part in wanted {
            trees.push(self.tree(part, depth + 1)?);
        }
        Ok(trees)
    }

    pub fn tree(&self, part: Part, depth: usize) -> Parsed<Tree> {
        let rule = part.rule;
        match rule {
            Rule::chain | Rule::arithmetic => return self.chain(part.inner, depth),
            Rule::expression | Rule::guarded => return self.expression(part.inner, depth),
            _ => {}
        }
        let (span, text) = (self.span(&part), part.text);
        let form = match rule {
            Rule::number => Form::Number(self.number(text, span)?),
            Rule::name | Rule::constant | Rule::path => {
                Form::Name(spelling::constant(text).unwrap_or_else(|| symbol(text)))
            }
            Rule::string => Form::Text(unquoted(text)),
            Rule::list | Rule::parameters => Form::Call(sym::LIST, self.trees(part.inner, depth)?),
            Rule::conditional | Rule::if_clause => Form::Call(sym::IF, self.trees(part.inner, depth)?),
            Rule::lambda => Form::Call(sym::LAMBDA, self.trees(part.inner, depth)?),
            Rule::try_clause => {
                let mut parts = part.inner;
                let pattern = self.tree(next_part(&mut parts), depth + 1)?;
                Form::Call(sym::TRY, vec![pattern, self.tree(next_part(&mut parts), depth + 1)?])
            }
            Rule::where_clause => {
                let mut parts = part.inner;
                let pattern = self.tree(next_part(&mut parts), depth + 1)?;
                let head = if next_part(&mut parts).text == "in" { sym::WHERE_IN } else { sym::WHERE };
                Form::Call(head, vec![pattern, self.tree(next_part(&mut parts), depth + 1)?])
            }
            other => unreachable!("{other:?} is read by the rule that holds it"),
        };
        Ok(Tree { span, form })
    }

    fn expression(&self, mut parts: Parts, mut depth: usize) -> Parsed<Tree> {
        let mut tree = self.tree(next_part(&mut parts), depth)?;
        while let Some(next) = parts.next() {
            depth += 1;
            self.check_depth(depth, tree.span)?;
            let (head, others) = match next.rule {
                Rule::replacement => (sym::RULE, self.trees(next.inner, depth)?),
                _ => (sym::ASSUMING, vec![self.tree(next_part(&mut parts), depth)?]),
            };
            let span = others.last().map_or(tree.span, |last| tree.span.to(last.span));
            tree = Tree { span, form: Form::Call(head, std::iter::once(tree).chain(others).collect()) };
        }
        Ok(tree)
    }

    fn number(&self, text: &str, span: Span) -> Parsed<Number> {
        if let Ok(small) = text.parse::<i64>() {
            return Ok(small.into());
        }
        let text = text.replace('_', "");
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.replace('−', "-").parse::<i32>().ok().filter(|exponent| {
            u64::from(exponent.unsigned_abs()) + (whole.len() + fraction.len()) as u64
                <= self.limits.digits + 1
        });
        let (Some(exponent), Ok(places)) = (exponent, i32::try_from(fraction.len())) else {
            let message = format!("this number has more digits than the limit of {}", self.limits.digits);
            return Err(self.over_limit(message, span).noting("raise it with --max-digits"));
        };
        let digits: BigInt = format!("{whole}{fraction}").parse().expect("the grammar allows only digits");
        Ok(&Number::from(digits) * &Number::Int(10).pow(exponent.saturating_sub(places)))
    }
}

/// A backslash that escapes nothing stays, so that Windows paths can be written as they are.
fn unquoted(literal: &str) -> String {
    let mut characters = literal.chars();
    let straight = characters.next() == Some('"');
    characters.next_back();
    let mut characters = characters.peekable();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        let escaped = (straight && character == '\\').then(|| characters.next_if(|c| "\"\\n".contains(*c)));
        text.push(match escaped.flatten() {
            Some('n') => '\n',
            other => other.unwrap_or(character),
        });
    }
    text
}
