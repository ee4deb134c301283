//! The primitives, on operands that are floats or will be.

use super::control::{exit_to_rule, force_for, return_object, rule_prologue, unit_prologue};
use super::masm::Condition::NotEqual;
use super::masm::Reg::{self, Object};
use super::masm::{FloatReg, MacroAssembler, Op};
use super::{frame, object};
use crate::code::{Code, Rule};
use crate::heap::{UnitId, Value};
use crate::term::{CtorId, Primitive};

const OPERANDS: [FloatReg; 2] = [FloatReg(0), FloatReg(1)];

/// The unit and the continuation of [`Rule::Primitive`].
pub(super) fn primitive(m: &mut MacroAssembler, code: &Code) {
    let [other, not_thunk] = m.labels();
    unit_prologue(m, code, UnitId::rule(Rule::Primitive));
    rule_prologue(m, code, Rule::Primitive);
    for (slot, operand) in OPERANDS.into_iter().enumerate() {
        m.load(Object, frame::slot(slot));
        object::unbox(m, operand, [other, not_thunk]);
    }
    for op in Primitive::ALL {
        let skip = m.label();
        m.branch_memory(frame::slot(2), NotEqual, Value::small(op as u32), skip);
        compute(m, op);
        return_object(m);
        m.bind(skip);
    }

    m.bind(other);
    object::branch_on_thunk(m, Reg::Header, false, not_thunk);
    force_for(m, Rule::Primitive);
    m.bind(not_thunk);
    exit_to_rule(m, Rule::Primitive);
}

/// Leaves the result of `op` in [`Object`].
fn compute(m: &mut MacroAssembler, op: Primitive) {
    if op.is_comparison() {
        let done = m.label();
        m.mov(Object, Value::nullary(CtorId::FALSE));
        m.emit(Op::BranchUnless(op, OPERANDS, done));
        m.mov(Object, Value::nullary(CtorId::TRUE));
        m.bind(done);
    } else {
        m.emit(Op::Compute(op, OPERANDS[0], OPERANDS));
        object::alloc_float(m, Object, OPERANDS[0]);
    }
}
