//! Reading and building objects, by the [layout](crate::heap::layout) that the heap publishes.

use std::mem::offset_of;

use super::frame::load_context;
use super::masm::Condition::{AtLeast, AtMost, NotEqual};
use super::masm::Reg::{Heap, Object, Target, Top};
use super::masm::{
    After, Binary, Condition, Label, MacroAssembler, Memory, Op, Reg, Source, Width,
};
use crate::heap::layout::{field_offset, object_words};
use crate::heap::{Header, Kind, Value};
use crate::state::VmContext;

impl From<Header> for Source {
    fn from(header: Header) -> Source {
        Source::Bits(header.to_bits())
    }
}

impl From<Kind> for Source {
    fn from(kind: Kind) -> Source {
        Source::Bits(kind as u32)
    }
}

impl From<Value> for Source {
    fn from(value: Value) -> Source {
        Source::Bits(value.to_bits())
    }
}

/// The header of the object whose address is in `object`. That of [`Top`] is the next to be built.
pub(super) fn header_of(object: Reg) -> Memory {
    Memory::at::<Value>(Heap, 0).indexed::<Value>(object)
}

pub(super) fn field_of(object: Reg, index: usize) -> Memory {
    Memory::at::<Value>(Heap, field_offset(index) * size_of::<Value>()).indexed::<Value>(object)
}

/// The 64 bits of a numeral or a float.
pub(super) fn bits_of(object: Reg) -> Memory {
    Memory { width: Width::of::<u64>(), ..field_of(object, 0) }
}

/// The field with the number in `index`, of the object whose header `pointer` points at.
pub(super) fn field_at(pointer: Reg, index: Reg) -> Memory {
    Memory::at::<Value>(pointer, field_offset(0) * size_of::<Value>()).indexed::<Value>(index)
}

/// Puts the kind of `header` in [`Target`].
pub(super) fn load_kind(m: &mut MacroAssembler, header: Reg) {
    m.mov(Target, header);
    keep_kind(m, Target);
}

/// Replaces the `header` in a register by its kind.
pub(super) fn keep_kind(m: &mut MacroAssembler, header: Reg) {
    m.binary(Binary::And, header, Header::KIND_MASK);
}

/// Replaces it by its id.
pub(super) fn keep_id(m: &mut MacroAssembler, header: Reg) {
    m.emit(Op::ShiftRight(header, Header::ID_SHIFT));
}

/// Replaces it by its number of fields, if its id is 0 and it is not wide.
pub(super) fn keep_size(m: &mut MacroAssembler, header: Reg) {
    m.emit(Op::ShiftRight(header, Header::SIZE_SHIFT));
}

/// Branches if either value is an immediate. It changes [`Reg::Header`].
pub(super) fn branch_if_any_immediate(m: &mut MacroAssembler, [a, b]: [Reg; 2], label: Label) {
    m.mov(Reg::Header, a);
    m.binary(Binary::Or, Reg::Header, b);
    m.emit(Op::BranchBits { reg: Reg::Header, mask: Value::IMMEDIATE_BIT, has_some: true, label });
}

/// Branches on whether `header` is that of a thunk that has not been started.
pub(super) fn branch_on_thunk(m: &mut MacroAssembler, header: Reg, is_thunk: bool, label: Label) {
    const _: () = assert!(Kind::Thunk as u32 == 0);
    m.emit(Op::BranchBits { reg: header, mask: Header::KIND_MASK, has_some: !is_thunk, label });
}

pub(super) fn branch_if_unevaluated(m: &mut MacroAssembler, kind: Reg, label: Label) {
    m.branch(kind, AtMost, Kind::LAST_UNEVALUATED, label);
}

pub(super) fn branch_on_neutral(m: &mut MacroAssembler, kind: Reg, is_neutral: bool, label: Label) {
    m.branch(kind, if is_neutral { AtLeast } else { Condition::Below }, Kind::FIRST_NEUTRAL, label);
}

