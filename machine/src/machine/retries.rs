//! What a query tries first. Erasure and merging may each turn out not to do, and then it runs again.

use crate::code::Merging;

/// Inference would cost a short run more than its casts do. So it waits until the values that there
/// are have taken this many steps.
const STEPS_BEFORE_ERASURE: u64 = 1 << 16;

/// To run again is to forget all values. It is *dear* if those took more steps than this.
const CHEAP_STEPS: u64 = 1 << 20;

/// After this many dear ones of a kind, what has failed is not tried again. So a definition that many
/// queries share is not evaluated for each.
const MOST_DEAR: u32 = 3;

#[derive(Default)]
pub(super) struct Retries {
    /// What has been spent on the values that there are.
    invested: u64,
    dear_erasures: u32,
    dear_merges: u32,
    settled: Option<Merging>,
}

impl Retries {
    /// The steps that a query gets before it is erased, unless it is not to be.
    pub(super) fn steps_before_erasure(&self) -> Option<u64> {
        (self.dear_erasures < MOST_DEAR).then(|| STEPS_BEFORE_ERASURE.saturating_sub(self.invested))
    }

    pub(super) fn first_level(&self) -> Merging {
        self.settled.unwrap_or(Merging::Closed)
    }

    pub(super) fn note_steps(&mut self, steps: u64) {
        self.invested += steps;
    }

    /// Notes that a query runs again with its casts.
    pub(super) fn note_trap(&mut self) {
        self.dear_erasures += u32::from(std::mem::take(&mut self.invested) > CHEAP_STEPS);
    }

    /// Notes that one runs again at this `level`.
    pub(super) fn note_spoilt(&mut self, level: Merging) {
        self.dear_merges += u32::from(std::mem::take(&mut self.invested) > CHEAP_STEPS);
        self.settled = (self.dear_merges >= MOST_DEAR).then_some(level);
    }
}
