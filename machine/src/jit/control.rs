//! The ways into a unit and out of it.

use std::mem::offset_of;

use super::abi::{self, Address, Reason, Symbol};
use super::frame::{self, load_context, load_target, pop_frame, push_frame, target_field};
use super::masm::Condition::{Equal, NotEqual};
use super::masm::Reg::{Continuations, Countdown, Header, Object, Target, Targets};
use super::masm::{After, Label, MacroAssembler, Memory, Op, Width};
use super::object::{self, header_of};
use super::regalloc::{Allocation, pass_field};
use crate::code::{Code, Continuation, ContinuationId, Entry, Rule};
use crate::heap::{Kind, UnitId};
use crate::state::VmContext;
use crate::state::frame::UPDATE_SLOTS;

/// Hands the state back to the dispatch loop. The operand is in [`Object`].
pub(super) fn side_exit(m: &mut MacroAssembler, reason: Reason) {
    m.mov(Header, reason as u32);
    m.emit(Op::Leave);
}

/// Has `rule` itself applied to the current frame.
pub(super) fn exit_to_rule(m: &mut MacroAssembler, rule: Rule) {
    m.mov(Object, rule as u32);
    side_exit(m, Reason::Rule);
}

/// Counts a step, or goes to `poll` if the countdown has run out.
fn step(m: &mut MacroAssembler, poll: Label) {
    m.emit(Op::Decrement(Width::of::<u32>(), Countdown, After::Borrow, poll));
}

/// Leaves a step for after the poll that is due.
fn exit_to_poll(m: &mut MacroAssembler, reason: Reason) {
    m.mov(Countdown, 0);
    side_exit(m, reason);
}

fn poll_before(m: &mut MacroAssembler, unit: UnitId) {
    m.mov(Object, abi::Target::offset(unit));
    exit_to_poll(m, Reason::Run);
}

/// The entries of `unit`. Starting it is a step, after which its operands are as they were passed.
///
/// It gives the label that starts the unit again.
pub(super) fn unit_prologue(m: &mut MacroAssembler, code: &Code, unit: UnitId) -> Label {
    let passed = Allocation::passed(code.entry(unit).operands());
    let (poll, started) = (m.here(), m.label());
    passed.save(m);
    poll_before(m, unit);
    m.define(Symbol::AfterRun(unit));
    passed.restore(m);
    m.jump(started);

    open_and_run(m, code, unit);
    let again = m.here();
    step(m, poll);
    m.bind(started);
    again
}

/// The entries of a rule, which keeps its operands in the frame and is free to use the registers.
///
/// It gives the label that starts the rule again, on what is in the frame.
pub(super) fn rule_prologue(m: &mut MacroAssembler, code: &Code, rule: Rule) -> Label {
    let (unit, poll) = (UnitId::rule(rule), m.here());
    poll_before(m, unit);
    open_and_run(m, code, unit);
    Allocation::passed(rule.operands() as usize).save(m);
    let (again, started) = (m.here(), m.label());
    step(m, poll);
    m.jump(started);
    continuation_prologue(m, code, ContinuationId::rule(rule));
    m.bind(started);
    m.define(Symbol::AfterRun(unit));
    again
}

fn open_and_run(m: &mut MacroAssembler, code: &Code, unit: UnitId) {
    let Entry { arity, captured, .. } = code.entry(unit);
    m.emit(Op::Align);
    m.define(Symbol::Open(unit));
    for field in usize::from(arity == 0)..captured as usize {
        pass_field(m, field, arity as usize + field);
    }
    m.define(Symbol::Run(unit));
}

/// Where [`Object`] is returned to a continuation, which is a step. Its frame is current afterwards,
/// and no register holds a slot.
pub(super) fn continuation_prologue(m: &mut MacroAssembler, code: &Code, id: ContinuationId) {
    let Continuation { frame, to, .. } = code.continuation(id);
    let (poll, resumed) = (m.here(), m.label());
    exit_to_poll(m, Reason::Return);
    m.define(Symbol::AfterContinue(id));
    m.load(Object, frame::slot(to));
    m.jump(resumed);
    m.define(Symbol::Continue(id));
    step(m, poll);
    pop_frame(m, frame as usize);
    m.bind(resumed);
}

/// Starts `unit`, whose operands have been passed.
pub(super) fn run(m: &mut MacroAssembler, unit: UnitId) {
    let offset = abi::Target::offset(unit);
    m.mov(Target, offset);
    let run = offset as usize + offset_of!(abi::Target, run);
    m.emit(Op::JumpThrough(Memory::at::<Address>(Targets, run)));
}

/// Starts [`Target`], the unit of [`Object`].
pub(super) fn open(m: &mut MacroAssembler) {
    m.emit(Op::JumpThrough(target_field::<Address>(offset_of!(abi::Target, open))));
}

/// Gives [`Object`] to the continuation.
pub(super) fn return_object(m: &mut MacroAssembler) {
    let update = m.label();
    // Each jump is predicted on its own, so there are two.
    let return_unless_update = |m: &mut MacroAssembler| {
        m.load(Header, frame::continuation());
        m.branch(Header, Equal, ContinuationId::UPDATE.0, update);
        m.emit(Op::JumpThrough(Memory::at::<Address>(Continuations, 0).indexed::<Address>(Header)));
    };
    return_unless_update(m);
    m.bind(update);
    m.load(Target, frame::updated_thunk());
    object::update(m, Target, Object);
    pop_frame(m, UPDATE_SLOTS);
    return_unless_update(m);
}

/// Evaluates [`Object`] for the continuation.
pub(super) fn enter(m: &mut MacroAssembler) {
    let again = m.here();
    let [unevaluated, not_indirect, running, unmerged] = m.labels();
    m.load(Header, header_of(Object));
    object::load_kind(m, Header);
    object::branch_if_unevaluated(m, Target, unevaluated);
    return_object(m);

    m.bind(unevaluated);
    m.branch(Target, NotEqual, Kind::Indirection, not_indirect);
    object::follow_indirection(m, Object, again);
    m.bind(not_indirect);
    m.branch(Target, NotEqual, Kind::Thunk, running);
    m.branch_memory(frame::continuation(), NotEqual, ContinuationId::UPDATE.0, unmerged);
    load_context(m, Target);
    let may_merge = offset_of!(VmContext, may_merge_updates);
    m.branch_memory(Memory::at::<bool>(Target, may_merge), Equal, 0, unmerged);
    load_target(m, Header);
    pass_field(m, 0, 0);
    m.load(Header, frame::updated_thunk());
    object::update(m, Object, Header);
    open(m);

    m.bind(unmerged);
    start_thunk(m);
    m.bind(running);
    side_exit(m, Reason::Enter);
}

/// Starts the thunk [`Object`], with its [`Header`], above an update.
pub(super) fn start_thunk(m: &mut MacroAssembler) {
    m.store(frame::slot(0), Object);
    push_frame(m, UPDATE_SLOTS, ContinuationId::UPDATE);
    load_target(m, Header);
    pass_field(m, 0, 0);
    object::blackhole(m, Header);
    open(m);
}

/// Has `rule` run again, once the thunk [`Object`] has been evaluated.
pub(super) fn force_for(m: &mut MacroAssembler, rule: Rule) {
    push_frame(m, rule.operands() as usize, ContinuationId::rule(rule));
    start_thunk(m);
}
