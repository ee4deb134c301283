//! The code of a [coercion](crate::code::Coercion) of what is in a slot.
//!
//! An injection is an allocation, and a projection a match. A cast of a function or of data stays
//! pending, and may merge with another. Whatever this code does not expect goes to the rules.

use smallvec::smallvec;

use super::builder::{Builder, DelayedCast, Known};
use super::{constants, delay, variants};
use crate::code::{Action, Cheap, CheapArm, CoercionId, FieldCoercions, KnownMerge, Rule, Slot};
use crate::compile::coercion;
use crate::compile::ir::{Call, Callee, End, KnownCall, Op, Slots};
use crate::heap::{GermId, Header, Kind, UnitId};
use crate::switches::Switch;
use crate::term::{CtorId, Label, Term};

/// Data with more constructors and fields than this is always cast by the rule, from a table.
const LARGEST_DATA: usize = 48;

pub(super) fn action(b: &Builder, id: CoercionId) -> Action {
    b.code().coercions()[id].action.clone()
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
            None => return projection(b, id, germ, then, operand),
        },
        Action::Data(_) => match known_constructor(b, id, operand) {
            Some(slot) => return slot,
            None => (merged(b, id, operand), id, operand),
        },
        Action::Function { .. } => return merged(b, id, operand),
        Action::Fail { .. } => {
            let call = rule(b, Rule::Merge, id, operand);
            return b.push(Op::Call(call));
        }
    };
    b.remember_cast(DelayedCast { slot, coercion: id, operand });
    slot
}

/// The last step of the coercion `id`, which injects from `germ`.
fn injection(b: &mut Builder, germ: GermId, id: CoercionId) -> Option<CoercionId> {
    let (from, to) = (b.code().germ(germ).term, b.code().coercions()[id].to);
    b.within_limits(|compiler| coercion::of_cast(compiler, from, to, Label::NONE))?
}

fn projection(
    b: &mut Builder,
    id: CoercionId,
    germ: GermId,
    then: CoercionId,
    operand: Slot,
) -> Slot {
    let (thunk, spare) = (coercion::unit(b.compiler(), id), b.next_slot());
    let body = match action(b, then) {
        Action::Identity | Action::RoundTrip => Cheap::Slot(spare),
        Action::Data(_) | Action::Function { .. } => cheap_merge(b, then, spare),
        _ => return b.alloc(Kind::Thunk, thunk.0, smallvec![operand]),
    };
    let arm = CheapArm { header: Header::injection(germ), fields: spare..spare + 1, body };
    let cheap = Cheap::Match { scrutinee: Box::new(Cheap::Slot(operand)), arms: Box::new([arm]) };
    delay::push(b, thunk, smallvec![operand], Some((cheap, spare + 1)), None)
}

/// RedCastInd, if the constructor in `operand` is known.
fn known_constructor(b: &mut Builder, id: CoercionId, operand: Slot) -> Option<Slot> {
    let Known::Constructor(ctor, fields) = b.known(operand)?.clone() else { return None };
    b.take_node().then_some(())?;
    let plan = b.within_limits(|it| coercion::fields(it, id, ctor))??;
    Some(construct(b, id, ctor, &plan, fields))
}

/// `ctor` at the target of the coercion `id`, which has this `plan` for its `fields`.
fn construct(
    b: &mut Builder,
    id: CoercionId,
    ctor: CtorId,
    plan: &FieldCoercions,
    fields: Slots,
) -> Slot {
    let mut fields = cast_fields(b, plan, fields);
    if b.constructor_size(ctor) > fields.len() {
        fields.push(constants::load(b, b.code().coercions()[id].to));
    }
    b.alloc(Kind::Constructor, ctor.0, fields)
}

/// The pending coercion `id` of data or of a function. It takes a rule only to merge in a way that
/// is new, or for a function that is still to evaluate.
fn merged(b: &mut Builder, id: CoercionId, operand: Slot) -> Slot {
    let cheap = cheap_merge(b, id, operand);
    let call = KnownCall {
        callee: UnitId::rule(Rule::Merge),
        arguments: rule(b, Rule::Merge, id, operand).arguments,
    };
    let slot = delay::push(b, UnitId::IDENTITY, smallvec![operand], Some((cheap, 0)), Some(call));
    b.note_needed(slot);
    slot
}

