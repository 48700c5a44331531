//! Two operations, one inside the other, with parameters, assumptions and names that clash. Solving first and then
//! putting in numbers must give what putting in the numbers first gives.
//!
//! For a long run: `SEED=7 CASES=5000 cargo test --test composition -- --nocapture`.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use symrule::{DiagnosticKind, Engine, Limits};

// In the forms below, `X` is the operation's own variable, `Y` and `Z` are real quantities, `N` is a natural
// number and `U` is what the operation acts on.
const FACTORS: &[&str] = &[
    "X",
    "X^2",
    "(X + Y)",
    "(X - Y)^2",
    "X^N",
    "Y^X",
    "2^(-X)",
    "exp(-X)",
    "exp(Y*X)",
    "exp(-Y*X^2)",
    "sin(Y*X)",
    "cos(Y*X)",
    "cos(pi*X)",
    "sin(X)/X",
    "1/(X + Y)",
    "1/(X^2 + Y^2)",
    "1/(1 + X^2)",
    "1/X!",
    "binomial(N, X)",
    "log(1 + X^2)",
    "atan(Y*X)",
    "sqrt(X^2)",
    "sqrt(X^2 + Y^2)",
    "abs(X - Y)",
    "sign(X - Y)",
    "max(X, Y)",
    "floor(X)",
    "heaviside(X - Y)",
    "(if X < Y then X else Z)",
    "piecewise([1, X == Y], [X, true])",
    "piecewise([X^2, X > 1], [Y, X > 0], [Z, true])",
];

/// Each with whether its variable takes natural values only.
const OPERATIONS: &[(&str, bool)] = &[
    ("integrate(U, X, 0, 1)", false),
    ("integrate(U, X, -1, 2)", false),
    ("integrate(U, X, 0, Y)", false),
    ("integrate(U, X, Y, Z)", false),
    ("integrate(U, X, -pi, pi)", false),
    ("integrate(U, X, 0, inf)", false),
    ("sum(U, X, 0, N)", true),
    ("sum(U, X, 1, N)", true),
    ("sum(U, X, -N, N)", false),
    ("sum(U, X, 1, inf)", true),
    ("product(U, X, 1, N)", true),
    ("limit(U, X, 0)", false),
    ("limit(U, X, Y, left)", false),
    ("limit(U, X, 1, right)", false),
    ("limit(U, X, inf)", false),
    ("substitute(diff(U, X), X = 3/7)", false),
];

const WRAPPERS: &[&str] = &["", "", "simplify", "cases"];

/// The errors for problems that make no sense: an infinite integrand, and a limit in x at x.
const REFUSALS: [&str; 2] = ["must be a finite quantity", "cannot be taken at"];

const PARAMETERS: [&str; 2] = ["a", "n"];
const DUMMIES: &[&str] = &["x", "x", "k", "k", "t", "a", "n"];

/// Each with values of `a` that meet it.
const ASSUMPTIONS: &[(&str, &[&str])] = &[
    ("real(a)", &["-2", "-1", "-1/2", "0", "1/3", "1", "2", "5/2"]),
    ("a > 0", &["1/3", "1", "2", "5/2"]),
    ("a < 0", &["-3", "-1", "-1/2"]),
    ("integer(a)", &["-2", "-1", "0", "1", "3"]),
    ("0 < a < 1", &["1/4", "2/3"]),
];
const ASSUMPTIONS_ON_DUMMIES: &[&str] = &["true", "true", "x > 0", "k < 0", "integer(t)", "t > 5"];

struct Dice(std::vec::IntoIter<usize>);

impl Dice {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.next().expect("enough dice") % choices.len()].clone()
    }
}

/// A quantity as the general problem writes it, and as the one with numbers and no clashes does.
#[derive(Clone)]
struct Quantity {
    texts: [String; 2],
    is_natural: bool,
}

fn quantity(general: &str, particular: &str, is_natural: bool) -> Quantity {
    Quantity { texts: [general.into(), particular.into()], is_natural }
}

/// The form with its letters filled in, in both ways of writing.
fn filled(
    form: &str,
    own: &Quantity,
    known: &[Quantity],
    body: &[String; 2],
    dice: &mut Dice,
) -> [String; 2] {
    let naturals: Vec<_> = known.iter().filter(|quantity| quantity.is_natural).cloned().collect();
    // The latest names are the likeliest to go wrong, so they get a second chance.
    let reals = [known, &known[known.len() - 2..]].concat();
    let (y, z, n) = (dice.pick(&reals), dice.pick(&reals), dice.pick(&naturals));
    [0, 1].map(|way| {
        let text = |letter: char| match letter {
            'X' => own.texts[way].clone(),
            'Y' => y.texts[way].clone(),
            'Z' => z.texts[way].clone(),
            'N' => n.texts[way].clone(),
            'U' => body[way].clone(),
            other => other.into(),
        };
        form.chars().map(text).collect()
    })
}

fn operation(depth: usize, known: &[Quantity], dice: &mut Dice) -> [String; 2] {
    let (form, is_natural) = dice.pick(OPERATIONS);
    // The variable of a derivative is no dummy, so it can hide nothing.
    let name = if form.contains("diff") { ["u", "v"][depth] } else { dice.pick(DUMMIES) };
    let own = quantity(name, ["p", "q"][depth], is_natural);
    let unhidden = known.iter().filter(|quantity| quantity.texts[0] != name);
    let inside: Vec<_> = unhidden.cloned().collect();
    let factor = |dice: &mut Dice| filled(dice.pick(FACTORS), &own, &inside, &Default::default(), dice);
    let first = match depth {
        0 => factor(dice),
        _ => operation(depth - 1, &[&inside[..], std::slice::from_ref(&own)].concat(), dice),
    };
    let second = if dice.pick(&[true, false]) { factor(dice) } else { ["1".into(), "1".into()] };
    filled(form, &own, known, &[0, 1].map(|way| format!("{}*{}", first[way], second[way])), dice)
}

