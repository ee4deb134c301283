//! Composition of weak-head forms. What is stuck is in [`stuck`](super::stuck).

use super::absorb::absorbs;
use super::blame::{blame_within, fail, label_of};
use super::cast::{delay_cast, injection};
use super::equality::{expand_proof, refl};
use super::numbers::{strip, successors};
use super::seal::taken_out;
use super::stuck::compose_stuck;
use super::suspend::{codomain_at, delay_application, germ_type};
use super::telescope::{binding_type, construct, telescope};
use super::templates::compose_codomains;
use super::{Context, Need, Outcome, loops};
use crate::code::{Merging, Owner, Rule};
use crate::heap::{Codomain, Form, Header, Heap, Kind, Question, UnitId, Value, Values, View};
use crate::normal_form::Cause;
use crate::state::Next;
use crate::switches::Switch;

/// A composition of more functions than this nests, so that adding one costs a bounded search.
const MOST_FUNCTIONS: usize = 32;

/// `a & b`, unevaluated unless it can be had at once. A witness that is composed with the same
/// endpoints over and over then stays one value, and does not become a chain of thunks.
pub(super) fn delay_composition(
    cx: &mut Context,
    ty: Value,
    a: Value,
    b: Value,
    blame: Value,
) -> Value {
    if let [Some(ty), Some(a), Some(b)] = [ty, a, b].map(|value| cx.evaluated(value)) {
        match (cx.kind(ty), cx.kind(a), cx.kind(b)) {
            (Kind::Pi | Kind::Arrow, ..) => return compose_functions(cx, ty, a, b, blame),
            (Kind::Data, Kind::Unknown, _) => return b,
            (_, Kind::Numeral, Kind::Numeral) if cx.is_same_number(a, b) => return a,
            _ => {}
        }
    }
    // RedCompUnkR
    if let [Some(ty), Some(b)] = [ty, b].map(|value| cx.evaluated(value))
        && matches!((cx.kind(ty), cx.kind(b)), (Kind::Data | Kind::Unknown, Kind::Unknown))
    {
        return a;
    }
    let layer = cx.delay(Rule::Compose, [ty, a, b, blame]);
    loops::shortened(cx, layer)
}

pub(super) fn compose(cx: &mut Context, [ty, a, b, blame]: [Value; 4]) -> Outcome {
    let (ty, a) = (cx.whnf(ty)?, cx.whnf(a)?);
    let (a, b) = match (cx.view(ty), cx.view(a)) {
        (View::Pi { .. }, _) => {
            return Ok(Next::Return(compose_functions(cx, ty, a, cx.whnf(b)?, blame)));
        }
        (View::Eq { .. }, _) => {
            let b = cx.whnf(b)?;
            (expand_proof(cx, a), expand_proof(cx, b))
        }
        (_, View::Err { .. }) => return Ok(Next::Return(a)), // RedCompErrL
        _ => (a, cx.whnf(b)?),
    };
    match (cx.view(a), cx.view(b)) {
        // Of two unknown types the lower wins.
        (View::Unknown { .. }, View::Unknown { .. }) => {
            Ok(Next::Return(if cx.unknown_level(b) < cx.unknown_level(a) { b } else { a }))
        }
        (View::Unknown { .. }, _) | (_, View::Err { .. }) => Ok(Next::Return(b)), // RedCompUnkL, RedCompErrR
        (_, View::Unknown { .. }) => Ok(Next::Return(a)),                         // RedCompUnkR
        _ if cx.is_neutral(a) || cx.is_neutral(b) => compose_stuck(cx, [ty, a, b, blame]),
        _ => compose_heads(cx, [ty, a, b, blame]),
    }
}

fn compose_heads(cx: &mut Context, operands @ [ty, a, b, blame]: [Value; 4]) -> Outcome {
    let result = match (cx.view(a), cx.view(b)) {
        (View::Universe(i), View::Universe(j)) if i == j => a,
        (View::Numeral, View::Numeral) if cx.is_same_number(a, b) => a,
        (View::Float(x), View::Float(y)) if x == y => a,
        (View::FloatType, View::FloatType) => a,
        // RedCompGerm
        (View::Injection { germ, payload: x }, View::Injection { germ: other, payload: y })
            if germ == other =>
        {
            let (x, y) = (taken_out(cx, germ, x)?, taken_out(cx, germ, y)?);
            let payload = delay_composition(cx, germ_type(cx, germ), x, y, blame);
            injection(cx, germ, payload, cx.label_of_injection(a))
        }
        // RedCompRefl
        (View::Refl { witness: x }, View::Refl { witness: y }) => {
            let View::Eq { ty: of, .. } = cx.view(ty) else {
                return Err(Need::IllTyped);
            };
            let witness = delay_composition(cx, of, x, y, blame);
            refl(cx, ty, witness, blame)
        }
        (
            View::Numeral | View::Successors { .. } | View::Constructor(_),
            View::Numeral | View::Successors { .. } | View::Constructor(_),
        )
        | (View::Data(_), View::Data(_))
        | (View::Pi { .. }, View::Pi { .. })
        | (View::Eq { .. }, View::Eq { .. }) => return compose_shared(cx, operands),
        // RedCompHeadErr, RedCompGermErr
        _ => return fail(cx, ty, blame, Cause::Composition, [a, b]),
    };
    Ok(Next::Return(result))
}

