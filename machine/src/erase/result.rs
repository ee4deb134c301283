//! The result of a query, in which the casts that have gone must not show.
//!
//! They would in a function or a type, so it has to be data. Where the query's own type has a `?`,
//! the result is injected.

use rustc_hash::FxHashSet;

use super::freshen;
use super::infer::{fields_of, infer};
use super::reduce::weak_head;
use super::slim::Shown;
use super::solver::{Attempt, Binder, GiveUp, Parts, Solver, require};
use super::unify::finish;
use crate::term::{DataId, Term, TermId};

/// Where a type comes from, which decides what counts as data.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// The result is cast from it, so it may hold no proof.
    Cast,
    Written,
    /// The query has no cast, so no index is `?`, and a type that matches on one is one of its branches.
    Static,
}

/// The two types of the cast that the result of the erased `query` needs, if it needs one.
pub(super) fn injection(s: &mut Solver, query: TermId) -> Attempt<Option<[TermId; 2]>> {
    let written = written_type(s, query)?;
    let is_precise = is_data(s, written, &mut FxHashSet::default(), Use::Written).is_ok();
    let term = freshen::term(s, query)?;
    let inferred = infer(s, term)?;
    finish(s)?;
    if is_precise {
        return Ok(None);
    }
    let inferred = simple_type(s, inferred)?;
    is_data(s, inferred, &mut FxHashSet::default(), Use::Cast)?;
    Ok(Some([inferred, simple_type(s, written)?]))
}

/// What the result of `query` can hold, if its type says that it is data.
pub(super) fn shown(s: &mut Solver, query: TermId, is_cast_free: bool) -> Attempt<Shown> {
    let (written, mut seen) = (written_type(s, query)?, FxHashSet::default());
    is_data(s, written, &mut seen, if is_cast_free { Use::Static } else { Use::Written })?;
    let mut shown = Shown::default();
    for ty in seen {
        match s.node(ty) {
            Term::Data { data, .. } => {
                shown.families.extend(s.program().is_family(data).then_some(data))
            }
            node => shown.has_proofs |= matches!(node, Term::Eq { .. }),
        }
    }
    shown.families.sort_unstable();
    shown.families.dedup();
    Ok(shown)
}

/// The type of the closed `term` as it was elaborated.
fn written_type(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    s.nested(|s| match s.node(term) {
        Term::Cast { to: ty, .. } | Term::Ctor { ty, .. } | Term::Refl { equality: ty, .. } => {
            Ok(ty)
        }
        Term::Var(index) => s.type_of(index),
        Term::Global(def) => Ok(s.signature()[def].ty),
        Term::Numeral(_) => Ok(s.terms().data(DataId::NAT, &[])),
        Term::Prim { op, .. } if op.is_comparison() => Ok(s.terms().data(DataId::BOOL, &[])),
        Term::Prim { .. } | Term::Float(_) => Ok(s.terms().intern(Term::FloatType)),
        Term::Match { scrutinee, motive, .. } => Ok(s.terms().instantiate(motive, &[scrutinee])?),
        Term::J { equality, motive, .. } => {
            let Term::Eq { right, .. } = s.node(equality) else { return Err(GiveUp::Dynamic) };
            Ok(s.terms().instantiate(motive, &[right])?)
        }
        Term::Lam { domain, body } => {
            let codomain = s.under([Binder::Bound { ty: domain }], |s| written_type(s, body))?;
            Ok(s.terms().intern(Term::Pi { domain, codomain }))
        }
        Term::Let { ty, value, body } => {
            let result = s.under([Binder::Let { ty, value }], |s| written_type(s, body))?;
            Ok(s.terms().instantiate(result, &[value])?)
        }
        Term::App { function, argument } => {
            let function = written_type(s, function).and_then(|ty| weak_head(s, ty))?;
            let Term::Pi { codomain, .. } = s.node(function) else { return Err(GiveUp::Dynamic) };
            Ok(s.terms().instantiate(codomain, &[argument])?)
        }
        _ => Err(GiveUp::Dynamic),
    })
}

