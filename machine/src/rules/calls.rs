//! The calls that led to a failure. Each has a frame, with a record of its definition and arguments.

use super::{Context, Need, Outcome};
use crate::code::{ContinuationId, Rule};
use crate::heap::{Form, Question, Value, Values, View};
use crate::obligation::{Call, INNERMOST_CALLS};
use crate::state::Next;
use crate::term::DefId;

/// Once a loop has left this many frames of tail calls, it keeps only those at either end.
const MOST_TAIL_CALLS: usize = 32;
const OUTER_TAIL_CALLS: usize = 8;

/// It looks for such a loop at one depth in this many, which is fewer than it then drops.
const CALLS_PER_LOOK: u64 = 16;

pub(super) fn enter_definition(cx: &mut Context, DefId(def): DefId, arguments: &[Value]) {
    let call: Values = [Value::small(def)].iter().chain(arguments).copied().collect();
    enter(cx, &call);
}

pub(super) fn enter_constant(cx: &mut Context, [thunk, def]: [Value; 2]) -> Outcome {
    enter(cx, &[def]);
    Ok(Next::Enter(thunk))
}

/// If a call has returned `function`, then to apply that is to go on with the call.
pub(super) fn enter_result(cx: &mut Context, function: Value, argument: Value) {
    if let Some(maker) = cx.recall(Question::Maker, &[function]) {
        let call: Values = cx.fields(maker).iter().copied().chain([argument]).collect();
        enter(cx, &call);
    }
}

fn enter(cx: &mut Context, call: &[Value]) {
    let depth = cx.findings().ledger.depth;
    let tail_calls = || cx.frames().map_while(as_call);
    if depth.is_multiple_of(CALLS_PER_LOOK) && tail_calls().nth(MOST_TAIL_CALLS - 1).is_some() {
        let innermost: Vec<_> = tail_calls().take(INNERMOST_CALLS).collect();
        cx.unwind(MOST_TAIL_CALLS - OUTER_TAIL_CALLS, &[]);
        innermost.into_iter().rev().for_each(|frame| cx.afterwards(Rule::Leave, frame));
    }
    cx.findings().ledger.depth += 1;
    let frame = [cx.alloc(Form::Record(call)), cx.alloc(Form::Numeral(depth))];
    cx.afterwards(Rule::Leave, frame);
}

pub(super) fn leave(cx: &mut Context, [call, depth]: [Value; 2], result: Value) -> Outcome {
    cx.findings().ledger.depth = cx.word_number(depth).ok_or(Need::IllTyped)?;
    let is_function = matches!(cx.view(result), View::Function)
        || matches!(cx.type_of_blank(result), Some(View::Pi { .. }));
    if !is_function || cx.recall(Question::Maker, &[result]).is_some() {
        return Ok(Next::Return(result));
    }
    // Other calls may return the same closure.
    let copy = cx.copy(result, &Values::from_slice(cx.fields(result)));
    cx.remember(Question::Maker, &[copy], call);
    Ok(Next::Return(copy))
}

fn as_call((continuation, slots): (ContinuationId, &[Value])) -> Option<[Value; 2]> {
    (continuation == ContinuationId::rule(Rule::Leave)).then(|| [slots[0], slots[1]])
}

/// The calls that an audit reports, innermost first: each one's depth, definition and arguments.
pub(crate) fn calls_under_way(cx: &Context) -> Vec<(u64, DefId, Values)> {
    let frames: Vec<_> = cx.frames().filter_map(as_call).collect();
    let definition = |&[call, _]: &[Value; 2]| DefId(cx.short_number(cx.field(call, 0)));
    let chain: Vec<_> = frames.iter().map(definition).collect();
    let report = |position: usize| {
        let [call, depth] = frames[position];
        let arguments = Values::from_slice(&cx.fields(call)[1..]);
        (cx.word_number(depth).unwrap_or(0), chain[position], arguments)
    };
    Call::reported(&chain).into_iter().map(report).collect()
}
