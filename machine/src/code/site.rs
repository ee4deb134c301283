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
    pub(crate) is_on: bool,
}

/// How many sites are speculating, and whether another may start.
///
/// It fits in a byte, which native code keeps beside the countdown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nesting(pub(crate) u8);

impl Nesting {
    /// A site starts only below this. So a recursion goes in chunks, each of which ends in a thunk.
    pub(crate) const LIMIT: u8 = 96;
    const PAUSED: u8 = 1 << 7;

    pub(crate) fn new(sites: u8, is_paused: bool) -> Nesting {
        Nesting(if is_paused { sites | Nesting::PAUSED } else { sites })
    }

    pub(crate) fn sites(self) -> u8 {
        self.0 & !Nesting::PAUSED
    }

    #[inline(always)]
    pub(crate) fn has_room(self) -> bool {
        self.0 < Nesting::LIMIT
    }
}
