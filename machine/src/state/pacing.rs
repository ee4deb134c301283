//! How often to poll, and when to collect.

use crate::heap::Heap;

/// The words that are set aside between two polls, unless a single step needs more.
const WORDS_PER_POLL: usize = 1 << 15;

/// The least allocation between two collections. Both semi-spaces then stay in the cache.
const SMALLEST_PERIOD_WORDS: usize = 1 << 18;

/// A collection costs what survives it, so this many times as much is allocated before the next.
const PERIOD_PER_SURVIVOR: usize = 3;

/// Under [`Gc::Always`] there is a step between two polls for each this many words that are in use,
/// or for each this many steps that have been taken. So a long or a large run still ends.
const TESTED_PER_STEP: usize = 512;

/// When garbage is collected. Results do not depend on it, though steps may.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gc {
    /// Once enough has been allocated.
    #[default]
    Auto,
    /// Whenever the machine looks at its limits, which it then does at every step while the run
    /// is short and small. The heap is verified before and after, and a fault in it is a panic. This is far
    /// slower, and is for testing the collector.
    Always,
}

impl Gc {
    /// The words to set aside between two polls, with this many `in_use`.
    #[inline]
    pub(super) fn words_per_poll(self, in_use: usize) -> usize {
        match self {
            Gc::Auto => WORDS_PER_POLL,
            Gc::Always => WORDS_PER_POLL.max(in_use / 4),
        }
    }

    /// The steps until the next poll, of which each may allocate `bound` words, when this many
    /// have been `taken`.
    pub(super) fn steps_per_poll(self, bound: usize, in_use: usize, taken: u64) -> u64 {
        let most = (self.words_per_poll(in_use) / bound) as u64;
        match self {
            Gc::Auto => most.max(1),
            Gc::Always => most.min(taken.max(in_use as u64) / TESTED_PER_STEP as u64).max(1),
        }
    }

    /// Whether to collect a `heap` that has this many `roots`, and may be near a limit.
    pub(super) fn is_due(self, heap: &Heap, roots: usize, is_pressed: bool) -> bool {
        let (allocated, survivors) = (heap.used() - heap.survivors(), heap.survivors());
        let period = SMALLEST_PERIOD_WORDS.max(PERIOD_PER_SURVIVOR * (survivors + roots));
        // Near the limit it stops rather than collect again and again for little gain.
        self == Gc::Always || allocated > period || is_pressed && allocated > survivors / 4
    }

    /// Whether the heap is verified around each collection.
    pub(super) fn verifies(self) -> bool {
        self == Gc::Always || cfg!(debug_assertions)
    }
}
