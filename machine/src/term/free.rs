//! Free variables, computed once per term.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Index, Term, TermId, Terms};

/// Larger sets are not kept: one for each prefix of `f x1 … xn` would take quadratic space.
const LARGEST_CACHED: usize = 64;

/// Per open term, its free variables in ascending order, or `None` if a part of it has too many.
pub(super) type FreeCache = FxHashMap<TermId, Option<Arc<[Index]>>>;

impl Terms {
    /// The free variables of `term`, in ascending order.
    pub fn free_variables(&mut self, term: TermId) -> Arc<[Index]> {
        if self.is_closed(term) {
            return Arc::default();
        }
        self.cache_free_variables(term);
        self.free[&term].clone().unwrap_or_else(|| self.gather_free_variables(term))
    }

    /// Whether `variable` is free in `term`.
    pub fn mentions(&mut self, term: TermId, variable: Index) -> bool {
        variable.0 < self.scope(term) && self.free_variables(term).binary_search(&variable).is_ok()
    }

    fn cache_free_variables(&mut self, root: TermId) {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.free.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let mut variables = Vec::new();
            let mut is_small = true;
            self.for_each_child(self[term], |child, binders| {
                if self.scope(child) > binders {
                    match self.free.get(&child) {
                        None => pending.push(child),
                        Some(None) => is_small = false,
                        Some(Some(inner)) => variables.extend(outside(inner, binders)),
                    }
                }
            });
            if pending.len() == waiting {
                if let Term::Var(index) = self[term] {
                    variables.push(index);
                }
                let variables = as_set(variables);
                is_small &= variables.len() <= LARGEST_CACHED;
                self.free.insert(term, is_small.then_some(variables));
            }
        }
    }

    fn gather_free_variables(&self, root: TermId) -> Arc<[Index]> {
        let mut variables = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(root, 0)];
        while let Some((term, depth)) = pending.pop() {
            if self.scope(term) <= depth || !seen.insert((term, depth)) {
                continue;
            }
            match &self.free[&term] {
                Some(inner) => variables.extend(outside(inner, depth)),
                None => self.for_each_child(self[term], |child, binders| {
                    pending.push((child, depth + binders))
                }),
            }
        }
        as_set(variables)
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
