//! How often to poll, when to collect, and how much room a collection leaves.

use crate::heap::{Geometry, Heap, Value};
use crate::switches::Switch;

/// The steps between two polls. Native code may take a few words of the host's stack for each.
const STEPS_PER_POLL: std::ops::RangeInclusive<u64> = 1 << 8..=1 << 12;

/// The words that are set aside between two polls, unless a single step needs more. Few are touched.
const WORDS_PER_POLL: std::ops::RangeInclusive<usize> = 1 << 15..=1 << 20;

/// What is allocated between two minor collections. The least stays in the nearest caches, and the
/// most in the last one.
const NURSERY_WORDS: usize = 1 << 18;
const MOST_DOUBLINGS: u32 = 4;

/// It outgrows that cache while major collections stand in for minor ones, to have fewer of them.
const MOST_DOUBLINGS_FOR_MAJORS: u32 = 6;

/// So many new pages are worth clearing only once collections have copied this many words.
const COPIED_BEFORE_OUTGROWING: usize = 1 << 24;

/// The nursery doubles if more than one word in the first many survives, which gives values time to
/// die. It halves if fewer than one in the second do.
const WORDS_PER_SURVIVOR: [usize; 2] = [16, 256];

/// It does not double once it is this many times what lives, or the limit is only this many times it.
const WORDS_PER_LIVE: usize = 32;

/// Each minor collection that has cost more than a major one has four times as many of those follow.
const DEBT_PER_DOUBLING: u32 = 8;
const MOST_DEBT: u32 = 7 * DEBT_PER_DOUBLING;

/// Definitions are not worth freeing while fewer words than this live.
const LEAST_WORTH_FREEING: usize = 1 << 16;

/// A minor collection visits some roots every time, so this many words are allocated for each.
const WORDS_PER_ROOT: usize = 4;

/// What may be promoted between two major collections, if less than that lives.
const LEAST_PROMOTED_WORDS: usize = 1 << 19;

/// Up to this many words, three times what lives may be.
const SMALL_HEAP_WORDS: usize = 1 << 23;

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
    /// At every step while the run is short and small, and then ever more rarely. The heap is
    /// verified before and after, and a fault in it is a panic. This is far slower, and is for testing
    /// the collector.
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
    /// What else that one had to do, in words.
    tables: usize,
    /// The roots that every collection must visit, as the last one found.
    roots: usize,
    minor_collections: u32,
    /// The collections that are to be major ones, because a minor one has cost more than those do.
    majors_ahead: u32,
    /// The words that the last minor collection copied.
    copied: usize,
    copied_in_all: usize,
    /// It rises with each that has cost more, and falls slowly with any other minor one.
    debt: u32,
    doublings: u32,
    /// The limit on words that the last major collection knew of.
    limit: usize,
    /// Under [`Gc::Always`], the steps until the next collection.
    steps_to_test: u64,
}

impl Pacer {
    pub(super) fn new(gc: Gc) -> Pacer {
        Pacer { gc, ..Pacer::default() }
    }

