//! The walks over core terms that the elaborator makes. One may be more than the limits allow.

use std::sync::Arc;

use geq_machine::{Index, TermId};

use super::{Elab, Elaborator};

impl Elaborator<'_> {
    /// `term` moved under `by` more binders.
    pub(super) fn shift(&mut self, term: TermId, by: u32) -> Elab<TermId> {
        self.metered(|terms| terms.shift(term, by))
    }

    /// `body` with `arguments` put for its innermost variables.
    pub(super) fn substitute(&mut self, body: TermId, arguments: &[TermId]) -> Elab<TermId> {
        self.metered(|terms| terms.instantiate(body, arguments))
    }

    pub(super) fn free_variables(&mut self, term: TermId) -> Elab<Arc<[Index]>> {
        self.metered(|terms| terms.free_variables(term))
    }
}
