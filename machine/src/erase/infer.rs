//! The typing rules of the cast calculus, but that the two types of a cast must be the same.
//!
//! The term is well typed with its casts. So these rules only pass on what is learnt of each `?`,
//! and take the universe of a type for granted.

use super::levels::{self, Bound};
use super::reduce::{data_type, solved, weak_head};
use super::solver::{Attempt, Binder, GiveUp, Parts, Solver, require};
use super::unify::{finish, unify};
use super::{Scheme, freshen};
use crate::term::{CtorId, DataId, DefId, Term, TermId};

/// Within a cycle, each of the `definitions` has one type for all of its uses.
pub(super) fn definitions(s: &mut Solver, definitions: &[DefId]) -> Attempt<Vec<(DefId, Scheme)>> {
    let mut fresh = Vec::new();
    for &def in definitions {
        let ty = freshen::annotation(s, s.signature()[def].ty)?;
        fresh.push((def, ty, freshen::term(s, s.signature()[def].body)?));
    }
    fresh.iter().for_each(|&(def, ty, _)| s.begin_definition(def, ty));
    for &(_, ty, body) in &fresh {
        check_type(s, ty)?;
        check_parameters(s, body, ty)?;
    }
    finish(s)?;
    // Each takes on what any of them assumes.
    let (hazards, flat_parameters) = (s.hazards(), s.flat_parameters());
    let scheme = |(def, ty, _)| Ok((def, Scheme { ty: solved(s, ty)?, hazards, flat_parameters }));
    fresh.into_iter().map(scheme).collect()
}

fn check_parameters(s: &mut Solver, body: TermId, ty: TermId) -> Attempt {
    check_function(s, body, ty, |ty| Binder::Parameter { ty }, check_parameters)
}

fn check(s: &mut Solver, term: TermId, expected: TermId) -> Attempt {
    check_function(s, term, expected, |ty| Binder::Bound { ty }, check)
}

/// If `term` is a function, its variable gets this `binder`, and its body goes to `check_body`.
fn check_function(
    s: &mut Solver,
    term: TermId,
    expected: TermId,
    binder: fn(TermId) -> Binder,
    check_body: fn(&mut Solver, TermId, TermId) -> Attempt,
) -> Attempt {
    s.nested(|s| {
        if let Term::Lam { domain, body } = s.node(term)
            && let function = weak_head(s, expected)?
            && let Term::Pi { domain: wanted, codomain } = s.node(function)
        {
            check_type(s, domain)?;
            unify(s, domain, wanted)?;
            return s.under([binder(domain)], |s| check_body(s, body, codomain));
        }
        let ty = infer(s, term)?;
        unify(s, ty, expected)
    })
}

fn check_type(s: &mut Solver, ty: TermId) -> Attempt {
    s.nested(|s| match s.node(ty) {
        Term::Universe(_) | Term::FloatType => Ok(()),
        Term::Pi { domain, codomain } => {
            check_type(s, domain)?;
            s.under([Binder::Bound { ty: domain }], |s| check_type(s, codomain))
        }
        Term::Data { data, params } => {
            let (params, telescope) = (s.list(params), s.signature()[data].params.clone());
            check_all(s, &params, &telescope, Parts::new())
        }
        Term::Eq { ty, left, right } => {
            check_type(s, ty)?;
            [left, right].into_iter().try_for_each(|endpoint| check(s, endpoint, ty))
        }
        _ => {
            let (head, arguments) = s.spine(ty);
            match s.as_meta(head) {
                Some(id) => {
                    let mut indices = arguments.into_iter().skip(s.meta(id).spine);
                    indices.try_for_each(|index| infer(s, index).map(drop))
                }
                None => infer(s, ty).map(drop),
            }
        }
    })
}

/// Checks the parameters of a data type, or the fields of a constructor after its `earlier` parameters.
fn check_all(
    s: &mut Solver,
    terms: &[TermId],
    telescope: &[TermId],
    mut earlier: Parts,
) -> Attempt {
    require(terms.len() == telescope.len())?;
    for (&term, &ty) in terms.iter().zip(telescope) {
        let ty = s.terms().instantiate(ty, &earlier)?;
        check(s, term, ty)?;
        earlier.push(term);
    }
    Ok(())
}

pub(super) fn infer(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    let (head, _) = s.spine(term);
    let is_unknown = s.as_meta(head).is_some();
    match s.node(term) {
        _ if s.is_trap(head) => Ok(s.fresh(None, Bound::default())),
        Term::Var(index) => s.type_of(index),
        Term::Global(def) => freshen::instance(s, term, def),
        Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. } => {
            Ok(s.terms().data(DataId::NAT, &[]))
        }
        Term::Float(_) => Ok(s.terms().intern(Term::FloatType)),
        Term::Prim { op, left, right } => {
            let float = s.terms().intern(Term::FloatType);
            [left, right].into_iter().try_for_each(|operand| check(s, operand, float))?;
            Ok(if op.is_comparison() { s.terms().data(DataId::BOOL, &[]) } else { float })
        }
        Term::Lam { domain, body } => {
            check_type(s, domain)?;
            let codomain =
                s.nested(|s| s.under([Binder::Bound { ty: domain }], |s| infer(s, body)))?;
            Ok(s.terms().intern(Term::Pi { domain, codomain }))
        }
        Term::App { .. } if !is_unknown => application(s, term),
        Term::Let { ty, value, body } => {
            check_type(s, ty)?;
            check(s, value, ty)?;
            let result = s.nested(|s| s.under([Binder::Let { ty, value }], |s| infer(s, body)))?;
            Ok(s.terms().instantiate(result, &[value])?)
        }
        Term::Ctor { .. } => construction(s, term),
        Term::Match { .. } => elimination(s, term),
        Term::Cast { from, to, term, .. } => {
            levels::note_cast(s, from, to)?;
            check_type(s, from)?;
            check_type(s, to)?;
            check(s, term, from)?;
            unify(s, from, to).map(|()| to)
        }
        // It was plain, so its witness is each endpoint, but with a trap for an index that is `?`.
        Term::Refl { equality, .. } => {
            let [_, left, right] = endpoints(s, equality)?;
            unify(s, left, right).map(|()| equality)
        }
        Term::J { equality, motive, base, proof } => {
            let [ty, left, right] = endpoints(s, equality)?;
            check(s, proof, equality)?;
            s.under([Binder::Bound { ty }], |s| check_type(s, motive))?;
            let start = s.terms().instantiate(motive, &[left])?;
            check(s, base, start)?;
            Ok(s.terms().instantiate(motive, &[right])?)
        }
        Term::Universe(_)
        | Term::FloatType
        | Term::Pi { .. }
        | Term::Data { .. }
        | Term::Eq { .. } => kind(s, term),
        _ if is_unknown => kind(s, term),
        _ => Err(GiveUp::Dynamic),
    }
}

