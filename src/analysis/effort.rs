//! The rounds in which work is tried, so that a runaway keeps nothing else waiting for long.

use std::time::Duration;

use crate::limits::Limits;

/// How much a piece of work may spend. What meets a limit is tried again with the next effort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// Too little to notice.
    Quick,
    /// About a second.
    Patient,
    /// All that the options allow.
    Full,
}

impl Effort {
    pub const ALL: [Effort; 3] = [Effort::Quick, Effort::Patient, Effort::Full];

    /// What it leaves of the `full` limits, for each command or query. Fuel is what should run out, as that
    /// is the same on any machine. The time is for work that takes few steps.
    pub fn limits(self, full: &Limits) -> Limits {
        let (fuel, timeout, memory) = match self {
            Effort::Quick => (500_000, Duration::from_millis(250), 256 << 20),
            Effort::Patient => (100_000_000, Duration::from_secs(2), 512 << 20),
            Effort::Full => return full.clone(),
        };
        Limits {
            fuel: Some(full.fuel.map_or(fuel, |it| it.min(fuel))),
            timeout: Some(full.timeout.map_or(timeout, |it| it.min(timeout))),
            memory: Some(full.memory.map_or(memory, |it| it.min(memory))),
            ..full.clone()
        }
    }
}
