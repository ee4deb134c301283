//! From terms to values. It looks variables up and makes closures, and reduces nothing.

use geq_machine::{Index, Stop, Term, TermId};
use smallvec::SmallVec;

use super::store::Atom;
use super::{Context, Env, Family, Value};

/// What lies deeper in a term is suspended, so that the recursion is shallow.
const DEPTH: u32 = 48;

/// The value of `term` in `env`.
#[inline]
pub(crate) fn eval(cx: &mut Context, term: TermId, env: Env) -> Result<Value, Stop> {
    eval_within(cx, term, env, DEPTH)
}

/// The value of a `term` that is under the variables in scope. It is quoted there as that very term.
#[inline]
pub(crate) fn eval_written(cx: &mut Context, term: TermId) -> Result<Value, Stop> {
    eval(cx, term, cx.scope())
}

/// The same in constant time, for a value that may never be looked at.
pub(crate) fn suspend(cx: &mut Context, term: TermId) -> Result<Value, Stop> {
    eval_within(cx, term, cx.scope(), 0)
}

/// `value`, with its outermost node known.
#[inline]
pub(crate) fn expose(cx: &mut Context, value: Value) -> Result<Value, Stop> {
    expose_within(cx, value, DEPTH)
}

#[inline]
fn expose_within(cx: &mut Context, value: Value, depth: u32) -> Result<Value, Stop> {
    match cx.values.atom(value) {
        Some(Atom::Suspended { term, env }) => eval_within(cx, term, env, depth),
        _ => Ok(value),
    }
}

fn eval_within(cx: &mut Context, term: TermId, env: Env, depth: u32) -> Result<Value, Stop> {
    let node = cx.terms()[term];
    if let Term::Var(index) = node {
        let value = cx.values.envs.get(env, index).ok_or(Stop::IllTyped)?;
        return expose_within(cx, value, depth);
    }
    let env = if cx.terms().is_closed(term) { Env::EMPTY } else { env };
    if let Some(&value) = cx.values.memo.evaluated.get(&(term, env)) {
        return Ok(value);
    }
    if depth == 0 && !matches!(node, Term::Branch { .. }) {
        return Ok(cx.values.intern_atom(Atom::Suspended { term, env }));
    }
    let mut children = SmallVec::<[_; 6]>::new();
    cx.terms().for_each_child(node, |child, binders| children.push((child, binders)));
    cx.spend(1 + children.len())?;
    cx.pace.note_nodes(children.len());
    let (mut parts, depth) = (SmallVec::<[TermId; 6]>::new(), depth.saturating_sub(1));
    for (child, binders) in children {
        let part = match binders {
            0 => eval_within(cx, child, env, depth)?,
            _ => family(cx, term, (child, binders), env, depth)?,
        };
        parts.push(part.0);
    }
    let value = Value(cx.values.nodes.with_children(node, &parts));
    cx.values.memo.evaluated.insert((term, env), value);
    if env == Env::EMPTY || env == cx.scope() {
        cx.values.memo.quoted.insert((value, env), term);
    }
    Ok(value)
}

/// The `body` of `binder`, which is under so many `binders` more than `env`.
///
/// Where it has few variables, it is the same value in every environment that agrees on those.
fn family(
    cx: &mut Context,
    binder: TermId,
    (body, binders): (TermId, u32),
    env: Env,
    depth: u32,
) -> Result<Value, Stop> {
    let closure = |env| Atom::Closure { body, env, binder };
    let may_be_constant = !matches!(cx.terms()[binder], Term::Let { .. } | Term::Branch { .. });
    let scope = cx.terms().scope(body);
    if scope == 0 && may_be_constant {
        return eval_within(cx, body, Env::EMPTY, depth);
    }
    if scope <= binders {
        return Ok(cx.values.intern_atom(closure(Env::EMPTY)));
    }
    let Some(variables) = cx.metered().few_free_variables(body)? else {
        return Ok(cx.values.intern_atom(closure(env)));
    };
    if may_be_constant && variables[0] != Index(0) {
        let inner = cx.values.extend(env, Value::NONE);
        return eval_within(cx, body, inner, depth);
    }
    let mut captured = SmallVec::<[TermId; 8]>::new();
    for index in variables.iter().filter_map(|index| index.0.checked_sub(binders)) {
        let value = cx.values.envs.get(env, Index(index)).ok_or(Stop::IllTyped)?;
        captured.push(expose_within(cx, value, depth)?.0);
    }
    let key = (binder, cx.values.nodes.list(&captured));
    if let Some(&known) = cx.values.memo.closures.get(&key) {
        return Ok(known);
    }
    let value = cx.values.intern_atom(closure(env));
    cx.values.memo.closures.insert(key, value);
    Ok(value)
}

/// `family` at these `arguments`, outermost first.
pub(crate) fn instantiate(
    cx: &mut Context,
    Family(family): Family,
    arguments: &[Value],
) -> Result<Value, Stop> {
    match (cx.values.atom(family), arguments) {
        (Some(Atom::Closure { body, env, .. }), _) => {
            let env = arguments.iter().fold(env, |env, &it| cx.values.extend(env, it));
            eval(cx, body, env)
        }
        (Some(Atom::Recursor(elimination)), &[scrutinee]) => {
            let scrutinee = expose(cx, scrutinee)?;
            Ok(with_scrutinee(cx, elimination, scrutinee))
        }
        _ => expose(cx, family),
    }
}

/// The match `elimination`, on another `scrutinee`.
pub(super) fn with_scrutinee(cx: &mut Context, elimination: Value, scrutinee: Value) -> Value {
    let mut node = cx.values.node(elimination);
    if let Term::Match { scrutinee: own, .. } = &mut node {
        *own = scrutinee.0;
    }
    cx.values.intern(node)
}

/// `function` applied to `argument`, without the redex that this makes if it is a `fun` or a `?`.
pub(crate) fn apply(cx: &mut Context, function: Value, argument: Value) -> Result<Value, Stop> {
    let function = expose(cx, function)?;
    match cx.values.node(function) {
        Term::Lam { body, .. } => return instantiate(cx, Family(Value(body)), &[argument]),
        // RedPropFunUnk
        Term::Unknown { ty, label } => {
            if let Term::Pi { codomain, .. } = cx.values.node(Value(ty)) {
                let ty = instantiate(cx, Family(Value(codomain)), &[argument])?;
                return Ok(cx.values.unknown(ty, label));
            }
        }
        _ => {}
    }
    let argument = expose(cx, argument)?;
    Ok(cx.values.application(function, argument))
}
