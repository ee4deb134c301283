//! The calls that led to a failure. Each has a frame, with a record of its definition and arguments.
//!
//! A `fun` may run far from the call in which it was made, its *home*. That has a frame while it does.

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

/// A `fun` that is made further than this many frames from a call has no home.
const FRAMES_TO_HOME: usize = 64;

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

pub(super) fn adopt(cx: &mut Context, [function]: [Value; 1]) -> Outcome {
    let function = cx.whnf(function)?;
    let home = cx.frames().take(FRAMES_TO_HOME).find_map(as_home);
    Ok(Next::Return(home.map_or(function, |home| copy_with(cx, function, Some(home)))))
}

/// Other calls may make or return the same closure, so each has a copy.
fn copy_with(cx: &mut Context, function: Value, home: Option<Value>) -> Value {
    let copy = cx.copy(function, &Values::from_slice(cx.fields(function)));
    home.into_iter().for_each(|home| cx.remember(Question::Home, &[copy], home));
    copy
}

pub(super) fn enter_closure(cx: &mut Context, closure: Value) {
    if let Some(home) = cx.recall(Question::Home, &[closure]) {
        leave_home_early(cx);
        cx.afterwards(Rule::LeaveHome, [home]);
    }
}

pub(super) fn leave_home(_: &mut Context, _: [Value; 1], result: Value) -> Outcome {
    Ok(Next::Return(result))
}

/// For a tail call, so that a loop leaves no such frames.
fn leave_home_early(cx: &mut Context) {
    if cx.frames().next().is_some_and(|(top, _)| top == ContinuationId::rule(Rule::LeaveHome)) {
        cx.unwind(1, &[]);
    }
}

fn enter(cx: &mut Context, call: &[Value]) {
    leave_home_early(cx);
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
    let copy = copy_with(cx, result, cx.recall(Question::Home, &[result]));
    cx.remember(Question::Maker, &[copy], call);
    Ok(Next::Return(copy))
}

fn as_call((continuation, slots): (ContinuationId, &[Value])) -> Option<[Value; 2]> {
    (continuation == ContinuationId::rule(Rule::Leave)).then(|| [slots[0], slots[1]])
}

/// The call whose definition holds the code that runs above this frame.
fn as_home((continuation, slots): (ContinuationId, &[Value])) -> Option<Value> {
    [Rule::Leave, Rule::LeaveHome]
        .map(ContinuationId::rule)
        .contains(&continuation)
        .then(|| slots[0])
}

/// A definition and its arguments.
pub(crate) type CallView = (DefId, Values);

fn view(cx: &Context, call: Value) -> CallView {
    (DefId(cx.short_number(cx.field(call, 0))), Values::from_slice(&cx.fields(call)[1..]))
}

/// The calls that an audit reports, innermost first, each with its depth.
pub(crate) fn calls_under_way(cx: &Context) -> Vec<(u64, CallView)> {
    let frames: Vec<_> = cx.frames().filter_map(as_call).collect();
    let chain: Vec<_> = frames.iter().map(|&[call, _]| view(cx, call).0).collect();
    let report = |position: usize| {
        let [call, depth] = frames[position];
        (cx.word_number(depth).unwrap_or(0), view(cx, call))
    };
    Call::reported(&chain).into_iter().map(report).collect()
}

pub(crate) fn home_of_failure(cx: &Context) -> Option<CallView> {
    cx.frames().find_map(as_home).map(|call| view(cx, call))
}
