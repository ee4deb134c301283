//! What checking a file spends, in the machine and outside it.
//!
//! Each command has the whole of the fuel, but the commands share the time and the memory. Once
//! those are used up each still gets a little, so that a runaway does not cost the quick commands
//! after it their results. The file ends when it is overdrawn.

use std::sync::atomic::Ordering;

use geq_machine::{Gauge, Machine, Metered, Mode, Moment, Stop};

use super::{Elab, Elaborated, Elaborator, Failed, Options, World};
use crate::report::{Finding, Problem};
use crate::syntax::{MAX_NESTING, Span, SyntaxErrorKind, is_stack_full, stack_bytes};

/// The work that a tick stands for. What lies between two ticks may take as long as a declaration
/// is, so only a few of them pass between two looks at the limits.
const TICK: usize = Gauge::PERIOD / 32;

/// A command gets at least one part in this many of the file's time and memory.
const LEAST_SHARE: u32 = 50;

/// A file may pass its time and memory by one part in this many.
const OVERDRAFT: u32 = 4;

/// A file ends once it has this many errors.
pub(crate) const MAX_ERRORS: usize = 100_000;

/// A file shows this many warnings. They must not use up its memory, as that would change its status.
pub(super) const MAX_WARNINGS: usize = 1000;

pub(super) struct Meter {
    /// The steps that the command took before the machine was last given a budget.
    steps: u64,
    deadline: Option<Moment>,
    /// The size of the world when the file began.
    first_bytes: usize,
    /// It holds the command to its time, and to the size that the world and the output may grow to.
    gauge: Gauge,
    /// The memory that the file may take.
    memory: Option<usize>,
    /// Whether the gauge has the limits of the whole file, which serve the next command too.
    is_general: bool,
    /// Whether the machine has been given the deadline.
    is_machine_told: bool,
}

impl Meter {
    /// The meter of a file that is about to be added to `world`.
    pub fn new(world: &World, options: &Options) -> Self {
        Meter {
            steps: 0,
            deadline: None,
            first_bytes: world.bytes(),
            gauge: Gauge::default(),
            memory: options.limits.budget().memory,
            is_general: false,
            is_machine_told: false,
        }
    }

    /// Gives the command that begins `now` what the limits allow, when the world and the output
    /// have so many `bytes`.
    pub fn restart(&mut self, now: Moment, bytes: usize, options: &Options) {
        let spent = bytes.saturating_sub(self.first_bytes);
        let has_time = options.limits.timeout.is_none_or(|timeout| {
            options.deadline.is_some_and(|shared| shared.since(now) >= timeout / LEAST_SHARE)
        });
        let has_room = self.memory.is_none_or(|all| spent <= all - all / LEAST_SHARE as usize);
        if std::mem::replace(&mut self.is_general, has_time && has_room) && self.is_general {
            return;
        }
        let mut budget = options.limits.budget();
        self.deadline = match options.deadline {
            Some(shared) => budget.timeout.map(|it| now.after(it / LEAST_SHARE)).max(Some(shared)),
            None => budget.timeout.map(|timeout| now.after(timeout)),
        };
        budget.timeout = self.deadline.map(|deadline| deadline.since(now));
        budget.memory = budget.memory.map(|memory| {
            let left = memory.saturating_sub(spent);
            left.max(memory / LEAST_SHARE as usize)
        });
        self.gauge = Gauge::new(&budget, bytes);
        self.is_machine_told = false;
    }

    /// Begins again with the whole of the limits.
    pub fn renew(&mut self, world: &mut World, options: &Options) {
        *self = Meter::new(world, options);
        self.restart(options.limits.clock.now(), world.bytes(), options);
        self.resume(0, &mut world.machine, options);
    }

    fn spent_bytes(&self, world: &World, output: &Elaborated) -> usize {
        world.bytes().saturating_sub(self.first_bytes) + output.bytes()
    }

    pub fn gauge(&mut self) -> &mut Gauge {
        &mut self.gauge
    }

    /// The steps that the command has taken so far.
    pub fn steps(&self, machine: &Machine) -> u64 {
        self.steps + machine.stats().steps
    }

    /// Starts `machine` afresh in another `mode`. It has yet to be given a budget.
    pub fn change_mode(&mut self, machine: &mut Machine, mode: Mode) {
        machine.restart(mode);
        self.is_machine_told = false;
    }

    /// Gives the machine what is left to a command that has taken these `steps`.
    pub fn resume(&mut self, steps: u64, machine: &mut Machine, options: &Options) {
        if std::mem::replace(&mut self.is_machine_told, true) && steps + self.steps(machine) == 0 {
            return;
        }
        self.steps = steps;
        let mut budget = options.limits.budget();
        budget.fuel = budget.fuel.map(|fuel| fuel.saturating_sub(steps));
        budget.timeout = self.deadline.map(|end| end.since(budget.clock.now()));
        machine.begin(budget);
    }
}

impl Elaborator<'_> {
    /// Applies the limits to the elaborator's own work, which the machine does not see.
    pub(super) fn tick(&mut self) -> Elab<()> {
        self.spend(TICK)
    }

    /// A tick that stands for this much `work`.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Elab<()> {
        if self.is_halted {
            return Err(Failed);
        }
        if is_stack_full() {
            let too_deep = SyntaxErrorKind::TooDeep { limit: MAX_NESTING };
            return Err(self.fail(self.focus, Problem::Syntax(too_deep)));
        }
        let bytes = || self.world.bytes() + self.file.output.bytes() + stack_bytes();
        self.meter.gauge.spend(work, bytes).map_err(|stop| self.stopped(stop))
    }

    /// Does `work` on the terms, within the limits.
    #[inline]
    pub(super) fn metered<T>(
        &mut self,
        work: impl FnOnce(&mut Metered) -> Result<T, Stop>,
    ) -> Elab<T> {
        if self.is_halted {
            return Err(Failed);
        }
        let other_bytes = self.world.bytes_beside_terms() + self.file.output.bytes();
        let terms = &mut self.world.machine.program_mut().terms;
        work(&mut terms.metered(&mut self.meter.gauge, other_bytes))
            .map_err(|stop| self.stopped(stop))
    }

    fn is_interrupted(&self) -> bool {
        self.options.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Reports that the command cannot be checked within its limits.
    pub(super) fn stopped(&mut self, stop: Stop) -> Failed {
        self.file.is_cut_short |= stop == Stop::Interrupted;
        let problem = match stop {
            // What is left of a command after an error need not be well typed.
            Stop::IllTyped if self.follows_an_error() => {
                return Failed;
            }
            Stop::IllTyped => Problem::Internal,
            _ => Problem::Stopped {
                why: self.options.limits.explain(stop),
                is_in_untyped_call: std::mem::take(&mut self.file.values.wants_approximation),
            },
        };
        self.fail(self.focus, problem)
    }

    /// Ends the file with the command at `span`, which began at `start`, if it has spent too much.
    pub(super) fn cut_short_if_overdrawn(&mut self, start: Moment, span: Span) {
        let Options { limits, deadline, .. } = self.options;
        let is_late = deadline
            .zip(limits.timeout)
            .is_some_and(|(deadline, timeout)| start.since(deadline) > timeout / OVERDRAFT);
        let is_large = self.meter.memory.is_some_and(|memory| {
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
