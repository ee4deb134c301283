//! Casts, in the order in which their rules are tried.

use super::blame::{fail, with_entry};
use super::compare::convert;
use super::compose::delay_composition;
use super::equality::{expand_proof, refl};
use super::propagate::propagate;
use super::quick::{force_if_free, quick_conversion};
use super::seal::taken_out;
use super::suspend::germ_type;
use super::telescope::{binding_type, construct, constructor_fields, telescope};
use super::templates::cast_function;
use super::{Context, Need, Outcome, coerce, loops, tail};
use crate::code::{Germ, Head, Owner, Rule, Tracing, Verdict};
use crate::compile;
use crate::heap::{Form, GermId, Heap, Question, Value, Values, View};
use crate::limits::Stop;
use crate::normal_form::Cause;
use crate::state::Next;
use crate::term::{CtorId, Level};

/// A cast, unevaluated.
#[inline]
pub(super) fn delay_cast(
    cx: &mut Context,
    from: Value,
    to: Value,
    value: Value,
    label: Value,
) -> Result<Value, Stop> {
    if quick_conversion(cx, from, to) == Some(true) {
        return Ok(value);
    }
    Ok(match coerce::of_cast(cx, [from, to], label)? {
        Some(coercion) => coerce::delay_coercion(cx, coercion, value),
        None => {
            let layer = cx.delay(Rule::Cast, [from, to, value, label]);
            loops::shortened(cx, layer)
        }
    })
}

/// Law 1: a cast between convertible types is the identity. It subsumes RedCastType.
pub(super) fn cast(cx: &mut Context, [from, to, value, label]: [Value; 4]) -> Outcome {
    if cx.identical(from, to) {
        return Ok(Next::Enter(value));
    }
    let (from, to) = (cx.whnf(from)?, cx.whnf(to)?);
    let cast = [from, to, value, label];
    let verdict = quick_conversion(cx, from, to);
    // A coercion comes back here with a neutral.
    if verdict != Some(true)
        && !cx.is_neutral(cx.resolve(value))
        && let Some(coercion) = coerce::of_cast(cx, [from, to], label)?
    {
        return Ok(cx.jump(Rule::Coerce, [value, coercion.into()]));
    }
    match verdict {
        Some(true) => Ok(Next::Enter(value)),
        Some(false) => Ok(cx.jump(Rule::CastWithoutLaw, cast)),
        None => {
            cx.afterwards(Rule::CastAfterLaw, cast);
            // The types may hold terms that diverge, and that the other rules never look at.
            if !cx.is_neutral(from) {
                cx.begin_speculation();
            }
            Ok(convert(cx, from, to))
        }
    }
}

pub(super) fn cast_after_law(
    cx: &mut Context,
    cast @ [_, _, value, _]: [Value; 4],
    verdict: Verdict,
) -> Outcome {
    cx.end_speculation();
    Ok(match verdict {
        Verdict::Holds | Verdict::HoldsLoosely => Next::Enter(value),
        Verdict::Fails => cx.jump(Rule::CastWithoutLaw, cast),
        Verdict::Undecided => {
            cx.budgets().note_undecided();
            cx.jump(Rule::CastUndecided, cast)
        }
    })
}

/// The types took too long to compare. That matters only if the cast would be stuck.
pub(super) fn cast_undecided(cx: &mut Context, cast @ [from, to, value, _]: [Value; 4]) -> Outcome {
    if !cx.is_neutral(cx.whnf(value)?) {
        return Ok(cx.jump(Rule::CastWithoutLaw, cast));
    }
    cx.afterwards(Rule::CastAfterLaw, cast);
    Ok(convert(cx, from, to))
}

