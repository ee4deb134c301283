//! Whether a stuck call *recurs*: its unfolding shows a stuck call of the same group of
//! definitions, and so on without end. It then has no normal form but itself.
//!
//! The search unfolds [patterns](super::pattern), and has found that once it comes back to one. Each
//! pattern has a thunk of its answer, so those that are on the way are the thunks that are running.

use smallvec::smallvec;

use super::pattern::{call_of, pattern_of_call, wildcard};
use super::suspend::{codomain_at, delay_application, eliminator_parts, suspend_within};
use super::{Context, Need, Outcome};
use crate::code::{Rule, Source, Verdict};
use crate::heap::{Kind, Question, Value, Values, View};
use crate::state::Next;
use crate::term::DefId;

/// How long a search may take. An argument may diverge, and a pattern may never come back.
const MOST_STEPS: u64 = 1 << 20;

/// After this many searches have overrun, each on a quarter of the steps of the last, a definition
/// gets no more. So a long unfolding does not pay for one at each call.
const MOST_OVERRUNS: u32 = 5;

fn answer(recurs: bool) -> Outcome {
    Ok(Next::Return(if recurs { Verdict::Holds } else { Verdict::Fails }.into()))
}

/// That of the group of `def`. Calls that come back through each other then get one answer,
/// whichever is asked about first.
fn number(cx: &Context, def: DefId) -> Value {
    Value::small(cx.signature().first_of_group(def).0)
}

fn overruns(cx: &Context, def: Value) -> u32 {
    cx.recall(Question::Overruns, &[def]).and_then(Value::as_small).unwrap_or(0)
}

/// Goes on with whether the call that `stuck` is the unfolding of recurs.
pub(crate) fn start_search(cx: &mut Context, stuck: Value) -> Next {
    cx.jump(Rule::Recurs, [stuck])
}

pub(super) fn recurs(cx: &mut Context, [stuck]: [Value; 1]) -> Outcome {
    let def = number(cx, call_of(cx, stuck).0);
    let overruns = overruns(cx, def);
    if overruns >= MOST_OVERRUNS {
        return answer(false);
    }
    cx.afterwards(Rule::AfterSearch, [def]);
    cx.begin_search(MOST_STEPS >> (2 * overruns));
    Ok(cx.jump(Rule::SearchCall, [stuck]))
}

pub(super) fn recurs_also(cx: &mut Context, [stuck]: [Value; 1], so_far: Verdict) -> Outcome {
    if so_far.holds() { Ok(start_search(cx, stuck)) } else { answer(false) }
}

pub(super) fn after_search(cx: &mut Context, [def]: [Value; 1], verdict: Verdict) -> Outcome {
    cx.end_speculation();
    if verdict == Verdict::Undecided {
        cx.remember(Question::Overruns, &[def], Value::small(overruns(cx, def) + 1));
    }
    answer(verdict.holds())
}

pub(super) fn search_call(cx: &mut Context, [stuck]: [Value; 1]) -> Outcome {
    let pattern = match pattern_of_call(cx, stuck) {
        Ok(pattern) => pattern,
        Err(argument) => {
            cx.afterwards(Rule::SearchCall, [stuck]);
            return Ok(cx.jump(Rule::Pattern, [argument]));
        }
    };
    let thunk = cx.recall(Question::Recurrence, &[pattern]).unwrap_or_else(|| {
        let thunk = cx.delay(Rule::SearchPattern, [pattern]);
        cx.remember(Question::Recurrence, &[pattern], thunk);
        thunk
    });
    match cx.kind(cx.resolve(thunk)) {
        Kind::Running | Kind::Revertible => answer(true),
        _ => Ok(Next::Enter(thunk)),
    }
}

pub(super) fn search_pattern(cx: &mut Context, [pattern]: [Value; 1]) -> Outcome {
    let (def, arguments) = (DefId(cx.header(pattern).id()), Values::from_slice(cx.fields(pattern)));
    let unit = cx.compile(|compiler| compiler.unit(Source::Call(def)))?;
    let call = cx.instantiate(unit, &arguments);
    Ok(cx.jump(Rule::SearchParts, [number(cx, def), call]))
}

/// Whether `value` shows a call of `def` that recurs, unless one has been found already.
pub(super) fn search_else(cx: &mut Context, operands: [Value; 2], so_far: Verdict) -> Outcome {
    if so_far.holds() { answer(true) } else { Ok(cx.jump(Rule::Search, operands)) }
}

pub(super) fn search(cx: &mut Context, [def, value]: [Value; 2]) -> Outcome {
    let value = cx.whnf(value)?;
    if cx.stuck_call(value).is_none() {
        return search_parts(cx, [def, value]);
    }
    cx.afterwards(Rule::SearchStuck, [def, value]);
    Ok(start_search(cx, value))
}

pub(super) fn search_stuck(cx: &mut Context, [def, stuck]: [Value; 2], recurs: Verdict) -> Outcome {
    match cx.stuck_call(stuck).filter(|_| recurs.holds()) {
        Some(_) if number(cx, call_of(cx, stuck).0) == def => answer(true),
        folded => search_parts(cx, [def, folded.unwrap_or(stuck)]),
    }
}

pub(super) fn search_parts(cx: &mut Context, [def, value]: [Value; 2]) -> Outcome {
    let parts = shown_parts(cx, cx.whnf(value)?)?;
    let Some((&first, later)) = parts.split_first() else { return answer(false) };
    later.iter().rev().for_each(|&part| cx.afterwards(Rule::SearchElse, [def, part]));
    Ok(cx.jump(Rule::Search, [def, first]))
}

/// The parts of `value` that its normal form has, with the wildcard for what they bind.
fn shown_parts(cx: &mut Context, value: Value) -> Result<Values, Need> {
    let wildcard = wildcard(cx);
    Ok(match cx.view(value) {
        // It is made of the data in the arguments, which has been seen.
        View::Constructor(_) if cx.recall(Question::Pattern, &[value]) == Some(value) => {
            Values::new()
        }
        View::Constructor(ctor) => cx.fields(value)[..cx.signature()[ctor].fields.len()].into(),
        View::Data(_)
        | View::Injection { .. }
        | View::Successors { .. }
        | View::StuckApp { .. }
        | View::StuckPrim { .. } => cx.fields(value).into(),
        View::Eq { left, right, .. }
        | View::StuckCompose { left, right, .. }
        | View::StuckCast { to: left, value: right, .. } => smallvec![left, right],
        View::Refl { witness } => smallvec![witness],
        View::StuckJ { equality, motive, base, proof } => smallvec![equality, motive, base, proof],
        View::Function => smallvec![delay_application(cx, value, wildcard)],
        View::Pi { domain, codomain } => smallvec![domain, codomain_at(cx, codomain, wildcard)],
        View::StuckMatch { scrutinee, eliminator } => {
            let mut parts = Values::new();
            for part in eliminator_parts(cx, eliminator) {
                let bound = vec![wildcard; part.binders as usize];
                let body = suspend_within(cx, eliminator, part.body, &bound)?;
                // What is closed cannot be stuck, and may take long.
                let is_closed = cx.kind(body) == Kind::Thunk
                    && cx.fields(body).iter().all(|&it| cx.resolve(it).is_immediate());
                parts.extend((!is_closed).then_some(body));
            }
            // It comes last, since a test such as `9999 <= y` is long and leads nowhere.
            parts.push(scrutinee);
            parts
        }
        _ => Values::new(),
    })
}