/// The type of a type or of a `?`, which its place will tell.
fn kind(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    check_type(s, term).map(|()| s.fresh(None, Bound::default()))
}

fn application(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    let (head, arguments) = s.spine(term);
    let mut ty = s.nested(|s| infer(s, head))?;
    for argument in arguments {
        let function = weak_head(s, ty)?;
        let Term::Pi { domain, codomain } = s.node(function) else { return Err(GiveUp::Dynamic) };
        check(s, argument, domain)?;
        ty = s.terms().instantiate(codomain, &[argument])?;
    }
    Ok(ty)
}

/// It loops along the last field, so that a long list takes none of the host's stack.
fn construction(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    let (mut next, mut expected, mut outermost) = (term, None, None);
    while let Term::Ctor { ctor, ty, fields } = s.node(next)
        && ctor != CtorId::LIMBS
    {
        check_type(s, ty)?;
        expected.take().into_iter().try_for_each(|expected| unify(s, ty, expected))?;
        outermost.get_or_insert(ty);
        let (_, mut scope) = data_type(s, ty)?.ok_or(GiveUp::Dynamic)?;
        let (fields, telescope) = (s.list(fields), s.signature()[ctor].fields.clone());
        require(fields.len() == telescope.len())?;
        let Some((&last, first)) = fields.split_last() else { break };
        check_all(s, first, &telescope[..first.len()], scope.clone())?;
        scope.extend_from_slice(first);
        (next, expected) = (last, Some(s.terms().instantiate(telescope[first.len()], &scope)?));
    }
    expected.into_iter().try_for_each(|expected| check(s, next, expected))?;
    outermost.ok_or(GiveUp::Dynamic)
}

fn elimination(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    let Term::Match { ty, scrutinee, motive, branches } = s.node(term) else {
        return Err(GiveUp::Dynamic);
    };
    check_type(s, ty)?;
    check(s, scrutinee, ty)?;
    s.under([Binder::Bound { ty }], |s| check_type(s, motive))?;
    let recursion = s.terms().intern(Term::Pi { domain: ty, codomain: motive });
    for branch in s.list(branches) {
        let Term::Branch { ctor, fields, body } = s.node(branch) else {
            return Err(GiveUp::Dynamic);
        };
        let (mut binders, types) =
            (vec![Binder::Bound { ty: recursion }], fields_of(s, ctor, ty, 1)?);
        require(types.len() == fields as usize)?;
        binders.extend(types.into_iter().map(|ty| Binder::Bound { ty }));
        let variables: Parts = (0..fields).rev().map(|index| s.terms().var(index)).collect();
        let [ty, recursion] =
            [s.terms().shift(ty, 1 + fields)?, s.terms().shift(recursion, 1 + fields)?];
        let Term::Pi { codomain: motive, .. } = s.node(recursion) else {
            return Err(GiveUp::Dynamic);
        };
        let pattern = s.terms().ctor(ctor, ty, &variables);
        let expected = s.terms().instantiate(motive, &[pattern])?;
        s.under(binders, |s| check(s, body, expected))?;
    }
    Ok(s.terms().instantiate(motive, &[scrutinee])?)
}

/// The types of the fields of `ctor` in the data type `ty`, which come after so many `others`.
pub(super) fn fields_of(s: &mut Solver, ctor: CtorId, ty: TermId, others: u32) -> Attempt<Parts> {
    let (_, params) = data_type(s, ty)?.ok_or(GiveUp::Dynamic)?;
    let mut types = Parts::new();
    for (earlier, declared) in (0..).zip(s.signature()[ctor].fields.clone()) {
        s.tick()?;
        let ty = s.terms().substitute(declared, |terms, index| {
            match index.0.checked_sub(earlier).and_then(|it| params.iter().rev().nth(it as usize)) {
                Some(&param) => terms.shift(param, others + earlier),
                None => Ok(terms.var(index.0)),
            }
        })?;
        types.push(ty);
    }
    Ok(types)
}

/// The type and the endpoints of an annotation that is an equality.
fn endpoints(s: &mut Solver, equality: TermId) -> Attempt<[TermId; 3]> {
    let Term::Eq { ty, left, right } = s.node(equality) else { return Err(GiveUp::Dynamic) };
    check_type(s, equality).map(|()| [ty, left, right])
}
