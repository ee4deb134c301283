//! Sites: the places where optimised code may evaluate a term instead of delaying it.

use super::Slot;
use crate::heap::{Header, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SiteId(pub(crate) u32);

/// While it speculates, its frame keeps what its thunk would capture. So the thunk can still be built.
pub(crate) struct Site {
    /// The unit whose code it is in.
    pub(crate) owner: UnitId,
    pub(crate) thunk: Header,
    pub(crate) captured: Box<[Slot]>,
    pub(crate) allowance: Allowance,
}

/// A site starts only while the [`Nesting`] is below this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Allowance {
    Off = 0,
    /// For one that runs within itself. So a recursion goes in chunks, each of which ends in a thunk.
    Recursive = 80,
    /// Over twice that, so that the rounds of a recursion that is cut short still do their own work.
    Full = 174,
}

/// How many sites are speculating, plus a handicap if fewer are to start.
///
/// It fits in a byte, which native code keeps beside the countdown. Work may be abandoned unless it is 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nesting(pub(crate) u8);

impl Nesting {
    #[inline(always)]
    pub(crate) fn is_within(self, allowance: Allowance) -> bool {
        self.0 < allowance as u8
    }
}
