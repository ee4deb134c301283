//! How large the term of a value would be, and which variables it would mention.

use geq_machine::{Index, Stop, Term, TermId, TermList};

use super::store::Atom;
use super::{Context, Env, Family, Parts, Value, expose, instantiate, is_open};

/// A value with no more nodes than this, read as a tree, is always written out.
const LARGE: u32 = 128;

/// A larger one is [lifted](lifting) if that saves this many, and it has few enough variables.
const LEAST_SAVED: u32 = 16;
const MOST_VARIABLES: usize = 256;

/// The nodes in the term of a value, where a closed part counts as one.
#[derive(Clone, Copy)]
pub(super) struct Size {
    as_tree: u32,
    /// With a call for each part that is lifted.
    as_written: u32,
}

/// The variables that `value` is to be written as a closed function of, if it is large. Each comes
/// after those that its type, or its definition, mentions.
pub(super) fn lifting(cx: &mut Context, value: Value) -> Result<Option<Parts>, Stop> {
    let Size { as_tree, as_written } = size(cx, value)?;
    if as_tree <= LARGE || as_written <= LEAST_SAVED || is_open(cx, value)? {
        return Ok(None);
    }
    let Some(free) = free_variables(cx, value)? else { return Ok(None) };
    let free: Parts = cx.values.nodes[free].iter().copied().map(Value).collect();
    for &variable in &free {
        match cx.values.type_of_variable(variable) {
            Some(ty) if !is_open(cx, ty)? => {}
            _ => return Ok(None),
        }
    }
    Ok((as_written > LEAST_SAVED + 2 * free.len() as u32).then_some(free))
}

pub(super) fn is_large(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    Ok(size(cx, value)?.as_tree > LARGE)
}

/// Whether the part of `node` at this `position` must show its head, and so is never lifted whole.
pub(super) fn shows_head(node: Term, position: usize) -> bool {
    match node {
        Term::Match { .. } => position == 0 || position > 2,
        Term::Ctor { .. } | Term::Refl { .. } | Term::J { .. } => position == 0,
        _ => false,
    }
}

/// That of the exposed `value`.
fn size(cx: &mut Context, value: Value) -> Result<Size, Stop> {
    let mut total = Size { as_tree: 1, as_written: 1 };
    if cx.values.atom(value).is_some() || cx.values.closed_term(value).is_some() {
        return Ok(total);
    }
    if let Some(&size) = cx.values.memo.sizes.get(&value) {
        return Ok(size);
    }
    let node = cx.values.node(value);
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
        let Size { as_tree, as_written } = cx.nested(|cx| size(cx, part))?;
        let call = lifting(cx, part)?.filter(|_| !shows_head(node, position));
        total.as_tree = total.as_tree.saturating_add(as_tree);
        total.as_written =
            total.as_written.saturating_add(call.map_or(as_written, |it| 1 + it.len() as u32));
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
    if captures_many(cx, value)? {
        return Ok(None);
    }
    let is_variable = matches!(
        cx.values.atom(value),
        Some(Atom::Variable { .. } | Atom::Let { .. } | Atom::Fresh { .. })
    );
    let mut variables = Some(Vec::from_iter(is_variable.then_some(value.0)));
    for part in dependencies(cx, value)? {
        match (&mut variables, cx.nested(|cx| free_variables(cx, part))?) {
            (Some(variables), Some(more)) => variables.extend(&cx.values.nodes[more]),
            _ => variables = None,
        }
    }
    let found = variables.and_then(|mut variables| {
        variables.sort();
        variables.dedup();
        (variables.len() <= MOST_VARIABLES).then(|| cx.values.nodes.list(&variables))
    });
    cx.values.memo.free_variables.insert(value, found);
    Ok(found)
}

/// How many of the context's variables `value` needs, unless it needs one that is none of them, or
/// may need a great many.
pub(crate) fn least_context(cx: &mut Context, value: Value) -> Result<Option<u32>, Stop> {
    match cx.values.atom(value) {
        Some(Atom::Variable { level, .. } | Atom::Let { level, .. }) => return Ok(Some(level + 1)),
        Some(Atom::Fresh { .. }) => return Ok(None),
        _ if cx.values.closed_term(value).is_some() => return Ok(Some(0)),
        _ => {}
    }
    if let Some(&known) = cx.values.memo.contexts.get(&value) {
        return Ok(known);
    }
    if captures_many(cx, value)? {
        return Ok(None);
    }
    let mut least = Some(0);
    for part in dependencies(cx, value)? {
        least = least.zip(cx.nested(|cx| least_context(cx, part))?).map(|(a, b)| a.max(b));
    }
    cx.values.memo.contexts.insert(value, least);
    Ok(least)
}

/// Whether `value` is a term that may have hundreds of variables. To list them would take a walk, and
/// another for each of its tails.
fn captures_many(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    let Some(Atom::Suspended { term, .. } | Atom::Closure { body: term, .. }) =
        cx.values.atom(value)
    else {
        return Ok(false);
    };
    Ok(cx.terms().scope(term) as usize > MOST_VARIABLES
        && cx.metered().few_free_variables(term)?.is_none())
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
