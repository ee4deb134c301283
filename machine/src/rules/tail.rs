//! Casts in tail position, which wait on the stack for one another.
//!
//! Now and then a run of such frames is made pending casts again, which merge as any others do. So a
//! loop whose result is cast on each round takes no more stack than one whose result is not.

use super::cast::delay_cast;
use super::coerce::{delay_coercion, pending};
use super::{Context, Need, Outcome};
use crate::code::{Action, ContinuationId, Rule};
use crate::heap::{Kind, UnitId, Value, Values};
use crate::state::{Next, Optimise};

/// One cast in this many looks below itself, at up to four times as many frames.
const CASTS_PER_LOOK: usize = 256;

/// As a test, short programs do so too.
fn casts_per_look(cx: &Context) -> usize {
    if cx.optimise() == Optimise::Always { 2 } else { CASTS_PER_LOOK }
}

/// Optimised code is taken to be in such a loop if so many frames in a row, among twice as many of
/// the newest, are casts and updates.
const RUN_OF_FRAMES: usize = 48;

/// An optimised coercion that is in such a loop. It must go back to the rule, whose frames can merge.
pub(crate) fn cast_in_loop(cx: &Context) -> Option<UnitId> {
    let (code, mut run, mut found) = (cx.code(), 0, None);
    (code.coercions().len() > 0).then_some(())?;
    for (continuation, _) in cx.frames().take(2 * RUN_OF_FRAMES) {
        let owner = code.resumption(continuation).owner;
        let unit = code.unit(owner);
        if unit.coercion().is_some_and(|id| matches!(code.coercions()[id].action, Action::Data(_)))
        {
            found = found.or(unit.optimised.map(|_| owner));
        } else if continuation != ContinuationId::UPDATE
            && continuation.as_rule().and_then(operand_slot).is_none()
        {
            (run, found) = (0, None);
        }
        run += 1;
        if run > RUN_OF_FRAMES {
            return found;
        }
    }
    None
}

/// Has the unevaluated `operand` of the cast that `rule` is running evaluated for it.
pub(super) fn force_operand(cx: &mut Context, rule: Rule, operand: Value) -> Outcome {
    let period = casts_per_look(cx);
    // A pending coercion might cancel, and leave a thunk of the run to stand for itself.
    let is_opaque =
        |cx: &Context| cx.kind(operand) == Kind::Thunk && pending(cx, operand).is_none();
    if cx.merger().count_wait(period) && is_opaque(cx) {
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
    if run.len() < casts_per_look(cx) {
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
    let frames = cx.frames().take(4 * casts_per_look(cx)).take_while(|&(continuation, slots)| {
        if continuation == ContinuationId::UPDATE {
            updated = Some(slots[0]);
            return true;
        }
        let slot = continuation.as_rule().and_then(operand_slot);
        slot.is_some_and(|slot| updated.take() == Some(cx.resolve(slots[slot])))
    });
    frames.map(|(_, slots)| Values::from_slice(slots)).collect()
}
