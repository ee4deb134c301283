//! An application whose function is known only at run time.
//!
//! The function is [`Object`], and the arguments have been passed. A closure that takes just those
//! is started on the spot. All else is in stubs, some of it [apart](super::partial).

use std::mem::offset_of;
use std::ops::Range;

use super::abi::{self, Reason};
use super::control::{force, open, resume, return_object, side_exit};
use super::frame::{self, context_field, load_target, push_frame, target_arity, target_field};
use super::masm::Condition::{Above, Equal, NotEqual};
use super::masm::Reg::{self, Object, Target};
use super::masm::{Binary, Destination, Label, MacroAssembler, Transfer};
use super::object::{self, field_of, header_of};
use super::regalloc::{Allocation, REGISTERS};
use crate::code::ContinuationId;
use crate::heap::{Header, Kind};
use crate::state::VmContext;

/// The code that applies it to some number of arguments, where a call site does not.
#[derive(Clone, Copy)]
pub(super) struct Fallbacks<Code> {
    /// For any function.
    pub(super) general: Code,
    /// For one that needs no memo, and whose header is loaded.
    pub(super) inexact: Code,
}

/// Applies it to `count` arguments.
pub(super) fn apply(
    m: &mut MacroAssembler,
    transfer: Transfer,
    count: usize,
    shares: bool,
    Fallbacks { general, inexact }: Fallbacks<Destination>,
) {
    let returned = m.label();
    let [general, inexact] = [general, inexact].map(|destination| {
        m.cold(|m| {
            m.go(transfer, destination);
            m.jump(returned);
        })
    });
    if shares {
        branch_if_open(m, general);
    }
    object::load_header(m, Reg::Header, Object, general);
    object::load_kind(m, Reg::Header);
    m.branch(Target, NotEqual, Kind::Closure, inexact);
    load_target(m, Reg::Header);
    m.branch_memory(target_arity(), NotEqual, count as u32, inexact);
    open(m, transfer);
    m.bind(returned);
}

fn branch_if_open(m: &mut MacroAssembler, label: Label) {
    m.branch_memory(context_field::<bool>(offset_of!(VmContext, is_open)), NotEqual, 0, label);
}

/// The general code, and then that for all but exact calls. The `cases` are by the number of arguments
/// that a function holds.
pub(super) fn fallbacks(
    m: &mut MacroAssembler,
    count: usize,
    shares: bool,
    cases: &[Label],
) -> Fallbacks<Label> {
    let [is_open, partial, other, give_up] = m.labels();
    let general = m.here();
    object::load_header(m, Reg::Header, Object, give_up);
    if shares {
        branch_if_open(m, is_open);
    }
    let inexact = m.here();
    branch_by_kind(m, [cases[0], other]);
    m.bind(partial);
    for (held, &case) in cases.iter().enumerate().skip(1) {
        m.branch(Reg::Header, Equal, Header::partial(held), case);
    }
    m.jump(give_up);
    if shares {
        let is_closure = m.label();
        m.bind(is_open);
        branch_by_kind(m, [is_closure, other]);
        decide_sharing(m, count, Kind::Partial, [partial, give_up]);
        m.bind(is_closure);
        decide_sharing(m, count, Kind::Closure, [cases[0], give_up]);
    }
    m.bind(other);
    apply_other(m, count, shares, [general, give_up]);
    m.bind(give_up);
    exit_to_apply(m, count, shares);
    Fallbacks { general, inexact }
}

/// Goes on only if its header, which is loaded, is that of a partial application.
fn branch_by_kind(m: &mut MacroAssembler, [closure, other]: [Label; 2]) {
    object::load_kind(m, Reg::Header);
    m.branch(Target, Equal, Kind::Closure, closure);
    m.branch(Target, NotEqual, Kind::Partial, other);
}

/// Has the dispatch loop apply it.
fn exit_to_apply(m: &mut MacroAssembler, count: usize, shares: bool) {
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
    with_arguments_deferred(m, 0..count, shares, force);
    m.bind(not_thunk);
    object::branch_on_neutral(m, Target, false, give_up);
    for &argument in &REGISTERS[..count] {
        object::alloc(m, Object, Header::STUCK_APP, &[Object, argument]);
    }
    return_object(m);
}

/// Leaves these arguments on the stack, makes a `call`, and applies to them what that returns.
pub(super) fn with_arguments_deferred(
    m: &mut MacroAssembler,
    positions: Range<usize>,
    shares: bool,
    call: impl FnOnce(&mut MacroAssembler),
) {
    let (count, continuation) =
        (positions.len(), ContinuationId::application(positions.len(), shares));
    for (slot, &argument) in REGISTERS[positions].iter().enumerate() {
        m.store(frame::slot(slot), argument);
    }
    push_frame(m, count, continuation);
    call(m);
    resume(m, continuation);
}

/// Goes to `memo` if the application needs that, by its unit's [sharing](crate::code::Unit::sharing).
///
/// It is a function of this `kind`. Its header is loaded, and is again where it goes on as `unshared`.
fn decide_sharing(m: &mut MacroAssembler, count: usize, kind: Kind, [unshared, memo]: [Label; 2]) {
    let (Some(&spare), [has_neutral, reload]) = (REGISTERS.get(count), m.labels()) else {
        return m.jump(memo);
    };
    for &argument in &REGISTERS[..count] {
        let next = m.label();
        m.mov(Target, argument);
        object::resolve(m, Target, spare, next);
        object::keep_kind(m, spare);
        object::branch_on_neutral(m, spare, true, has_neutral);
        m.bind(next);
    }
    m.jump(unshared);

    m.bind(has_neutral);
    if kind == Kind::Closure {
        load_target(m, Reg::Header);
        m.branch_memory(target_arity(), Above, count as u32, unshared);
    } else {
        // The arguments that it would have, with those that it holds.
        let given = spare;
        m.branch(Reg::Header, Equal, Header::partial(Header::WIDE), memo);
        m.mov(given, Reg::Header);
        object::keep_size(m, given);
        m.binary(Binary::Add, given, (count - Header::partial(0).short_size()) as u32);
        load_target_of_partial(m);
        m.branch_memory(target_arity(), Above, given, reload);
    }
    m.branch_memory(target_field::<bool>(offset_of!(abi::Target, is_memoised)), NotEqual, 0, memo);
    object::mark(m, spare, memo);
    m.bind(reload);
    m.load(Reg::Header, header_of(Object));
    m.jump(unshared);
}

/// Sets [`Target`] for the closure that a partial application holds.
pub(super) fn load_target_of_partial(m: &mut MacroAssembler) {
    m.load(Reg::Header, field_of(Object, 0));
    m.load(Reg::Header, header_of(Reg::Header));
    load_target(m, Reg::Header);
}
