//! Reading and building objects, by the [layout](crate::heap::layout) that the heap publishes.

use std::mem::offset_of;

use super::frame::context_field;
use super::masm::Condition::{Above, AtLeast, AtMost, Below, Equal, NotEqual};
use super::masm::Reg::{Heap, Object, Target, Top};
use super::masm::{Binary, FloatReg, Label, MacroAssembler, Memory, Op, Reg, Source, Width};
use crate::heap::layout::{field_offset, object_words};
use crate::heap::{Header, Kind, Value};
use crate::state::VmContext;
use crate::term::Float;

/// The bytes between two objects whose values differ by one.
const SCALE: usize = size_of::<Value>() / Value::PER_WORD as usize;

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

/// What [`Heap`] holds, given where address 0 lies.
pub(super) fn origin(base: *mut Value) -> *mut u8 {
    base.cast::<u8>().wrapping_sub(SCALE * Value::at(0).to_bits() as usize)
}

/// A word of the object in a register, which has this `tag`.
fn word_of(object: Reg, tag: u32, offset: usize) -> Memory {
    let offset = (offset * size_of::<Value>()) as isize - SCALE as isize * tag as isize;
    Memory { index: Some((object, SCALE)), ..Memory::at::<Value>(Heap, offset) }
}

pub(super) fn tagged_header(object: Reg, tag: u32) -> Memory {
    word_of(object, tag, 0)
}

pub(super) fn tagged_field(object: Reg, tag: u32, index: usize) -> Memory {
    word_of(object, tag, field_offset(index))
}

/// The header of an `object` that has no tag. That of [`Top`] is the next to be built.
pub(super) fn header_of(object: Reg) -> Memory {
    tagged_header(object, 0)
}

pub(super) fn field_of(object: Reg, index: usize) -> Memory {
    tagged_field(object, 0, index)
}

/// The 64 bits of a float.
pub(super) fn bits_of(object: Reg) -> Memory {
    Memory { width: Width::of::<u64>(), ..field_of(object, 0) }
}

/// Puts an `object` in another register, without whatever tag it has.
pub(super) fn untag(m: &mut MacroAssembler, to: Reg, object: Reg) {
    m.mov(to, object);
    m.binary(Binary::And, to, !Value::TAG_MASK);
}

/// Loads the `header` of a value, or goes to `otherwise` if that is an immediate or has a tag. Such
/// a value is evaluated, and is neither a function nor neutral.
pub(super) fn load_header(m: &mut MacroAssembler, header: Reg, value: Reg, otherwise: Label) {
    m.branch_bits(value, Value::TAG_MASK, true, otherwise);
    m.branch(value, Below, Value::FIRST_OBJECT, otherwise);
    m.load(header, header_of(value));
}

/// Branches unless `value` has this `tag`, which is not 0. It changes [`Reg::Header`].
pub(super) fn branch_unless_tag(m: &mut MacroAssembler, value: Reg, tag: u32, label: Label) {
    m.emit(Op::Offset(Reg::Header, value, -(tag as i32)));
    m.branch_bits(Reg::Header, Value::TAG_MASK, true, label);
}

