//! What holes have been filled with. To put each value into the answer at once would be quadratic.

use geq_machine::{Index, TermId};

#[derive(Clone, Copy, Debug)]
pub(super) struct BindingId(usize);

/// The bindings of all the problems of one search. Each points to the one before it in its own.
#[derive(Default)]
pub(super) struct Trail(Vec<((Index, TermId), Option<BindingId>)>);

impl Trail {
    pub fn bind(&mut self, hole: Index, value: TermId, before: Option<BindingId>) -> BindingId {
        self.0.push(((hole, value), before));
        BindingId(self.0.len() - 1)
    }

    pub fn latest_first(&self, latest: Option<BindingId>) -> impl Iterator<Item = (Index, TermId)> {
        std::iter::successors(latest, |&BindingId(at)| self.0[at].1).map(|it| self.0[it.0].0)
    }
}
