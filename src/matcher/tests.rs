//! The search against a matcher that tries every value for every variable.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Host, Index, Modes, Pattern, ProductMode, Slots, SumMode, Variable};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Symbol, sym};

const NAMES: [&str; 3] = ["?a", "?b", "?c"];

#[derive(Default)]
struct EveryMatch {
    budget: Budget,
    found: BTreeSet<Vec<Option<Expr>>>,
}

impl Host for EveryMatch {
    type Error = Stop;

    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn test(&mut self, _: usize, _: &mut Slots) -> Result<bool, Stop> {
        unreachable!("these patterns have no tests")
    }

    fn accept(&mut self, slots: &mut Slots) -> Result<bool, Stop> {
        self.found.insert(slots.to_vec());
        Ok(false)
    }

    fn misfit(&mut self, _: &Expr, _: Option<&Expr>, _: &Slots) {}
}

fn random(rng: &mut Rng, leaves: &[&str], depth: u32) -> Expr {
    let (kind, leaf) =
        (if depth == 0 { 0 } else { rng.u32(..7) }, Expr::symbol(leaves[rng.usize(..leaves.len())]));
    let mut part = || random(rng, leaves, depth - 1);
    match kind {
        0 => leaf,
        1 | 2 => &part() + &part(),
        3 | 4 => &part() * &part(),
        5 => Expr::call(Symbol::new("f"), [part()]),
        _ => Expr::call(Symbol::new("g"), [part(), part()]),
    }
}

fn compiled(form: &Expr, modes: Modes) -> Pattern {
    let variables = NAMES.iter().enumerate().map(|(slot, name)| Variable {
        symbol: Symbol::new(name),
        slot,
        modes,
        is_nonzero: false,
    });
    Pattern::new(std::slice::from_ref(form), variables.collect(), Vec::new()).unwrap()
}

fn matches(pattern: &Pattern, subject: &Expr) -> BTreeSet<Vec<Option<Expr>>> {
    let mut host = EveryMatch::default();
    pattern.search(std::slice::from_ref(subject), &mut [None, None, None], &mut host).unwrap();
    host.found
}

fn filled(form: &Expr, values: &[Option<Expr>]) -> Expr {
    let pairs =
        NAMES.iter().zip(values).filter_map(|(name, value)| Some((Expr::symbol(name), value.clone()?)));
    form.replaced(&pairs.collect::<Vec<_>>())
}

/// Every part of the subject, and every sum or product of some of a part's operands.
fn candidates(subject: &Expr) -> BTreeSet<Expr> {
    let mut all: BTreeSet<Expr> = subject.parts().cloned().collect();
    for part in subject.parts().filter(|part| matches!(part.head(), Some(sym::ADD | sym::MUL))) {
        for chosen in 1..1 << part.operands().len() {
            let some = part.operands().iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1);
            all.insert(Expr::call(part.head().unwrap(), some.map(|(_, operand)| operand.clone())));
        }
    }
    all
}

/// Filling a pattern in can merge operands, as in `x + x`; no matcher is asked to undo that.
fn leaves(expr: &Expr) -> usize {
    expr.parts().filter(|part| part.as_symbol().is_some()).count()
}

#[test]
fn the_search_finds_what_brute_force_does_and_nothing_false() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    let sharing = Modes { sum: SumMode::Rest, product: ProductMode::Rest };
    for _ in 0..1500 {
        let form = random(&mut rng, &["?a", "?b", "?c", "p"], 2);
        let values = NAMES.map(|_| Some(random(&mut rng, &["q", "r", "s", "t", "u", "v", "w"], 1)));
        let subject = filled(&form, &values);
        if [&form, &subject].iter().any(|expr| expr.parts().any(|part| part.as_number().is_some())) {
            continue;
        }
        let found = matches(&compiled(&form, sharing), &subject);
        for modes in [Modes::default(), sharing, Modes { product: ProductMode::Quotient, ..sharing }] {
            for bindings in matches(&compiled(&form, modes), &subject) {
                assert_eq!(filled(&form, &bindings), subject, "{form} with {bindings:?}");
            }
        }
        let mut assignments = vec![Vec::new()];
        for name in NAMES {
            let choices: Vec<Option<Expr>> = match form.contains(&Expr::symbol(name)) {
                true => candidates(&subject).into_iter().map(Some).collect(),
                false => vec![None],
            };
            assignments = assignments
                .iter()
                .flat_map(|so_far| {
                    choices.iter().map(move |next| [&so_far[..], std::slice::from_ref(next)].concat())
                })
                .collect();
        }
        for bindings in assignments.into_iter().filter(|bindings| filled(&form, bindings) == subject) {
            assert!(found.contains(&bindings), "{form} should match {subject} with {bindings:?}");
            compared += usize::from(leaves(&subject) > 2);
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn the_index_keeps_every_pattern_that_fits_in_order() {
    let mut rng = Rng::with_seed(2);
    let modes = Modes { sum: SumMode::Rest, product: ProductMode::Gathered };
    let patterns: Vec<Pattern> =
        (0..300).map(|_| compiled(&random(&mut rng, &["?a", "?b", "p", "q"], 3), modes)).collect();
    let mut index = Index::default();
    patterns.iter().for_each(|pattern| index.push(pattern));
    let mut offered = 0;
    for subject in (0..100).map(|_| random(&mut rng, &["p", "q"], 3)).chain([Expr::ZERO, Expr::ONE]) {
        let fits = |position: &usize| !matches(&patterns[*position], &subject).is_empty();
        let candidates: Vec<usize> = index.candidates(std::slice::from_ref(&subject)).collect();
        offered += candidates.len();
        assert_eq!(
            candidates.into_iter().filter(fits).collect::<Vec<_>>(),
            (0..300).filter(fits).collect::<Vec<_>>(),
            "{subject}"
        );
    }
    assert!(offered < 102 * 300 * 2 / 3, "{offered}");
}
