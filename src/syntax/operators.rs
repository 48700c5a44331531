//! The precedence of operators, and products written without a sign.

use std::iter::Peekable;

use super::parse::{Parsed, Reader, symbol};
use super::recording::{Part, Parts, Rule};
use super::{Diagnostic, Form, Span, Tree, spelling};
use crate::expr::{Number, Symbol, sym};

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Equation,
    Comparison,
    Sum,
    Product,
    Power,
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Plain(Level, Symbol),
    Minus,
    Divide,
    Juxtaposed,
}

fn is_operator(part: &Part) -> bool {
    matches!(part.rule, Rule::infix | Rule::relation | Rule::juxtaposed)
}

impl Operator {
    fn of(part: &Part) -> Option<Operator> {
        if !is_operator(part) {
            return None;
        }
        Some(match part.text {
            "" => Operator::Juxtaposed,
            "+" => Operator::Plain(Level::Sum, sym::ADD),
            "-" | "−" | "–" => Operator::Minus,
            "/" | "÷" | "∕" => Operator::Divide,
            "^" | "**" => Operator::Plain(Level::Power, sym::POW),
            "or" => Operator::Plain(Level::Or, sym::OR),
            "and" => Operator::Plain(Level::And, sym::AND),
            "=" => Operator::Plain(Level::Equation, sym::EQUATION),
            "==" => Operator::Plain(Level::Comparison, sym::EQUAL),
            "!=" | "≠" => Operator::Plain(Level::Comparison, sym::UNEQUAL),
            "<" => Operator::Plain(Level::Comparison, sym::LESS),
            ">" => Operator::Plain(Level::Comparison, sym::GREATER),
            "<=" | "≤" => Operator::Plain(Level::Comparison, sym::LESS_EQUAL),
            ">=" | "≥" => Operator::Plain(Level::Comparison, sym::GREATER_EQUAL),
            _ => Operator::Plain(Level::Product, sym::MUL),
        })
    }

    fn level_and_head(self) -> (Level, Symbol) {
        match self {
            Operator::Plain(level, head) => (level, head),
            Operator::Minus => (Level::Sum, sym::ADD),
            Operator::Divide | Operator::Juxtaposed => (Level::Product, sym::MUL),
        }
    }
}

/// How an operand ended, which decides whether a factor may follow it without a sign.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Closed,
    Name(Symbol),
    /// A function's name with an exponent, as in `sin²`.
    RaisedFunction(Symbol),
    Exponent,
    Root,
}

struct Chain<'a, 'i> {
    reader: &'a Reader<'a>,
    parts: Peekable<Parts<'i>>,
    ending: Ending,
}

impl Reader<'_> {
    pub fn chain(&self, parts: Parts, depth: usize) -> Parsed<Tree> {
        Chain { reader: self, parts: parts.peekable(), ending: Ending::Closed }.from(Level::Or, depth)
    }
}

fn call(head: Symbol, span: Span, operands: Vec<Tree>) -> Tree {
    Tree { span, form: Form::Call(head, operands) }
}

fn raised(base: Tree, exponent: Number, span: Span) -> Tree {
    call(sym::POW, span, vec![base, Tree { span, form: Form::Number(exponent) }])
}

fn negated(tree: Tree, span: Span) -> Tree {
    match &tree.form {
        Form::Number(number) => Tree { span, form: Form::Number(-number) },
        _ => call(sym::MUL, span, vec![Tree { span, form: Form::Number(Number::MINUS_ONE) }, tree]),
    }
}

