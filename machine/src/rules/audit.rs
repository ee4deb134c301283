//! Obligations: a cast, an `&` or a `?` that strict code has met, and the walk that looks for its `err`.

use super::blame::{label, view_fault};
use super::equality::expand_proof;
use super::ledger::Pause;
use super::{Context, Outcome};
use crate::code::{Provenance, Rule};
use crate::heap::{Codomain, Form, Kind, Question, Value, Values, View};
use crate::normal_form::Cause;
use crate::obligation::Verdict;
use crate::state::Next;
use crate::term::Label;

/// What is being inspected.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    /// The result of a cast or an `&`, for an `err` that the audit has made.
    Result,
    /// The witness of an omitted proof, for that or for the `err` of any cast.
    Witness,
    /// A side of its equality, for anything that keeps it from being known.
    Side,
}

impl From<Subject> for Value {
    fn from(subject: Subject) -> Value {
        Value::small(subject as u32)
    }
}

impl From<Value> for Subject {
    fn from(value: Value) -> Subject {
        [Subject::Result, Subject::Witness, Subject::Side][value.as_small().unwrap_or(0) as usize]
    }
}

pub(super) fn cast(cx: &mut Context, operands: [Value; 4]) -> Outcome {
    Ok(obligation(cx, Rule::Cast, operands))
}

pub(super) fn compose(cx: &mut Context, operands: [Value; 4]) -> Outcome {
    Ok(obligation(cx, Rule::Compose, operands))
}

pub(super) fn transport(cx: &mut Context, operands: [Value; 4]) -> Outcome {
    Ok(obligation(cx, Rule::J, operands))
}

/// A match on a `?` gives another, which is false if the motive is.
pub(super) fn unmatched(cx: &mut Context, operands: [Value; 3]) -> Outcome {
    Ok(obligation(cx, Rule::Unmatched, operands))
}

fn obligation<const N: usize>(cx: &mut Context, rule: Rule, operands: [Value; N]) -> Next {
    cx.afterwards(Rule::AuditResult, []);
    cx.jump(rule, operands)
}

pub(super) fn result(cx: &mut Context, []: [Value; 0], value: Value) -> Outcome {
    if value.is_immediate() {
        return Ok(Next::Return(value));
    }
    cx.afterwards(Rule::Keep, [value]);
    Ok(cx.jump(Rule::Inspect, [value, Subject::Result.into(), Value::ZERO]))
}

pub(super) fn keep(_: &mut Context, [value]: [Value; 1]) -> Outcome {
    Ok(Next::Return(value))
}

/// Whatever the verdict, its value is the `?`.
pub(super) fn omitted(cx: &mut Context, [ty, proof]: [Value; 2]) -> Outcome {
    let ty = cx.whnf(ty)?;
    let unknown = Form::Unknown { ty, label: proof };
    match cx.view(ty) {
        View::Eq { ty: of, left, right } => {
            let is_about_types = cx.kind(cx.whnf(of)?) == Kind::Universe;
            note(cx, proof, Verdict::Pending);
            let unknown = cx.alloc(unknown);
            let refl = expand_proof(cx, unknown);
            cx.afterwards(Rule::Keep, [refl]);
            if is_about_types {
                // They may bind variables, which this walk never opens.
                cx.afterwards(Rule::Inhabit, [ty, proof]);
            } else {
                cx.afterwards(Rule::Hold, [proof]);
                cx.afterwards(Rule::Inspect, [right, Subject::Side.into(), proof]);
                cx.afterwards(Rule::Inspect, [left, Subject::Side.into(), proof]);
            }
            Ok(cx.jump(Rule::Inspect, [refl, Subject::Witness.into(), proof]))
        }
        View::Data(_) => {
            let unknown = cx.alloc(unknown);
            cx.afterwards(Rule::Keep, [unknown]);
            Ok(cx.jump(Rule::Inhabit, [ty, proof]))
        }
        View::Pi { .. } => {
            note(cx, proof, Verdict::Pending);
            cx.answer(unknown)
        }
        _ => Ok(cx.jump(Rule::Unknown, [ty, proof])),
    }
}

