//! The algebra of [coercions](crate::code::Coercion): that of a cast, of two in a row, and of a field.

use std::rc::Rc;

use super::Compiler;
use super::simple::{self, canonical, unknown_level};
use crate::code::{
    Action, Coercion, CoercionId, Coercions, FieldCoercions, Germ, Head, Merging, Source,
};
use crate::heap::{GermId, UnitId};
use crate::limits::Stop;
use crate::term::{CtorId, Label, Level, Term, TermId, Terms};

/// The coercion of a cast between two closed types, if they are simple.
pub(crate) fn of_cast(
    compiler: &mut Compiler,
    from: TermId,
    to: TermId,
    label: Label,
) -> Result<Option<CoercionId>, Stop> {
    if let Some(&known) = compiler.code.coercions().casts.get(&(from, to, label)) {
        return Ok(known);
    }
    let types = canonical(compiler, from)?.zip(canonical(compiler, to)?);
    let found = types.map(|(from, to)| between(compiler, from, to, label)).transpose()?.flatten();
    compiler.code.coercions_mut().casts.insert((from, to, label), found);
    Ok(found)
}

/// The paper's rules for casts, on canonical types.
fn between(
    compiler: &mut Compiler,
    from: TermId,
    to: TermId,
    label: Label,
) -> Result<Option<CoercionId>, Stop> {
    compiler.spend(1, 0)?;
    let terms = &compiler.program.terms;
    let heads = head(terms, from).zip(head(terms, to));
    let action =
        match (unknown_level(terms, from), unknown_level(terms, to), terms[from], terms[to]) {
            _ if from == to => Some(Action::Identity),
            // RedCastFunGerm, RedCastIndGerm
            (None, Some(level), ..) => match germ(compiler, from, level)? {
                Some((germ, ty)) => {
                    of_cast(compiler, from, ty, label)?.map(|first| Action::Inject { first, germ })
                }
                None => None,
            },
            // RedCastUpDown
            (Some(level), None, ..) => {
                match germ(compiler, to, level)? {
                    Some((germ, ty)) => of_cast(compiler, ty, to, label)?
                        .map(|then| Action::Project { germ, wanted: to, label, then }),
                    None => None,
                }
            }
            // RedCastHeadErr
            _ if heads.is_some_and(|(a, b)| a != b) => {
                let then = identity(compiler.code.coercions_mut(), to);
                Some(Action::Fail { sides: [from, to], label, then })
            }
            // RedCastFun
            (.., Term::Pi { domain: a1, codomain: b1 }, Term::Pi { domain: a2, codomain: b2 }) => {
                let parts =
                    of_cast(compiler, a2, a1, label)?.zip(of_cast(compiler, b1, b2, label)?);
                parts.map(|(argument, result)| Action::Function { argument, result })
            }
            (.., Term::Data { .. }, Term::Data { .. }) => data(compiler, from, to, label)?,
            _ => None,
        };
    Ok(action.map(|action| simplified(compiler.code.coercions_mut(), from, to, action)))
}

/// RedCastInd
fn data(
    compiler: &mut Compiler,
    from: TermId,
    to: TermId,
    label: Label,
) -> Result<Option<Action>, Stop> {
    let Term::Data { data, .. } = compiler.program.terms[from] else { return Ok(None) };
    let Some(shape) = simple::shape(compiler, data)? else { return Ok(None) };
    let [old, new] = [from, to].map(|ty| compiler.program.terms.children(ty));
    let count = compiler.program.signature[data].params.len();
    if old.len() != count || new.len() != count {
        return Ok(None);
    }
    let back = new.iter().zip(&old).filter(|_| shape.has_functions);
    let mut parts = Vec::new();
    for (&(a, _), &(b, _)) in old.iter().zip(&new).chain(back) {
        let [a, b] = [a, b].map(|param| innermost_member(&mut compiler.program.terms, param));
        let Some(part) = of_cast(compiler, a, b, label)? else { return Ok(None) };
        parts.push(part);
    }
    Ok(Some(Action::Data(parts.into())))
}

fn innermost_member(terms: &mut Terms, param: TermId) -> TermId {
    std::iter::successors(Some(param), |&it| simple::member(terms, it)).last().unwrap_or(param)
}