#[derive(PartialEq)]
enum Outcome {
    Number,
    Infinite,
    Undefined,
    Open,
}

/// What the expression comes to. A number is left under the name.
fn outcome(engine: &mut Engine, name: &str, text: &str) -> (Outcome, String) {
    let Ok(answer) = engine.eval(&format!("numeric({text})")) else { return (Outcome::Open, String::new()) };
    engine.set_value(name, &answer.value);
    let printed = answer.value.to_string();
    let kind = match printed.as_str() {
        _ if !answer.conditions.is_empty() => Outcome::Open,
        "inf" | "-inf" | "divergent" => Outcome::Infinite,
        "undefined" => Outcome::Undefined,
        _ if printed.chars().all(|letter| "0123456789.eI+-* ".contains(letter)) => Outcome::Number,
        _ => Outcome::Open,
    };
    (kind, printed)
}

fn has_empty_range(problem: &str) -> bool {
    let plain = problem.replace(['(', ')'], "");
    let mut arguments = plain.rsplit(", ");
    arguments.next() == arguments.next()
}

fn holds(engine: &mut Engine, claim: &str) -> bool {
    engine.eval(claim).is_ok_and(|answer| answer.value.to_string() == "true")
}

/// Whether the two ways could be compared, or else how they disagree.
fn trial(engine: &mut Engine, dice: &mut Dice) -> Result<bool, String> {
    let (assumption, values) = dice.pick(ASSUMPTIONS);
    let (a, n) = (dice.pick(values), dice.pick(&["0", "1", "2", "3", "4"]));
    let known = [
        quantity("2", "2", true),
        quantity("(1/2)", "(1/2)", false),
        quantity(PARAMETERS[1], n, true),
        quantity(PARAMETERS[0], &format!("({a})"), false),
    ];
    let [general, particular] = operation(1, &known, dice);
    // What is assumed of a name keeps a limit at infinity to the integers, which is another problem.
    if general.contains("n, inf)") || general.contains("a, inf)") || general.contains("t, inf)") {
        return Ok(false);
    }
    let on_dummy = dice.pick(ASSUMPTIONS_ON_DUMMIES);
    let wrapper = dice.pick(WRAPPERS);
    let problem =
        format!("{wrapper}({general}) assuming {assumption} and integer(n) and n >= 0 and {on_dummy}");
    let answer = match engine.eval(&problem) {
        Ok(answer) => answer,
        Err(error) if error.kind() != DiagnosticKind::Evaluation => return Ok(false),
        Err(error) if REFUSALS.iter().any(|words| error.to_string().contains(words)) => return Ok(false),
        Err(error) => return Err(format!("{problem}\n  fails: {error}")),
    };
    let numbers = format!("[a = {a}, n = {n}]");
    let is_met = |condition| format!("substitute(piecewise([true, {condition}], [false, true]), {numbers})");
    if !answer.conditions.iter().all(|condition| holds(engine, &is_met(condition))) {
        return Ok(false);
    }
    engine.set_value("general", &answer.value);
    let (late, late_text) = outcome(engine, "late", &format!("substitute(general, {numbers})"));
    let (early, early_text) = outcome(engine, "early", &particular);
    let printed = answer.value.to_string();
    let agree = match (late, early) {
        // A formula may have a value where its problem has none, as 1 has where a/a has none.
        (Outcome::Open, _) | (_, Outcome::Open | Outcome::Undefined) => return Ok(false),
        // Nor has a divergent constant a derivative, or an integral over an empty range.
        (Outcome::Number, Outcome::Infinite) if general.contains("diff") => return Ok(false),
        // 0^0 has no value, and a term without one spoils even an empty sum.
        (Outcome::Undefined, _) if n == "0" && (printed.contains('^') || printed == "undefined") => {
            return Ok(false);
        }
        (Outcome::Infinite, _) | (_, Outcome::Infinite) if has_empty_range(&particular) => return Ok(false),
        (Outcome::Number, Outcome::Number) => holds(engine, "abs(late - early) < (1 + abs(early))/10^8"),
        (late, early) => late != Outcome::Number && early != Outcome::Number,
    };
    let report = format!("{problem}\n  is {printed}\n  at {numbers}: {late_text}, not {early_text}");
    if agree { Ok(true) } else { Err(report) }
}

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().expect("a whole number"))
}

#[test]
fn numbers_may_go_in_before_or_after() {
    let cases = setting("CASES", 150);
    let mut runner =
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(setting("SEED", 1)), ..Config::default() });
    let mut engine = Engine::new();
    let mut limits = Limits::default();
    (limits.time, limits.steps) = (None, 10_000_000);
    engine.set_limits(limits);
    let (mut compared, mut faults) = (0, 0);
    for _ in 0..cases {
        let dice = vec(any::<usize>(), 64).new_tree(&mut runner).unwrap().current();
        match trial(&mut engine, &mut Dice(dice.into_iter())) {
            Ok(was_compared) => compared += u64::from(was_compared),
            Err(report) => {
                faults += 1;
                println!("{report}\n");
            }
        }
    }
    println!("{compared} of {cases} agree, and {faults} disagree");
    assert_eq!(faults, 0);
    assert!(compared > cases / 3, "too few problems were solved both ways");
}
