//! What the audits of one file share, on each engine.

use geq_machine::{Audit, Auditor, Budget, Label, Machine, Program, Stop, TermId};

use crate::reference;
use crate::search::{Decisions, Helper, Oracle, Overruns};

pub(crate) struct MachineAuditor {
    auditor: Auditor,
    /// For the terms that have failed.
    with_calls: Auditor,
    pub searcher: Searcher,
}

/// The search for values, on the machine.
#[derive(Default)]
pub(crate) struct Searcher {
    pub helper: Helper,
    pub decisions: Decisions,
    pub overruns: Overruns,
}

impl MachineAuditor {
    pub fn beside(machine: &Machine) -> Self {
        let (auditor, with_calls) = (Auditor::beside(machine), Auditor::keeping_calls(machine));
        MachineAuditor { auditor, with_calls, searcher: Searcher::default() }
    }

    /// Audits `term`, without keeping its calls.
    pub fn audit(&mut self, program: &mut Program, term: TermId, budget: &Budget) -> Audit {
        self.searcher.serve(&mut self.auditor, program, term, budget)
    }

    /// Finds the calls of an `audit` of `term` that has failed, if that can be done in the time that
    /// the `budget` allows.
    pub fn trace(
        &mut self,
        program: &mut Program,
        term: TermId,
        audit: &mut Audit,
        budget: &Budget,
    ) {
        let Some(failure) = &audit.failure else { return };
        // It is known to end.
        let mut budget = budget.clone();
        budget.fuel = None;
        let again = self.searcher.serve(&mut self.with_calls, program, term, &budget);
        if again.failure.is_some_and(|fault| fault.label == failure.label) {
            (audit.calls, audit.home) = (again.calls, again.home);
        }
    }
}

impl Searcher {
    fn serve(
        &mut self,
        auditor: &mut Auditor,
        program: &mut Program,
        term: TermId,
        budget: &Budget,
    ) -> Audit {
        let Searcher { helper, decisions, overruns } = self;
        auditor.audit(program, term, budget, &mut |program, ty, proof| {
            let judge = |oracle: &mut dyn Oracle| decisions.judge(oracle, ty, proof, overruns);
            helper.lend(program, budget, judge)
        })
    }
}

#[derive(Default)]
pub(crate) struct ReferenceAuditor {
    pub overruns: Overruns,
}

impl ReferenceAuditor {
    /// Audits `term`, and gives the labels whose blame the rules leave open.
    pub fn audit(
        &mut self,
        program: &mut Program,
        term: TermId,
        literal: bool,
        budget: &Budget,
    ) -> (Audit, Vec<Label>) {
        // It starts by copying the program, which would add up over the audits that have no time.
        if budget.timeout.is_some_and(|timeout| timeout.is_zero()) {
            let mut audit = Audit::default();
            audit.stop = Some(Stop::Timeout);
            return (audit, Vec::new());
        }
        reference::audit(program, term, literal, budget, &mut self.overruns)
    }
}
