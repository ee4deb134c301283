//! The cases of one definition: the smallest, then some at random, and then ever smaller failures.

use fastrand::Rng;
use geq_machine::{
    Audit, Budget, Cause, DataId, DefId, Gauge, Program, Stop, Term, TermId, Verdict,
};
use rustc_hash::FxHashSet;

use super::Plan;
use super::abridge::Abridger;
use super::arguments::{Kinds, MADE, Maker, Scale, Unmade};
use super::choices::{self, Choices, Enumeration, Tape};
use crate::limits::Limits;
use crate::print::Notation;
use crate::run::{MachineAuditor, Searcher};
use crate::search::{Halt, Oracle, Solver};

const DEFAULT_SIZE: u32 = 20;

/// The effort for making one case is this much, and this much more for each unit of its size.
const EFFORT: u64 = 1 << 16;
const EFFORT_PER_SIZE: u64 = 1 << 10;

/// A case that has been tried already does not count, so it draws at most this many for each.
const DRAWS_PER_CASE: u64 = 4;

/// It gives up once this many cases have used up that effort, if none has been made.
const MOST_OVERRUNS: u32 = 16;

const MOST_ACCEPTED: usize = 64;

const MOST_ABRIDGEMENTS: usize = 32;

/// How the cases have ended.
pub(super) enum Finding {
    /// With a call, and its audit.
    Counterexample(TermId, Box<Audit>),
    /// No function of this type is made.
    Impossible(TermId),
    /// The limits of the whole definition have been met.
    Stopped(Stop),
    Nothing,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub passed: u32,
    pub unchecked: u32,
    /// The reasons for discarding a case.
    unsatisfied: u32,
    overran: u32,
    limited: u32,
    rejected: u32,
}

impl Tally {
    pub fn discarded(self) -> u32 {
        self.unsatisfied + self.overran + self.limited + self.rejected
    }

    /// The commonest reason.
    pub fn why_discarded(self) -> String {
        let reasons = [
            (self.unsatisfied + self.overran, "no arguments were found that have the types"),
            (self.limited, "the calls met a limit"),
            (self.rejected, "casts rejected the arguments of the unknown type"),
        ];
        reasons.into_iter().max_by_key(|&(count, _)| count).map_or("", |(_, why)| why).to_owned()
    }
}

pub(super) struct Cases<'c> {
    program: &'c mut Program,
    auditor: MachineAuditor,
    definition: DefId,
    plan: &'c Plan,
    /// For one case.
    budget: Budget,
    /// For all of them.
    gauge: Gauge,
    tried: FxHashSet<TermId>,
    /// The last call that has failed.
    failure: Option<(TermId, Audit)>,
    /// What the arguments of the unknown type were in the last case, and in some that have passed.
    kinds: Kinds,
    accepted: Vec<Kinds>,
    tally: Tally,
}

impl<'c> Cases<'c> {
    pub fn new(
        program: &'c mut Program,
        auditor: MachineAuditor,
        definition: DefId,
        plan: &'c Plan,
        limits: &Limits,
    ) -> Self {
        let mut budget = limits.budget();
        let gauge = Gauge::new(&budget, program.terms.bytes());
        budget.fuel = plan.fuel;
        let (tried, failure, kinds, accepted, tally) = Default::default();
        Cases {
            program,
            auditor,
            definition,
            plan,
            budget,
            gauge,
            tried,
            failure,
            kinds,
            accepted,
            tally,
        }
    }

    /// `numerals` are those that the definition mentions, and `list` is the prelude's.
    pub fn run(
        mut self,
        numerals: &[u64],
        list: Option<DataId>,
        notation: &Notation,
    ) -> (Tally, Finding) {
        let size = self.plan.size.unwrap_or(DEFAULT_SIZE);
        let scale = Scale {
            size,
            numerals: self.plan.size.is_none().then_some(numerals),
            list,
            kinds: &[],
        };
        let tape = match self.search(scale) {
            Ok(Some(tape)) => tape,
            Ok(None) => return (self.tally, Finding::Nothing),
            Err(finding) => return (self.tally, finding),
        };
        let tally = self.tally;
        let smallest = choices::shrink(tape, |tape| {
            let mut choices = Choices::of(tape);
            matches!(self.attempt(&mut choices, scale), Ok(true)).then(|| choices.into_tape())
        });
        // The last that failed need not have been kept. Time is no reason to lose the smallest.
        (self.gauge, self.tried) = Default::default();
        _ = self.attempt(&mut Choices::of(&smallest), scale);
        let failure = self.failure.take().expect("a case has failed");
        let (call, mut audit) = self.abridged(failure, notation);
        self.auditor.trace(self.program, call, &mut audit, &self.budget);
        (tally, Finding::Counterexample(call, Box::new(audit)))
    }

