//! What a query tries first. Erasure and merging may each turn out not to do, and then it runs again.

use crate::code::Merging;
use crate::erase::Prospect;

/// Inference would cost a short run more than its casts do. So it waits until the values that there
/// are have taken this many steps, and so many more for each node that it will read.
const STEPS_BEFORE_ERASURE: u64 = 1 << 16;
const STEPS_PER_NODE: u64 = 128;

/// To run again is to forget all values. It is *dear* if those took more steps than this.
const CHEAP_STEPS: u64 = 1 << 20;

/// After this many dear runs, a query keeps to the paper's rules until it has taken as long as all
/// that it might lose. So a definition that many queries share is not evaluated for each.
const MOST_DEAR: u32 = 2;

/// A run without erasure, which may be given up after so many steps.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub(super) level: Merging,
    pub(super) steps: Option<u64>,
}

#[derive(Default)]
pub(super) struct Retries {
    /// What has been spent on the values that there are.
    invested: u64,
    dear: u32,
}

impl Retries {
    /// What to try before erasure, for a query with this `prospect`.
    pub(super) fn first_trial(&self, prospect: Prospect) -> Option<Trial> {
        let least = STEPS_BEFORE_ERASURE + STEPS_PER_NODE * prospect.nodes as u64;
        if self.dear >= MOST_DEAR {
            return Some(Trial { level: Merging::Literal, steps: Some(least + self.invested) });
        }
        let steps = least.checked_sub(self.invested).filter(|_| prospect.may_erase)?;
        Some(Trial { level: Merging::Closed, steps: Some(steps) })
    }

    pub(super) fn note_steps(&mut self, steps: u64) {
        self.invested += steps;
    }

    /// Notes that all values have been forgotten, for a query to run again.
    pub(super) fn note_retry(&mut self) {
        self.dear += u32::from(std::mem::take(&mut self.invested) > CHEAP_STEPS);
    }
}
