//! `tutor`: problems in the English of SYMDIP. Its mathematics is in `rules/tutor.sym`.

mod notation;
mod sentence;

use std::io;
use std::path::Path;

use serde_json::json;
use symrule::{Answer, Diagnostic, DiagnosticKind, Engine, Step};

use sentence::{Problem, Sentence, Task};

use crate::options::Options;
use crate::output::{Format, Output, json};
use crate::{Failed, files};

/// Without the steps, only the first methods are named.
const METHOD_LABELS: [&str; 3] = ["Method", "Then", "Then"];

const MARKS: [(&str, &str); 3] = [
    ("right", "Your answer is right."),
    ("partly", "Your answer is right for some real values, but not for all. Mind the signs."),
    ("wrong", "Your answer is wrong."),
];
const UNMARKED: (&str, &str) = ("unknown", "Your answer could not be checked.");

pub fn tutor(options: &Options, words: &[String], practice: usize) -> Result<(), Failed> {
    let names_file = |only: &str| {
        Path::new(only).is_file()
            || !only.contains([' ', '\n', '(']) && !sentence::is_command(&only.to_uppercase())
    };
    let text = match words {
        [only] if names_file(only) => files::read(Path::new(only)).map_err(Failed::Input)?.1,
        _ => words.join(" "),
    };
    let sentences = sentence::split(&text);
    if sentences.is_empty() {
        return Err(Failed::Input("there is no problem to solve; try `INTEGRATE X*SIN(X)`".to_owned()));
    }
    Output::new(options).document(|output| {
        output.spelling = notation::write;
        let mut engine = options.engine(output)?;
        // No folder has this name, so a file of the user's is not taken for the tutor's own.
        if let Some(failure) = engine.diagnose("<tutor>/rules", "use \"rules/tutor.sym\"").first() {
            output.diagnostic(failure)?;
        }
        let mut tutor = Tutor { engine, shows_steps: options.steps, practice };
        let mut all_done = true;
        for (sentence, number) in sentences.iter().zip(1..) {
            all_done &= match output.format {
                Format::Json => tutor.record(sentence, output)?,
                _ => tutor.explain(sentence, number, output)?,
            };
        }
        if all_done { Ok(()) } else { Err(Failed::Reported) }
    })
}

struct Tutor {
    engine: Engine,
    shows_steps: bool,
    practice: usize,
}

struct Lesson {
    answer: Answer,
    is_solved: bool,
    /// On the student's own answer: one word, and a sentence.
    verdict: Option<(&'static str, &'static str)>,
    practice: Vec<String>,
}

impl Tutor {
    fn ask(&mut self, question: &str) -> Option<String> {
        Some(self.engine.eval(question).ok()?.value.to_string())
    }

    fn teach(&mut self, problem: &Problem, wants_steps: bool) -> Result<Lesson, Diagnostic> {
        let (function, x) = (&problem.function.plain, notation::plain_letter(problem.variable));
        self.engine.set_steps(wants_steps);
        let answer = self.engine.eval(&problem.statement(function))?;
        self.engine.set_steps(false);
        self.engine.set_value("result", &answer.value);
        let is_solved = self.ask("solved(result)").is_some_and(|truth| truth == "true");

        let verdict = problem.answer.as_ref().map(|own| {
            let question = match problem.task {
                Task::Integral { ends: None } => format!("mark_slope({}, {x}, {function})", own.plain),
                Task::Derivative { at: None } => format!("mark_slope({function}, {x}, {})", own.plain),
                _ => format!("mark_value({}, result)", own.plain),
            };
            let mark = self.ask(&question).unwrap_or_default();
            MARKS.into_iter().find(|(word, _)| *word == mark).unwrap_or(UNMARKED)
        });

        let mut practice = Vec::new();
        if self.practice > 0 {
            let question = format!(
                "practice_functions({function}, {x}, fn(like) => {}, {})",
                problem.statement("like"),
                self.practice
            );
            if let Ok(found) = self.engine.eval(&question) {
                self.engine.set_value("found", &found.value);
                let functions = (1..=self.practice).map_while(|place| {
                    self.ask(&format!("found[{place}]")).filter(|_| found.value.to_string().starts_with('['))
                });
                practice = functions.map(|function| problem.echo(&notation::write(function))).collect();
            }
        }
        Ok(Lesson { answer, is_solved, verdict, practice })
    }

