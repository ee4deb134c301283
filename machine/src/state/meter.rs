//! What has been spent of a budget.
//!
//! The dispatch loop tests one counter per step, the *countdown*. The limits are looked at only
//! when that runs out.

use crate::gauge::Gauge;
use crate::limits::{Stats, Stop};

#[derive(Default)]
pub(crate) struct Meter {
    /// It has the budget and the clock.
    gauge: Gauge,
    /// The steps that have been taken, and those still on the countdown.
    granted: u64,
    countdown: u32,
    peak_bytes: usize,
    collections: u64,
    /// The step from which a run is to be given up, at its next poll.
    deadline: Option<u64>,
}

impl Meter {
    pub(crate) fn new(gauge: Gauge) -> Meter {
        Meter { gauge, ..Meter::default() }
    }

    /// For work that takes no steps. The memory that it counts is the code, and what a call adds to
    /// the terms.
    #[inline]
    pub(crate) fn gauge(&mut self) -> &mut Gauge {
        &mut self.gauge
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

    pub(crate) fn set_deadline(&mut self, step: Option<u64>) {
        self.deadline = step;
    }

    pub(crate) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| self.steps() >= deadline)
    }

    /// Takes back all but so many `steps`.
    pub(crate) fn rewind(&mut self, steps: u64) {
        (self.granted, self.countdown) = (steps, 0);
    }

    /// Takes back the last step.
    pub(crate) fn refund_step(&mut self) {
        self.countdown += 1;
    }

    /// Counts work that is worth this many `steps`, unless there is no fuel for it.
    pub(crate) fn charge(&mut self, steps: u64) -> Result<(), Stop> {
        match u32::try_from(steps).ok().and_then(|steps| self.countdown.checked_sub(steps)) {
            Some(left) => self.countdown = left,
            None => {
                let total = self.steps().saturating_add(steps);
                self.gauge.allows(total, 0)?;
                (self.granted, self.countdown) = (total, 0);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn countdown(&self) -> u32 {
        self.countdown
    }

    /// Accepts the steps that running code has taken off a copy of the countdown.
    #[inline]
    pub(super) fn count_down_to(&mut self, countdown: u32) {
        debug_assert!(countdown <= self.countdown);
        self.countdown = countdown;
    }

    /// Brings the next poll forward to the next step.
    pub(super) fn poll_next(&mut self) {
        self.granted = self.steps();
        self.countdown = 0;
    }

    /// Winds the countdown up to `steps`, or to the end of the fuel, if the limits allow a step with
    /// this many `bytes` in use. What has been added to the `term_bytes` is held to the limit on
    /// its own.
    pub(super) fn wind(&mut self, steps: u64, bytes: usize, term_bytes: usize) -> Result<(), Stop> {
        let taken = self.steps();
        self.gauge.allows(taken + 1, bytes.max(self.gauge.counted(term_bytes)))?;
        let fuel_left = self.gauge.budget().fuel.map_or(u64::MAX, |fuel| fuel - taken);
        self.countdown = fuel_left.min(steps) as u32;
        self.granted = taken + u64::from(self.countdown);
        Ok(())
    }

    pub(crate) fn memory_limit(&self) -> usize {
        self.gauge.budget().memory.unwrap_or(usize::MAX)
    }

    pub(super) fn note_bytes(&mut self, bytes: usize) {
        self.peak_bytes = self.peak_bytes.max(bytes);
    }

    pub(super) fn note_collection(&mut self) {
        self.collections += 1;
    }
}
