//! Where native code finds its frame, by the layout that the state publishes, and its tables.

use std::mem::offset_of;

use super::abi;
use super::masm::Reg::{Context, Frame, Target, Targets};
use super::masm::{Binary, MacroAssembler, Memory, Op, Reg, Width};
use crate::code::{ConstantId, ContinuationId, FloatSlot, Slot};
use crate::heap::{Header, Value};
use crate::state::{VmContext, frame};

const WORD_BYTES: isize = size_of::<Value>() as isize;

fn word(offset: isize) -> Memory {
    Memory::at::<Value>(Frame, offset * WORD_BYTES)
}

pub(super) fn slot(slot: impl TryInto<isize>) -> Memory {
    word(slot.try_into().ok().expect("a frame is smaller than the stack"))
}

pub(super) fn float_slot(float: Slot) -> Memory {
    Memory { width: Width::of::<f64>(), ..slot(FloatSlot::positions(float).start) }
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

/// The `T` at `offset` in the [`VmContext`].
pub(super) fn context_field<T>(offset: usize) -> Memory {
    Memory::at::<T>(Context, offset)
}

/// Where the host's stack was when native code was called, or 0 once that is leaving.
pub(super) fn host_stack() -> Memory {
    context_field::<usize>(offset_of!(VmContext, host_stack))
}

/// Loads the pointer at `offset` in what native code was [passed](abi::Passed).
pub(super) fn load_passed(m: &mut MacroAssembler, to: Reg, offset: usize) {
    m.emit(Op::LoadPassed(to, host_stack()));
    m.load(to, Memory::at::<usize>(to, offset));
}

pub(super) fn load_constant(m: &mut MacroAssembler, to: Reg, ConstantId(id): ConstantId) {
    m.load(to, context_field::<usize>(offset_of!(VmContext, constants)));
    m.load(to, Memory::at::<Value>(to, id as usize * size_of::<Value>()));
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
