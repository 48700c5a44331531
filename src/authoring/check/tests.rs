use std::ops::ControlFlow;

use super::{FileCheck, Verdict};
use crate::Engine;

const VARS: &str = "vars x: symbol\nvars c, m, n: free(x)\nvars u, v\n";

fn checked(rules: &str) -> FileCheck {
    let mut found = None;
    Engine::new().check(&[("mine.sym", &format!("{VARS}{rules}"))], |file| {
        found = Some(file);
        ControlFlow::Continue(())
    });
    found.unwrap()
}

fn verdicts(rules: &str) -> Vec<Verdict> {
    checked(rules).rules.into_iter().map(|(_, verdict)| verdict).collect()
}

/// Each message with its notes, but for those on the variables that all the tests declare.
fn messages(rules: &str) -> Vec<String> {
    let own = checked(rules)
        .diagnostics
        .into_iter()
        .filter(|found| found.place().unwrap().1 > VARS.lines().count());
    own.map(|found| format!("{found}; {}", found.notes().join("; "))).collect()
}

#[test]
fn a_rule_passes_and_its_slip_does_not() {
    for (rule, right, wrong) in [
        ("rule: integrate(1/sqrt(c^2 - x^2), x) -> asin(x/c) @", "if c > 0", ""),
        ("rule: integrate(1/sqrt(c^2 - x^2), x) -> provided(asin(x/c), @)", "c > 0", "c != 0"),
        ("rule: integrate(x^n, x) -> x^(n + 1)/(n + 1) @", "if n != -1", ""),
        (
            "rule: integrate(tan(x)^n, x) -> tan(x)^(n - 1)/(n - 1) @ integrate(tan(x)^(n - 2), x) if n > 1",
            "-",
            "+",
        ),
        (
            "rule: integrate(x^m*(x + 1)^n, x) -> (x/(x + 1))^(m + 1)/(m + @) if 13*m + 13*n + 26 == 0 and m > 2 and integer(m)",
            "1",
            "2",
        ),
        ("rule: integrate(1/(c^2 + x^2), x, 0, inf) -> pi/(2*@) if c != 0", "abs(c)", "c"),
        ("rule: integrate(exp(-x^2), x, 0, inf) -> @", "sqrt(pi)/2", "divergent"),
        ("rule: integrate(bessel_j(1, x)^2/x, x, 0, inf) -> 1/@", "2", "3"),
        ("rule: sum(1/x^2, x, 1, inf) -> pi^2/@", "6", "7"),
        ("rule: sum((-1)^x/x, x, 1, inf) -> @log(2)", "-", ""),
        ("rule: sum(1/(x^2 + 1), x, -inf, inf) -> pi*@(pi)", "coth", "tanh"),
        (
            "rule: diff(held_sum(x^u, u, 1, 3), x) -> held_sum(u*x^(u @ 1), u, 1, 3) if symbol(u) and u != x",
            "-",
            "+",
        ),
        ("rule: Ei(0) -> @inf", "-", ""),
        ("rule: integrate(cos(x), x) -> @(x)", "sin", "cos"),
        ("def h(x) = @(x)\nrule: integrate(cos(x), x) -> h(x)", "sin", "cos"),
        ("rule: diff(tanh(u), x) -> sech(u)^@*diff(u, x)", "2", "3"),
        ("rule: limit((1 + c/x)^x, x, inf) -> exp(@)", "c", "-c"),
        ("ruleset s { rule: log(u*v) -> log(u) + log(v) @ }", "if u > 0", ""),
        ("ruleset s { rule: sqrt(u^2) -> abs(u) @ }", "if real(u)", ""),
        ("ruleset s { rule: sin(2*u) -> @*sin(u)*cos(u) }", "2", "(2 + 1/10^30)"),
        (
            "function g(n, x): means(integrate(exp(n*x), x))\nrule: g(n, x) -> exp(n*x)/@ if n != 0",
            "n",
            "n^2",
        ),
    ] {
        assert_eq!(verdicts(&rule.replace('@', right)), [Verdict::Passed], "{rule}");
        assert_eq!(verdicts(&rule.replace('@', wrong)), [Verdict::Wrong], "{rule}");
    }
}

#[test]
fn an_earlier_rule_may_take_the_special_case() {
    let rules = "rule: integrate(1/x, x) -> log(x)\nrule: integrate(x^n, x) -> x^(n + 1)/(n + 1)";
    assert_eq!(verdicts(rules), [Verdict::Passed, Verdict::Passed]);
}

#[test]
fn a_helper_inherits_the_claim_and_the_blame() {
    let rules = "rule: integrate(u, x) -> r where r = waves(u, x) if head(r) != waves\nrule: waves(sin(x), x) -> cos(x)\ntest integrate(sin(t), t) != 0";
    assert!(matches!(&verdicts(rules)[..], [Verdict::Unchecked(_), Verdict::Wrong]));
}

#[test]
fn what_cannot_be_tested_does_not_pass() {
    assert!(
        matches!(&verdicts("rule: diff(gd(u), x) -> sech(u)*diff(u, x)")[..], [Verdict::Unchecked(why)] if why.contains("`gd`"))
    );
    assert!(matches!(&verdicts("rule: sum((-1)^x, x, 0, inf) -> 0")[..], [Verdict::Unchecked(_)]));
    assert!(matches!(&verdicts("rule: integrate(u, x) -> 0 if false")[..], [Verdict::Unchecked(_)]));
    assert_eq!(
        verdicts("ruleset s: transforms { rule: sin(u) -> u }\nrule: twice(u) -> 2*u"),
        [Verdict::NoClaim, Verdict::NoClaim]
    );
}

#[test]
fn slips_in_naming_and_order_are_found() {
    for (rules, expected) in [
        ("rule: integrate(cosh(k*x), x) -> sinh(k*x)/k", "`k` is not declared"),
        ("vars q: fre(x)\nrule: f(q, x) -> q*x", "did you mean `free`?"),
        ("rule: f(u) -> u where w = 2*u", "`w` is bound but never used"),
        ("vars spare", "`spare` is never used"),
        ("rule: f(c) -> c", "does not bind"),
        ("rule: f(u) -> u\nrule special: f(0) -> 1", "`special` is hidden"),
        ("rule: f(u, v) -> f(v, u)", "f(u, v) -> f(v, u) -> f(u, v)"),
        ("ruleset s {\nrule: tan(u) -> 1/cot(u)\nrule: 1/cot(u) -> tan(u)\n}", "loops"),
    ] {
        let found = messages(rules);
        assert!(matches!(&found[..], [only] if only.contains(expected)), "{rules}: {found:?}");
    }
    assert_eq!(messages("rule: f(0) -> 1\nrule: f(u) -> u*f(u - 1) if natural(u)"), [""; 0]);
}
