//! One run of each engine, and what their results say of each other.

use std::mem::discriminant;

use geq_machine::{Machine, NormalForm, Stop, Term, TermId};

use super::EngineLimits;
use crate::reference::{self, Agreement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Engine {
    Machine,
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Same,
    Different,
    /// An engine met a limit.
    Stopped(Engine, Stop),
    /// The results differ as two orders of reduction may, under a binder.
    Open,
}

/// The machine's result, and then the reference's.
pub(super) struct Forms(pub [Result<NormalForm, Stop>; 2]);

impl Forms {
    /// Normalises the first of `terms` on the machine and the second on the reference.
    pub fn of(machine: &mut Machine, terms: [TermId; 2], limits: &EngineLimits) -> Forms {
        machine.begin(limits.machine.budget());
        let fast = machine.normalise(terms[0]).map(|normalised| normalised.form);
        let (options, budget) = (reference::Options::default(), limits.reference.budget());
        let slow = reference::normalise(machine.program(), terms[1], options, &budget);
        Forms([fast, slow.form])
    }

    pub fn finding(&self) -> Finding {
        match &self.0 {
            [Ok(machine), Ok(reference)] => match reference::agreement(machine, reference) {
                Agreement::Same => Finding::Same,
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
