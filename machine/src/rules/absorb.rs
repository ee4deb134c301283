//! A witness absorbs what it is seen to refine: `a & b` is `a`, if `a` is as precise as `b`.
//!
//! That is looked for only in data that has been evaluated, and has no function, proof or type in it.
//! What is found is remembered of every part, so the proofs along a vector share one walk of its length.

use super::numbers::{link, strip};
use super::telescope::constructor_fields;
use super::{Context, Need};
use crate::heap::{Kind, Question, Value, View};

const FREE_PAIRS: u64 = 8;

enum Task {
    Visit([Value; 2]),
    Remember([Value; 2]),
}

/// Whether composing the evaluated `a` with `b` is seen to give `a`. It evaluates nothing. A look at
/// a few pairs is free, unless these are parts of a composition that has had one.
pub(super) fn absorbs(
    cx: &mut Context,
    [a, b]: [Value; 2],
    is_outermost: bool,
) -> Result<bool, Need> {
    let (steps, free) = (cx.steps(), if is_outermost { FREE_PAIRS } else { 0 });
    let (allowed, mut work) = (free + cx.budgets().for_absorption(steps), 0);
    if allowed == 0 {
        return Ok(false);
    }
    let mut tasks = vec![Task::Visit([a, b])];
    while let Some(task) = tasks.pop() {
        match task {
            Task::Remember(pair) => cx.remember(Question::Absorption, &pair, Value::NONE),
            Task::Visit(pair) => {
                work += 1;
                if work > allowed || !visit(cx, pair.map(|it| cx.resolve(it)), &mut tasks)? {
                    cx.budgets().note_in_vain(work.saturating_sub(free), work > allowed);
                    return Ok(false);
                }
            }
        }
    }
    cx.charge(work)?;
    Ok(true)
}

/// Whether the heads of a pair allow it. Its parts are added to the `tasks`.
fn visit(cx: &mut Context, pair @ [a, b]: [Value; 2], tasks: &mut Vec<Task>) -> Result<bool, Need> {
    if a == b && a.is_immediate() || cx.recall(Question::Absorption, &pair).is_some() {
        return Ok(true);
    }
    tasks.push(Task::Remember(pair));
    Ok(match (cx.view(a), cx.view(b)) {
        // RedCompUnkR
        (_, View::Unknown { ty, .. }) => {
            matches!(cx.kind(ty), Kind::Data | Kind::FloatType | Kind::Unknown)
        }
        (View::Float(x), View::Float(y)) => x == y,
        (View::Numeral, View::Numeral) => cx.is_same_number(a, b),
        (View::Injection { germ, payload: x }, View::Injection { germ: other, payload: y }) => {
            tasks.push(Task::Visit([x, y]));
            germ == other
        }
        (View::Constructor(ctor), View::Constructor(other)) => {
            let pairs = constructor_fields(cx, a, ctor).iter().zip(cx.fields(b)).rev();
            tasks.extend(pairs.map(|(&x, &y)| Task::Visit([x, y])));
            ctor == other
        }
        _ if link(cx, a).is_some() => {
            strip(cx, a, b)?.map(|(_, rest)| tasks.push(Task::Visit(rest))).is_some()
        }
        _ => false,
    })
}