fn cheap_merge(b: &mut Builder, id: CoercionId, operand: Slot) -> Cheap {
    let header = |b: &mut Builder, id| {
        let kind = match action(b, id) {
            Action::Function { .. } => Kind::Closure,
            Action::Data(_) | Action::Project { .. } => Kind::Thunk,
            _ => return None,
        };
        Some(Header::new(kind, 1, coercion::unit(b.compiler(), id).0))
    };
    let own = header(b, id).expect("it has code");
    let merges =
        b.code().coercions().merges(id).to_vec().into_iter().filter_map(|[inner, both]| {
            let merged = if action(b, both).does_nothing() { None } else { Some(header(b, both)?) };
            let inner = header(b, inner).filter(|it| it.is(own.kind()))?;
            Some(KnownMerge { inner, merged })
        });
    let merges = merges.collect();
    Cheap::Coerce { operand, header: own, merges }
}

fn rule(b: &mut Builder, rule: Rule, id: CoercionId, operand: Slot) -> Call {
    Call::rule(rule, smallvec![operand, b.immediate(id.into())])
}

/// Code that returns the coercion `id` of what is in `operand`.
pub(super) fn enter(b: &mut Builder, id: CoercionId, operand: Slot) -> End {
    match action(b, id) {
        Action::Project { germ, then, .. } => {
            if let Some(payload) = variants::known_payload(b, operand, germ) {
                return enter(b, then, payload);
            }
            let arm = b.case(Header::injection(germ), 1, |b, fields| enter(b, then, fields.start));
            b.branch(operand, vec![arm], |b| rule(b, Rule::Coerce, id, operand))
        }
        _ => End::Enter(pending(b, id, operand)),
    }
}

/// The code of a [coercion](crate::code::Source::Coercion), on what it has captured.
pub(super) fn own_code(b: &mut Builder, id: CoercionId) -> End {
    match action(b, id) {
        Action::Function { argument, result } => wrapper(b, argument, result),
        Action::Data(_) => {
            constructors(b, id).unwrap_or_else(|| End::Call(rule(b, Rule::Coerce, id, 0)))
        }
        _ => enter(b, id, 0),
    }
}

/// RedCastInd, where it is hot and the data type is small. Only the rule follows sharing.
fn constructors(b: &mut Builder, id: CoercionId) -> Option<End> {
    let to = b.code().coercions()[id].to;
    let Term::Data { data, .. } = b.terms()[to] else { return None };
    let ctors = &b.signature()[data].ctors;
    let size = ctors.iter().map(|&ctor| 1 + b.signature()[ctor].fields.len()).sum::<usize>();
    let ctors = (b.is_optimising() && size <= LARGEST_DATA).then(|| ctors.clone())?;
    let mut plans = Vec::new();
    for &ctor in &ctors {
        plans
            .push(b.within_limits(|it| coercion::fields(it, id, ctor))?.filter(|it| !it.branches)?);
    }
    let arms = ctors.into_iter().zip(plans).map(|(ctor, plan)| {
        b.case(b.constructor_header(ctor), plan.each.len() as u32, |b, fields| {
            End::Enter(construct(b, id, ctor, &plan, fields.collect()))
        })
    });
    let arms = arms.collect();
    Some(b.branch(0, arms, |b| rule(b, Rule::Coerce, id, 0)))
}

pub(super) fn cast_fields(b: &mut Builder, plan: &FieldCoercions, fields: Slots) -> Slots {
    let cast = |(field, id): (Slot, &Option<_>)| id.map_or(field, |id| pending(b, id, field));
    fields.into_iter().zip(&plan.each).map(cast).collect()
}

/// RedCastFun
fn wrapper(b: &mut Builder, argument: CoercionId, result: CoercionId) -> End {
    let (argument, function) = (pending(b, argument, 0), 1);
    let shares = argument == 0 && Switch::SharedApplications.is_on();
    let call =
        Call { callee: Callee::Unknown { function, shares }, arguments: smallvec![argument] };
    let slot = match action(b, result) {
        Action::Identity | Action::RoundTrip => return End::Call(call),
        Action::Project { .. } => b.push(Op::Call(call)),
        Action::Inject { .. } | Action::Function { .. } => {
            delay::application(b, function, argument)
        }
        _ => b.alloc(Kind::Thunk, UnitId::application(1).0, smallvec![argument, function]),
    };
    enter(b, result, slot)
}