pub(super) fn omitted_result(cx: &mut Context, [ty, proof]: [Value; 2]) -> Outcome {
    if !matches!(cx.view(cx.whnf(ty)?), View::Eq { .. } | View::Data(_) | View::Pi { .. }) {
        note(cx, proof, Verdict::Unchecked);
    }
    Ok(cx.jump(Rule::Omitted, [ty, proof]))
}

pub(super) fn hold(cx: &mut Context, [proof]: [Value; 1]) -> Outcome {
    note(cx, proof, Verdict::Held);
    Ok(Next::Return(Value::ZERO))
}

pub(super) fn inhabit(cx: &mut Context, [ty, proof]: [Value; 2]) -> Outcome {
    Ok(cx.pause(Pause::Search(place(cx, proof)), ty))
}

fn place(cx: &Context, proof: Value) -> Label {
    Provenance::of(label(cx, proof)).place
}

fn note(cx: &mut Context, proof: Value, verdict: Verdict) {
    let place = place(cx, proof);
    cx.findings().ledger.note(place, verdict);
}

/// Evaluates all of `value` that is outside its functions, from left to right.
pub(super) fn inspect(cx: &mut Context, [value, subject, proof]: [Value; 3]) -> Outcome {
    const DONE: Outcome = Ok(Next::Return(Value::ZERO));
    let (subject, place) = (Subject::from(subject), place(cx, proof));
    if subject == Subject::Side && cx.findings().ledger.is_unchecked(place) {
        return DONE;
    }
    let value = cx.whnf(value)?;
    if was_inspected(cx, value, subject) {
        return DONE;
    }
    let parts = match (cx.view(value), subject) {
        (View::Err { fault, .. }, Subject::Result | Subject::Witness)
            if fails(cx, fault, subject) =>
        {
            note(cx, proof, Verdict::Failed);
            return Ok(cx.pause(Pause::Failure, fault));
        }
        (View::Unknown { .. }, _) => {
            let expanded = expand_proof(cx, value);
            parts(cx, expanded)
        }
        _ => parts(cx, value),
    };
    if parts.is_none() && subject == Subject::Side {
        note(cx, proof, Verdict::Unchecked);
        cx.findings().ledger.epoch += 1;
    }
    let mut parts = parts.into_iter().flatten().filter(|part| !part.is_immediate());
    let Some(first) = parts.next() else { return DONE };
    parts.rev().for_each(|part| cx.afterwards(Rule::Inspect, [part, subject.into(), proof]));
    Ok(cx.jump(Rule::Inspect, [first, subject.into(), proof]))
}

/// A value is walked at most twice, so a cast of a large one costs only what the cast has made.
fn was_inspected(cx: &mut Context, value: Value, subject: Subject) -> bool {
    if !cx.revisit(value) {
        return false;
    }
    let epoch = if subject == Subject::Side { cx.findings().ledger.epoch } else { 0 };
    let (subjects, now) = ([value, subject.into()], Value::small(epoch % Value::SMALL_NUMBERS));
    let is_known = cx.recall(Question::Inspected, &subjects) == Some(now);
    if !is_known {
        cx.remember(Question::Inspected, &subjects, now);
    }
    is_known
}

fn fails(cx: &Context, fault: Value, subject: Subject) -> bool {
    let fault = view_fault(cx, fault);
    match fault.cause {
        Cause::Written => false,
        Cause::Cast | Cause::TooLarge if subject == Subject::Witness => true,
        _ => Provenance::of(fault.label).is_audited,
    }
}

/// The parts of the evaluated `value` that no binder hides, unless it is a function, `?` or `err`.
fn parts(cx: &Context, value: Value) -> Option<Values> {
    Some(Values::from_slice(&match cx.view(value) {
        View::Constructor(_) | View::Data(_) => return Some(Values::from_slice(cx.fields(value))),
        View::Numeral | View::Float(_) | View::Universe(_) | View::FloatType => [Value::ZERO; 2],
        View::Injection { payload: part, .. }
        | View::Successors { tail: part, .. }
        | View::Refl { witness: part }
        | View::Pi { domain: part, codomain: Codomain::Dependent(_) } => [part, Value::ZERO],
        View::Pi { domain: left, codomain: Codomain::Constant(right) }
        | View::Eq { left, right, .. } => [left, right],
        _ => return None,
    }))
}