fn head(terms: &Terms, ty: TermId) -> Option<Head> {
    match terms[ty] {
        Term::Universe(level) => Some(Head::Universe(level)),
        Term::FloatType => Some(Head::Float),
        Term::Data { data, .. } => Some(Head::Data(data)),
        Term::Pi { .. } => Some(Head::Pi),
        _ => None,
    }
}

/// The germ of `ty` at a `level`, with its type, if `ty` fits there.
fn germ(
    compiler: &mut Compiler,
    ty: TermId,
    level: Level,
) -> Result<Option<(GermId, TermId)>, Stop> {
    let program = &*compiler.program;
    // This could be the germ of a higher level, which is too large.
    let is_higher = matches!(program.terms[ty], Term::Pi { domain, .. } if unknown_level(&program.terms, domain) > Some(level));
    let germ = head(&program.terms, ty).map(|head| Germ { head, level });
    let Some(germ) = germ.filter(|germ| germ.exists(&program.signature) && !is_higher) else {
        return Ok(None);
    };
    let id = super::germ(compiler, germ)?;
    Ok(Some((id, compiler.code.germ(id).term)))
}

fn identity(table: &mut Coercions, ty: TermId) -> CoercionId {
    table.intern(Coercion { from: ty, to: ty, action: Action::Identity })
}

/// Law 1: a cast is the identity if those of all its parts are.
fn simplified(table: &mut Coercions, from: TermId, to: TermId, action: Action) -> CoercionId {
    let are_identities =
        |parts: &[CoercionId]| parts.iter().all(|&it| table[it].action == Action::Identity);
    let action = match action {
        Action::Function { argument, result } if are_identities(&[argument, result]) => {
            Action::Identity
        }
        Action::Data(ref parts) if are_identities(parts) => Action::Identity,
        action => action,
    };
    table.intern(Coercion { from, to, action })
}

/// The coercion that does what `a` and then `b` do.
pub(crate) fn merge(
    compiler: &mut Compiler,
    a: CoercionId,
    b: CoercionId,
    level: Merging,
) -> CoercionId {
    let table = compiler.code.coercions();
    if let Some(known) = table.merged(a, b, level) {
        return known;
    }
    let (from, to) = (table[a].from, table[b].to);
    let actions = (table[a].action.clone(), table[b].action.clone());
    let mut both = |a, b| merge(compiler, a, b, level);
    let action = match actions {
        (Action::Identity, action) | (action, Action::Identity) => action,
        (Action::RoundTrip, action) | (action, Action::RoundTrip) => action,
        (_, Action::Inject { first, germ }) => Action::Inject { first: both(a, first), germ },
        // By need, the last cast that fails is the one that is met.
        (_, fail @ Action::Fail { .. }) => fail,
        (Action::Inject { first, germ }, Action::Project { germ: other, wanted, label, then }) => {
            if germ == other {
                let middle = both(first, then);
                match &compiler.code.coercions()[middle].action {
                    Action::Identity if level < Merging::Closed => Action::RoundTrip,
                    action => action.clone(),
                }
            } else {
                Action::Fail { sides: [compiler.code.germ(germ).term, wanted], label, then }
            }
        }
        (Action::Project { germ, wanted, label, then }, _) => {
            Action::Project { germ, wanted, label, then: both(then, b) }
        }
        (Action::Fail { sides, label, then }, _) => {
            Action::Fail { sides, label, then: both(then, b) }
        }
        (
            Action::Function { argument: a1, result: r1 },
            Action::Function { argument: a2, result: r2 },
        ) => Action::Function { argument: both(a2, a1), result: both(r1, r2) },
        (Action::Data(firsts), Action::Data(seconds)) if firsts.len() == seconds.len() => {
            let params = compiler.program.terms.children(from).len();
            let parts = firsts.iter().zip(&*seconds).enumerate().map(|(position, (&a, &b))| {
                if position < params {
                    merge(compiler, a, b, level)
                } else {
                    merge(compiler, b, a, level)
                }
            });
            Action::Data(parts.collect())
        }
        // The program is ill typed.
        (_, action) => action,
    };
    let table = compiler.code.coercions_mut();
    let merged = simplified(table, from, to, action);
    table.note_merge(a, b, level, merged);
    merged
}

