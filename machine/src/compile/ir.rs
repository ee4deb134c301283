//! The intermediate representation, between terms and instructions. Each slot is written once on any path.

use smallvec::SmallVec;

use crate::code::{Cheap, ConstantId, FloatSlot, Rule, Slot, Test};
use crate::heap::{Header, UnitId, Value};
use crate::term::{Index, Primitive};

pub(super) type Slots = SmallVec<[Slot; 4]>;

pub(super) struct Block {
    /// Each with the slot that it fills.
    pub(super) ops: Vec<(Slot, Op)>,
    pub(super) end: End,
}

#[derive(Clone)]
pub(super) enum Op {
    Constant(ConstantId),
    Immediate(Value),
    Alloc {
        header: Header,
        fields: Slots,
    },
    Extend {
        outer: Slot,
        values: Slots,
    },
    Lookup {
        environment: Slot,
        index: Index,
    },
    Delay(Box<Delay>),
    Call(Call),
    /// A call of a known unit, which is made even if nothing reads its result.
    Effect(Call),
    /// These two fill a float slot.
    Float(u64),
    Compute(Primitive, [Slot; 2]),
    Box(FloatSlot),
}

impl Op {
    /// Whether it may build a thunk or a closure.
    pub(super) fn suspends(&self) -> bool {
        match self {
            Op::Alloc { header, .. } => header.is_suspension(),
            _ => matches!(self, Op::Delay(_)),
        }
    }

    /// The slots that it reads.
    pub(super) fn reads(&self) -> impl Iterator<Item = Slot> {
        let (slots, others): (&[Slot], &[Slot]) = match self {
            Op::Constant(_) | Op::Immediate(_) | Op::Float(_) => (&[], &[]),
            Op::Alloc { fields, .. } => (fields, &[]),
            Op::Extend { outer, values } => (values, std::slice::from_ref(outer)),
            Op::Lookup { environment, .. } => (std::slice::from_ref(environment), &[]),
            Op::Delay(it) => (&it.captured, it.call.as_ref().map_or(&[], |call| &call.arguments)),
            Op::Call(Call { callee: Callee::Unknown { function, .. }, arguments }) => {
                (arguments, std::slice::from_ref(function))
            }
            Op::Call(Call { arguments, .. }) | Op::Effect(Call { arguments, .. }) => {
                (arguments, &[])
            }
            Op::Compute(_, operands) => (operands, &[]),
            Op::Box(FloatSlot(slot)) => (std::slice::from_ref(slot), &[]),
        };
        slots.iter().chain(others).copied()
    }
}

/// As [`Instr::Delay`](crate::code::Instr::Delay).
#[derive(Clone)]
pub(super) struct Delay {
    pub(super) thunk: Header,
    pub(super) captured: Slots,
    pub(super) cheap: Option<Cheap>,
    /// One more than the last slot that the expression fills.
    pub(super) frame: Slot,
    /// What computes the value without the thunk.
    pub(super) call: Option<KnownCall>,
    /// Whether the value has proved to be needed, so that the call is no speculation.
    pub(super) is_needed: bool,
    /// Whether no other operation uses the slots that the expression fills.
    pub(super) is_movable: bool,
}

#[derive(Clone)]
pub(super) struct KnownCall {
    pub(super) callee: UnitId,
    pub(super) arguments: Slots,
}

impl From<KnownCall> for Call {
    fn from(KnownCall { callee, arguments }: KnownCall) -> Call {
        Call { callee: Callee::Known(callee), arguments }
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
    Branch {
        test: Test,
        /// The blocks own the slots from this one on.
        own: Slot,
        then: Box<Block>,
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
