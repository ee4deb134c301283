//! The ways into a unit and out of it.

use std::mem::offset_of;

use super::abi::{self, Address, Passed, Reason, Symbol};
use super::frame::{self, host_stack, load_target, pop_frame, push_frame, target_field};
use super::masm::Condition::{Equal, NotEqual};
use super::masm::Reg::{Countdown, Header, Object, Target, Targets};
use super::masm::{Base, Binary, Destination, Label, MacroAssembler, Memory, Op, Transfer};
use super::object;
use super::regalloc::{Allocation, REGISTERS, pass_field};
use crate::code::{Code, Continuation, ContinuationId, Entry, Rule};
use crate::heap::{Kind, UnitId};
use crate::state::frame::{UPDATE_SLOTS, WATCHED};
use crate::switches::Switch;

/// What the host calls, with the address to start at in [`Object`].
///
/// Whatever returns here has no return address of its own, since its frame is older than this call.
pub(super) fn entry(m: &mut MacroAssembler) {
    let [returned, left, watched, updates] = m.labels();
    m.emit(Op::SaveStack(host_stack()));
    m.go(Transfer::Call, Destination::At(Object));
    m.branch_memory(host_stack(), Equal, 0, left);
    m.bind(returned);
    m.load(Header, frame::continuation());
    m.branch(Header, Equal, ContinuationId::UPDATE.0, updates);
    let not_update = m.here();
    m.branch_bits(Header, WATCHED, true, watched);
    m.load(Target, Memory::at::<usize>(Base::Passed, offset_of!(Passed, continuations)));
    let address = Memory::at::<Address>(Target, 0).indexed::<Address>(Header);
    m.go(Transfer::Call, Destination::Through(address));
    m.branch_memory(host_stack(), NotEqual, 0, returned);
    m.bind(left);
    m.emit(Op::Return);
    m.bind(updates);
    update(m);
    m.load(Header, frame::continuation());
    m.branch(Header, NotEqual, ContinuationId::UPDATE.0, not_update);
    m.jump(updates);
    m.bind(watched);
    m.mov(Header, Reason::Return as u32);
    m.emit(Op::Return);
}

/// Hands the state back to the dispatch loop. The operand is in [`Object`].
pub(super) fn side_exit(m: &mut MacroAssembler, reason: Reason) {
    m.mov(Header, reason as u32);
    m.emit(Op::Unwind(host_stack()));
    m.store(host_stack(), 0);
    m.emit(Op::Return);
}

/// Has `rule` itself applied to the current frame.
pub(super) fn exit_to_rule(m: &mut MacroAssembler, rule: Rule) {
    m.mov(Object, rule as u32);
    side_exit(m, Reason::Rule);
}

/// Counts a step, and ends a speculation if it `is_speculative`. If the countdown has run out, it does
/// neither and leaves by way of `poll`.
fn step(m: &mut MacroAssembler, is_speculative: bool, poll: impl FnOnce(&mut MacroAssembler)) {
    let amount = abi::Countdown::STEP + u32::from(is_speculative);
    let run_out = m.cold(|m| {
        m.binary(Binary::Add, Countdown, amount);
        poll(m);
    });
    m.emit(Op::Decrement(Countdown, amount, run_out));
}

fn exit_to_run(m: &mut MacroAssembler, unit: UnitId) {
    m.mov(Object, abi::Target::offset(unit));
    side_exit(m, Reason::Run);
}

/// The entries of `unit`. Starting it is a step, after which its operands are as they were passed.
pub(super) fn unit_prologue(m: &mut MacroAssembler, code: &Code, unit: UnitId) {
    let Entry { arity, captured, .. } = code.entry(unit);
    let passed = Allocation::passed(code.entry(unit).operands());
    m.emit(Op::Align);
    m.define(Symbol::Open(unit));
    for field in usize::from(arity == 0)..captured as usize {
        pass_field(m, field, arity as usize + field);
    }
    m.define(Symbol::Run(unit));
    step(m, false, |m| {
        passed.save(m);
        exit_to_run(m, unit);
    });
    let (started, after_run) = (m.here(), m.symbol(Symbol::AfterRun(unit)));
    m.cold_at(after_run, |m| {
        passed.restore(m);
        m.jump(started);
    });
}

