//! `run` and `eval`.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use symrule::{Engine, Report};

use crate::options::Options;
use crate::output::{Listing, Output};
use crate::{Failed, files};

pub fn run_text(options: &Options, text: &str) -> Result<(), Failed> {
    Output::new(options)
        .document(|output| run_script(options, options.engine(output)?, "<eval>", text, true, output))
}

pub fn run_files(options: &Options, paths: &[PathBuf]) -> Result<(), Failed> {
    Output::new(options).document(|output| run_each(options, paths, output))
}

fn run_each(options: &Options, paths: &[PathBuf], output: &mut Output) -> Result<(), Failed> {
    let engine = options.engine(output)?;
    let run = |engine: Engine, path: &PathBuf, output: &mut Output| match files::read(path) {
        Ok((name, text)) => run_script(options, engine, &name, &text, paths.len() == 1, output),
        Err(message) => {
            output.note(format!("error: {message}")).map_err(Failed::from).and(Err(Failed::Reported))
        }
    };
    let mut failed = false;
    each_file(options, engine, paths, output, run, |outcome| match outcome {
        Err(Failed::Reported) if options.keep_going => {
            failed = true;
            Ok(())
        }
        other => other,
    })?;
    if failed { Err(Failed::Reported) } else { Ok(()) }
}

fn run_script(
    options: &Options,
    mut engine: Engine,
    name: &str,
    text: &str,
    is_last: bool,
    output: &mut Output,
) -> Result<(), Failed> {
    let mut outcome = Ok(());
    let mut listing = Listing::new(text, output);
    engine.run(name, text, |line, report| {
        let written = listing.write_through(line, output).and_then(|()| match &report {
            Report::Answer(answer) => output.answer(line, "", answer),
            Report::Failure(failure) => output.failure(line, failure),
            Report::Warning(warning) => output.warning(warning),
            _ => Ok(()),
        });
        let failed = matches!(report, Report::Failure(_));
        let stops = written.is_err() || failed && !options.keep_going;
        if failed || written.is_err() {
            outcome = Err(written.err().map_or(Failed::Reported, Failed::Output));
        }
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    if outcome.is_ok() || options.keep_going {
        listing.finish(output)?;
    }
    if options.profile {
        output.note(profile(&engine))?;
    }
    // The program is about to end, which frees everything much sooner.
    if is_last {
        std::mem::forget(engine);
    }
    outcome
}

fn profile(engine: &Engine) -> String {
    let mut table = format!("{:>10} {:>10} {:>10}  rule", "ms", "tries", "hits");
    for row in engine.profile() {
        let milliseconds = row.time.as_secs_f64() * 1000.0;
        table += &format!(
            "\n{milliseconds:>10.3} {:>10} {:>10}  {} ({}:{})",
            row.tries, row.hits, row.rule.name, row.rule.file, row.rule.line
        );
    }
    table
}

/// Works on each file with its own copy of the engine, `--jobs` at a time. Output and outcomes keep the files' order.
pub fn each_file<T: Send>(
    options: &Options,
    engine: Engine,
    paths: &[PathBuf],
    output: &mut Output,
    work: impl Fn(Engine, &PathBuf, &mut Output) -> T + Sync,
    mut finish: impl FnMut(T) -> Result<(), Failed>,
) -> Result<(), Failed> {
    if options.jobs == 1 || paths.len() == 1 {
        return paths.iter().try_for_each(|path| finish(work(engine.clone(), path, output)));
    }
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..paths.len().min(options.jobs.into()) {
            let (engine, sender, model, next, work) =
                (engine.clone(), sender.clone(), output.holding(), &next, &work);
            scope.spawn(move || {
                let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for position in positions.take_while(|&position| position < paths.len()) {
                    let mut held = model.holding();
                    let outcome = work(engine.clone(), &paths[position], &mut held);
                    if sender.send((position, (held, outcome))).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (position, done) in receiver {
            waiting.insert(position, done);
            while let Some((held, outcome)) = waiting.remove(&due) {
                output.release(held)?;
                finish(outcome)?;
                due += 1;
            }
        }
        Ok(())
    })
}
