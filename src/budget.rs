//! The one budget of time, steps, size and depth that every loop spends from.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What one statement may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time; `None` allows any.
    pub time: Option<Duration>,
    /// Elementary steps: calls, tries of the matcher and turns of kernel loops.
    pub steps: u64,
    /// Nodes in one expression, or terms in one polynomial.
    pub size: usize,
    /// Nesting of expressions, and of rules that call rules.
    pub depth: usize,
    /// Decimal digits in one number.
    pub digits: u64,
    /// Megabytes that the statement may add to what is in use, if there is a `memory_gauge`.
    pub memory: usize,
    /// Tells the bytes in use, counted from any origin. It is called often, on the engine's thread.
    pub memory_gauge: Option<fn() -> isize>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            time: None,
            steps: 200_000_000,
            size: 10_000_000,
            depth: 20_000,
            digits: 100_000,
            memory: 750,
            memory_gauge: None,
        }
    }
}

/// Why work was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Timeout,
    Cancelled,
    Steps,
    Size,
    Depth,
    Digits,
    Memory,
}

/// Reading the clock costs as much as a few steps, so it is read once in this many.
const STEPS_BETWEEN_CLOCK_READINGS: u64 = 2048;

/// The running account of one statement. A step is roughly 50 ns of work.
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    memory_at_start: isize,
    spent: Cell<u64>,
    ceiling: Cell<u64>,
    next_audit: Cell<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Budget::new(Limits::default(), Arc::default())
    }
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: Limits, cancelled: Arc<AtomicBool>) -> Budget {
        Budget {
            deadline: limits.time.and_then(|time| Instant::now().checked_add(time)),
            ceiling: Cell::new(limits.steps),
            memory_at_start: limits.memory_gauge.map_or(0, |gauge| gauge()),
            spent: Cell::new(0),
            next_audit: Cell::new(0),
            limits,
            cancelled,
        }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Pays for work. Paying before a big job refuses it at once if it could never finish.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        let spent = self.spent.get().saturating_add(steps);
        self.spent.set(spent);
        if spent < self.next_audit.get() { Ok(()) } else { self.audit() }
    }

    #[cold]
    fn audit(&self) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Timeout);
        }
        let added = self.limits.memory_gauge.map_or(0, |gauge| gauge().wrapping_sub(self.memory_at_start));
        if added.max(0) as usize >> 20 >= self.limits.memory {
            return Err(Stop::Memory);
        }
        let (spent, ceiling) = (self.spent.get(), self.ceiling.get());
        if spent > ceiling {
            // Work that was refused is not charged, so a caller with a larger share can go on.
            self.spent.set(ceiling);
            return Err(Stop::Steps);
        }
        self.next_audit.set(ceiling.min(spent.saturating_add(STEPS_BETWEEN_CLOCK_READINGS)));
        Ok(())
    }

    /// Allows only `steps` more, until the returned ceiling is given to [`Budget::restore`].
    pub fn restrict(&self, steps: u64) -> u64 {
        self.next_audit.set(0);
        self.ceiling.replace(self.ceiling.get().min(self.spent.get().saturating_add(steps)))
    }

    pub fn restore(&self, ceiling: u64) {
        self.ceiling.set(ceiling);
    }

    pub fn check_size(&self, size: usize) -> Result<(), Stop> {
        if size > self.limits.size { Err(Stop::Size) } else { Ok(()) }
    }

    pub fn check_depth(&self, depth: usize) -> Result<(), Stop> {
        if depth > self.limits.depth { Err(Stop::Depth) } else { Ok(()) }
    }

    /// Refuses a number of this many bits if it has too many digits.
    pub fn check_bits(&self, bits: u64) -> Result<(), Stop> {
        let digits = bits as f64 * std::f64::consts::LOG10_2;
        if digits > self.limits.digits as f64 + 1.0 { Err(Stop::Digits) } else { Ok(()) }
    }
}
