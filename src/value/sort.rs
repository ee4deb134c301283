//! The universe that a type lives in, read off its annotations. Nothing is checked here.

use geq_machine::{Level, Stop, Term};

use super::{Context, Env, Family, Value, eval, expose, instantiate, weak_head};

/// The level of the universe that the type `ty` lives in.
pub(crate) fn level_of(cx: &mut Context, ty: Value) -> Result<Level, Stop> {
    if let Some(&level) = cx.values.memo.levels.get(&ty) {
        return Ok(level);
    }
    let sort = cx.nested(|cx| type_of(cx, ty, &mut Vec::new()))?;
    let sort = weak_head(cx, sort)?;
    let Term::Universe(level) = cx.values.node(sort) else { return Err(Stop::IllTyped) };
    cx.values.memo.levels.insert(ty, level);
    Ok(level)
}

/// The type of `value` applied to the `arguments`, last first, which is a type.
fn type_of(cx: &mut Context, mut value: Value, arguments: &mut Vec<Value>) -> Result<Value, Stop> {
    let at = |cx: &mut Context, family, it| instantiate(cx, Family(Value(family)), &[Value(it)]);
    let mut ty = loop {
        cx.spend(1)?;
        value = expose(cx, value)?;
        let level = match cx.values.node(value) {
            Term::App { function, argument } => {
                arguments.push(Value(argument));
                value = Value(function);
                continue;
            }
            Term::Lam { body, .. } => {
                value = at(cx, body, arguments.pop().ok_or(Stop::IllTyped)?.0)?;
                continue;
            }
            Term::Let { value: defined, body, .. } => {
                value = at(cx, body, defined)?;
                continue;
            }
            Term::Var(_) => break cx.values.type_of_variable(value).ok_or(Stop::IllTyped)?,
            Term::Global(def) => break eval(cx, cx.signature()[def].ty, Env::EMPTY)?,
            Term::Match { scrutinee, motive, .. } => break at(cx, motive, scrutinee)?,
            Term::J { equality, motive, .. } => {
                let equality = expose(cx, Value(equality))?;
                let Term::Eq { right, .. } = cx.values.node(equality) else {
                    return Err(Stop::IllTyped);
                };
                break at(cx, motive, right)?;
            }
            Term::Unknown { ty, .. }
            | Term::Err { ty, .. }
            | Term::Cast { to: ty, .. }
            | Term::Compose { ty, .. } => break Value(ty),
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
            _ => return Err(Stop::IllTyped),
        };
        break cx.values.universe(level);
    };
    while let Some(argument) = arguments.pop() {
        let function = weak_head(cx, ty)?;
        let Term::Pi { codomain, .. } = cx.values.node(function) else {
            return Err(Stop::IllTyped);
        };
        ty = at(cx, codomain, argument.0)?;
    }
    Ok(ty)
}
