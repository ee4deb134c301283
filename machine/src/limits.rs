//! What an evaluation may spend, and why it may stop without an answer.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::clock::Clock;

/// What an evaluation may spend. `None` is no limit, and the default has none.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// Steps.
    pub fuel: Option<u64>,
    /// Time, on the [`clock`](Self::clock).
    pub timeout: Option<Duration>,
    /// Bytes of heap, stack and tables, and of the normal form as it is built. What one call adds to
    /// the program's terms is held to this too, on its own.
    pub memory: Option<usize>,
    /// A flag that stops the evaluation when another thread, or a signal handler, sets it.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// What tells the time.
    pub clock: Clock,
}

impl Budget {
    /// Whether an evaluation that has spent this much may go on.
    ///
    /// # Errors
    /// The limit that it has passed.
    pub fn allows(&self, steps: u64, elapsed: Duration, bytes: usize) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.fuel.is_some_and(|fuel| steps > fuel) {
            Err(Stop::Fuel)
        } else if self.memory.is_some_and(|memory| bytes > memory) {
            Err(Stop::Memory)
        } else if self.timeout.is_some_and(|timeout| elapsed > timeout) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}

/// Why an evaluation ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It used up its steps.
    Fuel,
    /// It used up its time.
    Timeout,
    /// It used up its memory.
    Memory,
    /// Its interrupt flag was set.
    Interrupted,
    /// A value is needed in order to compute that same value, so no amount of fuel would do.
    Loop,
    /// The term is not well typed, or not well scoped.
    IllTyped,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Stop::Fuel => "out of fuel",
            Stop::Timeout => "out of time",
            Stop::Memory => "out of memory",
            Stop::Interrupted => "interrupted",
            Stop::Loop => "a value depends on itself",
            Stop::IllTyped => "the term is ill typed",
        })
    }
}

impl std::error::Error for Stop {}

/// What has been spent of a [`Budget`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Steps taken. The same work takes the same number on every run of one build.
    pub steps: u64,
    /// The most memory in use at any time, as [`Budget::memory`] counts it.
    pub peak_bytes: usize,
    /// Garbage collections.
    pub collections: u64,
}
