//! The engine is the public face of three parts, each of which uses only those before it: the program, the
//! machine that evaluates it, and the loader that reads files into it.

pub(crate) mod loader;
pub(crate) mod machine;
pub(crate) mod program;
mod reports;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use loader::finding::{Files, read_text};
pub use reports::{Answer, Report, Step, Value};

use crate::budget::Limits;
use crate::expr::Symbol;
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Span};
use loader::finding::Found;
use loader::ledger::Loader;
use loader::loading::Loading;
use loader::passes::Purpose;
use loader::shipped::Shipped;
use loader::site::Site;
use machine::primitives;
use machine::state::Machine;
use program::code::Origin;

/// An interpreter, with the rules, values and assumptions that it has been given.
///
/// A clone is cheap and independent, except that both answer to the same [`Canceller`].
#[derive(Clone)]
pub struct Engine {
    pub(crate) machine: Machine,
    pub(crate) loader: Loader,
}

/// Stops an engine's work from another thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the statement that is running fail, or the next one if none is.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An engine with the shipped rules. They are read as they are needed, so this is quick.
    pub fn new() -> Engine {
        let shipped = Arc::new(Shipped::new(&primitives::ALL));
        Engine {
            machine: Machine::new(&primitives::ALL, Some(shipped.clone())),
            loader: Loader::new(Some(shipped)),
        }
    }

    /// An engine with no rules, which knows algebra but no calculus.
    pub fn bare() -> Engine {
        Engine { machine: Machine::new(&primitives::ALL, None), loader: Loader::new(None) }
    }

    /// Sets what each statement may use.
    pub fn set_limits(&mut self, limits: Limits) {
        self.machine.limits = limits;
    }

    /// Lets the engine read files, and says in which folders `use` looks after the file's own.
    pub fn set_files(&mut self, files: Arc<dyn Files>, search_path: Vec<PathBuf>) {
        (self.loader.finder.files, self.loader.finder.search_path) = (Some(files), search_path);
    }

    /// Sets whether answers come with their [`Step`]s.
    pub fn set_steps(&mut self, wanted: bool) {
        self.machine.watch.set_recording(wanted);
    }

    /// Gives a line of text for every rule that fires, or is given up at a clause, as it ends.
    pub fn set_tracer(&mut self, tracer: impl Fn(&str) + Send + Sync + 'static) {
        self.machine.watch.set_tracer(Some(Arc::new(tracer)));
    }

    /// Gives a name a value, as `let` does.
    pub fn set_value(&mut self, name: &str, value: &Value) {
        // Only an imported name can be ambiguous, and this one is the script's own.
        self.loader
            .script_site(&mut self.machine)
            .give_value(Symbol::new(name), value.0.clone(), Span::default())
            .ok();
    }

    /// A handle that can stop this engine from another thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.machine.cancelled.clone())
    }

    /// Loads a rule file from its text, ahead of all loaded before. Gives the warnings.
    pub fn load_rules(&mut self, name: &str, text: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
        let identity = format!("{name}#{}", self.loader.layer).into();
        self.load(vec![Ok(Found { identity, source: Source::new(name, text) })], Origin::RuleFile)
    }

    /// Loads rule files through [`Files`], in this order but ahead of all loaded before. Scripts see the exports
    /// of those that are modules. Gives the warnings.
    pub fn load_files(&mut self, paths: &[PathBuf]) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.load_paths(paths, Origin::RuleFile)
    }

    /// Loads files as a [bare](Engine::bare) engine's stand-in for the shipped ones: their helpers are their own,
    /// and users' rules come before theirs.
    pub fn load_library(&mut self, paths: &[PathBuf]) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.loader.finder.library.extend_from_slice(paths);
        self.load_paths(paths, Origin::Library)
    }

    fn load_paths(&mut self, paths: &[PathBuf], origin: Origin) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.loader.finder.batch = paths.to_vec();
        let files = paths.iter().map(|path| self.loader.finder.read(path)).collect();
        self.load(files, origin)
    }

    fn load(
        &mut self,
        files: Vec<Result<Found, Diagnostic>>,
        origin: Origin,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let outcome = self.loading().rule_files(files, origin);
        let warnings = std::mem::take(&mut self.loader.commons.warnings);
        outcome.map(|()| warnings)
    }

    pub(crate) fn loading(&mut self) -> Loading<'_> {
        Loading::new(&mut self.machine, &mut self.loader)
    }

    /// Works with the names that the last script sees.
    pub(crate) fn at_last_script<T>(&mut self, work: impl FnOnce(&mut Site) -> T) -> T {
        let Loader { commons, scripts, last_module, .. } = &mut self.loader;
        work(&mut Site {
            machine: &mut self.machine,
            commons,
            reading: last_module.as_mut().unwrap_or(scripts),
        })
    }

    /// Runs a script, giving each report with the line of its statement as soon as it is known.
    /// It goes on after a failure unless told to break. `name` is shown in diagnostics, and `use` looks beside it.
    pub fn run(&mut self, name: &str, text: &str, mut report: impl FnMut(usize, Report) -> ControlFlow<()>) {
        self.loading().script(Source::new(name, text), Purpose::Run, &mut report);
    }

    /// Loads a file, unless it is loaded already, and runs its `test` statements.
    pub fn test(&mut self, name: &str, text: &str, mut report: impl FnMut(usize, Report) -> ControlFlow<()>) {
        let source = Source::new(name, text);
        match self.loader.reading_of(&source) {
            Some(reading) => self.loading().revisit(reading, Purpose::Test, &mut report),
            None => self.loading().script(source, Purpose::Test, &mut report),
        }
    }

    /// Runs statements and gives the last answer, or the first failure.
    ///
    /// ```
    /// let answer = symrule::Engine::new().eval("diff(x*sin(x), x)")?;
    /// assert_eq!(answer.value.to_string(), "x*cos(x) + sin(x)");
    /// # Ok::<(), symrule::Diagnostic>(())
    /// ```
    pub fn eval(&mut self, text: &str) -> Result<Answer, Diagnostic> {
        let mut last = Err(Diagnostic::new(DiagnosticKind::Evaluation, "there is no expression to evaluate"));
        self.run("<eval>", text, |_, report| {
            match report {
                Report::Answer(answer) => last = Ok(answer),
                Report::Failure(failure) => {
                    last = Err(failure);
                    return ControlFlow::Break(());
                }
                Report::Warning(_) | Report::Passed => {}
            }
            ControlFlow::Continue(())
        });
        last
    }
}
