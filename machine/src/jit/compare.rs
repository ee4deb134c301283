//! The part of a comparison that walks down equal constructors and neutral applications.
//!
//! It takes the steps that [`Rule::Compare`] would, and leaves all else to that rule.

use std::mem::offset_of;

use super::abi::{self, Passed};
use super::control::{
    continuation_prologue, exit_to_rule, force_for, return_object, rule_prologue, unit_prologue,
};
use super::frame::{self, load_target, push_frame, target_captured, target_field};
use super::masm::Condition::{AtLeast, Below, Equal, NotEqual};
use super::masm::Reg::{self, Object, Target};
use super::masm::{Label, MacroAssembler, Memory, Op};
use super::object::{self, field_at, header_of};
use crate::code::{Code, ContinuationId, LEAST_ALLOCATION_BOUND, Rule, Verdict};
use crate::heap::{Header, Kind, UnitId, Value};
use crate::state::{self, VmContext};

// The two values, their headers, and pointers to them.
const LEFT: Reg = Object;
const RIGHT: Reg = Reg::S5;
const LEFT_HEADER: Reg = Reg::Header;
const RIGHT_HEADER: Reg = Reg::S4;
const POINTERS: [Reg; 2] = [Reg::S0, Reg::S1];
/// The fields that are still to be looked at.
const COUNT: Reg = Reg::S2;

const OPERANDS: usize = Rule::CompareAlso.operands() as usize;

// One step may push a frame for each field of a constructor that is not wide.
const _: () = assert!(Header::WIDE * state::frame::words(OPERANDS) <= LEAST_ALLOCATION_BOUND);

#[derive(Clone, Copy)]
struct Exits {
    again: Label,
    holds: Label,
    /// [`Object`] is a thunk, with its header.
    force: Label,
    rule: Label,
}

/// The unit and the continuation of [`Rule::Compare`], and the continuation for later pairs.
pub(super) fn comparison(m: &mut MacroAssembler, code: &Code) {
    let [holds, force, rule, left_is_thunk, rigid, unequal_heads] = m.labels();
    unit_prologue(m, code, UnitId::rule(Rule::Compare));
    let exits = Exits { again: rule_prologue(m, code, Rule::Compare), holds, force, rule };
    for (slot, side, header) in [(1, RIGHT, RIGHT_HEADER), (0, LEFT, LEFT_HEADER)] {
        m.load(side, frame::slot(slot));
        let [headless, loaded] = m.labels();
        object::resolve(m, side, header, headless);
        m.bind(loaded);
        m.cold_at(headless, |m| {
            // An immediate gets a header that only the other side can make sense of.
            m.mov(header, Header::SMALL_NUMERAL);
            m.branch(side, Below, Value::FIRST_OBJECT, loaded);
            object::untag(m, header, side);
            m.load(header, header_of(header));
            m.jump(loaded);
        });
    }
    m.branch(LEFT, Equal, RIGHT, holds);
    object::load_kind(m, LEFT_HEADER);
    m.branch(Target, Equal, Kind::Thunk, left_is_thunk);
    m.branch(Target, Equal, Kind::Constructor, rigid);
    m.branch(Target, NotEqual, Kind::StuckApp, rule);
    // It may be a call of a sealed function, whose arguments do not matter.
    let has_approximated = frame::context_field::<bool>(offset_of!(VmContext, has_approximated));
    m.branch_memory(has_approximated, NotEqual, 0, rule);
    m.bind(rigid);
    m.branch(LEFT_HEADER, NotEqual, RIGHT_HEADER, unequal_heads);
    compare_parts(m, exits);

    m.bind(unequal_heads);
    object::branch_on_thunk(m, RIGHT_HEADER, false, rule);
    force_right(m, force);
    m.bind(left_is_thunk);
    compare_thunk(m, exits);

    m.bind(force);
    force_for(m, Rule::Compare);
    m.bind(holds);
    m.mov(Object, Value::from(Verdict::Holds));
    return_object(m);
    m.bind(rule);
    exit_to_rule(m, Rule::Compare);

    continuation_prologue(m, code, ContinuationId::rule(Rule::CompareAlso));
    m.branch(Object, Equal, Value::from(Verdict::Holds), exits.again);
    m.store(frame::slot(OPERANDS), Object);
    exit_to_rule(m, Rule::CompareAlso);
}

