//! What an audit has found so far.

use rustc_hash::FxHashMap;

use crate::obligation::Verdict;
use crate::term::Label;

/// Why an audit has come back before its end.
#[derive(Clone, Copy)]
pub(crate) enum Pause {
    /// With the type of this omitted proof, to be searched for a value.
    Search(Label),
    /// With the fault of the first obligation that has failed.
    Failure,
}

#[derive(Default)]
pub(crate) struct Ledger {
    verdicts: FxHashMap<Label, Verdict>,
    /// A value is noted as free of `?`s before its parts are seen to be. So each time that one is
    /// not, a new epoch starts, in which the earlier notes do not count.
    pub(super) epoch: u32,
    /// How many calls are under way, if calls are traced.
    pub(super) depth: u64,
    pub(crate) pause: Option<Pause>,
}

impl Ledger {
    pub(crate) fn note(&mut self, proof: Label, verdict: Verdict) {
        let noted = self.verdicts.entry(proof).or_insert(verdict);
        *noted = verdict.max(*noted);
    }

    pub(super) fn is_unchecked(&self, proof: Label) -> bool {
        self.verdicts.get(&proof) == Some(&Verdict::Unchecked)
    }

    /// Those since it was last asked, in the order of their labels.
    pub(crate) fn take_verdicts(&mut self) -> Vec<(Label, Verdict)> {
        let mut verdicts: Vec<_> = self.verdicts.drain().filter(|it| it.0 != Label::NONE).collect();
        verdicts.sort_unstable();
        verdicts
    }
}
