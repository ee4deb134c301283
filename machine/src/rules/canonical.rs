//! The hash-consing of values, for a run that [shares all](crate::code::Code::shares_all) it can.
//!
//! Equal values have one *representative*. Code asks for that of each thunk and closure that it
//! builds, so the same code on equal values is one object, and runs once.
//!
//! A value is *settled* once it holds no thunk. Until then, evaluation may show it equal to another.

use super::intern::intern;
use super::{Context, Outcome};
use crate::heap::{Kind, Question, Value, Values};
use crate::state::Next;

/// One search looks again at this many values that were not settled. Of the others it takes the
/// representative that they had, so a large lazy value does not cost its size each time.
const MOST_REVISITED: u32 = 128;

enum Task {
    Visit(Value),
    /// The representatives of its fields are the last results.
    Finish(Value),
}

/// It may return a thunk.
pub(super) fn share(cx: &mut Context, [object]: [Value; 1]) -> Outcome {
    Ok(Next::Return(shared(cx, object)))
}

/// The representative of `object`, which has just been built.
pub(super) fn shared(cx: &mut Context, object: Value) -> Value {
    let object = cx.resolve(object);
    let header = cx.header(object);
    if !header.is_suspension() {
        return object;
    }
    let captured = Values::from_slice(cx.fields(object));
    let captured: Values = captured.into_iter().map(|it| representative(cx, it)).collect();
    let found = intern(cx, header, &captured, |_| object);
    cx.findings().reuses += u64::from(cx.is_neutral(cx.resolve(found)));
    found
}

fn representative(cx: &mut Context, root: Value) -> Value {
    if let Some((known, _)) = evident(cx, cx.resolve(root)) {
        return known;
    }
    let (mut tasks, mut results) = (vec![Task::Visit(root)], Vec::new());
    let (mut revisits_left, mut work) = (MOST_REVISITED, 0);
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(value) => {
                let value = cx.resolve(value);
                if let Some(result) = evident(cx, value) {
                    results.push(result);
                    continue;
                }
                match cx.recall(Question::Representative, &[value]) {
                    Some(last) if revisits_left == 0 => {
                        results.push((last, false));
                        continue;
                    }
                    Some(_) => revisits_left -= 1,
                    // It may contain itself.
                    None => cx.remember(Question::Representative, &[value], value),
                }
                work += 1;
                tasks.push(Task::Finish(value));
                tasks.extend(parts(cx, value).iter().rev().map(|&part| Task::Visit(part)));
            }
            Task::Finish(value) => {
                let first = results.len() - parts(cx, value).len();
                let result = finish(cx, value, &results[first..]);
                results.truncate(first);
                results.push(result);
            }
        }
    }
    // If there is no fuel for it, the next poll finds that too.
    _ = cx.charge(work);
    results[0].0
}

/// The representative of `value` and whether it is settled, if that needs no search.
fn evident(cx: &Context, value: Value) -> Option<(Value, bool)> {
    match cx.header(value) {
        header if value.is_immediate() || header.is(Kind::Variable) => Some((value, true)),
        header if !header.is_evaluated() => Some((value, false)),
        _ => cx.recall(Question::Settled, &[value]).map(|it| (it, true)),
    }
}

fn parts<'a>(cx: &'a Context, value: Value) -> &'a [Value] {
    if cx.header(value).is_raw() { &[] } else { cx.fields(value) }
}

fn finish(cx: &mut Context, value: Value, parts: &[(Value, bool)]) -> (Value, bool) {
    let header = cx.header(value);
    let fields: Values = match header.is_raw() {
        true => cx.fields(value).into(),
        false => parts.iter().map(|&(part, _)| part).collect(),
    };
    let found = intern(cx, header, &fields, |_| value);
    let is_settled = parts.iter().all(|&(_, is_settled)| is_settled);
    let question = if is_settled { Question::Settled } else { Question::Representative };
    cx.remember(question, &[value], found);
    (found, is_settled)
}
