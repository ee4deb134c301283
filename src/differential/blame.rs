//! Whether the engines blame the same places for the `err`s of one result.

use geq_machine::{Cause, Fault, Label};

use crate::reference::{self, Agreement};

/// The faults of the machine, and then those of the reference, that the other engine lacks.
#[derive(Debug)]
pub(super) struct Dispute(pub [Vec<Fault>; 2]);

/// What is in dispute between the `faults` of two results that are the same, if anything is.
/// The rules do not settle the blame of the `open` labels.
pub(super) fn dispute(faults: &[Vec<Fault>; 2], open: &[Label]) -> Option<Dispute> {
    let mut unmatched = [0, 1].map(|own| -> Vec<Fault> {
        let is_matched = |fault: &Fault| faults[1 - own].iter().any(|other| agree(fault, other));
        faults[own].iter().filter(|fault| !is_matched(fault)).cloned().collect()
    });
    // Where one engine blames an open label, the other may have met any other `err` first.
    let is_open = |fault: &Fault| open.contains(&fault.label);
    let has_open = unmatched.each_ref().map(|faults| faults.iter().any(is_open));
    for (own, faults) in unmatched.iter_mut().enumerate() {
        faults.retain(|fault| !is_open(fault) && !has_open[1 - own]);
    }
    unmatched.iter().any(|faults| !faults.is_empty()).then_some(Dispute(unmatched))
}

fn agree(a: &Fault, b: &Fault) -> bool {
    (a.label, a.cause) == (b.label, b.cause)
        && (a.cause != Cause::Cast || (a.party, a.entry) == (b.party, b.entry))
        && match (&a.sides, &b.sides) {
            // How much of its operands a composition shows is each engine's own choice.
            (Some(ours), Some(theirs)) if a.cause != Cause::Composition => {
                let mut sides = ours.iter().zip(theirs);
                sides.all(|(a, b)| reference::agreement(a, b) != Agreement::Different)
            }
            _ => true,
        }
}
