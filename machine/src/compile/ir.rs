//! The intermediate representation, between terms and instructions. Each slot is written once on any path.

use smallvec::SmallVec;

use crate::code::{Cheap, ConstantId, Rule, Slot};
use crate::heap::{Header, UnitId};

pub(super) type Slots = SmallVec<[Slot; 4]>;

pub(super) struct Block {
    /// Each with the slot that it fills.
    pub(super) ops: Vec<(Slot, Op)>,
    pub(super) end: End,
}

#[derive(Clone)]
pub(super) enum Op {
    Constant(ConstantId),
    Alloc {
        header: Header,
        fields: Slots,
    },
    /// As [`Instr::Eager`](crate::code::Instr::Eager).
    Eager {
        cheap: Cheap,
        thunk: Header,
        captured: Slots,
        /// One more than the last slot that the expression fills.
        frame: Slot,
    },
    Call(Call),
}

impl Op {
    /// One, and one more for each slot that it lists.
    pub(super) fn size(&self) -> usize {
        match self {
            Op::Constant(_) => 1,
            Op::Alloc { fields: slots, .. }
            | Op::Eager { captured: slots, .. }
            | Op::Call(Call { arguments: slots, .. }) => 1 + slots.len(),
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

impl Call {
    pub(super) fn rule(rule: Rule, arguments: Slots) -> Call {
        debug_assert_eq!(arguments.len(), rule.operands() as usize);
        Call { callee: Callee::Known(UnitId::rule(rule)), arguments }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// The arguments are the whole frame of this unit.
    Known(UnitId),
    /// As [`Instr::Apply`](crate::code::Instr::Apply).
    Unknown { function: Slot, shares: bool },
}
