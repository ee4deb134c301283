//! Between terms and values: the unevaluated value of a term, and the term of an unevaluated value.

use super::Context;
use crate::code::Source;
use crate::heap::{Codomain, Form, GermId, Kind, UnitId, Value, Values, environment};
use crate::limits::Stop;
use crate::term::{CtorId, Index, Term, TermId};

/// A branch of a match, or its motive.
#[derive(Clone, Copy)]
pub(crate) struct MatchPart {
    pub(crate) ctor: Option<CtorId>,
    pub(crate) binders: u32,
    pub(crate) body: TermId,
}

/// The unevaluated value of `term`, given the values of its free variables.
pub(crate) fn suspend(
    cx: &mut Context,
    term: TermId,
    environment: impl Fn(&Context, Index) -> Option<Value>,
) -> Result<Value, Stop> {
    match cx.program().terms[term] {
        Term::Var(index) => environment(cx, index).ok_or(Stop::IllTyped),
        Term::Global(_) => {
            let constant = cx.compile(|compiler| compiler.constant(term));
            Ok(cx.constant(constant))
        }
        _ => {
            let unit = cx.compile(|compiler| compiler.unit(Source::Term(term)))?;
            close(cx, unit, environment)
        }
    }
}

/// A closure or a thunk of `unit`, which captures its variables from the `environment`.
pub(super) fn close(
    cx: &mut Context,
    unit: UnitId,
    environment: impl Fn(&Context, Index) -> Option<Value>,
) -> Result<Value, Stop> {
    if let Some(term) = linked_term(cx, unit) {
        let scope = cx.program().terms.scope(term);
        environment(cx, Index(scope - 1)).ok_or(Stop::IllTyped)?;
        cx.spend(scope as usize, 0)?;
        let value = |index| environment(cx, Index(index)).unwrap_or(Value::NONE);
        let values: Vec<_> = (0..scope).rev().map(value).collect();
        let linked = extend(cx, Value::NONE, &values);
        return Ok(cx.instantiate(unit, &[linked]));
    }
    let count = cx.code().unit(unit).variables.len();
    cx.spend(count, 0)?;
    let variables = cx.code().unit(unit).variables.iter();
    let captured: Option<Values> = variables.map(|&index| environment(cx, index)).collect();
    Ok(cx.instantiate(unit, &captured.ok_or(Stop::IllTyped)?))
}

/// The term of `unit`, if that captures a linked environment.
fn linked_term(cx: &Context, unit: UnitId) -> Option<TermId> {
    let unit = cx.code().unit(unit);
    unit.source.term().filter(|_| unit.is_linked)
}

/// The linked environment `outer`, with more `values`, outermost first.
pub(crate) fn extend(cx: &mut Context, outer: Value, values: &[Value]) -> Value {
    let links = environment::links(outer, values.len(), |record, at| cx.field(record, at));
    let fields: Values = links.into_iter().chain(values.iter().rev().copied()).collect();
    cx.alloc(Form::Record(&fields))
}

fn look_up(cx: &Context, linked: Value, Index(index): Index) -> Option<Value> {
    let value = environment::lookup(linked, index, |record, at| cx.field(record, at));
    (value != Value::NONE).then_some(value)
}

/// The unevaluated value of `term`, in a `linked` environment that has all of its variables.
pub(crate) fn suspend_linked(cx: &mut Context, term: TermId, linked: Value) -> Result<Value, Stop> {
    if cx.terms().few_free_variables(term)?.is_some() {
        return suspend(cx, term, |cx, index| look_up(cx, linked, index));
    }
    let unit = cx.compile(|compiler| compiler.unit(Source::Term(term)))?;
    Ok(cx.instantiate(unit, &[linked]))
}

/// What a thunk or a closure of a term has captured for a variable of that.
pub(crate) fn captured(cx: &Context, closure: Value, variable: Index) -> Option<Value> {
    let unit = cx.code().unit(cx.header(closure).unit());
    match unit.is_linked {
        true => look_up(cx, cx.field(closure, 0), variable),
        false => Some(cx.field(closure, unit.variables.binary_search(&variable).ok()?)),
    }
}

/// The value of a `part` of the term of `closure`, with values for the variables `bound` on the
/// way to it, outermost first.
pub(crate) fn suspend_within(
    cx: &mut Context,
    closure: Value,
    part: TermId,
    bound: &[Value],
) -> Result<Value, Stop> {
    if linked_term(cx, cx.header(closure).unit()).is_some() {
        let linked = extend(cx, cx.field(closure, 0), bound);
        return suspend_linked(cx, part, linked);
    }
    suspend(cx, part, |cx, Index(index)| match index.checked_sub(bound.len() as u32) {
        None => Some(bound[bound.len() - 1 - index as usize]),
        Some(outer) => captured(cx, closure, Index(outer)),
    })
}

/// A thunk of `function argument`.
pub(super) fn delay_application(cx: &mut Context, function: Value, argument: Value) -> Value {
    cx.alloc(Form::Thunk(UnitId::application(1), &[argument, function]))
}

/// A codomain at `argument`, unevaluated.
pub(crate) fn codomain_at(cx: &mut Context, codomain: Codomain, argument: Value) -> Value {
    match codomain {
        Codomain::Constant(ty) => ty,
        Codomain::Dependent(family) => delay_application(cx, family, argument),
    }
}

#[inline]
pub(crate) fn germ_type(cx: &Context, germ: GermId) -> Value {
    cx.constant(cx.code().germ(germ).constant)
}

/// The term of `value`, if it is a thunk that has not been evaluated.
#[inline]
pub(super) fn written(cx: &Context, value: Value) -> Option<Term> {
    let value = cx.resolve(value);
    cx.header(value)
        .is(Kind::Thunk)
        .then(|| source_term(cx, value))?
        .map(|it| cx.program().terms[it])
}

/// The term that `object` runs, if it is a thunk or a closure of one.
#[inline]
pub(super) fn source_term(cx: &Context, object: Value) -> Option<TermId> {
    let header = cx.header(object);
    match (header.is(Kind::Thunk) || header.is(Kind::Closure))
        .then(|| cx.code().unit(header.unit()).source)?
    {
        Source::Term(term) => Some(term),
        _ => None,
    }
}

/// The motive, and then the branches, of the match that `eliminator` is a closure of.
pub(crate) fn eliminator_parts(cx: &Context, eliminator: Value) -> Vec<MatchPart> {
    let terms = &cx.program().terms;
    let Source::Eliminator(term) = cx.code().unit(cx.header(eliminator).unit()).source else {
        unreachable!("a match is compiled with a closure of its own eliminator")
    };
    let part = |&(child, binders): &(TermId, u32)| match terms[child] {
        Term::Branch { ctor, fields, body } => {
            MatchPart { ctor: Some(ctor), binders: 1 + fields, body }
        }
        _ => MatchPart { ctor: None, binders, body: child },
    };
    terms.children(term)[2..].iter().map(part).collect()
}
