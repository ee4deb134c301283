//! Free variables, computed once per term.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::metered::table_bytes;
use super::{Index, Metered, Term, TermId, Terms};
use crate::limits::Stop;

/// Larger sets are not kept: one for each prefix of `f x1 … xn` would take quadratic space.
const LARGEST_CACHED: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct FreeCache {
    /// Per open term, its free variables in ascending order, or `None` if a part of it has too many.
    sets: FxHashMap<TermId, Option<Arc<[Index]>>>,
    set_bytes: usize,
}

impl FreeCache {
    fn insert(&mut self, term: TermId, set: Option<Arc<[Index]>>) {
        const COUNTS: usize = 2 * size_of::<usize>();
        self.set_bytes += set.as_ref().map_or(0, |set| COUNTS + size_of_val(&set[..]));
        self.sets.insert(term, set);
    }

    pub(super) fn bytes(&self) -> usize {
        self.set_bytes + table_bytes::<(TermId, Arc<[Index]>)>(self.sets.len())
    }
}

impl Terms {
    /// The free variables of `term`, in ascending order.
    pub fn free_variables(&mut self, term: TermId) -> Arc<[Index]> {
        self.unmetered(|terms| terms.free_variables(term))
    }

    /// Whether `variable` is free in `term`.
    pub fn mentions(&mut self, term: TermId, variable: Index) -> bool {
        self.unmetered(|terms| terms.mentions(term, variable))
    }

    /// The same, as far as is known without computing anything.
    pub(crate) fn may_mention(&self, term: TermId, variable: Index) -> bool {
        let known = self.free.sets.get(&term).and_then(Option::as_ref);
        variable.0 < self.scope(term) && known.is_none_or(|set| set.contains(&variable))
    }
}

impl Metered<'_> {
    /// As [`Terms::free_variables`].
    pub fn free_variables(&mut self, term: TermId) -> Result<Arc<[Index]>, Stop> {
        self.few_free_variables(term)?.map_or_else(|| self.gather_free_variables(term), Ok)
    }

    /// The same if they are few. That is worked out once for each term, so it never costs a second walk.
    pub fn few_free_variables(&mut self, term: TermId) -> Result<Option<Arc<[Index]>>, Stop> {
        if self.is_closed(term) {
            return Ok(Some(Arc::default()));
        }
        self.cache_free_variables(term)?;
        Ok(self.free.sets[&term].clone())
    }

    /// As [`Terms::mentions`].
    pub fn mentions(&mut self, term: TermId, variable: Index) -> Result<bool, Stop> {
        Ok(variable.0 < self.scope(term)
            && self.free_variables(term)?.binary_search(&variable).is_ok())
    }

    fn cache_free_variables(&mut self, root: TermId) -> Result<(), Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.free.sets.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let mut variables = Vec::new();
            let mut is_small = true;
            self.for_each_child(self[term], |child, binders| {
                if self.scope(child) > binders {
                    match self.free.sets.get(&child) {
                        None => pending.push(child),
                        Some(None) => is_small = false,
                        Some(Some(inner)) => variables.extend(outside(inner, binders)),
                    }
                }
            });
            self.spend(1 + variables.len(), size_of_val(&pending[..]))?;
            if pending.len() == waiting {
                if let Term::Var(index) = self[term] {
                    variables.push(index);
                }
                let variables = as_set(variables);
                is_small &= variables.len() <= LARGEST_CACHED;
                self.free.insert(term, is_small.then_some(variables));
            }
        }
        Ok(())
    }

    fn gather_free_variables(&mut self, root: TermId) -> Result<Arc<[Index]>, Stop> {
        let mut variables = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(root, 0)];
        while let Some((term, depth)) = pending.pop() {
            self.spend(1, table_bytes::<(TermId, u32)>(seen.len()) + size_of_val(&variables[..]))?;
            if self.scope(term) <= depth || !seen.insert((term, depth)) {
                continue;
            }
            match &self.free.sets[&term] {
                Some(inner) => variables.extend(outside(inner, depth)),
                None => self.for_each_child(self[term], |child, binders| {
                    pending.push((child, depth + binders))
                }),
            }
        }
        Ok(as_set(variables))
    }
}

/// Those of `variables` that are not among the innermost `binders`, as seen from outside them.
pub(crate) fn outside(variables: &[Index], binders: u32) -> impl Iterator<Item = Index> {
    variables.iter().filter_map(move |index| index.0.checked_sub(binders).map(Index))
}

/// `variables` in ascending order, each once.
pub(crate) fn as_set(mut variables: Vec<Index>) -> Arc<[Index]> {
    variables.sort_unstable();
    variables.dedup();
    variables.into()
}