/// Where `rule` goes on with its operands in its frame, free to use the registers.
///
/// It comes after its [`unit_prologue`], and gives the label that starts it again on that frame.
pub(super) fn rule_prologue(m: &mut MacroAssembler, code: &Code, rule: Rule) -> Label {
    let started = m.label();
    Allocation::passed(rule.operands() as usize).save(m);
    m.jump(started);
    continuation_prologue(m, code, ContinuationId::rule(rule));
    m.jump(started);
    let again = m.here();
    step(m, false, |m| exit_to_run(m, UnitId::rule(rule)));
    m.bind(started);
    again
}

/// Where [`Object`] is returned to a continuation, which is a step. Its frame is current afterwards,
/// and no register holds a slot.
pub(super) fn continuation_prologue(m: &mut MacroAssembler, code: &Code, id: ContinuationId) {
    let Continuation { frame, to, is_speculative, .. } = code.continuation(id);
    m.define(Symbol::Continue(id));
    step(m, is_speculative, |m| side_exit(m, Reason::Return));
    pop_frame(m, frame as usize);
    let (resumed, after_continue) = (m.here(), m.symbol(Symbol::AfterContinue(id)));
    m.cold_at(after_continue, |m| {
        m.load(Object, frame::slot(to));
        m.jump(resumed);
    });
}

/// Goes on with a continuation of the same code, whose frame has been returned to.
pub(super) fn resume(m: &mut MacroAssembler, continuation: ContinuationId) {
    let label = m.symbol(Symbol::Continue(continuation));
    m.jump(label);
}

/// Starts `unit`, whose operands have been passed.
pub(super) fn run(m: &mut MacroAssembler, transfer: Transfer, unit: UnitId) {
    let offset = abi::Target::offset(unit);
    m.mov(Target, offset);
    let run = offset as usize + offset_of!(abi::Target, run);
    m.go(transfer, Destination::Through(Memory::at::<Address>(Targets, run)));
}

/// Starts [`Target`], the unit of [`Object`].
pub(super) fn open(m: &mut MacroAssembler, transfer: Transfer) {
    m.go(transfer, Destination::Through(target_field::<Address>(offset_of!(abi::Target, open))));
}

/// Gives [`Object`] to the continuation.
pub(super) fn return_object(m: &mut MacroAssembler) {
    m.emit(Op::Return);
}

/// Evaluates [`Object`] for the continuation.
pub(super) fn enter(m: &mut MacroAssembler) {
    let (again, [evaluated, unevaluated]) = (m.here(), m.labels());
    object::load_header(m, Header, Object, evaluated);
    object::load_kind(m, Header);
    object::branch_if_unevaluated(m, Target, unevaluated);
    m.bind(evaluated);
    return_object(m);

    let [not_thunk, unmerged, running] = m.labels();
    m.bind(unevaluated);
    m.branch(Target, NotEqual, Kind::Thunk, not_thunk);
    if Switch::MergedUpdates.is_on() {
        m.emit(Op::BranchLowByte(Countdown, 1, unmerged));
        m.branch_memory(frame::continuation(), NotEqual, ContinuationId::UPDATE.0, unmerged);
        load_target(m, Header);
        pass_field(m, 0, 0);
        m.load(Header, frame::updated_thunk());
        object::update(m, Object, Header, REGISTERS[1]);
        open(m, Transfer::Jump);
    }
    m.bind(unmerged);
    force(m);
    return_object(m);
    m.bind(not_thunk);
    m.branch(Target, NotEqual, Kind::Indirection, running);
    object::follow_indirection(m, Object, again);
    m.cold_at(running, |m| side_exit(m, Reason::Enter));
}

/// Evaluates the thunk [`Object`], with its [`Header`], and updates it. The current frame is free,
/// and what follows must be the code of its continuation.
pub(super) fn force(m: &mut MacroAssembler) {
    m.store(frame::slot(0), Object);
    push_frame(m, UPDATE_SLOTS, ContinuationId::UPDATE);
    load_target(m, Header);
    pass_field(m, 0, 0);
    object::blackhole(m, Header);
    open(m, Transfer::Call);
    update(m);
}

fn update(m: &mut MacroAssembler) {
    m.load(Target, frame::updated_thunk());
    object::update(m, Target, Object, Header);
    pop_frame(m, UPDATE_SLOTS);
}

/// Has `rule` run again, once the thunk [`Object`] has been evaluated.
pub(super) fn force_for(m: &mut MacroAssembler, rule: Rule) {
    push_frame(m, rule.operands() as usize, ContinuationId::rule(rule));
    force(m);
    resume(m, ContinuationId::rule(rule));
}
