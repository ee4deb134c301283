//! Which variables a solution may mention, and what becomes of a metavariable when they go out of scope.
//!
//! It is then *raised*: solved as a new one further out, applied to the variables that it loses.

use geq_machine::{Stop, Term, TermId};
use rustc_hash::FxHashSet;

use super::soften;
use crate::value::extent::{dependencies, least_context};
use crate::value::meta::Moment;
use crate::value::quote::abstraction;
use crate::value::store::Atom;
use crate::value::{
    Context, Env, Family, Meta, Role, Value, expose, instantiate, resolve, unsolved_in,
};

/// An unsolved metavariable, applied to distinct variables that it could not otherwise mention.
pub(super) struct Pattern {
    pub meta: Meta,
    pub variables: Vec<Value>,
}

/// Whether a value can be the solution of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Within,
    /// It mentions a variable that the solution may not.
    Beyond,
    /// It mentions the metavariable itself.
    Circular,
}

impl Pattern {
    pub fn of(cx: &Context, value: Value) -> Option<Pattern> {
        let meta = cx.values.meta(cx.values.head(value))?;
        let (entry, (_, arguments)) = (&cx.values.metas[meta], cx.values.spine(value));
        let mut seen = FxHashSet::default();
        let is_distinct = |&it: &Value| is_new_variable(cx, it, entry.env) && seen.insert(it);
        (entry.role != Role::Reserved && arguments.iter().all(is_distinct))
            .then(|| Pattern { meta, variables: arguments.into_vec() })
    }

    /// `meta` at new variables for those that it was raised over, and its type there.
    pub fn generic(cx: &mut Context, meta: Meta) -> Result<(Pattern, Value), Stop> {
        let entry = cx.values.metas[meta];
        let arity = if let Role::Raised { arity } = entry.role { arity } else { 0 };
        let (mut ty, mut variables) = (entry.ty, Vec::new());
        for _ in 0..arity {
            ty = expose(cx, ty)?;
            let Term::Pi { codomain, .. } = cx.values.node(ty) else { break };
            let variable = cx.values.fresh(ty, 1);
            ty = instantiate(cx, Family(Value(codomain)), &variable)?;
            variables.extend(variable);
        }
        Ok((Pattern { meta, variables }, ty))
    }

    pub fn reach(&self, cx: &mut Context, value: Value) -> Result<Reach, Stop> {
        if unsolved_in(cx, &[value])?.contains(&self.meta) {
            return Ok(Reach::Circular);
        }
        let escapes = escapes(cx, value, cx.values.metas[self.meta].env, &self.variables)?;
        Ok(if escapes { Reach::Beyond } else { Reach::Within })
    }

    /// Solves it as `value`, unless that is out of its reach.
    pub fn assign(&self, cx: &mut Context, value: Value) -> Result<bool, Stop> {
        let entry = cx.values.metas[self.meta];
        let mut parts = vec![value];
        parts.extend(self.variables.iter().filter_map(|&it| cx.values.type_of_variable(it)));
        if !restrict(cx, &parts, entry.env, &self.variables)? {
            return Ok(false);
        }
        for part in parts {
            let part = resolve(cx, part)?;
            if cx.values.metas[self.meta].solution.is_some()
                || self.reach(cx, part)? != Reach::Within
            {
                return Ok(false);
            }
        }
        if entry.is_soft {
            soften(cx, &[value])?;
        }
        let solution = self.abstraction(cx, value)?;
        cx.values.metas.solve(self.meta, solution, None);
        Ok(true)
    }

    /// The function from its variables to `body`.
    pub fn abstraction(&self, cx: &mut Context, body: Value) -> Result<Value, Stop> {
        close(cx, &self.variables, body, |domain, body| Term::Lam { domain, body })
    }

    /// A new metavariable of the type `ty` for a part of its solution, which may be under one more
    /// variable.
    pub fn part(&self, cx: &mut Context, ty: Value, inner: Option<Value>) -> Result<Value, Stop> {
        let variables = Vec::from_iter(self.variables.iter().copied().chain(inner));
        let entry = cx.values.metas[self.meta];
        applied_meta(cx, (entry.env, &variables), ty, entry.origin)
    }

