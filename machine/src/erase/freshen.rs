//! Metavariables in place of each `?` of a term, and of those that a scheme has left.

use rustc_hash::FxHashMap;

use super::levels::Bound;
use super::reduce::final_codomain;
use super::solver::{Attempt, Binder, Hazards, MetaId, Parts, Solver};
use super::strip::is_kind;
use super::survey::is_trap;
use crate::term::{DefId, Level, Term, TermId};

/// Where a subterm stands.
#[derive(Clone, Copy)]
struct Place {
    /// It is a parameter of a type, or a field of one. So no `match` can take it apart.
    is_index: bool,
    /// What is here may become the value of a variable.
    is_passed: bool,
}

const ANNOTATION: Place = Place { is_index: false, is_passed: false };
const PASSED: Place = Place { is_index: false, is_passed: true };

pub(super) fn term(s: &mut Solver, term: TermId) -> Attempt<TermId> {
    freshen(s, term, PASSED)
}

pub(super) fn annotation(s: &mut Solver, ty: TermId) -> Attempt<TermId> {
    freshen(s, ty, ANNOTATION)
}

fn freshen(s: &mut Solver, term: TermId, place: Place) -> Attempt<TermId> {
    if s.is_static(term) {
        return Ok(term);
    }
    let (head, _) = s.spine(term);
    if let Some(ty) = s.program().terms.type_of_unknown(head) {
        return Ok(unknown(s, ty, place, head != term)?.unwrap_or(term));
    }
    s.nested(|s| match s.node(term) {
        node if is_trap(&s.program().terms, node) => Ok(term),
        // Each use of a synonym gets metavariables of its own.
        Term::Global(def) if is_synonym(s, def) => freshen(s, s.signature()[def].body, place),
        Term::Let { ty, value, body } => {
            let ty = annotation(s, ty)?;
            let value = freshen(s, value, PASSED)?;
            let body = s.under([Binder::Let { ty, value }], |s| freshen(s, body, place))?;
            Ok(s.terms().intern(Term::Let { ty, value, body }))
        }
        node => {
            let mut parts = Parts::new();
            for (position, (part, binders)) in s.terms().children(term).into_iter().enumerate() {
                let place = place_of_part(node, position, place);
                let is_motive = matches!((node, position), (Term::Match { .. }, 2));
                parts.push(match is_motive && s.has_dependent_motives() {
                    true => s.under([Binder::Scrutinee], |s| freshen(s, part, place))?,
                    false => s.under_any(binders, |s| freshen(s, part, place))?,
                });
            }
            Ok(s.terms().with_children(node, &parts))
        }
    })
}

/// Whether the part of `node` at this `position` only says what type something has.
pub(super) fn is_annotation(node: Term, position: usize) -> bool {
    matches!(
        (node, position),
        (Term::Lam { .. } | Term::Ctor { .. } | Term::Refl { .. } | Term::Let { .. }, 0)
            | (Term::Unknown { .. } | Term::Err { .. } | Term::Compose { .. } | Term::Eq { .. }, 0)
            | (Term::Cast { .. } | Term::J { .. }, 0 | 1)
            | (Term::Match { .. }, 0 | 2)
    )
}

fn place_of_part(node: Term, position: usize, outer: Place) -> Place {
    match (node, position) {
        (Term::Eq { .. }, 0) => Place { is_index: false, ..outer },
        _ if is_annotation(node, position) => ANNOTATION,
        (Term::Data { .. }, _) | (Term::Eq { .. }, 1..) => Place { is_index: true, ..outer },
        (Term::Ctor { .. }, _) => outer,
        (Term::Pi { .. } | Term::Lam { .. } | Term::Cast { .. }, _) | (Term::App { .. }, 0) => {
            Place { is_index: false, ..outer }
        }
        _ => PASSED,
    }
}

/// The metavariable for `?` at `ty`, unless that is a trap. Any type or family gets one, and anything
/// else only as an index. If the family `is_applied`, it ignores its arguments, so the result gets it.
fn unknown(s: &mut Solver, ty: TermId, place: Place, is_applied: bool) -> Attempt<Option<TermId>> {
    let codomain = final_codomain(s, ty)?;
    let level = match s.node(codomain) {
        Term::Universe(level) => Some(level),
        Term::Eq { .. } => return Ok(None),
        _ if place.is_index && !is_applied => None,
        _ => return Ok(None),
    };
    // `J` may make a type of an endpoint.
    let passes_unknown = place.is_passed || matches!(s.node(codomain), Term::Unknown { .. });
    s.note(Hazards { passes_unknown, has_levels: level > Some(Level(0)), ..Hazards::default() })?;
    Ok(Some(s.fresh(level, Bound::within(level))))
}

/// Whether `def` is declared to give a type, and does not call itself.
fn is_synonym(s: &Solver, def: DefId) -> bool {
    is_kind(&s.program().terms, s.signature()[def].ty) && !s.signature()[def].is_recursive
}

/// The type of the definition `def`, which `term` names, for one use of it.
pub(super) fn instance(s: &mut Solver, term: TermId, def: DefId) -> Attempt<TermId> {
    if s.is_static(term) {
        return Ok(s.signature()[def].ty);
    }
    if let Some(ty) = s.own_type(def) {
        return Ok(ty);
    }
    let scheme = s.scheme(def)?;
    s.note(scheme.hazards)?;
    renew(s, scheme.ty, 0, &mut FxHashMap::default())
}

/// `term`, which is under so many `binders` of its own, with new metavariables.
fn renew(
    s: &mut Solver,
    term: TermId,
    binders: u32,
    renewed: &mut FxHashMap<MetaId, TermId>,
) -> Attempt<TermId> {
    s.nested(|s| {
        let (head, arguments) = s.spine(term);
        let (head, arguments) = match s.as_meta(head) {
            Some(id) => {
                let old = *s.meta(id);
                let new = *renewed.entry(id).or_insert_with(|| s.fresh(old.level, old.bound));
                (Some(s.terms().shift(new, binders)?), &arguments[old.spine..])
            }
            None => (None, &arguments[..0]),
        };
        let parts = match head {
            Some(_) => arguments.iter().map(|&it| (it, 0)).collect(),
            None => s.terms().children(term),
        };
        let parts = parts.into_iter().map(|(part, more)| renew(s, part, binders + more, renewed));
        let (parts, node): (Parts, _) = (parts.collect::<Attempt<_>>()?, s.node(term));
        Ok(match head {
            Some(head) => s.terms().apply(head, &parts),
            None => s.terms().with_children(node, &parts),
        })
    })
}
