//! Applications in strict code.

use super::compose::is_composed_function;
use super::suspend::codomain_at;
use super::{Context, Need, Outcome, calls};
use crate::code::{Rule, Source, Tracing};
use crate::heap::{Form, Kind, UnitId, Value, Values, View};
use crate::limits::Stop;
use crate::state::Next;
use crate::term::{Term, TermId};

/// Starts the strict code of the closed `term`.
pub(crate) fn start_audit(cx: &mut Context, term: TermId) -> Result<Next, Stop> {
    if !cx.program().terms.is_closed(term) {
        return Err(Stop::IllTyped);
    }
    if let Term::Lam { .. } = cx.program().terms[term] {
        return Ok(Next::Return(Value::ZERO));
    }
    let lazy = cx.compile(|compiler| compiler.unit(Source::Term(term)))?;
    Ok(Next::Run(strict_unit(cx, lazy)?))
}

fn strict_unit(cx: &mut Context, lazy: UnitId) -> Result<UnitId, Stop> {
    let known = cx.code().unit(lazy).audited;
    known.map_or_else(|| cx.compile(|compiler| compiler.unit(Source::Strict(lazy))), Ok)
}

pub(super) fn apply(cx: &mut Context, [function, argument]: [Value; 2]) -> Outcome {
    let function = cx.whnf(function)?;
    if cx.code().tracing() == Tracing::Calls {
        calls::enter_result(cx, function, argument);
    }
    match (cx.view(function), cx.type_of_blank(function)) {
        (View::Unknown { label, .. }, Some(View::Pi { codomain, .. })) => {
            let ty = codomain_at(cx, codomain, argument);
            Ok(cx.jump(Rule::OmittedResult, [ty, label]))
        }
        (View::Function, _) if is_composed_function(cx, function) => {
            let [ty, members] = cx.first(function);
            let View::Pi { codomain, .. } = cx.view(ty) else { return Err(Need::IllTyped) };
            let ty = codomain_at(cx, codomain, argument);
            cx.afterwards(Rule::ApplyMembers, [argument, ty, members, Value::ONE]);
            Ok(cx.jump(Rule::StrictApply, [cx.field(members, 0), argument]))
        }
        (View::Function, _) => apply_closure(cx, function, argument),
        _ => Ok(cx.jump(Rule::Propagate, [function, argument])),
    }
}

fn apply_closure(cx: &mut Context, function: Value, argument: Value) -> Outcome {
    let mut call = match cx.kind(function) {
        Kind::Partial => Values::from_slice(cx.fields(function)),
        _ => Values::from_slice(&[function]),
    };
    call.push(argument);
    let (closure, lazy) = (call[0], cx.unit_of(function));
    let unit = strict_unit(cx, lazy)?;
    match (call.len() - 1).cmp(&(cx.code().entry(unit).arity as usize)) {
        std::cmp::Ordering::Less => return cx.answer(Form::Partial(&call)),
        std::cmp::Ordering::Equal => {}
        std::cmp::Ordering::Greater => return Err(Need::IllTyped),
    }
    if cx.code().tracing() == Tracing::Calls {
        match cx.code().unit(lazy).source {
            Source::Definition(def) => calls::enter_definition(cx, def, &call[1..]),
            _ => calls::enter_closure(cx, closure),
        }
    }
    cx.fields(closure).iter().for_each(|&captured| call.push(captured));
    Ok(cx.call(unit, &call[1..]))
}

/// RedCompLam: the result of each function is composed with that of those before it.
pub(super) fn apply_members(
    cx: &mut Context,
    [argument, ty, members, position]: [Value; 4],
    so_far: Value,
) -> Outcome {
    let position = cx.short_number(position);
    let Some(&[function, label]) = cx.fields(members).chunks(2).nth(position as usize) else {
        return Ok(Next::Return(so_far));
    };
    cx.afterwards(Rule::ApplyMembers, [argument, ty, members, Value::small(position + 1)]);
    cx.afterwards(Rule::ComposeResults, [ty, so_far, label]);
    Ok(cx.jump(Rule::StrictApply, [function, argument]))
}

pub(super) fn compose_results(
    cx: &mut Context,
    [ty, left, label]: [Value; 3],
    right: Value,
) -> Outcome {
    Ok(cx.jump(Rule::AuditCompose, [ty, left, right, label]))
}