    /// A `binder` over `domain`, whose body is such a part, of the type that `result` makes of its variable.
    pub fn binder(
        &self,
        cx: &mut Context,
        domain: Value,
        result: impl FnOnce(&mut Context, Value) -> Result<Value, Stop>,
        binder: fn(TermId, TermId) -> Term,
    ) -> Result<Value, Stop> {
        let stand_in = cx.values.pi(domain, Family::constant(cx.values.metas[self.meta].value));
        let variable = cx.values.fresh(stand_in, 1)[0];
        let body = cx.under(&[variable], |cx| {
            let ty = result(cx, variable)?;
            self.part(cx, ty, Some(variable))
        })?;
        close(cx, &[variable], body, binder)
    }
}

/// Whether `value` is a variable that is neither a `let` nor one of those of `env`.
fn is_new_variable(cx: &Context, value: Value, env: Env) -> bool {
    cx.values.type_of_variable(value).is_some()
        && !matches!(cx.values.atom(value), Some(Atom::Let { .. }))
        && !is_among(cx, value, env)
}

/// Whether `variable` is one of those of `env`.
fn is_among(cx: &Context, variable: Value, env: Env) -> bool {
    let level = cx.values.level(variable);
    level.is_some_and(|level| cx.values.envs.at_level(env, level as u32) == Some(variable))
}

/// Whether `value` mentions a variable that is neither of `env` nor one of `others`.
fn escapes(cx: &mut Context, value: Value, env: Env, others: &[Value]) -> Result<bool, Stop> {
    let len = cx.values.envs.len(env);
    let (mut pending, mut seen) = (vec![value], FxHashSet::from_iter(others.iter().copied()));
    while let Some(value) = pending.pop() {
        cx.spend(1)?;
        if least_context(cx, value)?.is_some_and(|least| least <= len) || !seen.insert(value) {
            continue;
        }
        match cx.values.atom(value) {
            Some(Atom::Variable { .. } | Atom::Fresh { .. }) => return Ok(true),
            Some(Atom::Let { value, .. }) => pending.push(value),
            _ => pending.extend(dependencies(cx, value)?),
        }
    }
    Ok(false)
}

/// `body` under a `binder` for each of `variables`.
fn close(
    cx: &mut Context,
    variables: &[Value],
    body: Value,
    binder: fn(TermId, TermId) -> Term,
) -> Result<Value, Stop> {
    let (typed, body) = cx.under(variables, |cx| {
        let mut typed = Vec::new();
        for &variable in variables {
            let ty = cx.values.type_of_variable(variable).ok_or(Stop::IllTyped)?;
            typed.push((variable, resolve(cx, ty)?));
        }
        resolve(cx, body).map(|body| (typed, body))
    })?;
    abstraction(cx, &typed, body, binder)
}

/// A new metavariable of `env`, applied to `variables`, where it has the type `ty`.
fn applied_meta(
    cx: &mut Context,
    (env, variables): (Env, &[Value]),
    ty: Value,
    origin: u32,
) -> Result<Value, Stop> {
    let role = match variables.len() as u32 {
        0 => Role::Inferred,
        arity => Role::Raised { arity },
    };
    let ty = close(cx, variables, ty, |domain, codomain| Term::Pi { domain, codomain })?;
    let meta = cx.add_meta((env, ty), role, origin);
    let head = cx.values.metas[meta].value;
    Ok(variables.iter().fold(head, |call, &it| cx.values.application(call, it)))
}