/// Puts the number before `value` in a register, if that is small and positive. Otherwise it branches.
pub(super) fn small_predecessor(m: &mut MacroAssembler, to: Reg, value: Reg, otherwise: Label) {
    let one = Value::ONE.to_bits();
    m.emit(Op::Offset(to, value, -(one as i32)));
    m.branch(to, AtLeast, Value::AFTER_NUMBERS.to_bits() - one, otherwise);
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

/// Branches on whether `header` is that of a thunk that has not been started.
pub(super) fn branch_on_thunk(m: &mut MacroAssembler, header: Reg, is_thunk: bool, label: Label) {
    const _: () = assert!(Kind::Thunk as u32 == 0);
    m.branch_bits(header, Header::KIND_MASK, !is_thunk, label);
}

pub(super) fn branch_if_unevaluated(m: &mut MacroAssembler, kind: Reg, label: Label) {
    m.branch(kind, AtMost, Kind::LAST_UNEVALUATED, label);
}

pub(super) fn branch_on_neutral(m: &mut MacroAssembler, kind: Reg, is_neutral: bool, label: Label) {
    m.branch(kind, if is_neutral { AtLeast } else { Below }, Kind::FIRST_NEUTRAL, label);
}

/// Leaves in `object` what it has been evaluated to, and then does as [`load_header`].
pub(super) fn resolve(m: &mut MacroAssembler, object: Reg, header: Reg, otherwise: Label) {
    let again = m.here();
    load_header(m, header, object, otherwise);
    let indirect = m.cold(|m| follow_indirection(m, object, again));
    m.branch(header, Equal, Header::INDIRECTION, indirect);
}

/// Leaves in `object` what it has been evaluated to. It changes [`Reg::Header`].
pub(super) fn follow(m: &mut MacroAssembler, object: Reg) {
    let done = m.label();
    resolve(m, object, Reg::Header, done);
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

/// Makes `thunk` an indirection to `value`, behind the write barrier. It changes a `spare` register.
pub(super) fn update(m: &mut MacroAssembler, thunk: Reg, value: Reg, spare: Reg) {
    let first_young = context_field::<Value>(offset_of!(VmContext, barrier.first_young));
    let cursor = context_field::<usize>(offset_of!(VmContext, barrier.cursor));
    let (done, to_field) = (m.label(), field_offset(0) as u32 * Value::PER_WORD);
    m.store(header_of(thunk), Header::INDIRECTION);
    m.store(field_of(thunk, 0), value);
    let is_old = m.cold(|m| {
        m.branch_memory(first_young, Above, value, done);
        m.load(spare, cursor);
        m.binary(Binary::Add, thunk, to_field);
        m.store(Memory::at::<Value>(spare, 0), thunk);
        m.binary(Binary::Subtract, thunk, to_field);
        m.advance(spare, size_of::<Value>() as i32);
        m.store(cursor, spare);
        m.jump(done);
    });
    m.branch_memory(first_young, Above, thunk, is_old);
    m.bind(done);
}

/// Starts an object of `size` fields at the [`Top`]. The caller fills them, and then [`seal`]s it.
pub(super) fn begin(m: &mut MacroAssembler, header: Header, size: usize) {
    if size >= Header::WIDE {
        m.store(header_of(Top), Header::PREFIX);
        m.store(field_of(Top, 0), size as u32);
        bump(m, Header::PREFIX.short_size());
    }
    m.store(header_of(Top), header);
}

/// Puts the object at the top, which has this `header` and `size`, in a register.
pub(super) fn seal(m: &mut MacroAssembler, to: Reg, header: Header, size: usize) {
    match header.tag() {
        0 => m.mov(to, Top),
        tag => m.emit(Op::Offset(to, Top, tag as i32)),
    }
    bump(m, size);
}

fn bump(m: &mut MacroAssembler, size: usize) {
    m.binary(Binary::Add, Top, object_words(size) as u32 * Value::PER_WORD);
}

/// Puts in a register a new object, whose `fields` are in registers.
pub(super) fn alloc(m: &mut MacroAssembler, to: Reg, header: Header, fields: &[Reg]) {
    begin(m, header, fields.len());
    for (index, &field) in fields.iter().enumerate() {
        m.store(field_of(Top, index), field);
    }
    seal(m, to, header, fields.len());
}

/// Puts in a register `suc` of the value in another, as an immediate if it can be.
pub(super) fn successor(m: &mut MacroAssembler, to: Reg, of: Reg) {
    let (one, done) = (Value::ONE.to_bits(), m.label());
    let large = m.cold(|m| {
        alloc(m, to, Header::SUC, &[of]);
        m.jump(done);
    });
    m.branch(of, AtLeast, Value::AFTER_NUMBERS.to_bits() - one, large);
    m.emit(Op::Offset(to, of, one as i32));
    m.bind(done);
}

/// Puts a new float in a register. All NaNs are one value.
pub(super) fn alloc_float(m: &mut MacroAssembler, to: Reg, float: FloatReg) {
    let (size, done) = (Header::FLOAT.short_size(), m.label());
    begin(m, Header::FLOAT, size);
    m.emit(Op::StoreFloat(bits_of(Top), float));
    let is_nan = m.cold(|m| {
        m.emit(Op::Move64(to, Float::new(f64::NAN).get().to_bits()));
        m.store(bits_of(Top), to);
        m.jump(done);
    });
    m.emit(Op::BranchIfNan(float, is_nan));
    m.bind(done);
    seal(m, to, Header::FLOAT, size);
}

/// Loads the float that [`Object`] has been evaluated to. Otherwise it branches: to `other` with
/// [`Reg::Header`] as [`resolve`] leaves it, or to `headless`.
pub(super) fn unbox(m: &mut MacroAssembler, to: FloatReg, [other, headless]: [Label; 2]) {
    resolve(m, Object, Reg::Header, headless);
    m.branch(Reg::Header, NotEqual, Header::FLOAT, other);
    m.emit(Op::LoadFloat(to, bits_of(Object)));
}

/// Marks [`Object`]. It goes to `otherwise` if that has a mark already, or if there is no room for
/// one. It changes a `spare` register.
pub(super) fn mark(m: &mut MacroAssembler, spare: Reg, otherwise: Label) {
    let (index, chunk, bits) = (spare, Target, Reg::Header);
    m.emit(Op::Offset(index, Object, -(Value::FIRST_OBJECT.to_bits() as i32)));
    m.emit(Op::ShiftRight(index, Value::TAG_BITS));
    m.mov(chunk, index);
    m.emit(Op::ShiftRight(chunk, u64::BITS.ilog2()));
    m.branch_memory(
        context_field::<usize>(offset_of!(VmContext, marks.len)),
        AtMost,
        chunk,
        otherwise,
    );
    m.load(bits, context_field::<usize>(offset_of!(VmContext, marks.chunks)));
    m.emit(Op::LoadAddress(chunk, Memory::at::<u64>(bits, 0).indexed::<u64>(chunk)));
    m.load(bits, Memory::at::<u64>(chunk, 0));
    m.emit(Op::TestAndSet { bits, index, label: otherwise });
    m.store(Memory::at::<u64>(chunk, 0), bits);
}
