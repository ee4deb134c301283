//! The primitives, on operands that are floats or will be.

use super::control::{exit_to_rule, force_for, return_object, rule_prologue};
use super::masm::Condition::NotEqual;
use super::masm::Reg::{self, Object, Target};
use super::masm::{Binary, MacroAssembler, Op};
use super::{frame, object};
use crate::code::{Code, Rule};
use crate::heap::{Header, Kind, Value};
use crate::term::{CtorId, Float, Primitive};

/// The unit and the continuation of [`Rule::Primitive`].
pub(super) fn primitive(m: &mut MacroAssembler, code: &Code) {
    let [other, not_thunk] = m.labels();
    rule_prologue(m, code, Rule::Primitive);
    for is_right in [false, true] {
        m.load(Object, frame::slot(usize::from(is_right)));
        object::resolve(m, Object, Reg::Header);
        m.branch(Reg::Header, NotEqual, Header::FLOAT, other);
        m.emit(Op::LoadFloat { is_right, from: object::bits_of(Object) });
    }
    for op in Primitive::ALL {
        let skip = m.label();
        m.branch_memory(frame::slot(2), NotEqual, Value::immediate(op as u32), skip);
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

/// Allocates the result of `op`.
fn compute(m: &mut MacroAssembler, op: Primitive) {
    let result = Target;
    m.emit(Op::Float(op, result));
    if op.is_comparison() {
        let [no, yes] = [CtorId::FALSE, CtorId::TRUE]
            .map(|CtorId(id)| Header::new(Kind::Constructor, 0, id).to_bits());
        m.binary(Binary::And, result, yes ^ no);
        m.binary(Binary::Xor, result, no);
        return object::alloc(m, result, &[]);
    }
    let is_number = m.label();
    m.emit(Op::BranchIfNumber(is_number));
    m.emit(Op::Move64(result, Float::new(f64::NAN).get().to_bits()));
    m.bind(is_number);
    object::alloc_bits(m, Object, Header::FLOAT, result);
}
