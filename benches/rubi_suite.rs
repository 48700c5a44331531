//! Integrates the problems of the Rubi test suite in Maxima syntax, and prints a row for each section:
//!
//!     cargo bench --bench rubi_suite -- PATH [EVERY]
//!
//! With EVERY, only one problem in so many is tried. The suite is at
//! <https://github.com/RuleBasedIntegration/MaximaSyntaxTestSuite>.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs, io};

use symrule::{DiagnosticKind, Engine, Limits, Report};

const TIME_FOR_A_PROBLEM: Duration = Duration::from_secs(5);

/// The suite's names, and ours. In the suite `e` is a parameter.
const NAMES: [(&str, &str); 15] = [
    ("e", "e0"),
    ("FresnelS", "fresnel_s"),
    ("FresnelC", "fresnel_c"),
    ("ProductLog", "lambert_w"),
    ("lnGAMMA", "log_gamma"),
    ("Li", "li"),
    ("expintegral_ei", "Ei"),
    ("expintegral_e", "expint"),
    ("gamma_incomplete", "gamma_upper"),
    ("GAMMA", "gamma"),
    ("Psi", "digamma"),
    ("Zeta", "zeta"),
    ("Factorial", "factorial"),
    ("Erf", "erf"),
    ("Erfi", "erfi"),
];

/// The suite uses one name where we have another for two arguments.
const TWO_ARGUMENT_FORMS: &str = "vars m, u
rule: gamma(m, u) -> gamma_upper(m, u)
rule: digamma(m, u) -> polygamma(m, u)
rule: Ei(m, u) -> expint(m, u)";

#[derive(Default)]
struct Tally {
    /// Answers that passed the check by differentiation.
    right: usize,
    /// Answers that could not be checked.
    unchecked: usize,
    unsolved: usize,
    /// Answers that failed the check. The user never sees these.
    wrong: usize,
    unread: usize,
    time: Duration,
}

impl Tally {
    fn print(&self, section: &str) {
        let Tally { right, unchecked, unsolved, wrong, unread, time } = self;
        let share = 100.0 * *right as f64 / (right + unchecked + unsolved + wrong + unread).max(1) as f64;
        let seconds = time.as_secs_f64();
        println!(
            "| {section} | {right} ({share:.1}%) | {unchecked} | {unsolved} | {wrong} | {unread} | {seconds:.1} |"
        );
    }
}

fn entries(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    entries.retain(|entry| {
        !entry.ends_with(".git") && (entry.is_dir() || entry.extension() == Some("mac".as_ref()))
    });
    entries.sort();
    Ok(entries)
}

fn without_comments(text: &str) -> String {
    let (mut kept, mut depth, mut characters) = (String::new(), 0, text.chars().peekable());
    while let Some(character) = characters.next() {
        match character {
            '/' if characters.next_if_eq(&'*').is_some() => depth += 1,
            '*' if depth > 0 && characters.next_if_eq(&'/').is_some() => depth -= 1,
            _ => kept.extend((depth == 0).then_some(character)),
        }
    }
    kept
}

fn in_our_names(text: &str) -> String {
    let in_name = |character: char| character.is_alphanumeric() || matches!(character, '%' | '_');
    let renamed = |piece: &str| {
        let name = piece.trim_end_matches(|character| !in_name(character));
        let ours = NAMES.iter().find(|(theirs, _)| *theirs == name).map_or(name, |(_, ours)| ours);
        format!("{ours}{}", &piece[name.len()..])
    };
    text.split_inclusive(|character| !in_name(character)).map(renamed).collect()
}

/// A file is a list of `[integrand, variable, steps, antiderivative]`. Those with no known answer are left out.
fn problems(path: &Path) -> io::Result<Vec<String>> {
    if path.is_dir() {
        return Ok(entries(path)?
            .iter()
            .map(|entry| problems(entry))
            .collect::<io::Result<Vec<_>>>()?
            .concat());
    }
    let (mut found, mut fields, mut depth) = (Vec::new(), Vec::<String>::new(), 0);
    for character in without_comments(&String::from_utf8_lossy(&fs::read(path)?)).chars() {
        depth += i32::from(matches!(character, '[' | '(')) - i32::from(matches!(character, ']' | ')'));
        match (character, depth, &mut fields[..]) {
            ('[' | ',', 2, _) => fields.push(String::new()),
            (']', 1, [integrand, variable, _, answer, ..]) => {
                let is_known = !answer.contains("Unintegrable") && !answer.contains("CannotIntegrate");
                found.extend(is_known.then(|| in_our_names(&format!("integrate({integrand}, {variable})"))));
                fields.clear();
            }
            (_, 2.., [.., field]) => field.extend((!character.is_whitespace()).then_some(character)),
            _ => fields.clear(),
        }
    }
    Ok(found)
}

fn try_problem(engine: &mut Engine, problem: &str, tallies: [&mut Tally; 2]) {
    let (start, mut withheld, mut outcome) = (Instant::now(), false, None);
    engine.run("<suite>", problem, |_, report| {
        match report {
            Report::Warning(warning) => withheld |= warning.to_string().contains("check"),
            other => outcome = Some(other),
        }
        ControlFlow::Continue(())
    });
    let time = start.elapsed();
    for tally in tallies {
        tally.time += time;
        *match &outcome {
            Some(Report::Answer(answer)) if !answer.value.to_string().contains("integrate(") => {
                if answer.verified { &mut tally.right } else { &mut tally.unchecked }
            }
            Some(Report::Failure(failure)) if failure.kind() == DiagnosticKind::Syntax => &mut tally.unread,
            _ if withheld => &mut tally.wrong,
            _ => &mut tally.unsolved,
        } += 1;
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(suite) = arguments.next() else {
        println!("usage: cargo bench --bench rubi_suite -- PATH [EVERY]");
        return Ok(());
    };
    let every: std::num::NonZeroUsize = arguments.next().as_deref().unwrap_or("1").parse()?;
    let (mut engine, mut limits, mut total) = (Engine::new(), Limits::default(), Tally::default());
    limits.time = Some(TIME_FOR_A_PROBLEM);
    engine.set_limits(limits);
    engine.load_rules("<names>", TWO_ARGUMENT_FORMS)?;

    println!(
        "| Section | Right | Unchecked | Unsolved | Wrong, withheld | Unread | Seconds |\n|---|---|---|---|---|---|---|"
    );
    for section in entries(Path::new(&suite)).map_err(|error| format!("cannot read {suite}: {error}"))? {
        let mut tally = Tally::default();
        for problem in problems(&section)?.iter().step_by(every.get()) {
            try_problem(&mut engine, problem, [&mut tally, &mut total]);
        }
        tally.print(&section.file_name().unwrap_or_default().to_string_lossy());
    }
    total.print("All");
    Ok(())
}
