//! `check`.

use std::collections::HashSet;
use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;

use symrule::{DiagnosticKind, FileCheck, Verdict};

use crate::options::Options;
use crate::output::Output;
use crate::{Failed, files};

#[derive(Default)]
struct Totals {
    passed: usize,
    wrong: usize,
    unchecked: usize,
    without_claim: usize,
    errors: usize,
    warnings: usize,
    /// A wrong rule is found again through each rule that calls it.
    shown: HashSet<String>,
}

pub fn check(options: &Options, paths: &[PathBuf]) -> Result<(), Failed> {
    let output = &mut Output::new(options);
    let (engine, paths) = (options.engine(output)?, files::all_rule_files(paths)?);
    let texts = paths
        .iter()
        .map(|path| files::read(path))
        .collect::<Result<Vec<_>, String>>()
        .map_err(Failed::Input)?;
    let texts: Vec<(&str, &str)> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let progress = indicatif::ProgressBar::new(paths.len() as u64);
    let (mut totals, mut written) = (Totals::default(), Ok(()));
    engine.check(&texts, |file| {
        written = progress.suspend(|| totals.add(&file, output));
        progress.inc(1);
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    progress.finish_and_clear();
    written?;
    let Totals { passed, wrong, unchecked, without_claim, errors, warnings, .. } = totals;
    output.line(format!("rules: {passed} passed, {wrong} wrong, {unchecked} not checked, {without_claim} with nothing to check"))?;
    output.line(format!("errors: {errors}, warnings: {warnings}"))?;
    if errors == 0 { Ok(()) } else { Err(Failed::Reported) }
}

impl Totals {
    fn add(&mut self, file: &FileCheck, output: &mut Output) -> io::Result<()> {
        for diagnostic in &file.diagnostics {
            if self.shown.insert(format!("{:?} {diagnostic}", diagnostic.places().first())) {
                *(if diagnostic.kind() == DiagnosticKind::Warning {
                    &mut self.warnings
                } else {
                    &mut self.errors
                }) += 1;
                output.diagnostic(diagnostic)?;
            }
        }
        for (rule, verdict) in &file.rules {
            match verdict {
                Verdict::Passed => self.passed += 1,
                Verdict::Wrong => self.wrong += 1,
                Verdict::Unchecked(reason) => {
                    self.unchecked += 1;
                    let name = if rule.name.contains(':') { "this rule" } else { &rule.name };
                    output.line(format!("{}:{}: {name} is not checked: {reason}", rule.file, rule.line))?;
                }
                _ => self.without_claim += 1,
            }
        }
        Ok(())
    }
}
