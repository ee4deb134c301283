//! Strict positivity, without which a data type can make a loop that has no recursive call.
//!
//! The [polarity](super::polarity) of a field's type settles most cases. Where it does not, the type is
//! reduced, and other data types are opened at their parameters, until either it does or the fault shows.
//! Each variable becomes [`TermId::ERASED`] on the way, so that a type which comes back has the same id.

use rustc_hash::FxHashSet;

use super::polarity::{Polarities, Polarity, Summaries};
use super::syntax::uses_rec;
use super::work::{Attempt, Halt, Recursive, Work};
use super::{Occurrence, Position};
use crate::term::{CtorId, DataId, Index, Label, Term, TermId, TermList};

/// A type may grow for ever as recursive ones are opened, so each search goes only so deep.
const MOST_OPENINGS: [usize; 3] = [4, 32, 1024];

/// A part of a type that holds the group, and where it does.
struct Fault {
    part: TermId,
    position: Position,
    ty: TermId,
}

struct Search<'p, 'w, 't> {
    polarities: Polarities<'p, 'w, 't>,
    /// The types that are strictly positive, or are being looked into.
    seen: FxHashSet<TermId>,
    /// The definitions and data types on the way here.
    through: Vec<Term>,
    /// How many more of those may be recursive, and whether that has been too few.
    openings: usize,
    is_cut_short: bool,
}

/// The first occurrence of `group` in its own fields that is not strictly positive.
pub(super) fn negative(
    work: &mut Work,
    group: &[DataId],
    summaries: &mut Summaries,
) -> Attempt<Option<Occurrence>> {
    let (signature, polarities) = (work.signature, Polarities::new(work, group, summaries));
    let (seen, through, openings, is_cut_short) = Default::default();
    let mut search = Search { polarities, seen, through, openings, is_cut_short };
    for &ctor in group.iter().flat_map(|&data| &signature[data].ctors) {
        for (field, &ty) in signature[ctor].fields.iter().enumerate() {
            if search.polarities.of_group(ty)? < Polarity::Mixed {
                continue;
            }
            let ty = search.work().terms.substitute(ty, |_, _| Ok(TermId::ERASED))?;
            if let Some(Fault { part, position, ty }) = search.nearest_fault(ty)? {
                let (data, label) = search.mention(part)?.unwrap_or((group[0], Label::NONE));
                let through = search.through;
                return Ok(Some(Occurrence { ctor, field, data, label, position, ty, through }));
            }
        }
    }
    Ok(None)
}

impl<'w, 't> Recursive<'w, 't> for Search<'_, 'w, 't> {
    fn work(&mut self) -> &mut Work<'w, 't> {
        self.polarities.work
    }
}

