//! Where native code finds its frame, by the layout that the state publishes, and its tables.

use std::mem::offset_of;

use super::abi::{self, Passed};
use super::masm::Reg::{Frame, Target, Targets};
use super::masm::{Base, Binary, MacroAssembler, Memory, Op, Reg};
use crate::code::{ConstantId, ContinuationId};
use crate::heap::{Header, Value};
use crate::state::frame;

const WORD_BYTES: isize = size_of::<Value>() as isize;

fn word(offset: isize) -> Memory {
    Memory::at::<Value>(Frame, offset * WORD_BYTES)
}

pub(super) fn slot(slot: impl TryInto<isize>) -> Memory {
    word(slot.try_into().ok().expect("a frame is smaller than the stack"))
}

/// The continuation of the current frame.
pub(super) fn continuation() -> Memory {
    word(frame::CONTINUATION)
}

/// The thunk that it updates, if it is [`ContinuationId::UPDATE`].
pub(super) fn updated_thunk() -> Memory {
    word(frame::UPDATED_THUNK)
}

/// Starts a frame above the first `slots` of this one, which `continuation` will go on with.
pub(super) fn push_frame(m: &mut MacroAssembler, slots: usize, continuation: ContinuationId) {
    m.store(slot(slots), continuation.0);
    m.advance(Frame, frame_bytes(slots));
}

/// The inverse of [`push_frame`].
pub(super) fn pop_frame(m: &mut MacroAssembler, slots: usize) {
    m.advance(Frame, -frame_bytes(slots));
}

fn frame_bytes(slots: usize) -> i32 {
    slot(frame::words(slots)).offset
}

/// Points `to` at the [`VmContext`](crate::state::VmContext).
pub(super) fn load_context(m: &mut MacroAssembler, to: Reg) {
    m.load(to, Memory::at::<usize>(Base::Passed, offset_of!(Passed, context)));
}

/// It changes [`Reg::Header`].
pub(super) fn load_constant(m: &mut MacroAssembler, to: Reg, ConstantId(id): ConstantId) {
    m.load(Reg::Header, Memory::at::<usize>(Base::Passed, offset_of!(Passed, constants)));
    m.load(to, Memory::at::<Value>(Reg::Header, id as usize * size_of::<Value>()));
}

/// Sets [`Target`] for the closure or thunk whose header is in `header`.
pub(super) fn load_target(m: &mut MacroAssembler, header: Reg) {
    const SIZE: u32 = size_of::<abi::Target>() as u32;
    m.mov(Target, header);
    m.emit(Op::ShiftRight(Target, Header::ID_SHIFT - SIZE.ilog2()));
    m.binary(Binary::And, Target, !(SIZE - 1));
}

/// The `T` at `offset` in that [target](abi::Target).
pub(super) fn target_field<T>(offset: usize) -> Memory {
    Memory::at::<T>(Targets, offset).indexed::<u8>(Target)
}

pub(super) fn target_arity() -> Memory {
    target_field::<u32>(offset_of!(abi::Target, arity))
}

pub(super) fn target_captured() -> Memory {
    target_field::<u32>(offset_of!(abi::Target, captured))
}
