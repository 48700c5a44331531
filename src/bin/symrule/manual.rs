//! Shell completions and the manual page, both made from the options.

use std::io::{self, Write};

use clap::CommandFactory;

use crate::Failed;
use crate::options::Options;

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failed> {
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Options::command(), "symrule", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn page() -> Result<(), Failed> {
    Ok(clap_mangen::Man::new(Options::command()).render(&mut io::stdout())?)
}
