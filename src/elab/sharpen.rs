//! A query that was accepted by approximation, elaborated again with its exact types.
//!
//! Where a type was taken for `?`, the result would otherwise print as a value of the unknown type, and
//! what is inferred from that type would be `?`. No verdict depends on this.

use geq_machine::{Mode, Stop, TermId};

use super::file::FileState;
use super::{Elab, Elaborator, Options};
use crate::report::Problem;
use crate::syntax::Expr;

/// The steps that it may take. They are the same under any limits, so that the result is.
const FUEL: u64 = 1 << 18;

impl Elaborator<'_> {
    /// The exact elaboration of the query `expr` and its type if those come at once, or else the `first`.
    pub(super) fn sharpened(&mut self, expr: &Expr<'_>, first: [TermId; 2]) -> Elab<[TermId; 2]> {
        if !self.file.values.has_met_approximation {
            return Ok(first);
        }
        let mut options = Options { approximate: false, holes: false, ..self.options.clone() };
        options.limits.fuel = Some(FUEL);
        let (steps, mut file) = (self.meter.steps(&self.world.machine), FileState::default());
        self.meter.change_mode(&mut self.world.machine, Mode::Checking);
        let mut exact =
            Elaborator::new(self.world, self.scope, &mut file, self.source, &options, self.meter);
        exact.recovers = false;
        let typed = exact.subject(expr);
        self.instances_used.append(&mut exact.instances_used);
        drop(exact);
        self.meter.change_mode(&mut self.world.machine, Mode::Approximating);
        self.meter.resume(steps, &mut self.world.machine, self.options);

        let stop = file.output.findings.iter().find_map(|finding| match &finding.problem {
            Problem::Stopped { why, .. } => why.stop,
            _ => None,
        });
        match stop {
            Some(stop @ (Stop::Timeout | Stop::Memory | Stop::Interrupted)) => {
                Err(self.stopped(stop))
            }
            _ => Ok(typed.ok().filter(|_| file.output.findings.is_empty()).unwrap_or(first)),
        }
    }
}
