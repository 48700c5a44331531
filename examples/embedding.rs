//! symrule as a library: `cargo run --example embedding`.

use std::thread;

use symrule::{Diagnostic, DiagnosticKind, Engine, Step};

fn show(steps: &[Step], depth: usize) {
    for step in steps {
        println!("{}{}: {}", "  ".repeat(depth), step.problem, step.method);
        show(&step.steps, depth + 1);
    }
}

fn main() -> Result<(), Diagnostic> {
    let mut engine = Engine::new();
    engine
        .load_rules("gd.sym", "## Gudermann's function.\nrule: diff(gd(?u), ?x) -> sech(?u)*diff(?u, ?x)")?;
    engine.set_steps(true);
    let answer = engine.eval("diff(x*gd(x^2), x)")?;
    println!("{}", answer.value);
    show(&answer.steps, 1);

    // An engine can work on another thread, and be stopped from this one.
    engine.set_steps(false);
    let canceller = engine.canceller();
    let worker = thread::spawn(move || engine.eval("rewrite(f(0), f(?n) -> f(?n + 1))"));
    canceller.cancel();
    let stopped = worker.join().expect("an engine does not panic").expect_err("the rewriting never ends");
    assert_eq!(stopped.kind(), DiagnosticKind::Cancelled);
    println!("{stopped}");
    Ok(())
}
