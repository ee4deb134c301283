//! `?` and `err`, which take the shape of their type where it has only one.

use geq_machine::{Label, Term, TermId};

use super::{CANONICAL, Shape};
use crate::reference::Rule;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::Attempt;
use crate::reference::syntax::Syntax;

impl Interpreter<'_> {
    pub(super) fn unknown(&mut self, at: TermId, label: Label) -> Attempt<Shape> {
        match self.root(at)? {
            Some(Term::Pi { domain, codomain }) => {
                let body = self.terms.intern(Term::Unknown { ty: codomain, label });
                self.step(Rule::RedPropFunUnk, Term::Lam { domain, body })
            }
            Some(Term::Eq { ty, left, right }) => {
                let witness = self.terms.compose(ty, left, right, label);
                self.step(Rule::PropEqUnk, Term::Refl { equality: at, witness })
            }
            Some(Term::Err { label, .. }) => {
                self.step(Rule::PropErrType, Term::Err { ty: at, label })
            }
            _ => CANONICAL,
        }
    }

    pub(super) fn error(&mut self, at: TermId, label: Label) -> Attempt<Shape> {
        match self.root(at)? {
            Some(Term::Pi { domain, codomain }) => {
                let body = self.terms.intern(Term::Err { ty: codomain, label });
                self.step(Rule::RedPropFunErr, Term::Lam { domain, body })
            }
            Some(Term::Eq { ty, .. }) => {
                let witness = self.terms.intern(Term::Err { ty, label });
                self.step(Rule::PropEqErr, Term::Refl { equality: at, witness })
            }
            _ => CANONICAL,
        }
    }
}
