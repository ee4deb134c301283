//! Unification, by Miller's patterns. Outside those it picks some solution, which may not be the best.

use super::levels;
use super::reduce::{constructor, resolve, weak_head};
use super::solver::{Attempt, Binder, GiveUp, MetaId, Parts, Solver, require};
use crate::term::{Index, Term, TermId, TermList};

/// An unsolved metavariable, with all of its arguments.
struct Flexible {
    id: MetaId,
    arguments: Parts,
    /// Whether those are more than its spine.
    is_family: bool,
}

fn flexible(s: &mut Solver, term: TermId) -> Option<Flexible> {
    let (head, mut arguments) = s.spine(term);
    let id = s.as_meta(head)?;
    for argument in &mut arguments {
        while let Term::Cast { term, .. } = s.node(*argument) {
            *argument = term;
        }
    }
    Some(Flexible { id, is_family: arguments.len() > s.meta(id).spine, arguments })
}

/// Makes `a` and `b` convertible.
pub(super) fn unify(s: &mut Solver, a: TermId, b: TermId) -> Attempt {
    if a == b { Ok(()) } else { s.nested(|s| unify_different(s, [a, b], false)) }
}

/// Solves what has been postponed. The context is empty.
pub(super) fn finish(s: &mut Solver) -> Attempt {
    let (mut before, mut pending) = (usize::MAX, s.take_postponed());
    while !pending.is_empty() {
        // One guess may be all that the others need. The larger the index, the more it says.
        let mut must_guess = pending.len() >= std::mem::replace(&mut before, pending.len());
        pending.sort_by_cached_key(|&(_, [own, _])| {
            let index = s.spine(own).1.last().and_then(|&index| resolve(s, index).ok());
            let index = index.filter(|&index| flexible(s, index).is_none());
            match index.map(|index| s.node(index)) {
                None | Some(Term::Var(_)) => 2,
                Some(Term::Ctor { fields: TermList::EMPTY, .. }) => 1,
                Some(_) => 0,
            }
        });
        for (context, sides) in pending {
            s.under(context, |s| unify_different(s, sides, std::mem::take(&mut must_guess)))?;
        }
        pending = s.take_postponed();
    }
    Ok(())
}

fn unify_different(s: &mut Solver, [a, b]: [TermId; 2], must_guess: bool) -> Attempt {
    let [mut a, mut b] = [resolve(s, a)?, resolve(s, b)?];
    if [a, b].into_iter().all(|it| flexible(s, it).is_none_or(|it| it.is_family)) {
        [a, b] = [weak_head(s, a)?, weak_head(s, b)?];
    }
    match (flexible(s, a), flexible(s, b)) {
        _ if a == b => Ok(()),
        (None, None) => unify_rigid(s, a, b),
        (Some(x), Some(y)) if x.id == y.id && x.arguments.len() == y.arguments.len() => {
            let spine = s.meta(x.id).spine;
            let mut pairs = x.arguments.iter().zip(&y.arguments);
            let is_kept = Vec::from_iter(pairs.by_ref().take(spine).map(|(a, b)| a == b));
            prune(s, x.id, &is_kept);
            pairs.try_for_each(|(&a, &b)| unify(s, a, b))
        }
        // The one that may mention more is solved, so that less is pruned.
        (Some(x), Some(y))
            if !y.is_family && (x.is_family || x.arguments.len() < y.arguments.len()) =>
        {
            solve(s, &y, a)
        }
        (Some(x), _) if !x.is_family => solve(s, &x, b),
        (_, Some(y)) if !y.is_family => solve(s, &y, a),
        (Some(x), _) => unify_family(s, &x, [a, b], must_guess),
        (_, Some(y)) => unify_family(s, &y, [b, a], must_guess),
    }
}

/// For a `family` at some arguments, which is `own`.
fn unify_family(
    s: &mut Solver,
    family: &Flexible,
    [own, other]: [TermId; 2],
    must_guess: bool,
) -> Attempt {
    let (spine, indices) = family.arguments.split_at(s.meta(family.id).spine);
    let is_pattern =
        indices.iter().all(|it| matches!(s.node(*it), Term::Var(_)) && !spine.contains(it));
    if !(is_pattern || must_guess) {
        return s.postpone([own, other]);
    }
    if let (Term::App { function: f, argument: x }, Term::App { function: g, argument: y }) =
        (s.node(own), s.node(other))
        && let index = resolve(s, x)?
        && flexible(s, index).is_some()
        && flexible(s, other).is_none_or(|it| it.is_family)
    {
        unify(s, f, g)?;
        return unify(s, x, y);
    }
    solve(s, family, other)
}

