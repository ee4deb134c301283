//! What checking a file spends, in the machine and outside it.
//!
//! Each command has the whole of the fuel, but the commands share the time and the memory. Once
//! those are used up each still gets a little, so that a runaway does not cost the quick commands
//! after it their results. The file ends when it is overdrawn.

use std::sync::atomic::Ordering;
use std::time::Instant;

use geq_machine::{Machine, Stop};

use super::{Elab, Elaborated, Elaborator, Failed, Options, World};
use crate::report::{Finding, Problem};
use crate::syntax::Span;

/// The clock is read once in this many terms.
const POLL_INTERVAL: u32 = 256;

/// A command gets at least one part in this many of the file's time and memory.
const LEAST_SHARE: u32 = 50;

/// A file may pass its time and memory by one part in this many.
const OVERDRAFT: u32 = 4;

/// A file ends once it has this many errors.
pub(crate) const MAX_ERRORS: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct Meter {
    /// The steps that the command took before the machine was last given a budget.
    steps: u64,
    deadline: Option<Instant>,
    /// The size of the world when the file began.
    first_bytes: usize,
    /// The size of the world beyond which the command is stopped.
    max_bytes: usize,
    ticks: u32,
}

impl Meter {
    /// The meter of a file that is about to be added to `world`.
    pub fn new(world: &World) -> Self {
        Meter { steps: 0, deadline: None, first_bytes: world.bytes(), max_bytes: 0, ticks: 0 }
    }

    /// Gives the command that begins `now` what the limits allow.
    pub fn restart(&mut self, now: Instant, world: &World, output: &Elaborated, options: &Options) {
        let timeout = options.limits.timeout;
        self.steps = 0;
        self.deadline = match options.deadline {
            Some(shared) => {
                timeout.and_then(|it| now.checked_add(it / LEAST_SHARE)).max(Some(shared))
            }
            None => timeout.and_then(|timeout| now.checked_add(timeout)),
        };
        self.max_bytes = options.limits.budget().memory.map_or(usize::MAX, |memory| {
            let left = memory.saturating_sub(self.spent_bytes(world, output));
            world.bytes().saturating_add(left.max(memory / LEAST_SHARE as usize))
        });
    }

    fn spent_bytes(&self, world: &World, output: &Elaborated) -> usize {
        world.bytes().saturating_sub(self.first_bytes) + output.bytes()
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
        match self.meter.deadline {
            _ if self.is_interrupted() => Err(self.stopped(Stop::Interrupted)),
            _ if self.world.bytes() > self.meter.max_bytes => Err(self.stopped(Stop::Memory)),
            Some(deadline) if Instant::now() > deadline => Err(self.stopped(Stop::Timeout)),
            _ => Ok(()),
        }
    }

    fn is_interrupted(&self) -> bool {
        self.options.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Reports that the command cannot be checked within its limits.
    pub(super) fn stopped(&mut self, stop: Stop) -> Failed {
        self.file.is_cut_short |= stop == Stop::Interrupted;
        let problem = match stop {
            Stop::IllTyped => Problem::Internal,
            _ => Problem::Stopped(self.options.limits.explain(stop)),
        };
        self.fail(self.focus, problem)
    }

    /// Ends the file with the command at `span`, which began at `start`, if it has spent too much.
    pub(super) fn cut_short_if_overdrawn(&mut self, start: Instant, span: Span) {
        let Options { limits, deadline, .. } = self.options;
        let is_late = deadline.zip(limits.timeout).is_some_and(|(deadline, timeout)| {
            start.saturating_duration_since(deadline) > timeout / OVERDRAFT
        });
        let is_large = limits.budget().memory.is_some_and(|memory| {
            let spent = self.meter.spent_bytes(self.world, &self.file.output);
            spent.saturating_sub(memory) > memory / OVERDRAFT as usize
        });
        let problem = match self.file.output.findings.len() {
            _ if self.file.is_cut_short => return,
            MAX_ERRORS.. => Problem::TooManyErrors(MAX_ERRORS),
            _ if self.is_interrupted() => Problem::CutShort(limits.explain(Stop::Interrupted)),
            _ if is_large => Problem::CutShort(limits.explain(Stop::Memory)),
            _ if is_late => Problem::CutShort(limits.explain(Stop::Timeout)),
            _ => return,
        };
        self.file.is_cut_short = true;
        self.file.output.findings.push(Finding { place: self.place(span), problem });
    }
}
