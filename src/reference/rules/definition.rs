//! When a definition unfolds. The paper has none, and recurses only through its eliminator.
//!
//! A recursive definition is *guarded* when its body, under `fun`s and `let`s, is a `match` or a
//! cast of one. A call of it unfolds once it has an argument for each `fun`, unless the scrutinee is
//! then neutral or the call [recurs](super::folding). One [by cases](super::cases) is guarded by all of its
//! tests. Every other definition always unfolds.

use geq_machine::{DefId, Term, TermId};

use super::{NEUTRAL, Shape, Value};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::{Substitution, Syntax};

impl Interpreter<'_> {
    pub(super) fn global(&mut self, name: TermId, definition: DefId) -> Attempt<Shape> {
        match self.guarded_arity(definition) {
            Some(arity) => self.guarded_call(name, arity),
            None => Ok(Shape::Redex(Rule::Unfold, self.signature[definition].body)),
        }
    }

    fn guarded_arity(&self, definition: DefId) -> Option<u32> {
        let definition = Some(&self.signature[definition]).filter(|it| it.is_recursive)?;
        let (mut inner, mut arity, mut is_cast) = (definition.body, 0, false);
        loop {
            match self.terms[inner] {
                Term::Lam { body, .. } if !is_cast => (inner, arity) = (body, arity + 1),
                Term::Cast { term, .. } => (inner, is_cast) = (term, true),
                Term::Let { body, .. } => inner = body,
                Term::Match { .. } => return Some(arity),
                _ => return definition.is_by_cases.then_some(arity),
            }
        }
    }

    /// A call of a guarded definition that is `missing` this many arguments.
    pub(super) fn guarded_call(&mut self, call: TermId, missing: u32) -> Attempt<Shape> {
        if missing > 0 {
            return Ok(Shape::Value(Value::PartialCall { missing }));
        }
        let (body, arguments) = self.callee(call)?;
        if self.signature[self.call(call)?.0].is_by_cases {
            return match self.tests_neutral(body, arguments)? {
                true => NEUTRAL,
                false => Ok(Shape::Redex(Rule::Unfold, self.unfolding(call)?)),
            };
        }
        let (guard @ Term::Match { scrutinee, .. }, bound) = self.enter(body, &arguments)? else {
            return Err(Need::IllTyped);
        };
        let scrutinee = self.metered().instantiate(scrutinee, &bound)?;
        match self.weak_head(scrutinee)? {
            (_, Value::Neutral) => NEUTRAL,
            _ if self.stays_folded(call, guard, bound)? => NEUTRAL,
            _ => Ok(Shape::Redex(Rule::Unfold, self.unfolding(call)?)),
        }
    }

    /// `call` with the body of its definition in place of the name.
    pub(in crate::reference) fn unfolding(&mut self, call: TermId) -> Attempt<TermId> {
        let (body, arguments) = self.callee(call)?;
        Ok(self.terms.apply(body, &arguments))
    }

    /// EtaCall: a partial call is a function, and so its normal form is a `fun`.
    pub(in crate::reference) fn eta_expand(&mut self, call: TermId) -> Attempt<TermId> {
        let (body, arguments) = self.callee(call)?;
        let (Term::Lam { domain, .. }, bound) = self.enter(body, &arguments)? else {
            return Err(Need::IllTyped);
        };
        let domain = self.metered().instantiate(domain, &bound)?;
        let body = self.metered().applied_to_variable(call)?;
        Ok(self.terms.intern(Term::Lam { domain, body }))
    }

    /// The body of the definition that `call` calls, and the arguments.
    fn callee(&self, call: TermId) -> Attempt<(TermId, Vec<TermId>)> {
        let (head, arguments) = self.terms.spine(call);
        match self.terms[head] {
            Term::Global(definition) => Ok((self.signature[definition].body, arguments)),
            _ => Err(Need::IllTyped),
        }
    }

    /// What lies under the leading `let`s and casts of `term` and one `fun` for each argument, and
    /// what the variables that they bind stand for.
    fn enter(
        &mut self,
        mut term: TermId,
        mut arguments: &[TermId],
    ) -> Attempt<(Term, Vec<TermId>)> {
        let mut bound = Vec::new();
        loop {
            match (self.terms[term], arguments) {
                (Term::Lam { body, .. }, [argument, rest @ ..]) => {
                    bound.push(*argument);
                    (term, arguments) = (body, rest);
                }
                (Term::Let { value, body, .. }, _) => {
                    bound.push(self.metered().instantiate(value, &bound)?);
                    term = body;
                }
                (Term::Cast { term: inner, .. }, _) => term = inner,
                (inner, _) => return Ok((inner, bound)),
            }
        }
    }
}
