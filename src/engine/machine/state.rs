//! What one evaluation holds, its limits, and the two ways out of it: to the interpreter and to the library.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::halt::Halt;
use super::journal::Journal;
use super::memory::Memory;
use super::scopes::Scopes;
use super::watch::Watch;
use crate::algebra::assumptions::Assumptions;
use crate::budget::{Budget, Limits, Stop};
use crate::engine::program::builtin::Builtin;
use crate::engine::program::code::{Code, Rule};
use crate::engine::program::function::Function;
use crate::engine::program::table::Program;
use crate::expr::{Expr, Symbol};
use crate::matcher::Slots;

pub type Values = SmallVec<[Expr; 4]>;

/// The work of a primitive. `None` leaves the call to the rules.
pub type Work = fn(&mut Machine, &[Expr]) -> Result<Option<Expr>, Halt>;

pub struct Primitives {
    pub by_name: FxHashMap<&'static str, Vec<Builtin>>,
    /// By the primitive's number.
    pub works: Vec<Work>,
}

/// Rules that are compiled only when they are needed. This is all that the machine knows of the loader.
pub trait Library: Send + Sync {
    /// Gives a name that is met for the first time its declarations, its `let`, and its list of unread files.
    fn introduce(&self, machine: &mut Machine, name: Symbol);

    /// One file's rules for a function or ruleset.
    fn read(
        &self,
        machine: &mut Machine,
        name: Symbol,
        in_ruleset: bool,
        file: usize,
    ) -> Result<Vec<Arc<Rule>>, Halt>;
}

/// Where the recursion of the interpreter closes. Only the machine has it, so these are direct calls.
pub trait Evaluator {
    fn execute(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt>;

    /// Whether a condition is `true`. One that is undecided does not hold.
    fn holds(&mut self, code: &Code, slots: &mut Slots) -> Result<bool, Halt>;

    /// Fills in a template: its arithmetic is simplified, and its calls stay as written.
    fn fill(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt>;

    /// A replacement as a reader wants it: bookkeeping is done, and subproblems stay.
    fn draft(&mut self, code: &Code, slots: &mut Slots) -> Result<Expr, Halt>;

    /// A call in the argument of an operation, which may have to wait for the operation's variable.
    fn call_in_scope(&mut self, head: Symbol, arguments: &[Expr]) -> Result<Expr, Halt>;

    /// What the rules for `exp` make of a power of e.
    fn exponential(&mut self, exponent: &Expr) -> Result<Option<Expr>, Halt>;
}

#[derive(Clone)]
pub struct Machine {
    pub program: Program,
    library: Option<Arc<dyn Library>>,
    pub primitives: &'static Primitives,

    pub limits: Limits,
    pub cancelled: Arc<AtomicBool>,
    pub budget: Budget,
    depth: usize,

    pub assumptions: Assumptions,
    pub(super) scopes: Scopes,
    /// The quoted arguments of the calls under way, each with the values that its names have.
    pub(super) quotations: Vec<(Expr, Vec<(Expr, Expr)>)>,
    /// Whether the argument of `numeric` is being worked out.
    pub(super) is_approximating: bool,
    pub(super) memory: Memory,
    /// The entries that are running.
    pub(super) entered: Vec<Symbol>,
    /// Whether an operation is being tried without users' fallbacks.
    pub(super) fallbacks_wait: bool,
    /// How many local dummies are waiting for their names.
    pub(super) open_dummies: usize,
    /// The rule that a `rewrite` fired last.
    pub(super) last_change: Option<Arc<Rule>>,
    pub journal: Journal,
    pub watch: Watch,
}

/// Bytes of stack for each level of depth that the kernel's own recursion over an expression may take.
const KERNEL_STACK_PER_LEVEL: usize = 2048;
/// The depth and the stack are checked once in so many levels.
const LEVELS_UNCHECKED: usize = 16;

/// Bytes of stack for each level of nesting in a statement, from the parser to the printer.
const STACK_PER_LEVEL: usize = 8192;

/// Runs work that parses or evaluates, on a stack that has room for this depth limit.
pub fn with_stack<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    let needed = depth.max(1000).saturating_mul(STACK_PER_LEVEL);
    stacker::maybe_grow(needed, needed + needed / 2, work)
}

impl Machine {
    pub fn new(primitives: &'static Primitives, library: Option<Arc<dyn Library>>) -> Machine {
        Machine {
            program: Program::default(),
            library,
            primitives,
            limits: Limits::default(),
            cancelled: Arc::default(),
            budget: Budget::default(),
            depth: 0,
            assumptions: Assumptions::default(),
            scopes: Scopes::default(),
            quotations: Vec::new(),
            is_approximating: false,
            memory: Memory::default(),
            entered: Vec::new(),
            fallbacks_wait: false,
            open_dummies: 0,
            last_change: None,
            journal: Journal::default(),
            watch: Watch::default(),
        }
    }

