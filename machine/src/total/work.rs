//! The terms under their limits, and the further bounds on one analysis.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::gauge::on_grown_stack;
use crate::limits::Stop;
use crate::term::{Metered, Signature, TermId, TermList};

/// About what a level of the host's stack takes, and what a unit of work leaves in tables.
const BYTES_PER_LEVEL: usize = 1024;
const BYTES_PER_UNIT: usize = 8;

pub(super) enum Halt {
    /// The analysis has used up its own allowance, which no limit raises.
    TooComplex,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

pub(super) type Attempt<T = ()> = Result<T, Halt>;

pub(super) struct Work<'w, 't> {
    pub terms: &'w mut Metered<'t>,
    pub signature: &'w Signature,
    /// Whether each branch that has many variables uses its `rec`, where that is known.
    pub wide_branches: FxHashMap<TermId, bool>,
    deepest: usize,
    depth: usize,
    allowance: usize,
    spent: usize,
}

impl<'w, 't> Work<'w, 't> {
    /// Work that may recurse to the `deepest` level.
    pub fn new(terms: &'w mut Metered<'t>, signature: &'w Signature, deepest: usize) -> Self {
        Work {
            terms,
            signature,
            wide_branches: FxHashMap::default(),
            deepest,
            depth: 0,
            allowance: usize::MAX,
            spent: 0,
        }
    }

    /// Begins an analysis that may do so much.
    pub fn allow(&mut self, allowance: usize) {
        (self.allowance, self.spent, self.depth) = (allowance, 0, 0);
    }

    /// Counts `units`, of which each is about a visit to one node.
    pub fn spend(&mut self, units: usize) -> Attempt {
        self.spent = self.spent.saturating_add(units);
        if self.spent > self.allowance {
            return Err(Halt::TooComplex);
        }
        Ok(self.terms.spend(units, self.depth * BYTES_PER_LEVEL + self.spent * BYTES_PER_UNIT)?)
    }

    /// A copy of `list`, so that the terms may grow while it is read.
    pub fn list(&self, list: TermList) -> Vec<TermId> {
        self.terms[list].to_vec()
    }

    /// The distinct nodes of some terms, each after its parts.
    pub fn nodes(&mut self, mut pending: Vec<TermId>) -> Attempt<Vec<TermId>> {
        let (mut seen, mut nodes) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                self.spend(1)?;
                nodes.push(term);
                self.terms.for_each_child(self.terms[term], |part, _| pending.push(part));
            }
        }
        nodes.sort_unstable();
        Ok(nodes)
    }
}

/// An analysis that recurses on the host's stack, which grows on demand.
pub(super) trait Recursive<'w, 't: 'w>: Sized {
    fn work(&mut self) -> &mut Work<'w, 't>;

    /// Takes a `step` one level down.
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let work = self.work();
        if work.depth >= work.deepest {
            return Err(Halt::TooComplex);
        }
        work.depth += 1;
        work.spend(1)?;
        let outcome = on_grown_stack(|| step(self));
        self.work().depth -= 1;
        outcome
    }
}
