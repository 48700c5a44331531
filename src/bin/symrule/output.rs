//! Writes results to standard output, and diagnostics to standard error.

use std::io::{self, IsTerminal, Write};

use clap::ValueEnum;
use serde_json::json;
use symrule::{Answer, Diagnostic, DiagnosticKind, Step};

use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One line that reads back as the same expression
    Text,
    /// One JSON object for each statement
    Json,
}

pub struct Output {
    format: Format,
    colour: bool,
    /// What a file has written while it waits for its turn, and whether each piece is for standard error.
    held: Option<Vec<(bool, String)>>,
}

impl Output {
    pub fn new(options: &Options) -> Output {
        let colour =
            io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Output { format: options.format.unwrap_or(Format::Text), colour, held: None }
    }

    /// An output like this one that keeps what it is given, until [`Output::release`].
    pub fn holding(&self) -> Output {
        Output { held: Some(Vec::new()), ..*self }
    }

    pub fn release(&mut self, waiting: Output) -> io::Result<()> {
        waiting.held.into_iter().flatten().try_for_each(|(aside, text)| self.write(aside, text))
    }

    /// A line on standard error. If that is closed, there is no one to tell.
    pub fn aside(line: &str) {
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    pub fn complain(message: &str) {
        Output::aside(&format!("error: {message}"));
    }

    fn write(&mut self, aside: bool, mut text: String) -> io::Result<()> {
        match &mut self.held {
            Some(held) => held.push((aside, text)),
            None if aside => Output::aside(&text),
            None => {
                text.push('\n');
                io::stdout().write_all(text.as_bytes())?;
            }
        }
        Ok(())
    }

    /// A line on standard output, whatever the format.
    pub fn line(&mut self, text: String) -> io::Result<()> {
        self.write(false, text)
    }

    /// A line on standard error, in its turn.
    pub fn note(&mut self, text: String) -> io::Result<()> {
        self.write(true, text)
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) -> io::Result<()> {
        self.write(true, diagnostic.render(self.colour) + "\n")
    }

    pub fn failure(&mut self, line: usize, failure: &Diagnostic) -> io::Result<()> {
        if self.format != Format::Json {
            return self.diagnostic(failure);
        }
        let kind = match failure.kind() {
            DiagnosticKind::Syntax => "syntax",
            DiagnosticKind::Timeout => "timeout",
            DiagnosticKind::Limit => "limit",
            _ => "evaluation",
        };
        let message = failure.notes().iter().fold(failure.to_string(), |text, note| text + "; " + note);
        self.line(json!({"line": line, "error": message, "kind": kind}).to_string())
    }

    pub fn answer(&mut self, line: usize, answer: &Answer) -> io::Result<()> {
        if self.format == Format::Json {
            return self.line(answer_as_json(line, answer).to_string());
        }
        // Everything but the result is a comment, so that the output still reads back.
        let mut text = String::new();
        write_steps(&answer.steps, 0, &mut text);
        text += &answer.value.to_string();
        let conditions: Vec<String> = answer.conditions.iter().map(ToString::to_string).collect();
        let provided = (!conditions.is_empty()).then(|| format!("provided {}", conditions.join(" and ")));
        let comments: Vec<String> = provided
            .into_iter()
            .chain(answer.remarks.iter().map(|remark| remark.replace('\n', " ")))
            .collect();
        if !comments.is_empty() {
            text += &format!("  # {}", comments.join("; "));
        }
        self.line(text)
    }
}

fn write_steps(steps: &[Step], depth: usize, text: &mut String) {
    let margin = format!("# {}", "    ".repeat(depth));
    for step in steps {
        *text += &format!("{margin}{}\n", step.problem);
        *text += &format!("{margin}  {} [{}, {}:{}]\n", step.method, step.rule, step.file, step.line)
            .replace("   [", "  [");
        if step.becomes != step.result {
            *text += &format!("{margin}  = {}\n", step.becomes);
        }
        write_steps(&step.steps, depth + 1, text);
        *text += &format!("{margin}  = {}\n", step.result);
    }
}

fn answer_as_json(line: usize, answer: &Answer) -> serde_json::Value {
    let mut record = json!({"line": line, "result": answer.value.to_string()});
    if !answer.conditions.is_empty() {
        record["conditions"] = answer.conditions.iter().map(ToString::to_string).collect();
    }
    if !answer.remarks.is_empty() {
        record["remarks"] = json!(answer.remarks);
    }
    if answer.verified {
        record["verified"] = json!(true);
    }
    if !answer.steps.is_empty() {
        record["steps"] = answer.steps.iter().map(step_as_json).collect();
    }
    record
}

fn step_as_json(step: &Step) -> serde_json::Value {
    json!({
        "rule": step.rule, "file": step.file, "line": step.line, "method": step.method,
        "problem": step.problem.to_string(), "becomes": step.becomes.to_string(), "result": step.result.to_string(),
        "steps": step.steps.iter().map(step_as_json).collect::<Vec<_>>(),
    })
}
