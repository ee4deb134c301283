//! An *approximation* is a neutral that waits for a [sealed](super::seal) function.
//!
//! Consistency takes it for `?`. Conversion does not, so the cast between two types that differ in
//! one is kept.

use smallvec::{SmallVec, smallvec};

use super::Context;
use super::seal::is_seal;
use crate::heap::{Heap, Kind, Question, Value, View};

/// Whether the weak-head form `value` is one. Each neutral is looked at once.
#[inline]
pub(crate) fn is_approximation(cx: &mut Context, value: Value) -> bool {
    cx.has_approximated() && known(cx, value).unwrap_or_else(|| work_out(cx, value))
}

fn known(cx: &Context, value: Value) -> Option<bool> {
    let value = cx.resolve(value);
    match cx.view(value) {
        _ if !cx.is_neutral(value) => Some(false),
        View::Variable { .. } => Some(false),
        View::StuckCast { from, .. }
            if is_seal(cx, value) && matches!(cx.kind(from), Kind::Pi | Kind::Arrow) =>
        {
            Some(true)
        }
        _ => cx.recall(Question::Approximation, &[value]).map(|answer| answer != Value::ZERO),
    }
}

fn work_out(cx: &mut Context, root: Value) -> bool {
    let (mut path, mut answer) = (vec![cx.resolve(root)], false);
    while let Some(&value) = path.last() {
        let parts = awaited(cx, value);
        match parts.iter().find(|&&part| known(cx, part).is_none()) {
            Some(&part) => path.push(cx.resolve(part)),
            None => {
                answer = parts.iter().any(|&part| known(cx, part) == Some(true));
                cx.remember(Question::Approximation, &[value], Value::small(answer.into()));
                path.pop();
            }
        }
    }
    answer
}

/// The parts that keep the `neutral` from reducing. They were evaluated before it was.
fn awaited(heap: &Heap, neutral: Value) -> SmallVec<[Value; 2]> {
    match heap.view(neutral) {
        View::StuckApp { function: part, .. }
        | View::StuckMatch { scrutinee: part, .. }
        | View::StuckJ { proof: part, .. } => smallvec![part],
        View::Recursive(_) => heap.fields(neutral).into(),
        View::StuckPrim { left, right, .. } | View::StuckCompose { left, right, .. } => {
            smallvec![left, right]
        }
        View::StuckCast { from, to, value, .. } => {
            let has_heads = !heap.is_neutral(from) && !heap.is_neutral(to);
            match has_heads || heap.kind(from) == Kind::Unknown {
                true => smallvec![value],
                false => smallvec![from, to],
            }
        }
        _ => SmallVec::new(),
    }
}
