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
    Ok(cx.jump(Rule::GatherStuck, [ty, other, kept, candidates, label_of(cx, blame)]))
}

/// Adds to the neutrals that are `kept` each of the `candidates` that is not among them.
pub(super) fn gather_stuck(
    cx: &mut Context,
    operands @ [ty, other, kept, candidates, label]: [Value; 5],
) -> Outcome {
    let other = (other != Value::NONE).then(|| cx.whnf(other)).transpose()?;
    if let Some(error) = other.filter(|&other| cx.kind(other) == Kind::Err) {
        return Ok(Next::Return(error));
    }
    if let Some(&candidate) = cx.fields(candidates).first() {
        cx.afterwards(Rule::GatherUnlessPresent, operands);
        return Ok(convert(cx, candidate, kept));
    }
    let all: Values = other.into_iter().chain(cx.fields(kept).iter().copied()).collect();
    let nested = all[1..]
        .iter()
        .fold(all[0], |left, &right| cx.alloc(Form::StuckCompose { ty, left, right, label }));
    Ok(Next::Return(nested))
}

pub(super) fn gather_unless_present(
    cx: &mut Context,
    [ty, other, kept, candidates, label]: [Value; 5],
    verdict: Verdict,
) -> Outcome {
    let (mut kept, mut candidates) =
        (Values::from_slice(cx.fields(kept)), Values::from_slice(cx.fields(candidates)));
    let candidate = candidates.remove(0);
    if !verdict.holds() {
        kept.push(candidate);
    }
    let [kept, candidates] = [kept, candidates].map(|neutrals| cx.alloc(Form::Choice(&neutrals)));
    Ok(cx.jump(Rule::GatherStuck, [ty, other, kept, candidates, label]))
}
