//! An application whose function is known only at run time.
//!
//! The function is [`Object`], and the arguments have been passed. A closure that takes just those
//! is started on the spot. [Other functions](super::partial) share their code.

use std::mem::offset_of;
use std::ops::Range;

use super::abi::{self, Reason};
use super::control::{open, return_object, side_exit, start_thunk};
use super::frame::{self, load_context, load_target, push_frame, target_arity, target_field};
use super::masm::Condition::{Above, Equal, NotEqual};
use super::masm::Reg::{self, Object, Target};
use super::masm::{Binary, Destination, Label, MacroAssembler, Memory};
use super::object::{self, field_of, header_of};
use super::regalloc::{Allocation, REGISTERS};
use crate::code::ContinuationId;
use crate::heap::{Header, Kind};
use crate::state::VmContext;

/// Applies it to `count` arguments. If they are too few or too many, it goes to `inexact`.
pub(super) fn apply(m: &mut MacroAssembler, count: usize, shares: bool, inexact: Destination) {
    let [is_open, unshared, not_closure, not_exact, other, give_up] = m.labels();
    let retry = m.here();
    if shares {
        load_context(m, Reg::Header);
        let flag = Memory::at::<bool>(Reg::Header, offset_of!(VmContext, is_open));
        m.branch_memory(flag, NotEqual, 0, is_open);
    }
    m.bind(unshared);
    m.load(Reg::Header, header_of(Object));
    object::load_kind(m, Reg::Header);
    m.branch(Target, NotEqual, Kind::Closure, not_closure);
    load_target(m, Reg::Header);
    m.branch_memory(target_arity(), NotEqual, count as u32, not_exact);
    open(m);

    m.bind(not_closure);
    m.branch(Target, NotEqual, Kind::Partial, other);
    m.bind(not_exact);
    m.jump_to(inexact);
    m.bind(other);
    apply_other(m, count, shares, [retry, give_up]);
    m.bind(is_open);
    if shares {
        decide_sharing(m, count, [unshared, give_up]);
    }
    m.bind(give_up);
    exit_to_apply(m, count, shares);
}

/// Has the dispatch loop apply it.
pub(super) fn exit_to_apply(m: &mut MacroAssembler, count: usize, shares: bool) {
    Allocation::passed(count).save(m);
    m.store(frame::slot(count), Object);
    m.mov(Object, count as u32);
    side_exit(m, if shares { Reason::ApplyShared } else { Reason::Apply });
}

/// It is no function yet, and its kind is in [`Target`].
fn apply_other(m: &mut MacroAssembler, count: usize, shares: bool, [retry, give_up]: [Label; 2]) {
    let [not_indirect, not_thunk] = m.labels();
    m.branch(Target, NotEqual, Kind::Indirection, not_indirect);
    object::follow_indirection(m, Object, retry);
    m.bind(not_indirect);
    m.branch(Target, NotEqual, Kind::Thunk, not_thunk);
    defer_arguments(m, 0..count, shares);
    start_thunk(m);
    m.bind(not_thunk);
    object::branch_on_neutral(m, Target, false, give_up);
    for &argument in &REGISTERS[..count] {
        object::alloc(m, Header::STUCK_APP, &[Object, argument]);
    }
    return_object(m);
}

/// Leaves these arguments on the stack, for whatever the function returns.
pub(super) fn defer_arguments(m: &mut MacroAssembler, positions: Range<usize>, shares: bool) {
    let count = positions.len();
    for (slot, &argument) in REGISTERS[positions].iter().enumerate() {
        m.store(frame::slot(slot), argument);
    }
    if count > 0 {
        push_frame(m, count, ContinuationId::application(count, shares));
    }
}

/// Goes to `memo` if the application needs that, by its unit's [sharing](crate::code::Unit::sharing).
fn decide_sharing(m: &mut MacroAssembler, count: usize, [unshared, memo]: [Label; 2]) {
    let [has_neutral, closure, counted] = m.labels();
    for &argument in &REGISTERS[..count] {
        m.mov(Target, argument);
        let again = m.here();
        m.load(Reg::Header, header_of(Target));
        m.load(Target, field_of(Target, 0));
        m.branch(Reg::Header, Equal, Header::INDIRECTION, again);
        object::keep_kind(m, Reg::Header);
        object::branch_on_neutral(m, Reg::Header, true, has_neutral);
    }
    m.jump(unshared);

    // The arguments that it would have, with any that it holds already.
    let given = Reg::Header;
    m.bind(has_neutral);
    m.load(Reg::Header, header_of(Object));
    object::load_kind(m, Reg::Header);
    m.branch(Target, Equal, Kind::Closure, closure);
    m.branch(Target, NotEqual, Kind::Partial, unshared);
    m.branch(Reg::Header, Equal, Header::partial(Header::WIDE), memo);
    load_target_of_partial(m);
    m.load(given, header_of(Object));
    object::keep_size(m, given);
    m.binary(Binary::Add, given, (count - Header::partial(0).short_size()) as u32);
    m.jump(counted);
    m.bind(closure);
    load_target(m, Reg::Header);
    m.mov(given, count as u32);

    m.bind(counted);
    m.branch_memory(target_arity(), Above, given, unshared);
    m.branch_memory(target_field::<bool>(offset_of!(abi::Target, is_memoised)), NotEqual, 0, memo);
    object::mark(m, memo);
    m.jump(unshared);
}

/// Sets [`Target`] for the closure that a partial application holds.
pub(super) fn load_target_of_partial(m: &mut MacroAssembler) {
    m.load(Reg::Header, field_of(Object, 0));
    m.load(Reg::Header, header_of(Reg::Header));
    load_target(m, Reg::Header);
}
