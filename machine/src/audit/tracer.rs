//! Blame that takes sides.

use super::{Traced, traced_fault};
use crate::code::{Merging, Tracing};
use crate::eval::Evaluator;
use crate::limits::{Budget, Stats, Stop};
use crate::machine::Machine;
use crate::normal_form::{Detail, Fault};
use crate::term::{Program, TermId};
use crate::{quote, rules};

/// Normalises a term a second time, to find out whose fault its failed casts are.
///
/// It compiles no cast, so it may take dozens of times the steps that the machine did. Only the low
/// 28 bits of a label count.
pub struct Tracer(Traced);

impl Tracer {
    /// A tracer with the settings of `machine`.
    pub fn beside(machine: &Machine) -> Tracer {
        Tracer(Traced::beside(machine, Tracing::Casts))
    }

    /// Gives a [`party`](Fault::party) and an [`entry`](Fault::entry) to those `faults` of the closed
    /// `term` that have one, and says whether it could within the `budget`.
    pub fn explain(
        &mut self,
        program: &mut Program,
        term: TermId,
        faults: &mut [Fault],
        budget: &Budget,
    ) -> bool {
        self.0.begin(program, budget);
        let mut level = Some(Merging::Closed);
        while let Some(merging) = level {
            let is_done = self.0.run(program, |evaluator, program| {
                evaluator.merger_mut().begin(merging);
                let traced = traced_faults(evaluator, program, term);
                level = evaluator.merger().needed();
                let Some(traced) = traced.ok().filter(|_| level.is_none()) else { return false };
                faults.iter_mut().for_each(|fault| take_sides(fault, &traced));
                true
            });
            if is_done {
                return true;
            }
        }
        false
    }

    /// What the last term has cost.
    pub fn stats(&self) -> Stats {
        self.0.evaluator.stats()
    }
}

fn traced_faults(
    evaluator: &mut Evaluator,
    program: &mut Program,
    term: TermId,
) -> Result<Vec<Fault>, Stop> {
    let value = rules::suspend(&mut evaluator.context(program), term, |_, _| None)?;
    let (_, faults) =
        quote::read_back(evaluator, program, &mut Vec::new(), value, 0, Detail::Plain)?;
    let views = faults.into_views(evaluator.heap());
    Ok(views.iter().map(|(view, binders)| traced_fault(view, *binders)).collect())
}

fn take_sides(fault: &mut Fault, traced: &[Fault]) {
    let twin = traced.iter().find(|it| it.label == fault.label);
    if let Some(twin) = twin.filter(|it| it.cause == fault.cause) {
        (fault.party, fault.entry) = (twin.party, twin.entry);
    }
}
