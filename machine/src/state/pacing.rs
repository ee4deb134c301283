//! How often to poll, when to collect, and how much room a collection leaves.

use crate::heap::{Geometry, Heap, Value};
use crate::switches::Switch;

/// The steps between two polls. Native code may take a few words of the host's stack for each.
const STEPS_PER_POLL: std::ops::RangeInclusive<u64> = 1 << 8..=1 << 12;

/// The words that are set aside between two polls, unless a single step needs more. Few are touched.
const WORDS_PER_POLL: std::ops::RangeInclusive<usize> = 1 << 15..=1 << 20;

/// What is allocated between two minor collections. It stays in the cache.
const NURSERY_WORDS: usize = 1 << 18;

/// A minor collection visits some roots every time, so this many words are allocated for each.
const WORDS_PER_ROOT: usize = 4;

/// What may be promoted between two major collections, if less than that lives.
const LEAST_PROMOTED_WORDS: usize = 1 << 19;

/// Under [`Gc::Always`] there is a step between two collections for each this many words that are
/// in use, or for each this many steps that have been taken. So a long or a large run still ends.
const TESTED_PER_STEP: u64 = 512;

/// And one collection in this many is a major one.
const TESTED_PER_MAJOR: u32 = 5;

/// When garbage is collected. Results do not depend on it, though steps may.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gc {
    /// Once enough has been allocated.
    #[default]
    Auto,
    /// Whenever the machine looks at its limits, which it then does at every step while the run
    /// is short and small. The heap is verified before and after, and a fault in it is a panic. This
    /// is far slower, and is for testing the collector.
    Always,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Generation {
    Young,
    All,
}

#[derive(Default)]
pub(super) struct Pacer {
    gc: Gc,
    /// The words that survived the last major collection.
    live: usize,
    /// The roots that every collection must visit, as the last one found.
    roots: usize,
    minor_collections: u32,
    /// Under [`Gc::Always`], the steps until the next collection.
    steps_to_test: u64,
}

impl Pacer {
    pub(super) fn new(gc: Gc) -> Pacer {
        Pacer { gc, ..Pacer::default() }
    }

    pub(super) fn gc(&self) -> Gc {
        self.gc
    }

    pub(super) fn set_gc(&mut self, gc: Gc) {
        self.gc = gc;
    }

    /// The words to set aside between two polls, under this `limit` on bytes.
    #[inline]
    pub(super) fn words_per_poll(limit: usize) -> usize {
        (limit / 8 / size_of::<Value>()).clamp(*WORDS_PER_POLL.start(), *WORDS_PER_POLL.end())
    }

    /// The steps until the next poll, of the `most` that there is room for, when this many have been
    /// `taken` and this many words are `in_use`. A short run so needs little memory.
    pub(super) fn steps_per_poll(&mut self, most: u64, taken: u64, in_use: usize) -> u64 {
        let steps = (taken / 4).clamp(*STEPS_PER_POLL.start(), *STEPS_PER_POLL.end());
        let mut steps = steps.min(most).max(1);
        if self.gc == Gc::Always {
            if self.steps_to_test == 0 {
                self.steps_to_test = (taken.max(in_use as u64) / TESTED_PER_STEP).max(1);
            }
            steps = steps.min(self.steps_to_test);
            self.steps_to_test -= steps;
        }
        steps
    }

    fn nursery_words(&self) -> usize {
        let least = NURSERY_WORDS.max(WORDS_PER_ROOT * self.roots);
        if Switch::Generations.is_on() { least } else { least.max(self.live) }
    }

    /// What to collect now of a `heap` that may be past a limit, or for which a collection `is_wanted`.
    pub(super) fn due(&self, heap: &Heap, is_pressed: bool, is_wanted: bool) -> Option<Generation> {
        let is_tested = self.gc == Gc::Always && self.steps_to_test == 0;
        // Past the limit it stops rather than collect again and again for little gain.
        let is_major = is_pressed && heap.used() > self.live + self.live / 4
            || is_tested && self.minor_collections + 1 >= TESTED_PER_MAJOR
            || !Switch::Generations.is_on();
        let is_due =
            is_tested || is_pressed || is_wanted || heap.new_words() > self.nursery_words();
        is_due.then(|| match is_major || !heap.has_headroom() {
            true => Generation::All,
            false => Generation::Young,
        })
    }

    pub(super) fn note_minor(&mut self, roots: usize) {
        (self.roots, self.minor_collections) = (roots, self.minor_collections.saturating_add(1));
    }

    /// The room to leave after a major collection that has found this many words `live` and these
    /// `roots`, and has done so much `other_work`, under this `limit` on bytes.
    pub(super) fn geometry(
        &mut self,
        live: usize,
        roots: usize,
        other_work: usize,
        limit: usize,
    ) -> Geometry {
        (self.live, self.roots, self.minor_collections) = (live, roots, 0);
        let (nursery, least) = match self.gc {
            Gc::Auto => (self.nursery_words(), LEAST_PROMOTED_WORDS),
            Gc::Always => (TESTED_PER_STEP as usize, 0),
        };
        // A major collection costs what lives, so as much again may be promoted before the next.
        let spare = (limit / size_of::<Value>()).min(Value::ADDRESSES / 8 * 7).saturating_sub(live);
        let promoted = (live + other_work).max(least).min(spare);
        let survivors = if Switch::Ageing.is_on() { nursery / 2 } else { 0 };
        Geometry { headroom: promoted + 2 * nursery, survivors }
    }

    /// Whether the heap is verified around a collection. It takes as long as a major one.
    pub(super) fn verifies(&self, generation: Generation) -> bool {
        self.gc == Gc::Always || cfg!(debug_assertions) && generation == Generation::All
    }
}
