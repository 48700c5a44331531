//! The commands and options, and the engine that they describe.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{Parser, Subcommand};
use symrule::{Engine, Limits};

use crate::output::{Format, Output};
use crate::{Failed, files};

const EXAMPLES: &str = "Examples:
  symrule                  # the interactive laboratory
  symrule eval 'integrate(x*sin(x), x)'
  symrule eval --steps 'limit(sin(x)/x, x, 0)'
  symrule tutor 'integrate x*ln(x)'
  symrule run script.sym --rules my_table.sym
  symrule test my_table.sym";

/// A rule language for mathematics, with calculus in plain-text rule files.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Options {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Load a rule file, or a folder of them; a later one comes before an earlier one
    #[arg(long, global = true, value_name = "PATH")]
    pub rules: Vec<PathBuf>,
    /// Load no shipped rules
    #[arg(long, global = true)]
    pub bare: bool,
    /// How to write results
    #[arg(long, global = true, value_enum)]
    pub format: Option<Format>,
    /// The columns that `pretty` and `ascii` may use; by default the terminal's
    #[arg(long, global = true, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(10..))]
    pub width: Option<u16>,
    /// Show how each result was derived
    #[arg(long, global = true)]
    pub steps: bool,
    /// Show every rule that fires or is given up, on standard error
    #[arg(long, global = true)]
    pub trace: bool,
    /// Show the tries, hits and time of each rule, on standard error
    #[arg(long, global = true)]
    pub profile: bool,
    /// Go on after a statement fails
    #[arg(long, global = true)]
    pub keep_going: bool,
    /// Work on this many files at once
    #[arg(long, global = true, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    pub jobs: u16,

    /// The time that each statement may take
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// The steps that each statement may take
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().steps, help_heading = "Limits")]
    max_steps: u64,
    /// The nodes in one expression
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().size, help_heading = "Limits")]
    max_size: usize,
    /// The nesting of expressions, and of rules that call rules
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().depth as u32, help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u32).range(100..=1_000_000))]
    max_depth: u32,
    /// The digits in one number
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().digits, help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u64).range(20..=100_000_000))]
    max_digits: u64,
    /// The memory that each statement may take
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().memory, help_heading = "Limits")]
    max_memory: usize,
}

#[derive(Subcommand)]
pub enum Command {
    /// What no command at all means.
    #[command(skip)]
    Laboratory,
    /// Run scripts, each on its own; `-` is standard input
    Run {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Run statements given on the command line
    Eval {
        #[arg(allow_hyphen_values = true)]
        statements: String,
    },
    /// Solve problems put in English, such as `INTEGRATE X*SIN(X) WITH RESPECT TO X`
    Tutor {
        /// A sentence, or a file of them; `-` is standard input
        #[arg(required = true, value_name = "SENTENCE|FILE")]
        sentence: Vec<String>,
        /// Offer this many like problems after each one
        #[arg(long, value_name = "N", default_value_t = 0)]
        practice: u8,
    },
    /// Run the `test` statements of files or folders
    Test {
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// List the rules in those files that no test fires
        #[arg(long)]
        coverage: bool,
    },
    /// Find the wrong and dead rules in files or folders
    Check {
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Say why a rule did or did not fire
    Why {
        /// The rule's name, MODULE.NAME, or FILE:LINE
        rule: String,
        #[arg(allow_hyphen_values = true)]
        expression: String,
    },
    /// List, search, show or export the loaded rules
    Rules {
        /// A rule to show, a function or module whose rules to list, or words to search for
        name: Option<String>,
        /// Write the shipped files into this folder, for editing
        #[arg(long, value_name = "FOLDER", conflicts_with = "name")]
        export: Option<PathBuf>,
    },
    /// Format files or folders in place; `-` is standard input
    Fmt {
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Change nothing, and fail if a file is not formatted
        #[arg(long)]
        check: bool,
    },
    /// Serve an editor, by the Language Server Protocol
    Lsp,
    /// Write a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the manual page
    Man,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let positive = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    positive
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("not a positive number of seconds".into())
}

impl Options {
    /// An engine with the personal tables and each `--rules` loaded.
    pub fn engine(&self, output: &mut Output) -> Result<Engine, Failed> {
        let mut engine = if self.bare { Engine::bare() } else { Engine::new() };
        let mut limits = Limits::default();
        (limits.time, limits.steps, limits.size) = (self.timeout, self.max_steps, self.max_size);
        (limits.depth, limits.digits) = (self.max_depth as usize, self.max_digits);
        limits.memory = self.max_memory;
        limits.memory_gauge = Some(crate::memory::in_use);
        engine.set_limits(limits);
        let search_path = files::search_path();
        engine.set_files(Arc::new(files::Disk), search_path.clone());

        let given = self.rules.iter().map(|path| (path, self.bare));
        let personal = search_path.iter().rev().map(|path| (path, false));
        // An edited copy of the shipped files comes after the personal tables, as they do.
        let sets: Vec<(&PathBuf, bool)> =
            if self.bare { given.chain(personal).collect() } else { personal.chain(given).collect() };
        for (path, is_library) in sets {
            let paths = files::rule_files(path)?;
            match if is_library { engine.load_library(&paths) } else { engine.load_files(&paths) } {
                Ok(warnings) => warnings.iter().try_for_each(|warning| output.diagnostic(warning))?,
                Err(error) => {
                    output.diagnostic(&error)?;
                    return Err(Failed::Reported);
                }
            }
        }
        engine.set_steps(self.steps);
        if self.trace {
            engine.set_tracer(Output::aside);
        }
        if self.profile {
            engine.start_profile();
        }
        Ok(engine)
    }
}
