use serde_json::json;

use crate::{Folder, eval};

#[test]
fn only_expressions_print() {
    eval("let a = 2; test false; def f(u) = u^a\nf(x); 1/x - x^3/3").prints("x^2\n1/x - x^3/3");
    eval("-x").prints("-x");
}

#[test]
fn statements_go_on_after_an_operator_a_bracket_or_indentation() {
    eval("1 +\n2\n[3,\n4\n]\n5\n    # why\n    + 6\n7\n-8").prints("3\n[3, 4]\n11\n7\n-8");
}

#[test]
fn the_kernel_knows_no_calculus() {
    let outcome = Folder::new().run(&["eval", "--bare", "diff(sin(x), x); integrate(x, x)"]);
    outcome.prints("diff(sin(x), x)\nintegrate(x, x)");
}

#[test]
fn json_has_a_line_for_each_statement() {
    let script = "integrate(x^n, x)\nsin(x\n\n[1][2]\n2^(10^12)\n1 + 1";
    let outcome = Folder::new().feed(&["run", "-", "--format", "json", "--keep-going"], script);
    let records = outcome.records();
    assert_eq!(
        records[0],
        json!({"line": 1, "result": "x^(n + 1)/(n + 1)", "conditions": ["n != -1"], "verified": true})
    );
    let kinds: Vec<_> = records[1..4].iter().map(|record| json!([record["line"], record["kind"]])).collect();
    assert_eq!(json!(kinds), json!([[2, "syntax"], [4, "evaluation"], [5, "limit"]]));
    assert_eq!((&records[4..], outcome.code), (&[json!({"line": 6, "result": "2"})][..], Some(1)));
}

#[test]
fn quiet_work_leaves_no_conditions_or_remarks() {
    eval("remark(1, \"kept\") + quietly(remark(provided(n, n != 0), \"dropped\"))").prints("n + 1  # kept");
}

#[test]
fn a_failure_ends_the_run() {
    let outcome = eval("1; error(\"no \", 2); 3");
    outcome.fails(&["no 2"]);
    assert_eq!(outcome.out, "1\n");
}

#[test]
fn bad_usage_exits_with_2() {
    for arguments in [&["run"][..], &["eval", "1", "--timeout", "-1"], &["eval", "1", "--format", "braille"]]
    {
        assert_eq!(Folder::new().run(arguments).code, Some(2));
    }
}

#[test]
fn rules_come_from_the_script_then_options_then_personal_tables() {
    let rules = |from: usize, name: &str| {
        (from..=6).rev().map(|k| format!("rule: who({k}) -> {name}\n")).collect::<String>()
    };
    let folder = Folder::new()
        .with("config/symrule/a.sym", rules(1, "config"))
        .with("personal/b.sym", rules(2, "path"));
    let folder = folder
        .with("early/c.sym", rules(3, "early"))
        .with("late.sym", rules(4, "late"))
        .with("used.sym", rules(5, "used"));
    let script = "use \"used.sym\"\nrule: who(6) -> script\nmap(range(1, 6), who)";
    folder
        .run(&["eval", script, "--rules", "early", "--rules", "late.sym"])
        .prints("[config, path, early, late, used, script]");
}

#[test]
fn use_loads_once_from_beside_the_file() {
    let folder =
        Folder::new().with("work/main.sym", "let n = 0\nuse \"lib/a.sym\"\nuse \"lib/../lib/b.sym\"\nn");
    let folder = folder.with("work/lib/a.sym", "use \"b.sym\"").with("work/lib/b.sym", "let n = n + 1");
    folder.run(&["run", "work/main.sym"]).prints("1");
    folder.run(&["eval", "--bare", "use \"diff.sym\"; diff(sin(x), x)"]).prints("cos(x)");
}

#[test]
fn files_are_independent_and_keep_their_order() {
    let folder = Folder::new().with("a.sym", "let n = 1\nlength(range(1, 500000)) + n").with("b.sym", "n");
    for jobs in ["1", "3"] {
        folder.run(&["run", "a.sym", "b.sym", "a.sym", "--jobs", jobs]).prints("500001\nn\n500001");
    }
}

#[test]
fn test_counts_and_shows_what_differs() {
    let folder = Folder::new()
        .with("t.sym", "rule double: f(?u) -> 2*?u\nrule unused: g(1) -> 1\ntest f(1) == 2\ntest f(2) == 5");
    let outcome = folder.run(&["test", "t.sym", "--coverage"]);
    outcome.fails(&["t.sym:4", "f(2) is 4"]);
    assert_eq!(outcome.out, "t.sym:2: no test fires unused\n1 of 2 rules fired\n1 passed, 1 failed\n");
}

#[test]
fn no_answer_depends_on_an_earlier_statement() {
    let plain = "integrate(1/sqrt(a^2 - x^2), x)";
    let together = eval(&format!("{plain} assuming a > 0\n{plain}"));
    assert_eq!(together.out, format!("asin(x/a)\n{}", eval(plain).out));
}

/// The last check would withhold a false `divergent`, with a warning. The methods must not need it.
#[test]
fn no_method_takes_a_convergent_integral_for_divergent() {
    for problem in [
        "integrate(sqrt(tanh(x)/exp(1/x)), x, 0, 1)",
        "integrate(log(log(1 - x))^(3/2), x, 0, 1)",
        "integrate(1/acot(1/sqrt(x)), x, -1, 2)",
    ] {
        let outcome = eval(problem);
        assert!(outcome.err.is_empty() && !outcome.out.contains("divergent"), "{outcome:?}");
    }
}

#[test]
fn a_wrong_antiderivative_is_withheld() {
    let outcome = eval("rule slip: integrate(tan(?x), ?x) -> log(cos(?x))\nintegrate(tan(x), x)");
    outcome.shows(&["integrate(tan(x), x)"]);
    assert!(outcome.err.contains("warning") && outcome.err.contains("slip"), "{outcome:?}");
}
