//! Variants: copies of a definition that know something of their arguments.
//!
//! Untyped code injects each argument, and the callee projects it again at once. So the builder
//! remembers which slots hold casts of which others. A projection or a match takes the operand
//! instead, and a call passes the operand to a variant of its definition, which delays the cast
//! again and so knows the same. What nothing reads in the end is never emitted.
//!
//! Optimised code also *specialises*: a variant has a constant in place of a parameter.

use super::builder::{Builder, DelayedCast};
use super::casts::{self, Plan};
use super::{constants, inline};
use crate::code::{Action, CoercionId, Slot, Source, Variant};
use crate::compile::ir::Slots;
use crate::heap::{GermId, UnitId};
use crate::switches::Switch;
use crate::term::{DefId, Index, Term, TermId};

/// A definition has no more variants than this, since each is compiled on its own.
const MOST_VARIANTS: u32 = 12;

/// The casts around one argument that a variant takes over: an injection, and one to its germ.
const MOST_CASTS: usize = 2;

/// RedCastUpDown, if `slot` is known to be an injection from `germ`.
pub(super) fn known_payload(b: &Builder, slot: Slot, germ: GermId) -> Option<Slot> {
    let DelayedCast { coercion, operand, .. } = b.recall_cast(slot)?;
    matches!(casts::plan(b, coercion), Plan::Inject(from) if from == germ).then_some(operand)
}

/// If `slot` is known to be a cast of data, its operand and its coercion.
pub(super) fn known_data(b: &Builder, slot: Slot) -> Option<(Slot, CoercionId)> {
    let DelayedCast { coercion, operand, .. } = b.recall_cast(slot)?;
    matches!(b.code().coercions()[coercion].action, Action::Data(_)).then_some((operand, coercion))
}

/// The variant of `def` to call on `terms`, if there is one. Their `arguments` lose to it their casts
/// and their constants.
pub(super) fn variant(
    b: &mut Builder,
    def: DefId,
    terms: &[TermId],
    arguments: &mut Slots,
) -> Option<UnitId> {
    let specialises = b.is_hot(Source::Definition(def)) && Switch::Specialisation.is_on();
    let (mut operands, mut parameters) = (Slots::new(), Vec::new());
    for (&term, &argument) in terms.iter().zip(&*arguments) {
        if specialises && is_worth_knowing(b, term) {
            parameters.push(term);
        } else {
            let (operand, casts) = peel(b, argument, MOST_CASTS);
            operands.push(operand);
            parameters.push(casts);
        }
    }
    if operands == *arguments {
        return None;
    }
    let source = Source::Variant(Variant::Definition(def, b.terms_mut().list(&parameters)));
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
        Some(DelayedCast { coercion, operand, .. }) => {
            let (operand, inner) = peel(b, operand, casts - 1);
            (operand, casts::cast_term(b, coercion, inner))
        }
        None => (slot, b.terms_mut().var(0)),
    }
}

/// A function can be called directly or inlined, a flag decides matches, and a type need not be passed.
/// Other data is mostly where a loop starts, so knowing it would serve only the first round.
fn is_worth_knowing(b: &mut Builder, term: TermId) -> bool {
    constants::is_constant(b, term)
        && match b.terms()[term] {
            Term::Global(def) => !inline::is_shared(b, Source::Definition(def)),
            Term::Lam { .. } => !inline::is_shared(b, Source::Term(term)),
            Term::Ctor { fields, .. } => b.terms()[fields].is_empty(),
            Term::Data { .. } | Term::Pi { .. } | Term::FloatType | Term::Universe(_) => true,
            _ => false,
        }
}

/// `function`, with the constants among `parameters` in place of the variables of its leading `fun`s.
pub(super) fn specialised(b: &mut Builder, function: TermId, parameters: &[TermId]) -> TermId {
    let (mut domains, mut body) = (Vec::new(), function);
    while let Term::Lam { domain, body: inner } = b.terms()[body]
        && domains.len() < parameters.len()
    {
        domains.push(domain);
        body = inner;
    }
    let is_constant = |&term: &TermId| b.terms().is_closed(term);
    let images: Vec<_> =
        parameters[..domains.len()].iter().map(|&it| Some(it).filter(is_constant)).collect();
    let known = b.within_limits(|compiler| {
        compiler.terms().substitute(body, |terms, Index(index)| {
            let image = images.iter().rev().nth(index as usize).copied().flatten();
            Ok(image.unwrap_or_else(|| terms.var(index)))
        })
    });
    let wrap = |body, domain| b.terms_mut().intern(Term::Lam { domain, body });
    domains.into_iter().rfold(known.unwrap_or(body), wrap)
}
