//! Floats in registers, in optimised code.
//!
//! Arithmetic on floats that are evaluated cannot fail or diverge. So a *guard* unboxes the
//! variables of an expression, and all of it is then computed at once, whether or not it is needed.
//! Each result is boxed too, and the boxes that nothing reads are never emitted.

use super::builder::{Builder, Known};
use super::calls;
use crate::code::{FloatSlot, Slot, Source, Test};
use crate::compile::ir::{End, Op};
use crate::compile::lower;
use crate::heap::Value;
use crate::switches::Switch;
use crate::term::{CtorId, Term, TermId};

/// A larger expression is taken in parts.
const MOST_NODES: u32 = 48;

fn is_wanted(b: &Builder) -> bool {
    b.is_optimising() && Switch::UnboxedFloats.is_on()
}

/// The operands of `term` that are neither primitives nor literals, from the left, if it is a
/// primitive and is not too large.
fn leaves(b: &Builder, term: TermId) -> Option<Vec<TermId>> {
    let Term::Prim { left, right, .. } = b.terms()[term] else { return None };
    let (mut leaves, mut pending) = (Vec::new(), vec![right, left]);
    for _ in 0..MOST_NODES {
        let Some(operand) = pending.pop() else { return Some(leaves) };
        match b.terms()[operand] {
            Term::Prim { op, left, right } if !op.is_comparison() => pending.extend([right, left]),
            Term::Float(_) => {}
            _ => leaves.push(operand),
        }
    }
    None
}

fn slot_of(b: &Builder, leaf: TermId) -> Option<Slot> {
    match b.terms()[leaf] {
        Term::Var(index) => b.loaded(index),
        _ => b.recall(leaf),
    }
}

fn known_float(b: &Builder, slot: Slot) -> Option<FloatSlot> {
    b.known(slot).and_then(|known| if let Known::Float(it) = *known { Some(it) } else { None })
}

/// Code that returns the value of `term`, if that starts with guards for the primitives in its parts.
pub(super) fn guarded(b: &mut Builder, term: TermId) -> Option<End> {
    let parts = match is_wanted(b).then(|| b.terms()[term])? {
        Term::Let { value: part, .. } | Term::Match { scrutinee: part, .. } => vec![part],
        Term::Ctor { fields, .. } => b.terms()[fields].to_vec(),
        Term::App { .. } => calls::spine(b, term).1,
        _ => return None,
    };
    let slots =
        |part| leaves(b, part)?.into_iter().map(|it| slot_of(b, it)).collect::<Option<Vec<_>>>();
    let slots: Vec<_> =
        parts.into_iter().filter_map(slots).flatten().take(MOST_NODES as usize).collect();
    slots.iter().find(|&&slot| known_float(b, slot).is_none())?;
    let otherwise = |b: &mut Builder| End::Call(calls::own_call(b, Source::Unguarded(term)));
    Some(unbox(b, &slots, &|b| lower::unguarded_result(b, term), &otherwise))
}

/// Code that returns the value of `term`, which is a primitive. All of its operands are needed.
pub(super) fn result(b: &mut Builder, term: TermId) -> End {
    let general = |b: &mut Builder| calls::call(b, term).map_or(End::IllTyped, End::Call);
    let Some(leaves) = is_wanted(b).then(|| leaves(b, term)).flatten() else { return general(b) };
    let mut needed = |leaf| {
        let slot = lower::needed(b, leaf);
        b.remember(leaf, slot)
    };
    let slots: Vec<_> = leaves.into_iter().map(&mut needed).collect();
    let unboxed = |b: &mut Builder| {
        let decided = compared(b, term, |b, ctor| End::Enter(b.immediate(Value::nullary(ctor))));
        decided.or_else(|| boxed(b, term).map(End::Enter)).unwrap_or_else(|| general(b))
    };
    unbox(b, &slots, &unboxed, &general)
}

type Lowering<'a> = &'a dyn Fn(&mut Builder) -> End;

/// Goes on with `then` if all of `slots` hold floats.
fn unbox(b: &mut Builder, slots: &[Slot], then: Lowering, otherwise: Lowering) -> End {
    let Some(&from) = slots.iter().find(|&&slot| known_float(b, slot).is_none()) else {
        return then(b);
    };
    let to = b.float_slot();
    b.test(Test::Unbox { from, to }, |b, is_float| match is_float {
        true => {
            b.learn(from, Known::Float(to));
            unbox(b, slots, then, otherwise)
        }
        false => otherwise(b),
    })
}

/// What `go_on` gives for either outcome of `term`, if that compares floats which are known.
pub(super) fn compared(
    b: &mut Builder,
    term: TermId,
    go_on: impl Fn(&mut Builder, CtorId) -> End,
) -> Option<End> {
    let Term::Prim { op, left, right } = b.terms()[term] else { return None };
    (op.is_comparison() && is_known(b, term)).then_some(())?;
    let test = Test::Compare(op, [computed(b, left)?.0, computed(b, right)?.0]);
    Some(b.test(test, |b, holds| go_on(b, if holds { CtorId::TRUE } else { CtorId::FALSE })))
}

/// A slot for `term`, if that is arithmetic on floats which are known.
pub(super) fn boxed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let Term::Prim { op, .. } = b.terms()[term] else { return None };
    let float = (!op.is_comparison() && is_known(b, term)).then(|| computed(b, term))??;
    let slot = b.push(Op::Box(float));
    b.learn(slot, Known::Float(float));
    Some(slot)
}

fn is_known(b: &Builder, term: TermId) -> bool {
    let is_known = |leaf| slot_of(b, leaf).and_then(|slot| known_float(b, slot)).is_some();
    is_wanted(b) && leaves(b, term).is_some_and(|leaves| leaves.into_iter().all(is_known))
}

fn computed(b: &mut Builder, term: TermId) -> Option<FloatSlot> {
    let op = match b.terms()[term] {
        Term::Float(float) => Op::Float(float.get().to_bits()),
        Term::Prim { op, left, right } if !op.is_comparison() => {
            Op::Compute(op, [computed(b, left)?.0, computed(b, right)?.0])
        }
        _ => return known_float(b, slot_of(b, term)?),
    };
    Some(b.push_float(op))
}

/// Whether a call on these `arguments` would box a float that is in a register.
pub(super) fn would_box(b: &Builder, arguments: &[Slot]) -> bool {
    arguments.iter().any(|&slot| known_float(b, slot).is_some())
}
