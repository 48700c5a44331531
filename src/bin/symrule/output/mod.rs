//! Writes results to standard output, and diagnostics to standard error.

mod html;
pub mod json;
mod latex;
mod lines;
mod listing;

use std::env;
use std::io::{self, IsTerminal, Write};

use clap::ValueEnum;
use symrule::{Answer, Diagnostic, Step, Value};

pub use lines::wrap;
pub use listing::Listing;

use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One line that reads back as the same expression; the default in a pipe
    Text,
    /// Two dimensions; the default on a terminal
    Pretty,
    /// Two dimensions, in ASCII only
    Ascii,
    /// A LaTeX document
    Latex,
    /// One web page that needs no network
    Html,
    /// The picture of a `plot`
    Svg,
    /// One JSON object for each statement
    Json,
    /// Input for SymPy
    Sympy,
    /// Input for Maxima
    Maxima,
    /// Input for Mathematica
    Mathematica,
}

/// How a format sets each kind of material.
pub trait Medium {
    /// What comes before and after everything else, if the format makes a document.
    fn covers(&self) -> Option<(&'static str, &'static str)>;
    fn heading(&self, words: &str) -> String;
    fn prose(&self, words: &str) -> String;
    fn code(&self, text: &str) -> String;
    fn formula(&self, label: &str, value: &Value) -> String;
    fn steps(&self, steps: &[Step]) -> String;
    /// The value, with its conditions and remarks.
    fn result(&self, label: &str, answer: &Answer) -> String;
}

const USUAL_WIDTH: usize = 80;

pub struct Output {
    pub format: Format,
    /// Respells the text format.
    pub spelling: fn(String) -> String,
    width: Option<u16>,
    colour: bool,
    has_drawn: bool,
    /// The warnings since the last JSON object, which the next one carries.
    warnings: Vec<String>,
    /// What a file has written while it waits for its turn, and whether each piece is for standard error.
    held: Option<Vec<(bool, String)>>,
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn terminal_has_unicode() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
    locale.map_or(cfg!(windows), |name| name.to_lowercase().replace('-', "").contains("utf8"))
}

impl Output {
    pub fn new(options: &Options) -> Output {
        let format = options.format.unwrap_or_else(|| match io::stdout().is_terminal() {
            true if terminal_has_unicode() => Format::Pretty,
            true => Format::Ascii,
            false => Format::Text,
        });
        let colour = variable("NO_COLOR").is_none() && variable("TERM").is_none_or(|name| name != "dumb");
        Output {
            format,
            spelling: |text| text,
            width: options.width,
            colour,
            has_drawn: false,
            warnings: Vec::new(),
            held: None,
        }
    }

    pub fn medium(&self) -> Box<dyn Medium> {
        let pretty = |ascii| symrule::Format::Pretty { width: self.width(), ascii };
        let format = match self.format {
            Format::Latex => return Box::new(latex::Latex),
            Format::Html => return Box::new(html::Html),
            Format::Text | Format::Json | Format::Svg => symrule::Format::Text,
            Format::Pretty => pretty(false),
            Format::Ascii => pretty(true),
            Format::Sympy => symrule::Format::Sympy,
            Format::Maxima => symrule::Format::Maxima,
            Format::Mathematica => symrule::Format::Mathematica,
        };
        Box::new(lines::Lines {
            format,
            spelling: self.spelling,
            colour: self.colour && io::stdout().is_terminal(),
        })
    }

    /// Asked anew each time, since a window can be resized.
    pub fn width(&self) -> usize {
        let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0);
        self.width
            .or_else(measured)
            .or_else(|| variable("COLUMNS")?.parse().ok())
            .map_or(USUAL_WIDTH, usize::from)
    }

    pub fn is_document(&self) -> bool {
        matches!(self.format, Format::Latex | Format::Html)
    }

    /// Does the work between the covers of the document, which is closed even after a failure.
    pub fn document<E: From<io::Error>>(
        &mut self,
        work: impl FnOnce(&mut Output) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((front, back)) = self.medium().covers() else { return work(self) };
        self.line(front.trim_end().to_owned())?;
        let outcome = work(self);
        self.line(back.to_owned())?;
        outcome
    }

    /// An output like this one that keeps what it is given, until [`Output::release`].
    pub fn holding(&self) -> Output {
        Output { held: Some(Vec::new()), warnings: Vec::new(), ..*self }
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
        self.note(diagnostic.render(self.colour && io::stderr().is_terminal()) + "\n")
    }

    pub fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        self.warnings.extend((self.format == Format::Json).then(|| json::message(warning)));
        self.diagnostic(warning)
    }

    fn record(&mut self, mut record: serde_json::Value) -> io::Result<()> {
        if !self.warnings.is_empty() {
            record["warnings"] = std::mem::take(&mut self.warnings).into();
        }
        self.line(record.to_string())
    }

    pub fn failure(&mut self, line: usize, failure: &Diagnostic) -> io::Result<()> {
        if self.format == Format::Json {
            return self.record(json::error(line, &json::message(failure), failure.kind()));
        }
        self.mention_error(&json::message(failure))?;
        self.diagnostic(failure)
    }

    /// A document's reader does not see standard error.
    pub fn mention_error(&mut self, message: &str) -> io::Result<()> {
        if self.is_document() { self.line(self.medium().prose(&format!("Error: {message}"))) } else { Ok(()) }
    }

    /// `label` goes before the value, as `ans1: ` does.
    pub fn answer(&mut self, line: usize, label: &str, answer: &Answer) -> io::Result<()> {
        match self.format {
            Format::Json => self.record(json::answer(line, answer)),
            Format::Svg => self.picture(answer),
            _ => {
                self.steps(&answer.steps)?;
                self.line(self.medium().result(label, answer))
            }
        }
    }

    pub fn steps(&mut self, steps: &[Step]) -> io::Result<()> {
        if steps.is_empty() { Ok(()) } else { self.line(self.medium().steps(steps)) }
    }

    /// An SVG file holds one picture and nothing else.
    fn picture(&mut self, answer: &Answer) -> io::Result<()> {
        let element = answer.value.render(symrule::Format::Html);
        if self.has_drawn || !element.starts_with("<svg") {
            return self
                .note(format!("warning: `svg` draws only the first plot, and leaves out {}", answer.value));
        }
        self.has_drawn = true;
        self.line(element)
    }
}

/// Where a step's rule is written.
fn source_of(step: &Step) -> String {
    let place = format!("{}:{}", step.file, step.line);
    if step.rule.ends_with(&place) { place } else { format!("{}, {place}", step.rule) }
}
