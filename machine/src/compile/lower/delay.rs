//! A term that may not be needed: its thunk, and the ways to do without that.

use super::builder::Builder;
use super::{calls, cheap};
use crate::code::{Cheap, MOST_SPECULATED_ARGUMENTS, Slot, Source};
use crate::compile::ir::{Delay, KnownCall, Op, Slots};
use crate::heap::{Header, Kind, UnitId};
use crate::switches::Switch;
use crate::term::{Term, TermId};

/// A slot for `term`, which is no weak-head form.
pub(super) fn thunk(b: &mut Builder, term: TermId) -> Slot {
    let (unit, captured) = calls::delayed_call(b, term).unwrap_or_else(|| own_unit(b, term));
    let call = may_speculate(b, term).then(|| {
        let own = || KnownCall { callee: unit, arguments: captured.clone() };
        calls::direct_call(b, term).unwrap_or_else(own)
    });
    let cheap = cheap::search(b, term);
    if let Some((cheap, _)) = &cheap {
        cheap::note_selector(b, term, cheap, unit, &captured);
    }
    match (cheap.filter(|_| Switch::CheapEagerness.is_on()), call) {
        (None, None) => b.alloc(Kind::Thunk, unit.0, captured),
        (Some((Cheap::Slot(slot), _)), _) => slot,
        (cheap, call) => push(b, unit, captured, cheap, call),
    }
}

/// A slot for `term`, which is needed, if it is cheap whenever its operands are evaluated. That takes
/// a small match into the code that goes on with its result.
pub(super) fn in_place(b: &mut Builder, term: TermId) -> Option<Slot> {
    let is_wanted = b.is_optimising() && Switch::Inlining.is_on();
    is_wanted.then(|| cheap::search(b, term))?.filter(|(cheap, _)| cheap::is_total(cheap))?;
    let (unit, captured) = own_unit(b, term);
    (b.code().entry(unit).arity == 0).then_some(())?;
    let own = || KnownCall { callee: unit, arguments: captured.clone() };
    let call = calls::direct_call(b, term).unwrap_or_else(own);
    // It must have slots after those of the call.
    let cheap = cheap::search(b, term);
    let slot = push(b, unit, captured, cheap, Some(call));
    b.note_needed(slot);
    Some(slot)
}

/// A slot for the application of one slot to another.
pub(super) fn application(b: &mut Builder, function: Slot, argument: Slot) -> Slot {
    let (callee, arguments) = (UnitId::application(1), Slots::from_slice(&[argument, function]));
    match b.is_optimising() && Switch::Speculation.is_on() && !b.is_open() {
        true => push(b, callee, arguments.clone(), None, Some(KnownCall { callee, arguments })),
        false => b.alloc(Kind::Thunk, callee.0, arguments),
    }
}

fn own_unit(b: &mut Builder, term: TermId) -> (UnitId, Slots) {
    let unit = b.unit(Source::Term(term));
    (unit, b.captures(unit))
}

/// The `cheap` expression comes with the slot after the last that it fills.
pub(super) fn push(
    b: &mut Builder,
    unit: UnitId,
    captured: Slots,
    cheap: Option<(Cheap, Slot)>,
    call: Option<KnownCall>,
) -> Slot {
    let call = call.filter(|call| call.arguments.len() <= MOST_SPECULATED_ARGUMENTS);
    let (cheap, frame) = cheap.map_or((None, 0), |(cheap, frame)| (Some(cheap), frame));
    // Optimised code may move it past operations that would have used the same slots.
    let is_movable = b.is_optimising();
    if is_movable {
        b.reserve_slots(frame);
    }
    let thunk = Header::new(Kind::Thunk, captured.len(), unit.0);
    let delay = Delay { thunk, captured, cheap, frame, call, is_needed: false, is_movable };
    b.push(Op::Delay(Box::new(delay)))
}

fn may_speculate(b: &mut Builder, term: TermId) -> bool {
    if !(b.is_optimising() && Switch::Speculation.is_on()) {
        return false;
    }
    let (head, arguments) = calls::spine(b, term);
    match b.terms()[head] {
        // A written `?` must stay recognisable as one.
        Term::Unknown { .. } | Term::Err { .. } => false,
        // The function may be neutral. To pass on its application evaluated would take the memo.
        Term::Var(_) => !b.is_open(),
        // A type is seldom needed.
        Term::Global(def) => !b.terms().gives_type(b.signature()[def].ty, arguments.len()),
        _ => true,
    }
}
