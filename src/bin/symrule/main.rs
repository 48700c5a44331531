//! The command line.

mod authoring;
mod checking;
mod files;
mod laboratory;
mod lsp;
mod manual;
mod memory;
mod options;
mod output;
mod running;
mod testing;
mod tutor;

use std::process::ExitCode;

use clap::Parser;

use options::{Command, Options};
use output::Output;

/// Why the program ends with a failure.
pub enum Failed {
    /// A statement, test or check failed, and has said so.
    Reported,
    Input(String),
    Usage(String),
    Output(std::io::Error),
}

impl From<std::io::Error> for Failed {
    fn from(error: std::io::Error) -> Failed {
        Failed::Output(error)
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = match options.command.as_ref().unwrap_or(&Command::Laboratory) {
        Command::Laboratory => laboratory::open(&options),
        Command::Tutor { sentence, practice } => tutor::tutor(&options, sentence, (*practice).into()),
        Command::Run { files } => running::run_files(&options, files),
        Command::Eval { statements } => running::run_text(&options, statements),
        Command::Test { paths, coverage } => testing::test(&options, paths, *coverage),
        Command::Check { paths } => checking::check(&options, paths),
        Command::Why { rule, expression } => authoring::why(&options, rule, expression),
        Command::Rules { export: Some(folder), .. } => authoring::export(&options, folder),
        Command::Rules { name, .. } => authoring::rules(&options, name.as_deref()),
        Command::Fmt { paths, check } => authoring::format(&options, paths, *check),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Lsp => lsp::serve(&options),
        Command::Man => manual::page(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failed::Reported) => ExitCode::FAILURE,
        Err(Failed::Input(message)) => {
            Output::complain(&message);
            ExitCode::FAILURE
        }
        Err(Failed::Usage(message)) => {
            Output::complain(&message);
            ExitCode::from(2)
        }
        // Whoever closed the pipe has all that they wanted.
        Err(Failed::Output(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(Failed::Output(error)) => {
            Output::complain(&format!("cannot write the output: {error}"));
            ExitCode::FAILURE
        }
    }
}
