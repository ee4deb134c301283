//! The parts of a term, and the binders that each is under. Every traversal goes through here.

use smallvec::SmallVec;

use super::{CtorId, Index, Term, TermId, Terms};

impl Terms {
    /// Calls `visit` on each direct part of `term`, in the order of the variant's fields, with the
    /// number of variables that `term` binds around that part.
    #[inline(always)]
    pub fn for_each_child(&self, term: Term, mut visit: impl FnMut(TermId, u32)) {
        let mut each =
            |children: &[TermId], binders| children.iter().for_each(|&child| visit(child, binders));
        match term {
            Term::Var(_)
            | Term::Global(_)
            | Term::Universe(_)
            | Term::Numeral(_)
            | Term::FloatType
            | Term::Float(_)
            | Term::Erased => {}
            Term::Pi { domain, codomain: body } | Term::Lam { domain, body } => {
                each(&[domain], 0);
                each(&[body], 1);
            }
            Term::App { function, argument } => each(&[function, argument], 0),
            Term::Let { ty, value, body } => {
                each(&[ty, value], 0);
                each(&[body], 1);
            }
            Term::Data { params, .. } => each(&self[params], 0),
            Term::Ctor { ty, fields, .. } => {
                each(&[ty], 0);
                each(&self[fields], 0);
            }
            Term::Match { ty, scrutinee, motive, branches } => {
                each(&[ty, scrutinee], 0);
                each(&[motive], 1);
                each(&self[branches], 0);
            }
            Term::Branch { fields, body, .. } => each(&[body], fields + 1),
            Term::Eq { ty, left, right } | Term::Compose { ty, left, right, .. } => {
                each(&[ty, left, right], 0)
            }
            Term::Refl { equality, witness } => each(&[equality, witness], 0),
            Term::J { equality, motive, base, proof } => {
                each(&[equality], 0);
                each(&[motive], 1);
                each(&[base, proof], 0);
            }
            Term::Unknown { ty, .. } | Term::Err { ty, .. } => each(&[ty], 0),
            Term::Cast { from, to, term, .. } => each(&[from, to, term], 0),
            Term::Prim { left, right, .. } => each(&[left, right], 0),
        }
    }

    /// The direct parts of `term`, as [`for_each_child`](Self::for_each_child) gives them.
    pub(crate) fn children(&self, term: TermId) -> SmallVec<[(TermId, u32); 6]> {
        let mut children = SmallVec::new();
        self.for_each_child(self[term], |child, binders| children.push((child, binders)));
        children
    }

