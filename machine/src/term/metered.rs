//! An arena together with the limits on walking it.

use std::ops::{Deref, DerefMut};

use super::Terms;
use crate::gauge::Gauge;
use crate::limits::Stop;

/// A [`Terms`] whose substitutions, and searches for free variables, stop at a limit.
///
/// One of those can take time and memory quadratic in the size of its term. When it stops, the
/// arena is left as it was but for some more terms.
#[derive(Debug)]
pub struct Metered<'a> {
    terms: &'a mut Terms,
    gauge: &'a mut Gauge,
    /// The memory in use outside the arena.
    other_bytes: usize,
}

impl Terms {
    /// The arena under `gauge`, which counts its memory and `other_bytes` more.
    pub fn metered<'a>(&'a mut self, gauge: &'a mut Gauge, other_bytes: usize) -> Metered<'a> {
        Metered { terms: self, gauge, other_bytes }
    }

    /// Does `work` without limits.
    pub(super) fn unmetered<T>(&mut self, work: impl FnOnce(&mut Metered) -> Result<T, Stop>) -> T {
        work(&mut self.metered(&mut Gauge::default(), 0)).expect("there is no limit to meet")
    }
}

impl Metered<'_> {
    /// Counts `work`, for which `scratch_bytes` of tables are in use.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize, scratch_bytes: usize) -> Result<(), Stop> {
        self.gauge.spend(work, || self.terms.bytes() + self.other_bytes + scratch_bytes)
    }
}

impl Deref for Metered<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        self.terms
    }
}

impl DerefMut for Metered<'_> {
    fn deref_mut(&mut self) -> &mut Terms {
        self.terms
    }
}

/// The memory of a hash table with this many entries, on average over its growth.
pub(super) fn table_bytes<Entry>(entries: usize) -> usize {
    2 * entries * (size_of::<Entry>() + 1)
}
