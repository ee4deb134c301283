//! The type of a value, and the universe of a type, read off their annotations. Nothing is checked here.

use geq_machine::{DataId, Level, Stop, Term};

use super::quote::abstraction;
use super::{
    Context, Env, Family, Value, eval, expose, instantiate, is_open, resolve, settled_head,
};

/// The level of the universe that the type `ty` lives in. One that is still to be inferred, and could
/// be in any, is held to the lowest from then on.
pub(crate) fn level_of(cx: &mut Context, ty: Value) -> Result<Level, Stop> {
    if let Some(&level) = cx.values.memo.levels.get(&ty).or_else(|| cx.values.metas.levels.get(&ty))
    {
        return Ok(level);
    }
    let ty = resolve(cx, ty)?;
    let sort = cx.nested(|cx| type_of(cx, ty))?.ok_or(Stop::IllTyped)?;
    let level = match settled_head(cx, sort)?.map(|sort| cx.values.node(sort)) {
        Some(Term::Universe(level)) => level,
        _ if sort == Value::NONE || is_open(cx, sort)? => {
            let meta = cx.values.meta(cx.values.head(ty));
            meta.into_iter().for_each(|meta| cx.values.metas.pin(meta));
            return Ok(Level(0));
        }
        _ => return Err(Stop::IllTyped),
    };
    match cx.values.metas.is_empty() {
        true => cx.values.memo.levels.insert(ty, level),
        false => cx.values.metas.levels.insert(ty, level),
    };
    Ok(level)
}

/// The type of a resolved `value`, unless that rests on a variable whose type is not kept. It is
/// [`Value::NONE`] for a metavariable that is a type of any universe.
pub(crate) fn type_of(cx: &mut Context, mut value: Value) -> Result<Option<Value>, Stop> {
    let at = |cx: &mut Context, family, it| instantiate(cx, Family(Value(family)), &[Value(it)]);
    let mut arguments = Vec::new();
    let mut ty = loop {
        cx.spend(1)?;
        value = expose(cx, value)?;
        if let Some(meta) = cx.values.meta(value) {
            break cx.values.metas[meta].ty;
        }
        let level = match cx.values.node(value) {
            Term::App { function, argument } => {
                arguments.push(argument);
                value = Value(function);
                continue;
            }
            Term::Lam { domain, body } => {
                let Some(argument) = arguments.pop() else {
                    return type_of_function(cx, value, Value(domain), Family(Value(body)));
                };
                value = at(cx, body, argument)?;
                continue;
            }
            Term::Let { value: defined, body, .. } => {
                value = at(cx, body, defined)?;
                continue;
            }
            Term::Var(_) => match cx.values.type_of_variable(value) {
                Some(ty) => break ty,
                None => return Ok(None),
            },
            Term::Global(def) => break eval(cx, cx.signature()[def].ty, Env::EMPTY)?,
            Term::Match { scrutinee, motive, .. } => break at(cx, motive, scrutinee)?,
            Term::J { equality, motive, .. } => {
                let equality = expose(cx, Value(equality))?;
                let Term::Eq { right, .. } = cx.values.node(equality) else { return Ok(None) };
                break at(cx, motive, right)?;
            }
            Term::Unknown { ty, .. }
            | Term::Err { ty, .. }
            | Term::Cast { to: ty, .. }
            | Term::Compose { ty, .. }
            | Term::Ctor { ty, .. }
            | Term::Refl { equality: ty, .. } => break Value(ty),
            Term::Numeral(_) => break cx.values.data(DataId::NAT, &[]),
            Term::Prim { op, .. } if op.is_comparison() => break cx.values.data(DataId::BOOL, &[]),
            Term::Float(_) | Term::Prim { .. } => break cx.values.intern(Term::FloatType),
            Term::Universe(Level(level)) => Level(level + 1),
            Term::FloatType => Level(0),
            Term::Data { data, .. } => cx.signature()[data].level,
            Term::Eq { ty, .. } => level_of(cx, Value(ty))?,
            Term::Pi { domain, codomain } => {
                let variable = cx.values.fresh(value, 1);
                let codomain = at(cx, codomain, variable[0].0)?;
                let level = cx.under(&variable, |cx| level_of(cx, codomain))?;
                level.max(level_of(cx, Value(domain))?)
            }
            Term::Branch { .. } | Term::Erased => return Ok(None),
        };
        break cx.values.universe(level);
    };
    while let Some(argument) = arguments.pop() {
        let function = expose(cx, ty)?;
        let function = match cx.values.node(function) {
            Term::Pi { .. } => Some(function),
            _ => settled_head(cx, function)?,
        };
        let Some(Term::Pi { codomain, .. }) = function.map(|it| cx.values.node(it)) else {
            return Ok(None);
        };
        ty = at(cx, codomain, argument)?;
    }
    Ok(Some(ty))
}

fn type_of_function(
    cx: &mut Context,
    function: Value,
    domain: Value,
    body: Family,
) -> Result<Option<Value>, Stop> {
    let variable = cx.values.fresh(function, 1);
    let body = instantiate(cx, body, &variable)?;
    let Some(codomain) = cx.nested(|cx| cx.under(&variable, |cx| type_of(cx, body)))? else {
        return Ok(None);
    };
    let pi = |domain, codomain| Term::Pi { domain, codomain };
    abstraction(cx, &[(variable[0], domain)], codomain, pi).map(Some)
}
