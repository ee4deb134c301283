//! Arithmetic on small numbers, and on `suc`s that come one at a time.
//!
//! It takes the steps and allocates the objects that the rules would, and leaves all else to them.

use std::mem::offset_of;

use super::abi::Symbol;
use super::control::{enter, exit_to_rule, force_for, return_object, rule_prologue, unit_prologue};
use super::frame::context_field;
use super::masm::Condition::{Above, AtLeast, Below, Equal, NotEqual};
use super::masm::Reg::{self, Object};
use super::masm::{Binary, Label, MacroAssembler, Op};
use super::object::{self, tagged_field, tagged_header};
use super::regalloc::{Allocation, REGISTERS};
use crate::code::{Code, Rule};
use crate::heap::{Header, UnitId, Value};
use crate::state::VmContext;
use crate::term::CtorId;

// The operands, where they are passed.
const FIRST: Reg = REGISTERS[0];
const SECOND: Reg = REGISTERS[1];
const DEFINITION: Reg = REGISTERS[2];

#[derive(Clone, Copy)]
struct Exits {
    /// [`Object`] is the operand that is needed, with its header.
    needed: Label,
    rule: Label,
}

/// The units and the continuations of the four rules.
pub(super) fn rules(m: &mut MacroAssembler, code: &Code) {
    for rule in [Rule::Add, Rule::Sub, Rule::Mul, Rule::Le] {
        let [not_small, needed, exit, first_is_whole] = m.labels();
        let exits = Exits { needed, rule: exit };
        unit_prologue(m, code, UnitId::rule(rule));
        both_small(m, rule, not_small);
        m.bind(not_small);
        rule_prologue(m, code, rule);
        Allocation::passed(rule.operands() as usize).restore(m);
        object::follow(m, SECOND);
        m.mov(Object, FIRST);
        object::resolve(m, Object, Reg::Header, first_is_whole);
        m.bind(needed);
        object::branch_on_thunk(m, Reg::Header, false, exit);
        force_for(m, rule);

        // The first is an immediate, or has a tag.
        let not_small = m.label();
        m.bind(first_is_whole);
        m.mov(FIRST, Object);
        both_small(m, rule, not_small);
        m.bind(not_small);
        match rule {
            Rule::Add => add_lazily(m, exits),
            _ => look_at_second(m, rule, exits),
        }
        m.bind(exit);
        exit_to_rule(m, rule);
    }
}

/// Returns the result, if that and both operands are small. It keeps the operands.
fn both_small(m: &mut MacroAssembler, rule: Rule, otherwise: Label) {
    const _: () = assert!(Value::AFTER_NUMBERS.to_bits().is_power_of_two());
    let done = m.label();
    m.mov(Object, FIRST);
    m.binary(Binary::Or, Object, SECOND);
    m.branch(Object, AtLeast, Value::AFTER_NUMBERS, otherwise);
    m.mov(Object, FIRST);
    match rule {
        Rule::Add | Rule::Mul => {
            if rule == Rule::Add {
                m.binary(Binary::Add, Object, SECOND);
            } else {
                m.emit(Op::ShiftRight(Object, Value::TAG_BITS));
                m.emit(Op::Multiply(Object, SECOND, otherwise));
            }
            m.branch(Object, AtLeast, Value::AFTER_NUMBERS, otherwise);
        }
        Rule::Sub => {
            m.binary(Binary::Subtract, Object, SECOND);
            m.branch(FIRST, AtLeast, SECOND, done);
            m.mov(Object, Value::ZERO);
        }
        _ => {
            m.mov(Object, Value::nullary(CtorId::FALSE));
            m.branch(FIRST, Above, SECOND, done);
            m.mov(Object, Value::nullary(CtorId::TRUE));
        }
    }
    m.bind(done);
    return_object(m);
}

/// Puts in [`Object`] the field of `value`, if that is a `suc`.
fn unpack_successor(m: &mut MacroAssembler, value: Reg, otherwise: Label) {
    let tag = Header::SUC.tag();
    object::branch_unless_tag(m, value, tag, otherwise);
    m.branch_memory(tagged_header(value, tag), NotEqual, Header::SUC, otherwise);
    m.load(Object, tagged_field(value, tag, 0));
}

fn branch_unless_thunk(m: &mut MacroAssembler, value: Reg, label: Label) {
    object::load_header(m, Reg::Header, value, label);
    object::branch_on_thunk(m, Reg::Header, false, label);
}

/// A small number plus a thunk, or a `suc` of a thunk plus anything.
fn add_lazily(m: &mut MacroAssembler, Exits { rule, .. }: Exits) {
    let [is_small, is_zero, is_one] = m.labels();
    m.branch_memory(context_field::<bool>(offset_of!(VmContext, looks_ahead)), NotEqual, 0, rule);
    m.branch(FIRST, Below, Value::AFTER_NUMBERS, is_small);
    unpack_successor(m, FIRST, rule);
    branch_unless_thunk(m, Object, rule);
    m.branch(Reg::Header, Equal, Rule::Add.thunk(), rule);
    object::alloc(m, SECOND, Rule::Add.thunk(), &[Object, SECOND, DEFINITION]);
    m.bind(is_one);
    object::alloc(m, Object, Header::SUC, &[SECOND]);
    return_object(m);

    m.bind(is_small);
    branch_unless_thunk(m, SECOND, rule);
    m.branch(FIRST, Equal, Value::ZERO, is_zero);
    m.branch(FIRST, Equal, Value::ONE, is_one);
    object::alloc(m, Object, Header::SUCCESSORS, &[FIRST, SECOND]);
    return_object(m);
    m.bind(is_zero);
    m.mov(Object, SECOND);
    enter(m);
}

/// If the first is positive, the second is needed. `sub` and `le` then take one `suc` off each.
fn look_at_second(m: &mut MacroAssembler, rule: Rule, exits: Exits) {
    let second_is_whole = m.label();
    predecessor(m, FIRST, exits.rule);
    m.mov(Object, SECOND);
    object::load_header(m, Reg::Header, Object, second_is_whole);
    m.jump(exits.needed);
    m.bind(second_is_whole);
    if rule != Rule::Mul {
        predecessor(m, SECOND, exits.rule);
        let again = m.symbol(Symbol::Run(UnitId::rule(rule)));
        m.jump(again);
    }
}

/// Takes one `suc` off the number in a register.
fn predecessor(m: &mut MacroAssembler, number: Reg, otherwise: Label) {
    let [not_small, done] = m.labels();
    object::small_predecessor(m, Object, number, not_small);
    m.jump(done);
    m.bind(not_small);
    unpack_successor(m, number, otherwise);
    m.bind(done);
    m.mov(number, Object);
}
