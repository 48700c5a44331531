//! The work so far: each statement that succeeded, with the engine as it was before.

use std::collections::BTreeSet;
use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use symrule::{Canceller, DefinitionKind, Diagnostic, DiagnosticKind, Engine, Report, Value};

use crate::Failed;
use crate::options::Options;
use crate::output::Output;

/// The name of the last result. With a number after it, it is the name of that result.
const LAST: &str = "ans";
const SOURCE: &str = "<input>";

struct Entry {
    /// The comments above the statement, which may document it.
    comments: String,
    statement: String,
    result: Option<(String, Value)>,
    before: Engine,
}

pub struct Session<'a> {
    options: &'a Options,
    pub engine: Engine,
    entries: Vec<Entry>,
    pub shows_steps: bool,
    shows_names: bool,
    pub has_failed: bool,
    /// Where the text that is entered next starts in the input.
    pub line: usize,
    /// Set only while a statement runs, so that a late Ctrl-C cannot stop the next one.
    running: Arc<Mutex<Option<Canceller>>>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| word.starts_with(char::is_alphabetic))
}

fn name_result(engine: &mut Engine, (name, value): &(String, Value)) {
    engine.set_value(name, value);
    engine.set_value(LAST, value);
}

impl<'a> Session<'a> {
    pub fn new(options: &'a Options, output: &mut Output, shows_names: bool) -> Result<Session<'a>, Failed> {
        Ok(Session {
            options,
            engine: options.engine(output)?,
            entries: Vec::new(),
            shows_steps: options.steps,
            shows_names,
            has_failed: false,
            line: 1,
            running: Arc::default(),
        })
    }

    pub fn stop_at_interrupts(&self) {
        let running = self.running.clone();
        let cancel =
            move || running.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(Canceller::cancel);
        if let Err(error) = ctrlc::set_handler(cancel) {
            Output::aside(&format!("warning: Ctrl-C will end the laboratory: {error}"));
        }
    }

    /// What may be completed: the functions, and the words used so far.
    pub fn names(&mut self) -> BTreeSet<String> {
        let used = self.entries.iter().flat_map(|entry| words(&entry.statement)).map(str::to_owned);
        self.engine.function_names().into_iter().chain(used).collect()
    }

    pub fn enter(&mut self, text: &str, output: &mut Output) -> io::Result<()> {
        let mut done = 0;
        for range in symrule::statement_ranges(text) {
            let (gap, statement) = (&text[done..range.start], &text[range.clone()]);
            let comments = gap.find('#').map_or("", |start| &gap[start..]);
            self.line += gap.matches('\n').count();
            if self.carry_out(comments, statement, output)?.is_break() {
                break;
            }
            self.line += statement.matches('\n').count();
            done = range.end;
        }
        Ok(())
    }

    /// Breaks if the user stopped it.
    fn carry_out(
        &mut self,
        comments: &str,
        statement: &str,
        output: &mut Output,
    ) -> io::Result<ControlFlow<()>> {
        // Each statement is run on its own, so the rest of a module would be read as a plain script.
        if symrule::outline(SOURCE, statement).iter().any(|found| found.kind == DefinitionKind::Module) {
            self.has_failed = true;
            output
                .note("error: a module is a file of its own; load it with `use \"file.sym\"`".to_owned())?;
            return Ok(ControlFlow::Break(()));
        }
        let before = self.engine.clone();
        let mut result = None;
        let mut failure: Option<Diagnostic> = None;
        self.engine.set_steps(self.shows_steps);
        for report in run(&mut self.engine, &format!("{comments}{statement}"), &self.running) {
            match report {
                Report::Answer(answer) => {
                    let name = format!(
                        "{LAST}{}",
                        1 + self.entries.iter().filter(|entry| entry.result.is_some()).count()
                    );
                    output.answer(
                        self.line,
                        &if self.shows_names { format!("{name}: ") } else { String::new() },
                        &answer,
                    )?;
                    result = Some((name, answer.value));
                }
                Report::Warning(warning) => output.warning(&warning)?,
                Report::Failure(cause) => output.failure(self.line, failure.insert(cause))?,
                _ => {}
            }
        }
        if let Some(failure) = failure {
            (self.engine, self.has_failed) = (before, true);
            let stopped = failure.kind() == DiagnosticKind::Cancelled;
            return Ok(if stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
        }
        result.iter().for_each(|result| name_result(&mut self.engine, result));
        self.entries.push(Entry {
            comments: comments.to_owned(),
            statement: statement.to_owned(),
            result,
            before,
        });
        Ok(ControlFlow::Continue(()))
    }

    /// Gives the statement that is taken back.
    pub fn undo(&mut self) -> Option<String> {
        let entry = self.entries.pop()?;
        self.engine = entry.before;
        Some(entry.statement)
    }

    /// Reads the rule files again and repeats the definitions. Results stay as they were. A failure changes nothing.
    pub fn reload(&mut self, output: &mut Output) -> Result<(), Failed> {
        let mut engine = self.options.engine(output)?;
        let mut states = Vec::new();
        for entry in &self.entries {
            states.push(engine.clone());
            if let Some(result) = &entry.result {
                name_result(&mut engine, result);
                continue;
            }
            for report in run(&mut engine, &format!("{}{}", entry.comments, entry.statement), &self.running) {
                if let Report::Failure(failure) = report {
                    output.diagnostic(&failure)?;
                    return Err(Failed::Reported);
                }
            }
        }
        self.entries.iter_mut().zip(states).for_each(|(entry, before)| entry.before = before);
        self.engine = engine;
        Ok(())
    }

    /// A script that replays the work. A result gets its names only if something uses them.
    pub fn script(&self) -> String {
        let used: BTreeSet<&str> = self.entries.iter().flat_map(|entry| words(&entry.statement)).collect();
        let mut script = String::new();
        for (place, Entry { comments, statement, result, .. }) in self.entries.iter().enumerate() {
            script += &format!("{}{statement}\n", comments.trim_end_matches([' ', '\t']));
            let Some((name, _)) = result else { continue };
            let later = &self.entries[place + 1..];
            let until_next =
                later.iter().position(|entry| entry.result.is_some()).map_or(later, |next| &later[..=next]);
            // A rule or a `def` may read the name at any later time.
            let mut readers = until_next.iter().chain(
                self.entries
                    .iter()
                    .filter(|entry| !entry.statement.starts_with("let ") && entry.result.is_none()),
            );
            match (
                used.contains(name.as_str()),
                readers.any(|entry| words(&entry.statement).any(|word| word == LAST)),
            ) {
                (true, true) => script += &format!("let {name} = {statement}\nlet {LAST} = {name}\n"),
                (true, false) => script += &format!("let {name} = {statement}\n"),
                (false, true) => script += &format!("let {LAST} = {statement}\n"),
                (false, false) => {}
            }
        }
        script
    }
}

fn run(engine: &mut Engine, text: &str, running: &Mutex<Option<Canceller>>) -> Vec<Report> {
    let set = |canceller| *running.lock().unwrap_or_else(PoisonError::into_inner) = canceller;
    let mut reports = Vec::new();
    set(Some(engine.canceller()));
    engine.run(SOURCE, text, |_, report| {
        reports.push(report);
        ControlFlow::Continue(())
    });
    set(None);
    reports
}
