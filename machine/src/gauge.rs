//! Limits on the work that takes no steps, such as substitution and compilation.

use crate::clock::Moment;
use crate::limits::{Budget, Stop};

/// How deep an optimisation recurses on the host's stack, which grows on demand except in WebAssembly.
pub(crate) const DEEPEST: u32 = if cfg!(target_family = "wasm") { 128 } else { 5000 };
const SPARE_STACK: usize = 64 << 10;
const STACK_SEGMENT: usize = 1 << 20;

/// Does `work` with room for one more level on the host's stack.
pub(crate) fn on_grown_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(SPARE_STACK, STACK_SEGMENT, work)
}

/// Holds a loop to the time, the memory and the interrupt flag of a [`Budget`], but not to its fuel.
///
/// The default has no limits.
#[derive(Clone, Debug, Default)]
pub struct Gauge {
    budget: Budget,
    /// The clock is read only if there is a timeout.
    started: Option<Moment>,
    held_bytes: usize,
    work: u64,
    /// What that was when the limits were last looked at.
    checked: u64,
}

impl Gauge {
    /// The work between two looks at the limits. One unit is about a visit to one node of a term.
    pub const PERIOD: usize = 1024;

    /// A gauge whose time starts now, and for which `held_bytes` do not count.
    pub fn new(budget: &Budget, held_bytes: usize) -> Gauge {
        let started = budget.timeout.map(|_| budget.clock.now());
        Gauge { budget: budget.clone(), started, held_bytes, work: 0, checked: 0 }
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The same, with other `fuel` and what is left of the time.
    pub(crate) fn with_fuel(&self, fuel: u64) -> Gauge {
        let mut gauge = self.clone();
        gauge.budget.fuel = Some(fuel);
        gauge
    }

    /// From now on, it is these `held_bytes` that do not count.
    pub(crate) fn hold(&mut self, held_bytes: usize) {
        self.held_bytes = held_bytes;
    }

    /// Counts `work`. Once in a [period](Self::PERIOD), it asks for the `bytes` in use and
    /// [checks](Self::check) the limits.
    ///
    /// # Errors
    /// The limit that has been passed. From then on, every call checks.
    #[inline(always)]
    pub fn spend(&mut self, work: usize, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        self.work = self.work.saturating_add(work as u64);
        if self.work - self.checked >= Gauge::PERIOD as u64 {
            self.check(bytes())?;
            self.checked = self.work;
        }
        Ok(())
    }

    /// The work that it has counted.
    pub(crate) fn spent(&self) -> u64 {
        self.work
    }

    /// Whether work may go on, with this many `bytes` in use.
    ///
    /// # Errors
    /// The limit that has been passed.
    #[inline(never)]
    pub fn check(&self, bytes: usize) -> Result<(), Stop> {
        self.allows(0, self.counted(bytes))
    }

    /// How many of these `bytes` count.
    pub(crate) fn counted(&self, bytes: usize) -> usize {
        bytes.saturating_sub(self.held_bytes)
    }

    /// As [`Budget::allows`], for the time so far.
    pub(crate) fn allows(&self, steps: u64, bytes: usize) -> Result<(), Stop> {
        let elapsed = self.started.map(|started| self.budget.clock.now().since(started));
        self.budget.allows(steps, elapsed.unwrap_or_default(), bytes)
    }
}
