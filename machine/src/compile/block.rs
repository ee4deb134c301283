//! Code between translation and lowering. Each slot is written once on any path.

use smallvec::SmallVec;

use crate::code::{ConstantId, Shortcut, Slot, UnitId};
use crate::heap::Header;

pub(super) type Slots = SmallVec<[Slot; 4]>;

pub(super) struct Block {
    /// Each with the slot that it fills.
    pub(super) steps: Vec<(Slot, Step)>,
    pub(super) end: End,
}

#[derive(Clone)]
pub(super) enum Step {
    Constant(ConstantId),
    Alloc {
        header: Header,
        fields: Slots,
    },
    /// As [`Instr::Attempt`](crate::code::Instr::Attempt).
    Attempt {
        shortcut: Shortcut,
        thunk: Header,
        captured: Slots,
        /// One more than the last slot that the shortcut fills.
        frame: Slot,
    },
    Call(Call),
}

impl Step {
    /// One, and one more for each slot that it lists.
    pub(super) fn size(&self) -> usize {
        match self {
            Step::Constant(_) => 1,
            Step::Alloc { fields: slots, .. }
            | Step::Attempt { captured: slots, .. }
            | Step::Call(Call { arguments: slots, .. }) => 1 + slots.len(),
        }
    }
}

pub(super) enum End {
    Enter(Slot),
    Call(Call),
    /// The arm that is taken finds the scrutinee's fields from slot `fields` on.
    Match {
        scrutinee: Slot,
        fields: Slot,
        arms: Vec<Case>,
        otherwise: Box<Block>,
    },
    IllTyped,
}

pub(super) struct Case {
    pub(super) header: Header,
    pub(super) fields: u32,
    pub(super) body: Block,
}

#[derive(Clone)]
pub(super) struct Call {
    pub(super) callee: Callee,
    pub(super) arguments: Slots,
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// The arguments are the whole frame of this unit.
    Known(UnitId),
    /// As [`Instr::Apply`](crate::code::Instr::Apply).
    Unknown { function: Slot, shares: bool },
}
