//! Limits on the work that takes no steps, such as substitution and compilation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::clock::Moment;
use crate::limits::{Budget, Stop};

/// Holds a loop to the time, the memory and the interrupt flag of a [`Budget`], but not to its fuel.
///
/// The default has no limits.
#[derive(Clone, Debug, Default)]
pub struct Gauge {
    deadline: Option<Moment>,
    max_bytes: Option<usize>,
    interrupt: Option<Arc<AtomicBool>>,
    /// The work that has been done since the limits were last looked at.
    work: usize,
}

impl Gauge {
    /// The work between two looks at the limits. One unit is about a visit to one node of a term.
    pub const PERIOD: usize = 1024;

    /// A gauge whose time starts now, and for which `held_bytes` do not count.
    pub fn new(budget: &Budget, held_bytes: usize) -> Gauge {
        Gauge {
            deadline: budget.timeout.map(|timeout| Moment::now().after(timeout)),
            max_bytes: budget.memory.map(|memory| memory.saturating_add(held_bytes)),
            interrupt: budget.interrupt.clone(),
            work: 0,
        }
    }

    /// Lets the memory in use grow by what `budget` allows, from `held_bytes`.
    pub(crate) fn reset_memory(&mut self, budget: &Budget, held_bytes: usize) {
        self.max_bytes = budget.memory.map(|memory| memory.saturating_add(held_bytes));
    }

    /// Counts `work`. Once in a [period](Self::PERIOD), it asks for the `bytes` in use and
    /// [checks](Self::check) the limits.
    ///
    /// # Errors
    /// The limit that has been passed. From then on, every call checks.
    #[inline]
    pub fn spend(&mut self, work: usize, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        self.work = self.work.saturating_add(work);
        if self.work >= Gauge::PERIOD {
            self.check(bytes())?;
            self.work = 0;
        }
        Ok(())
    }

    /// Whether work may go on, with this many `bytes` in use.
    ///
    /// # Errors
    /// The limit that has been passed.
    pub fn check(&self, bytes: usize) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.max_bytes.is_some_and(|most| bytes > most) {
            Err(Stop::Memory)
        } else if self.deadline.is_some_and(|deadline| Moment::now() > deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}
