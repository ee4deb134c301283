//! How far the casts of a query merge at first. If that shows in its result, the query runs again.

use crate::code::Merging;

/// To run again is to forget all values. It is *dear* if those took more steps than this.
const CHEAP_STEPS: u64 = 1 << 20;

/// After this many dear ones, a query starts where the last one ended. So a definition that many open
/// queries share is not evaluated for each.
const MOST_DEAR: u32 = 3;

#[derive(Default)]
pub(super) struct Retries {
    /// What has been spent on the values that there are.
    invested: u64,
    dear: u32,
    settled: Option<Merging>,
}

impl Retries {
    pub(super) fn first_level(&self) -> Merging {
        self.settled.unwrap_or(Merging::Closed)
    }

    pub(super) fn note_steps(&mut self, steps: u64) {
        self.invested += steps;
    }

    /// Notes that a query runs again at this `level`.
    pub(super) fn note_retry(&mut self, level: Merging) {
        self.dear += u32::from(std::mem::take(&mut self.invested) > CHEAP_STEPS);
        self.settled = (self.dear >= MOST_DEAR).then_some(level);
    }
}