/// Raises the metavariables of `values` that see more than `env`, over those of `variables` that they
/// see. It says whether all could be.
fn restrict(
    cx: &mut Context,
    values: &[Value],
    env: Env,
    variables: &[Value],
) -> Result<bool, Stop> {
    for meta in unsolved_in(cx, values)? {
        if !cx.nested(|cx| raise(cx, meta, env, variables))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn raise(cx: &mut Context, meta: Meta, env: Env, variables: &[Value]) -> Result<bool, Stop> {
    let entry = cx.values.metas[meta];
    if entry.solution.is_some() || cx.values.len(entry.env) <= cx.values.len(env) {
        return Ok(true);
    }
    let seen = Vec::from_iter(variables.iter().copied().filter(|&it| is_among(cx, it, entry.env)));
    let mut types = vec![entry.ty];
    types.extend(seen.iter().filter_map(|&it| cx.values.type_of_variable(it)));
    if entry.role == Role::Reserved || !restrict(cx, &types, env, &seen)? {
        return Ok(false);
    }
    for ty in types {
        let ty = resolve(cx, ty)?;
        if escapes(cx, ty, env, &seen)? {
            return Ok(false);
        }
    }
    let solution = applied_meta(cx, (env, &seen), entry.ty, entry.origin)?;
    if let (Role::Raised { arity }, Some(new)) =
        (entry.role, cx.values.meta(cx.values.head(solution)))
    {
        cx.values.metas.set_role(new, Role::Raised { arity: arity + seen.len() as u32 });
    }
    inherit(cx, meta, solution, solution)?;
    Ok(true)
}

/// Solves `meta` as `solution`, in which the new metavariable at the head of `heir` takes its place.
fn inherit(cx: &mut Context, meta: Meta, solution: Value, heir: Value) -> Result<(), Stop> {
    let entry = cx.values.metas[meta];
    if let Some(heir) = cx.values.meta(cx.values.head(heir)) {
        if entry.is_pinned {
            cx.values.metas.pin(heir);
        }
        if entry.is_soft {
            cx.values.metas.soften(heir);
        }
    }
    cx.values.metas.solve(meta, solution, None);
    Ok(())
}

/// Raises the metavariables that have been made `since` the scope was `env`, over these `variables`.
/// It gives those that cannot be, as their types mention some other.
pub(crate) fn leave_scope(
    cx: &mut Context,
    since: Moment,
    env: Env,
    variables: &[Value],
) -> Result<Vec<Meta>, Stop> {
    let mut trapped = Vec::new();
    for meta in cx.values.metas.unsolved_since(since) {
        if !raise(cx, meta, env, variables)? {
            trapped.push(meta);
        }
    }
    let left = cx.values.metas.unsolved_since(since);
    cx.values.metas.unsolved.truncate(since.unsolved);
    cx.values.metas.unsolved.extend(left);
    Ok(trapped)
}

/// Keeps these `metas` from mentioning more than the variables of `env`, as far as their types allow.
pub(crate) fn narrow(cx: &mut Context, metas: &[Meta], env: Env) -> Result<(), Stop> {
    metas.iter().try_for_each(|&meta| raise(cx, meta, env, &[]).map(drop))
}

/// Takes a raised `meta` not to depend on its variables, and says whether its type allows that.
pub(crate) fn make_constant(cx: &mut Context, meta: Meta) -> Result<bool, Stop> {
    prune(cx, meta, |_| false)
}

/// The same for those of its variables for which `call` has no variable of its own, if it is a call of one.
pub(super) fn make_pattern(cx: &mut Context, call: Value) -> Result<bool, Stop> {
    let (head, arguments) = cx.values.spine(call);
    let Some(meta) = cx.values.meta(head) else { return Ok(false) };
    let mut seen = FxHashSet::default();
    let is_kept =
        |&it: &Value| is_new_variable(cx, it, cx.values.metas[meta].env) && seen.insert(it);
    let kept = Vec::from_iter(arguments.iter().map(is_kept));
    prune(cx, meta, |position| kept.get(position).is_none_or(|&it| it))
}

/// Solves a raised `meta` as a new one that takes only the variables at some positions, if that is fewer.
fn prune(cx: &mut Context, meta: Meta, keeps: impl Fn(usize) -> bool) -> Result<bool, Stop> {
    let entry = cx.values.metas[meta];
    if !matches!(entry.role, Role::Raised { .. }) || entry.solution.is_some() {
        return Ok(false);
    }
    cx.within(entry.env, |cx| {
        let (pattern, ty) = Pattern::generic(cx, meta)?;
        let is_within = |cx: &mut Context, ty, kept: &[Value]| {
            let ty = cx.under(&pattern.variables, |cx| resolve(cx, ty))?;
            Ok::<_, Stop>((!escapes(cx, ty, entry.env, kept)?).then_some(ty))
        };
        let mut kept = Vec::new();
        for (position, &variable) in pattern.variables.iter().enumerate() {
            let own = cx.values.type_of_variable(variable).filter(|_| keeps(position));
            if own.map(|it| is_within(cx, it, &kept)).transpose()?.flatten().is_some() {
                kept.push(variable);
            }
        }
        let is_fewer = kept.len() < pattern.variables.len();
        let Some(ty) = is_within(cx, ty, &kept)?.filter(|_| is_fewer) else { return Ok(false) };
        let heir = applied_meta(cx, (entry.env, &kept), ty, entry.origin)?;
        let solution = pattern.abstraction(cx, heir)?;
        inherit(cx, meta, solution, heir).map(|()| true)
    })
}