    /// A `failure` with `?` for those long proofs that it does not depend on.
    fn abridged(&mut self, mut failure: (TermId, Audit), notation: &Notation) -> (TermId, Audit) {
        let blamed = |audit: &Audit| audit.failure.as_ref().map(|fault| fault.label);
        let mut abridger = Abridger::new(failure.0, notation);
        for _ in 0..MOST_ABRIDGEMENTS {
            let Some(call) = abridger.candidate(&mut self.program.terms) else { break };
            let audit = self.auditor.audit(self.program, call, &self.budget);
            if blamed(&audit) == blamed(&failure.1) {
                abridger.accept(&self.program.terms, call);
                failure = (call, audit);
            }
        }
        failure
    }

    /// The choices for a case that fails.
    fn search(&mut self, scale: Scale<'_>) -> Result<Option<Tape>, Finding> {
        let (cases, mut enumeration) = (self.plan.cases, Enumeration::default());
        let (mut random, mut draws) = (Rng::with_seed(self.plan.seed), 0);
        let mut is_over = |tally: Tally, cases: u32| {
            draws += 1;
            tally.passed + tally.discarded() >= cases
                || draws > DRAWS_PER_CASE * u64::from(cases)
                || tally.overran >= MOST_OVERRUNS
                    && tally.overran == tally.discarded() + tally.passed
        };
        while !is_over(self.tally, cases.div_ceil(2))
            && let Some(tape) = enumeration.next_tape()
        {
            let mut choices = Choices::of(&tape);
            if self.attempt(&mut choices, scale)? {
                return Ok(Some(choices.into_tape()));
            }
            enumeration.extend(&tape, &choices.made);
        }
        while !is_over(self.tally, cases) {
            let size = random.u32(scale.size.min(1)..=scale.size);
            // Most mixtures of kinds are rejected, so most cases repeat one that was not.
            let known = self.accepted.len() as u32;
            let kinds = self
                .accepted
                .get(random.u32(..=known + known / 4) as usize)
                .cloned()
                .unwrap_or_default();
            let mut choices = Choices::at_random(&mut random);
            if self.attempt(&mut choices, Scale { size, kinds: &kinds, ..scale })? {
                return Ok(Some(choices.into_tape()));
            }
            // Without a choice there is only one case.
            if choices.made.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    /// Whether these `choices` make a new case that fails.
    fn attempt(&mut self, choices: &mut Choices<'_>, scale: Scale<'_>) -> Result<bool, Finding> {
        self.gauge.check(self.program.terms.bytes()).map_err(Finding::Stopped)?;
        let count = match self.make(choices, scale) {
            Ok(call) if !self.tried.insert(call) => return Ok(false),
            Ok(call) => return Ok(self.fails(call)),
            Err(Unmade::Discarded) => &mut self.tally.unsatisfied,
            Err(Unmade::Halt(Halt::Bound)) => &mut self.tally.overran,
            Err(Unmade::Halt(Halt::Stop(stop))) => return Err(Finding::Stopped(stop)),
            // Other choices may lead to other types.
            Err(Unmade::Impossible(_)) if !choices.made.is_empty() => &mut self.tally.unsatisfied,
            Err(Unmade::Impossible(ty)) => return Err(Finding::Impossible(ty)),
        };
        *count += 1;
        Ok(false)
    }

    fn make(&mut self, choices: &mut Choices<'_>, scale: Scale<'_>) -> Result<TermId, Unmade> {
        let ty = self.program.signature[self.definition].ty;
        let Searcher { helper, decisions, .. } = &mut self.auditor.searcher;
        let kinds = &mut self.kinds;
        kinds.clear();
        let make = |oracle: &mut dyn Oracle| {
            let solver = &mut Solver::new(oracle, EFFORT + EFFORT_PER_SIZE * u64::from(scale.size));
            Maker { solver, decisions, choices, scale, kinds }.arguments(ty)
        };
        let arguments = helper.lend(self.program, &self.budget, make)?;
        let name = self.program.terms.intern(Term::Global(self.definition));
        Ok(self.program.terms.apply(name, &arguments))
    }

    fn fails(&mut self, call: TermId) -> bool {
        let audit = self.auditor.audit(self.program, call, &self.budget);
        match &audit.failure {
            Some(fault) if fault.cause == Cause::Cast && fault.entry == Some(MADE) => {
                self.tally.rejected += 1
            }
            Some(_) => {
                self.failure = Some((call, audit));
                return true;
            }
            None if audit.stop.is_some() => self.tally.limited += 1,
            None => {
                let is_unchecked = audit.verdicts.iter().any(|&(_, it)| it != Verdict::Held);
                if !self.accepted.contains(&self.kinds) && self.accepted.len() < MOST_ACCEPTED {
                    self.accepted.push(self.kinds.clone());
                }
                self.tally.passed += 1;
                self.tally.unchecked += u32::from(is_unchecked);
            }
        }
        false
    }
}
