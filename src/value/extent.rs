//! How large the term of a value would be, and which variables it would mention.

use geq_machine::{Index, Stop, Term, TermId, TermList};

use super::store::Atom;
use super::{Context, Env, Family, Parts, Value, expose, instantiate};

/// A value with more nodes than this is [lifted](lifting), if it has few enough variables.
const LARGE: u32 = 128;
const MOST_VARIABLES: usize = 32;

/// The variables that `value` is to be written as a closed function of, if it is large. Each comes
/// after those that its type, or its definition, mentions.
pub(super) fn lifting(cx: &mut Context, value: Value) -> Result<Option<Parts>, Stop> {
    if !is_large(cx, value)? {
        return Ok(None);
    }
    let Some(free) = free_variables(cx, value)? else { return Ok(None) };
    let free: Parts = cx.values.nodes[free].iter().copied().map(Value).collect();
    Ok(free.iter().all(|&it| cx.values.type_of_variable(it).is_some()).then_some(free))
}

pub(super) fn is_large(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    Ok(size(cx, value)? > LARGE)
}

/// Whether the part of `node` at this `position` must show its head, and so is never lifted whole.
pub(super) fn shows_head(node: Term, position: usize) -> bool {
    match node {
        Term::Match { .. } => position == 0 || position > 2,
        Term::Ctor { .. } | Term::Refl { .. } | Term::J { .. } => position == 0,
        _ => false,
    }
}

/// The nodes in the term of the exposed `value`, where a closed or a lifted part counts as a call.
fn size(cx: &mut Context, value: Value) -> Result<u32, Stop> {
    if cx.values.atom(value).is_some() || cx.values.closed_term(value).is_some() {
        return Ok(1);
    }
    if let Some(&size) = cx.values.memo.sizes.get(&value) {
        return Ok(size);
    }
    let (node, mut total) = (cx.values.node(value), 1_u32);
    for (position, (part, binders)) in cx.values.parts(value).into_iter().enumerate() {
        let part = match cx.values.atom(part) {
            Some(
                Atom::Closure { env: Env::EMPTY, .. } | Atom::Suspended { env: Env::EMPTY, .. },
            ) => Value::NONE,
            Some(Atom::Closure { .. } | Atom::Recursor(_)) => {
                let variables = cx.values.usual(value, binders);
                instantiate(cx, Family(part), &variables)?
            }
            _ => expose(cx, part)?,
        };
        total = total.saturating_add(cx.nested(|cx| match lifting(cx, part)? {
            Some(variables) if !shows_head(node, position) => Ok(1 + variables.len() as u32),
            _ => size(cx, part),
        })?);
    }
    cx.values.memo.sizes.insert(value, total);
    Ok(total)
}

/// The variables of `value`, and those of their types and definitions, unless they are too many.
fn free_variables(cx: &mut Context, value: Value) -> Result<Option<TermList>, Stop> {
    if cx.values.closed_term(value).is_some() {
        return Ok(Some(TermList::EMPTY));
    }
    if let Some(&known) = cx.values.memo.free_variables.get(&value) {
        return Ok(known);
    }
    let is_variable = matches!(
        cx.values.atom(value),
        Some(Atom::Variable { .. } | Atom::Let { .. } | Atom::Fresh { .. })
    );
    let mut found = Some(Vec::from_iter(is_variable.then_some(value.0)));
    for part in dependencies(cx, value)? {
        let (Some(variables), more) = (&mut found, cx.nested(|cx| free_variables(cx, part))?)
        else {
            break;
        };
        variables.extend(more.map_or(&[][..], |more| &cx.values.nodes[more]));
        variables.sort_unstable();
        variables.dedup();
        if more.is_none() || variables.len() > MOST_VARIABLES {
            found = None;
            break;
        }
    }
    let found = found.map(|variables| cx.values.nodes.list(&variables));
    cx.values.memo.free_variables.insert(value, found);
    Ok(found)
}

/// The values that `value` is made of: its parts, what it has captured, or a variable's type and
/// definition.
pub(super) fn dependencies(cx: &mut Context, value: Value) -> Result<Parts, Stop> {
    Ok(match cx.values.atom(value) {
        None => cx.values.parts(value).into_iter().map(|(part, _)| part).collect(),
        Some(Atom::Let { ty, value, .. }) => [ty, value][..].into(),
        Some(Atom::Variable { .. } | Atom::Fresh { .. }) => {
            cx.values.type_of_variable(value).into_iter().collect()
        }
        Some(Atom::Recursor(elimination)) => [elimination][..].into(),
        Some(Atom::Suspended { term, env }) => captured(cx, term, 0, env)?,
        Some(Atom::Closure { body, env, binder }) => {
            let binders = match cx.terms()[binder] {
                Term::Branch { fields, .. } => fields + 1,
                _ => 1,
            };
            captured(cx, body, binders, env)?
        }
    })
}

/// What `env` has for the variables of `term`, which is under so many more `binders`.
fn captured(cx: &mut Context, term: TermId, binders: u32, env: Env) -> Result<Parts, Stop> {
    if env == Env::EMPTY {
        return Ok(Parts::new());
    }
    let variables = cx.metered().free_variables(term)?;
    let outer = variables.iter().filter_map(|index| index.0.checked_sub(binders));
    outer.map(|index| cx.values.envs.get(env, Index(index)).ok_or(Stop::IllTyped)).collect()
}
