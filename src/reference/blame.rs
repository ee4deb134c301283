//! Why each `err` arose. No rule depends on anything here.
//!
//! A term has room only for a label, so what is learnt about a cast is given a fresh one, which stands
//! for the label of the source and for that.

use geq_machine::{Cause, Fault, Label, NormalForm, Party, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Interpreter;
use super::questions::{Attempt, table_bytes};

/// The first fresh label. Those of the source are below it.
const FIRST_FRESH: u32 = 1 << 31;

const MOST_FAULTS: usize = 10;

/// What a label stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Meaning {
    /// The label of the source.
    pub source: Label,
    /// Who supplies the value, if the cast is part of that of a function.
    party: Option<Party>,
    /// The label of the cast by which the value entered the unknown type.
    entry: Option<Label>,
    /// Whether an audit has met it.
    pub is_audited: bool,
    /// Whether a `J` casts with it. Then only the proof can be at fault, whatever is transported.
    is_transported: bool,
    /// How it has failed, or will have if an `err` comes of it.
    pub failure: Option<(Cause, [TermId; 2])>,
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
    meanings: Vec<Meaning>,
    labels: FxHashMap<Meaning, Label>,
    /// The right operands of compositions that may have left blame open, each with a label at stake.
    choices: FxHashMap<(Choice, TermId, Label), usize>,
}

impl Blame {
    /// The label for the `err` that a term labelled `label` fails with.
    pub fn failure(&mut self, label: Label, cause: Cause, sides: [TermId; 2]) -> Label {
        self.label(Meaning { failure: Some((cause, sides)), ..self.meaning(label) })
    }

    /// The label for all that comes of composing `sides`. An outer composition keeps the blame,
    /// so that `3 & 4` reports 3 and 4 and not 0 and 1.
    pub fn composition(&mut self, label: Label, sides: [TermId; 2]) -> Label {
        match self.meaning(label).failure {
            Some(_) => label,
            None => self.failure(label, Cause::Composition, sides),
        }
    }

    /// The label for the casts of a `J` whose witness has this `label`. Nothing has failed there yet.
    pub fn transported(&mut self, label: Label) -> Label {
        self.label(Meaning { failure: None, is_transported: true, ..self.meaning(label) })
    }

    /// The labels for the argument and for the result of a function whose cast has this `label`.
    pub fn of_function(&mut self, label: Label) -> [Label; 2] {
        let meaning = self.meaning(label);
        let parties = match meaning.party {
            _ if meaning.is_transported => {
                return [self.label(Meaning { entry: None, ..meaning }); 2];
            }
            Some(Party::Caller) => [Party::Function, Party::Caller],
            Some(Party::Function) | None => [Party::Caller, Party::Function],
        };
        parties.map(|party| self.label(Meaning { party: Some(party), entry: None, ..meaning }))
    }

    /// `label`, for a cast of the value of an injection that has the label `entry`.
    pub fn entered_at(&mut self, label: Label, entry: Label) -> Label {
        let entry = Some(self.source(entry)).filter(|&entry| entry != Label::NONE);
        self.label(Meaning { entry, ..self.meaning(label) })
    }

    pub fn audited(&mut self, label: Label) -> Label {
        self.label(Meaning { is_audited: true, ..self.meaning(label) })
    }

    /// Notes a choice. Whether it was one shows only later, as `right` is not yet a value.
    pub fn choose(&mut self, choice: Choice, label: Label, right: TermId) {
        let (key, position) = ((choice, right, self.source(label)), self.choices.len());
        self.choices.entry(key).or_insert(position);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.meanings[..]) + table_bytes(&self.labels) + table_bytes(&self.choices)
    }

    pub fn meaning(&self, label: Label) -> Meaning {
        let fresh = label.0.checked_sub(FIRST_FRESH);
        fresh
            .and_then(|at| self.meanings.get(at as usize).copied())
            .unwrap_or(Meaning::plain(label))
    }

    fn label(&mut self, meaning: Meaning) -> Label {
        if meaning == Meaning::plain(meaning.source) {
            return meaning.source;
        }
        *self.labels.entry(meaning).or_insert_with(|| {
            self.meanings.push(meaning);
            Label(FIRST_FRESH + (self.meanings.len() - 1) as u32)
        })
    }

    /// The label of the source that `label` stands for.
    pub fn source(&self, label: Label) -> Label {
        self.meaning(label).source
    }
}

impl Meaning {
    fn plain(source: Label) -> Meaning {
        Meaning {
            source,
            party: None,
            entry: None,
            is_audited: false,
            is_transported: false,
            failure: None,
        }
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

    /// The fault of an `err` with this `label`, under so many `binders`.
    pub fn fault(&mut self, label: Label, binders: u32) -> Fault {
        let Meaning { source, party, entry, failure, .. } = self.blame.meaning(label);
        let Some((cause, [a, b])) = failure else {
            return Fault::new(source, Cause::Written, None, binders);
        };
        let sides = self.side(a).zip(self.side(b)).map(Into::into);
        let mut fault = Fault::new(source, cause, sides, binders);
        (fault.party, fault.entry) = (party, entry);
        fault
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