/// Requires the values of `ty` to hold only constructors and floats, and proofs about those. What has
/// been `seen` is taken to.
fn is_data(s: &mut Solver, ty: TermId, seen: &mut FxHashSet<TermId>, usage: Use) -> Attempt {
    let ty = weak_head(s, ty)?;
    s.nested(|s| match s.node(ty) {
        Term::FloatType => Ok(()),
        Term::Eq { ty: inner, .. } if usage != Use::Cast => {
            seen.insert(ty);
            is_data(s, inner, seen, usage)
        }
        Term::Data { data, .. } => {
            // Its indices change from one field to the next, but decide nothing unless a type is stuck.
            let ty = without_indices(s, ty)?;
            if seen.insert(ty) {
                for ctor in s.signature()[data].ctors.clone() {
                    let fields = fields_of(s, ctor, ty, 0)?;
                    for (earlier, ty) in (0..).zip(fields) {
                        s.under_any(earlier, |s| is_data(s, ty, seen, usage))?;
                    }
                }
            }
            Ok(())
        }
        Term::App { .. } | Term::Match { .. } if usage == Use::Static => {
            let ty = s.terms().substitute(ty, |_, _| Ok(TermId::ERASED))?;
            let outcomes = if seen.insert(ty) { outcomes(s, ty)? } else { Parts::new() };
            outcomes.into_iter().try_for_each(|ty| is_data(s, ty, seen, usage))
        }
        _ => Err(GiveUp::Dynamic),
    })
}

/// What the closed type `stuck` may come to, with nothing for the fields that its match binds.
fn outcomes(s: &mut Solver, stuck: TermId) -> Attempt<Parts> {
    let (head, arguments) = s.spine(stuck);
    let unfolded = match s.node(head) {
        Term::Global(def) => {
            let body = s.signature()[def].body;
            let call = s.terms().apply(body, &arguments);
            weak_head(s, call)?
        }
        _ => stuck,
    };
    let Term::Match { branches, .. } = s.node(unfolded) else { return Err(GiveUp::Dynamic) };
    let branches = s.list(branches);
    let outcome = |branch| match s.node(branch) {
        Term::Branch { body, .. } => Ok(s.terms().substitute(body, |_, _| Ok(TermId::ERASED))?),
        _ => Err(GiveUp::Dynamic),
    };
    branches.into_iter().map(outcome).collect()
}

/// The data type `ty`, with nothing for each free variable and each parameter that is data itself.
fn without_indices(s: &mut Solver, ty: TermId) -> Attempt<TermId> {
    let Term::Data { data, params } = s.node(ty) else { return Ok(ty) };
    let mut parts = Parts::new();
    for (param, kind) in s.list(params).into_iter().zip(s.signature()[data].params.clone()) {
        let is_index = matches!(s.node(kind), Term::Data { .. });
        let param = if is_index { TermId::ERASED } else { weak_head(s, param)? };
        parts.push(s.terms().substitute(param, |_, _| Ok(TermId::ERASED))?);
    }
    Ok(s.terms().data(data, &parts))
}

/// The normal form of `ty`, if no term bears on it. A type that is still unknown has no values.
fn simple_type(s: &mut Solver, ty: TermId) -> Attempt<TermId> {
    let ty = weak_head(s, ty)?;
    if let Some(id) = s.as_meta(s.spine(ty).0) {
        require(s.meta(id).level.is_some())?;
        return Ok(s.terms().intern(Term::FloatType));
    }
    s.nested(|s| match s.node(ty) {
        Term::FloatType | Term::Unknown { .. } => Ok(ty),
        Term::Lam { body, .. } => {
            s.under_any(1, |s| simple_type(s, body)).map(|body| s.lambdas(1, body))
        }
        Term::Data { data, params } => {
            let params = s.list(params).into_iter().map(|it| simple_type(s, it));
            let params: Parts = params.collect::<Attempt<_>>()?;
            Ok(s.terms().data(data, &params))
        }
        _ => Err(GiveUp::Dynamic),
    })
}
