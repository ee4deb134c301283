//! What happens every so many steps: limits are checked, and garbage is collected.
//!
//! The dispatch loop tests one counter per step. Room on the heap and the stack is set aside for
//! all the steps that the counter allows, so allocation tests nothing.

use super::Next;
use super::stack::keep_stack;
use crate::gauge::Gauge;
use crate::heap::{Header, Value, grow};
use crate::limits::{Stats, Stop};
use crate::machine::Machine;
use crate::term::Metered;

/// The words that are set aside between two polls, unless a single step needs more.
const WORDS_PER_POLL: usize = 1 << 15;

/// The least allocation between two collections. Both semi-spaces then stay in the cache.
pub(crate) const SMALLEST_PERIOD_WORDS: usize = 1 << 18;

/// A collection costs what survives it, so this many times as much is allocated before the next.
const PERIOD_PER_SURVIVOR: usize = 3;

/// Leaves room for the ids and the words that can be used up between two polls.
const MOST_IDS: usize = Header::IDS / 4 * 3;
const MOST_WORDS: usize = Value::ADDRESSES / 4 * 3;

/// What has been spent of a budget.
pub(crate) struct Meter {
    /// It has the budget and the clock. The memory that it counts is the code, and what a call adds to the terms.
    pub(crate) gauge: Gauge,
    /// The steps that have been taken, and those still on the countdown.
    granted: u64,
    pub(super) countdown: u32,
    peak_bytes: usize,
    collections: u64,
}

impl Meter {
    pub(crate) fn new(gauge: Gauge) -> Meter {
        Meter { gauge, granted: 0, countdown: 0, peak_bytes: 0, collections: 0 }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.granted - u64::from(self.countdown)
    }

    pub(crate) fn stats(&self) -> Stats {
        Stats { steps: self.steps(), peak_bytes: self.peak_bytes, collections: self.collections }
    }

    /// Counts a step, unless it is time to poll.
    #[inline]
    pub(crate) fn take_step(&mut self) -> bool {
        self.countdown.checked_sub(1).map(|left| self.countdown = left).is_some()
    }

    /// Takes back the last step.
    pub(super) fn refund_step(&mut self) {
        self.countdown += 1;
    }

    /// Brings the next poll forward to the next step.
    pub(crate) fn poll_next(&mut self) {
        self.granted = self.steps();
        self.countdown = 0;
    }
}

impl Machine {
    /// The program's terms, for work on them that takes no steps.
    pub(crate) fn metered_terms(&mut self) -> Metered<'_> {
        self.program.terms.metered(&mut self.meter.gauge, self.code.bytes())
    }

    /// Counts `work` that takes no steps, for which `scratch_bytes` are in use.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize, scratch_bytes: usize) -> Result<(), Stop> {
        let bytes = || self.program.terms.bytes() + self.code.bytes() + scratch_bytes;
        self.meter.gauge.spend(work, bytes)
    }

    /// The words that the dispatch loop may write, to the heap or to the stack, before it polls.
    #[inline]
    pub(super) fn room(&self) -> usize {
        (self.meter.countdown as usize + 1) * self.code.appetite
    }

    #[inline]
    pub(super) fn make_room(&mut self) -> Result<(), Stop> {
        if self.room() > 2 * WORDS_PER_POLL + 2 * self.code.appetite {
            // The appetite has grown since the countdown was wound up.
            self.meter.poll_next();
        }
        let room = self.room();
        let is_granted = self.heap.top + room <= Value::ADDRESSES
            && grow(&mut self.heap.words, self.heap.top + room)
            && grow(&mut self.stack, self.frame + room);
        if is_granted { Ok(()) } else { Err(Stop::Memory) }
    }

    /// The memory in use. The heap counts twice, since a collection may copy all of it.
    fn bytes(&self) -> usize {
        (2 * self.heap.top + self.frame) * size_of::<Value>()
            + self.roots.bytes()
            + self.memo.bytes()
            + self.code.bytes()
            + self.read_back_bytes
    }

    pub(crate) fn note_peak(&mut self) {
        self.meter.peak_bytes = self.meter.peak_bytes.max(self.bytes());
    }

    /// Collects if it is time to, checks the limits, and winds up the countdown.
    pub(crate) fn poll(&mut self, mut next: Next) -> Result<Next, Stop> {
        self.note_peak();
        let is_pressed = self.heap.top > MOST_WORDS
            || self.meter.gauge.budget().memory.is_some_and(|limit| self.bytes() > limit);
        let allocated = self.heap.top - self.survivors;
        let period = SMALLEST_PERIOD_WORDS
            .max(PERIOD_PER_SURVIVOR * (self.survivors + self.frame + self.code.constants.len()));
        // Near the limit it stops rather than collect again and again for little gain.
        let is_due = allocated > period || self.hastening.awaits_collection();
        if is_due || is_pressed && allocated > self.survivors / 4 {
            self.collect(&mut next)?;
            // Those pages are not counted, which matters only once much else is.
            if self
                .meter
                .gauge
                .budget()
                .memory
                .is_some_and(|limit| self.meter.peak_bytes > limit / 2)
            {
                self.heap.trim();
            }
        }
        let ids = self.code.units.len().max(self.program.signature.declarations());
        if self.heap.top > MOST_WORDS || ids > MOST_IDS {
            return Err(Stop::Memory);
        }
        let (steps, bytes) = (self.meter.steps(), self.bytes());
        let meter = &mut self.meter;
        // What has been added to the terms is held to the limit on its own.
        meter
            .gauge
            .allows(steps + 1, bytes.max(meter.gauge.counted(self.program.terms.bytes())))?;
        let fuel_left = meter.gauge.budget().fuel.map_or(u64::MAX, |fuel| fuel - steps);
        meter.countdown = fuel_left.min((WORDS_PER_POLL / self.code.appetite).max(1) as u64) as u32;
        meter.granted = steps + u64::from(meter.countdown);
        let is_overdue = self.speculation.is_some_and(|speculation| steps >= speculation.deadline);
        Ok(is_overdue.then(|| self.abandon_speculation()).flatten().unwrap_or(next))
    }

    fn collect(&mut self, next: &mut Next) -> Result<(), Stop> {
        let Machine { heap, memo, code, stack, frame, roots, speculation, .. } = self;
        let is_granted = heap.collect(memo, speculation.is_some(), |collector| {
            match next {
                Next::Enter(value) | Next::Return(value) => collector.keep(value),
                Next::Run(unit) => {
                    collector.keep_all(&mut stack[*frame..][..code.entry(*unit).operands()]);
                }
            }
            keep_stack(collector, code, stack, *frame);
            collector.keep_all(&mut code.constants);
            roots.keep(collector);
        });
        self.survivors = self.heap.top;
        self.meter.collections += 1;
        self.hastening.note_collection(self.survivors);
        if is_granted { Ok(()) } else { Err(Stop::Memory) }
    }
}
