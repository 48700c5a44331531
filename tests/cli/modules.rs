//! Modules that need several files. What one file can show is in `tests/language/modules.sym`.

use crate::{Folder, eval};

const SHAPES: &str = "module shapes
export area, square, unit
record square(side)
let unit = square(1)
def helper(u) = u^2
## The area of a square.
rule square_area: area(square(?a)) -> helper(?a)
";

const WAVES: &str = "module waves
export wave, area
function wave(u)
def area(u) = 0
rule wave_entry: integrate(wave(?x), ?x) -> crest(?x)
";

fn pack() -> Folder {
    Folder::new().with("shapes.sym", SHAPES).with("waves.sym", WAVES)
}

/// A module with one rule for `integrate(f(x), x)`, which gives its own name.
fn entry(name: &str, lines: &str) -> String {
    format!("module {name}\n{lines}\nrule {name}_entry: integrate(f(?x), ?x) -> {name}(?x)\n")
}

/// An answer that a module's entry gave, and that has no values to check it by.
fn unchecked(answer: &str, entry: &str) -> String {
    format!("{answer}  # not checked: it rests on the rule {entry}_entry")
}

#[test]
fn only_exports_are_seen() {
    let run = |script: &str| pack().run(&["eval", script]);
    run("use \"shapes.sym\"; area(square(3)); helper(3); unit.side").prints("9\nhelper(3)\n1");
    run("use \"shapes.sym\"; def helper(u) = 0; let a = 5; area(square(3))").prints("9");
    run("use \"shapes.sym\" as s; s.area(s.unit); area(s.unit)").prints("1\narea(square(1))");
    run("use \"shapes.sym\" as s; s.helper(1)").fails(&["`helper` is private to the module `shapes`"]);
    run("use \"shapes.sym\" as s; s.aera(1)").fails(&["does not export `aera`", "did you mean `area`"]);
    run("include \"waves.sym\"; integrate(wave(t), t)").prints("integrate(wave(t), t)");
}

#[test]
fn a_name_from_two_modules_is_an_error_only_where_it_is_used() {
    let run = |rest: &str| pack().run(&["eval", &format!("use \"shapes.sym\"; use \"waves.sym\"; {rest}")]);
    run("unit").prints("square(1)");
    run("area(unit)").fails(&["shapes.sym:7", "waves.sym:4", "as m"]);
    run("def area(u) = 7; area(unit)").prints("7");
}

#[test]
fn a_call_before_its_import_is_warned_of() {
    let outcome = pack().run(&["eval", "def f(u) = area(u); use \"shapes.sym\"; f(unit)"]);
    assert!(outcome.err.contains("`area` is called before it is imported"), "{outcome:?}");
}

#[test]
fn nothing_loaded_later_changes_a_module() {
    let folder = Folder::new().with("m.sym", "module m\nexport f\ndef f(u) = g(u) + k\n");
    folder.run(&["eval", "use \"m.sym\"; def g(u) = 0; let k = 1; f(2)"]).prints("k + g(2)");
    folder.run(&["eval", "def g(u) = 0; let k = 1; use \"m.sym\"; f(2)"]).prints("k + g(2)");
}

#[test]
fn a_module_may_export_what_it_imports() {
    let front = "module front\nuse \"shapes.sym\" as s\nuse \"waves.sym\"\nexport s.area, s.unit, wave\n";
    let folder = pack().with("front.sym", front);
    folder
        .run(&["eval", "use \"front.sym\"; area(unit); integrate(wave(t), t)"])
        .prints(&format!("1\n{}", unchecked("crest(t)", "wave")));
    folder.run(&["eval", "use \"front.sym\"; use \"shapes.sym\"; area(unit)"]).prints("1");
}

