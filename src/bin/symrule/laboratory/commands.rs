//! The commands that start with a colon.

use std::fs;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::session::Session;
use crate::output::{Format, Output};
use crate::{Failed, files};

/// Each command's usage, and what it does.
pub const COMMANDS: [(&str, &str); 9] = [
    (":help NAME", "how to use a function, with examples; or the functions that mention a word"),
    (":functions", "list the functions"),
    (":undo", "take back the last statement"),
    (":steps on|off", "show derivations, or stop showing them"),
    (":format NAME", "pretty, ascii, text, sympy, maxima, mathematica or json"),
    (":save FILE", "write the work as a script that replays it"),
    (":load FILE", "run a script as if it were typed"),
    (":reload", "read the rule files again"),
    (":quit", "leave"),
];

const INTRODUCTION: &str = "Type a statement, such as
    integrate(x*sin(x), x)
    let p = expand((x + 1)^3)
    plot([sin(x), cos(x)], x, 0, 2*pi)
The results are named ans1, ans2, ..., and the last is also ans.
Tab completes a name, Alt-Enter starts a new line, and Ctrl-C stops a computation.
";

/// Breaks if the user wants to leave.
pub fn obey(command: &str, session: &mut Session, output: &mut Output) -> io::Result<ControlFlow<()>> {
    let (word, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
    if matches!(word, "quit" | "exit" | "q") {
        return Ok(ControlFlow::Break(()));
    }
    match perform(word, argument.trim(), session, output) {
        Ok(()) => return Ok(ControlFlow::Continue(())),
        Err(Failed::Output(error)) => return Err(error),
        Err(Failed::Input(message) | Failed::Usage(message)) => Output::complain(&message),
        Err(Failed::Reported) => Output::aside("Nothing was changed."),
    }
    session.has_failed = true;
    Ok(ControlFlow::Continue(()))
}

fn perform(word: &str, argument: &str, session: &mut Session, output: &mut Output) -> Result<(), Failed> {
    match (word, argument) {
        ("help", "") => {
            let commands = COMMANDS.map(|(usage, purpose)| format!("\n  {usage:15} {purpose}")).concat();
            output.line(output.medium().code(&format!("{INTRODUCTION}{commands}")))?;
        }
        ("help", name) => {
            output.line(output.medium().code(&help(name.trim_end_matches("()"), session, output)?))?
        }
        ("functions", "") => {
            output.line(output.medium().prose(&session.engine.function_names().join(" ")))?
        }
        ("undo", "") => {
            let statement = session.undo().ok_or(Failed::Input("there is nothing to undo".to_owned()))?;
            Output::aside(&format!("Took back: {statement}"));
        }
        ("steps", "on" | "off") => session.shows_steps = argument == "on",
        ("format", name) if !name.is_empty() => match Format::from_str(name, true) {
            Ok(Format::Latex | Format::Html | Format::Svg) => {
                let advice = format!(
                    "`{name}` makes a whole file: use :save work.sym, then `symrule run work.sym --format {name}`"
                );
                return Err(Failed::Usage(advice));
            }
            Ok(format) if !output.is_document() => output.format = format,
            _ => return Err(Failed::Usage(format!("the format cannot be changed to `{name}`; see :help"))),
        },
        ("save", name) if !name.is_empty() => {
            let path = script_path(name);
            let kept = save(&path, &session.script())
                .map_err(|error| Failed::Input(format!("cannot save {}: {error}", path.display())))?;
            let kept =
                kept.map_or(String::new(), |kept| format!(" The earlier file is now {}.", kept.display()));
            Output::aside(&format!("Saved {}.{kept}", path.display()));
        }
        ("load", name) if !name.is_empty() => {
            let (_, text) = files::read(&script_path(name)).map_err(Failed::Input)?;
            session.enter(&text.replace("\r\n", "\n"), output)?;
        }
        ("reload", "") => {
            session.reload(output)?;
            Output::aside("Read the rule files again.");
        }
        _ => {
            let known = COMMANDS.iter().find(|(usage, _)| usage[1..].split(' ').next() == Some(word));
            let message = known.map_or(format!("there is no command `:{word}`; see :help"), |(usage, _)| {
                format!("write {usage}")
            });
            return Err(Failed::Usage(message));
        }
    }
    Ok(())
}

fn help(name: &str, session: &mut Session, output: &Output) -> Result<String, Failed> {
    let engine = &mut session.engine;
    if let Some(help) = engine.help(name) {
        let indented = |text: String| text.lines().map(|line| format!("\n    {line}")).collect::<String>();
        let described = |(usage, doc): &(String, String)| {
            usage.clone() + &indented(crate::output::wrap(doc, output.width().saturating_sub(4)))
        };
        let examples =
            (!help.examples.is_empty()).then(|| "Examples:".to_owned() + &indented(help.examples.join("\n")));
        return Ok(help.usages.iter().map(described).chain(examples).collect::<Vec<String>>().join("\n"));
    }
    let word = name.to_lowercase();
    let usages = engine
        .function_names()
        .into_iter()
        .filter_map(|other| engine.help(&other))
        .flat_map(|help| help.usages);
    let mentions: Vec<String> = usages
        .map(|(usage, doc)| format!("{usage}: {doc}"))
        .filter(|line| line.to_lowercase().contains(&word))
        .collect();
    if mentions.is_empty() {
        return Err(Failed::Input(format!("no function is called `{name}` or mentions it; see :functions")));
    }
    Ok(mentions.join("\n"))
}

fn script_path(name: &str) -> PathBuf {
    let name = name.trim_matches('"');
    let in_home = name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    let path = in_home.unwrap_or_else(|| name.into());
    if path.extension().is_none() && !path.exists() { path.with_extension("sym") } else { path }
}

/// A different earlier text is kept under the first free name `path.1`, `path.2`, ..., which is given back.
fn save(path: &Path, text: &str) -> io::Result<Option<PathBuf>> {
    if path.metadata().is_ok_and(|found| !found.is_file() || found.permissions().readonly()) {
        return Err(io::Error::other("it is not a file that can be written"));
    }
    let numbered = |number: u32| {
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".{number}"));
        PathBuf::from(name)
    };
    let differs = path.exists() && fs::read(path)? != text.as_bytes();
    let kept = (1..u32::MAX).map(numbered).find(|name| name.symlink_metadata().is_err()).filter(|_| differs);
    if let Some(kept) = &kept {
        fs::copy(path, kept)?;
    }
    files::replace(path, text).map(|()| kept)
}
