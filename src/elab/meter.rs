//! What checking a command spends, in the machine and outside it.

use std::time::Instant;

use geq_machine::{Machine, Stop};

use super::{Elab, Elaborator, Failed, Options, World};
use crate::report::Problem;

/// The clock is read once in this many terms.
const POLL_INTERVAL: u32 = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Meter {
    /// The steps that the command took before the machine was last given a budget.
    steps: u64,
    deadline: Option<Instant>,
    /// The size of the world when the command began.
    bytes: usize,
    ticks: u32,
}

impl Meter {
    /// Gives the command that begins `now` all that the limits allow.
    pub fn restart(&mut self, now: Instant, world: &World, options: &Options) {
        let own = options.limits.timeout.and_then(|timeout| now.checked_add(timeout));
        let deadline = own.into_iter().chain(options.deadline).min();
        *self = Meter { steps: 0, deadline, bytes: world.bytes(), ticks: self.ticks };
    }

    /// The meter of an instance of a template. It has fuel of its own, so that what a command is
    /// charged does not depend on whether an earlier file made that instance.
    pub fn for_instance(self) -> Meter {
        // Each instance reads the clock at once, or a great many small ones might never do so.
        Meter { steps: 0, ticks: POLL_INTERVAL - 1, ..self }
    }

    /// Gives the machine what is left.
    pub fn resume(&self, machine: &mut Machine, options: &Options) {
        let mut budget = options.limits.budget();
        budget.fuel = budget.fuel.map(|fuel| fuel.saturating_sub(self.steps));
        budget.timeout = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        machine.begin(budget);
    }

    /// Takes note of what the machine has spent.
    pub fn pause(&mut self, machine: &Machine) {
        self.steps += machine.stats().steps;
    }
}

impl Elaborator<'_> {
    /// Applies the limits to the elaborator's own work, which the machine does not see.
    pub(super) fn tick(&mut self) -> Elab<()> {
        self.meter.ticks = self.meter.ticks.wrapping_add(1);
        if self.is_halted {
            return Err(Failed);
        }
        if !self.meter.ticks.is_multiple_of(POLL_INTERVAL) {
            return Ok(());
        }
        let grown = self.world.bytes().saturating_sub(self.meter.bytes);
        let verdict = match self.meter.deadline {
            Some(deadline) if Instant::now() > deadline => Err(Stop::Timeout),
            _ => self.options.limits.budget().allows(0, Default::default(), grown),
        };
        verdict.map_err(|stop| self.stopped(stop))
    }

    /// Reports that the command cannot be checked within its limits.
    pub(super) fn stopped(&mut self, stop: Stop) -> Failed {
        let is_late = self.options.deadline.is_some_and(|deadline| Instant::now() > deadline);
        self.file.is_cut_short |= is_late || stop == Stop::Interrupted;
        let problem = match stop {
            Stop::IllTyped => Problem::Internal,
            _ => Problem::Stopped(self.options.limits.explain(stop)),
        };
        self.fail(self.focus, problem)
    }
}
