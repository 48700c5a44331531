//! `symrule tutor`.

use super::{Folder, Outcome};

fn tutor(sentence: &str) -> Outcome {
    Folder::new().run(&["tutor", sentence])
}

/// One field of each problem's JSON line.
fn fields(field: &str, sentences: &str) -> Vec<String> {
    let records = Folder::new().feed(&["tutor", "-", "--format", "json"], sentences).records();
    records.iter().map(|record| record[field].as_str().unwrap_or("none").to_owned()).collect()
}

#[test]
fn it_echoes_the_problem_and_gives_the_method_and_the_constant() {
    tutor("int 3 * t * Cos(t)").shows(&["INTEGRATE 3*T*COS(T) WITH RESPECT TO T", "By parts", "+ CONSTANT"]);
}

#[test]
fn it_reads_as_symdip_did() {
    for (sentence, result) in [
        ("DIFF A*X**2", "x^2"),
        ("DIFF A*X**2 W.R.T. X", "2*a*x"),
        ("DIFFERENTIATE SIN(Y)*X WITH RESPECT X", "x*cos(y)"),
        ("INT 7", "7*x"),
        ("DIFF LOG(Z)", "1/(z*log(10))"),
        ("DIFF X**2**3", "6*x^5"),
        ("DIFF -X**2", "-2*x"),
        ("DIFF S I N (1 0*X)", "10*cos(10*x)"),
        ("INT E*I", "e^2*i/2"),
    ] {
        assert_eq!(fields("result", sentence).concat(), result, "{sentence}");
    }
}

#[test]
fn a_problem_runs_over_lines_until_the_next_command() {
    let folder =
        Folder::new().with("cards", "DIFF X**3 +\r\n  X WITH\r\nRESPECT TO X INT 1\r\n\r\nDIFF Y\r\n");
    let lines =
        [r#"{"line":1,"result":"3*x^2 + 1"}"#, r#"{"line":3,"result":"x""#, r#"{"line":5,"result":"1"}"#];
    folder.run(&["tutor", "cards", "--format", "json"]).shows(&lines);
}

#[test]
fn each_kind_of_input_error_is_named_and_the_next_problem_runs() {
    for (sentence, fault) in [
        ("SOLVE X", "unrecognisable problem"),
        ("INT W.R.T. X", "the function is empty"),
        ("INT (X+1", "a `(` has no `)`"),
        ("INT X+1)", "a `)` has no `(`"),
        ("INT X+*2", "`*` follows `+`"),
        ("INT X+", "nothing follows `+`"),
        ("INT /X", "nothing comes before `/`"),
        ("INT SIN()", "`()` are empty"),
        ("INT (X)(X)", "`)(` has no operator"),
        ("INT X^2", "illegal character `^`"),
        ("INT 0.5*X", "illegal character `.`"),
        ("INT TON(X)", "unknown function `TON`"),
        ("INT AB*X", "`AB` is no constant"),
        ("INT 4X", "a digit touches a letter"),
        ("INT A(X+1)", "`A` stands before `(`"),
        ("INT X FROM 0", "FROM needs a TO"),
        ("DIFF X FROM 0 TO 1", "FROM is out of place"),
    ] {
        let run = tutor(&format!("{sentence} DIFF X**7"));
        run.fails(&["input error", fault]);
        assert!(run.out.contains("7*X**6"), "{run:?}");
    }
}

#[test]
fn it_takes_ends_and_points() {
    let sentences = "INT SIN(X) FROM 0 TO PI INT EXP(-T) FROM 0 TO INF DIFF X**3 AT X = 2 DIFF LN(X) AT -1";
    assert_eq!(fields("result", sentences), ["2", "1", "12", "undefined"]);
}

#[test]
fn it_marks_the_students_answer() {
    let sentences = "INT SIN(X)*COS(X) ANSWER -COS(2*X)/4 + C\nINT 1/X ANSWER LN(ABS(X))\nINT COS(X) ANSWER -SIN(X)\n\
                     DIFF TAN(X) ANSWER 1+TAN(X)**2\nDIFF SQRT(X**2) ANSWER 1\nDIFF X**2 AT 3 ANSWER 9";
    assert_eq!(fields("check", sentences), ["right", "right", "wrong", "right", "partly", "wrong"]);
}

#[test]
fn practice_problems_are_new_sentences_that_it_can_solve() {
    let records =
        Folder::new().run(&["tutor", "INT X**2*LN(X)", "--practice", "3", "--format", "json"]).records();
    let sentences: Vec<&str> =
        records[0]["practice"].as_array().unwrap().iter().filter_map(|one| one.as_str()).collect();
    let mut results = fields("result", &format!("INT X**2*LN(X) {}", sentences.join(" ")));
    results.sort();
    results.dedup();
    assert!(
        results.len() == 4
            && results.iter().all(|result| result.contains("log(") && !result.contains("integrate"))
    );
}
