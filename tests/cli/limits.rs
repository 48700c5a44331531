use crate::Folder;

/// The statement is refused by name of the limit, and the next one still runs.
#[track_caller]
fn refuses(statement: &str, options: &[&str], limit: &str) {
    let folder = Folder::new().with("a.sym", format!("{statement}\n1 + 1"));
    let outcome = folder.run(&[&["run", "a.sym", "--keep-going", "--format", "json"], options].concat());
    let records = outcome.records();
    assert!(
        records.len() == 2 && records[0]["error"].as_str().is_some_and(|error| error.contains(limit)),
        "{outcome:?}"
    );
    assert_eq!((records[1]["result"].as_str(), outcome.code), (Some("2"), Some(1)));
}

#[test]
fn deep_nesting_is_refused() {
    let times = |text: &str| text.repeat(100_000);
    for statement in [
        times("(") + "x" + &times(")"),
        times("-") + "x",
        times("x^") + "x",
        times("if a then b else ") + "c",
    ] {
        refuses(&statement, &[], "depth limit");
    }
    refuses("fold(range(1, 100000), x, fn(u, k) => f(u))", &[], "depth limit");
}

#[test]
fn nesting_below_the_limit_works() {
    let deep = "f(".repeat(9000) + "x" + &")".repeat(9000);
    let folder = Folder::new().with("a.sym", format!("{deep}\nsize(substitute({deep}, x = y + 1))"));
    folder.run(&["run", "a.sym"]).prints(&format!("{deep}\n9003"));
}

#[test]
fn huge_numbers_are_refused() {
    for statement in
        ["2^(10^12)", "(2*x)^(10^12)", "1e999999999", "numeric(pi, 10^12)", "product(k, k, 1, 10^6)"]
    {
        refuses(statement, &[], "digits");
    }
}

#[test]
fn huge_expressions_are_refused() {
    refuses("expand((a + b + c + d)^100000)", &[], "limit");
    refuses("def f(n) = [range(1, 100000), f(n + 1)]\nf(0)", &["--max-memory", "50"], "memory limit");
    refuses("factorial(10^12)", &[], "limit");
    refuses("sum(k*x^k, k, 1, 10^12)", &[], "size limit");
    refuses("rule: grow(?u) -> grow([?u, ?u])\ngrow(x)", &[], "size limit");
}

#[test]
fn endless_work_is_stopped() {
    refuses("def f(n) = 1 + f(n + 1)\nf(0)", &[], "depth limit");
    refuses("rewrite(f(0), f(?n) -> f(?n + 1))", &["--max-steps", "1000000"], "steps limit");
    let pattern = (1..=14).map(|k| format!("f(?u{k})")).collect::<Vec<_>>().join(" + ");
    let factorial = format!("rule: g({pattern}) -> 1 if ?u1 == 0\ng(sum(f(k), k, 1, 14))");
    refuses(&factorial, &["--timeout", "0.1"], "time limit");
}

#[test]
fn options_raise_the_limits() {
    let folder = Folder::new();
    folder.run(&["eval", "mod(10^400000, 7)", "--max-digits", "500000"]).prints("4");
    folder
        .run(&["eval", "def f(n) = if n == 0 then 0 else 1 + f(n - 1); f(50000)", "--max-depth", "200000"])
        .prints("50000");
}
