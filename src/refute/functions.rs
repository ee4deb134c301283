//! Functions as arguments: small tables, whose entries are holes.

use geq_machine::{Arithmetic, CtorId, DataId, Term, TermId};
use rustc_hash::FxHashSet;

use super::arguments::{Maker, Unmade};
use crate::search::{Halt, Hole, Problem, Solver};

/// A table tests its argument, and the fields of that, at most this many times in a row.
const MOST_TESTS: u32 = 3;

/// A result is taken to hold no proof if none of this many of the types in it is one.
const MOST_TYPES: usize = 64;

/// A function for `hole`, whose type is a closed function type.
pub(super) fn table(
    maker: &mut Maker,
    problem: &mut Problem,
    hole: Hole,
) -> Result<TermId, Unmade> {
    let impossible = || Unmade::Impossible(hole.ty);
    let Term::Pi { domain, codomain } = maker.solver.node(hole.ty) else {
        return Err(impossible());
    };
    let result = maker.solver.constant_codomain(codomain)?.ok_or_else(impossible)?;
    if holds_proof(maker.solver, result)? {
        return Err(impossible());
    }
    let mut table = Table { maker, problem, result, size: hole.size };
    let body = table.test(0, domain, 1, MOST_TESTS)?;
    Ok(table.maker.solver.terms().intern(Term::Lam { domain, body }))
}

/// Whether a value of the closed type `ty` may hold a proof, or return one.
fn holds_proof(solver: &mut Solver, ty: TermId) -> Result<bool, Halt> {
    let (mut pending, mut seen, mut variables) = (vec![ty], FxHashSet::default(), 0..);
    while let Some(ty) = pending.pop().filter(|_| seen.len() < MOST_TYPES) {
        let ty = solver.weak_head(ty)?;
        match solver.node(ty) {
            _ if !seen.insert(ty) => {}
            Term::Eq { .. } => return Ok(true),
            Term::Pi { codomain, .. } => pending.extend(solver.constant_codomain(codomain)?),
            Term::Data { data, params } => {
                for ctor in solver.signature()[data].ctors.clone() {
                    let mut scope = solver.terms()[params].to_vec();
                    for (field, variable) in
                        solver.signature()[ctor].fields.clone().into_iter().zip(&mut variables)
                    {
                        pending.push(solver.terms().instantiate(field, &scope)?);
                        scope.push(solver.terms().var(variable));
                    }
                }
            }
            _ => {}
        }
    }
    Ok(false)
}

struct Table<'t, 'm, 'o, 'c> {
    maker: &'t mut Maker<'m, 'o, 'c>,
    problem: &'t mut Problem,
    /// The closed type of its entries.
    result: TermId,
    size: u32,
}

impl Table<'_, '_, '_, '_> {
    /// A result that may depend on the variable `index` of the closed type `ty`, under so many `binders`.
    fn test(&mut self, index: u32, ty: TermId, binders: u32, tests: u32) -> Result<TermId, Halt> {
        let ty = self.maker.solver.weak_head(ty)?;
        match self.maker.solver.node(ty) {
            Term::Data { data: DataId::NAT, .. } => self.steps(index, 0, binders, tests),
            Term::Data { data, params } if tests > 0 && self.maker.choices.one_of(3) > 0 => {
                let (params, mut branches) =
                    (self.maker.solver.terms()[params].to_vec(), Vec::new());
                for ctor in self.maker.solver.signature()[data].ctors.clone() {
                    branches.push(self.branch(ctor, &params, binders, tests - 1)?);
                }
                let scrutinee = self.maker.solver.terms().var(index);
                Ok(self.matching(ty, scrutinee, &branches))
            }
            _ => self.entry(binders),
        }
    }

    /// The branch for `ctor`, which goes on to test one of its fields.
    fn branch(
        &mut self,
        ctor: CtorId,
        params: &[TermId],
        binders: u32,
        tests: u32,
    ) -> Result<TermId, Halt> {
        let (types, mut testable) =
            (self.maker.solver.signature()[ctor].fields.clone(), Vec::new());
        let (fields, mut scope, mut terms) =
            (types.len() as u32, params.to_vec(), self.maker.solver.terms());
        for (ty, index) in types.into_iter().zip((0..fields).rev()) {
            let ty = terms.instantiate(ty, &scope)?;
            testable.extend(terms.is_closed(ty).then_some((index, ty)));
            scope.push(terms.var(index));
        }
        let binders = binders + 1 + fields;
        let body = match testable.len() {
            0 => self.entry(binders)?,
            count => {
                let (index, ty) = testable[self.maker.choices.one_of(count)];
                self.test(index, ty, binders, tests)?
            }
        };
        Ok(self.maker.solver.terms().intern(Term::Branch { ctor, fields, body }))
    }

    /// `if x <= k then … else …`, for a number `x` that is known to be at least `least`.
    fn steps(&mut self, index: u32, least: u64, binders: u32, tests: u32) -> Result<TermId, Halt> {
        let le = self.maker.solver.signature().arithmetic(Arithmetic::Le);
        let Some(le) = le.filter(|_| tests > 0 && self.maker.choices.one_of(3) > 0) else {
            return self.entry(binders);
        };
        let bound = least.saturating_add(self.maker.number());
        let below = self.entry(binders + 1)?;
        let above = self.steps(index + 1, bound.saturating_add(1), binders + 1, tests - 1)?;
        let mut terms = self.maker.solver.terms();
        let (le, operands) =
            (terms.intern(Term::Global(le)), [terms.var(index), terms.numeral(&[bound])]);
        let (condition, ty) = (terms.apply(le, &operands), terms.data(DataId::BOOL, &[]));
        let branches = [(CtorId::FALSE, above), (CtorId::TRUE, below)]
            .map(|(ctor, body)| terms.intern(Term::Branch { ctor, fields: 0, body }));
        Ok(self.matching(ty, condition, &branches))
    }

    fn matching(&mut self, ty: TermId, scrutinee: TermId, branches: &[TermId]) -> TermId {
        let mut terms = self.maker.solver.terms();
        let branches = terms.list(branches);
        terms.intern(Term::Match { ty, scrutinee, motive: self.result, branches })
    }

    fn entry(&mut self, binders: u32) -> Result<TermId, Halt> {
        let hole = self.problem.add_hole(self.maker.solver, self.result, self.size / 2);
        Ok(self.maker.solver.terms().shift(hole, binders)?)
    }
}