#[test]
fn the_files_of_a_module_share_its_names() {
    let folder = Folder::new()
        .with("big/a.sym", "module big\nexport f\ndef f(u) = g(u) + k\nlet j = 2\n")
        .with("big/b.sym", "module big\ndef g(u) = u^j\nlet k = j + 1\ntest f(1) == 4\n")
        .with("other/c.sym", "module big\nexport h\ndef h(u) = g(u)\n");
    folder.run(&["eval", "use \"big/a.sym\"; f(3)"]).prints("12");
    folder.run(&["eval", "use \"big/b.sym\"; use \"other/c.sym\"; f(3); h(3)"]).prints("12\ng(3)");
    folder.run(&["eval", "--rules", "big", "f(3)"]).prints("12");
    folder.run(&["test", "big/b.sym"]).shows(&["1 passed"]);
    folder
        .with("big/c.sym", "module big\nlet k = 0\n")
        .run(&["run", "big/a.sym"])
        .fails(&["b.sym:3", "c.sym:2"]);
}

#[test]
fn rules_on_a_module_is_use() {
    pack()
        .run(&["eval", "--rules", "waves.sym", "integrate(2*wave(t), t)"])
        .prints(&unchecked("2*crest(t)", "wave"));
    Folder::new()
        .with("personal/shapes.sym", SHAPES)
        .run(&["eval", "area(unit); helper(2)"])
        .prints("1\nhelper(2)");
}

#[test]
fn an_import_never_reorders_rules() {
    let folder = Folder::new()
        .with("one.sym", entry("one", "use \"three.sym\""))
        .with("two.sym", entry("two", ""))
        .with("three.sym", entry("three", ""))
        .with("head.sym", "module head\ninclude \"three.sym\"\ninclude \"two.sym\"\n");
    let first = |lines: &str| folder.run(&["eval", &format!("{lines}; integrate(f(t), t)")]);
    first("use \"one.sym\"; use \"two.sym\"").prints(&unchecked("one(t)", "one"));
    first("use \"one.sym\"; use \"two.sym\"; disable one").prints(&unchecked("two(t)", "two"));
    first("use \"one.sym\"; use \"two.sym\"; use \"three.sym\"; disable one")
        .prints(&unchecked("two(t)", "two"));
    first("use \"one.sym\"; disable one").prints(&unchecked("three(t)", "three"));
    first("use \"head.sym\"; use \"two.sym\"").prints(&unchecked("three(t)", "three"));
    first("use \"head.sym\" as h; disable three.three_entry").prints(&unchecked("two(t)", "two"));
}

#[test]
fn modules_may_not_use_each_other() {
    let folder =
        Folder::new().with("a.sym", "module a\nuse \"b.sym\"\n").with("b.sym", "module b\nuse \"a.sym\"\n");
    folder.run(&["eval", "use \"a.sym\""]).fails(&["a.sym -> b.sym -> a.sym", "third module"]);
}

#[test]
fn own_symbols_are_no_one_elses() {
    let folder = Folder::new().with("m.sym", "module m\nexport shifted\nsymbols h\ndef shifted(u) = u + h\n");
    folder.run(&["eval", "use \"m.sym\"; shifted(-h); free(shifted(0), h)"]).prints("m.h - h\ntrue");
}

#[test]
fn a_new_public_name_yields_to_a_programs_own() {
    let library = "module spin\nfunction twirl(u): public\nrule: twirl(0) -> 1\n";
    let run = |script| Folder::new().with("spin.sym", library).run(&["eval", "--rules", "spin.sym", script]);
    run("rule: twirl(1) -> 5; twirl(0) + twirl(1)").prints("6");
    run("def twirl(u) = 7; twirl(0)").prints("7");
    run("rule: twirl(?u, ?v) -> ?u + ?v; twirl(1, 2)").prints("3");
    run("let twirl = 4; twirl + 1").prints("5");
}

#[test]
fn shipped_modules_are_used_and_disabled_like_any() {
    eval("use \"common/polynomials.sym\" as s; s.is_linear(2*t + 1, t); is_linear(t, t)")
        .prints("true\nis_linear(t, t)");
    eval("disable diff_sin; diff(sin(t) + t, t)").prints("diff(sin(t), t) + 1");
    eval("disable diff_elementary; diff(t*cos(t), t)").prints("t*diff(cos(t), t) + cos(t)");
    eval("disable diff_arithmetic; integrate(t*exp(t)/(t + 1)^2, t)")
        .prints("integrate(t*exp(t)/(t + 1)^2, t)");
    let outcome = eval("disable diff_sine; 1");
    assert!(outcome.out == "1\n" && outcome.err.contains("did you mean `diff_sin`"), "{outcome:?}");
}

