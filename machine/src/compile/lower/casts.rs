//! Casts between simple types, which are known at compile time.
//!
//! Most casts in gradual code are between closed types such as `List Bool` and `?`. An injection
//! then becomes an allocation, and a projection a match. A cast of a function or of data is handed to
//! a rule as its [coercion](crate::code::Coercion), since it may merge with another.

use smallvec::smallvec;

use super::builder::{Builder, DelayedCast};
use super::{calls, cheap, constants, delay, variants};
use crate::code::{Action, Cheap, CoercionId, Rule, Slot};
use crate::compile::ir::{Call, Callee, End, Op};
use crate::compile::{coercion, lower};
use crate::heap::{GermId, Header, Kind, UnitId};
use crate::switches::Switch;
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
        Term::Cast { from, to, .. } if from == to => Plan::Identity,
        _ => coercion_of(b, term).map_or(Plan::Other, |id| plan(b, id)),
    }
}

/// That of the cast `term`, if its types are simple.
fn coercion_of(b: &mut Builder, term: TermId) -> Option<CoercionId> {
    let Term::Cast { from, to, label, .. } = b.terms()[term] else { return None };
    let is_closed = b.terms().is_closed(from) && b.terms().is_closed(to);
    (is_closed && Switch::Coercions.is_on()).then_some(())?;
    b.within_limits(|compiler| coercion::of_cast(compiler, from, to, label.significant()))?
}

fn action(b: &Builder, id: CoercionId) -> Action {
    b.code().coercions()[id].action.clone()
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

/// A slot for the coercion `id` of what is in `operand`, without evaluating anything.
pub(super) fn pending(b: &mut Builder, id: CoercionId, operand: Slot) -> Slot {
    let (slot, id, operand) = match action(b, id) {
        Action::Identity | Action::RoundTrip => return operand,
        Action::Inject { first, germ } => {
            let payload = pending(b, first, operand);
            let Some(injection) = injection(b, germ, id) else { return payload };
            (b.alloc(Kind::Injection, germ.0, smallvec![payload]), injection, payload)
        }
        Action::Project { germ, then, .. } => match variants::known_payload(b, operand, germ) {
            Some(payload) => return pending(b, then, payload),
            None if action(b, then).does_nothing() => return projection(b, id, germ, operand),
            None => return merged(b, id, operand),
        },
        Action::Data(_) => (merged(b, id, operand), id, operand),
        Action::Function { .. } | Action::Fail { .. } => return merged(b, id, operand),
    };
    b.remember_cast(DelayedCast { slot, coercion: id, operand });
    slot
}

/// The last step of the coercion `id`, which injects from `germ`.
fn injection(b: &mut Builder, germ: GermId, id: CoercionId) -> Option<CoercionId> {
    let (from, to) = (b.code().germ(germ).term, b.code().coercions()[id].to);
    b.within_limits(|compiler| coercion::of_cast(compiler, from, to, Label::NONE))?
}

fn projection(b: &mut Builder, id: CoercionId, germ: GermId, operand: Slot) -> Slot {
    let (thunk, spare) = (coercion::unit(b.compiler(), id), b.next_slot());
    let cheap = cheap::projection(Cheap::Slot(operand), Header::injection(germ), spare);
    delay::push(b, thunk, smallvec![operand], Some((cheap, spare + 1)), None)
}

fn merged(b: &mut Builder, id: CoercionId, operand: Slot) -> Slot {
    let call = rule(b, Rule::Merge, id, operand);
    b.push(Op::Call(call))
}

fn rule(b: &mut Builder, rule: Rule, id: CoercionId, operand: Slot) -> Call {
    Call::rule(rule, smallvec![operand, b.immediate(id.into())])
}

/// Code that returns the coercion `id` of what is in `operand`.
fn enter(b: &mut Builder, id: CoercionId, operand: Slot) -> End {
    match action(b, id) {
        Action::Identity | Action::RoundTrip | Action::Inject { .. } => {
            End::Enter(pending(b, id, operand))
        }
        Action::Project { germ, then, .. } => {
            if let Some(payload) = variants::known_payload(b, operand, germ) {
                return enter(b, then, payload);
            }
            let arm = b.case(Header::injection(germ), 1, |b, fields| enter(b, then, fields.start));
            b.branch(operand, vec![arm], |b| rule(b, Rule::Coerce, id, operand))
        }
        _ => End::Call(rule(b, Rule::Coerce, id, operand)),
    }
}

/// The code of a [coercion](crate::code::Source::Coercion): a projection of what it captures, or else RedCastFun.
pub(super) fn own_code(b: &mut Builder, id: CoercionId) -> End {
    let Action::Function { argument, result } = action(b, id) else { return enter(b, id, 0) };
    let (argument, function) = (pending(b, argument, 0), 1);
    let shares = argument == 0 && Switch::SharedApplications.is_on();
    let call =
        Call { callee: Callee::Unknown { function, shares }, arguments: smallvec![argument] };
    let slot = match action(b, result) {
        Action::Identity | Action::RoundTrip => return End::Call(call),
        Action::Project { .. } => b.push(Op::Call(call)),
        _ => b.alloc(Kind::Thunk, UnitId::application(1).0, smallvec![argument, function]),
    };
    enter(b, result, slot)
}

/// `term`, under the cast that the coercion `id` was made from.
pub(super) fn cast_term(b: &mut Builder, id: CoercionId, term: TermId) -> TermId {
    let table = b.code().coercions();
    let cast = Term::Cast { from: table[id].from, to: table[id].to, term, label: table.label(id) };
    b.terms_mut().intern(cast)
}
