//! Why each `err` arose. No rule depends on anything here.
//!
//! A term has room only for a label, so a failure is given a fresh one that stands for the label of
//! the source, the cause and the two sides.

use geq_machine::{Cause, Fault, Label, NormalForm, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Interpreter;
use super::questions::table_bytes;

/// The first fresh label. Those of the source are below it.
const FIRST_FRESH: u32 = 1 << 31;

const MOST_FAULTS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Failure {
    source: Label,
    cause: Cause,
    sides: [TermId; 2],
}

/// The meanings of the fresh labels.
#[derive(Default)]
pub(super) struct Blame {
    failures: Vec<Failure>,
    labels: FxHashMap<Failure, Label>,
}

impl Blame {
    /// The label for the `err` that a term labelled `label` fails with.
    pub fn failure(&mut self, label: Label, cause: Cause, sides: [TermId; 2]) -> Label {
        let failure = Failure { source: self.source(label), cause, sides };
        *self.labels.entry(failure).or_insert_with(|| {
            self.failures.push(failure);
            Label(FIRST_FRESH + (self.failures.len() - 1) as u32)
        })
    }

    /// The label for all that comes of composing `sides`. An outer composition keeps the blame,
    /// so that `3 & 4` reports 3 and 4 and not 0 and 1.
    pub fn composition(&mut self, label: Label, sides: [TermId; 2]) -> Label {
        match self.meaning(label) {
            Some(_) => label,
            None => self.failure(label, Cause::Composition, sides),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.failures[..]) + table_bytes(&self.labels)
    }

    fn meaning(&self, label: Label) -> Option<Failure> {
        self.failures.get(label.0.checked_sub(FIRST_FRESH)? as usize).copied()
    }

    fn source(&self, label: Label) -> Label {
        self.meaning(label).map_or(label, |failure| failure.source)
    }
}

impl Interpreter<'_> {
    /// One fault for each label of the source that `normal` blames, those outside binders first.
    pub fn faults(&mut self, normal: TermId) -> Vec<Fault> {
        let mut errors = self.errors(normal);
        errors.sort_by_key(|&(_, binders)| binders > 0);
        let mut blamed = FxHashSet::default();
        errors.retain(|&(label, _)| blamed.insert(self.blame.source(label)));
        errors.truncate(MOST_FAULTS);
        errors.into_iter().map(|(label, binders)| self.fault(label, binders)).collect()
    }

    /// The label of each `err` from left to right, and the number of binders that it is under.
    fn errors(&self, normal: TermId) -> Vec<(Label, u32)> {
        let (mut errors, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(normal, 0)];
        while let Some((term, depth)) = pending.pop() {
            match self.terms[term] {
                _ if !seen.insert((term, depth > 0)) => {}
                Term::Err { label, .. } => errors.push((label, depth)),
                node => {
                    let first = pending.len();
                    self.terms.for_each_child(node, |part, binders| {
                        pending.push((part, depth + binders))
                    });
                    pending[first..].reverse();
                }
            }
        }
        errors
    }

    fn fault(&mut self, label: Label, binders: u32) -> Fault {
        let Some(Failure { source, cause, sides: [a, b] }) = self.blame.meaning(label) else {
            return Fault::new(label, Cause::Written, None, binders);
        };
        let sides = self.side(a).zip(self.side(b)).map(Into::into);
        Fault::new(source, cause, sides, binders)
    }

    /// A side that is quick to normalise. It must be closed too: the `err` may have been moved
    /// under other binders since it arose.
    fn side(&mut self, side: TermId) -> Option<NormalForm> {
        let normal = self.settle(|this| {
            let attempt = this.normal_form(side);
            this.on_trial(attempt)
        });
        let normal = normal.ok().flatten().filter(|&normal| self.terms.is_closed(normal))?;
        self.export(normal).ok()
    }
}
