//! Eliminators: application, `match`, `J` and the primitives on floats.

use std::cmp::Ordering;

use geq_machine::{
    CtorId, DataId, Float, Index, Label, Metered, Primitive, Stop, Term, TermId, TermList, Terms,
};

use super::{NEUTRAL, Shape, Value};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::Syntax;

impl Interpreter<'_> {
    pub(super) fn application(
        &mut self,
        call: TermId,
        function: TermId,
        argument: TermId,
    ) -> Attempt<Shape> {
        match (self.value(function)?, self.terms[function]) {
            (Value::Canonical, Term::Lam { body, .. }) => {
                Ok(Shape::Redex(Rule::RedBeta, self.metered().instantiate(body, &[argument])?))
            }
            (Value::PartialCall { missing }, _) => self.guarded_call(call, missing - 1),
            (Value::Neutral, _) => NEUTRAL,
            (Value::Canonical, _) => Err(Need::IllTyped),
        }
    }

    pub(super) fn elimination(
        &mut self,
        ty: TermId,
        scrutinee: TermId,
        motive: TermId,
        branches: TermList,
    ) -> Attempt<Shape> {
        let Some(root) = self.root(scrutinee)? else { return NEUTRAL };
        match root {
            Term::Unknown { label, .. } => {
                let ty = self.metered().instantiate(motive, &[scrutinee])?;
                self.step(Rule::RedPropMatchUnk, Term::Unknown { ty, label })
            }
            Term::Err { label, .. } => {
                let ty = self.metered().instantiate(motive, &[scrutinee])?;
                self.step(Rule::RedPropMatchErr, Term::Err { ty, label })
            }
            _ => {
                let (ctor, fields) = self.terms.constructor(root).ok_or(Need::IllTyped)?;
                let body = branch_for(&self.terms, branches, ctor).ok_or(Need::IllTyped)?;
                let count = fields.len() as u32;
                let contractum =
                    self.metered().substitute(body, |terms, Index(index)| {
                        match index.cmp(&count) {
                            Ordering::Less => Ok(fields[(count - 1 - index) as usize]),
                            Ordering::Equal => recursor(terms, ty, motive, branches),
                            Ordering::Greater => Ok(terms.var(index - count - 1)),
                        }
                    })?;
                Ok(Shape::Redex(Rule::RedMatch, contractum))
            }
        }
    }

    /// `J` casts from `P[a]` to `P[b]` through `P[witness]`.
    pub(super) fn j(
        &mut self,
        equality: TermId,
        motive: TermId,
        base: TermId,
        proof: TermId,
    ) -> Attempt<Shape> {
        let Some(proof) = self.root(proof)? else { return NEUTRAL };
        let (Term::Eq { left, right, .. }, Term::Refl { witness, .. }) =
            (self.terms[equality], proof)
        else {
            return Err(Need::IllTyped);
        };
        // `J` has no label of its own, so whoever made the witness answers for these casts.
        let label = match self.terms[witness] {
            Term::Compose { label, .. } | Term::Err { label, .. } => self.blame.transported(label),
            _ => Label::NONE,
        };
        let mut at = |point| self.metered().instantiate(motive, &[point]);
        let (start, middle, end) = (at(left)?, at(witness)?, at(right)?);
        let halfway = self.terms.cast(start, middle, base, label);
        Ok(Shape::Redex(Rule::RedJ, self.terms.cast(middle, end, halfway, label)))
    }

    pub(super) fn primitive(
        &mut self,
        op: Primitive,
        left: TermId,
        right: TermId,
    ) -> Attempt<Shape> {
        let operands = (self.root(left)?, self.root(right)?);
        let ty = result_type(&mut self.terms, op);
        match operands {
            (Some(Term::Err { label, .. }), _) | (_, Some(Term::Err { label, .. })) => {
                self.step(Rule::PropPrimErr, Term::Err { ty, label })
            }
            (None, _) | (_, None) => NEUTRAL,
            (Some(Term::Unknown { label, .. }), _) | (_, Some(Term::Unknown { label, .. })) => {
                self.step(Rule::PropPrimUnk, Term::Unknown { ty, label })
            }
            (Some(Term::Float(left)), Some(Term::Float(right))) => {
                self.step(Rule::RedPrim, calculate(op, left.get(), right.get(), ty))
            }
            _ => Err(Need::IllTyped),
        }
    }
}

pub(super) fn branch_for(terms: &Terms, branches: TermList, wanted: CtorId) -> Option<TermId> {
    terms[branches].iter().find_map(|&branch| match terms[branch] {
        Term::Branch { ctor, body, .. } if ctor == wanted => Some(body),
        _ => None,
    })
}

/// What the recursive binder stands for: `fun x => match x …`, with the same branches.
pub(super) fn recursor(
    terms: &mut Metered,
    ty: TermId,
    motive: TermId,
    branches: TermList,
) -> Result<TermId, Stop> {
    let holed = terms.intern(Term::Match { ty, scrutinee: TermId::ERASED, motive, branches });
    let (holed, x) = (terms.shift(holed, 1)?, terms.var(0));
    let body = terms.with_part(holed, 1, x);
    Ok(terms.intern(Term::Lam { domain: ty, body }))
}

/// The type that a primitive returns.
pub(in crate::reference) fn result_type(terms: &mut Terms, op: Primitive) -> TermId {
    if op.is_comparison() { terms.data(DataId::BOOL, &[]) } else { terms.intern(Term::FloatType) }
}

fn calculate(op: Primitive, left: f64, right: f64, ty: TermId) -> Term {
    let float = |value| Term::Float(Float::new(value));
    let boolean = |holds| {
        let ctor = if holds { CtorId::TRUE } else { CtorId::FALSE };
        Term::Ctor { ctor, ty, fields: TermList::EMPTY }
    };
    match op {
        Primitive::Add => float(left + right),
        Primitive::Sub => float(left - right),
        Primitive::Mul => float(left * right),
        Primitive::Div => float(left / right),
        Primitive::Lt => boolean(left < right),
        Primitive::Le => boolean(left <= right),
    }
}
