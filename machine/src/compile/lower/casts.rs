//! Casts as terms, in each of the three positions.
//!
//! Most casts in gradual code are between closed types such as `List Bool` and `?`, and are worked
//! out at compile time into [coercions](super::coercions). The others call the general rule.

use super::builder::Builder;
use super::coercions::{action, enter, pending};
use super::{calls, constants};
use crate::code::{Action, CoercionId, Slot};
use crate::compile::ir::{End, Op};
use crate::compile::{coercion, lower};
use crate::heap::GermId;
use crate::term::{Label, Term, TermId};

/// What a coercion comes to, if code can do it without a rule.
#[derive(Clone, Copy)]
pub(super) enum Plan {
    /// Law 1.
    Identity,
    /// From a germ to the unknown type.
    Inject(GermId),
    /// From the unknown type to a germ: RedCastUpDown, and then nothing.
    Project(GermId),
    Other,
}

pub(super) fn plan(b: &Builder, id: CoercionId) -> Plan {
    let does_nothing = |id| action(b, id).does_nothing();
    match action(b, id) {
        Action::Identity | Action::RoundTrip => Plan::Identity,
        Action::Inject { first, germ } if does_nothing(first) => Plan::Inject(germ),
        Action::Project { germ, then, .. } if does_nothing(then) => Plan::Project(germ),
        _ => Plan::Other,
    }
}

/// The plan of the cast `term`.
pub(super) fn plan_of(b: &mut Builder, term: TermId) -> Plan {
    match b.terms()[term] {
        Term::Cast { label: Label::SEAL, .. } if b.code().is_approximating() => Plan::Other,
        Term::Cast { from, to, .. } if from == to => Plan::Identity,
        _ => coercion_of(b, term).map_or(Plan::Other, |id| plan(b, id)),
    }
}

/// The plan that the cast `term` would have if code were not traced.
pub(super) fn untraced_plan_of(b: &mut Builder, term: TermId) -> Plan {
    simple_coercion(b, term).map_or(Plan::Other, |id| plan(b, id))
}

fn coercion_of(b: &mut Builder, term: TermId) -> Option<CoercionId> {
    b.code().has_coercions().then(|| simple_coercion(b, term))?
}

/// That of the cast `term`, if its types are simple.
fn simple_coercion(b: &mut Builder, term: TermId) -> Option<CoercionId> {
    let Term::Cast { from, to, label, .. } = b.terms()[term] else { return None };
    (b.terms().is_closed(from) && b.terms().is_closed(to)).then_some(())?;
    b.within_limits(|compiler| coercion::of_cast(compiler, from, to, label.significant()))?
}

fn operand_of(b: &Builder, cast: TermId) -> TermId {
    let Term::Cast { term, .. } = b.terms()[cast] else { unreachable!("it is given casts") };
    term
}

pub(super) fn result(b: &mut Builder, term: TermId) -> End {
    let operand = operand_of(b, term);
    if let Plan::Identity = plan_of(b, term) {
        return lower::result(b, operand);
    }
    let Some(id) = coercion_of(b, term) else {
        return calls::call(b, term).map_or(End::IllTyped, End::Call);
    };
    let slot = match action(b, id) {
        Action::Inject { .. } => return End::Enter(delayed_with(b, id, operand)),
        Action::Project { .. } => lower::needed(b, operand),
        _ => lower::suspended(b, operand),
    };
    enter(b, id, slot)
}

pub(super) fn needed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let operand = operand_of(b, term);
    if let Plan::Identity = plan_of(b, term) {
        return Some(lower::needed(b, operand));
    }
    let Some(id) = coercion_of(b, term) else {
        return calls::call(b, term).map(|call| b.push(Op::Call(call)));
    };
    let slot = match action(b, id) {
        Action::Inject { .. } => return Some(delayed_with(b, id, operand)),
        Action::Fail { .. } => lower::suspended(b, operand),
        _ => lower::needed(b, operand),
    };
    Some(pending(b, id, slot))
}

pub(super) fn delayed(b: &mut Builder, term: TermId) -> Option<Slot> {
    let operand = operand_of(b, term);
    if let Plan::Identity = plan_of(b, term) {
        return Some(lower::delayed(b, operand));
    }
    let id = coercion_of(b, term)?;
    let needs_no_thunk =
        matches!(action(b, id), Action::Inject { .. }) || constants::is_atom(b, operand);
    needs_no_thunk.then(|| delayed_with(b, id, operand))
}

fn delayed_with(b: &mut Builder, id: CoercionId, operand: TermId) -> Slot {
    let slot = lower::delayed(b, operand);
    pending(b, id, slot)
}

/// `term`, under the cast that the coercion `id` was made from.
pub(super) fn cast_term(b: &mut Builder, id: CoercionId, term: TermId) -> TermId {
    let table = b.code().coercions();
    let cast = Term::Cast { from: table[id].from, to: table[id].to, term, label: table.label(id) };
    b.terms_mut().intern(cast)
}
