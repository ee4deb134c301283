//! Where the old and the young objects lie.
//!
//! ```text
//! | old ...  headroom | survivors | survivors | nursery ...
//!                     ^ young
//! ```
//!
//! A minor collection copies what lives in the nursery to the survivor space that is empty, and
//! promotes what lives in the other one. So a value must survive twice to grow old. Otherwise the
//! tail of a lazy list would, and each update of it would promote all that has been produced since.
//!
//! The nursery comes last, so that a rule can allocate any amount. A major collection runs once the
//! headroom is too small for a minor one, and lays all of this out afresh.

use std::ops::Range;

use super::Value;
use super::layout::{ALIGNMENT, field_offset};
use super::marks::CHUNK_WORDS;
use super::worklist::SMALL_FIELDS;

/// A collection may overshoot an object by this many words, where it reads and where it writes.
pub(super) const OVERSHOOT_WORDS: usize = field_offset(SMALL_FIELDS);

/// The sizes that a major collection leaves, in words.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    pub(crate) headroom: usize,
    /// Of each of the two spaces.
    pub(crate) survivors: usize,
}

/// At first there is only a nursery.
#[derive(Clone, Default)]
pub(super) struct Generations {
    /// The old objects lie below this address.
    pub(super) old_top: usize,
    pub(super) young: usize,
    /// The objects that have survived one collection.
    pub(super) aged: Range<usize>,
    /// The objects that are newer still.
    pub(super) nursery: Range<usize>,
}

impl Generations {
    /// With so many words of `old` and of `aged` objects.
    pub(super) fn new(old: usize, aged: usize, geometry: Geometry) -> Generations {
        let align = |words: usize| words.next_multiple_of(ALIGNMENT);
        let young = (old + geometry.headroom).next_multiple_of(CHUNK_WORDS);
        let nursery = young + 2 * align(geometry.survivors);
        Generations { old_top: old, young, aged: young..young + aged, nursery: nursery..nursery }
    }

    /// The values from this one on are young.
    #[inline(always)]
    pub(super) fn first_young(&self) -> Value {
        Value::at(self.young)
    }

    pub(super) fn young_words(&self) -> usize {
        self.aged.len() + self.nursery.len()
    }

    /// Whether all that is young could be promoted.
    pub(super) fn has_headroom(&self) -> bool {
        self.old_top + self.young_words() + OVERSHOOT_WORDS <= self.young
    }

    /// The survivor space that is empty.
    pub(super) fn spare(&self) -> Range<usize> {
        let middle = self.young.midpoint(self.nursery.start);
        if self.aged.start < middle { middle..self.nursery.start } else { self.young..middle }
    }

    /// Where there are objects.
    pub(super) fn regions(&self) -> [Range<usize>; 3] {
        [0..self.old_top, self.aged.clone(), self.nursery.clone()]
    }
}