/// The paper's rules, for evaluated types.
pub(super) fn cast_without_law(
    cx: &mut Context,
    cast @ [from, to, value, label]: [Value; 4],
) -> Outcome {
    match (cx.view(from), cx.view(to)) {
        // RedCastDomErr, RedCastCodomErr
        (View::Err { fault, .. }, _) | (_, View::Err { fault, .. }) => {
            Ok(cx.jump(Rule::Err, [to, fault]))
        }
        (View::Unknown { .. }, _) => cast_from_unknown(cx, cast),
        _ if cx.is_neutral(from) || cx.is_neutral(to) => {
            cx.answer(Form::StuckCast { from, to, value, label })
        }
        (_, View::Unknown { .. }) => cast_to_unknown(cx, cast),
        // RedCastHeadErr
        (source, target) if head(source)? != head(target)? => {
            fail(cx, to, label, Cause::Cast, [from, to])
        }
        (source, target) => {
            let Some(value) = cx.evaluated(value) else {
                return tail::force_operand(cx, Rule::CastWithoutLaw, cx.resolve(value));
            };
            if cx.is_neutral(value) {
                return cx.answer(Form::StuckCast { from, to, value, label });
            }
            cast_within_head(cx, [source, target], [from, to, value, label])
        }
    }
}

fn cast_from_unknown(cx: &mut Context, [from, to, value, label]: [Value; 4]) -> Outcome {
    let Some(value) = cx.evaluated(value) else {
        return tail::force_operand(cx, Rule::CastWithoutLaw, cx.resolve(value));
    };
    match cx.view(value) {
        // RedCastUpDown
        View::Injection { germ, payload } => {
            let entry = cx.label_of_injection(value);
            let label = entry.map_or(label, |entry| traced_label(cx, germ, to, [label, entry]));
            let payload = taken_out(cx, germ, payload)?;
            Ok(cx.jump(Rule::Cast, [germ_type(cx, germ), to, payload, label]))
        }
        _ if cx.is_neutral(value) => cx.answer(Form::StuckCast { from, to, value, label }),
        // RedPropCastDownUnk, RedPropCastDownErr
        _ => propagate(cx, value, to),
    }
}

/// The `label` of a cast to `to`, with the `entry` of an injection from `germ` if the cast may fail for
/// what that holds, and not for one within it.
#[cold]
fn traced_label(cx: &mut Context, germ: GermId, to: Value, [label, entry]: [Value; 2]) -> Value {
    let own = cx.code().germ(germ).head;
    match head(cx.view(to)) {
        Ok(wanted) if wanted != own || own == Head::Eq => with_entry(cx, label, entry),
        _ => label,
    }
}

fn cast_to_unknown(cx: &mut Context, cast @ [from, to, ..]: [Value; 4]) -> Outcome {
    let germ = germ_of_cast(cx, from, to)?;
    if !germ.exists(cx.signature()) {
        return too_large(cx, cast);
    }
    // Of function and equality types, only the germs of higher levels are too large.
    if let View::Pi { domain: part, .. } | View::Eq { ty: part, .. } = cx.view(from)
        && let Some(level) = cx.unknown_level(cx.whnf(part)?).filter(|&level| level > germ.level)
    {
        let higher = germ_id(cx, Germ { level, ..germ })?;
        cx.afterwards(Rule::InjectUnlessGerm, cast);
        return Ok(convert(cx, from, germ_type(cx, higher)));
    }
    inject(cx, germ, cast)
}

pub(super) fn inject_unless_germ(
    cx: &mut Context,
    cast @ [from, to, ..]: [Value; 4],
    verdict: Verdict,
) -> Outcome {
    if verdict.holds() {
        too_large(cx, cast)
    } else {
        inject(cx, germ_of_cast(cx, from, to)?, cast)
    }
}

fn germ_of_cast(heap: &Heap, from: Value, to: Value) -> Result<Germ, Need> {
    let level: Level = heap.unknown_level(to).ok_or(Need::IllTyped)?;
    Ok(Germ { head: head(heap.view(from))?, level })
}

fn germ_id(cx: &mut Context, germ: Germ) -> Result<GermId, Stop> {
    cx.compile(|compiler| compile::germ(compiler, germ))
}

/// RedCastSizeErr
fn too_large(cx: &mut Context, [from, to, _, label]: [Value; 4]) -> Outcome {
    let View::Unknown { ty: universe, .. } = cx.view(to) else { return Err(Need::IllTyped) };
    fail(cx, to, label, Cause::TooLarge, [from, universe])
}