    /// The words that survived the last major collection.
    pub(super) fn live(&self) -> usize {
        self.live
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

    fn most_doublings(&self) -> u32 {
        let outgrows = self.majors_ahead > 0 && self.copied_in_all > COPIED_BEFORE_OUTGROWING;
        if outgrows { MOST_DOUBLINGS_FOR_MAJORS } else { MOST_DOUBLINGS }
    }

    fn nursery_words(&self) -> usize {
        let doublings = self.doublings.min(self.most_doublings());
        let least = (NURSERY_WORDS << doublings).max(WORDS_PER_ROOT * self.roots);
        if Switch::Generations.is_on() { least } else { least.max(self.live) }
    }

    /// What to collect now of a `heap` that may be past a limit, or for which a collection `is_wanted`.
    pub(super) fn due(&self, heap: &Heap, is_pressed: bool, is_wanted: bool) -> Option<Generation> {
        let is_tested = self.gc == Gc::Always && self.steps_to_test == 0;
        // Past the limit it stops rather than collect again and again for little gain.
        let is_major = is_pressed && heap.used() > self.live + self.live / 4
            || is_tested && self.minor_collections + 1 >= TESTED_PER_MAJOR
            || self.majors_ahead > 0
            || !Switch::Generations.is_on();
        // One that is wanted will soon come anyway, if enough is being allocated.
        let is_wanted = is_wanted && heap.new_words() < NURSERY_WORDS / 4;
        let is_due =
            is_tested || is_pressed || is_wanted || heap.new_words() > self.nursery_words();
        is_due.then(|| match is_major || !heap.has_headroom() {
            true => Generation::All,
            false => Generation::Young,
        })
    }

    pub(super) fn note_minor(&mut self, roots: usize, copied: usize) {
        self.minor_collections = self.minor_collections.saturating_add(1);
        (self.roots, self.copied) = (roots, copied);
        // It keeps what dead old objects point at, so it may copy far more than lives.
        if copied > self.live + self.live / 4 + self.tables / 2 {
            self.debt = (self.debt + 2 * DEBT_PER_DOUBLING).min(MOST_DEBT);
            self.majors_ahead = (1 << (self.debt / DEBT_PER_DOUBLING)) - 1;
        }
        self.debt = self.debt.saturating_sub(1);
        self.resize_nursery(copied);
    }

    fn resize_nursery(&mut self, copied: usize) {
        self.copied_in_all = self.copied_in_all.saturating_add(copied);
        let [many, few] = WORDS_PER_SURVIVOR.map(|words| self.nursery_words() / words);
        let has_room =
            self.nursery_words() < (WORDS_PER_LIVE * self.live).min(self.limit / WORDS_PER_LIVE);
        if copied > many && has_room && Switch::GrowingNursery.is_on() {
            self.doublings = (self.doublings + 1).min(self.most_doublings());
        } else if copied < few {
            self.doublings = self.doublings.saturating_sub(1);
        }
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
        self.limit = (limit / size_of::<Value>()).min(Value::ADDRESSES / 8 * 7);
        (self.live, self.roots, self.tables) = (live, roots, other_work);
        // What the minor one copied may have been alive after all, in a heap that grows.
        if live > 2 * self.copied {
            self.majors_ahead = 0;
        }
        if self.majors_ahead > 0 {
            self.resize_nursery(live);
        }
        (self.minor_collections, self.majors_ahead) = (0, self.majors_ahead.saturating_sub(1));
        let (nursery, least) = match self.gc {
            Gc::Auto => (self.nursery_words(), LEAST_PROMOTED_WORDS),
            Gc::Always => (TESTED_PER_STEP as usize, 0),
        };
        let survivors = if Switch::Ageing.is_on() { nursery / 2 } else { 0 };
        // With no room for a minor one, the nursery lies on pages that have been touched already.
        if self.majors_ahead > 0 {
            return Geometry { headroom: 0, survivors: survivors.min(live) };
        }
        // A major collection costs what lives, so as much again may be promoted before the next.
        let spare = self.limit.saturating_sub(live);
        let cost = live + other_work;
        let promoted = cost.max((3 * cost).min(SMALL_HEAP_WORDS)).max(least).min(spare);
        Geometry { headroom: promoted + 2 * nursery, survivors }
    }

    /// Whether a major collection is to look for the definitions that nothing can need any more.
    pub(super) fn frees_definitions(&self) -> bool {
        self.gc == Gc::Always || self.live >= LEAST_WORTH_FREEING
    }

    /// Whether the heap is verified around a collection. It takes as long as a major one.
    pub(super) fn verifies(&self, generation: Generation) -> bool {
        self.gc == Gc::Always || cfg!(debug_assertions) && generation == Generation::All
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many major collections stand in for minor ones, after one of those has copied twice what
    /// lived, if each finds this much `growth`.
    fn majors_in_a_row(growth: usize) -> usize {
        let (mut pacer, live) = (Pacer::default(), 1 << 20);
        pacer.geometry(live, 0, 0, usize::MAX);
        (0..4).for_each(|_| pacer.note_minor(0, 2 * live));
        let mut stands_in = |round: &usize| {
            let is_ahead = pacer.majors_ahead > 0;
            pacer.geometry(live + round * growth, 0, 0, usize::MAX);
            is_ahead
        };
        (1..).take_while(|round| stands_in(round)).count()
    }

    #[test]
    fn major_collections_stand_in_only_while_they_are_the_cheaper() {
        assert!(majors_in_a_row(0) > 50);
        assert_eq!(majors_in_a_row(2 << 20), 2);
    }

    #[test]
    fn headroom_is_left_only_if_a_minor_collection_comes_next() {
        let (mut pacer, live) = (Pacer::default(), 1 << 20);
        assert!(pacer.geometry(live, 0, 0, usize::MAX).headroom > live);
        pacer.note_minor(0, 2 * live);
        let has_headroom = [(); 3].map(|()| pacer.geometry(live, 0, 0, usize::MAX).headroom > 0);
        assert_eq!(has_headroom, [false, false, true]);
    }
}
