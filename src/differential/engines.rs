//! One run of each engine, and what their results say of each other.

use std::mem::discriminant;

use geq_machine::{Fault, Label, Machine, NormalForm, Stop, Term, TermId};

use super::EngineLimits;
use super::blame::{self, Dispute};
use crate::reference::{self, Agreement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Engine {
    Machine,
    Reference,
}

#[derive(Debug)]
pub(super) enum Finding {
    Same,
    Different,
    /// The results are the same, and the blame for their `err`s is not.
    Disputed(Dispute),
    /// An engine met a limit.
    Stopped(Engine, Stop),
    /// The results differ as two orders of reduction may, under a binder.
    Open,
}

/// What the machine found, and then what the reference did.
pub(super) struct Forms {
    pub results: [Result<NormalForm, Stop>; 2],
    faults: [Vec<Fault>; 2],
    open_labels: Vec<Label>,
}

impl Forms {
    /// Normalises the first of `terms` on the machine and the second on the reference.
    pub fn of(machine: &mut Machine, terms: [TermId; 2], limits: &EngineLimits) -> Forms {
        machine.begin(limits.machine.budget());
        let (fast, faults) = match machine.normalise(terms[0]) {
            Ok(normalised) => (Ok(normalised.form), normalised.faults),
            Err(stop) => (Err(stop), Vec::new()),
        };
        let (options, budget) = (reference::Options::default(), limits.reference.budget());
        let slow = reference::normalise(machine.program(), terms[1], options, &budget);
        Forms {
            results: [fast, slow.form],
            faults: [faults, slow.faults],
            open_labels: slow.open_labels,
        }
    }

    pub fn finding(&self) -> Finding {
        match &self.results {
            [Ok(machine), Ok(reference)] => match reference::agreement(machine, reference) {
                Agreement::Same => blame::dispute(&self.faults, &self.open_labels)
                    .map_or(Finding::Same, Finding::Disputed),
                Agreement::OrderDependent if have_one_head(machine, reference) => Finding::Open,
                Agreement::OrderDependent | Agreement::Different => Finding::Different,
            },
            // Neither is a limit: the term has been checked, and a result disproves a loop.
            [Err(Stop::IllTyped), _] | [_, Err(Stop::IllTyped)] => Finding::Different,
            [Err(Stop::Loop), Ok(_)] | [Ok(_), Err(Stop::Loop)] => Finding::Different,
            [Err(stop), _] => Finding::Stopped(Engine::Machine, *stop),
            [_, Err(stop)] => Finding::Stopped(Engine::Reference, *stop),
        }
    }
}

/// Whether two closed normal forms start alike, which no order of reduction can change.
fn have_one_head(a: &NormalForm, b: &NormalForm) -> bool {
    match (a.terms[a.root], b.terms[b.root]) {
        (Term::Ctor { ctor: a, .. }, Term::Ctor { ctor: b, .. }) => a == b,
        (Term::Data { data: a, .. }, Term::Data { data: b, .. }) => a == b,
        // The other may be a function that is not eta-expanded.
        (Term::Lam { .. }, Term::Global(_) | Term::App { .. })
        | (Term::Global(_) | Term::App { .. }, Term::Lam { .. }) => true,
        (a, b) => discriminant(&a) == discriminant(&b),
    }
}
