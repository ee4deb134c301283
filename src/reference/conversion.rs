//! Conversion: whether two terms have the same normal form, up to eta and labels.
//!
//! It compares weak-head forms from the outside in, so it can tell two terms apart without
//! normalising either.

use geq_machine::{Term, TermId};

use super::interpreter::Interpreter;
use super::questions::{Attempt, Question};
use super::rules::Value;
use super::syntax::{Substitution, Syntax, is_numeral};

impl Interpreter<'_> {
    /// One layer of [`convertible`](Self::convertible).
    pub fn compare(&mut self, a: TermId, b: TermId) -> Attempt<bool> {
        let ((a, _), (b, _)) = (self.weak_head(a)?, self.weak_head(b)?);
        if a == b {
            return Ok(true);
        }
        if self.is_function(a) || self.is_function(b) {
            let [a, b] = [a, b].map(|function| self.metered().applied_to_variable(function));
            return self.convertible(a?, b?);
        }
        if self.is_folded(a) || self.is_folded(b) {
            return self.compare_folded(a, b);
        }
        match (self.terms[a], self.terms[b]) {
            (a, b) if is_numeral(a) && is_numeral(b) => Ok(false),
            (Term::Unknown { .. }, Term::Unknown { .. }) => {
                Ok(self.terms.unknown_level(a) == self.terms.unknown_level(b))
            }
            (Term::Compose { .. }, Term::Compose { .. }) if !self.literal => {
                self.same_operands(a, b)
            }
            _ => match self.corresponding_parts(a, b) {
                Some(pairs) => self.all_convertible(&pairs),
                None => Ok(false),
            },
        }
    }

    /// A folded call unfolds here. Two of them are compared by their arguments first.
    fn compare_folded(&mut self, a: TermId, b: TermId) -> Attempt<bool> {
        if !self.is_folded(b) {
            let a = self.unfolding(a)?;
            return self.convertible(a, b);
        }
        if !self.is_folded(a) {
            let b = self.unfolding(b)?;
            return self.convertible(a, b);
        }
        if let Some(arguments) = self.corresponding_parts(a, b)
            && self.on_trial(self.all_convertible(&arguments))? == Some(true)
        {
            return Ok(true);
        }
        let patterns = [self.pattern_of_call(a)?, self.pattern_of_call(b)?];
        self.verdict(Question::Unfoldings { calls: [a, b], patterns })
    }

    /// Whether a value is a `fun` or a partial call.
    pub fn is_function(&self, value: TermId) -> bool {
        matches!(self.terms[value], Term::Lam { .. }) || self.is_partial_call(value)
    }

    /// Whether a value is a recursive definition with too few arguments to unfold.
    pub fn is_partial_call(&self, value: TermId) -> bool {
        matches!(self.value(value), Ok(Value::PartialCall { .. }))
    }

    /// If two values have the same former, their parts side by side, each after those that its type
    /// depends on. Annotations that follow from the type of the values are left out.
    pub fn corresponding_parts(&mut self, a: TermId, b: TermId) -> Option<Vec<(TermId, TermId)>> {
        let zip = |a: Vec<_>, b: Vec<_>| a.into_iter().zip(b).collect::<Vec<_>>();
        let roots = [a, b].map(|value| self.terms[value]);
        if let [Some((ctor, a)), Some((other, b))] = roots.map(|root| self.terms.constructor(root))
        {
            return (ctor == other).then(|| zip(a, b));
        }
        // Eta-expanding the function of a stuck call would only lead back to the call.
        if roots.iter().any(|&root| self.is_stuck_call(root)) {
            let ((callee, a), (other, b)) = (self.terms.spine(a), self.terms.spine(b));
            return (callee == other && a.len() == b.len()).then(|| zip(a, b));
        }
        let implied =
            matches!(roots[0], Term::Refl { .. } | Term::Err { .. } | Term::Compose { .. });
        self.terms
            .same_former(a, b)
            .then(|| zip(self.terms.parts(a), self.terms.parts(b)).split_off(usize::from(implied)))
    }

    fn is_stuck_call(&self, value: Term) -> bool {
        matches!(value, Term::App { function, .. } if self.is_partial_call(function))
    }

    fn all_convertible(&self, pairs: &[(TermId, TermId)]) -> Attempt<bool> {
        for &(a, b) in pairs {
            if !self.convertible(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Law 2 has left no operand twice in either composition, but their order is arbitrary.
    fn same_operands(&self, a: TermId, b: TermId) -> Attempt<bool> {
        let (ours, theirs) = (self.terms.operands(a), self.terms.operands(b));
        if ours.len() != theirs.len() {
            return Ok(false);
        }
        'operands: for &operand in &ours {
            for &candidate in &theirs {
                if self.convertible(operand, candidate)? {
                    continue 'operands;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}
