//! The guard of a definition by cases: a call unfolds once its tests have chosen a leaf.

use geq_machine::{Index, Label, Term, TermId};

use super::Value;
use super::eliminate::{branch_for, recursor};
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::Syntax;

impl Interpreter<'_> {
    /// Whether the way through the tree `term`, on these `arguments`, ends at a `match` or a `J` on a
    /// neutral. It substitutes only in what is tested or bound, since a test that an argument brings
    /// is no part of the tree.
    pub(super) fn tests_neutral(
        &mut self,
        mut term: TermId,
        arguments: Vec<TermId>,
    ) -> Attempt<bool> {
        let (mut pending, mut bound) = (Vec::from_iter(arguments.into_iter().rev()), Vec::new());
        loop {
            term = match self.terms[term] {
                Term::Let { value, body, .. } => {
                    bound.push(self.metered().instantiate(value, &bound)?);
                    body
                }
                Term::Cast { term, .. } => term,
                Term::App { function, argument } => {
                    pending.push(self.metered().instantiate(argument, &bound)?);
                    function
                }
                Term::Lam { body, .. } if !pending.is_empty() => {
                    bound.extend(pending.pop());
                    body
                }
                Term::J { equality, motive, base, proof } => {
                    let proof = self.metered().instantiate(proof, &bound)?;
                    if self.weak_head(proof)?.1 == Value::Neutral {
                        return Ok(true);
                    }
                    let Term::Eq { left, right, .. } = self.terms[equality] else {
                        return Err(Need::IllTyped);
                    };
                    let [from, to] = [right, left].map(|side| {
                        let ty = self.metered().instantiate(motive, &[side])?;
                        self.metered().instantiate(ty, &bound)
                    });
                    self.cast_arguments(&mut pending, from?, to?)?;
                    base
                }
                Term::Match { scrutinee, branches, .. } => {
                    let scrutinee = self.metered().instantiate(scrutinee, &bound)?;
                    let (scrutinee, value) = self.weak_head(scrutinee)?;
                    let Some((ctor, fields)) = self.terms.constructor(self.terms[scrutinee]) else {
                        return Ok(value == Value::Neutral);
                    };
                    let body = branch_for(&self.terms, branches, ctor).ok_or(Need::IllTyped)?;
                    let recurses = self.metered().mentions(body, Index(fields.len() as u32))?;
                    bound.push(if recurses {
                        self.recursor_of(term, &bound)?
                    } else {
                        TermId::ERASED
                    });
                    bound.extend(fields);
                    body
                }
                _ => return Ok(false),
            };
        }
    }

    /// Casts the `pending` arguments of a function of the type `from`, for one of the type `to`.
    fn cast_arguments(
        &mut self,
        pending: &mut [TermId],
        mut from: TermId,
        mut to: TermId,
    ) -> Attempt<()> {
        for argument in pending.iter_mut().rev() {
            let (Term::Pi { domain: a, codomain: p }, Term::Pi { domain: b, codomain: q }) =
                (self.terms[from], self.terms[to])
            else {
                break;
            };
            from = self.metered().instantiate(p, &[*argument])?;
            *argument = self.terms.cast(a, b, *argument, Label::NONE);
            to = self.metered().instantiate(q, &[*argument])?;
        }
        Ok(())
    }

    /// The recursive binder of the match `term`, which is under the variables `bound`.
    fn recursor_of(&mut self, term: TermId, bound: &[TermId]) -> Attempt<TermId> {
        let whole = self.metered().instantiate(term, bound)?;
        let Term::Match { ty, motive, branches, .. } = self.terms[whole] else {
            return Err(Need::IllTyped);
        };
        Ok(recursor(&mut self.metered(), ty, motive, branches)?)
    }
}
