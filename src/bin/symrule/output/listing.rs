//! A script's comments and statements, set between its results in a document.

use std::io;
use std::iter::Peekable;
use std::ops::Range;
use std::vec;

use super::Output;

pub struct Listing<'a> {
    text: &'a str,
    statements: Peekable<vec::IntoIter<Range<usize>>>,
    /// How much of the text is written, and the line that it has reached.
    done: usize,
    line: usize,
}

impl<'a> Listing<'a> {
    /// It writes nothing unless the output is a document.
    pub fn new(text: &'a str, output: &Output) -> Listing<'a> {
        let text = if output.is_document() { text } else { "" };
        Listing { text, statements: symrule::statement_ranges(text).into_iter().peekable(), done: 0, line: 1 }
    }

    /// Writes the statements that start no later than this line, and the comments before them.
    pub fn write_through(&mut self, line: usize, output: &mut Output) -> io::Result<()> {
        let mut code: Vec<&str> = Vec::new();
        while let Some(range) = self.statements.peek().cloned() {
            let (gap, statement) = (&self.text[self.done..range.start], &self.text[range.clone()]);
            let first_line = self.line + gap.matches('\n').count();
            if first_line > line {
                break;
            }
            if gap.contains('#') {
                write_code(&mut code, output)?;
                write_comments(gap, output)?;
            }
            code.extend((!statement.starts_with("test ")).then_some(statement));
            (self.done, self.line) = (range.end, first_line + statement.matches('\n').count());
            self.statements.next();
        }
        write_code(&mut code, output)
    }

    pub fn finish(mut self, output: &mut Output) -> io::Result<()> {
        self.write_through(usize::MAX, output)?;
        write_comments(&self.text[self.done..], output)
    }
}

fn write_code(statements: &mut Vec<&str>, output: &mut Output) -> io::Result<()> {
    let code = std::mem::take(statements).join("\n");
    if code.is_empty() { Ok(()) } else { output.line(output.medium().code(&code)) }
}

/// Comments on successive lines make a paragraph.
fn write_comments(gap: &str, output: &mut Output) -> io::Result<()> {
    let words = gap
        .lines()
        .map(|line| line.split_once('#').map_or("", |(_, words)| words.trim_start_matches('#').trim()));
    let lines: Vec<&str> = words.collect();
    let mut paragraphs = lines.split(|line| line.is_empty()).filter(|paragraph| !paragraph.is_empty());
    paragraphs.try_for_each(|paragraph| output.line(output.medium().prose(&paragraph.join(" "))))
}
