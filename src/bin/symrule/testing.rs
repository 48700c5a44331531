//! `test`.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use symrule::{Engine, Report, RuleInfo};

use crate::options::Options;
use crate::output::Output;
use crate::running::each_file;
use crate::{Failed, files};

#[derive(Default)]
struct Results {
    passed: usize,
    failed: usize,
    /// For coverage: the files' rules, and the text of each rule that fired.
    rules: Vec<RuleInfo>,
    fired: HashSet<(usize, String)>,
}

pub fn test(options: &Options, paths: &[PathBuf], coverage: bool) -> Result<(), Failed> {
    let output = &mut Output::new(options);
    let (engine, paths) = (options.engine(output)?, files::all_rule_files(paths)?);
    let progress = indicatif::ProgressBar::new(paths.len() as u64);
    let mut total = Results::default();
    let work = |engine: Engine, path: &PathBuf, output: &mut Output| {
        test_file(engine, path, coverage, output, &progress)
    };
    each_file(options, engine, &paths, output, work, |results| {
        let results = results?;
        (total.passed, total.failed) = (total.passed + results.passed, total.failed + results.failed);
        total.rules.extend(results.rules);
        total.fired.extend(results.fired);
        progress.inc(1);
        Ok(())
    })?;
    progress.finish_and_clear();
    if coverage {
        let count = total.rules.len();
        total.rules.retain(|rule| !total.fired.contains(&(rule.line, rule.source.clone())));
        for rule in &total.rules {
            output.line(format!("{}:{}: no test fires {}", rule.file, rule.line, rule.name))?;
        }
        output.line(format!("{} of {count} rules fired", count - total.rules.len()))?;
    }
    output.line(format!("{} passed, {} failed", total.passed, total.failed))?;
    if total.failed == 0 { Ok(()) } else { Err(Failed::Reported) }
}

fn test_file(
    mut engine: Engine,
    path: &Path,
    coverage: bool,
    output: &mut Output,
    progress: &indicatif::ProgressBar,
) -> Result<Results, Failed> {
    let (name, text) = files::read(path).map_err(Failed::Input)?;
    let (mut results, mut written) = (Results::default(), Ok(()));
    if coverage {
        engine.start_profile();
    }
    engine.test(&name, &text, |_, report| {
        results.passed += usize::from(matches!(report, Report::Passed));
        results.failed += usize::from(matches!(report, Report::Failure(_)));
        if let Report::Failure(diagnostic) | Report::Warning(diagnostic) = report {
            written = progress.suspend(|| output.diagnostic(&diagnostic));
        }
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written?;
    if coverage {
        results.rules = engine.rules_in(&name, &text);
        results.fired = engine
            .profile()
            .into_iter()
            .filter(|row| row.hits > 0)
            .map(|row| (row.rule.line, row.rule.source))
            .collect();
    }
    Ok(results)
}
