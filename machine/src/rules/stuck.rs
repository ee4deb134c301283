//! Law 2: a stuck composition is a set of neutrals, with at most one other operand.

use super::blame::label_of;
use super::compare::convert;
use super::compose::delay_composition;
use super::{Context, Outcome};
use crate::code::{Rule, Verdict};
use crate::heap::{Form, Kind, Value, Values};
use crate::state::Next;

/// Composes two evaluated operands, of which at least one is neutral and neither is `?` or `err`.
pub(super) fn compose_stuck(cx: &mut Context, [ty, a, b, blame]: [Value; 4]) -> Outcome {
    let [(first, kept), (second, candidates)] = [a, b].map(|operand| {
        let operands = cx.operands(operand);
        let other = Some(operands[0]).filter(|&first| !cx.is_neutral(first));
        (other, cx.alloc(Form::Choice(&operands[usize::from(other.is_some())..])))
    });
    let other = match (first, second) {
        (Some(first), Some(second)) => delay_composition(cx, ty, first, second, blame),
        _ => first.or(second).unwrap_or(Value::NONE),
    };
    Ok(cx.jump(Rule::StartStuck, [ty, other, kept, candidates, label_of(cx, blame)]))
}

/// Puts the neutrals that are `kept` after the `other` operand, if there is one.
pub(super) fn start_stuck(
    cx: &mut Context,
    [ty, other, kept, candidates, label]: [Value; 5],
) -> Outcome {
    let other = (other != Value::NONE).then(|| cx.whnf(other)).transpose()?;
    if let Some(error) = other.filter(|&other| cx.kind(other) == Kind::Err) {
        return Ok(Next::Return(error));
    }
    let all: Values = other.into_iter().chain(cx.fields(kept).iter().copied()).collect();
    let nested = all[1..]
        .iter()
        .fold(all[0], |left, &right| cx.alloc(Form::StuckCompose { ty, left, right, label }));
    gather_stuck(cx, [ty, nested, kept, candidates, label, Value::ZERO])
}

/// Adds each of the `candidates` from a `position` on that is not among those `kept`. They are a set
/// already, so they are not compared with each other.
fn gather_stuck(
    cx: &mut Context,
    operands @ [_, nested, kept, candidates, _, position]: [Value; 6],
) -> Outcome {
    let Some(&candidate) = cx.fields(candidates).get(cx.short_number(position) as usize) else {
        return Ok(Next::Return(nested));
    };
    cx.afterwards(Rule::GatherUnlessPresent, operands);
    Ok(convert(cx, candidate, kept))
}

pub(super) fn gather_unless_present(
    cx: &mut Context,
    [ty, mut left, kept, candidates, label, position]: [Value; 6],
    verdict: Verdict,
) -> Outcome {
    let position = cx.short_number(position);
    if !verdict.holds() {
        let right = cx.field(candidates, position as usize);
        left = cx.alloc(Form::StuckCompose { ty, left, right, label });
    }
    let next = cx.alloc(Form::Numeral(u64::from(position) + 1));
    gather_stuck(cx, [ty, left, kept, candidates, label, next])
}
