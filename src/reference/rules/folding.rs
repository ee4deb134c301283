//! Calls that stay folded although their first scrutinee is known.
//!
//! A call is *stuck* if a later match in tail position has a neutral scrutinee. Its *pattern* has a
//! wildcard for each neutral in its arguments, and for each argument that decides nothing. The call
//! *recurs* if the unfolding of its pattern shows a stuck call of the same group of definitions, and so
//! on until a pattern comes back. It would then unfold for ever, so it is neutral instead.

use geq_machine::{DefId, Term, TermId};

use super::Value;
use super::eliminate::{branch_for, recursor};
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need, Question};
use crate::reference::read_back::Role;
use crate::reference::syntax::{Syntax, is_numeral};

/// A definition is searched no more once that has taken too long so often.
const MOST_OVERRUNS: u32 = 2;

impl Interpreter<'_> {
    /// Whether `call` is stuck and recurs. Its first match is `guard`, under the variables `bound`.
    pub(super) fn stays_folded(
        &mut self,
        call: TermId,
        guard: Term,
        bound: Vec<TermId>,
    ) -> Attempt<bool> {
        let (definition, _) = self.call(call)?;
        let group = self.signature.first_of_group(definition);
        if self.terms.is_closed(call)
            || self.deciding_parameters(definition).is_none()
            || self.answers.overruns.get(&group) >= Some(&MOST_OVERRUNS)
            || !self.is_stuck(guard, bound)?
        {
            return Ok(false);
        }
        let recurs = self.on_trial(self.verdict(Question::Recurs(group, call)))? == Some(true);
        self.answers.folded.extend(recurs.then_some(call));
        Ok(recurs)
    }

    /// Whether a value is such a call.
    pub(in crate::reference) fn is_folded(&self, value: TermId) -> bool {
        self.answers.folded.contains(&value)
    }

    pub(super) fn call(&self, call: TermId) -> Attempt<(DefId, Vec<TermId>)> {
        let (head, arguments) = self.terms.spine(call);
        let Term::Global(definition) = self.terms[head] else { return Err(Need::IllTyped) };
        Ok((definition, arguments))
    }

    fn deciding_parameters(&mut self, definition: DefId) -> Option<&[bool]> {
        let known = self.answers.deciding_parameters.entry(definition);
        known.or_insert_with(|| self.program.deciding_parameters(definition)).as_deref()
    }

    /// Whether the matches in tail position of `term` lead to a neutral scrutinee. It substitutes
    /// only in scrutinees, since a match that an argument brings is none of those.
    fn is_stuck(&mut self, mut term: Term, mut bound: Vec<TermId>) -> Attempt<bool> {
        loop {
            let body = match term {
                Term::Let { value, body, .. } => {
                    bound.push(self.metered().instantiate(value, &bound)?);
                    body
                }
                Term::Match { branches: written, .. } => {
                    let whole = self.terms.intern(term);
                    let whole = self.metered().instantiate(whole, &bound)?;
                    let Term::Match { ty, scrutinee, motive, branches } = self.terms[whole] else {
                        return Err(Need::IllTyped);
                    };
                    let (scrutinee, value) = self.weak_head(scrutinee)?;
                    let Some((ctor, fields)) = self.terms.constructor(self.terms[scrutinee]) else {
                        return Ok(value == Value::Neutral);
                    };
                    bound.push(recursor(&mut self.metered(), ty, motive, branches)?);
                    bound.extend(fields);
                    branch_for(&self.terms, written, ctor).ok_or(Need::IllTyped)?
                }
                _ => return Ok(false),
            };
            term = self.terms[body];
        }
    }

    /// The only variable that is free in a pattern.
    fn wildcard(&mut self) -> TermId {
        self.terms.var(0)
    }

    fn with_wildcards(&mut self, term: TermId) -> Attempt<TermId> {
        Ok(self.metered().substitute(term, |terms, _| Ok(terms.var(0)))?)
    }

    pub(in crate::reference) fn pattern_of_call(&mut self, call: TermId) -> Attempt<TermId> {
        let (definition, mut arguments) = self.call(call)?;
        let deciding = self.deciding_parameters(definition).ok_or(Need::IllTyped)?.to_vec();
        for (argument, decides) in arguments.iter_mut().zip(deciding) {
            *argument = if decides { self.pattern(*argument)? } else { self.wildcard() };
        }
        let head = self.terms.intern(Term::Global(definition));
        Ok(self.terms.apply(head, &arguments))
    }

    /// One layer of [`pattern`](Self::pattern). Functions and types stay as they are.
    pub(in crate::reference) fn generalise(&mut self, term: TermId) -> Attempt<TermId> {
        let (value, kind) = self.weak_head(term)?;
        let (root, mut parts) = (self.terms[value], self.terms.parts(value));
        let annotations = match root {
            _ if kind == Value::Neutral => return Ok(self.wildcard()),
            Term::Ctor { .. } if !is_numeral(root) => 1,
            Term::Cast { .. } => 2,
            _ => return self.with_wildcards(value),
        };
        for (position, part) in parts.iter_mut().enumerate() {
            *part = match position < annotations {
                true => self.with_wildcards(*part)?,
                false => self.pattern(*part)?,
            };
        }
        Ok(self.terms.with_children(root, &parts))
    }

    /// One layer of [`Question::Recurs`].
    pub(in crate::reference) fn search_call(
        &mut self,
        definition: DefId,
        call: TermId,
    ) -> Attempt<bool> {
        let pattern = self.pattern_of_call(call)?;
        if pattern != call {
            return self.verdict(Question::Recurs(definition, pattern));
        }
        let unfolding = self.unfolding(call)?;
        self.verdict(Question::Shows(definition, unfolding))
    }

    /// One layer of [`Question::Shows`]. It opens each binder with the wildcard.
    pub(in crate::reference) fn search(
        &mut self,
        definition: DefId,
        term: TermId,
    ) -> Attempt<bool> {
        let (mut value, _) = self.weak_head(term)?;
        if self.is_folded(value) && self.signature.first_of_group(self.call(value)?.0) == definition
        {
            return Ok(true);
        }
        if self.is_partial_call(value) {
            value = self.eta_expand(value)?;
        }
        for part in self.shown_parts(value) {
            let part = self.with_wildcards(part)?;
            // What is closed cannot be stuck, and may take long.
            let binds = matches!(self.terms[part], Term::Branch { .. } | Term::Lam { .. });
            let is_closed = !binds && self.terms.is_closed(part);
            if !is_closed && self.verdict(Question::Shows(definition, part))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn shown_parts(&self, value: TermId) -> Vec<TermId> {
        let parts = self.terms.parts(value).into_iter().enumerate();
        let shown =
            parts.flat_map(|(position, part)| match Role::of(self.terms[value], position) {
                Role::Hidden => Vec::new(),
                Role::Applied if self.is_partial_call(part) => self.terms.spine(part).1,
                Role::Applied | Role::Shown => vec![part],
            });
        shown.collect()
    }
}