/// Composes two values that have parts, once for all the paths that lead to them.
fn compose_shared(cx: &mut Context, [ty, a, b, blame]: [Value; 4]) -> Outcome {
    let (subjects, is_known) = ([a, b, label_of(cx, blame)], [a, b].map(|it| cx.revisit(it)));
    // The first time, to compose costs no more than to find out that there is no need to.
    if is_known != [false; 2]
        && Switch::Absorption.is_on()
        && absorbs(cx, [a, b], blame == subjects[2])?
    {
        return Ok(Next::Return(a));
    }
    let is_shared = cx.fields(a).len() > 1 && !cx.header(a).counts_successors() && is_known[0];
    if is_shared && let Some(result) = cx.recall(Question::Composition, &subjects) {
        return Ok(Next::Return(result));
    }
    let blame = blame_within(cx, blame, a, b);
    let Some(result) = compose_parts(cx, [ty, a, b, blame])? else {
        return fail(cx, ty, blame, Cause::Composition, [a, b]); // RedCompHeadErr
    };
    if is_shared {
        cx.remember(Question::Composition, &subjects, result);
    }
    Ok(Next::Return(result))
}

/// The composition of `a` and `b` part by part, if they have the same head.
fn compose_parts(cx: &mut Context, [ty, a, b, blame]: [Value; 4]) -> Result<Option<Value>, Need> {
    let label = label_of(cx, blame);
    Ok(Some(match (cx.view(a), cx.view(b)) {
        // RedCompCon
        (View::Constructor(ctor), View::Constructor(other)) if ctor == other => {
            let View::Data(_) = cx.view(ty) else { return Err(Need::IllTyped) };
            let params = Values::from_slice(cx.fields(ty));
            let fields = compose_telescope(cx, Owner::Fields(ctor), params, [ty, a, b, blame])?;
            construct(cx, ctor, ty, &fields)
        }
        // RedCompCon, for as many `suc`s as both are known to have.
        (View::Numeral | View::Successors { .. }, _)
        | (_, View::Numeral | View::Successors { .. }) => {
            let Some((count, [a, b])) = strip(cx, a, b)? else { return Ok(None) };
            let tail = delay_composition(cx, ty, a, b, blame);
            successors(cx, count, tail)?
        }
        // RedCompInd
        (View::Data(data), View::Data(other)) if data == other => {
            let params =
                compose_telescope(cx, Owner::Params(data), Values::new(), [ty, a, b, blame])?;
            cx.alloc(Form::Data(data, &params))
        }
        // RedCompPi
        (View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }) => {
            let domain = delay_composition(cx, ty, a1, a2, blame);
            let codomain = match (b1, b2) {
                (Codomain::Constant(b1), Codomain::Constant(b2)) => {
                    Codomain::Constant(delay_composition(cx, ty, b1, b2, blame))
                }
                _ => {
                    let types = [(a1, b1), (a2, b2)];
                    Codomain::Dependent(compose_codomains(cx, types, domain, ty, label))
                }
            };
            cx.alloc(Form::Pi { domain, codomain })
        }
        // RedCompEq
        (View::Eq { ty: t1, left: l1, right: r1 }, View::Eq { ty: t2, left: l2, right: r2 }) => {
            let of = delay_composition(cx, ty, t1, t2, blame);
            let mut endpoint = |x, y| {
                let (x, y) = (delay_cast(cx, t1, of, x, label)?, delay_cast(cx, t2, of, y, label)?);
                Ok::<_, Need>(delay_composition(cx, of, x, y, blame))
            };
            let (left, right) = (endpoint(l1, l2)?, endpoint(r1, r2)?);
            cx.alloc(Form::Eq { ty: of, left, right })
        }
        _ => return Ok(None),
    }))
}