fn unify_rigid(s: &mut Solver, a: TermId, b: TermId) -> Attempt {
    if let (Some((c, xs)), Some((d, ys))) = (constructor(s, a), constructor(s, b)) {
        require(c == d)?;
        return xs.into_iter().zip(ys).try_for_each(|(x, y)| unify(s, x, y));
    }
    // How many of the first parts only annotate.
    let annotations = match (s.node(a), s.node(b)) {
        (Term::Lam { .. }, _) | (_, Term::Lam { .. }) => {
            let [a, b] = [at_new_variable(s, a)?, at_new_variable(s, b)?];
            return s.under_any(1, |s| unify(s, a, b));
        }
        (Term::Pi { domain, codomain }, Term::Pi { domain: other, codomain: rest }) => {
            unify(s, domain, other)?;
            return s.under([Binder::Bound { ty: domain }], |s| unify(s, codomain, rest));
        }
        // The function is stuck, but on its own it may unfold.
        (Term::App { function: f, argument: x }, Term::App { function: g, argument: y }) => {
            if f != g {
                s.nested(|s| unify_rigid(s, f, g))?;
            }
            return unify(s, x, y);
        }
        (Term::Match { .. }, Term::Match { .. }) | (Term::Refl { .. }, Term::Refl { .. }) => 1,
        (Term::Eq { .. }, Term::Eq { .. }) | (Term::J { .. }, Term::J { .. }) => 0,
        (Term::Data { data: c, .. }, Term::Data { data: d, .. }) if c == d => 0,
        (Term::Branch { ctor: c, .. }, Term::Branch { ctor: d, .. }) if c == d => 0,
        (Term::Prim { op: p, .. }, Term::Prim { op: q, .. }) if p == q => 0,
        _ => return Err(GiveUp::Dynamic),
    };
    let (xs, ys) = (s.terms().children(a), s.terms().children(b));
    require(xs.len() == ys.len())?;
    let mut pairs = xs.into_iter().zip(ys).skip(annotations);
    pairs.try_for_each(|((x, binders), (y, _))| s.under_any(binders, |s| unify(s, x, y)))
}

fn at_new_variable(s: &mut Solver, function: TermId) -> Attempt<TermId> {
    let (function, variable) = (s.terms().shift(function, 1)?, s.terms().var(0));
    Ok(s.terms().apply(function, &[variable]))
}

/// The solution ignores what is no variable in the spine, and takes each index to be wherever it occurs.
fn solve(s: &mut Solver, flexible: &Flexible, term: TermId) -> Attempt {
    let bound = s.meta(flexible.id).bound;
    levels::fit(s, term, bound)?;
    let body = match invert(s, flexible, term, 0) {
        // Unfolded, it may be the same metavariable again.
        Err(GiveUp::Dynamic) => {
            let (unfolded, own) = (weak_head(s, term)?, s.meta_term(flexible.id));
            let own = s.terms().apply(own, &flexible.arguments);
            require(unfolded != term)?;
            return unify(s, own, unfolded);
        }
        body => body?,
    };
    s.meta(flexible.id).solution = Some(s.lambdas(flexible.arguments.len(), body));
    Ok(())
}

/// `term`, which is under so many `binders` of its own, as a function of the arguments of `target`.
fn invert(s: &mut Solver, target: &Flexible, term: TermId, binders: u32) -> Attempt<TermId> {
    s.nested(|s| {
        let term = resolve(s, term)?;
        let indices = target.arguments.iter().skip(s.meta(target.id).spine).rev();
        for (index, &argument) in (binders..).zip(indices) {
            let argument = resolve(s, argument)?;
            if s.terms().shift(argument, binders)? == term {
                return Ok(s.terms().var(index));
            }
        }
        if let Some(Flexible { id, arguments, .. }) = flexible(s, term) {
            require(id != target.id)?;
            let spine = &arguments[..s.meta(id).spine];
            let is_kept =
                Vec::from_iter(spine.iter().map(|&it| rename(s, target, it, binders).is_some()));
            if prune(s, id, &is_kept) {
                return invert(s, target, term, binders);
            }
        }
        match s.node(term) {
            Term::Var(index) => match rename(s, target, term, binders) {
                Some(index) => Ok(s.terms().var(index)),
                None => {
                    let value = s.value_of(index)?.ok_or(GiveUp::Dynamic)?;
                    invert(s, target, value, binders)
                }
            },
            Term::App { .. } => {
                let (head, arguments) = s.spine(term);
                let head = if s.as_meta(head).is_some() {
                    head
                } else {
                    invert(s, target, head, binders)?
                };
                let arguments = arguments.into_iter().map(|it| invert(s, target, it, binders));
                let arguments: Parts = arguments.collect::<Attempt<_>>()?;
                Ok(s.terms().apply(head, &arguments))
            }
            node => {
                let mut parts = Parts::new();
                for (part, more) in s.terms().children(term) {
                    parts.push(s.under_any(more, |s| invert(s, target, part, binders + more))?);
                }
                Ok(s.terms().with_children(node, &parts))
            }
        }
    })
}

/// The index that `term` has in the solution of `target`, if it is a variable that has one.
fn rename(s: &Solver, target: &Flexible, term: TermId, binders: u32) -> Option<u32> {
    let Term::Var(Index(index)) = s.node(term) else { return None };
    let Some(outer) = index.checked_sub(binders) else { return Some(index) };
    let position = target.arguments.iter().position(|&it| s.node(it) == Term::Var(Index(outer)))?;
    Some(binders + (target.arguments.len() - 1 - position) as u32)
}

/// Has a metavariable depend only on the part of its spine that `is_kept`. It tells whether that is new.
fn prune(s: &mut Solver, id: MetaId, is_kept: &[bool]) -> bool {
    let indices = (0..is_kept.len() as u32).rev().zip(is_kept).filter(|&(_, &is_kept)| is_kept);
    let spine: Parts = indices.map(|(index, _)| s.terms().var(index)).collect();
    let is_new = spine.len() < is_kept.len();
    if is_new {
        let old = *s.meta(id);
        let body = s.fresh_over(old, &spine);
        s.meta(id).solution = Some(s.lambdas(is_kept.len(), body));
    }
    is_new
}
