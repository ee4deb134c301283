//! Casts between simple types, as [coercions](crate::code::Coercion). Two in a row merge into one.

use smallvec::SmallVec;

use super::blame::fault;
use super::propagate::propagate;
use super::suspend::{germ_type, source_term};
use super::telescope::{construct, constructor_fields};
use super::{Context, Need, Outcome, tail};
use crate::code::{Action, Coercion, CoercionId, Merging, Rule};
use crate::compile::coercion;
use crate::heap::{Codomain, Form, Header, Kind, Question, Value, Values, View};
use crate::limits::Stop;
use crate::normal_form::Cause;
use crate::state::Next;
use crate::term::{CtorId, Term, TermId};

/// A type that is computed at run time is looked into this far.
const LARGEST_TYPE: u32 = 24;

/// A value has one pending cast, and its payload another, unless it is a loop that has no end of them.
const MOST_MERGES: u32 = 4;

/// The coercion of a cast, if its types are simple as far as they have been evaluated.
pub(super) fn of_cast(
    cx: &mut Context,
    [from, to]: [Value; 2],
    label: Value,
) -> Result<Option<CoercionId>, Stop> {
    let mut nodes = if cx.code().has_coercions() { LARGEST_TYPE } else { 0 };
    let Some(from) = closed_type(cx, from, &mut nodes) else { return Ok(None) };
    let Some(to) = closed_type(cx, to, &mut nodes) else { return Ok(None) };
    let label = super::label(cx, label);
    match cx.code().coercions().casts.get(&(from, to, label)) {
        Some(&known) => Ok(known),
        None => cx.compile(|compiler| coercion::of_cast(compiler, from, to, label)),
    }
}

fn closed_type(cx: &mut Context, ty: Value, nodes: &mut u32) -> Option<TermId> {
    *nodes = nodes.checked_sub(1)?;
    let ty = cx.resolve(ty);
    let node = match cx.view(ty) {
        View::Universe(level) => Term::Universe(level),
        View::FloatType => Term::FloatType,
        View::Unknown { ty, .. } => {
            let ty = closed_type(cx, ty, nodes)?;
            return Some(cx.terms().unknown(ty));
        }
        View::Pi { domain, codomain: Codomain::Constant(codomain) } => Term::Pi {
            domain: closed_type(cx, domain, nodes)?,
            codomain: closed_type(cx, codomain, nodes)?,
        },
        View::Data(data) => {
            let params = Values::from_slice(cx.fields(ty)).into_iter();
            let params: Option<SmallVec<[_; 4]>> =
                params.map(|it| closed_type(cx, it, nodes)).collect();
            return Some(cx.terms().data(data, &params?));
        }
        _ => return source_term(cx, ty).filter(|_| cx.fields(ty).is_empty()),
    };
    Some(cx.terms().intern(node))
}

/// The coercion that `value` waits for or is wrapped in, and the value inside.
#[inline]
pub(super) fn pending(cx: &Context, value: Value) -> Option<(CoercionId, Value)> {
    let header = cx.header(value);
    if header == Rule::Coerce.thunk() {
        let [operand, id] = cx.first(value);
        return Some((id.into(), operand));
    }
    let may_be_one =
        header.short_size() == 1 && (header.is(Kind::Thunk) || header.is(Kind::Closure));
    may_be_one.then(|| cx.code().unit(header.unit()).coercion())?.map(|id| (id, cx.field(value, 0)))
}

/// The coercion `id` of `value` as one coercion of what is inside, if it has one already.
#[inline]
fn merged(cx: &mut Context, id: CoercionId, value: Value) -> Option<(CoercionId, Value)> {
    let (inner, operand) = pending(cx, value)?;
    let level = cx.merger().merge(1)?;
    let known = cx.code().coercions().merged(inner, id, level);
    let both = known.unwrap_or_else(|| cx.compile(|it| coercion::merge(it, inner, id, level)));
    Some((both, operand))
}

/// The coercion `id` of `value`, without evaluating anything.
pub(super) fn delay_coercion(cx: &mut Context, mut id: CoercionId, mut value: Value) -> Value {
    let mut merges_left = MOST_MERGES;
    loop {
        value = cx.resolve(value);
        let header = cx.header(value);
        (id, value) = match cx.code().coercions()[id].action {
            Action::Identity | Action::RoundTrip => return value,
            Action::Inject { first, germ } => {
                let payload = delay_coercion(cx, first, value);
                return cx.alloc(Form::Injection { germ, payload });
            }
            // RedCastUpDown
            Action::Project { germ, then, .. } if header == Header::injection(germ) => {
                (then, cx.field(value, 0))
            }
            Action::Data(_) if value.is_immediate() => return value,
            _ if merges_left == 0 => return suspension(cx, id, value),
            _ => match merged(cx, id, value) {
                Some(shorter) => {
                    merges_left -= 1;
                    shorter
                }
                None => return suspension(cx, id, value),
            },
        }
    }
}

fn suspension(cx: &mut Context, id: CoercionId, value: Value) -> Value {
    let has_code = match cx.code().coercions()[id].action {
        Action::Function { .. } => matches!(cx.view(value), View::Function),
        ref action => !matches!(action, Action::Fail { .. }),
    };
    if has_code { closure(cx, id, value) } else { cx.delay(Rule::Coerce, [value, id.into()]) }
}

