//! Approximate normalisation. What a rule takes out of an injection is *sealed*: it is cast from its
//! type to the same. That is stuck on a function, and what waits for it is an *approximation*.

use geq_machine::{DataId, Index, Label, Term, TermId};
use rustc_hash::FxHashSet;

use super::{NEUTRAL, Shape, Value};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::{Substitution, Syntax};

impl Interpreter<'_> {
    /// The `payload` of an injection from `germ`, as a rule gets it.
    pub(super) fn taken_out(&mut self, germ: TermId, payload: TermId) -> TermId {
        let is_sealed = match self.terms[germ] {
            _ if !self.approximate => false,
            Term::Pi { .. } => true,
            Term::Data { data, .. } => self.holds_functions(data),
            _ => false,
        };
        if is_sealed { self.sealed(germ, payload) } else { payload }
    }

    fn sealed(&mut self, ty: TermId, term: TermId) -> TermId {
        self.terms.cast(ty, ty, term, Label::SEAL)
    }

    /// The seal of `term` at `ty`. It goes into data and proofs as a cast does.
    pub(super) fn seal(&mut self, ty: TermId, term: TermId) -> Attempt<Shape> {
        let identity = Ok(Shape::Redex(Rule::LawCastId, term));
        let ((ty, sort), value) = (self.weak_head(ty)?, self.value(term)?);
        match (self.terms[ty], self.terms[term]) {
            (_, Term::Cast { label: Label::SEAL, .. }) => identity,
            (Term::Data { data, params }, _)
                if self.terms[params].is_empty() && !self.holds_functions(data) =>
            {
                identity
            }
            (Term::Pi { .. }, _) => NEUTRAL,
            _ if sort == Value::Neutral => NEUTRAL,
            (Term::Data { .. } | Term::Eq { .. }, _) if value == Value::Neutral => NEUTRAL,
            (Term::Data { .. }, Term::Unknown { label, .. }) => {
                self.step(Rule::RedPropCastIndUnk, Term::Unknown { ty, label })
            }
            (Term::Data { .. }, Term::Err { label, .. }) => {
                self.step(Rule::RedPropCastIndErr, Term::Err { ty, label })
            }
            (Term::Data { params, .. }, Term::Ctor { ctor, fields, .. }) => {
                let [params, fields] = [params, fields].map(|list| self.terms[list].to_vec());
                let mut sealed = Vec::new();
                for field in fields {
                    let telescope = &self.signature[ctor].fields;
                    let own = self.metered().next_type(telescope, &params, &sealed)?;
                    sealed.push(self.sealed(own, field));
                }
                Ok(Shape::Redex(Rule::RedCastInd, self.terms.ctor(ctor, ty, &sealed)))
            }
            (Term::Eq { ty: of, .. }, Term::Refl { witness, .. }) => {
                let witness = self.sealed(of, witness);
                self.step(Rule::RedCastEq, Term::Refl { equality: ty, witness })
            }
            (Term::Data { .. } | Term::Eq { .. }, _) => Err(Need::IllTyped),
            _ => identity,
        }
    }

    /// Whether a field of `root`, or of a data type in its fields, is a function or has a computed type.
    /// A parameter is neither, since in the germ it is `?`.
    fn holds_functions(&self, root: DataId) -> bool {
        let (signature, terms) = (self.signature, &self.terms);
        let (mut reached, mut seen) = (vec![root], FxHashSet::default());
        let (mut types, mut opened) = (Vec::new(), FxHashSet::default());
        while let Some(data) = reached.pop() {
            if signature[data].ctors.is_empty() {
                return true;
            } else if opened.insert(data) {
                let telescopes = signature[data].ctors.iter().map(|&it| &signature[it].fields);
                types.extend(telescopes.flat_map(|fields| fields.iter().copied().zip(0..)));
            }
            while let Some((ty, locals)) = types.pop() {
                match terms[ty] {
                    _ if !seen.insert((ty, locals)) => {}
                    Term::Universe(_) | Term::FloatType | Term::Unknown { .. } => {}
                    Term::Var(Index(index)) if index >= locals => {}
                    Term::App { function, .. } if !matches!(terms[function], Term::Lam { .. }) => {
                        types.push((function, locals));
                    }
                    Term::Lam { body, .. } => types.push((body, locals + 1)),
                    Term::Eq { ty, .. } => types.push((ty, locals)),
                    Term::Data { data, params } => {
                        reached.push(data);
                        let params = terms[params].iter().zip(&signature[data].params);
                        let families = params.filter(|&(_, &ty)| !self.is_type_of_index(ty));
                        types.extend(families.map(|(&param, _)| (param, locals)));
                    }
                    _ => return true,
                }
            }
        }
        false
    }

    /// Whether a term of the type `ty` is evidently no type, and no family of them.
    fn is_type_of_index(&self, mut ty: TermId) -> bool {
        while let Term::Pi { codomain, .. } = self.terms[ty] {
            ty = codomain;
        }
        use Term::{Data, Eq, FloatType, Unknown, Var};
        matches!(self.terms[ty], Data { .. } | Eq { .. } | FloatType | Unknown { .. } | Var(_))
    }
}
