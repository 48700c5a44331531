//! The laboratory, through a pipe.

use super::Folder;

#[test]
fn results_have_names_and_can_be_taken_back() {
    Folder::new()
        .feed(&[], "2; ans + 1\nlet a = 5\n:undo\n:undo\n[a, ans, ans1, ans2]")
        .prints("2\n3\n[a, 2, 2, ans2]");
}

#[test]
fn a_failure_keeps_the_work() {
    let run = Folder::new().feed(&[], "let a = 5\n1 +* 2\n:nonsense\na");
    run.fails(&["no command `:nonsense`"]);
    assert_eq!(run.out, "5\n");
}

#[test]
fn a_saved_script_replays_the_work_and_the_earlier_file_is_kept() {
    let folder = Folder::new().with("work.sym", "precious");
    let work = "vars n: integer\nrule: g(n) -> n^2\n    if n > 0\ng(3) + g(-1)\n1 +* 2\nans + 1\nans1*ans\n7\n:undo\n:save work";
    assert_eq!(folder.feed(&[], work).out, "g(-1) + 9\ng(-1) + 10\n(g(-1) + 9)*(g(-1) + 10)\n7\n");
    folder.run(&["run", "work.sym"]).prints("g(-1) + 9\ng(-1) + 10\n(g(-1) + 9)*(g(-1) + 10)");
    assert_eq!(folder.read("work.sym.1"), "precious");
}

#[test]
fn reloading_reads_rule_files_again_and_keeps_definitions() {
    let folder = Folder::new().with("mine.sym", "def g(u) = 1");
    // Saving over the rule file stands in for an editor.
    let work = "def g(u) = 2\n:save mine.sym\n:undo\nlet a = 10\ng(0)\n:reload\n[g(0), a, ans1]";
    folder.feed(&["--rules", "mine.sym"], work).prints("1\n[2, 10, 1]");
}

#[test]
fn help_finds_functions_by_name_and_by_word() {
    Folder::new().feed(&[], ":help swap_sides").shows(&[
        "swap_sides(equation)",
        "exchanged",
        "swap_sides(a = b) == (b = a)",
    ]);
    Folder::new().feed(&[], ":help Graph").shows(&["plot(u, x, a, b)"]);
    Folder::new().feed(&[], "## Twice u.\ndef twice(u) = 2*u\n:help twice").prints("twice(u)\n    Twice u.");
}

#[test]
fn every_function_has_help_and_an_example() {
    let mut engine = symrule::Engine::new();
    let mut lacking = engine.function_names();
    lacking.retain(|name| {
        engine
            .help(name)
            .is_none_or(|help| help.examples.is_empty() || help.usages.iter().any(|(_, doc)| doc.is_empty()))
    });
    assert!(lacking.is_empty(), "these need a `##` line, and a `test` in `rules` or `stdlib`: {lacking:?}");
}

#[test]
fn a_part_that_cannot_be_chosen_or_moved_is_an_error() {
    for (statement, fault) in [
        ("part(a + b, 4)", "there is no part 4; the numbers go from 1 to 3"),
        ("part(a + b*c, [3, 5])", "not terms of one sum"),
        ("part(a + b, sin(?u) -> true)", "no part of a + b fits"),
        ("bring_over(sin(a) + b = c, a)", "only the terms or factors of a side"),
        ("bring_over(a = 0, 3)", "0 cannot be brought over"),
        ("isolate(a = b, x)", "x is not in a = b"),
        ("lhs(a + b)", "`lhs` needs an equation"),
    ] {
        super::eval(statement).fails(&[fault]);
    }
}
