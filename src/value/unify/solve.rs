//! A metavariable against a value: its solution, or the first layer of that.

use geq_machine::{Label, Level, Stop, Term};

use super::scope::{Pattern, Reach};
use super::{Outcome, Unifier, with};
use crate::value::reach::is_vague;
use crate::value::reduce::Shape;
use crate::value::sort::type_of;
use crate::value::turns::{OPEN_STEPS, quick_head, whnf_within};
use crate::value::{
    Context, Env, Family, Meta, Parts, Role, Value, eval, instantiate, is_open, level_of, resolve,
    settled_head, unsolved_in,
};

/// A type may unfold for ever, and show a new `?` each time.
const MOST_UNFOLDINGS: u32 = 16;

/// What comes of solving a side of `pair`, if either is a metavariable at distinct variables.
pub(super) fn either(
    unifier: &mut Unifier,
    cx: &mut Context,
    pair: [Value; 2],
) -> Result<Option<Outcome>, Stop> {
    let patterns = pair.map(|side| Pattern::of(cx, side));
    // The one that says least goes: it may be in any universe, or sees more variables, or is later.
    let rank = |pattern: &Option<Pattern>| {
        pattern.as_ref().map(|it| {
            let entry = &cx.values.metas[it.meta];
            (entry.ty == Value::NONE, cx.values.len(entry.env) + it.variables.len(), it.meta)
        })
    };
    let first = usize::from(rank(&patterns[1]) > rank(&patterns[0]));
    let mut outcome = None;
    for side in [first, 1 - first] {
        if let (Some(pattern), None | Some(Outcome::Stuck)) = (&patterns[side], outcome) {
            let is_unsolved = cx.values.metas[pattern.meta].solution.is_none();
            outcome = Some(match is_unsolved {
                true => solve(unifier, cx, pattern, pair, side)?,
                false => unifier.unify(cx, pair)?,
            });
        }
    }
    Ok(outcome)
}

/// Solves the `pattern` that is one `side` of `pair`.
fn solve(
    unifier: &mut Unifier,
    cx: &mut Context,
    pattern: &Pattern,
    pair: [Value; 2],
    side: usize,
) -> Result<Outcome, Stop> {
    let other = pair[1 - side];
    let reach = pattern.reach(cx, other)?;
    let may_unfold = unifier.unfoldings < MOST_UNFOLDINGS;
    if reach != Reach::Within || may_unfold && is_vague(cx, other)? {
        let form = quick_head(cx, other)?.unwrap_or(other);
        let is_new = form != other;
        let outcome = if is_new && super::is_unknown(cx, form) {
            Some(unifier.unify(cx, with(pair, 1 - side, form))?)
        } else if reach != Reach::Circular && imitate(unifier, cx, pattern, pair[side], form)? {
            unifier.unfoldings += u32::from(is_new);
            let outcome = unifier.unify(cx, with(pair, 1 - side, form));
            unifier.unfoldings -= u32::from(is_new);
            Some(outcome?)
        } else {
            match reach {
                Reach::Within => None,
                _ if is_new && pattern.reach(cx, form)? == Reach::Within => {
                    return assign(unifier, cx, pattern, pair[side], form);
                }
                // It may yet be `?`.
                _ if cx.values.metas[pattern.meta].is_soft => Some(Outcome::Stuck),
                Reach::Beyond if unsolved_in(cx, &[form])?.is_empty() && !is_vague(cx, form)? => {
                    Some(Outcome::Clash(Some(pair)))
                }
                _ => Some(Outcome::Stuck),
            }
        };
        if let Some(outcome) = outcome {
            return Ok(outcome);
        }
    }
    assign(unifier, cx, pattern, pair[side], other)
}