impl<'i> Chain<'_, 'i> {
    fn take(&mut self, rule: Rule) -> Option<Part<'i>> {
        self.parts.next_if(|part| part.rule == rule)
    }

    fn next_operator(&mut self) -> Option<Operator> {
        self.parts.peek().and_then(Operator::of)
    }

    fn mistake(&self, message: &str, span: Span, advice: String) -> Diagnostic {
        Diagnostic::syntax(message, self.reader.source, span).noting(advice)
    }

    fn text(&self, span: Span) -> &str {
        &self.reader.source.text[span.range()]
    }

    /// Reads as far as operators of this level and tighter ones reach.
    fn from(&mut self, loosest: Level, depth: usize) -> Parsed<Tree> {
        let mut left = self.prefixed(depth)?;
        while let Some((level, _)) = self.next_operator().map(Operator::level_and_head) {
            if level < loosest {
                break;
            }
            left = self.run_of(level, left, depth + 1)?;
        }
        Ok(left)
    }

    /// Reads all the following operators of one level, so that a long sum is one flat node.
    fn run_of(&mut self, level: Level, first: Tree, depth: usize) -> Parsed<Tree> {
        let tighter = match level {
            Level::Or => Level::And,
            Level::And => Level::Not,
            Level::Not | Level::Equation => Level::Comparison,
            Level::Comparison => Level::Sum,
            Level::Sum => Level::Product,
            Level::Product | Level::Power => Level::Power,
        };
        let (mut span, mut last) = (first.span, first.span);
        let (mut operands, mut heads) = (vec![first], Vec::new());
        let mut divided = false;
        while let Some(operator) = self.next_operator().filter(|next| next.level_and_head().0 == level) {
            self.parts.next();
            let before = self.ending;
            let next = self.from(tighter, depth)?;
            if operator == Operator::Juxtaposed {
                self.check_juxtaposition(before, divided, span, last, next.span)?;
            }
            (span, last, divided) = (span.to(next.span), next.span, operator == Operator::Divide);
            heads.push(operator.level_and_head().1);
            operands.push(match operator {
                Operator::Minus => negated(next, last),
                Operator::Divide => raised(next, Number::MINUS_ONE, last),
                _ => next,
            });
        }
        match level {
            Level::Power => {
                let function = operands[0].name().filter(|name| spelling::is_elementary(name.name()));
                self.ending = function.map_or(Ending::Exponent, Ending::RaisedFunction);
            }
            Level::Equation if heads.len() > 1 => {
                return Err(self.mistake(
                    "an equation has two sides",
                    span,
                    "list several: [a = b, b = c]".into(),
                ));
            }
            Level::Comparison if heads.len() > 1 => {
                let links = operands.windows(2).zip(heads);
                let links =
                    links.map(|(pair, head)| call(head, pair[0].span.to(pair[1].span), pair.to_vec()));
                return Ok(call(sym::AND, span, links.collect()));
            }
            _ => {}
        }
        Ok(call(heads[0], span, operands))
    }

    fn check_juxtaposition(
        &self,
        before: Ending,
        divided: bool,
        so_far: Span,
        last: Span,
        next: Span,
    ) -> Parsed<()> {
        let (left, right, span) = (self.text(last), self.text(next), last.to(next));
        let bare = right.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(right);
        let ambiguous = "a product without `*` is ambiguous here";
        let (message, advice) = match before {
            _ if self.text(Span { start: last.end, end: next.start }).contains('\n') => (
                "this line is indented, so it continues the statement above",
                "add an operator, or take away the indentation".into(),
            ),
            _ if left == "try" || right == "try" => {
                ("an operator is missing", "a rule's clause has the form `try NAME = VALUE`".into())
            }
            _ if left == "fallback" => {
                ("an operator is missing", "the form is `fallback rule: PATTERN -> REPLACEMENT`".into())
            }
            Ending::Name(name) if spelling::is_elementary(name.name()) => {
                ("a function's argument needs brackets", format!("write {name}({bare})"))
            }
            Ending::RaisedFunction(name) => (
                "an exponent on a function's name is ambiguous",
                format!(
                    "write {name}({bare}){} for a power; inverses have names such as asin",
                    &left[left.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(left.len())..]
                ),
            ),
            _ if divided => {
                let above = self.text(Span { start: so_far.start, end: last.start }).trim_end();
                (ambiguous, format!("write {above}({left}*{right}) or {above}{left}*{right}"))
            }
            Ending::Exponent => match left.split_once('^').or(left.split_once("**")) {
                Some((base, exponent)) => {
                    (ambiguous, format!("write {base}^({exponent}*{right}) or {left}*{right}"))
                }
                None => (ambiguous, format!("write {left}*{right}")),
            },
            Ending::Root => {
                (ambiguous, format!("write sqrt(...) around what is under the root, or {left}*{right}"))
            }
            Ending::Name(_) if right.starts_with(['√', 'π']) => return Ok(()),
            Ending::Closed if !right.starts_with(|c: char| c.is_ascii_digit()) => return Ok(()),
            _ => ("an operator is missing", format!("for a product, write {left}*{right}")),
        };
        Err(self.mistake(message, span, advice))
    }

    fn prefixed(&mut self, depth: usize) -> Parsed<Tree> {
        let Some(prefix) = self.take(Rule::prefix) else { return self.postfixed(depth) };
        let start = self.reader.span(&prefix);
        self.reader.check_depth(depth, start)?;
        let operand = match prefix.text {
            "not" => self.from(Level::Not, depth + 1)?,
            "√" => self.prefixed(depth + 1)?,
            _ => self.from(Level::Power, depth + 1)?,
        };
        let span = start.to(operand.span);
        Ok(match prefix.text {
            "not" => call(sym::NOT, span, vec![operand]),
            "+" => Tree { span, ..operand },
            "√" => {
                let bracketed = self.text(operand.span).ends_with(')');
                let raised_after = self.next_operator() == Some(Operator::Plain(Level::Power, sym::POW));
                if !bracketed && (raised_after || operand.as_call().is_some_and(|(head, _)| head == sym::POW))
                {
                    let advice = "write sqrt(u^n) or sqrt(u)^n".into();
                    return Err(self.mistake("it is ambiguous how far this root reaches", span, advice));
                }
                self.ending = if bracketed { Ending::Closed } else { Ending::Root };
                call(sym::SQRT, span, vec![operand])
            }
            _ => negated(operand, span),
        })
    }

    fn postfixed(&mut self, mut depth: usize) -> Parsed<Tree> {
        let primary = self.parts.next().expect("the grammar has an operand here");
        let (is_name, start) = (primary.rule == Rule::name, self.reader.span(&primary));
        self.reader.check_depth(depth, start)?;
        let mut tree = self.reader.tree(primary, depth)?;
        self.ending = tree.name().filter(|_| is_name).map_or(Ending::Closed, Ending::Name);
        let mut after_factorial = false;
        while let Some(suffix) = self.parts.next_if(|part| !is_operator(part)) {
            let mut span = tree.span.to(self.reader.span(&suffix));
            self.reader.check_depth(depth, span)?;
            let (before, rule) = (std::mem::replace(&mut self.ending, Ending::Closed), suffix.rule);
            tree = match (rule, before) {
                (Rule::closer, _) => {
                    span.start = self.reader.source.text[..start.start].rfind('(').unwrap_or(start.start);
                    Tree { span, ..tree }
                }
                (Rule::arguments, Ending::Name(name)) if name != sym::FIELD => {
                    call(name, span, self.reader.trees(suffix.inner, depth)?)
                }
                (Rule::arguments, _) => {
                    let (function, subscripts) = match tree.as_call() {
                        Some((sym::SUBSCRIPT, [function, subscripts @ ..])) => (function, subscripts),
                        _ => (&tree, &[][..]),
                    };
                    let advice =
                        || self.mistake("this cannot be called", span, "for a product, write `*`".into());
                    let name = function.name().or(function.as_path()).ok_or_else(advice)?;
                    let head = Symbol::new(&format!("{name}{}", "_".repeat(subscripts.len())));
                    call(head, span, [subscripts.to_vec(), self.reader.trees(suffix.inner, depth)?].concat())
                }
                (Rule::field, _) => {
                    let form = Form::Text(symbol(&suffix.text[1..]).to_string());
                    self.ending = Ending::Name(sym::FIELD);
                    call(sym::FIELD, span, vec![tree, Tree { span: self.reader.span(&suffix), form }])
                }
                (Rule::subscript, _) => {
                    let subscripts = self.reader.trees(suffix.inner, depth)?;
                    call(sym::SUBSCRIPT, span, std::iter::once(tree).chain(subscripts).collect())
                }
                (Rule::factorial, _) if after_factorial => {
                    return Err(self.mistake("`!!` is ambiguous", span, "write (n!)! or a product".into()));
                }
                (Rule::factorial, _) => call(sym::FACTORIAL, span, vec![tree]),
                _ => {
                    if let Some(name) = tree.name().filter(|name| spelling::is_elementary(name.name())) {
                        self.ending = Ending::RaisedFunction(name);
                    }
                    let exponent = superscript(suffix.text);
                    let too_long =
                        || self.mistake("this exponent is too long", span, "write it with ^".into());
                    raised(tree, exponent.ok_or_else(too_long)?.into(), span)
                }
            };
            after_factorial = rule == Rule::factorial;
            depth += 1;
        }
        Ok(tree)
    }
}

fn superscript(text: &str) -> Option<i64> {
    let lowered =
        |raised: char| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == raised);
    text.chars().filter_map(lowered).map(|pair| pair.1).collect::<String>().parse().ok()
}
