//! The state of one evaluation, and what it has spent.

use geq_machine::{Budget, Detail, Gauge, Metered, Program, Signature, Stats, Stop, TermId, Terms};

use super::Evaluation;
use super::blame::Blame;
use super::questions::Answers;

/// Reading the clock on every turn would cost as much as the turn.
const TURNS_PER_CHECK: u64 = 64;

/// One evaluation. Terms are never freed, so its memory grows with its steps.
pub(super) struct Interpreter<'a> {
    pub program: &'a Program,
    pub signature: &'a Signature,
    /// A copy of the program's terms, to which every reduct is added.
    pub terms: Terms,
    /// Whether the two laws are off.
    pub literal: bool,
    /// Whether what comes out of the unknown type is sealed, as it may be while types are compared.
    pub approximate: bool,
    /// Which annotations its normal forms keep.
    pub detail: Detail,
    pub answers: Answers,
    pub blame: Blame,
    /// Turns of any loop so far. Not every turn is a step: some only look for the next one.
    pub turns: u64,
    fuel: Option<u64>,
    gauge: Gauge,
    program_bytes: usize,
    stats: Stats,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, literal: bool, budget: &Budget) -> Self {
        let program_bytes = program.terms.bytes();
        Interpreter {
            program,
            signature: &program.signature,
            gauge: Gauge::new(budget, program_bytes),
            program_bytes,
            terms: program.terms.clone(),
            literal,
            approximate: false,
            detail: Detail::Plain,
            answers: Answers::default(),
            blame: Blame::default(),
            turns: 0,
            fuel: budget.fuel,
            stats: Stats::default(),
        }
    }

    /// The terms, to substitute in. One substitution may be more than the limits allow.
    pub fn metered(&mut self) -> Metered<'_> {
        self.terms.metered(&mut self.gauge, self.answers.bytes() + self.blame.bytes())
    }

    pub fn pay_for_step(&mut self) -> Result<(), Stop> {
        if self.fuel.is_some_and(|fuel| self.stats.steps >= fuel) {
            return Err(Stop::Fuel);
        }
        self.stats.steps += 1;
        Ok(())
    }

    /// What `work` gives, unless it takes more than so many `steps`. Those that it takes are taken off.
    pub fn within<T>(
        &mut self,
        steps: &mut u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let (fuel, stats) = (self.fuel, self.stats);
        self.fuel = Some(stats.steps + *steps);
        let outcome = work(self);
        *steps -= self.stats.steps - stats.steps;
        (self.fuel, self.stats.steps) = (fuel, stats.steps);
        outcome.map(Some).or_else(|stop| if stop == Stop::Fuel { Ok(None) } else { Err(stop) })
    }

    pub fn stats(&mut self) -> Stats {
        self.measure(0);
        self.stats
    }

    /// Pays for a turn of a loop whose own stack and tables take `own_bytes`.
    pub fn turn(&mut self, own_bytes: usize) -> Result<(), Stop> {
        self.turns += 1;
        if self.turns % TURNS_PER_CHECK != 1 {
            return Ok(());
        }
        let bytes = self.measure(own_bytes);
        self.gauge.check(bytes)
    }

    /// Whether work that takes no turns may go on, with `own_bytes` of its own.
    pub fn allows(&self, own_bytes: usize) -> Result<(), Stop> {
        self.gauge.check(self.bytes() + own_bytes)
    }

    fn bytes(&self) -> usize {
        self.terms.bytes() + self.answers.bytes() + self.blame.bytes()
    }

    fn measure(&mut self, own_bytes: usize) -> usize {
        let bytes = self.bytes() + own_bytes;
        self.stats.peak_bytes = self.stats.peak_bytes.max(bytes - self.program_bytes);
        bytes
    }

    /// Takes whatever steps `term` has left, and reads it back.
    pub fn finish(mut self, term: Result<TermId, Stop>) -> Evaluation {
        let normal = term.and_then(|term| self.settle(|this| this.normal_form(term)));
        // Explaining an error takes steps too, but they are not the program's.
        let stats = self.stats();
        let faults = normal.map(|normal| self.faults(normal)).unwrap_or_default();
        let form = normal.and_then(|normal| self.export(normal));
        let open_labels = if faults.is_empty() { Vec::new() } else { self.open_labels() };
        Evaluation { form, faults, open_labels, stats }
    }
}