/// A thunk or a wrapper that runs the code of `id`.
fn closure(cx: &mut Context, id: CoercionId, value: Value) -> Value {
    let known = cx.code().coercions().unit(id);
    let unit = known.unwrap_or_else(|| cx.compile(|it| coercion::unit(it, id)));
    cx.instantiate(unit, &[value])
}

/// [`delay_coercion`], for compiled code. What it returns may be a thunk.
pub(super) fn merge(cx: &mut Context, [value, id]: [Value; 2]) -> Outcome {
    Ok(Next::Return(delay_coercion(cx, id.into(), value)))
}

pub(super) fn coerce(cx: &mut Context, [value, id]: [Value; 2]) -> Outcome {
    let (id, value) = (CoercionId::from(id), cx.resolve(value));
    if let Some((id, operand)) = merged(cx, id, value) {
        return Ok(cx.jump(Rule::Coerce, [operand, id.into()]));
    }
    match cx.code().coercions()[id].action {
        Action::Identity | Action::RoundTrip | Action::Inject { .. } => {
            Ok(Next::Enter(delay_coercion(cx, id, value)))
        }
        Action::Fail { sides, label, then } => {
            let (sides, label) =
                (sides.map(|ty| type_value(cx, ty)), cx.alloc(Form::Numeral(label.0.into())));
            Ok(fail_into(cx, then, label, sides))
        }
        _ if !cx.header(value).is_evaluated() => tail::force_operand(cx, Rule::Coerce, value),
        _ if cx.is_neutral(value) => {
            cx.merger().require(Merging::Literal);
            let Coercion { from, to, .. } = cx.code().coercions()[id];
            let label = cx.alloc(Form::Numeral(cx.code().coercions().label(id).0.into()));
            let [from, to] = [from, to].map(|ty| type_value(cx, ty));
            Ok(cx.jump(Rule::Cast, [from, to, value, label]))
        }
        Action::Project { germ, wanted, label, then } => match cx.view(value) {
            View::Injection { germ: own, payload } if own == germ => {
                Ok(cx.jump(Rule::Coerce, [payload, then.into()]))
            }
            // RedCastHeadErr
            View::Injection { germ: own, .. } => {
                let sides = [germ_type(cx, own), type_value(cx, wanted)];
                let label = cx.alloc(Form::Numeral(label.0.into()));
                Ok(fail_into(cx, then, label, sides))
            }
            // RedPropCastDownUnk, RedPropCastDownErr
            _ => {
                cx.afterwards(Rule::CoerceResult, [then.into()]);
                propagate(cx, value, germ_type(cx, germ))
            }
        },
        Action::Function { .. } => Ok(Next::Return(closure(cx, id, value))),
        Action::Data(_) => match cx.view(value) {
            View::Constructor(ctor) => coerce_constructor(cx, id, ctor, value),
            // RedPropCastIndUnk, RedPropCastIndErr
            _ => {
                let to = type_value(cx, cx.code().coercions()[id].to);
                propagate(cx, value, to)
            }
        },
    }
}

pub(super) fn coerce_result(cx: &mut Context, [id]: [Value; 1], value: Value) -> Outcome {
    Ok(cx.jump(Rule::Coerce, [value, id]))
}

/// Goes on with the coercion `then` of the `err` of a cast between two `sides`.
fn fail_into(cx: &mut Context, then: CoercionId, label: Value, sides: [Value; 2]) -> Next {
    let ty = type_value(cx, cx.code().coercions()[then].from);
    let fault = fault(cx, label, Cause::Cast, sides);
    cx.afterwards(Rule::CoerceResult, [then.into()]);
    cx.jump(Rule::Err, [ty, fault])
}

fn type_value(cx: &mut Context, ty: TermId) -> Value {
    let constant = cx.compile(|compiler| compiler.constant(ty));
    cx.constant(constant)
}

/// RedCastInd
fn coerce_constructor(cx: &mut Context, id: CoercionId, ctor: CtorId, value: Value) -> Outcome {
    let plan = match cx.code().coercions().fields.get(&(id, ctor)) {
        Some(known) => known.clone(),
        None => {
            cx.compile(|compiler| coercion::fields(compiler, id, ctor))?.ok_or(Need::IllTyped)?
        }
    };
    let (subjects, is_shared) = ([value, id.into()], plan.branches && cx.revisit(value));
    if is_shared && let Some(result) = cx.recall(Question::Coercion, &subjects) {
        return Ok(Next::Return(result));
    }
    let mut fields = Values::from_slice(constructor_fields(cx, value, ctor));
    for (field, coercion) in fields.iter_mut().zip(&plan.each) {
        *field = coercion.map_or(*field, |it| delay_coercion(cx, it, *field));
    }
    let keeps_type = cx.code().mode().keeps_types();
    let ty = if keeps_type { type_value(cx, cx.code().coercions()[id].to) } else { Value::NONE };
    let result = construct(cx, ctor, ty, &fields);
    if is_shared {
        cx.remember(Question::Coercion, &subjects, result);
    }
    Ok(Next::Return(result))
}