/// What the coercion `id` does to the fields of `ctor`, unless it is not one of that data type.
pub(crate) fn fields(
    compiler: &mut Compiler,
    id: CoercionId,
    ctor: CtorId,
) -> Result<Option<Rc<FieldCoercions>>, Stop> {
    if let Some(known) = compiler.code.coercions().fields.get(&(id, ctor)) {
        return Ok(Some(known.clone()));
    }
    let Coercion { from, to, action } = compiler.code.coercions()[id].clone();
    let (Action::Data(parts), Term::Data { data, .. }) = (action, compiler.program.terms[to])
    else {
        return Ok(None);
    };
    let Some(shape) = simple::shape(compiler, data)? else { return Ok(None) };
    let params = [from, to]
        .map(|ty| Vec::from_iter(compiler.program.terms.children(ty).into_iter().map(|it| it.0)));
    let Some(types) = shape.fields.get(&ctor).filter(|_| params[0].len() == params[1].len()) else {
        return Ok(None);
    };
    let mut each = Vec::new();
    for ty in types {
        let field = ty.map(|ty| lift(compiler, ty, &params, &parts, false)).transpose()?;
        each.push(field.filter(|&it| !compiler.code.coercions()[it].action.does_nothing()));
    }
    let table = compiler.code.coercions_mut();
    let branches = each.iter().flatten().filter(|&&it| leads_into_data(table, it)).count() > 1;
    let found = Rc::new(FieldCoercions { each: each.into(), branches });
    table.fields.insert((id, ctor), found.clone());
    Ok(Some(found))
}

fn leads_into_data(table: &Coercions, id: CoercionId) -> bool {
    match table[id].action {
        Action::Inject { first: rest, .. } | Action::Project { then: rest, .. } => {
            leads_into_data(table, rest)
        }
        ref action => matches!(action, Action::Data(_)),
    }
}

/// The coercion at the type `ty` of a field, from the old `params` to the new, or back. The `parts`
/// are those between the two.
fn lift(
    compiler: &mut Compiler,
    ty: TermId,
    params: &[Vec<TermId>; 2],
    parts: &[CoercionId],
    is_back: bool,
) -> Result<CoercionId, Stop> {
    compiler.spend(1, 0)?;
    let terms = &mut compiler.program.terms;
    if let Some(position) = simple::parameter(terms, ty) {
        let part = parts.get(position + if is_back { params[0].len() } else { 0 });
        return part.copied().ok_or(Stop::IllTyped);
    }
    let [from, to] =
        [is_back, !is_back].map(|is_new| simple::instance(terms, ty, &params[usize::from(is_new)]));
    let action = match terms[ty] {
        _ if !simple::has_placeholder(terms, ty) => Action::Identity,
        Term::Lam { body, .. } => return lift(compiler, body, params, parts, is_back),
        Term::Pi { domain, codomain } => Action::Function {
            argument: lift(compiler, domain, params, parts, !is_back)?,
            result: lift(compiler, codomain, params, parts, is_back)?,
        },
        Term::Data { data, params: inner } => {
            let inner = terms[inner].to_vec();
            let has_functions = simple::shape(compiler, data)?.is_some_and(|it| it.has_functions);
            let back = inner.iter().filter(|_| has_functions).map(|&it| (it, !is_back));
            let lifted = inner.iter().map(|&it| (it, is_back)).chain(back);
            let lifted = lifted.map(|(ty, is_back)| lift(compiler, ty, params, parts, is_back));
            Action::Data(lifted.collect::<Result<_, _>>()?)
        }
        _ => return Err(Stop::IllTyped),
    };
    Ok(simplified(compiler.code.coercions_mut(), from, to, action))
}

/// The code of a projection, or of a coercion of functions or of data.
pub(crate) fn unit(compiler: &mut Compiler, id: CoercionId) -> UnitId {
    let unit = compiler.unit_capturing(Source::Coercion(id), <_>::default());
    compiler.code.coercions_mut().set_unit(id, unit);
    unit
}
