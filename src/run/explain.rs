//! A second run of a query whose casts have failed, to find out whose fault that is.

use std::time::Duration;

use geq_machine::{Cause, Fault, TermId, Tracer};

use crate::limits::Limits;
use crate::load::Workspace;
use crate::report::Culprit;

/// A second run compiles no cast. So it may take this many steps for each that the first runs did,
/// and this many more. Blame that would take longer takes no side.
const STEPS_PER_STEP: u64 = 256;
const FREE_STEPS: u64 = 1 << 18;

/// Those of one file take no more than this, beyond their free steps.
const MOST_STEPS: u64 = 1 << 28;
const MOST_BYTES: usize = 512 << 20;

/// What the second runs of one file share.
#[derive(Default)]
pub(crate) struct Explainer {
    tracer: Option<Tracer>,
    earned: u64,
    spent: u64,
    /// How long they have taken, which is not held against the file's queries.
    pub time: Duration,
}

impl Explainer {
    /// Has the `faults` of `term`, whose run took so many `steps`, take sides.
    pub fn explain(
        &mut self,
        workspace: &mut Workspace,
        (term, steps): (TermId, u64),
        faults: &mut [Fault],
        limits: &Limits,
    ) {
        self.earned =
            self.earned.saturating_add(steps.saturating_mul(STEPS_PER_STEP)).min(MOST_STEPS);
        let fuel = FREE_STEPS + self.earned.saturating_sub(self.spent);
        let is_cast = |fault: &Fault| {
            let culprit = workspace.origin(fault.label).map(|&(_, culprit)| culprit);
            fault.cause == Cause::Cast || matches!(culprit, Some(Culprit::Cast | Culprit::Index))
        };
        if fuel < steps || !faults.iter().any(is_cast) {
            return;
        }
        let (mut budget, start) = (limits.budget(), limits.clock.now());
        budget.fuel = Some(fuel);
        budget.memory = Some(budget.memory.map_or(MOST_BYTES, |memory| memory.min(MOST_BYTES)));
        let machine = workspace.machine();
        let tracer = self.tracer.get_or_insert_with(|| Tracer::beside(machine));
        tracer.explain(machine.program_mut(), term, faults, &budget);
        self.spent += tracer.stats().steps.saturating_sub(FREE_STEPS);
        self.time += limits.clock.now().since(start);
    }
}
