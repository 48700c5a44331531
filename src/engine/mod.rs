//! The engine: loads rules, and evaluates statements under assumptions and within a budget.

pub(crate) mod call;
pub(crate) mod code;
pub(crate) mod compile;
pub(crate) mod conditions;
mod definitions;
pub(crate) mod execute;
pub(crate) mod firing;
mod frame;
pub(crate) mod functions;
mod halt;
mod help;
pub(crate) mod journal;
mod loading;
mod operators;
pub(crate) mod primitives;
pub(crate) mod probe;
mod reports;
mod rewrite;
pub(crate) mod shipped;
mod skimming;
pub(crate) mod statements;
mod steps;
mod substitute;
pub(crate) mod watch;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use halt::Halt;
pub use help::Help;
pub use loading::{Files, read_text};
pub use reports::{Answer, Report, Value};
pub use steps::Step;

use crate::algebra::assumptions::Assumptions;
use crate::budget::{Budget, Limits};
use crate::expr::{Expr, Symbol};
use crate::syntax::{Diagnostic, DiagnosticKind, Source};
use code::{Caller, Origin, Rank};
use statements::{Purpose, Reading};

/// An interpreter, with the rules, values and assumptions that it has been given.
///
/// A clone is cheap and independent, except that both answer to the same [`Canceller`].
#[derive(Clone)]
pub struct Engine {
    pub(crate) budget: Budget,
    pub(crate) assumptions: Assumptions,
    /// Those of the `assume` statements.
    standing: Assumptions,
    pub(crate) limits: Limits,
    cancelled: Arc<AtomicBool>,

    /// By the name's index.
    pub(crate) functions: Vec<Option<Box<functions::Function>>>,
    /// The names that `function` statements have declared.
    declared: FxHashSet<Symbol>,
    /// The unknown names that have been compared with the known ones.
    queried: FxHashSet<Symbol>,
    pub(crate) has_shipped_rules: bool,
    /// Whether a user has defined anything under a primitive's name. Until then, primitives are called directly.
    primitives_extended: bool,
    outlines: FxHashMap<usize, Arc<skimming::Outline>>,
    pub(crate) loader: loading::Loader,
    /// The `vars` of the scripts run so far.
    declarations: compile::Declarations,

    pub(crate) caller: Caller,
    depth: usize,
    /// The entries that are running.
    entered: Vec<Symbol>,
    /// The rule that a `rewrite` fired last.
    last_change: Option<Arc<code::Rule>>,
    memory: FxHashMap<call::MemoKey, call::Memo>,
    /// Numbers the current assumptions within one statement.
    context: usize,
    contexts: FxHashMap<(usize, Expr), (usize, Assumptions)>,
    pub(crate) journal: Vec<journal::Event>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) watch: watch::Watch,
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

/// Scripts come before all rule files.
const SCRIPT_LAYER: i32 = i32::MIN;

impl Engine {
    /// An engine with the shipped rules. They are read as they are needed, so this is quick.
    pub fn new() -> Engine {
        Engine { has_shipped_rules: true, ..Engine::bare() }
    }

    /// An engine with no rules, which knows algebra but no calculus.
    pub fn bare() -> Engine {
        Engine {
            budget: Budget::default(),
            assumptions: Assumptions::default(),
            standing: Assumptions::default(),
            limits: Limits::default(),
            cancelled: Arc::default(),
            functions: Vec::new(),
            declared: FxHashSet::default(),
            queried: FxHashSet::default(),
            has_shipped_rules: false,
            primitives_extended: false,
            outlines: FxHashMap::default(),
            loader: loading::Loader::default(),
            declarations: compile::Declarations::default(),
            caller: Caller::User,
            depth: 0,
            entered: Vec::new(),
            last_change: None,
            memory: FxHashMap::default(),
            context: 0,
            contexts: FxHashMap::default(),
            journal: Vec::new(),
            warnings: Vec::new(),
            watch: watch::Watch::default(),
        }
    }

    /// Sets what each statement may use.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Lets the engine read files, and says in which folders `use` looks after the file's own.
    pub fn set_files(&mut self, files: Arc<dyn Files>, search_path: Vec<PathBuf>) {
        (self.loader.files, self.loader.search_path) = (Some(files), search_path);
    }

