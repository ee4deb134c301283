//! From weak-head forms to a [`NormalForm`].

use geq_machine::{CtorId, Detail, Level, NormalForm, Stop, Term, TermId, Terms};

use super::interpreter::Interpreter;
use super::questions::Attempt;
use super::syntax::{Syntax, copy, is_numeral, unlabelled};

/// What a normal form makes of a part of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// An annotation that is never printed, and so need not have a normal form.
    Hidden,
    /// The function of an application, where a partial call is not eta-expanded.
    Applied,
    /// Any other part.
    Shown,
}

impl Role {
    /// The role of the part of `value` at this position.
    pub fn of(value: Term, position: usize) -> Role {
        match value {
            _ if position > 0 => Role::Shown,
            Term::App { .. } => Role::Applied,
            Term::Lam { .. }
            | Term::Ctor { .. }
            | Term::Match { .. }
            | Term::Eq { .. }
            | Term::Refl { .. }
            | Term::Unknown { .. }
            | Term::Err { .. }
            | Term::Cast { .. }
            | Term::Compose { .. } => Role::Hidden,
            _ => Role::Shown,
        }
    }
}

impl Interpreter<'_> {
    /// As [`Role::of`], but for the annotations that this evaluation is to keep.
    pub fn role(&self, value: Term, position: usize) -> Role {
        let is_higher = |ty| matches!(self.terms[ty], Term::Universe(Level(1..)));
        let is_blank = |term| matches!(self.terms[term], Term::Unknown { .. } | Term::Err { .. });
        match (self.detail, value) {
            (Detail::Explicit, Term::Eq { .. }) => Role::Shown,
            (Detail::Explicit, Term::Unknown { ty, .. } | Term::Err { ty, .. })
                if is_higher(ty) =>
            {
                Role::Shown
            }
            (Detail::Explicit, Term::Cast { term, .. }) if is_blank(term) => Role::Shown,
            _ => Role::of(value, position),
        }
    }

    /// The normal form of `term`, with its hidden annotations erased and its labels kept.
    pub fn normal_form(&mut self, term: TermId) -> Attempt<TermId> {
        let (mut value, _) = self.weak_head(term)?;
        if self.is_partial_call(value) {
            value = self.eta_expand(value)?;
        }
        self.normal_value(value)
    }

    /// One layer of [`normal_value`](Self::normal_value).
    pub fn normalise_parts(&mut self, value: TermId) -> Attempt<TermId> {
        let mut root = self.terms[value];
        if is_numeral(root) {
            return Ok(value);
        }
        // The role of a cast's source depends on what its operand comes to.
        if let (Detail::Explicit, Term::Cast { term, .. }) = (self.detail, &mut root) {
            *term = self.weak_head(*term)?.0;
        }
        let mut parts = self.terms.parts(value);
        for (position, part) in parts.iter_mut().enumerate() {
            *part = match self.role(root, position) {
                Role::Hidden => TermId::ERASED,
                Role::Applied => self.normal_value(*part)?,
                Role::Shown => self.normal_form(*part)?,
            };
        }
        Ok(self.terms.with_children(root, &parts))
    }

    /// A normal form in an arena of its own, without labels and with compact numerals.
    pub fn export(&self, normal: TermId) -> Result<NormalForm, Stop> {
        let (mut terms, mut in_limits) = (Terms::new(), Ok(()));
        let root = copy(&self.terms, normal, &mut terms, |terms, node, parts| {
            let numeral = match (node, parts) {
                (Term::Ctor { ctor: CtorId::ZERO, .. }, _) => Some(terms.numeral(&[0])),
                (Term::Ctor { ctor: CtorId::SUC, .. }, &[_, field]) if in_limits.is_ok() => {
                    // Each `suc` on a long numeral makes another as long.
                    if let Term::Ctor { ctor: CtorId::LIMBS, .. } = terms[field] {
                        in_limits = self.allows(terms.bytes());
                    }
                    terms.successor(field)
                }
                _ => None,
            };
            numeral.unwrap_or_else(|| terms.with_children(unlabelled(node), parts))
        });
        in_limits.map(|()| NormalForm { terms, root })
    }
}
