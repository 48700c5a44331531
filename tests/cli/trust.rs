//! What is marked as verified, what is withheld, and what is given on trust.

use super::{Folder, Outcome, eval};

fn json(statements: &str) -> serde_json::Value {
    Folder::new().run(&["eval", "--format", "json", statements]).records().pop().unwrap()
}

#[track_caller]
fn is_withheld(outcome: Outcome, unsolved: &str) {
    outcome.prints(unsolved);
    assert!(outcome.err.contains("withheld"), "{outcome:?}");
}

#[test]
fn limits_sums_and_products_are_checked() {
    for problem in ["limit((1 + a/t)^t, t, inf)", "sum(j*q^j, j, 0, n)", "product(j/(j + 1), j, 1, n)"] {
        assert_eq!(json(problem)["verified"], true, "{problem}");
    }
}

#[test]
fn a_wrong_entry_is_withheld() {
    is_withheld(eval("rule: limit(tan(?x)/?x, ?x, 0) -> 3; limit(tan(t)/t, t, 0)"), "limit(tan(t)/t, t, 0)");
    is_withheld(eval("rule: sum(?k^3, ?k, 1, ?n) -> ?n^4/4; sum(j^3, j, 1, m)"), "sum(j^3, j, 1, m)");
    is_withheld(
        eval("rule: sum(1/?k^4, ?k, 1, inf) -> pi^4/96; sum(1/j^4, j, 1, inf)"),
        "sum(1/j^4, j, 1, inf)",
    );
}

#[test]
fn an_entry_for_a_function_without_values_is_given_on_trust() {
    let answer = json("rule total: sum(lucas(?k), ?k, 1, ?n) -> lucas(?n + 2) - 3; sum(lucas(j), j, 1, m)");
    assert_eq!(answer["result"], "lucas(m + 2) - 3");
    assert_eq!(answer["remarks"][0], "not checked: it rests on the rule total");
    assert!(answer.get("verified").is_none());
}

#[test]
fn a_guessed_branch_is_not_verified() {
    let answer = json("integrate(if c > 2 then t else 1, t, 0, 1)");
    assert!(answer.get("verified").is_none());
    assert!(answer["warnings"][0].as_str().unwrap().contains("c > 2 cannot be decided"));
}

#[test]
fn a_condition_that_another_implies_is_left_out() {
    eval("provided(provided(1/c, c != 0), c > 1)").prints("1/c  # provided c > 1");
}
