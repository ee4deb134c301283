//! Universes, where the dynamic gradual guarantee does not hold of itself.
//!
//! A type must fit in the unknown type that it is put for (RedCastSizeErr). And a function or a proof
//! keeps the germ of the unknown type that it has been in, which is too large for a lower one.

use super::freshen::instance;
use super::reduce::{final_codomain, weak_head};
use super::solver::{Attempt, Binder, GiveUp, Hazards, Solver, require};
use crate::term::{Level, Term, TermId};

/// How a value goes from one unknown type to another.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Crossing {
    #[default]
    None,
    /// The arguments of a function then go down.
    Up,
    Down,
}

impl Crossing {
    fn between(from: Level, to: Level) -> Crossing {
        [Crossing::Up, Crossing::None, Crossing::Down][(from.cmp(&to) as i8 + 1) as usize]
    }
}

/// What the solution of a metavariable must satisfy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Bound {
    highest: Option<Level>,
    crossing: Crossing,
}

impl Bound {
    pub(super) fn within(highest: Option<Level>) -> Bound {
        Bound { highest, crossing: Crossing::None }
    }

    fn allows(self, level: Level) -> Attempt {
        require(self.highest.is_none_or(|highest| level <= highest))
    }
}

/// Requires the type or family `ty` to be within `bound`.
pub(super) fn fit(s: &mut Solver, ty: TermId, bound: Bound) -> Attempt {
    if bound == Bound::default() {
        return Ok(());
    }
    let ty = weak_head(s, ty)?;
    if let Some(id) = s.as_meta(s.spine(ty).0) {
        let own = &mut s.meta(id).bound;
        own.highest = own.highest.into_iter().chain(bound.highest).min();
        own.crossing = own.crossing.max(bound.crossing);
        return Ok(());
    }
    s.nested(|s| match s.node(ty) {
        Term::FloatType => Ok(()),
        Term::Universe(Level(level)) => bound.allows(Level(level.saturating_add(1))),
        Term::Data { data, .. } => bound.allows(s.signature()[data].level),
        Term::Lam { domain, body } => {
            s.under([Binder::Bound { ty: domain }], |s| fit(s, body, bound))
        }
        Term::Pi { domain, codomain } => {
            require(bound.crossing < Crossing::Down)?;
            let crossing =
                if bound.crossing == Crossing::Up { Crossing::Down } else { Crossing::None };
            fit(s, domain, Bound { crossing, ..bound })?;
            s.under([Binder::Bound { ty: domain }], |s| fit(s, codomain, bound))
        }
        Term::Eq { ty, .. } => {
            require(bound.crossing == Crossing::None)?;
            fit(s, ty, bound)
        }
        _ => {
            if bound.crossing == Crossing::Down {
                let (head, arguments) = s.spine(ty);
                let Term::Var(variable) = s.node(head) else { return Err(GiveUp::Dynamic) };
                s.assume_flat(variable)?;
                arguments
                    .into_iter()
                    .try_for_each(|it| fit(s, it, Bound { highest: None, ..bound }))?;
            }
            s.note(Hazards { needs_flow: bound.crossing > Crossing::None, ..Hazards::default() })?;
            let kind = type_of_neutral(s, ty)?;
            let universe = final_codomain(s, kind)?;
            match s.node(universe) {
                Term::Universe(level) => bound.allows(level),
                // It is the argument of a family that two types share, and so has the level of both.
                node => require(node == Term::Erased),
            }
        }
    })
}

fn type_of_neutral(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    let (head, arguments) = s.spine(term);
    let mut ty = match s.node(head) {
        Term::Var(index) => s.type_of(index)?,
        Term::Global(def) => instance(s, head, def)?,
        Term::Match { scrutinee, motive, .. } => s.terms().instantiate(motive, &[scrutinee])?,
        _ => return Err(GiveUp::Dynamic),
    };
    for argument in arguments {
        let function = weak_head(s, ty)?;
        let Term::Pi { codomain, .. } = s.node(function) else { return Err(GiveUp::Dynamic) };
        ty = s.terms().instantiate(codomain, &[argument])?;
    }
    Ok(ty)
}

/// The level of the unknown type that the weak-head form `ty` was written as.
fn unknown_level(s: &mut Solver, ty: TermId) -> Option<Level> {
    s.as_meta(s.spine(ty).0).and_then(|id| s.meta(id).level)
}

/// Bounds the metavariables of a cast, which are still unsolved, by where it sends their values.
pub(super) fn note_cast(s: &mut Solver, from: TermId, to: TermId) -> Attempt {
    if !s.hazards().has_levels {
        return Ok(());
    }
    let (from, to) = (weak_head(s, from)?, weak_head(s, to)?);
    s.nested(|s| match (unknown_level(s, from), unknown_level(s, to), s.node(from), s.node(to)) {
        (_, Some(level), ..) => note_germ(s, from, level, true),
        (Some(level), ..) => note_germ(s, to, level, false),
        (.., Term::Pi { .. }, Term::Pi { .. })
        | (.., Term::Lam { .. }, Term::Lam { .. })
        | (.., Term::Data { .. }, Term::Data { .. })
        | (.., Term::Eq { .. }, Term::Eq { .. }) => {
            let is_function = matches!(s.node(from), Term::Pi { .. });
            for ((a, binders), (b, _)) in
                s.terms().children(from).into_iter().zip(s.terms().children(to))
            {
                s.under_any(binders, |s| {
                    // A parameter of a data type may have either variance.
                    if !is_function || binders > 0 {
                        note_cast(s, a, b)?;
                    }
                    if is_function && binders > 0 { Ok(()) } else { note_cast(s, b, a) }
                })?;
            }
            Ok(())
        }
        _ => Ok(()),
    })
}

/// The same for a cast between `ty` and the unknown type of a `level`, which may be its target.
fn note_germ(s: &mut Solver, ty: TermId, level: Level, is_target: bool) -> Attempt {
    let ty = weak_head(s, ty)?;
    if let Some(own) = unknown_level(s, ty) {
        let (from, to) = if is_target { (own, level) } else { (level, own) };
        return fit(s, ty, Bound { highest: None, crossing: Crossing::between(from, to) });
    }
    let both_ways = |s: &mut Solver, part, level| {
        [true, false].into_iter().try_for_each(|is_target| note_germ(s, part, level, is_target))
    };
    s.nested(|s| match s.node(ty) {
        Term::Pi { domain: first, .. } | Term::Eq { ty: first, .. } => {
            // It may be the germ of a higher level.
            let first = weak_head(s, first)?;
            require(!is_target || unknown_level(s, first) <= Some(level))?;
            let Term::Pi { codomain, .. } = s.node(ty) else { return both_ways(s, first, level) };
            note_germ(s, first, level, !is_target)?;
            s.under_any(1, |s| note_germ(s, codomain, level, is_target))
        }
        Term::Lam { body, .. } => s.under_any(1, |s| note_germ(s, body, level, is_target)),
        Term::Data { data, params } => {
            let declared = s.signature()[data].params.clone();
            for (param, kind) in s.list(params).into_iter().zip(declared) {
                let universe = s.under_any(s.signature()[data].params.len() as u32, |s| {
                    final_codomain(s, kind)
                })?;
                if let Term::Universe(level) = s.node(universe) {
                    both_ways(s, param, level)?;
                }
            }
            Ok(())
        }
        _ => Ok(()),
    })
}
