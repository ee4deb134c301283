//! From values back to terms, for the annotations of the cast calculus and for the machine.
//!
//! It unfolds nothing. But the indices of a term depend on its depth, so a type that is shared as a
//! value would be copied wherever it is used. A large one is therefore *lifted*: it is written once,
//! as a closed function of its variables, and each use applies that.

use geq_machine::{Stop, Term, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::extent::{is_large, least_context, lifting, shows_head};
use super::store::Atom;
use super::{Context, Env, Family, Value, eval_written, expose, instantiate};

/// The term of `value`, under the variables in scope and so many more `binders`.
#[inline]
pub(crate) fn quote(cx: &mut Context, value: Value, binders: u32) -> Result<TermId, Stop> {
    if let Some(closed) = cx.values.closed_term(value) {
        return Ok(closed);
    }
    let mut scope = Scope::of(cx);
    (0..binders).for_each(|_| _ = scope.bind(cx, Value::NONE));
    term(cx, &mut scope, value)
}

/// The same, with the outermost node of `value` as its own.
pub(crate) fn quote_head(cx: &mut Context, value: Value) -> Result<TermId, Stop> {
    let mut scope = Scope::of(cx);
    head(cx, &mut scope, value)
}

/// `body` under one `binder` for each of `variables`, which are not in scope or are hidden by these.
/// Each comes with its type.
pub(super) fn abstraction(
    cx: &mut Context,
    variables: &[(Value, Value)],
    body: Value,
    binder: fn(TermId, TermId) -> Term,
) -> Result<Value, Stop> {
    if variables.is_empty() {
        return Ok(body);
    }
    let (mut scope, mut domains) = (Scope::of(cx), Vec::new());
    for &(variable, ty) in variables {
        domains.push(term(cx, &mut scope, ty)?);
        scope.bind(cx, variable);
    }
    let body = term(cx, &mut scope, body)?;
    let whole =
        domains.into_iter().rfold(body, |body, domain| cx.terms_mut().intern(binder(domain, body)));
    eval_written(cx, whole)
}

/// The variables that a term is written under.
#[derive(Default)]
pub(super) struct Scope {
    env: Env,
    /// The levels of those that are not at a level of their own.
    levels: FxHashMap<Value, u32>,
    /// Whether they are those of a lifted value, and so do not start with the context.
    is_lifted: bool,
}

impl Scope {
    pub fn of(cx: &Context) -> Scope {
        let first = cx.values.envs.len(cx.scope()) - cx.entered().len() as u32;
        let levels = cx.entered().iter().copied().zip(first..).collect();
        Scope { env: cx.scope(), levels, is_lifted: false }
    }

    /// Adds a variable, and gives the level that it had before.
    fn bind(&mut self, cx: &mut Context, variable: Value) -> Option<u32> {
        let level = cx.values.envs.len(self.env);
        self.env = cx.values.extend(self.env, variable);
        (variable != Value::NONE).then(|| self.levels.insert(variable, level))?
    }

    /// What `write` makes of the part of `binder` that is under so many `binders`.
    pub fn open(
        &mut self,
        cx: &mut Context,
        binder: Value,
        (family, binders): (Family, u32),
        write: impl FnOnce(&mut Context, &mut Scope, Value) -> Result<TermId, Stop>,
    ) -> Result<TermId, Stop> {
        let variables = match cx.values.constant(family) {
            Some(_) => (0..binders).map(|_| Value::NONE).collect(),
            None => match cx.values.usual(binder, binders) {
                taken if self.levels.contains_key(&taken[0]) => cx.values.fresh(binder, binders),
                usual => usual,
            },
        };
        let (outer, body) = (self.env, instantiate(cx, family, &variables)?);
        let hidden: SmallVec<[_; 4]> = variables.iter().map(|&it| self.bind(cx, it)).collect();
        let written = write(cx, self, body);
        self.env = outer;
        for (variable, level) in variables.into_iter().zip(hidden) {
            match level {
                Some(level) => self.levels.insert(variable, level),
                None => self.levels.remove(&variable),
            };
        }
        written
    }

    /// The term of `variable`, if it is one and is in scope.
    pub fn variable(&self, cx: &mut Context, variable: Value) -> Option<TermId> {
        let (atom, envs) = (cx.values.atom(variable)?, &cx.values.envs);
        let level = self.levels.get(&variable).copied().or_else(|| match atom {
            Atom::Variable { level, .. } | Atom::Let { level, .. } => {
                (envs.at_level(self.env, level) == Some(variable)).then_some(level)
            }
            _ => None,
        })?;
        let index = envs.len(self.env) - 1 - level;
        Some(cx.terms_mut().var(index))
    }
}

fn term(cx: &mut Context, scope: &mut Scope, value: Value) -> Result<TermId, Stop> {
    if let Some(variable) = scope.variable(cx, value) {
        return Ok(variable);
    }
    let quoted = &cx.values.memo.quoted;
    if let Some(&term) = [Env::EMPTY, scope.env].iter().find_map(|&env| quoted.get(&(value, env))) {
        return Ok(term);
    }
    let written = cx.nested(|cx| match cx.values.atom(value) {
        Some(Atom::Suspended { term, env }) if env == Env::EMPTY || env == scope.env => Ok(term),
        Some(Atom::Suspended { .. }) => expose(cx, value).and_then(|it| term(cx, scope, it)),
        // A type may outlive the `let`s that it was inferred under.
        Some(Atom::Let { value, .. }) => term(cx, scope, value),
        Some(_) => Err(Stop::IllTyped),
        None => match lifting(cx, value)? {
            Some(variables) => lifted(cx, scope, value, &variables),
            None if !scope.is_lifted && is_large(cx, value)? => copied(cx, scope, value),
            None => former(cx, scope, value),
        },
    })?;
    let env = if cx.terms().is_closed(written) { Env::EMPTY } else { scope.env };
    cx.values.memo.quoted.insert((value, env), written);
    Ok(written)
}

fn head(cx: &mut Context, scope: &mut Scope, value: Value) -> Result<TermId, Stop> {
    let value = expose(cx, value)?;
    match cx.values.closed_term(value) {
        Some(closed) if !matches!(cx.terms()[closed], Term::Let { .. }) => Ok(closed),
        _ if cx.values.atom(value).is_some() => term(cx, scope, value),
        _ => cx.nested(|cx| former(cx, scope, value)),
    }
}

/// A large `value` that is not lifted. It is written once for each depth, whatever the binders are
/// that it does not mention.
fn copied(cx: &mut Context, scope: &mut Scope, value: Value) -> Result<TermId, Stop> {
    let Some(needed) = least_context(cx, value)? else { return former(cx, scope, value) };
    let key = (value, cx.values.envs.first(scope.env, needed), cx.values.envs.len(scope.env));
    if let Some(&known) = cx.values.memo.copied.get(&key) {
        return Ok(known);
    }
    let written = former(cx, scope, value)?;
    cx.values.memo.copied.insert(key, written);
    Ok(written)
}

/// The term that has the outermost node of `value`.
fn former(cx: &mut Context, scope: &mut Scope, value: Value) -> Result<TermId, Stop> {
    let (node, mut children) = (cx.values.node(value), SmallVec::<[TermId; 6]>::new());
    for (position, (part, binders)) in cx.values.parts(value).into_iter().enumerate() {
        children.push(match cx.values.atom(part) {
            Some(Atom::Closure { body, env, .. }) if env == Env::EMPTY || env == scope.env => body,
            _ if binders > 0 => scope.open(cx, value, (Family(part), binders), term)?,
            _ if shows_head(node, position) => head(cx, scope, part)?,
            _ => term(cx, scope, part)?,
        });
    }
    Ok(rebuild(cx, value, &children))
}

/// The outermost node of `value` with these `children`. A binder is noted with its original.
pub(super) fn rebuild(cx: &mut Context, value: Value, children: &[TermId]) -> TermId {
    let node = cx.values.node(value);
    let copy = cx.terms_mut().with_children(node, children);
    if let Term::Pi { codomain: body, .. } | Term::Lam { body, .. } = node
        && let Some(original) = cx.values.binder_of(Family(Value(body))).filter(|&it| it != copy)
    {
        cx.values.memo.copied_binders.push([original, copy]);
    }
    copy
}

/// `value` as a closed function, applied to those of its `variables` that are no `let`s.
fn lifted(
    cx: &mut Context,
    scope: &mut Scope,
    value: Value,
    variables: &[Value],
) -> Result<TermId, Stop> {
    let mut call = match cx.values.memo.lifted.get(&value) {
        Some(&function) => function,
        None => lift(cx, value, variables)?,
    };
    for &variable in variables {
        if !matches!(cx.values.atom(variable), Some(Atom::Let { .. })) {
            let argument = term(cx, scope, variable)?;
            call = cx.terms_mut().apply(call, &[argument]);
        }
    }
    if !cx.terms().is_closed(call) {
        cx.values.memo.evaluated.entry((call, scope.env)).or_insert(value);
    }
    Ok(call)
}

fn lift(cx: &mut Context, value: Value, variables: &[Value]) -> Result<TermId, Stop> {
    let (scope, mut binders) = (&mut Scope { is_lifted: true, ..Scope::default() }, Vec::new());
    for &variable in variables {
        let ty = cx.values.type_of_variable(variable).ok_or(Stop::IllTyped)?;
        // The body may be well typed only by what a `let` stands for, so that comes along.
        let definition = match cx.values.atom(variable) {
            Some(Atom::Let { value, .. }) => Some(term(cx, scope, value)?),
            _ => None,
        };
        binders.push((term(cx, scope, ty)?, definition));
        scope.bind(cx, variable);
    }
    let body = former(cx, scope, value)?;
    let function = binders.into_iter().rfold(body, |body, (ty, definition)| {
        cx.terms_mut().intern(match definition {
            Some(value) => Term::Let { ty, value, body },
            None => Term::Lam { domain: ty, body },
        })
    });
    cx.values.memo.lifted.insert(value, function);
    Ok(function)
}
