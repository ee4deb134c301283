//! Typing contexts, and the variables that each kind of term binds.

use geq_machine::{CtorId, Index, Metered, Stop, Term, TermId};

use super::Checker;
use crate::reference::syntax::{Substitution, Syntax};

/// A list of the types of variables, in a [`Contexts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Context(Option<u32>);

impl Context {
    pub const EMPTY: Context = Context(None);
}

/// Every context so far, each as the one that it extends and the type of its last variable.
#[derive(Default)]
pub(super) struct Contexts(Vec<(Context, TermId)>);

impl Contexts {
    /// `context` with one more variable, whose type is scoped in `context`.
    pub fn bind(&mut self, context: Context, ty: TermId) -> Context {
        self.0.push((context, ty));
        Context(Some(self.0.len() as u32 - 1))
    }

    /// The type of a variable, scoped in the variables before it.
    pub fn lookup(&self, context: Context, variable: Index) -> Option<TermId> {
        let entry = |Context(position): Context| Some(self.0[position? as usize]);
        let mut entries = std::iter::successors(entry(context), |&(outer, _)| entry(outer));
        entries.nth(variable.0 as usize).map(|(_, ty)| ty)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Checker<'_> {
    /// The context of the part of `term` at this position; for a branch, that of its body.
    pub(super) fn context_of_part(
        &mut self,
        context: Context,
        term: TermId,
        position: usize,
    ) -> Result<Context, Stop> {
        let terms = &self.interpreter.terms;
        Ok(match (terms[term], position) {
            (Term::Pi { domain, .. } | Term::Lam { domain, .. }, 1) => {
                self.contexts.bind(context, domain)
            }
            (Term::J { equality, .. }, 1) => self.contexts.bind(context, terms.parts(equality)[0]),
            (Term::Match { ty, .. }, 2) => self.contexts.bind(context, ty),
            (Term::Match { ty, motive, branches, .. }, 3..) => {
                match terms[terms[branches][position - 3]] {
                    Term::Branch { ctor, .. } => self.branch(context, ty, motive, ctor)?.0,
                    _ => context,
                }
            }
            _ => context,
        })
    }

    /// The context of the branch for `ctor` in a match on the data type `ty`, and the type that the
    /// branch must have.
    pub(super) fn branch(
        &mut self,
        context: Context,
        ty: TermId,
        motive: TermId,
        ctor: CtorId,
    ) -> Result<(Context, TermId), Stop> {
        let telescope = &self.interpreter.signature[ctor].fields;
        // The data type and the first `bound` fields, seen from under those and the recursive binder.
        let scope = |terms: &mut Metered, bound: u32| {
            let fields: Vec<_> = (0..bound).rev().map(|index| terms.var(index)).collect();
            terms.shift(ty, bound + 1).map(|ty| (ty, fields))
        };
        let recursor = self.terms().intern(Term::Pi { domain: ty, codomain: motive });
        let mut context = self.contexts.bind(context, recursor);
        let count = telescope.len() as u32;
        for bound in 0..count {
            self.turn()?;
            let terms = &mut self.terms();
            let (ty, earlier) = scope(terms, bound)?;
            let field = terms.next_type(telescope, &terms.parts(ty), &earlier)?;
            context = self.contexts.bind(context, field);
        }
        let terms = &mut self.terms();
        let (ty, fields) = scope(terms, count)?;
        let scrutinee = terms.ctor(ctor, ty, &fields);
        let expected = terms.substitute(motive, |terms, Index(index)| {
            Ok(if index == 0 { scrutinee } else { terms.var(index + count) })
        })?;
        Ok((context, expected))
    }
}