/// Makes `flex`, which is `pattern`, stand for `value`. That is cast if its type is only consistent.
fn assign(
    unifier: &mut Unifier,
    cx: &mut Context,
    pattern: &Pattern,
    flex: Value,
    mut value: Value,
) -> Result<Outcome, Stop> {
    let is_pinned = cx.values.metas[pattern.meta].is_pinned;
    let wanted = match type_of(cx, flex)? {
        Some(Value::NONE) => is_pinned.then(|| cx.values.universe(Level(0))),
        wanted => wanted,
    };
    let own = match wanted.map(|_| type_of(cx, value)).transpose()?.flatten() {
        Some(Value::NONE) => Some(level_of(cx, value).map(|level| cx.values.universe(level))?),
        own => own,
    };
    let mut outcome = Outcome::Convertible;
    if let Some((own, wanted)) = own.zip(wanted) {
        outcome = unifier.unify(cx, [wanted, own])?;
        match outcome {
            Outcome::Convertible => {}
            Outcome::Loose => value = cx.values.cast([own, wanted], value, Label::NONE),
            Outcome::Stuck | Outcome::Clash(_) => return Ok(outcome),
        }
    }
    if cx.values.metas[pattern.meta].solution.is_some() {
        return unifier.unify(cx, [flex, value]);
    }
    Ok(if pattern.assign(cx, value)? { outcome } else { Outcome::Stuck })
}

/// Solves `flex`, which is `pattern`, as the head of `form` on new metavariables, if it has parts.
fn imitate(
    unifier: &mut Unifier,
    cx: &mut Context,
    pattern: &Pattern,
    flex: Value,
    form: Value,
) -> Result<bool, Stop> {
    let sort_of = |cx: &mut Context, ty| level_of(cx, ty).map(|level| cx.values.universe(level));
    let skeleton = match cx.values.node(form) {
        Term::Data { data, .. } => {
            let params = cx.signature()[data].params.clone();
            let params = telescope(cx, pattern, &params, Env::EMPTY)?;
            cx.values.data(data, &params)
        }
        Term::Eq { ty, .. } => {
            let sort = sort_of(cx, Value(ty))?;
            let ty = pattern.part(cx, sort, None)?;
            let sides = [pattern.part(cx, ty, None)?, pattern.part(cx, ty, None)?];
            cx.values.equality(ty, sides)
        }
        Term::Pi { domain, codomain } => {
            let own = cx.values.fresh(form, 1);
            let codomain = instantiate(cx, Family(Value(codomain)), &own)?;
            let sorts = [sort_of(cx, Value(domain))?, cx.under(&own, |cx| sort_of(cx, codomain))?];
            let domain = pattern.part(cx, sorts[0], None)?;
            pattern.binder(
                cx,
                domain,
                |_, _| Ok(sorts[1]),
                |domain, codomain| Term::Pi { domain, codomain },
            )?
        }
        node @ (Term::Lam { .. } | Term::Ctor { .. }) => {
            let Some((wanted, own)) = type_of(cx, flex)?.zip(type_of(cx, form)?) else {
                return Ok(false);
            };
            if unifier.unify(cx, [wanted, own])? > Outcome::Loose {
                return Ok(false);
            }
            let Some(ty) = settled_head(cx, wanted)? else { return Ok(false) };
            match (node, cx.values.node(ty), cx.values.constructor(form)) {
                (Term::Lam { .. }, Term::Pi { domain, codomain }, _) => {
                    let result =
                        |cx: &mut Context, it| instantiate(cx, Family(Value(codomain)), &[it]);
                    pattern.binder(cx, Value(domain), result, |domain, body| Term::Lam {
                        domain,
                        body,
                    })?
                }
                (_, Term::Data { params, .. }, Some((ctor, _))) => {
                    let params: Parts =
                        cx.values.nodes[params].iter().copied().map(Value).collect();
                    let (fields, env) =
                        (cx.signature()[ctor].fields.clone(), cx.values.env_of(&params));
                    let fields = telescope(cx, pattern, &fields, env)?;
                    cx.values.construct(ctor, ty, &fields)
                }
                _ => return Ok(false),
            }
        }
        Term::App { .. } => {
            let before = cx.values.metas.now();
            let Some(call) = neutral_call(cx, pattern, form)? else {
                cx.values.metas.roll_back(before);
                return Ok(false);
            };
            call
        }
        _ => return Ok(false),
    };
    Ok(cx.values.metas[pattern.meta].solution.is_some()
        || assign(unifier, cx, pattern, flex, skeleton)? <= Outcome::Loose)
}

