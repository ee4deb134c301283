//! The machine as an oracle.

use geq_machine::{
    Budget, Consistency, Gauge, Machine, Metered, Mode, Program, Signature, Stop, TermId,
};

use super::Oracle;

/// One unit of effort is worth this many of the machine's steps.
const STEPS_PER_EFFORT: u64 = 16;

/// Each question is compiled, so after this many the code is thrown away.
const MOST_QUESTIONS: u32 = 1 << 15;

/// A second machine, since the one that audits is in the middle of a run.
pub(crate) struct Helper {
    machine: Machine,
    gauge: Gauge,
    /// The variables in its context.
    variables: u32,
    questions: u32,
}

impl Default for Helper {
    fn default() -> Self {
        let machine = Machine::new(Program::new(), Mode::Running);
        Helper { machine, gauge: Gauge::default(), variables: 0, questions: 0 }
    }
}

impl Helper {
    /// Lends it `program` for `work`, under all of the `budget` but its fuel.
    pub fn lend<T>(
        &mut self,
        program: &mut Program,
        budget: &Budget,
        work: impl FnOnce(&mut dyn Oracle) -> T,
    ) -> T {
        let mut budget = budget.clone();
        budget.fuel = None;
        self.gauge = Gauge::new(&budget, program.terms.bytes());
        self.machine.begin(budget);
        std::mem::swap(self.machine.program_mut(), program);
        let result = work(self);
        std::mem::swap(self.machine.program_mut(), program);
        result
    }

    /// Asks a `question` about these `terms`, with the steps that the `effort` allows.
    fn ask<T>(
        &mut self,
        terms: &[TermId],
        effort: &mut u64,
        question: impl FnOnce(&mut Machine, u64) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.questions += 1;
        if self.questions > MOST_QUESTIONS {
            self.machine.restart(Mode::Running);
            (self.variables, self.questions) = (0, 0);
        }
        let scope = terms.iter().map(|&term| self.machine.program().terms.scope(term)).max();
        while self.variables < scope.unwrap_or(0) {
            self.machine.assume();
            self.variables += 1;
        }
        let before = self.machine.stats().steps;
        let answer = question(&mut self.machine, *effort * STEPS_PER_EFFORT)?;
        let steps = self.machine.stats().steps.saturating_sub(before);
        *effort = effort.saturating_sub(steps / STEPS_PER_EFFORT);
        Ok(answer)
    }
}

impl Oracle for Helper {
    fn signature(&self) -> &Signature {
        &self.machine.program().signature
    }

    fn terms(&mut self) -> Metered<'_> {
        self.machine.program_mut().terms.metered(&mut self.gauge, 0)
    }

    fn weak_head(&mut self, term: TermId, effort: &mut u64) -> Result<Option<TermId>, Stop> {
        self.ask(&[term], effort, |machine, steps| machine.weak_head_within(term, steps))
    }

    fn convertible(&mut self, [a, b]: [TermId; 2], effort: &mut u64) -> Result<Option<bool>, Stop> {
        let found = self.ask(&[a, b], effort, |it, steps| it.consistency_within(a, b, steps))?;
        Ok(found.map(|relation| relation == Consistency::Convertible))
    }
}
