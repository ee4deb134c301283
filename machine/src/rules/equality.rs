//! Proofs of equality and `J`.

use super::blame::{label_of, transported};
use super::cast::delay_cast;
use super::compose::delay_composition;
use super::suspend::delay_application;
use super::{Context, Need, Outcome};
use crate::code::Rule;
use crate::heap::{Form, Kind, Value, View};
use crate::state::Next;

/// A proof of `equality`, whose `witness` has been sharpened by whoever has the `blame`.
pub(super) fn refl(cx: &mut Context, equality: Value, witness: Value, blame: Value) -> Value {
    let label = label_of(cx, blame);
    let equality = cx.code().mode().keeps_types().then_some(equality);
    cx.alloc(Form::Refl { witness, equality, label })
}

/// `value`, as a `refl` if it is `?` or `err` at an equality type.
pub(crate) fn expand_proof(cx: &mut Context, value: Value) -> Value {
    let Some(View::Eq { ty, left, right }) = cx.type_of_blank(value) else { return value };
    let [equality, blame] = cx.first(value);
    let witness = match cx.kind(value) {
        Kind::Unknown => delay_composition(cx, ty, left, right, blame), // PropEqUnk
        _ => cx.delay(Rule::Err, [ty, blame]),                          // PropEqErr
    };
    refl(cx, equality, witness, blame)
}

/// RedJ
pub(super) fn transport(cx: &mut Context, [equality, motive, base, proof]: [Value; 4]) -> Outcome {
    let proof = cx.whnf(proof)?;
    if cx.is_neutral(proof) {
        return cx.answer(Form::StuckJ { equality, motive, base, proof });
    }
    if cx.header(proof) == cx.code().mode().plain_proof() {
        return Ok(Next::Enter(base));
    }
    let View::Eq { left, right, .. } = cx.view(cx.whnf(equality)?) else {
        return Err(Need::IllTyped);
    };
    let proof = expand_proof(cx, proof);
    let View::Refl { witness } = cx.view(proof) else { return Err(Need::IllTyped) };
    let label = transported(cx, cx.label_of_proof(proof));
    let [from, middle, to] =
        [left, witness, right].map(|index| delay_application(cx, motive, index));
    let halfway = delay_cast(cx, from, middle, base, label)?;
    Ok(cx.jump(Rule::Cast, [middle, to, halfway, label]))
}