/// `call` with a new part of `pattern` for each argument that has a `?`, if it is neutral whatever those are.
fn neutral_call(cx: &mut Context, pattern: &Pattern, call: Value) -> Result<Option<Value>, Stop> {
    if pattern.reach(cx, call)? != Reach::Within {
        return Ok(None);
    }
    let (mut skeleton, arguments) = cx.values.spine(call);
    for mut argument in arguments {
        let Some(domain) = super::domain_of(cx, skeleton)? else { return Ok(None) };
        if is_vague(cx, argument)? {
            argument = pattern.part(cx, domain, None)?;
        } else if is_open(cx, domain)? {
            return Ok(None);
        }
        skeleton = cx.values.application(skeleton, argument);
    }
    let is_neutral = whnf_within(cx, skeleton, OPEN_STEPS)? == Some((skeleton, Shape::Neutral));
    Ok((is_neutral && skeleton != call).then_some(skeleton))
}

/// A new part of `pattern` for each of these `types`, which are under `env` and the parts before them.
fn telescope(
    cx: &mut Context,
    pattern: &Pattern,
    types: &[geq_machine::TermId],
    mut env: Env,
) -> Result<Parts, Stop> {
    let mut parts = Parts::new();
    for &ty in types {
        let ty = eval(cx, ty, env)?;
        let part = pattern.part(cx, ty, None)?;
        env = cx.values.extend(env, part);
        parts.push(part);
    }
    Ok(parts)
}

/// Lets the metavariables of `values` be `?` if they get no other solution, and so those of their types.
pub(crate) fn soften(cx: &mut Context, values: &[Value]) -> Result<(), Stop> {
    let mut pending = unsolved_in(cx, values)?;
    while let Some(meta) = pending.pop() {
        let entry = cx.values.metas[meta];
        if cx.values.metas.soften(meta) {
            pending.extend(cx.within(entry.env, |cx| unsolved_in(cx, &[entry.ty]))?);
        }
    }
    Ok(())
}

/// The same for a `pair` that is stuck, if a `?` may be why.
pub(crate) fn soften_if_vague(cx: &mut Context, pair: [Value; 2]) -> Result<(), Stop> {
    for side in pair {
        let side = resolve(cx, side)?;
        if is_vague(cx, side)? {
            return soften(cx, &pair);
        }
    }
    Ok(())
}

/// Solves `meta` as a `?` with this `label`.
pub(crate) fn give_up(cx: &mut Context, meta: Meta, label: Label) -> Result<(), Stop> {
    let env = cx.values.metas[meta].env;
    cx.within(env, |cx| {
        let (pattern, ty) = Pattern::generic(cx, meta)?;
        let ty = if ty == Value::NONE { cx.values.universe(Level(0)) } else { resolve(cx, ty)? };
        let unknown = cx.values.unknown(ty, label);
        let solution = pattern.abstraction(cx, unknown)?;
        cx.values.metas.solve(meta, solution, None);
        Ok(())
    })
}

/// Puts `term`, which is under the variables in scope, in the place that `meta` has held.
pub(crate) fn fill(cx: &mut Context, meta: Meta, term: geq_machine::TermId) -> Result<(), Stop> {
    debug_assert_eq!(cx.values.metas[meta].role, Role::Reserved);
    let value = crate::value::suspend(cx, term)?;
    cx.values.metas.solve(meta, value, Some(term));
    if cx.values.metas[meta].is_soft { soften(cx, &[value]) } else { Ok(()) }
}
