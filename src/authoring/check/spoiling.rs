//! How many wrong rules does the check catch? Each try spoils one sign, coefficient or exponent of a shipped rule.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;

use super::{Checker, Verdict};
use crate::algebra::numeric::is_numeric_function;
use crate::engine::loader::index;
use crate::engine::machine::state::with_stack;
use crate::engine::program::code::{Rule, RuleKind};
use crate::engine::{Engine, Files};
use crate::expr::{Symbol, sym};
use crate::syntax::{self, Form, Source, Span, Statement, Tree, split};

/// The shipped files, with one of them changed.
struct Changed {
    path: String,
    text: String,
}

impl Files for Changed {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.identify(path)?;
        let file =
            index::FILES.iter().find(|file| Path::new(file.path) == path).ok_or(io::ErrorKind::NotFound)?;
        Ok(if file.path == self.path { &self.text } else { file.text }.into())
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        let mut plain = PathBuf::new();
        for part in path.components() {
            if part == Component::ParentDir {
                plain.pop();
            } else {
                plain.push(part);
            }
        }
        let exists = index::FILES.iter().any(|file| Path::new(file.path) == plain);
        exists.then_some(plain).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// Every way to spoil the formula: a place, and its new text. The formula goes on in the `where` clauses that it names.
fn slips(tree: &Tree, clauses: &[Tree], text: &str, found: &mut Vec<(Span, String)>) {
    let written = &text[tree.span.range()];
    match &tree.form {
        Form::Number(_) if written.bytes().all(|byte| byte.is_ascii_digit()) => {
            found.push((tree.span, format!("({written} + 1)")))
        }
        Form::Name(name) => {
            for (position, clause) in clauses.iter().enumerate() {
                if let Some((head, [bound, value])) = clause.as_call()
                    && head != sym::WHERE_IN
                    && bound.name() == Some(*name)
                {
                    slips(value, &clauses[..position], text, found);
                }
            }
        }
        Form::Call(head, operands)
            if matches!(*head, sym::ADD | sym::MUL | sym::POW) || is_numeric_function(head.name()) =>
        {
            let signs = operands.windows(2).filter(|_| *head == sym::ADD).filter_map(|pair| {
                let at = pair[0].span.end + text[pair[0].span.end..].find(['+', '-'])?;
                Some((Span::from(at..at + 1), if text[at..].starts_with('+') { "-" } else { "+" }.to_owned()))
            });
            found.extend(signs);
            operands.iter().for_each(|operand| slips(operand, clauses, text, found));
        }
        Form::Call(head, operands) if [sym::INTEGRATE, Symbol::new("by_substitution")].contains(head) => {
            slips(&operands[0], clauses, text, found);
        }
        _ => {}
    }
}

fn slips_in(rule: &Rule) -> Vec<(Span, String)> {
    let piece = split::split(&rule.source.text).find(|piece| piece.range.start == rule.span.start).unwrap();
    let Ok(Statement::Rule { replacement, clauses, .. }) =
        syntax::parse(&rule.source, &piece, &Default::default())
    else {
        panic!("{} is no rule", rule.title());
    };
    let written = &rule.source.text[replacement.span.range()];
    let mut found = Vec::new();
    slips(&replacement, &clauses, &rule.source.text, &mut found);
    if written != "0" && !["undefined", "divergent", "error"].iter().any(|word| written.starts_with(word)) {
        found.push((replacement.span, format!("-({written})")));
    }
    found
}

/// The spoiled file is checked alone first, which is quicker. Then the tests of all the files supply cases.
fn verdict_on(rule: &Rule, (span, slip): &(Span, String)) -> Verdict {
    let mut text = rule.source.text.to_string();
    text.replace_range(span.range(), slip);
    let mut engine = Engine::bare();
    engine.set_files(Arc::new(Changed { path: rule.source.name.clone(), text: text.clone() }), Vec::new());
    engine.load_library(&index::FILES.iter().map(|file| file.path.into()).collect::<Vec<PathBuf>>()).unwrap();
    engine.machine.limits.steps = 20_000_000;
    let own = (rule.source.name.as_str(), text.as_str());
    let all = index::FILES.iter().map(|file| if file.path == own.0 { own } else { (file.path, file.text) });
    let verdict_with = |files: &[(&str, &str)]| {
        let (mut checker, _) = Checker::new(engine.clone(), files);
        let spoiled = checker
            .rules_in(&Source::new("", &text))
            .into_iter()
            .find(|other| other.span.start == rule.span.start);
        checker.try_out(&spoiled.unwrap()).0
    };
    match verdict_with(&[own]) {
        Verdict::Wrong => Verdict::Wrong,
        _ => verdict_with(&all.collect::<Vec<(&str, &str)>>()),
    }
}

fn caught_of(tries: usize, seed: u64) -> usize {
    let (checker, _) = Checker::new(Engine::new(), &[]);
    let states_something =
        |rule: &&Arc<Rule>| rule.kind != RuleKind::Def && checker.meanings.general_problem(rule).is_some();
    let rules = checker.all_rules.iter().filter(states_something).map(|rule| (rule, slips_in(rule)));
    let rules: Vec<_> = rules.filter(|(_, slips)| !slips.is_empty()).collect();
    let mut rng = Rng::with_seed(seed);
    let is_success = |_: &usize| {
        let (rule, slips) = &rules[rng.usize(..rules.len())];
        let slip = &slips[rng.usize(..slips.len())];
        let verdict = verdict_on(rule, slip);
        let caught = verdict == Verdict::Wrong;
        if !caught {
            let (line, column) = (rule.source.line(slip.0.start), rule.source.column(slip.0.start));
            println!("missed {} at {}:{line}:{column}: {verdict:?}", slip.1, rule.source.name);
        }
        caught
    };
    let caught = (0..tries).filter(is_success).count();
    println!("caught {caught} of {tries}");
    caught
}

#[test]
#[ignore = "takes minutes"]
fn spoiled_rules_are_caught() {
    let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().expect("SEED is a number"));
    assert!(with_stack(crate::Limits::default().depth, || caught_of(100, seed)) >= 95);
}
