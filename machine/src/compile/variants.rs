//! Seeing through a cast that has been delayed, so that most are never built.
//!
//! Untyped code injects each argument, and the callee projects it again at once. So the translator
//! remembers which slots hold casts of which others. A projection or a match takes the operand
//! instead, and a call passes the operand to a *variant* of its definition, which delays the cast
//! again and so knows the same. What nothing reads in the end, lowering drops.

use rustc_hash::FxHashMap;

use super::block::Slots;
use super::casts::Cast;
use super::plan::Plan;
use super::translate::Translator;
use crate::code::{GermId, Slot, Source, UnitId};
use crate::term::{CtorId, DefId, Label, TermId};

/// A definition has no more variants than this, since each is compiled and translated on its own.
const MOST_VARIANTS: u32 = 12;

/// The casts around one argument that a variant takes over: an injection, and one to its germ.
const MOST_CASTS: usize = 2;

type FieldCasts = FxHashMap<CtorId, Vec<Cast>>;

/// A slot that holds an injection, or the thunk of a cast of a constructor's fields.
#[derive(Clone, Copy)]
pub(super) struct DelayedCast {
    pub(super) slot: Slot,
    pub(super) cast: Cast,
    pub(super) operand: Slot,
}

impl Translator<'_> {
    fn delayed_cast(&self, slot: Slot) -> Option<DelayedCast> {
        self.delayed_casts.iter().rfind(|delayed| delayed.slot == slot).copied()
    }

    /// Notes that `slot` is `payload`, injected from `germ` into the type `to`.
    pub(super) fn note_injection(&mut self, slot: Slot, germ: GermId, to: TermId, payload: Slot) {
        // An injection cannot fail, and without its label one variant serves every call.
        let cast = Cast { from: self.machine.germ_term(germ), to, label: Label::NONE };
        self.delayed_casts.push(DelayedCast { slot, cast, operand: payload });
    }

    /// RedCastUpDown, if `slot` is known to be an injection from `germ`.
    pub(super) fn known_payload(&mut self, slot: Slot, germ: GermId) -> Option<Slot> {
        let DelayedCast { cast, operand, .. } = self.delayed_cast(slot)?;
        matches!(self.plan(cast.from, cast.to), Plan::Inject(from) if from == germ)
            .then_some(operand)
    }

    /// If `slot` is known to be a cast of data, its operand and the casts that its fields will get.
    pub(super) fn known_fields(&mut self, slot: Slot) -> Option<(Slot, FieldCasts)> {
        let DelayedCast { cast, operand, .. } = self.delayed_cast(slot)?;
        let Plan::Fields(_, constructors) = self.plan(cast.from, cast.to) else { return None };
        let casts = constructors.into_iter().map(|(ctor, types)| {
            (ctor, types.into_iter().map(|[from, to]| Cast { from, to, ..cast }).collect())
        });
        Some((operand, casts.collect()))
    }

    /// The variant of `def` to call, if there is one. The `arguments` lose their casts to it.
    pub(super) fn variant(&mut self, def: DefId, arguments: &mut Slots) -> Option<UnitId> {
        let (operands, casts): (Slots, Vec<_>) =
            arguments.iter().map(|&argument| self.peel(argument, MOST_CASTS)).unzip();
        if operands == *arguments {
            return None;
        }
        let source = Source::Variant(def, self.terms_mut().list(&casts));
        if !self.machine.code.has_unit(source) {
            let UnitId(plain) = self.unit(Source::Definition(def));
            let variants = &mut self.machine.code.units[plain as usize].variants;
            *variants = Some(*variants + 1).filter(|&count| count <= MOST_VARIANTS)?;
        }
        *arguments = operands;
        Some(self.unit(source))
    }

    /// What is inside the casts in `slot`, and those casts around the innermost variable.
    fn peel(&mut self, slot: Slot, casts: usize) -> (Slot, TermId) {
        match self.delayed_cast(slot).filter(|_| casts > 0) {
            Some(DelayedCast { cast, operand, .. }) => {
                let (operand, inner) = self.peel(operand, casts - 1);
                (operand, self.cast_term(cast, inner))
            }
            None => (slot, self.terms_mut().var(0)),
        }
    }
}
