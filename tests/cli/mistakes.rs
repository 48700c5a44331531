use crate::{Folder, eval};

#[test]
fn what_is_ambiguous_is_refused_with_the_spelling_to_use() {
    for (input, advice) in [
        ("1/2x", "1/(2*x) or 1/2*x"),
        ("e^2x", "e^(2*x) or e^2*x"),
        ("sin x", "sin(x)"),
        ("sin^2(x)", "sin(x)^2"),
        ("sin²(x)", "sin(x)²"),
        ("x(x + 1)", "x*(x + 1)"),
        ("Sin[x]", "sin(x)"),
        ("1,5", "1.5"),
        ("sin(0,5)", "1.5"),
        ("a b", "a*b"),
        ("√2x", "sqrt("),
        ("|x|", "abs(u)"),
        ("f(x) := x", "def f(u)"),
        ("1\n  x", "indentation"),
    ] {
        eval(input).fails(&[advice, "^"]);
    }
}

#[test]
fn errors_name_their_cause() {
    for (input, cause) in [
        ("f(1, (2)", "`(` is never closed"),
        ("√,x", "unexpected `,`"),
        ("integrate(inf*x, x)", "must be a finite quantity"),
        ("[1, 2)", "`)` cannot close `[`"),
        ("\"abc", "not closed"),
        ("rule f(x) -> 1", "rule name: PATTERN"),
        ("ruleset r {\nrule: a -> b", "no closing"),
        ("diff(x)", "diff(u, x) or diff(u, x, n)"),
        ("def f(u) = u\nf(1, 2)", "write f(u)"),
        ("vars u, v\nrule: f(u) -> v", "nothing binds the variable `v`"),
        ("rule: a + b -> c", "ruleset"),
        ("rewrite(x, nothing)", "not a rule or a ruleset"),
        ("1 assuming a > 1 and a < 0", "contradictory"),
        ("degree(x, 2)", "`2` cannot be a variable"),
        ("solve(x == 1, x)", "written with one `=`"),
        ("solve(x = 1, [x, x])", "distinct names"),
        ("rearrange(x, [factor = x])", "list of the modes"),
        ("from_sexpr(\"(PLUS A\")", "lacks a `)`"),
        ("limit(x, x, 0, up)", "must be left or right"),
        ("limit(x, 2, 0)", "must be a symbol"),
        ("limit(x, x, x + 1)", "cannot be taken at x + 1"),
        ("series(x, 2, 0, 1)", "must be a symbol"),
        ("series(x, x, I*inf, 1)", "cannot be taken at"),
        ("series(x, x, 0, pi)", "must be a number"),
        ("residue(z, 2, 0)", "must be a symbol"),
        ("residue(z, z, -inf)", "cannot be taken at -inf"),
        ("use \"absent.sym\"", "cannot find the file absent.sym"),
    ] {
        eval(input).fails(&[cause, "<eval>:"]);
    }
}

#[test]
fn a_near_miss_gets_a_warning() {
    let outcome = eval("intgrate(x, x)");
    outcome.prints("intgrate(x, x)");
    assert!(outcome.err.contains("did you mean `integrate`?"));
    assert!(eval("taylor(sin(x), x, 0, 3)").err.contains("did you mean `series`?"));
    assert!(eval("def f(x) = if x > 0 then x else -x; f(t)").err.contains("t > 0 cannot be decided"));
    for (input, advice) in [
        ("sinx", "sin(x)"),
        ("E^x", "exp(u)"),
        ("log10(100)", "log(u, 10)"),
        ("let f = x^2; f(3)", "def f(x)"),
    ] {
        assert!(eval(input).err.contains(advice), "{input}");
    }
    assert!(eval("a(b + c) + a").err.contains("a*(...)"));
    assert_eq!(eval("intgrate(1)\ndef intgrate(u) = u").err, "");
}

#[test]
fn all_errors_in_a_rule_file_are_shown_at_once() {
    let folder = Folder::new().with("table.sym", "rule: f(1 -> 2\nrule: g(1) -> ?u\n");
    folder.run(&["eval", "1", "--rules", "table.sym"]).fails(&["table.sym:1:", "table.sym:2:15"]);
}

#[test]
fn files_that_use_each_other_are_named() {
    let folder = Folder::new().with("a.sym", "use \"b.sym\"").with("b.sym", "use \"a.sym\"");
    folder.run(&["run", "a.sym"]).fails(&["a.sym -> b.sym -> a.sym"]);
    folder.run(&["run", "c.sym"]).fails(&["cannot read c.sym"]);
    folder.run(&["eval", "use \"a\""]).fails(&["did you mean \"a.sym\""]);
}

#[test]
fn a_rule_that_loops_is_named() {
    eval("rule climb: f(?n) -> f(?n + 1)\nf(0)").fails(&["depth limit", "`climb`"]);
    eval("ruleset r { rule swap: g(?a, ?b) -> g(?b, ?a) }\nrewrite(g(1, 2), r)").fails(&["loops", "`swap`"]);
}
