//! Reduction of types, as they will be once there are no casts.

use super::solver::{Attempt, Parts, Solver, require};
use crate::term::{CtorId, DataId, Index, Term, TermId};

/// The weak-head form of `term`. A recursive call that would be stuck stays folded.
pub(super) fn weak_head(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    s.nested(|s| reduce(s, term, true))
}

/// The same, but it unfolds only metavariables, and so keeps a type as small as it was written.
pub(super) fn resolve(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    reduce(s, term, false)
}

fn reduce(s: &mut Solver, term: TermId, unfolds: bool) -> Attempt<TermId> {
    // The last argument comes first.
    let (mut head, mut arguments) = (term, Parts::new());
    let mut folded = None;
    loop {
        s.tick()?;
        let next = match s.node(head) {
            Term::App { function, argument } => {
                arguments.push(argument);
                Some(function)
            }
            Term::Cast { term, .. } => Some(
                s.terms()
                    .type_of_unknown(head)
                    .filter(|_| s.as_meta(term).is_none())
                    .map_or(term, |ty| s.terms().unknown(ty)),
            ),
            Term::Lam { .. } if !arguments.is_empty() => Some(beta(s, head, &mut arguments)?),
            Term::Unknown { .. } => s.as_meta(head).and_then(|id| s.meta(id).solution),
            _ if !unfolds => None,
            Term::Var(index) => s.value_of(index)?,
            Term::Let { value, body, .. } => Some(s.terms().instantiate(body, &[value])?),
            Term::Global(def) => {
                // Its casts may be needed.
                require(!s.is_trap(head) && s.own_type(def).is_none())?;
                if s.signature()[def].is_recursive && folded.is_none() {
                    folded = Some(applied(s, head, &arguments));
                }
                Some(s.signature()[def].body)
            }
            Term::Match { .. } => branch(s, head)?.inspect(|_| folded = None),
            Term::J { base, proof, .. } => {
                let proof = weak_head(s, proof)?;
                matches!(s.node(proof), Term::Refl { .. }).then_some(base)
            }
            _ => None,
        };
        match next {
            Some(next) => head = next,
            None => {
                let folded = folded.filter(|_| matches!(s.node(head), Term::Match { .. }));
                return Ok(folded.unwrap_or_else(|| applied(s, head, &arguments)));
            }
        }
    }
}

fn applied(s: &mut Solver, head: TermId, arguments: &[TermId]) -> TermId {
    arguments.iter().rfold(head, |function, &argument| s.terms().apply(function, &[argument]))
}

/// Redβ, for as many of the `arguments` as `function` takes at once.
fn beta(s: &mut Solver, mut function: TermId, arguments: &mut Parts) -> Attempt<TermId> {
    let mut taken = Parts::new();
    while let Term::Lam { body, .. } = s.node(function)
        && let Some(argument) = arguments.pop()
    {
        taken.push(argument);
        function = body;
    }
    Ok(s.terms().instantiate(function, &taken)?)
}

/// RedMatch, if the scrutinee of the match `term` is a constructor.
fn branch(s: &mut Solver, term: TermId) -> Attempt<Option<TermId>> {
    let Term::Match { ty, scrutinee, branches, .. } = s.node(term) else { return Ok(None) };
    let scrutinee = weak_head(s, scrutinee)?;
    let Some((taken, fields)) = constructor(s, scrutinee) else { return Ok(None) };
    for branch in s.list(branches) {
        if let Term::Branch { ctor, fields: count, body } = s.node(branch)
            && (ctor, count as usize) == (taken, fields.len())
        {
            let shifted = s.terms().shift(term, 1)?;
            let again = s.terms().with_scrutinee(shifted, Index(0));
            let recursion = s.terms().intern(Term::Lam { domain: ty, body: again });
            let bound: Parts = std::iter::once(recursion).chain(fields).collect();
            return Ok(Some(s.terms().instantiate(body, &bound)?));
        }
    }
    Ok(None)
}

/// The constructor that `term` starts with, and its fields.
pub(super) fn constructor(s: &mut Solver, term: TermId) -> Option<(CtorId, Parts)> {
    match s.node(term) {
        Term::Ctor { ctor: CtorId::LIMBS, .. } => None,
        Term::Ctor { ctor, fields, .. } => Some((ctor, s.list(fields))),
        Term::Numeral(0) => Some((CtorId::ZERO, Parts::new())),
        Term::Numeral(number) => {
            Some((CtorId::SUC, Parts::from_elem(s.terms().intern(Term::Numeral(number - 1)), 1)))
        }
        _ => None,
    }
}

/// The weak-head form of what a function of the type `ty` gives in the end. Only its head means anything.
pub(super) fn final_codomain(s: &mut Solver, ty: TermId) -> Attempt<TermId> {
    let ty = weak_head(s, ty)?;
    match s.node(ty) {
        Term::Pi { codomain, .. } => s.nested(|s| s.under_any(1, |s| final_codomain(s, codomain))),
        _ => Ok(ty),
    }
}

/// The data type that `ty` is, with its parameters.
pub(super) fn data_type(s: &mut Solver, ty: TermId) -> Attempt<Option<(DataId, Parts)>> {
    let ty = weak_head(s, ty)?;
    let Term::Data { data, params } = s.node(ty) else { return Ok(None) };
    Ok(Some((data, s.list(params))))
}

/// `term` without casts, and with every solution in place.
pub(super) fn solved(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    s.nested(|s| {
        let term = resolve(s, term)?;
        let parts = s.terms().children(term).into_iter().map(|(part, _)| solved(s, part));
        let (parts, node): (Parts, _) = (parts.collect::<Attempt<_>>()?, s.node(term));
        Ok(s.terms().with_children(node, &parts))
    })
}
