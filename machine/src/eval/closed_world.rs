//! Whether every scrutinee is still a constructor, which lets optimised code be strict.
//!
//! That is so while no variable has been made, and nothing that the machine has been asked to
//! evaluate can reach a `?`, an `err`, a cast or a `&`.

use rustc_hash::FxHashSet;

use crate::term::{Program, Term, TermId};

#[derive(Default)]
pub(super) struct ClosedWorld {
    is_broken: bool,
    /// Terms are looked into only when the answer is wanted, which a short run never does.
    pending: Vec<TermId>,
    seen: FxHashSet<TermId>,
}

impl ClosedWorld {
    /// Notes that `term` is going to be evaluated.
    pub(super) fn admit(&mut self, term: TermId) {
        if !self.is_broken {
            self.pending.push(term);
        }
    }

    pub(super) fn give_up(&mut self) {
        if !self.is_broken {
            *self = ClosedWorld { is_broken: true, ..ClosedWorld::default() };
        }
    }

    pub(super) fn holds(&mut self, program: &Program) -> bool {
        while let Some(term) = self.pending.pop() {
            match program.terms[term] {
                _ if !self.seen.insert(term) => {}
                Term::Unknown { .. }
                | Term::Err { .. }
                | Term::Cast { .. }
                | Term::Compose { .. } => {
                    self.give_up();
                }
                // `J` casts along a proof that is not plain.
                Term::Refl { equality, witness }
                    if !program.terms.is_plain_proof(equality, witness) =>
                {
                    self.give_up();
                }
                Term::Global(def) => self.pending.push(program.signature[def].body),
                node => program.terms.for_each_child(node, |part, _| self.pending.push(part)),
            }
        }
        !self.is_broken
    }
}
