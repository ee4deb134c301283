//! `Nat`s as counts of `suc`s, so that a rule can take any number of them at once.
//!
//! A `Nat` is a chain of links: a `suc`, or a count of [successors](Kind::Successors). It ends in a
//! numeral, or in a *tail* that is unevaluated, neutral, `?` or `err`.

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::{Context, Need, Outcome};
use crate::heap::{Form, Heap, Kind, Value, View};
use crate::state::Next;
use crate::term::CtorId;

/// Of a chain that has been followed, one link in this many is restated.
const LINKS_PER_SHORTCUT: usize = 16;

/// Work on this many 32-bit digits counts as one step.
pub(super) const DIGITS_PER_STEP: u64 = 16;

/// So many `suc`s on a tail.
pub(super) struct Sum {
    pub(super) count: BigUint,
    pub(super) tail: Value,
}

/// The first link of `value`, as a numeral and what is under it, if that is known to be a `suc`.
#[inline(always)]
pub(super) fn link(heap: &Heap, value: Value) -> Option<(Value, Value)> {
    let value = heap.resolve(value);
    match heap.view(value) {
        View::Numeral => Some((value, Value::ZERO)),
        View::Successors { count, tail } => Some((count, tail)),
        View::Constructor(CtorId::SUC) => Some((Value::ONE, heap.field(value, 0))),
        _ => None,
    }
}

/// What `numeral` stands for. Reading it is charged for.
pub(super) fn number(cx: &mut Context, numeral: Value) -> Result<BigUint, Need> {
    cx.charge(cx.fields(numeral).len() as u64 / DIGITS_PER_STEP)?;
    Ok(cx.number(numeral))
}

/// The `suc`s that `value` is known to start with. It evaluates nothing.
///
/// Links on the way are restated to reach the tail at once, so that no chain is followed twice.
pub(super) fn known_sum(cx: &mut Context, value: Value) -> Result<Sum, Need> {
    let (mut links, mut tail) = (SmallVec::<[_; 4]>::new(), cx.resolve(value));
    while let Some((count, rest)) = link(cx, tail) {
        links.push((tail, count));
        tail = cx.resolve(rest);
        // A chain may be circular.
        if tail == links[links.len() / 2].0 {
            break;
        }
    }
    cx.charge((links.len() / LINKS_PER_SHORTCUT) as u64)?;
    let mut total = BigUint::ZERO;
    for (position, &(object, count)) in links.iter().enumerate().rev() {
        total += number(cx, count)?;
        if position % LINKS_PER_SHORTCUT == 0 && position + 2 < links.len() {
            cx.charge(total.bits() / u64::from(u32::BITS) / DIGITS_PER_STEP)?;
            if cx.kind(object) == Kind::Successors {
                let count = cx.alloc(Form::LargeNumeral(&total));
                cx.restate(object, &[count, tail]);
            } else {
                let predecessor = successors(cx, &total - 1_u8, tail)?;
                cx.restate(object, &[predecessor]);
            }
        }
    }
    Ok(Sum { count: total, tail })
}

/// The value of `count` `suc`s on `tail`. It is a numeral if the tail is known to be one.
pub(super) fn successors(cx: &mut Context, count: BigUint, tail: Value) -> Result<Value, Need> {
    let tail = cx.resolve(tail);
    Ok(if count == BigUint::ZERO {
        tail
    } else if tail == Value::ZERO || cx.kind(tail) == Kind::Numeral {
        let total = count + number(cx, tail)?;
        cx.alloc(Form::LargeNumeral(&total))
    } else if count == BigUint::from(1_u8) {
        cx.alloc(Form::Constructor(CtorId::SUC, &[tail]))
    } else {
        let count = cx.alloc(Form::LargeNumeral(&count));
        cx.alloc(Form::Successors { count, tail })
    })
}

/// The `suc`s that `a` and `b` are seen to have in common, and what is left of each.
pub(super) fn strip(
    cx: &mut Context,
    a: Value,
    b: Value,
) -> Result<Option<(BigUint, [Value; 2])>, Need> {
    let (Some(first), Some(second)) = (link(cx, a), link(cx, b)) else { return Ok(None) };
    // Against a count, `suc`s would otherwise come off one at a time.
    let has_count = [a, b].iter().any(|&it| cx.kind(cx.resolve(it)) == Kind::Successors);
    // Against a single `suc`, a small number needs no big integer.
    if let ([Some(m), Some(n)], false) = ([first.0, second.0].map(Value::as_small), has_count)
        && m.min(n) == 1
    {
        let rest =
            |count, tail| if count == 1 { cx.resolve(tail) } else { Value::small(count - 1) };
        return Ok(Some((BigUint::from(1_u8), [rest(m, first.1), rest(n, second.1)])));
    }
    let mut start = |value, (count, tail)| match has_count {
        true => known_sum(cx, value),
        false => Ok(Sum { count: number(cx, count)?, tail }),
    };
    let (Sum { count: m, tail: a }, Sum { count: n, tail: b }) =
        (start(a, first)?, start(b, second)?);
    let common = (&m).min(&n).clone();
    let rest = [successors(cx, m - &common, a)?, successors(cx, n - &common, b)?];
    Ok(Some((common, rest)))
}

/// A match takes `suc`s only off a small count. This gives it one, which lasts for millions more.
pub(super) fn unroll(cx: &mut Context, [value]: [Value; 1]) -> Outcome {
    let (count, tail) = link(cx, value).ok_or(Need::IllTyped)?;
    let (count, small) = (number(cx, count)?, Value::SMALL_NUMBERS - 1);
    let tail = successors(cx, count - small, tail)?;
    Ok(Next::Return(cx.alloc(Form::Successors { count: Value::small(small), tail })))
}
