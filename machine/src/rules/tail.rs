//! Casts in tail position, which wait on the stack for one another.
//!
//! Now and then a run of such frames is made pending casts again, which merge as any others do. So a
//! loop whose result is cast on each round takes no more stack than one whose result is not.

use super::cast::delay_cast;
use super::coerce::delay_coercion;
use super::{Context, Need, Outcome};
use crate::code::{ContinuationId, Rule};
use crate::heap::{Kind, Value, Values};
use crate::state::Next;

/// One cast in this many looks below itself, at up to four times as many frames.
const CASTS_PER_LOOK: usize = 256;

/// Has the unevaluated `operand` of the cast that `rule` is running evaluated for it.
pub(super) fn force_operand(cx: &mut Context, rule: Rule, operand: Value) -> Outcome {
    if cx.merger().count_wait(CASTS_PER_LOOK) && cx.kind(operand) == Kind::Thunk {
        return unwind(cx, rule, operand);
    }
    Err(Need::Force(operand))
}

/// Where the value is in the frame of a cast.
fn operand_slot(rule: Rule) -> Option<usize> {
    match rule {
        Rule::Coerce => Some(0),
        Rule::CastWithoutLaw => Some(2),
        _ => None,
    }
}

/// The cast that has this `frame`, pending on `value`.
fn delayed(cx: &mut Context, frame: &[Value], value: Value) -> Result<Value, Need> {
    match *frame {
        [_, id] => Ok(delay_coercion(cx, id.into(), value)),
        [from, to, _, label] => Ok(delay_cast(cx, from, to, value, label)?),
        _ => Err(Need::IllTyped),
    }
}

fn unwind(cx: &mut Context, rule: Rule, operand: Value) -> Outcome {
    let (run, merged_before) = (waiting_casts(cx), cx.merger().merged());
    if run.len() < CASTS_PER_LOOK {
        return Err(Need::Force(operand));
    }
    let own = Values::from_slice(cx.frame(rule));
    let (mut value, mut updates) = (delayed(cx, &own, operand)?, Vec::new());
    for frame in &run {
        match frame[..] {
            [thunk] => updates.push((thunk, value)),
            _ => value = delayed(cx, frame, value)?,
        }
    }
    // Otherwise the same frames would only be pushed again.
    let casts = run.len() - updates.len();
    if 2 * (cx.merger().merged() - merged_before) <= casts as u64 {
        return Err(Need::Force(operand));
    }
    cx.unwind(run.len(), &updates);
    Ok(Next::Enter(value))
}

/// The slots of the frames below, for as long as they are updates, or casts that wait for their operands.
fn waiting_casts(cx: &Context) -> Vec<Values> {
    let mut updated = None;
    let frames = cx.frames().take(4 * CASTS_PER_LOOK).take_while(|&(continuation, slots)| {
        if continuation == ContinuationId::UPDATE {
            updated = Some(slots[0]);
            return true;
        }
        let slot = continuation.as_rule().and_then(operand_slot);
        slot.is_some_and(|slot| updated.take() == Some(cx.resolve(slots[slot])))
    });
    frames.map(|(_, slots)| Values::from_slice(slots)).collect()
}
