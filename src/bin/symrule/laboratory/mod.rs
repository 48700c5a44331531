//! The laboratory: statements and commands, typed or piped in.

mod commands;
mod editor;
mod session;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;

use editor::Editor;
use session::Session;

use crate::options::Options;
use crate::output::Output;
use crate::{Failed, files};

pub fn open(options: &Options) -> Result<(), Failed> {
    let is_typed = io::stdin().is_terminal();
    Output::new(options).document(|output| {
        let session = &mut Session::new(options, output, is_typed)?;
        if is_typed { converse(session, output) } else { follow_pipe(session, output) }
    })
}

fn converse(session: &mut Session, output: &mut Output) -> Result<(), Failed> {
    let mut editor = Editor::new()?;
    session.stop_at_interrupts();
    Output::aside(&format!(
        "symrule {}. Type :help for help, and Ctrl-D to leave.",
        env!("CARGO_PKG_VERSION")
    ));
    while let Some(input) = editor.read(session.names())? {
        session.line = 1;
        if carry_out(&input, session, output)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// All is read first, since only the next line tells whether a statement goes on.
fn follow_pipe(session: &mut Session, output: &mut Output) -> Result<(), Failed> {
    let (_, text) = files::read(Path::new("-")).map_err(Failed::Input)?;
    let _ = carry_out(&text, session, output)?;
    if session.has_failed { Err(Failed::Reported) } else { Ok(()) }
}

/// A line that starts with a colon is a command, and the lines between commands are statements.
fn carry_out(input: &str, session: &mut Session, output: &mut Output) -> io::Result<ControlFlow<()>> {
    let command = |line: &str| {
        line.trim_start().starts_with(':') || matches!(line.trim_end(), "help" | "quit" | "exit")
    };
    let lines: Vec<&str> = input.lines().collect();
    for passage in lines.chunk_by(|one, next| !command(one) && !command(next)) {
        let after = session.line + passage.len();
        if !command(passage[0]) {
            session.enter(&passage.join("\n"), output)?;
        } else if commands::obey(passage[0].trim().trim_start_matches(':'), session, output)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
        session.line = after;
    }
    Ok(ControlFlow::Continue(()))
}
