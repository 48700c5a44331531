//! Any script runs to its end with the shipped rules, within the limits.
#![no_main]

use std::ops::ControlFlow;
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use symrule::{Engine, Limits, Report};

static ENGINE: LazyLock<Mutex<Engine>> = LazyLock::new(|| {
    let (mut engine, mut limits) = (Engine::new(), Limits::default());
    (limits.time, limits.steps) = (Some(Duration::from_secs(1)), 100_000);
    (limits.size, limits.depth, limits.digits) = (20_000, 500, 2000);
    engine.set_limits(limits);
    // Reads the shipped rules once, so that the copies need not.
    engine.rules();
    Mutex::new(engine)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut engine = ENGINE.lock().unwrap().clone();
    engine.run("input", text, |_, report| {
        match report {
            Report::Answer(answer) => drop(answer.value.to_string()),
            Report::Failure(diagnostic) | Report::Warning(diagnostic) => drop(diagnostic.render(false)),
            _ => {}
        }
        ControlFlow::Continue(())
    });
});
