//! Whether a kind of node occurs in what is written of a term.

use geq_machine::{Term, TermId, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Which terms of one arena hold a node that is sought. It looks into each at most once.
pub(super) struct Occurrences {
    is_sought: fn(Term) -> bool,
    known: FxHashMap<TermId, bool>,
    /// Whether the whole arena is known to have none.
    is_absent: bool,
}

impl Occurrences {
    pub fn of_errors() -> Self {
        Occurrences::of(|term| matches!(term, Term::Err { .. }))
    }

    /// Those of an `err` or a stuck composition, neither of which is consistent with its operands.
    pub fn of_clashes() -> Self {
        Occurrences::of(|term| matches!(term, Term::Err { .. } | Term::Compose { .. }))
    }

    fn of(is_sought: fn(Term) -> bool) -> Self {
        Occurrences { is_sought, known: FxHashMap::default(), is_absent: false }
    }

    /// The same, after a look at all `terms`. That is quicker for a result, which is most of its arena.
    pub fn among(self, terms: &Terms) -> Self {
        Occurrences { is_absent: !terms.ids().any(|id| (self.is_sought)(terms[id])), ..self }
    }

    pub fn are_in(&mut self, terms: &Terms, root: TermId) -> bool {
        if self.is_absent {
            return false;
        }
        let mut pending = SmallVec::<[TermId; 8]>::from_elem(root, 1);
        while let Some(&term) = pending.last() {
            let (waiting, mut found) = (pending.len(), (self.is_sought)(terms[term]));
            if !found && !self.known.contains_key(&term) {
                for_each_written(terms, terms[term], |part| match self.known.get(&part) {
                    Some(&known) => found |= known,
                    None => pending.push(part),
                });
            }
            if found || pending.len() == waiting {
                self.known.entry(term).or_insert(found);
                pending.truncate(waiting - 1);
            }
        }
        self.known[&root]
    }
}

/// The parts of `term` without its annotations, which a term in a message may still have.
pub(super) fn for_each_written(terms: &Terms, term: Term, mut visit: impl FnMut(TermId)) {
    if let Term::Cast { term, .. } = term {
        return visit(term);
    }
    let mut is_skipped = starts_with_annotation(term);
    terms.for_each_child(term, |part, _| {
        if !std::mem::take(&mut is_skipped) {
            visit(part);
        }
    });
}

/// Whether the first part of `term` is a type that a message does not write.
pub(super) fn starts_with_annotation(term: Term) -> bool {
    use Term::{Cast, Compose, Ctor, Eq, Err, Lam, Let, Match, Refl, Unknown};
    matches!(term, Lam { .. } | Let { .. } | Ctor { .. } | Match { .. } | Eq { .. } | Refl { .. })
        || matches!(term, Unknown { .. } | Err { .. } | Cast { .. } | Compose { .. })
}
