//! Substitution, for those who build terms. Evaluation never uses it.
//!
//! It visits each shared part once per binder depth, and keeps its own stack.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::metered::table_bytes;
use super::{Index, Metered, Term, TermId, Terms};
use crate::limits::Stop;

/// Most terms are small, and are rewritten faster without a table of their shared parts.
const UNRECORDED_PARTS: usize = 32;

enum Task {
    Visit { term: TermId, depth: u32 },
    Rebuild { term: TermId, depth: u32, first_part: usize },
}

impl Terms {
    /// `term` moved under `by` more binders.
    pub fn shift(&mut self, term: TermId, by: u32) -> TermId {
        self.unmetered(|terms| terms.shift(term, by))
    }

    /// `body`, which is under one binder for each of `arguments`, with the arguments put for them.
    /// The last argument is for index 0.
    pub fn instantiate(&mut self, body: TermId, arguments: &[TermId]) -> TermId {
        self.unmetered(|terms| terms.instantiate(body, arguments))
    }

    /// `term` with each free variable replaced by its `image`, all at once.
    pub fn substitute(
        &mut self,
        term: TermId,
        mut image: impl FnMut(&mut Terms, Index) -> TermId,
    ) -> TermId {
        self.unmetered(|terms| terms.substitute(term, |terms, index| Ok(image(terms, index))))
    }
}

impl Metered<'_> {
    /// As [`Terms::shift`].
    ///
    /// # Errors
    /// The limit that it met, here and in the other methods.
    pub fn shift(&mut self, term: TermId, by: u32) -> Result<TermId, Stop> {
        if by == 0 {
            return Ok(term);
        }
        self.rewrite_free(term, |terms, index, depth| Ok(terms.var(index.0 + by + depth)))
    }

    /// As [`Terms::instantiate`].
    pub fn instantiate(&mut self, body: TermId, arguments: &[TermId]) -> Result<TermId, Stop> {
        self.substitute(body, |terms, Index(index)| {
            Ok(match arguments.iter().rev().nth(index as usize) {
                Some(&argument) => argument,
                None => terms.var(index - arguments.len() as u32),
            })
        })
    }

    /// As [`Terms::substitute`].
    pub fn substitute(
        &mut self,
        term: TermId,
        mut image: impl FnMut(&mut Self, Index) -> Result<TermId, Stop>,
    ) -> Result<TermId, Stop> {
        self.rewrite_free(term, |terms, index, depth| {
            let image = image(terms, index)?;
            terms.shift(image, depth)
        })
    }

    /// Replaces each free variable by what `replace` makes of its index at the root and of the
    /// number of binders that the occurrence is under.
    fn rewrite_free(
        &mut self,
        root: TermId,
        mut replace: impl FnMut(&mut Self, Index, u32) -> Result<TermId, Stop>,
    ) -> Result<TermId, Stop> {
        if self.is_closed(root) {
            return Ok(root);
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
                        let result = replace(self, Index(index - depth), depth)?;
                        record(&mut done, (term, depth), result);
                        results.push(result);
                    } else {
                        tasks.push(Task::Rebuild { term, depth, first_part: results.len() });
                        let children = self.children(term);
                        let scratch_bytes = table_bytes::<(TermId, u32, TermId)>(done.len())
                            + tasks.len() * size_of::<Task>();
                        self.spend(children.len(), scratch_bytes)?;
                        tasks.extend(
                            children.into_iter().rev().map(|(term, binders)| Task::Visit {
                                term,
                                depth: depth + binders,
                            }),
                        );
                    }
                }
                Task::Rebuild { term, depth, first_part } => {
                    let node = self[term];
                    let result = self.with_children(node, &results[first_part..]);
                    record(&mut done, (term, depth), result);
                    results.truncate(first_part);
                    results.push(result);
                }
            }
        }
        Ok(results[0])
    }
}
