use crate::Folder;

const TABLE: &str = "vars x: symbol
vars a: coeffp, free(x)
vars n: integer
vars u
rule general: f(u, x) -> 0 if u == x
## A shifted sine.
rule shifted: f(sin(a + x)^n, x) -> a
    if n > 0
rule hidden: f(x, x) -> 1
";

fn table() -> Folder {
    Folder::new().with("table.sym", TABLE)
}

#[test]
fn why_points_at_what_stopped_a_rule() {
    let why = |rule, expression| table().run(&["why", rule, expression, "--rules", "table.sym"]);
    why("shifted", "f(sin(t + 2)^3, t)").shows(&["fires", "a = 2", "n = 3"]);
    why("shifted", "f(cos(t), t)").shows(&["does not fire", "no call of `sin`", "table.sym:7:17"]);
    why("shifted", "f(sqrt(sin(t)), t)").shows(&["`n` = 1/2", "integer", "table.sym:3:9"]);
    why("shifted", "f(1/sin(t), t)").shows(&["does not hold", "n = -1", "table.sym:8:5"]);
    why("hidden", "f(t, t)").shows(&["`general` fires first"]);
    why("table.sym:9", "g(t)").shows(&["never calls `f`"]);
    why("shiftde", "1").fails(&["did you mean `shifted`"]);
}

#[test]
fn steps_show_the_method_and_leave_out_helpers() {
    let outcome = table().run(&["eval", "--steps", "diff(x*sin(x), x)"]);
    outcome.shows(&[
        "The product rule",
        "rules/diff/arithmetic.sym:",
        "x*diff(sin(x), x)",
        "The derivative of the sine",
    ]);
    let records =
        table().run(&["eval", "--steps", "--format", "json", "integrate(2*x*cos(x^2), x)"]).records();
    let steps = records[0]["steps"].to_string();
    assert!(steps.contains("sin(x^2)") && !steps.contains("rules/diff"), "{steps}");
}

#[test]
fn trace_and_profile_show_every_try() {
    let outcome = table().run(&["eval", "f(t, t); f(1, t)", "--rules", "table.sym", "--trace", "--profile"]);
    assert!(
        outcome.err.contains("general: f(t, t) -> 0\ngeneral: f(1, t) given up at `if u == x`"),
        "{outcome:?}"
    );
    let row = outcome.err.lines().find(|line| line.ends_with("general (table.sym:5)")).unwrap();
    assert_eq!(row.split_whitespace().collect::<Vec<_>>()[1..3], ["2", "1"]);
}

#[test]
fn rules_are_listed_shown_and_exported() {
    let folder = table();
    folder.run(&["rules", "shifted sine", "--rules", "table.sym"]).shows(&["shifted", "table.sym:7"]);
    folder
        .run(&["rules", "diff_sin"])
        .shows(&["## The derivative of the sine.\nrule diff_sin: diff(sin(u), x) -> "]);
    folder.run(&["rules", "no such thing"]).fails(&["no rule"]);

    folder.run(&["rules", "--export", "copy"]).shows(&["--bare --rules copy"]);
    let edited = folder.read("copy/rules/diff/elementary.sym").replace("-> cos(u)*diff(u, x)", "-> edited");
    let folder = folder.with("copy/rules/diff/elementary.sym", &edited);
    folder
        .run(&["eval", "--bare", "--rules", "copy", "diff(sin(x), x); integrate(x*exp(x), x)"])
        .shows(&["edited\n", "exp(x)"]);
    folder.run(&["rules", "--export", "copy"]).fails(&["already"]);
    assert_eq!(folder.read("copy/rules/diff/elementary.sym"), edited);
}

#[test]
fn an_exported_copy_passes_its_own_tests() {
    let folder = table();
    folder.run(&["rules", "--export", "copy"]).shows(&["wrote"]);
    folder.run(&["test", "--bare", "--rules", "copy", "copy"]).shows(&[" 0 failed"]);
}

#[test]
fn fmt_tidies_and_keeps_comments() {
    let untidy = "\n#  why\nvars a ,b:free( x )\n\n\n\nruleset r{\n##doc\n rule : a * b ^ -2->-a+1e-3 #so\n\t if not(a>=b)\n  }\nf(\"a  #b\",[ 1,\n2])";
    let tidy = "#  why\nvars a, b: free(x)\n\nruleset r {\n    ##doc\n    rule: a*b^-2 -> -a + 1e-3  #so\n        if not (a >= b)\n}\nf(\"a  #b\", [1,\n    2])\n";
    let folder = Folder::new().with("a.sym", untidy).with("bad.sym", "f(1  +");
    folder.run(&["fmt", "--check", "a.sym"]).fails(&["a.sym"]);
    assert_eq!(folder.read("a.sym"), untidy);
    folder.run(&["fmt", "a.sym"]).prints("");
    assert_eq!(folder.read("a.sym"), tidy);
    folder.run(&["fmt", "--check", "a.sym"]).prints("");
    folder.run(&["fmt", "bad.sym"]).fails(&["never closed"]);
    assert_eq!(folder.read("bad.sym"), "f(1  +");
}

#[test]
fn completions_and_the_manual_page_are_written() {
    Folder::new().run(&["completions", "bash"]).shows(&["complete ", "--keep-going"]);
    Folder::new().run(&["man"]).shows(&[".TH symrule 1", "timeout"]);
}
