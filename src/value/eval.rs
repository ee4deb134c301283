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
    let value = eval(cx, term, cx.scope())?;
    if !cx.terms().is_closed(term) {
        cx.values.memo.quoted.insert((value, cx.scope()), term);
    }
    Ok(value)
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
    let (mut parts, depth) = (SmallVec::<[TermId; 6]>::new(), depth.saturating_sub(1));
    for (child, binders) in children {
        // A type that ignores its variable is the same value wherever it was written.
        let may_be_constant = !matches!(node, Term::Let { .. } | Term::Branch { .. });
        let part = if binders == 0 {
            eval_within(cx, child, env, depth)?
        } else if may_be_constant && !cx.may_mention(child, Index(0))? {
            let inner = cx.values.extend(env, Value::NONE);
            eval_within(cx, child, inner, depth)?
        } else {
            let env = if cx.terms().scope(child) <= binders { Env::EMPTY } else { env };
            cx.values.intern_atom(Atom::Closure { body: child, env, binder: term })
        };
        parts.push(part.0);
    }
    let value = Value(cx.values.nodes.with_children(node, &parts));
    cx.values.memo.evaluated.insert((term, env), value);
    if env == Env::EMPTY {
        cx.values.memo.quoted.insert((value, env), term);
    }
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