#[test]
fn mistakes_name_their_cause() {
    for (text, cause) in [
        ("1\nmodule late", "first statement"),
        ("module m\nassume a > 0", "assuming"),
        ("export f", "module"),
        ("rule: f(?u) -> r try r", "`try NAME = VALUE`"),
        ("fallback def f(u) = 1", "`fallback rule: "),
        ("symbols h", "module"),
        ("module m\nlet a = b\nlet b = a", "itself"),
        ("record point(x, x)", "this field already"),
        ("record point(x, y)\npoint(1)", "write point(x, y)"),
        ("record point(x, y)\npoint(1, 2).z", "no field `z`"),
        ("record point(x, y)\n[1, 2].x", "record"),
        ("record point(x, y)\nrule: f(?p.x) -> 1", "pattern"),
    ] {
        Folder::new().with("a.sym", text).run(&["run", "a.sym"]).fails(&[cause]);
    }
}

#[test]
fn check_finds_what_a_file_keeps_or_leaks() {
    let check = |text: &str| Folder::new().with("a.sym", text).run(&["check", "a.sym"]);
    for (text, finding) in [
        ("module m\ndef spare(u) = u", "`spare`"),
        ("module m\nfunction hump(u)\nrule: diff(hump(?x), ?x) -> hump(?x)", "private"),
        ("rule: mean(?u) -> integrate(?u*t, t, 0, 1)", "captur"),
        ("fallback rule: integrate(sin(?x), ?x) -> -cos(?x)", "may not be needed"),
    ] {
        let outcome = check(text);
        assert!(outcome.code == Some(0) && outcome.err.contains(finding), "{finding} in {outcome:?}");
    }
    check("module m\nexport mean\nrule: mean(?u) -> integrate(?u*t, t, 0, 1)").shows(&["warnings: 0"]);
    check("fallback rule: integrate(sin(sin(?x)), ?x) -> S(?x)").shows(&["errors: 0, warnings: 0"]);
    check("fallback rule: integrate(sin(sin(?x)), ?x) -> ?x").fails(&["is wrong"]);
    check("disable diff_sine").fails(&["diff_sin"]);
}

#[test]
fn why_and_rules_know_modules() {
    let folder = pack().with("off.sym", "use \"waves.sym\"\ndisable wave_entry\n").with(
        "tries.sym",
        "module tries\nexport g\nrule attempt_it: g(?u) -> F\n    try F = integrate(?u, x)\n",
    );
    let why = |file, rule, expression| folder.run(&["why", "--rules", file, rule, expression]);
    why("shapes.sym", "shapes.square_area", "area(unit)").shows(&["fires", "a = 1"]);
    why("off.sym", "wave_entry", "integrate(wave(t), t)").shows(&["disable"]);
    why("tries.sym", "attempt_it", "g(sin(sin(x)))").shows(&["tries.sym:4", "not solved"]);
    folder.run(&["rules", "--rules", "shapes.sym", "shapes"]).shows(&["square_area", "helper"]);
    folder.run(&["rules", "--rules", "off.sym", "waves"]).shows(&["wave_entry", "disabled"]);
}

#[test]
fn fmt_knows_the_statements_of_modules() {
    let untidy = "module  m\nuse  \"a.sym\"  as  a\nexport f ,a.g\nsymbols h,k\nrecord p( x,y )\nfallback  rule r:f(?u)->v.x+a.g( 1 ).y\n  try  v=p(1,2)\ndisable r ,a.s\n";
    let tidy = "module m\nuse \"a.sym\" as a\nexport f, a.g\nsymbols h, k\nrecord p(x, y)\nfallback rule r: f(?u) -> v.x + a.g(1).y\n    try v = p(1, 2)\ndisable r, a.s\n";
    let folder = Folder::new().with("m.sym", untidy);
    folder.run(&["fmt", "m.sym"]).prints("");
    assert_eq!(folder.read("m.sym"), tidy);
}
