//! `why`, `rules` and `fmt`.

use std::fs;
use std::path::{Path, PathBuf};

use symrule::RuleInfo;

use crate::options::Options;
use crate::output::Output;
use crate::{Failed, files};

pub fn why(options: &Options, rule: &str, statements: &str) -> Result<(), Failed> {
    let output = &mut Output::new(options);
    match options.engine(output)?.why(rule, statements) {
        Ok(account) => Ok(output.line(account.render(false))?),
        Err(failure) => {
            output.diagnostic(&failure)?;
            Err(Failed::Reported)
        }
    }
}

fn full_name(rule: &RuleInfo) -> String {
    rule.module.as_ref().map_or(rule.name.clone(), |module| format!("{module}.{}", rule.name))
}

fn state(rule: &RuleInfo) -> &str {
    if rule.is_disabled { " (disabled)" } else { "" }
}

pub fn rules(options: &Options, wanted: Option<&str>) -> Result<(), Failed> {
    let output = &mut Output::new(options);
    let (all, wanted) = (options.engine(output)?.rules(), wanted.unwrap_or(""));
    let named: Vec<&RuleInfo> =
        all.iter().filter(|rule| rule.name == wanted || full_name(rule) == wanted).collect();
    for rule in &named {
        let doc: String = rule.doc.lines().map(|line| format!("## {line}\n")).collect();
        output.line(format!("# {}:{}{}\n{doc}{}", rule.file, rule.line, state(rule), rule.source))?;
    }
    if !named.is_empty() {
        return Ok(());
    }
    let words = wanted.to_lowercase();
    let mentions = |rule: &&RuleInfo| {
        [&rule.name, &rule.file, &rule.doc, &rule.source]
            .iter()
            .any(|text| text.to_lowercase().contains(&words))
    };
    let mut found: Vec<&RuleInfo> = all.iter().filter(|rule| rule.owner == wanted).collect();
    if found.is_empty() {
        found = all.iter().filter(|rule| rule.module.as_deref() == Some(wanted)).collect();
    }
    if found.is_empty() {
        found = all.iter().filter(mentions).collect();
    }
    if found.is_empty() && !wanted.is_empty() {
        return Err(Failed::Input(format!("no rule is called or mentions `{wanted}`")));
    }
    let width = found.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
    for rule in found {
        let row = format!(
            "{:width$}  {}:{}{}  {}",
            rule.name,
            rule.file,
            rule.line,
            state(rule),
            rule.doc.lines().next().unwrap_or("")
        );
        output.line(row.trim_end().to_owned())?;
    }
    Ok(())
}

/// Writes the shipped files under a folder, with the same names.
pub fn write_shipped_files(folder: &Path) -> std::io::Result<()> {
    symrule::shipped_files().try_for_each(|(path, text)| {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)
    })
}

pub fn export(options: &Options, folder: &Path) -> Result<(), Failed> {
    if let Some(edited) =
        symrule::shipped_files().map(|(path, _)| folder.join(path)).find(|path| path.exists())
    {
        return Err(Failed::Input(format!("{} is there already; export to a new folder", edited.display())));
    }
    let shown = folder.display();
    write_shipped_files(folder)
        .map_err(|error| Failed::Input(format!("cannot write to {shown}: {error}")))?;
    Ok(Output::new(options)
        .line(format!("wrote {shown}; run your edited copy with --bare --rules {shown}"))?)
}

pub fn format(options: &Options, paths: &[PathBuf], only_check: bool) -> Result<(), Failed> {
    let output = &mut Output::new(options);
    let mut outcome = Ok(());
    for path in files::all_rule_files(paths)? {
        let (name, text) = files::read(&path).map_err(Failed::Input)?;
        match symrule::format_source(&name, &text) {
            Err(error) => output.diagnostic(&error)?,
            Ok(formatted) if only_check && formatted != text => {
                output.note(format!("{name} is not formatted"))?
            }
            Ok(formatted) => {
                if path == Path::new("-") && !only_check {
                    output.line(formatted.trim_end().to_owned())?;
                } else if formatted != text {
                    files::replace(&path, &formatted)
                        .map_err(|error| Failed::Input(format!("cannot write {name}: {error}")))?;
                }
                continue;
            }
        }
        outcome = Err(Failed::Reported);
    }
    outcome
}
