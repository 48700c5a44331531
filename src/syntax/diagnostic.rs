//! Errors and warnings, with the places that they point at.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};

use super::{Place, Source, Span};

/// What kind of trouble a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The text is not a statement of the language.
    Syntax,
    /// The statement could not be carried out.
    Evaluation,
    /// The time allowed ran out.
    Timeout,
    /// Another of the [`Limits`](crate::Limits) was met.
    Limit,
    /// The work was stopped through a [`Canceller`](crate::Canceller).
    Cancelled,
    /// Nothing failed, but something may not be as meant.
    Warning,
    /// An explanation that was asked for.
    Note,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub source: Arc<Source>,
    pub span: Span,
    pub text: String,
}

/// An error or a warning. `Display` gives its message; [`render`](Diagnostic::render) shows the source too.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) kind: DiagnosticKind,
    pub(crate) message: String,
    /// The first is the place of the trouble.
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    /// Further errors in the same files.
    pub(crate) others: Vec<Diagnostic>,
}

/// A longer line is named but not shown.
const LONGEST_LINE_SHOWN: usize = 1000;

impl Diagnostic {
    pub(crate) fn new(kind: DiagnosticKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            others: Vec::new(),
        }
    }

    /// The first of these errors, carrying the others.
    pub(crate) fn together(errors: Vec<Diagnostic>) -> Result<(), Diagnostic> {
        let mut errors = errors.into_iter();
        let Some(mut first) = errors.next() else { return Ok(()) };
        first.others.extend(errors);
        Err(first)
    }

    /// This error and the further ones that it carries, each on its own.
    pub(crate) fn apart(mut self) -> Vec<Diagnostic> {
        let others = std::mem::take(&mut self.others);
        std::iter::once(self).chain(others.into_iter().flat_map(Diagnostic::apart)).collect()
    }

    pub(crate) fn syntax(message: impl Into<String>, source: &Arc<Source>, span: Span) -> Diagnostic {
        Diagnostic::new(DiagnosticKind::Syntax, message).at(source, span, "")
    }

    pub(crate) fn at(mut self, source: &Arc<Source>, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { source: source.clone(), span, text: text.into() });
        self
    }

    pub(crate) fn noting(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// The kind of trouble.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// Suggestions and further facts.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The file's name, and the line and column from 1.
    pub(crate) fn place(&self) -> Option<(&str, usize, usize)> {
        let Label { source, span, .. } = self.labels.first()?;
        Some((&source.name, source.line(span.start), source.column(span.start)))
    }

    /// The places that it points at. The first is that of the trouble itself.
    pub fn places(&self) -> Vec<Place> {
        self.labels.iter().map(|label| Place::new(&label.source, label.span)).collect()
    }

    /// The message with its lines of source, a caret and the notes, in terminal colours if asked.
    pub fn render(&self, colour: bool) -> String {
        let mut report = match self.kind {
            DiagnosticKind::Warning => codespan::Diagnostic::warning(),
            DiagnosticKind::Note => codespan::Diagnostic::note(),
            _ => codespan::Diagnostic::error(),
        };
        for (index, Label { source, span, text }) in self.labels.iter().enumerate() {
            let line = source.line(span.start);
            if source.line_range(line).len() > LONGEST_LINE_SHOWN {
                report.notes.push(format!("at {}:{line}:{} {text}", source.name, source.column(span.start)));
                continue;
            }
            let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            let file =
                self.labels.iter().position(|label| Arc::ptr_eq(&label.source, source)).unwrap_or(index);
            let end = span.end.min(source.line_range(line).end.max(span.start + LONGEST_LINE_SHOWN));
            let end = (end..=span.end).find(|&end| source.text.is_char_boundary(end)).unwrap_or(span.end);
            report.labels.push(codespan::Label::new(style, file, span.start..end).with_message(text));
        }
        report.message.clone_from(&self.message);
        report.notes.extend(self.notes.iter().cloned());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let own = match term::emit(&mut buffer, &term::Config::default(), &Labelled(&self.labels), &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().to_owned(),
            Err(_) => self.message.clone(),
        };
        self.others.iter().fold(own, |text, other| text + "\n\n" + &other.render(colour))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// The labels' sources, as `codespan` reads them.
struct Labelled<'a>(&'a [Label]);

impl<'a> Files<'a> for Labelled<'a> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, label: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[label].source.name)
    }

    fn source(&'a self, label: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[label].source.text)
    }

    fn line_index(&'a self, label: usize, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[label].source.line(offset) - 1)
    }

    fn line_range(&'a self, label: usize, index: usize) -> Result<Range<usize>, files::Error> {
        Ok(self.0[label].source.line_range(index + 1))
    }
}
