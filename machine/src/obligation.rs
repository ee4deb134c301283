//! What an [audit](crate::Auditor) returns.

use crate::limits::{Stats, Stop};
use crate::normal_form::Fault;
use crate::term::{DefId, Label, TermId};

pub(crate) const INNERMOST_CALLS: usize = 3;
const MOST_CALLS: usize = 8;

/// What has become of an omitted proof. Of several verdicts on one, the greatest stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It has been met, and no more: it is a function that nothing has called, or the audit stopped.
    Pending,
    /// It could have been written out.
    Held,
    /// There is no telling.
    Unchecked,
    /// It could not have been written out.
    Failed,
}

/// A call of a definition that had not returned when an audit failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// How many calls led to it, tail calls included.
    pub depth: u64,
    /// The definition, applied to the values of its arguments, and then to those of the function that
    /// it has returned. Annotations may be erased.
    pub term: TermId,
}

impl Call {
    /// Which calls of a `chain` an audit reports, given their definitions from the innermost on: the
    /// few at its ends, and the innermost of each definition while there is room.
    pub fn reported(chain: &[DefId]) -> Vec<usize> {
        let mut reported: Vec<usize> = Vec::new();
        for (position, definition) in chain.iter().enumerate() {
            let is_new = || reported.iter().all(|&earlier| chain[earlier] != *definition);
            if position < INNERMOST_CALLS
                || position + 1 == chain.len()
                || reported.len() + 1 < MOST_CALLS && is_new()
            {
                reported.push(position);
            }
        }
        reported
    }

    /// A call with these fields, for an evaluator outside this crate.
    pub fn new(depth: u64, term: TermId) -> Self {
        Call { depth, term }
    }
}

/// How the strict evaluation of a term ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Audit {
    /// One for each `?` that it met as a proof, in the order of their labels.
    pub verdicts: Vec<(Label, Verdict)>,
    /// The first obligation that failed.
    pub failure: Option<Fault>,
    /// The calls that led to that, innermost first, if they were kept.
    pub calls: Vec<Call>,
    /// The call in which the innermost `fun` that was running was made, or else the innermost call.
    /// It may have returned long before.
    pub home: Option<TermId>,
    /// Why it could not finish.
    pub stop: Option<Stop>,
    /// What it cost.
    pub stats: Stats,
}
