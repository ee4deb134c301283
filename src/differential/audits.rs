//! Whether the audits of the two engines end at the same failure.

use geq_machine::{Audit, Fault, Label, Stop};

use super::EngineLimits;
use super::blame;
use super::engines::Engine;
use crate::load::Workspace;
use crate::run::{MachineAuditor, ReferenceAuditor, Subject};

/// What two audits of one term say of each other.
pub(super) enum Finding {
    Same,
    /// With that of the machine, and that of the reference.
    Different(Box<[Audit; 2]>),
    Stopped(Engine, Stop),
    /// One has found a proof false, and the other's search for that has met its bound.
    Bounded,
}

/// The auditors of one file.
pub(super) struct Auditors {
    machine: MachineAuditor,
    reference: ReferenceAuditor,
}

impl Auditors {
    pub fn new(workspace: &mut Workspace) -> Self {
        let machine = MachineAuditor::beside(workspace.machine());
        Auditors { machine, reference: ReferenceAuditor::default() }
    }

    pub fn compare(
        &mut self,
        workspace: &mut Workspace,
        subject: Subject<'_>,
        limits: &EngineLimits,
    ) -> Finding {
        let program = workspace.machine().program_mut();
        let fast = self.machine.audit(program, subject.term, &limits.machine.budget());
        if let Some(stop) = fast.stop.filter(|stop| !matches!(stop, Stop::IllTyped | Stop::Loop)) {
            return Finding::Stopped(Engine::Machine, stop);
        }
        let (slow, open) =
            self.reference.audit(program, subject.term, false, &limits.reference.budget());
        let is_bounded = |fault: &Fault| self.has_overrun(fault.label);
        match (fast.stop, slow.stop) {
            (None, None) if have_one_failure([&fast, &slow], &open) => Finding::Same,
            (None, None) if fast.failure.iter().chain(&slow.failure).any(is_bounded) => {
                Finding::Bounded
            }
            // Neither is a limit: the term has been checked, and an end disproves a loop.
            (None, None)
            | (Some(Stop::IllTyped), _)
            | (_, Some(Stop::IllTyped))
            | (Some(Stop::Loop), None)
            | (None, Some(Stop::Loop)) => Finding::Different(Box::new([fast, slow])),
            (Some(stop), _) => Finding::Stopped(Engine::Machine, stop),
            (_, Some(stop)) => Finding::Stopped(Engine::Reference, stop),
        }
    }

    fn has_overrun(&self, proof: Label) -> bool {
        self.machine.searcher.overruns.has(proof) || self.reference.overruns.has(proof)
    }
}

fn have_one_failure(audits: [&Audit; 2], open: &[Label]) -> bool {
    let failures = audits.map(|audit| Vec::from_iter(audit.failure.clone()));
    failures[0].len() == failures[1].len() && blame::dispute(&failures, open).is_none()
}
