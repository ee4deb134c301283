//! How a machine tells that its program has only grown, and has not been replaced.

use std::sync::atomic::{AtomicU64, Ordering};

/// The mark of one table that only ever grows. No two have the same: a clone, which may grow in
/// another way, gets a new one.
#[derive(Debug)]
pub(super) struct Lineage(u64);

impl Lineage {
    pub(super) fn number(&self) -> u64 {
        self.0
    }
}

impl Default for Lineage {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Lineage(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Clone for Lineage {
    fn clone(&self) -> Self {
        Lineage::default()
    }
}
