//! Seals, which keep a function that has been through the unknown type from being called.
//!
//! A seal is a cast from a type to itself, with the label [`Label::SEAL`]. By law 1 it is the
//! identity, so a term that is read back with one still means what it did. But in
//! [approximating mode](crate::Mode::Approximating) it is stuck on a function, and goes into the parts
//! of data to find one.

use super::blame::label;
use super::equality::{expand_proof, refl};
use super::propagate::propagate;
use super::suspend::germ_type;
use super::telescope::{binding_type, construct, constructor_fields, telescope};
use super::{Context, Need, Outcome};
use crate::code::{Head, Owner, Rule};
use crate::compile;
use crate::heap::{Form, GermId, Heap, Question, Value, Values, View};
use crate::limits::Stop;
use crate::state::Next;
use crate::term::{CtorId, DataId, Label};

/// What a rule gets when it takes the `payload` out of an injection from `germ`.
#[inline]
pub(super) fn taken_out(cx: &mut Context, germ: GermId, payload: Value) -> Result<Value, Stop> {
    if cx.code().is_approximating() { sealed(cx, germ, payload) } else { Ok(payload) }
}

#[cold]
fn sealed(cx: &mut Context, germ: GermId, payload: Value) -> Result<Value, Stop> {
    // The parts of any other germ are of the unknown type, and are sealed when their turn comes.
    let may_call = match cx.code().germ(germ).head {
        Head::Pi => true,
        Head::Data(data) => holds_functions(cx, data)?,
        Head::Universe(_) | Head::Eq | Head::Float => false,
    };
    Ok(if may_call { delay_seal(cx, germ_type(cx, germ), payload) } else { payload })
}

fn holds_functions(cx: &mut Context, data: DataId) -> Result<bool, Stop> {
    match cx.code().holds_functions(data) {
        Some(known) => Ok(known),
        None => cx.compile(|compiler| compile::holds_functions(compiler, data)),
    }
}

/// A second seal would add nothing, and a loop would pile them up.
fn delay_seal(cx: &mut Context, ty: Value, value: Value) -> Value {
    match cx.header(cx.resolve(value)) == Rule::Seal.thunk() {
        true => value,
        false => cx.delay(Rule::Seal, [ty, value]),
    }
}

/// Whether `value` is a seal that is stuck.
pub(super) fn is_seal(heap: &Heap, value: Value) -> bool {
    matches!(heap.view(value), View::StuckCast { label: own, .. } if label(heap, own) == Label::SEAL)
}

pub(super) fn seal(cx: &mut Context, [ty, value]: [Value; 2]) -> Outcome {
    let (ty, value) = (cx.whnf(ty)?, cx.whnf(value)?);
    let is_stuck = match cx.view(ty) {
        _ if is_seal(cx, value) => return Ok(Next::Return(value)),
        View::Pi { .. } => {
            cx.note_approximation();
            true
        }
        View::Data(data) if cx.fields(ty).is_empty() && !holds_functions(cx, data)? => {
            return Ok(Next::Return(value));
        }
        View::Data(_) | View::Eq { .. } => cx.is_neutral(value),
        _ if cx.is_neutral(ty) => true,
        _ => return Ok(Next::Return(value)),
    };
    if is_stuck {
        let label = cx.alloc(Form::Numeral(Label::SEAL.0.into()));
        return cx.answer(Form::StuckCast { from: ty, to: ty, value, label });
    }
    match (cx.view(ty), cx.view(value)) {
        (View::Eq { ty: of, .. }, _) => {
            let proof = expand_proof(cx, value);
            let View::Refl { witness } = cx.view(proof) else { return Err(Need::IllTyped) };
            // It is no longer plain: an endpoint may now be an approximation, so `J` has to cast.
            let (witness, unlabelled) = (delay_seal(cx, of, witness), Value::ZERO);
            Ok(Next::Return(refl(cx, ty, witness, unlabelled)))
        }
        (View::Data(data), View::Constructor(ctor)) if cx.signature()[ctor].data == data => {
            seal_fields(cx, ctor, ty, value)
        }
        _ => propagate(cx, value, ty),
    }
}

/// The type of each field is computed from the sealed ones before it, since it may call them.
fn seal_fields(cx: &mut Context, ctor: CtorId, ty: Value, value: Value) -> Outcome {
    let fields = Values::from_slice(constructor_fields(cx, value, ctor));
    let is_shared = fields.len() > 1 && cx.revisit(value);
    if is_shared && let Some(result) = cx.recall(Question::Seal, &[value, ty]) {
        return Ok(Next::Return(result));
    }
    let mut scope = Values::from_slice(cx.fields(ty));
    let params = scope.len();
    for (&binding, &field) in telescope(cx, Owner::Fields(ctor))?.iter().zip(&fields) {
        let own = binding_type(cx, binding, ty, &scope)?;
        scope.push(delay_seal(cx, own, field));
    }
    let result = construct(cx, ctor, ty, &scope[params..]);
    if is_shared {
        cx.remember(Question::Seal, &[value, ty], result);
    }
    Ok(Next::Return(result))
}