/// The paper's iterated composition of the parts of `a` and `b`. Each is first cast from its
/// own type to the one that the composed earlier parts give it.
fn compose_telescope(
    cx: &mut Context,
    owner: Owner,
    outer: Values,
    [ty, a, b, blame]: [Value; 4],
) -> Result<Values, Need> {
    let (first, label) = (outer.len(), label_of(cx, blame));
    let (mut scopes, mut composed) = ([outer.clone(), outer.clone()], outer);
    for (position, &binding) in telescope(cx, owner)?.iter().enumerate() {
        let target = binding_type(cx, binding, ty, &composed)?;
        let mut parts = [a, b].map(|whole| cx.fields(whole)[position]);
        for (part, scope) in parts.iter_mut().zip(&mut scopes) {
            let source =
                if binding.is_dependent { binding_type(cx, binding, ty, scope)? } else { target };
            scope.push(*part);
            *part = delay_cast(cx, source, target, *part, label)?;
        }
        composed.push(delay_composition(cx, target, parts[0], parts[1], blame));
    }
    Ok(Values::from_slice(&composed[first..]))
}

/// RedCompLam: `fun x => f x & g x`, as a list of functions that holds none more than twice.
///
/// A third copy would add nothing. The second does: `f x & f x` eta-expands the neutral
/// functions in `f x`, and a cast of those is then no longer stuck.
fn compose_functions(cx: &mut Context, ty: Value, f: Value, g: Value, blame: Value) -> Value {
    if is_composed_function(cx, f) && !is_composed_function(cx, g) {
        let members = cx.fields(cx.field(f, 1));
        if occurs_twice(cx, g, members.iter().step_by(2).copied()) {
            return f;
        }
    }
    if is_composed_function(cx, g) {
        // A wrapper around it would have kept its members together, and their blame.
        cx.merger().require(Merging::Open);
    }
    let label = label_of(cx, blame);
    let mut members = members_of(cx, f, label);
    let known = members.len();
    for (function, label) in members_of(cx, g, label) {
        if !occurs_twice(cx, function, members.iter().map(|&(member, _)| member)) {
            members.push((function, label));
        }
    }
    if members.len() == known && is_composed_function(cx, f) {
        return f;
    }
    if members.len() > MOST_FUNCTIONS {
        members = smallvec::smallvec![(f, label), (g, label)];
    }
    let words: Values = members.into_iter().flat_map(<[Value; 2]>::from).collect();
    let record = cx.alloc(Form::Record(&words));
    cx.instantiate(UnitId::rule(Rule::ComposedFunction), &[ty, record])
}

fn occurs_twice(heap: &Heap, function: Value, members: impl Iterator<Item = Value>) -> bool {
    // All are evaluated, so one comparison of headers rules out most. It is hot, and slower as an iterator.
    let header = heap.header(function);
    let mut copies = 0;
    for member in members {
        let is_copy = member == function
            || heap.header(member) == header
                && (header.is(Kind::Unknown) || heap.identical(member, function));
        copies += usize::from(is_copy);
        if copies == 2 {
            return true;
        }
    }
    false
}

/// Whether `value` is a composition of functions. It then captures their type, and a record of
/// each function followed by the label of the `&` that brought it in.
pub(crate) fn is_composed_function(heap: &Heap, value: Value) -> bool {
    heap.header(value) == Header::new(Kind::Closure, 2, UnitId::rule(Rule::ComposedFunction).0)
}

/// The functions that `function` is a composition of, or else itself with `label`.
pub(crate) fn members_of(
    heap: &Heap,
    function: Value,
    label: Value,
) -> smallvec::SmallVec<[(Value, Value); 4]> {
    if !is_composed_function(heap, function) {
        return smallvec::smallvec![(function, label)];
    }
    let [_, record] = heap.first(function);
    heap.fields(record).chunks(2).map(|member| (member[0], member[1])).collect()
}

pub(super) fn composed_function(cx: &mut Context, [argument, ty, record]: [Value; 3]) -> Outcome {
    let View::Pi { codomain, .. } = cx.view(ty) else { return Err(Need::IllTyped) };
    let ty = codomain_at(cx, codomain, argument);
    let members = Values::from_slice(cx.fields(record));
    let mut results = Values::new();
    for member in members.chunks(2) {
        let mut earlier = members.iter().step_by(2).zip(&results);
        let copy = earlier.find(|&(&other, _)| cx.identical(other, member[0]));
        let result = copy.map(|(_, &result)| result);
        results.push(result.unwrap_or_else(|| delay_application(cx, member[0], argument)));
    }
    let mut composed = results[0];
    for (member, &result) in members.chunks(2).zip(&results).skip(1) {
        composed = cx.delay(Rule::Compose, [ty, composed, result, member[1]]);
    }
    Ok(Next::Enter(composed))
}
