//! Whether casts may merge, and whether that has shown.
//!
//! A merged cast does what its parts do to every value but a neutral, on which each of them would be
//! stuck. So a run in which both occur is *spoilt*, and must be made again with less merging.

use crate::code::Merging;
use crate::switches::Switch;

#[derive(Default)]
pub(crate) struct Merger {
    allowed: Merging,
    /// The highest level at which any value was made.
    used: Merging,
    /// If the run is spoilt, the highest level that might do.
    needed: Option<Merging>,
    /// The casts that have gone.
    merged: u64,
    waits: usize,
}

impl Merger {
    /// Starts a run in which casts merge up to this `level`.
    pub(crate) fn begin(&mut self, level: Merging) {
        self.allowed = if Switch::Merging.is_on() { level } else { Merging::Literal };
        self.needed = None;
    }

    /// For when all values have been forgotten.
    pub(super) fn clear(&mut self) {
        *self = Merger { needed: self.needed, ..Merger::default() };
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.allowed > Merging::Literal
    }

    /// The level at which so many `casts` may go, if any. It takes it that they do.
    #[inline]
    pub(crate) fn merge(&mut self, casts: usize) -> Option<Merging> {
        self.used = self.used.max(self.allowed);
        self.merged += casts as u64;
        self.is_on().then_some(self.allowed)
    }

    pub(crate) fn merged(&self) -> u64 {
        self.merged
    }

    /// Counts a cast that waits for its operand, and is true once in a `period`.
    #[inline]
    pub(crate) fn count_wait(&mut self, period: usize) -> bool {
        self.waits = (self.waits + 1) % period;
        self.waits == 0 && self.is_on()
    }

    pub(crate) fn used(&self) -> Merging {
        self.used
    }

    pub(crate) fn needed(&self) -> Option<Merging> {
        self.needed
    }

    /// Notes that the run does what would show any merging above this `level`.
    #[inline]
    pub(crate) fn require(&mut self, level: Merging) {
        // A stuck cast does not show the merging that comes after it.
        self.allowed = self.allowed.min(level.max(Merging::Open));
        if self.used > level {
            self.needed = Some(self.needed.map_or(level, |it| it.min(level)));
        }
    }
}
