//! How a constructor of a slim copy stands for one of an indexed family.

use super::{CtorId, Index, Program, Term, TermId};

/// The constructor that a normal form has in place of a copy.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) ctor: CtorId,
    /// One for each of its fields.
    pub(crate) sources: Box<[Source]>,
}

/// Where the normal form of a field comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The copy has it too.
    Kept,
    /// It is this parameter of the type of a later `field`, which has a witness of that.
    Index { field: usize, param: usize },
    /// It is `refl` of this term, which is made of constructors and the fields before it.
    Proof(TermId),
}

impl Program {
    /// The first field of `ctor` that says what its type's parameter at this position equals.
    pub(crate) fn proof_of_index(&self, ctor: CtorId, param: usize) -> Option<usize> {
        let declared = &self.signature[ctor];
        let later = self.signature[declared.data].params.len() - 1 - param;
        declared.fields.iter().enumerate().position(|(earlier, &ty)| {
            let own = Term::Var(Index((earlier + later) as u32));
            matches!(self.terms[ty], Term::Eq { left, .. } if self.terms[left] == own)
        })
    }
}
