//! One run of each engine, and what their results say of each other.

use std::mem::discriminant;

use geq_machine::{Cause, Fault, Label, Machine, NormalForm, Stop, Term, TermId, Tracer};

use super::EngineLimits;
use super::blame::{self, Dispute};
use crate::reference::{self, Agreement};

/// Whose fault a cast is, is compared if the machine finds out within this many steps.
const STEPS_FOR_SIDES: u64 = 1 << 24;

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
        let (fast, mut faults) = match machine.normalise(terms[0]) {
            Ok(normalised) => (Ok(normalised.form), normalised.faults),
            Err(stop) => (Err(stop), Vec::new()),
        };
        let is_traced = !faults.iter().any(|fault| fault.cause == Cause::Cast) || {
            let mut budget = limits.machine.budget();
            budget.fuel = Some(STEPS_FOR_SIDES);
            Tracer::beside(machine).explain(machine.program_mut(), terms[0], &mut faults, &budget)
        };
        let (options, budget) = (reference::Options::default(), limits.reference.budget());
        let mut slow = reference::normalise(machine.program(), terms[1], options, &budget);
        if !is_traced {
            slow.faults.iter_mut().for_each(|fault| (fault.party, fault.entry) = (None, None));
        }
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
