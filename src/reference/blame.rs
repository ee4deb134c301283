//! Why each `err` arose. No rule depends on anything here.
//!
//! A term has room only for a label, so a failure is given a fresh one that stands for the label of
//! the source, the cause and the two sides.

use geq_machine::{Cause, Fault, Label, NormalForm, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Interpreter;
use super::questions::{Attempt, table_bytes};

/// The first fresh label. Those of the source are below it.
const FIRST_FRESH: u32 = 1 << 31;

const MOST_FAULTS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Failure {
    source: Label,
    cause: Cause,
    sides: [TermId; 2],
}

/// A way to reduce a composition that has a rival, with the same result and other blame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Choice {
    /// To drop a `?` on the left. If the right operand is `?` too, either may stay.
    Unknown,
    /// To compose functions as they are grouped. By law 2, `f & (g & h)` may be `(f & g) & h`.
    Grouping,
}

/// The meanings of the fresh labels.
#[derive(Default)]
pub(super) struct Blame {
    failures: Vec<Failure>,
    labels: FxHashMap<Failure, Label>,
    /// The right operands of compositions that may have left blame open, each with a label at stake.
    choices: FxHashMap<(Choice, TermId, Label), usize>,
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

    /// Notes a choice. Whether it was one shows only later, as `right` is not yet a value.
    pub fn choose(&mut self, choice: Choice, label: Label, right: TermId) {
        let (key, position) = ((choice, right, self.source(label)), self.choices.len());
        self.choices.entry(key).or_insert(position);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.failures[..]) + table_bytes(&self.labels) + table_bytes(&self.choices)
    }

    fn meaning(&self, label: Label) -> Option<Failure> {
        self.failures.get(label.0.checked_sub(FIRST_FRESH)? as usize).copied()
    }

    /// The label of the source that `label` stands for.
    pub fn source(&self, label: Label) -> Label {
        self.meaning(label).map_or(label, |failure| failure.source)
    }
}

impl Interpreter<'_> {
    /// One fault for each label of the source that `normal` blames, the outermost first.
    pub fn faults(&mut self, normal: TermId) -> Vec<Fault> {
        let mut errors = self.errors(normal);
        errors.sort_by_key(|&(_, binders)| binders);
        let mut blamed = FxHashSet::default();
        errors.retain(|&(label, _)| blamed.insert(self.blame.source(label)));
        errors.truncate(MOST_FAULTS);
        errors.into_iter().map(|(label, binders)| self.fault(label, binders)).collect()
    }

    /// The labels whose blame another order of reduction could have given to others, or taken.
    pub fn open_labels(&mut self) -> Vec<Label> {
        let mut choices: Vec<_> = self.blame.choices.iter().map(|(&key, &at)| (at, key)).collect();
        choices.sort_by_key(|&(position, _)| position);
        let (mut open, mut of_functions, mut may_regroup) = (Vec::new(), Vec::new(), false);
        for (_, (choice, right, label)) in choices {
            of_functions.extend((choice == Choice::Grouping).then_some(label));
            let Some((right, _)) = self.quickly(|this| this.weak_head(right)) else { continue };
            match (choice, self.terms[right]) {
                (Choice::Unknown, Term::Unknown { label: other, .. }) if other != label => {
                    open.extend([label, other]);
                }
                (Choice::Grouping, Term::Lam { body, .. }) => {
                    may_regroup |= matches!(self.terms[body], Term::Compose { .. });
                }
                _ => {}
            }
        }
        open.extend(of_functions.into_iter().filter(|_| may_regroup));
        open
    }

    /// The label of each `err` from left to right, and the number of binders that it is under.
    fn errors(&self, normal: TermId) -> Vec<(Label, u32)> {
        let (mut errors, mut seen) = (Vec::new(), FxHashMap::default());
        let mut pending = vec![(normal, 0)];
        while let Some((term, depth)) = pending.pop() {
            if seen.get(&term).is_some_and(|&outermost| outermost <= depth) {
                continue;
            }
            seen.insert(term, depth);
            match self.terms[term] {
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
        let normal = self.quickly(|this| this.normal_form(side));
        self.export(normal.filter(|&normal| self.terms.is_closed(normal))?).ok()
    }

    fn quickly<T>(&mut self, ask: impl Fn(&mut Self) -> Attempt<T>) -> Option<T> {
        let answer = self.settle(|this| {
            let attempt = ask(this);
            this.on_trial(attempt)
        });
        answer.ok().flatten()
    }
}