impl Search<'_, '_, '_> {
    fn node(&self, term: TermId) -> Term {
        self.polarities.work.terms[term]
    }

    fn list(&self, list: TermList) -> Vec<TermId> {
        self.polarities.work.list(list)
    }

    /// The member that `part` holds, and the label of a cast around it.
    fn mention(&mut self, part: TermId) -> Attempt<Option<(DataId, Label)>> {
        let nodes = self.work().nodes(vec![part])?;
        let member = |term| match self.node(term) {
            Term::Data { data, .. } if self.polarities.is_member(data) => Some(data),
            _ => None,
        };
        let labelled = nodes.iter().find_map(|&it| match self.node(it) {
            Term::Cast { term, label, .. } => Some((member(term)?, label)),
            _ => None,
        });
        Ok(labelled.or_else(|| Some((nodes.iter().find_map(|&it| member(it))?, Label::NONE))))
    }

    /// A fault at this `position` of `ty`, if one of its `parts` depends on the group at all.
    fn any_in(
        &mut self,
        parts: &[TermId],
        position: Position,
        ty: TermId,
    ) -> Attempt<Option<Fault>> {
        for &part in parts {
            if self.polarities.of_group(part)? > Polarity::Unused {
                return Ok(Some(Fault { part, position, ty }));
            }
        }
        Ok(None)
    }

    fn nearest_fault(&mut self, ty: TermId) -> Attempt<Option<Fault>> {
        for openings in MOST_OPENINGS {
            self.openings = openings;
            let fault = self.fault(ty)?;
            if fault.is_some() || !std::mem::take(&mut self.is_cut_short) {
                return Ok(fault);
            }
            self.seen = FxHashSet::default();
        }
        Err(Halt::TooComplex)
    }

    fn first_fault(&mut self, types: Vec<TermId>) -> Attempt<Option<Fault>> {
        types.into_iter().find_map(|ty| self.fault(ty).transpose()).transpose()
    }

    fn fault(&mut self, ty: TermId) -> Attempt<Option<Fault>> {
        if self.polarities.of_group(ty)? < Polarity::Mixed || !self.seen.insert(ty) {
            return Ok(None);
        }
        let (head, arguments) = self.work().terms.spine(ty);
        let is_recursive = match self.node(head) {
            Term::Global(def) => self.polarities.work.signature[def].is_recursive,
            Term::Match { branches, .. } => uses_rec(self.work(), branches)?,
            node => matches!(node, Term::Data { .. }),
        };
        if is_recursive && self.openings == 0 {
            self.is_cut_short = true;
            return Ok(None);
        }
        let (through, openings) = (self.through.len(), self.openings);
        let node = self.node(head);
        self.through.extend(matches!(node, Term::Global(_) | Term::Data { .. }).then_some(node));
        self.openings -= usize::from(is_recursive);
        let fault = self.nested(|this| this.fault_within(ty, head, &arguments))?;
        if fault.is_none() {
            self.through.truncate(through);
            self.openings = openings;
        }
        Ok(fault)
    }

    /// That of `ty`, which is `head` on some `arguments`.
    fn fault_within(
        &mut self,
        ty: TermId,
        head: TermId,
        arguments: &[TermId],
    ) -> Attempt<Option<Fault>> {
        if let Some(reduct) = self.step(ty)? {
            return self.fault(reduct);
        }
        let (fault, parts) = match self.node(head) {
            Term::Pi { domain, codomain } => {
                let codomain = self.work().terms.instantiate(codomain, &[TermId::ERASED])?;
                (self.any_in(&[domain], Position::Domain, ty)?, vec![codomain])
            }
            Term::Eq { ty: inner, left, right } => {
                (self.any_in(&[left, right], Position::Equation, ty)?, vec![inner])
            }
            Term::Data { data, params } => (None, self.fields(data, &self.list(params))?),
            Term::Match { scrutinee, branches, .. } => {
                let mut branches = self.list(branches);
                for branch in &mut branches {
                    let body = self.branch(head, *branch, None)?;
                    *branch = self.work().terms.apply(body, arguments);
                }
                (self.any_in(&[scrutinee], Position::Scrutinee, ty)?, branches)
            }
            _ => {
                let fault = self.any_in(arguments, Position::Argument, ty)?;
                (fault.or(Some(Fault { part: ty, position: Position::Argument, ty })), Vec::new())
            }
        };
        if fault.is_some() { Ok(fault) } else { self.first_fault(parts) }
    }

    /// The types of all the fields of `data` at these `params`.
    fn fields(&mut self, data: DataId, params: &[TermId]) -> Attempt<Vec<TermId>> {
        let (signature, mut types) = (self.work().signature, Vec::new());
        for &ctor in &signature[data].ctors {
            for (earlier, &ty) in signature[ctor].fields.iter().enumerate() {
                let param =
                    |Index(index)| params.iter().rev().nth((index as usize).checked_sub(earlier)?);
                self.work().spend(1)?;
                types.push(
                    self.work()
                        .terms
                        .substitute(ty, |_, it| Ok(param(it).copied().unwrap_or(TermId::ERASED)))?,
                );
            }
        }
        Ok(types)
    }

    /// One reduction at the head of the closed `term`.
    fn step(&mut self, term: TermId) -> Attempt<Option<TermId>> {
        let (head, arguments) = self.work().terms.spine(term);
        self.work().spend(1 + arguments.len())?;
        let (reduct, rest) = match (self.node(head), &arguments[..]) {
            (Term::Global(def), all) => (self.work().signature[def].body, all),
            (Term::J { base: inner, .. } | Term::Cast { term: inner, .. }, all) => (inner, all),
            (Term::Lam { body, .. }, [first, rest @ ..]) => {
                (self.work().terms.instantiate(body, &[*first])?, rest)
            }
            (Term::Let { value, body, .. }, all) => {
                (self.work().terms.instantiate(body, &[value])?, all)
            }
            (Term::Match { scrutinee, branches, .. }, all) => {
                let Some((ctor, fields)) = self.nested(|this| this.constructor(scrutinee))? else {
                    return Ok(None);
                };
                let is_taken = |&it: &TermId| matches!(self.node(it), Term::Branch { ctor: own, .. } if own == ctor);
                let Some(taken) = self.list(branches).into_iter().find(is_taken) else {
                    return Ok(None);
                };
                (self.branch(head, taken, Some(fields))?, all)
            }
            _ => return Ok(None),
        };
        Ok(Some(self.work().terms.apply(reduct, rest)))
    }

    /// The constructor that `term` comes to, and its fields.
    fn constructor(&mut self, mut term: TermId) -> Attempt<Option<(CtorId, Vec<TermId>)>> {
        while let Some(reduct) = self.step(term)? {
            term = reduct;
        }
        Ok(match self.node(term) {
            Term::Numeral(0) => Some((CtorId::ZERO, Vec::new())),
            Term::Numeral(n) => {
                Some((CtorId::SUC, vec![self.work().terms.intern(Term::Numeral(n - 1))]))
            }
            Term::Ctor { ctor, fields, .. } => Some((ctor, self.list(fields))),
            _ => None,
        })
    }

    /// The body of a `branch` of `elimination`, on these `known` fields or else on variables.
    fn branch(
        &mut self,
        elimination: TermId,
        branch: TermId,
        known: Option<Vec<TermId>>,
    ) -> Attempt<TermId> {
        let Term::Branch { fields, body, .. } = self.node(branch) else { return Ok(branch) };
        let terms = &mut self.work().terms;
        let on_variable = terms.with_scrutinee(elimination, Index(0));
        let mut bound = vec![terms.intern(Term::Lam { domain: TermId::ERASED, body: on_variable })];
        bound.extend(known.unwrap_or_else(|| vec![TermId::ERASED; fields as usize]));
        Ok(terms.instantiate(body, &bound)?)
    }
}
