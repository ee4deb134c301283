//! Substitution, for those who build terms. Evaluation never uses it.
//!
//! It visits each shared part once per binder depth, and keeps its own stack.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Index, Term, TermId, Terms};

/// Most terms are small, and are rewritten faster without a table of their shared parts.
const UNRECORDED_PARTS: usize = 32;

enum Task {
    Visit { term: TermId, depth: u32 },
    Rebuild { term: TermId, depth: u32, first_part: usize },
}

impl Terms {
    /// `term` moved under `by` more binders.
    pub fn shift(&mut self, term: TermId, by: u32) -> TermId {
        if by == 0 {
            return term;
        }
        self.rewrite_free(term, |terms, index, depth| terms.var(index.0 + by + depth))
    }

    /// `body`, which is under one binder for each of `arguments`, with the arguments put for them.
    /// The last argument is for index 0.
    pub fn instantiate(&mut self, body: TermId, arguments: &[TermId]) -> TermId {
        self.substitute(body, |terms, Index(index)| {
            match arguments.iter().rev().nth(index as usize) {
                Some(&argument) => argument,
                None => terms.var(index - arguments.len() as u32),
            }
        })
    }

    /// `term` with each free variable replaced by its `image`, all at once.
    pub fn substitute(
        &mut self,
        term: TermId,
        mut image: impl FnMut(&mut Terms, Index) -> TermId,
    ) -> TermId {
        self.rewrite_free(term, |terms, index, depth| {
            let image = image(terms, index);
            terms.shift(image, depth)
        })
    }

    /// Replaces each free variable by what `replace` makes of its index at the root and of the
    /// number of binders that the occurrence is under.
    fn rewrite_free(
        &mut self,
        root: TermId,
        mut replace: impl FnMut(&mut Terms, Index, u32) -> TermId,
    ) -> TermId {
        if self.is_closed(root) {
            return root;
        }
        if let Term::Var(index) = self[root] {
            return replace(self, index, 0);
        }
        let mut done = FxHashMap::default();
        let mut finished = 0;
        let mut record = |done: &mut FxHashMap<_, _>, key, result| {
            finished += 1;
            if finished > UNRECORDED_PARTS {
                done.insert(key, result);
            }
        };
        let mut results = SmallVec::<[TermId; 16]>::new();
        let mut tasks: SmallVec<[Task; 16]> = smallvec![Task::Visit { term: root, depth: 0 }];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit { term, depth } if self.scope(term) <= depth => results.push(term),
                Task::Visit { term, depth } => {
                    if let Some(&result) = done.get(&(term, depth)) {
                        results.push(result);
                    } else if let Term::Var(Index(index)) = self[term] {
                        let result = replace(self, Index(index - depth), depth);
                        record(&mut done, (term, depth), result);
                        results.push(result);
                    } else {
                        tasks.push(Task::Rebuild { term, depth, first_part: results.len() });
                        let children = self.children(term).into_iter().rev();
                        tasks.extend(
                            children.map(|(term, binders)| Task::Visit {
                                term,
                                depth: depth + binders,
                            }),
                        );
                    }
                }
                Task::Rebuild { term, depth, first_part } => {
                    let result = self.with_children(self[term], &results[first_part..]);
                    record(&mut done, (term, depth), result);
                    results.truncate(first_part);
                    results.push(result);
                }
            }
        }
        results[0]
    }
}