fn force_right(m: &mut MacroAssembler, force: Label) {
    m.mov(Object, RIGHT);
    m.mov(Reg::Header, RIGHT_HEADER);
    m.jump(force);
}

fn load_pointers(m: &mut MacroAssembler) {
    for (pointer, side) in POINTERS.into_iter().zip([LEFT, RIGHT]) {
        object::untag(m, pointer, side);
        m.emit(Op::LoadAddress(pointer, header_of(pointer)));
    }
}

/// Loads the last pair of fields that is left into [`Object`] and [`Target`], if they differ. It goes
/// to `done` if there are none, and gives the label that looks for the next.
fn next_differing_pair(m: &mut MacroAssembler, done: Label) -> Label {
    let next = m.here();
    m.emit(Op::Decrement(COUNT, 1, done));
    m.load(Object, field_at(POINTERS[0], COUNT));
    m.load(Target, field_at(POINTERS[1], COUNT));
    m.branch(Object, Equal, Target, next);
    next
}

/// The left value is a thunk. It is forced, unless the right could decide the matter as it is.
fn compare_thunk(m: &mut MacroAssembler, Exits { holds, force, rule, .. }: Exits) {
    let both = m.label();
    object::load_kind(m, RIGHT_HEADER);
    m.branch(Target, Equal, Kind::Thunk, both);
    m.branch(Target, Equal, Kind::Unknown, rule);
    m.branch(Target, Equal, Kind::Choice, rule);
    m.jump(force);

    m.bind(both);
    load_target(m, RIGHT_HEADER);
    m.branch_memory(target_field::<bool>(offset_of!(abi::Target, is_unknown)), NotEqual, 0, rule);
    m.branch(LEFT_HEADER, NotEqual, RIGHT_HEADER, force);
    // The same code: they are identical if it has captured the same objects.
    m.load(COUNT, target_captured());
    load_pointers(m);
    // The right is needed no more, so its register keeps the left.
    m.mov(RIGHT, LEFT);
    let next = next_differing_pair(m, holds);
    object::follow(m, Object);
    object::follow(m, Target);
    m.branch(Object, Equal, Target, next);
    force_right(m, force);
}

/// The values have one header, whose kind is in [`Target`].
fn compare_parts(m: &mut MacroAssembler, Exits { again, holds, rule, .. }: Exits) {
    let [counted, first, done] = m.labels();
    m.mov(COUNT, Header::STUCK_APP.short_size() as u32);
    m.branch(Target, Equal, Kind::StuckApp, counted);
    object::keep_id(m, LEFT_HEADER);
    frame::load_passed(m, Target, offset_of!(Passed, field_counts));
    m.load(COUNT, Memory::at::<u32>(Target, 0).indexed::<u32>(LEFT_HEADER));
    m.branch(COUNT, Equal, 0, holds);
    m.branch(COUNT, AtLeast, Header::WIDE as u32, rule);
    m.bind(counted);
    // A value that has been met before needs the memo.
    object::mark(m, Reg::S3, rule);

    // From the last pair to the first, each that differs gets a frame above the one before.
    let (relation, has_pair) = (Reg::S3, RIGHT);
    // They get no return addresses, so no older frame may have one.
    m.emit(Op::Unwind(frame::host_stack()));
    load_pointers(m);
    m.load(relation, frame::slot(2));
    m.mov(has_pair, 0);
    let next = next_differing_pair(m, done);
    m.branch(has_pair, Equal, 0, first);
    push_frame(m, OPERANDS, ContinuationId::rule(Rule::CompareAlso));
    m.bind(first);
    m.mov(has_pair, 1);
    for (slot, operand) in [Object, Target, relation].into_iter().enumerate() {
        m.store(frame::slot(slot), operand);
    }
    m.jump(next);
    m.bind(done);
    m.branch(has_pair, Equal, 0, holds);
    m.jump(again);
}
