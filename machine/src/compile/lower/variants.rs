//! Seeing through a cast that has been delayed, so that most are never built.
//!
//! Untyped code injects each argument, and the callee projects it again at once. So the builder
//! remembers which slots hold casts of which others. A projection or a match takes the operand
//! instead, and a call passes the operand to a *variant* of its definition, which delays the cast
//! again and so knows the same. What nothing reads in the end is never emitted.

use rustc_hash::FxHashMap;

use super::builder::{Builder, DelayedCast};
use super::casts;
use super::plan::{self, Cast, Plan};
use crate::code::{Slot, Source};
use crate::compile::ir::Slots;
use crate::heap::{GermId, UnitId};
use crate::term::{CtorId, DefId, Label, TermId};

/// A definition has no more variants than this, since each is compiled on its own.
const MOST_VARIANTS: u32 = 12;

/// The casts around one argument that a variant takes over: an injection, and one to its germ.
const MOST_CASTS: usize = 2;

type FieldCasts = FxHashMap<CtorId, Vec<Cast>>;

/// Notes that `slot` is `payload`, injected from `germ` into the type `to`.
pub(super) fn note_injection(b: &mut Builder, slot: Slot, germ: GermId, to: TermId, payload: Slot) {
    // An injection cannot fail, and without its label one variant serves every call.
    let cast = Cast { from: b.code().germ(germ).term, to, label: Label::NONE };
    b.remember_cast(DelayedCast { slot, cast, operand: payload });
}

/// RedCastUpDown, if `slot` is known to be an injection from `germ`.
pub(super) fn known_payload(b: &mut Builder, slot: Slot, germ: GermId) -> Option<Slot> {
    let DelayedCast { cast, operand, .. } = b.recall_cast(slot)?;
    matches!(plan::of_cast(b, cast.from, cast.to), Plan::Inject(from) if from == germ)
        .then_some(operand)
}

/// If `slot` is known to be a cast of data, its operand and the casts that its fields will get.
pub(super) fn known_fields(b: &mut Builder, slot: Slot) -> Option<(Slot, FieldCasts)> {
    let DelayedCast { cast, operand, .. } = b.recall_cast(slot)?;
    let Plan::Fields(_, constructors) = plan::of_cast(b, cast.from, cast.to) else { return None };
    let casts = constructors.into_iter().map(|(ctor, types)| {
        (ctor, types.into_iter().map(|[from, to]| Cast { from, to, ..cast }).collect())
    });
    Some((operand, casts.collect()))
}

/// The variant of `def` to call, if there is one. The `arguments` lose their casts to it.
pub(super) fn variant(b: &mut Builder, def: DefId, arguments: &mut Slots) -> Option<UnitId> {
    let (operands, casts): (Slots, Vec<_>) =
        arguments.iter().map(|&argument| peel(b, argument, MOST_CASTS)).unzip();
    if operands == *arguments {
        return None;
    }
    let source = Source::Variant(def, b.terms_mut().list(&casts));
    if b.code().find_unit(source).is_none() {
        let plain = b.unit(Source::Definition(def));
        let variants = &mut b.compiler().code.unit_mut(plain).variants;
        *variants = Some(*variants + 1).filter(|&count| count <= MOST_VARIANTS)?;
    }
    *arguments = operands;
    Some(b.unit(source))
}

/// What is inside the casts in `slot`, and those casts around the innermost variable.
fn peel(b: &mut Builder, slot: Slot, casts: usize) -> (Slot, TermId) {
    match b.recall_cast(slot).filter(|_| casts > 0) {
        Some(DelayedCast { cast, operand, .. }) => {
            let (operand, inner) = peel(b, operand, casts - 1);
            (operand, casts::cast_term(b, cast, inner))
        }
        None => (slot, b.terms_mut().var(0)),
    }
}
