//! The primitives on floats.

use super::{Context, Need, Outcome};
use crate::code::Rule;
use crate::heap::{Form, Value, View};
use crate::term::{CtorId, DataId, Float, Primitive};

pub(super) fn primitive(cx: &mut Context, [left, right, op]: [Value; 3]) -> Outcome {
    let (left, right) = (cx.whnf(left)?, cx.whnf(right)?);
    let op = Primitive::ALL[cx.short_number(op) as usize];
    let (rule, blame) = match (cx.view(left), cx.view(right)) {
        (View::Float(a), View::Float(b)) => return cx.answer(compute(op, a.get(), b.get())),
        (View::Err { fault, .. }, _) | (_, View::Err { fault, .. }) => (Rule::Err, fault),
        _ if cx.is_neutral(left) || cx.is_neutral(right) => {
            return cx.answer(Form::StuckPrim { op, left, right });
        }
        (View::Unknown { label, .. }, _) | (_, View::Unknown { label, .. }) => {
            (Rule::Unknown, label)
        }
        _ => return Err(Need::IllTyped),
    };
    let ty =
        cx.alloc(if op.is_comparison() { Form::Data(DataId::BOOL, &[]) } else { Form::FloatType });
    Ok(cx.jump(rule, [ty, blame]))
}

fn compute(op: Primitive, a: f64, b: f64) -> Form<'static> {
    match op.is_comparison() {
        true => Form::Constructor(if op.holds(a, b) { CtorId::TRUE } else { CtorId::FALSE }, &[]),
        false => Form::Float(Float::new(op.compute(a, b))),
    }
}