/// Leaves in `object` what it has been evaluated to, with its header in `header`.
pub(super) fn resolve(m: &mut MacroAssembler, object: Reg, header: Reg) {
    let (again, done) = (m.here(), m.label());
    m.load(header, header_of(object));
    m.branch(header, NotEqual, Header::INDIRECTION, done);
    follow_indirection(m, object, again);
    m.bind(done);
}

/// Replaces the indirection in `object` by its value, and goes to `retry`.
pub(super) fn follow_indirection(m: &mut MacroAssembler, object: Reg, retry: Label) {
    m.load(object, field_of(object, 0));
    m.jump(retry);
}

/// Marks the thunk in [`Object`] as running. Its header is in `header`.
pub(super) fn blackhole(m: &mut MacroAssembler, header: Reg) {
    m.binary(Binary::Or, header, Kind::Running);
    m.store(header_of(Object), header);
}

/// Makes `thunk` an indirection to `value`.
pub(super) fn update(m: &mut MacroAssembler, thunk: Reg, value: Reg) {
    m.store(header_of(thunk), Header::INDIRECTION);
    m.store(field_of(thunk, 0), value);
}

/// Starts an object of `size` fields at the [`Top`]. The caller fills them, and then [`seal`]s it.
pub(super) fn begin(m: &mut MacroAssembler, header: impl Into<Source>, size: usize) {
    if let Some(prefix) = Header::prefix(size) {
        m.store(header_of(Top), prefix);
        bump(m, 0);
    }
    m.store(header_of(Top), header);
}

/// Puts the object at the top, which has `size` fields, in a register.
pub(super) fn seal(m: &mut MacroAssembler, to: Reg, size: usize) {
    m.mov(to, Top);
    bump(m, size);
}

fn bump(m: &mut MacroAssembler, size: usize) {
    m.advance(Top, object_words(size) as i32);
}

/// Allocates [`Object`], whose `fields` are in registers.
pub(super) fn alloc(m: &mut MacroAssembler, header: impl Into<Source>, fields: &[Reg]) {
    begin(m, header, fields.len());
    for (index, &field) in fields.iter().enumerate() {
        m.store(field_of(Top, index), field);
    }
    seal(m, Object, fields.len());
}

/// Allocates an object with this `header`, which holds the 64 `bits` in a register.
pub(super) fn alloc_bits(m: &mut MacroAssembler, to: Reg, header: Header, bits: Reg) {
    begin(m, header, header.short_size());
    m.store(bits_of(Top), bits);
    seal(m, to, header.short_size());
}

/// Allocates the number before the numeral in [`Object`], and leaves it in [`Target`].
pub(super) fn predecessor(m: &mut MacroAssembler) {
    let [positive, done] = m.labels();
    m.load(Reg::Header, bits_of(Object));
    m.emit(Op::Decrement(Width::of::<u64>(), Reg::Header, After::NonZero, positive));
    begin(m, Header::ZERO, 0);
    seal(m, Target, 0);
    m.jump(done);
    m.bind(positive);
    alloc_bits(m, Target, Header::NUMERAL, Reg::Header);
    m.bind(done);
}

/// Marks [`Object`]. It goes to `otherwise` if that has a mark already, or if there is no room for one.
pub(super) fn mark(m: &mut MacroAssembler, otherwise: Label) {
    let (context, chunk, bits) = (Reg::Header, Target, Reg::Header);
    load_context(m, context);
    m.mov(chunk, Object);
    m.emit(Op::ShiftRight(chunk, u64::BITS.ilog2()));
    let len = Memory::at::<usize>(context, offset_of!(VmContext, marks.len));
    m.branch_memory(len, AtMost, chunk, otherwise);
    m.load(context, Memory::at::<usize>(context, offset_of!(VmContext, marks.chunks)));
    m.emit(Op::LoadAddress(chunk, Memory::at::<u64>(context, 0).indexed::<u64>(chunk)));
    m.load(bits, Memory::at::<u64>(chunk, 0));
    m.emit(Op::TestAndSet { bits, index: Object, label: otherwise });
    m.store(Memory::at::<u64>(chunk, 0), bits);
}