/// RedCastFunGerm, RedCastIndGerm, RedEqGerm
fn inject(cx: &mut Context, germ: Germ, [from, _, value, label]: [Value; 4]) -> Outcome {
    let germ = germ_id(cx, germ)?;
    let payload = delay_cast(cx, from, germ_type(cx, germ), value, label)?;
    let label = (cx.code().tracing() > Tracing::Off).then_some(label);
    Ok(Next::Return(injection(cx, germ, payload, label)))
}

#[inline]
pub(super) fn injection(
    cx: &mut Context,
    germ: GermId,
    payload: Value,
    label: Option<Value>,
) -> Value {
    match label {
        Some(label) => cx.alloc(Form::TracedInjection { germ, payload, label }),
        None => cx.alloc(Form::Injection { germ, payload }),
    }
}

/// A cast of an evaluated value that is not neutral, between types with one head.
fn cast_within_head(
    cx: &mut Context,
    types: [View; 2],
    cast @ [_, to, value, label]: [Value; 4],
) -> Outcome {
    match types {
        [View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }] => {
            let wrapper = cast_function(cx, [(a1, b1), (a2, b2)], value, label);
            Ok(Next::Return(loops::shortened(cx, wrapper)))
        }
        // RedCastEq
        [View::Eq { ty: old, .. }, View::Eq { ty, left, right }] => {
            // Unevaluated, they would make the witness a chain of thunks that grows with each cast.
            [ty, left, right].into_iter().try_for_each(|part| force_if_free(cx, part))?;
            let proof = expand_proof(cx, value);
            let View::Refl { witness } = cx.view(proof) else {
                return Err(Need::IllTyped);
            };
            let witness = delay_cast(cx, old, ty, witness, label)?;
            let witness = delay_composition(cx, ty, witness, left, label);
            let witness = delay_composition(cx, ty, witness, right, label);
            Ok(Next::Return(refl(cx, to, witness, label)))
        }
        [View::Data(data), _] => match cx.view(value) {
            View::Constructor(ctor) if cx.signature()[ctor].data == data => {
                cast_constructor(cx, ctor, cast)
            }
            // RedPropCastIndUnk, RedPropCastIndErr
            _ => propagate(cx, value, to),
        },
        _ => Ok(Next::Return(value)),
    }
}

/// RedCastInd
fn cast_constructor(
    cx: &mut Context,
    ctor: CtorId,
    [from, to, value, label]: [Value; 4],
) -> Outcome {
    let fields = Values::from_slice(constructor_fields(cx, value, ctor));
    let is_shared = fields.len() > 1 && cx.revisit(value);
    if is_shared && let Some(record) = cx.recall(Question::Cast, &[value, label]) {
        let [target, result] = cx.first(record);
        if quick_conversion(cx, target, to) == Some(true) {
            return Ok(Next::Return(result));
        }
    }
    let (mut old, mut new) =
        (Values::from_slice(cx.fields(from)), Values::from_slice(cx.fields(to)));
    let params = new.len();
    for (&binding, &field) in telescope(cx, Owner::Fields(ctor))?.iter().zip(&fields) {
        let (source, target) =
            (binding_type(cx, binding, from, &old)?, binding_type(cx, binding, to, &new)?);
        old.push(field);
        new.push(delay_cast(cx, source, target, field, label)?);
    }
    let result = construct(cx, ctor, to, &new[params..]);
    if is_shared {
        let record = cx.alloc(Form::Record(&[to, result]));
        cx.remember(Question::Cast, &[value, label], record);
    }
    Ok(Next::Return(result))
}

fn head(ty: View) -> Result<Head, Need> {
    match ty {
        View::Universe(level) => Ok(Head::Universe(level)),
        View::Pi { .. } => Ok(Head::Pi),
        View::Eq { .. } => Ok(Head::Eq),
        View::Data(data) => Ok(Head::Data(data)),
        View::FloatType => Ok(Head::Float),
        _ => Err(Need::IllTyped),
    }
}