    /// What `head` is an application of, or else itself, and its arguments from first to last.
    pub(crate) fn spine(&self, mut head: TermId) -> (TermId, SmallVec<[TermId; 8]>) {
        let mut arguments = SmallVec::new();
        while let Term::App { function, argument } = self[head] {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// How many `fun`s `term` starts with, and what is under them.
    pub(crate) fn under_parameters(&self, mut term: TermId) -> (usize, TermId) {
        let mut count = 0;
        while let Term::Lam { body, .. } = self[term] {
            (count, term) = (count + 1, body);
        }
        (count, term)
    }

    /// Whether a proof of `equality` with this `witness` is `refl a : a == a` as it was written.
    pub(crate) fn is_plain_proof(&self, equality: TermId, witness: TermId) -> bool {
        matches!(self[equality], Term::Eq { left, right, .. } if left == witness && right == witness)
    }

    /// Whether `term` is such a proof.
    pub(crate) fn is_plain_refl(&self, term: TermId) -> bool {
        matches!(self[term], Term::Refl { equality, witness } if self.is_plain_proof(equality, witness))
    }

    /// Whether the two sides of `equality` start with different constructors, so that no proof is plain.
    pub(crate) fn is_absurd(&self, equality: TermId) -> bool {
        let head = |side: TermId| match self[side] {
            Term::Numeral(0) => Some(CtorId::ZERO),
            Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. } => Some(CtorId::SUC),
            Term::Ctor { ctor, .. } => Some(ctor),
            _ => None,
        };
        let Term::Eq { left, right, .. } = self[equality] else { return false };
        head(left).zip(head(right)).is_some_and(|(left, right)| left != right)
    }

    /// What `proof` is made from by `J`s on plain bases, as in symmetry. If that is plain, so is `proof`.
    pub(crate) fn source_of_proof(&self, mut proof: TermId) -> TermId {
        const MOST_STEPS: usize = 64;
        for _ in 0..MOST_STEPS {
            match self[proof] {
                Term::J { base, proof: inner, .. } if self.is_plain_refl(base) => proof = inner,
                _ => break,
            }
        }
        proof
    }

    /// Whether a function of the type `ty` is declared to give a type after so many `arguments`.
    pub(crate) fn gives_type(&self, ty: TermId, arguments: usize) -> bool {
        let result = (0..arguments).try_fold(ty, |ty, _| match self[ty] {
            Term::Pi { codomain, .. } => Some(codomain),
            _ => None,
        });
        result.is_some_and(|ty| matches!(self[ty], Term::Universe(_)))
    }

    /// The type at which `term` is `?`. That may be by RedPropCastDownUnk, as it is for a written `?@2`.
    pub(crate) fn type_of_unknown(&self, term: TermId) -> Option<TermId> {
        let is_unknown = |term: TermId| matches!(self[term], Term::Unknown { .. });
        match self[term] {
            Term::Unknown { ty, .. } => Some(ty),
            Term::Cast { from, to, term, .. } => {
                (is_unknown(from) && is_unknown(term)).then_some(to)
            }
            _ => None,
        }
    }

    /// The match `term`, on a variable instead of its own scrutinee.
    pub(crate) fn with_scrutinee(&mut self, term: TermId, variable: Index) -> TermId {
        let Term::Match { ty, motive, branches, .. } = self[term] else { return term };
        let scrutinee = self.intern(Term::Var(variable));
        self.intern(Term::Match { ty, scrutinee, motive, branches })
    }

    /// `term` with new direct parts, given in the order of [`for_each_child`](Self::for_each_child).
    ///
    /// # Panics
    /// If there are too few parts for `term`.
    #[inline]
    pub fn with_children(&mut self, term: Term, parts: &[TermId]) -> TermId {
        let rebuilt = match term {
            Term::Var(_)
            | Term::Global(_)
            | Term::Universe(_)
            | Term::Numeral(_)
            | Term::FloatType
            | Term::Float(_)
            | Term::Erased => term,
            Term::Pi { .. } => Term::Pi { domain: parts[0], codomain: parts[1] },
            Term::Lam { .. } => Term::Lam { domain: parts[0], body: parts[1] },
            Term::App { .. } => Term::App { function: parts[0], argument: parts[1] },
            Term::Let { .. } => Term::Let { ty: parts[0], value: parts[1], body: parts[2] },
            Term::Data { data, .. } => Term::Data { data, params: self.list(parts) },
            Term::Ctor { ctor, .. } => {
                Term::Ctor { ctor, ty: parts[0], fields: self.list(&parts[1..]) }
            }
            Term::Match { .. } => Term::Match {
                ty: parts[0],
                scrutinee: parts[1],
                motive: parts[2],
                branches: self.list(&parts[3..]),
            },
            Term::Branch { ctor, fields, .. } => Term::Branch { ctor, fields, body: parts[0] },
            Term::Eq { .. } => Term::Eq { ty: parts[0], left: parts[1], right: parts[2] },
            Term::Refl { .. } => Term::Refl { equality: parts[0], witness: parts[1] },
            Term::J { .. } => {
                Term::J { equality: parts[0], motive: parts[1], base: parts[2], proof: parts[3] }
            }
            Term::Unknown { label, .. } => Term::Unknown { ty: parts[0], label },
            Term::Err { label, .. } => Term::Err { ty: parts[0], label },
            Term::Cast { label, .. } => {
                Term::Cast { from: parts[0], to: parts[1], term: parts[2], label }
            }
            Term::Compose { label, .. } => {
                Term::Compose { ty: parts[0], left: parts[1], right: parts[2], label }
            }
            Term::Prim { op, .. } => Term::Prim { op, left: parts[0], right: parts[1] },
        };
        self.intern(rebuilt)
    }
}