    /// Sets whether answers come with their [`Step`]s.
    pub fn set_steps(&mut self, wanted: bool) {
        self.watch.set_recording(wanted);
    }

    /// Gives a line of text for every rule that fires, or is given up at a clause, as it ends.
    pub fn set_tracer(&mut self, tracer: impl Fn(&str) + Send + Sync + 'static) {
        self.watch.set_tracer(Some(Arc::new(tracer)));
    }

    /// Gives a name a value, as `let` does.
    pub fn set_value(&mut self, name: &str, value: &Value) {
        self.function(Symbol::new(name)).value = Some(value.0.clone());
    }

    /// A handle that can stop this engine from another thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.cancelled.clone())
    }

    /// Loads a rule file from its text, ahead of all loaded before. Gives the warnings.
    pub fn load_rules(&mut self, name: &str, text: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.loader.layer -= 1;
        let identity = format!("{name}#{}", self.loader.layer).into();
        let outcome =
            self.load_source(identity, Source::new(name, text), Origin::RuleFile, self.loader.layer);
        let warnings = std::mem::take(&mut self.warnings);
        outcome.map(|()| warnings)
    }

    /// Loads rule files through [`Files`], in this order but ahead of all loaded before. Gives the warnings.
    pub fn load_files(&mut self, paths: &[PathBuf]) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.load_all(paths, Origin::RuleFile)
    }

    /// Loads files as a [bare](Engine::bare) engine's stand-in for the shipped ones: their helpers are their own,
    /// and users' rules come before theirs.
    pub fn load_library(&mut self, paths: &[PathBuf]) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.look_ahead_for_lets(paths);
        let outcome = self.load_all(paths, Origin::Library);
        self.loader.lets_ahead.clear();
        outcome
    }

    fn load_all(&mut self, paths: &[PathBuf], origin: Origin) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.loader.layer -= 1;
        let errors =
            paths.iter().filter_map(|path| self.load_file(path, origin, self.loader.layer).err()).collect();
        let warnings = std::mem::take(&mut self.warnings);
        Diagnostic::together(errors).map(|()| warnings)
    }

    /// Runs a script, giving each report with the line of its statement as soon as it is known.
    /// It goes on after a failure unless told to break. `name` is shown in diagnostics, and `use` looks beside it.
    pub fn run(&mut self, name: &str, text: &str, mut report: impl FnMut(usize, Report) -> ControlFlow<()>) {
        self.script(Source::new(name, text), Purpose::Run, &mut report);
    }

    /// Loads a file, unless it is loaded already, and runs its `test` statements.
    pub fn test(&mut self, name: &str, text: &str, mut report: impl FnMut(usize, Report) -> ControlFlow<()>) {
        let source = Source::new(name, text);
        match self.origin_of(&source) {
            Some(origin) => drop(self.read(
                &mut Reading::new(source, origin, Rank::default()),
                Purpose::OnlyTest,
                &mut report,
            )),
            None => self.script(source, Purpose::LoadAndTest, &mut report),
        }
    }

    /// How a file with this text was loaded, if one was.
    pub(crate) fn origin_of(&self, source: &Source) -> Option<Origin> {
        let is_shipped = self.has_shipped_rules && shipped::FILES.iter().any(|file| file.text == source.text);
        let loaded = self.loader.loaded.values().find(|(loaded, _)| loaded.text == source.text);
        loaded.map(|(_, origin)| *origin).or(is_shipped.then_some(Origin::Library))
    }

    pub(crate) fn script(
        &mut self,
        source: Arc<Source>,
        purpose: Purpose,
        report: &mut dyn FnMut(usize, Report) -> ControlFlow<()>,
    ) {
        let identity =
            self.loader.files.as_ref().and_then(|files| files.identify(Path::new(&source.name)).ok());
        self.loader.open.extend(identity.map(|identity| (identity, source.name.clone())));
        let mut reading = Reading::new(source, Origin::Script, Rank { layer: SCRIPT_LAYER, file: 0 });
        reading.declarations = std::mem::take(&mut self.declarations);
        let _ = self.read(&mut reading, purpose, report);
        reading.close_ruleset();
        self.declarations = reading.declarations;
        self.loader.open.clear();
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