    /// Gives whether there was no error.
    fn record(&mut self, sentence: &Sentence, output: &mut Output) -> io::Result<bool> {
        let record = match sentence.problem().map(|problem| self.teach(&problem, self.shows_steps)) {
            Err(fault) => json::error(sentence.line, &fault, DiagnosticKind::Syntax),
            Ok(Err(failure)) => json::error(sentence.line, &json::message(&failure), failure.kind()),
            Ok(Ok(lesson)) => {
                let mut record = json::answer(sentence.line, &lesson.answer);
                record["result"] = json!(notation::in_lower_case(&lesson.answer.value.to_string()));
                if let Some((word, _)) = lesson.verdict {
                    record["check"] = json!(word);
                }
                if self.practice > 0 {
                    record["practice"] = json!(lesson.practice);
                }
                record
            }
        };
        output.line(record.to_string())?;
        Ok(record.get("error").is_none())
    }

    /// Gives whether there was no error.
    fn explain(&mut self, sentence: &Sentence, number: usize, output: &mut Output) -> io::Result<bool> {
        let medium = output.medium();
        let problem = sentence.problem();
        let echo = problem
            .as_ref()
            .map_or(sentence.words.join(" "), |problem| problem.echo(&problem.function.written));
        let gap = if number > 1 { "\n" } else { "" };
        output.line(format!(
            "{gap}{}\n{}",
            medium.heading(&format!("Problem {number}")),
            medium.code(&echo)
        ))?;
        let taught = problem.map_err(|fault| format!("input error: {fault}")).and_then(|problem| {
            self.teach(&problem, true)
                .map(|lesson| (problem, lesson))
                .map_err(|failure| json::message(&failure))
        });
        match taught {
            Ok((problem, lesson)) => self.present(&problem, lesson, output).map(|()| true),
            Err(fault) => {
                output.mention_error(&fault)?;
                output
                    .note(format!("error: problem {number}, line {}: {fault}", sentence.line))
                    .map(|()| false)
            }
        }
    }

    fn present(&mut self, problem: &Problem, mut lesson: Lesson, output: &mut Output) -> io::Result<()> {
        let medium = output.medium();
        let say = |output: &mut Output, words: &str| output.line(medium.prose(words));
        problem.notice.iter().try_for_each(|notice| say(output, notice))?;
        if problem.function.plain.contains('E') {
            say(output, "E is a letter like any other. For the exponential function write EXP( ).")?;
        }
        if self.shows_steps {
            output.steps(&lesson.answer.steps)?;
        } else {
            if let Ok(read) = self.engine.eval(&problem.function.plain) {
                output.line(medium.formula("The function is ", &read.value))?;
            }
            let mut methods = Vec::new();
            gather_methods(&lesson.answer.steps, &mut methods);
            for (method, label) in methods.iter().zip(METHOD_LABELS) {
                say(output, &format!("{label}: {method}"))?;
            }
        }
        say(output, if lesson.is_solved { "The result is:" } else { "No method here gets further than:" })?;
        if let (Task::Integral { ends: None }, true) = (&problem.task, lesson.is_solved)
            && let Ok(general) = self.engine.eval("result + constant")
        {
            lesson.answer.value = general.value;
        }
        output.line(medium.result("", &lesson.answer))?;
        if output.format != Format::Text && lesson.answer.value.to_string().contains("log(") {
            say(output, "Here log is the natural logarithm, LN.")?;
        }
        lesson.verdict.iter().try_for_each(|(_, words)| say(output, words))?;
        if self.practice > 0 {
            say(
                output,
                if lesson.practice.is_empty() { "No like problems were found." } else { "For practice:" },
            )?;
            lesson.practice.iter().try_for_each(|sentence| output.line(medium.code(sentence)))?;
        }
        Ok(())
    }
}

fn gather_methods<'a>(steps: &'a [Step], methods: &mut Vec<&'a str>) {
    for step in steps {
        if !step.method.is_empty() && !methods.contains(&step.method.as_str()) {
            methods.push(&step.method);
        }
        gather_methods(&step.steps, methods);
    }
}
