//! Casts. The paper's rules overlap; they are tried here in the order that the manual gives.

use geq_machine::{Cause, Label, Term, TermId, TermList};

use super::{NEUTRAL, Shape, Value};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::{Head, Substitution, Syntax, is_numeral};

/// `<to <= from> term`.
#[derive(Clone, Copy)]
pub(super) struct Cast {
    pub from: TermId,
    pub to: TermId,
    pub term: TermId,
    pub label: Label,
}

impl Interpreter<'_> {
    pub(super) fn cast(&mut self, cast: Cast) -> Attempt<Shape> {
        match cast.label {
            Label::SEAL if self.approximate => self.seal(cast.to, cast.term),
            _ if self.literal => self.literal_cast(cast),
            _ => self.cast_with_law(cast),
        }
    }

    pub(super) fn literal_cast(&mut self, cast: Cast) -> Attempt<Shape> {
        let Cast { from, to, term, label } = cast;
        match (self.root(from)?, self.root(to)?) {
            (Some(Term::Err { label, .. }), _) => {
                self.step(Rule::RedCastDomErr, Term::Err { ty: to, label })
            }
            (_, Some(Term::Err { label, .. })) => {
                self.step(Rule::RedCastCodomErr, Term::Err { ty: to, label })
            }
            (Some(Term::Unknown { .. }), _) => self.cast_down(cast),
            (None, _) | (_, None) => NEUTRAL,
            (_, Some(Term::Unknown { .. })) => self.cast_up(cast),
            (Some(source), Some(target)) if Head::of(source) != Head::of(target) => {
                let label = self.blame.failure(label, Cause::Cast, [from, to]);
                self.step(Rule::RedCastHeadErr, Term::Err { ty: to, label })
            }
            (Some(Term::Universe(_)), _) => Ok(Shape::Redex(Rule::RedCastType, term)),
            (Some(Term::FloatType), _) => Ok(Shape::Redex(Rule::RedCastFloat, term)),
            _ if self.value(term)? == Value::Neutral => NEUTRAL,
            (
                Some(Term::Pi { domain: a, codomain: b }),
                Some(Term::Pi { domain: new_a, codomain: new_b }),
            ) => self.cast_function(cast, [a, new_a], [b, new_b]),
            (Some(Term::Data { params, .. }), Some(Term::Data { params: new_params, .. })) => {
                self.cast_data(cast, params, new_params)
            }
            (Some(Term::Eq { ty, .. }), Some(Term::Eq { ty: new_ty, left, right })) => {
                let Term::Refl { witness, .. } = self.terms[term] else {
                    return Err(Need::IllTyped);
                };
                let witness = self.terms.cast(ty, new_ty, witness, label);
                let witness = self.terms.compose(new_ty, witness, left, label);
                let witness = self.terms.compose(new_ty, witness, right, label);
                self.step(Rule::RedCastEq, Term::Refl { equality: to, witness })
            }
            _ => Err(Need::IllTyped),
        }
    }

    /// A cast out of the unknown type.
    fn cast_down(&mut self, Cast { to, term, label, .. }: Cast) -> Attempt<Shape> {
        match self.root(term)? {
            None => NEUTRAL,
            Some(Term::Cast { from: germ, term, label: entry, .. }) => {
                // Any other failure is that of an injection within the value.
                let label = match [germ, to].map(|ty| Head::of(self.terms[ty])) {
                    [own, wanted @ Some(_)] if own != wanted || own == Some(Head::Eq) => {
                        self.blame.entered_at(label, entry)
                    }
                    _ => label,
                };
                let term = self.taken_out(germ, term);
                self.step(Rule::RedCastUpDown, Term::Cast { from: germ, to, term, label })
            }
            Some(Term::Unknown { label, .. }) => {
                self.step(Rule::RedPropCastDownUnk, Term::Unknown { ty: to, label })
            }
            Some(Term::Err { label, .. }) => {
                self.step(Rule::RedPropCastDownErr, Term::Err { ty: to, label })
            }
            Some(_) => Err(Need::IllTyped),
        }
    }

    /// `fun y => <B'[y] <= B[x]> (f x)`, where `x` is `<A <= A'> y`. The figure has `A` for `B[x]`.
    fn cast_function(
        &mut self,
        Cast { term, label, .. }: Cast,
        [old_domain, domain]: [TermId; 2],
        [old_codomain, new_codomain]: [TermId; 2],
    ) -> Attempt<Shape> {
        let [of_argument, of_result] = self.blame.of_function(label);
        let terms = &mut self.metered();
        let (old_domain, new_domain) = (terms.shift(old_domain, 1)?, terms.shift(domain, 1)?);
        let (function, y) = (terms.shift(term, 1)?, terms.var(0));
        let argument = terms.cast(new_domain, old_domain, y, of_argument);
        let result = terms.intern(Term::App { function, argument });
        let old_codomain = terms.rebind(old_codomain, argument)?;
        let body = terms.cast(old_codomain, new_codomain, result, of_result);
        self.step(Rule::RedCastFun, Term::Lam { domain, body })
    }

    /// Each field goes from its type at the old parameters and fields to its type at the new.
    fn cast_data(&mut self, cast: Cast, old: TermList, new: TermList) -> Attempt<Shape> {
        let Cast { to, term, label, .. } = cast;
        match self.terms[term] {
            Term::Unknown { label, .. } => {
                self.step(Rule::RedPropCastIndUnk, Term::Unknown { ty: to, label })
            }
            Term::Err { label, .. } => {
                self.step(Rule::RedPropCastIndErr, Term::Err { ty: to, label })
            }
            // Casting each `suc` in turn would rebuild the same numeral.
            node if is_numeral(node) => Ok(Shape::Redex(Rule::RedCastInd, term)),
            Term::Ctor { ctor, fields, .. } => {
                let (telescope, terms) = (&self.signature[ctor].fields, &mut self.metered());
                let [old, new, fields] = [old, new, fields].map(|list| terms[list].to_vec());
                let mut new_fields = Vec::new();
                for (position, &field) in fields.iter().enumerate() {
                    let old_type = terms.next_type(telescope, &old, &fields[..position])?;
                    let new_type = terms.next_type(telescope, &new, &new_fields)?;
                    new_fields.push(terms.cast(old_type, new_type, field, label));
                }
                Ok(Shape::Redex(Rule::RedCastInd, terms.ctor(ctor, to, &new_fields)))
            }
            _ => Err(Need::IllTyped),
        }
    }
}
