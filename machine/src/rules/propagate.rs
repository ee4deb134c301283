//! `?` and `err`, and what eliminating them does.

use super::suspend::{codomain_at, eliminator_parts, suspend_within};
use super::{Context, Need, Outcome};
use crate::code::Rule;
use crate::heap::{Form, Value, View};
use crate::state::Next;

pub(super) fn unknown(cx: &mut Context, [ty, label]: [Value; 2]) -> Outcome {
    let ty = cx.whnf(ty)?;
    match cx.view(ty) {
        View::Err { fault, .. } => cx.answer(Form::Err { ty, fault }),
        _ => cx.answer(Form::Unknown { ty, label }),
    }
}

pub(super) fn error(cx: &mut Context, [ty, fault]: [Value; 2]) -> Outcome {
    let ty = cx.whnf(ty)?;
    cx.answer(Form::Err { ty, fault })
}

/// Goes on with `?` or `err` at `ty`, whichever of them `original` is.
pub(super) fn propagate(cx: &mut Context, original: Value, ty: Value) -> Outcome {
    match cx.view(original) {
        View::Unknown { label, .. } => Ok(cx.jump(Rule::Unknown, [ty, label])),
        View::Err { fault, .. } => Ok(cx.jump(Rule::Err, [ty, fault])),
        _ => Err(Need::IllTyped),
    }
}

/// RedPropFunUnk and RedPropFunErr, then Redβ.
pub(super) fn propagate_application(cx: &mut Context, [function, argument]: [Value; 2]) -> Outcome {
    let Some(View::Pi { codomain, .. }) = cx.type_of_blank(function) else {
        return Err(Need::IllTyped);
    };
    let ty = codomain_at(cx, codomain, argument);
    propagate(cx, function, ty)
}

/// RedPropMatchUnk and RedPropMatchErr, or a stuck match.
pub(super) fn unmatched(
    cx: &mut Context,
    [scrutinee, eliminator, stuck_call]: [Value; 3],
) -> Outcome {
    if !cx.is_neutral(scrutinee) {
        let motive = eliminator_parts(cx, eliminator)[0];
        let ty = suspend_within(cx, eliminator, motive.body, &[scrutinee])?;
        propagate(cx, scrutinee, ty)
    } else if stuck_call == Value::NONE {
        cx.answer(Form::StuckMatch { scrutinee, eliminator })
    } else {
        Ok(Next::Return(stuck_call))
    }
}

/// The same, but a stuck match keeps the call beside it.
pub(super) fn unmatched_later(
    cx: &mut Context,
    [scrutinee, eliminator, call]: [Value; 3],
) -> Outcome {
    match cx.is_neutral(scrutinee) {
        true => cx.answer(Form::StuckCall { scrutinee, eliminator, call }),
        false => unmatched(cx, [scrutinee, eliminator, Value::NONE]),
    }
}

pub(super) fn guard(cx: &mut Context, [scrutinee, body, stuck_call]: [Value; 3]) -> Outcome {
    Ok(Next::Enter(if cx.is_neutral(cx.whnf(scrutinee)?) { stuck_call } else { body }))
}
