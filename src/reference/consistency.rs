//! Consistency: whether two terms could be made convertible by filling in `?`s.
//!
//! Only tests ask, and about small terms. So it recurses, and remembers no verdict.

use geq_machine::{Budget, Consistency, Program, Stop, Term, TermId};

use super::interpreter::Interpreter;
use super::questions::Need;
use super::rules::{Shape, Value};
use super::syntax::{Substitution, Syntax, is_numeral};

/// A comparison that goes deeper than this has run out of fuel.
const DEEPEST: u32 = 200;

/// Why there is no verdict.
pub(crate) enum Undecided {
    Stopped(Stop),
    /// Casts hide that an `err` and a function or a proof have different types. The verdict then
    /// depends on whether the latter is an `err` that has expanded, and so on the order of reduction.
    OrderDependent,
}

impl From<Stop> for Undecided {
    fn from(stop: Stop) -> Self {
        Undecided::Stopped(stop)
    }
}

/// How two terms of one type are related. Their free variables are neutral.
pub(crate) fn consistency(
    program: &Program,
    [a, b]: [TermId; 2],
    approximate: bool,
    budget: &Budget,
) -> Result<Consistency, Undecided> {
    let mut interpreter = Interpreter::new(program, false, budget);
    interpreter.approximate = approximate;
    Ok(if interpreter.settle(|this| this.convertible(a, b))? {
        Consistency::Convertible
    } else if interpreter.consistent(a, b, 0)? {
        Consistency::Consistent
    } else {
        Consistency::Inconsistent
    })
}

impl Interpreter<'_> {
    fn consistent(&mut self, a: TermId, b: TermId, depth: u32) -> Result<bool, Undecided> {
        let depth = Some(depth + 1).filter(|&depth| depth < DEEPEST).ok_or(Stop::Fuel)?;
        self.pay_for_step()?;
        if a == b {
            return Ok(true);
        }
        let (a, b) = (self.unexpanded(a)?, self.unexpanded(b)?);
        // CstUnkL, CstUnkR
        if let (Term::Unknown { .. }, _)
        | (_, Term::Unknown { .. })
        | (Term::Err { .. }, Term::Err { .. }) = (self.terms[a], self.terms[b])
        {
            return Ok(true);
        }
        let ((a, _), (b, _)) = self.settle(|this| Ok((this.weak_head(a)?, this.weak_head(b)?)))?;
        // An approximation is taken for `?`. In a composition, only that operand is.
        for side in [a, b] {
            let is_composition = matches!(self.terms[side], Term::Compose { .. });
            if !is_composition && self.settle(|this| this.is_approximation(side))? {
                return Ok(true);
            }
        }
        match (self.terms[a], self.terms[b]) {
            _ if a == b => Ok(true),
            (Term::Cast { term, .. }, _) => self.consistent(term, b, depth), // CstCastL
            (_, Term::Cast { term, .. }) => self.consistent(a, term, depth), // CstCastR
            // CstCompDiag, up to law 2.
            (Term::Compose { .. }, Term::Compose { .. }) => {
                Ok(self.covers(a, b, depth)? && self.covers(b, a, depth)?)
            }
            // CstCompL
            (Term::Compose { left, right, .. }, _) => {
                self.all_consistent(&[(left, b), (right, b)], depth)
            }
            // CstCompR
            (_, Term::Compose { left, right, .. }) => {
                self.all_consistent(&[(a, left), (a, right)], depth)
            }
            (Term::Err { .. }, Term::Lam { .. } | Term::Refl { .. })
            | (Term::Lam { .. } | Term::Refl { .. }, Term::Err { .. }) => {
                Err(Undecided::OrderDependent)
            }
            // CstAbs, with eta.
            _ if self.is_function(a) || self.is_function(b) => {
                if !(self.is_applicable(a) && self.is_applicable(b)) {
                    return Ok(false);
                }
                let [a, b] = [a, b].map(|function| self.metered().applied_to_variable(function));
                self.consistent(a?, b?, depth)
            }
            (a, b) if is_numeral(a) && is_numeral(b) => Ok(false),
            // The other rules each relate a former to itself.
            _ => match self.corresponding_parts(a, b) {
                Some(pairs) => self.all_consistent(&pairs, depth),
                None => Ok(false),
            },
        }
    }

    /// The value of `term`, or the `?` or `err` that it reduces to. At a function or an equality type
    /// those would expand, and could no longer be told from other terms.
    fn unexpanded(&mut self, mut term: TermId) -> Result<TermId, Stop> {
        while !matches!(self.terms[term], Term::Unknown { .. } | Term::Err { .. }) {
            match self.inspect(term) {
                Ok(Shape::Value(_)) => break,
                Ok(Shape::Redex(_, contractum)) => {
                    self.pay_for_step()?;
                    term = contractum;
                }
                Err(Need::Part(part)) => {
                    let (value, _) = self.settle(|this| this.weak_head(part))?;
                    let position = self.position_of_needed(term, part);
                    term = self.terms.with_part(term, position, value);
                }
                Err(need) => self.meet(need)?,
            }
        }
        Ok(term)
    }

    /// Looking through casts may put a function beside a value of any other type.
    fn is_applicable(&self, value: TermId) -> bool {
        self.is_function(value) || matches!(self.value(value), Ok(Value::Neutral))
    }

    fn all_consistent(
        &mut self,
        pairs: &[(TermId, TermId)],
        depth: u32,
    ) -> Result<bool, Undecided> {
        for &(a, b) in pairs {
            if !self.consistent(a, b, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each operand of the composition `a` is consistent with some operand of `b`.
    fn covers(&mut self, a: TermId, b: TermId, depth: u32) -> Result<bool, Undecided> {
        'operands: for operand in self.terms.operands(a) {
            for candidate in self.terms.operands(b) {
                if self.consistent(operand, candidate, depth)? {
                    continue 'operands;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}
