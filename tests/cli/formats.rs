//! The output formats.

use super::{Folder, Outcome};

fn shown(format: &str, statements: &str) -> Outcome {
    Folder::new().run(&["eval", "--format", format, statements])
}

#[test]
fn pretty_stacks_fractions_and_stretches_brackets() {
    shown("pretty", "sin(theta/2)^2 + sqrt(x + 1)").prints("    ⎛θ⎞    _____\nsin²⎜─⎟ + √x + 1\n    ⎝2⎠");
    shown("ascii", "held_integral(x^2, x, 0, 1)").prints("1\n /  2\n | x  dx\n/\n0");
}

#[test]
fn pretty_keeps_to_the_width_and_loses_no_term() {
    let run =
        Folder::new().run(&["eval", "--format", "ascii", "--width", "30", "f(expand((x + y)^9))/(z + 1)"]);
    assert!(run.out.is_ascii() && run.out.lines().all(|line| line.len() <= 30), "{}", run.out);
    assert_eq!((run.out.matches('+').count(), run.out.matches('x').count()), (10, 9), "{}", run.out);
}

#[test]
fn other_systems_get_their_own_spellings() {
    let input = "[x^(1/3)*pi - 1/2, atan2(y, lambda), f'(2*t), polylog(2, I)]";
    shown("sympy", input).shows(&[
        "pi*x**(Rational(1, 3)) - Rational(1, 2)",
        r#"atan2(y, Symbol("lambda"))"#,
        r#"Subs(Derivative(Function("f")(xi1), (xi1, 1)), xi1, 2*t)"#.replace("xi1", r#"Symbol("xi_1")"#).as_str(),
    ]);
    shown("maxima", "[polylog(3, x), e*I, (-1)^(1/3), y']").prints(r"[li[3](x), %e*%i, exp(%pi*%i/3), y\']");
    shown("mathematica", "[atan2(y, x), held_sum(a[k], k, 0, inf) = D]")
        .prints("{ArcTan[x, y], Sum[Subscript[a, k], {k, 0, Infinity}] == D$}");
}

#[test]
fn strings_and_comments_stay_text_in_documents() {
    let script = "# 100% of <b> & a_1\n[\"$x^2$ <i>\", x^2]";
    shown("latex", script).shows(&[
        r"\begin{document}",
        r"100\% of \textless{}b\textgreater{} \& a\_1",
        r"[\text{\texttt{\char34}\$x\textasciicircum{}2\$ \textless{}i\textgreater{}\texttt{\char34}}, x^{2}]",
        r"\end{document}",
    ]);
    let page = shown("html", script);
    page.shows(&[
        "<p>100% of &lt;b&gt; &amp; a_1</p>",
        "<mtext>&quot;$x^2$ &lt;i&gt;&quot;</mtext>",
        "</html>",
    ]);
    assert!(!page.out.contains("http") && !page.out.contains("<script"));
}

#[test]
fn a_document_is_closed_after_a_failure() {
    let page = shown("html", "1 + 1; error(\"a < b\")");
    page.fails(&["a < b"]);
    assert!(page.out.contains("<p>Error: a &lt; b</p>") && page.out.trim_end().ends_with("</html>"));
}

#[test]
fn every_format_shows_steps() {
    for format in ["text", "pretty", "ascii", "latex", "html", "json", "sympy", "maxima", "mathematica"] {
        let script = "## Halve it.\nrule halve: h(?u) -> ?u/2\nh(6)";
        let run = Folder::new().run(&["eval", "--steps", "--format", format, script]);
        run.shows(&["Halve it.", if format == "json" { "\"rule\":\"halve\"" } else { "halve, " }]);
    }
}

#[test]
fn plots_have_axes_and_a_legend() {
    shown("ascii", "plot([x, x^2], x, 0, 2)").shows(&["4 +", "-+ x", "* x\n", "o x^2"]);
    shown("svg", "plot(1/x, x, -1, 1)").shows(&["<svg xmlns", ">-0.6</text>", ">1/x</text>"]);
    shown("text", "plot(a*x, x, 0, 1)").fails(&["`a` in `a*x` has no value"]);
    shown("text", "plot(x, x, 0, inf)").fails(&["`inf` is not a finite real number"]);
}

#[test]
fn deep_expressions_are_written_in_every_format() {
    for format in ["pretty", "latex", "html", "sympy"] {
        let run = shown(format, "fold(range(1, 3000), x, fn(u, k) => f(u + 1))");
        assert_eq!(
            (run.code, run.out.matches('1').count() >= 3000),
            (Some(0), true),
            "{format}: {}",
            run.err
        );
    }
}
