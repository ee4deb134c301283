//! What checking and running may spend, and what to tell a user who meets a limit.

mod exceeded;
pub(crate) mod memory;
mod size;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use geq_machine::{Budget, Clock};

pub(crate) use exceeded::Exceeded;
pub(crate) use size::Size;

/// What checking one command, or running one query, may spend. `None` is no limit.
///
/// The defaults let deep, ordinary work finish, and still stop a runaway.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Steps.
    pub fuel: Option<u64>,
    /// Wall-clock time, without any for which the process is suspended.
    pub timeout: Option<Duration>,
    /// Bytes of working memory. The default is 2 GiB, or a third of what the machine or the container
    /// has if that is less. Under `ulimit -v` it is never more than a quarter of the address space.
    pub memory: Option<usize>,
    /// Bytes of printed result.
    pub max_output: Option<usize>,
    /// A flag that stops the work when another thread, or a signal handler, sets it.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// What tells the time: for the timeout, and for every time that is reported.
    pub clock: Clock,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            fuel: Some(2_000_000_000),
            timeout: Some(Duration::from_secs(20)),
            memory: Some(memory::affordable().min(2 << 30)),
            max_output: Some(64 << 20),
            ..Limits::NONE
        }
    }
}

impl Limits {
    /// No limit on anything.
    pub const NONE: Limits = Limits {
        fuel: None,
        timeout: None,
        memory: None,
        max_output: None,
        interrupt: None,
        clock: Clock::SYSTEM,
    };

    /// The part of the limits that an engine enforces.
    pub(crate) fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        budget.fuel = self.fuel;
        budget.timeout = self.timeout;
        budget.memory = self.memory.into_iter().chain(memory::ceiling()).min();
        budget.interrupt = self.interrupt.clone();
        budget.clock = self.clock.clone();
        budget
    }
}
