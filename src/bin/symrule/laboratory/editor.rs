//! Line editing, with history and completion.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Cmd, CompletionType, Config, Context, KeyCode, KeyEvent, Modifiers};

use super::commands::COMMANDS;
use crate::{Failed, files};

const ENTRIES_KEPT: usize = 2000;

pub struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

impl From<ReadlineError> for Failed {
    fn from(error: ReadlineError) -> Failed {
        Failed::Input(format!("cannot read the terminal: {error}"))
    }
}

impl Editor {
    pub fn new() -> Result<Editor, Failed> {
        let config =
            Config::builder().max_history_size(ENTRIES_KEPT)?.completion_type(CompletionType::List).build();
        let mut lines = rustyline::Editor::with_config(config)?;
        lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Insert(1, "\n    ".to_owned()));
        // The laboratory works without a history, so a folder that cannot be written is no error.
        let folder = files::config_folder().filter(|folder| std::fs::create_dir_all(folder).is_ok());
        let history = folder.map(|folder| folder.join("history"));
        history.iter().for_each(|path| drop(lines.load_history(path)));
        Ok(Editor { lines, history })
    }

    /// One input, over as many lines as it needs. An empty line ends it anyway. `None` is the end of all input.
    pub fn read(&mut self, names: BTreeSet<String>) -> Result<Option<String>, Failed> {
        self.lines.set_helper(Some(Names(names)));
        let mut input = String::new();
        loop {
            let line = match self.lines.readline(if input.is_empty() { "> " } else { ".   " }) {
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) if input.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                line => line?,
            };
            if line.trim().is_empty() {
                break;
            }
            // Indenting makes the line part of the statement above.
            let starts_statement = symrule::statement_ranges(&input).is_empty();
            input += if input.is_empty() {
                ""
            } else if starts_statement {
                "\n"
            } else {
                "\n    "
            };
            input += &line;
            if input.trim_start().starts_with(':') || !symrule::is_unfinished(&input) {
                break;
            }
        }
        self.lines.add_history_entry(&input)?;
        self.history.iter().for_each(|path| drop(self.lines.append_history(path)));
        Ok(Some(input))
    }
}

struct Names(BTreeSet<String>);

impl Completer for Names {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        if typed.starts_with(":save ") || typed.starts_with(":load ") || typed.starts_with("use \"") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let is_command = typed.starts_with(':') && !typed.contains(' ');
        let start = if is_command {
            0
        } else {
            typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()
        };
        let commands =
            COMMANDS.iter().filter_map(|(usage, _)| usage.split(' ').next()).filter(|_| is_command);
        let fitting = commands
            .chain(self.0.iter().map(String::as_str))
            .filter(|name| start < cursor && name.starts_with(&typed[start..]));
        Ok((
            start,
            fitting.map(|name| Pair { display: name.to_owned(), replacement: name.to_owned() }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