    /// Nothing is carried from one statement to the next but what it defines.
    pub fn begin_statement(&mut self) {
        self.budget = Budget::new(self.limits.clone(), self.cancelled.clone());
        self.journal.clear();
        self.memory.clear();
    }

    /// A name is looked up among the primitives and in the library when it is first met.
    #[inline]
    pub fn function(&mut self, name: Symbol) -> &mut Function {
        if !self.program.has(name) {
            self.discover(name);
        }
        self.program.function(name)
    }

    #[cold]
    fn discover(&mut self, name: Symbol) {
        let primitives: Vec<&Builtin> =
            self.primitives.by_name.get(name.name()).into_iter().flatten().collect();
        let public = !primitives.is_empty();
        self.program.introduce(name, Function { public, primitives, ..Function::default() });
        if let Some(library) = self.library.clone() {
            library.introduce(self, name);
        }
    }

    /// Links the next file's rules for a function or ruleset. `false` if the library has no more.
    #[cold]
    pub fn read_next_file(&mut self, name: Symbol, in_ruleset: bool) -> Result<bool, Halt> {
        let unread = self.function(name).rules_of(in_ruleset).map(|rules| rules.unread);
        let (Some([file, later @ ..]), Some(library)) = (unread, self.library.clone()) else {
            return Ok(false);
        };
        library.read(self, name, in_ruleset, *file)?.into_iter().for_each(|rule| self.program.link(rule));
        if let Some(rules) = self.function(name).rules_of(in_ruleset) {
            rules.unread = later;
        }
        Ok(true)
    }

    /// Whether a primitive may be run at once, with no look at users' rules or at open variables.
    #[inline(always)]
    pub(super) fn has_short_ways(&self) -> bool {
        !self.program.primitives_extended && self.scopes.are_closed()
    }

    /// Does work that is not a user's own, and so sees no open variables.
    pub(super) fn out_of_scope<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        if self.scopes.are_closed() {
            return work(self);
        }
        let outer = std::mem::take(&mut self.scopes);
        let result = work(self);
        self.scopes = outer;
        result
    }

    /// Does work one level down, within the depth limit and with stack to spare.
    #[inline(always)]
    pub fn deeper<T>(
        &mut self,
        weight: usize,
        work: impl FnOnce(&mut Machine) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (outer, inner) = (self.depth, self.depth + weight);
        self.depth = inner;
        let result = if outer / LEVELS_UNCHECKED == inner / LEVELS_UNCHECKED {
            work(self)
        } else {
            self.with_room(work)
        };
        self.depth = outer;
        result
    }

    #[inline(never)]
    fn with_room<T>(&mut self, work: impl FnOnce(&mut Machine) -> Result<T, Halt>) -> Result<T, Halt> {
        self.budget.check_depth(self.depth)?;
        let spare = self.budget.limits().depth.max(1000) * KERNEL_STACK_PER_LEVEL;
        stacker::maybe_grow(spare, 2 * spare, || work(self))
    }

    /// Refuses an expression that has grown past a limit.
    #[inline]
    pub fn checked(&self, expr: Expr) -> Result<Expr, Halt> {
        self.budget.check_size(expr.size())?;
        self.budget.check_depth(expr.depth())?;
        Ok(expr)
    }

    /// The integers from one bound to the other, if both are integers.
    pub(super) fn integers(
        &self,
        low: &Expr,
        high: &Expr,
    ) -> Result<Option<impl Iterator<Item = Expr> + use<>>, Halt> {
        let (Expr::Num(low), Expr::Num(high)) = (low, high) else { return Ok(None) };
        if !low.is_integer() || !high.is_integer() {
            return Ok(None);
        }
        let count = if high < low { 0 } else { (high - low).to_i64().ok_or(Stop::Size)?.saturating_add(1) };
        self.budget.check_size(count as usize)?;
        self.budget.spend(count as u64 * (1 + low.bits() / 256))?;
        let low = low.clone();
        Ok(Some((0..count).map(move |step| (&low + &step.into()).into())))
    }

    /// Maps the items, stopping as soon as the results are too large together.
    pub(super) fn collect<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut change: impl FnMut(&mut Machine, T) -> Result<Expr, Halt>,
    ) -> Result<Values, Halt> {
        let (mut results, mut size) = (Values::new(), 0);
        for item in items {
            let result = change(self, item)?;
            size += result.size() + result.split_coefficient().0.bits() as usize / 512;
            self.budget.check_size(size)?;
            self.budget.spend(1)?;
            results.push(result);
        }
        Ok(results)
    }
}
