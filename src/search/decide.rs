//! Whether a closed type has a value.
//!
//! It is a depth-first search with a limit on depth that doubles. A hole that nothing else depends on
//! is a *goal* of its own, which is decided once and never backtracked into.

use geq_machine::{CtorId, Label, Stop, Term, TermId, Verdict};
use rustc_hash::FxHashMap;

use super::problem::{Hole, Problem};
use super::{Halt, Oracle, Solver};

/// The effort of one search. A unit is about a microsecond.
const EFFORT: u64 = 1 << 20;

/// Each search that meets its bound leaves the next for that proof an eighth, down to this.
const LEAST_EFFORT: u64 = 1 << 12;

const FIRST_DEPTH: u64 = 4096;

/// The depth that a split adds if it leaves a choice. One that leaves none adds 1.
const DEPTH_OF_CHOICE: u64 = 512;

/// How often the search for each omitted proof has met its bound.
#[derive(Default)]
pub(crate) struct Overruns(FxHashMap<Label, u32>);

impl Overruns {
    #[cfg(feature = "cli")]
    pub fn has(&self, proof: Label) -> bool {
        self.0.contains_key(&proof)
    }

    fn effort(&self, proof: Label) -> u64 {
        let count = self.0.get(&proof).copied().unwrap_or(0);
        EFFORT.unbounded_shr(count.saturating_mul(3)).max(LEAST_EFFORT)
    }
}

/// The verdicts on the types of one arena.
#[derive(Default)]
pub(crate) struct Decisions(FxHashMap<TermId, Verdict>);

impl Decisions {
    /// The verdict on an omitted `proof` of the type `ty`.
    pub fn judge(
        &mut self,
        oracle: &mut dyn Oracle,
        ty: TermId,
        proof: Label,
        overruns: &mut Overruns,
    ) -> Result<Verdict, Stop> {
        match self.decide(&mut Solver::new(oracle, overruns.effort(proof)), ty) {
            Ok(verdict) => Ok(verdict),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::Bound) => {
                *overruns.0.entry(proof).or_default() += 1;
                Ok(Verdict::Unchecked)
            }
        }
    }

    /// [`Verdict::Held`] if `ty` has a value, and [`Verdict::Failed`] if it has none.
    pub fn decide(&mut self, solver: &mut Solver, ty: TermId) -> Result<Verdict, Halt> {
        let mut limit = FIRST_DEPTH;
        loop {
            if let Some(&verdict) = self.0.get(&ty) {
                return Ok(verdict);
            }
            let (goals, open) = Default::default();
            Round { solver, decided: &mut self.0, limit, goals, open }.run(ty)?;
            limit *= 2;
        }
    }
}

/// One search, to one limit on depth. It decides each goal that it can.
struct Round<'r, 'o> {
    solver: &'r mut Solver<'o>,
    decided: &'r mut FxHashMap<TermId, Verdict>,
    limit: u64,
    /// Each is for the sake of the one before it.
    goals: Vec<Goal>,
    /// Their positions.
    open: FxHashMap<TermId, usize>,
}

struct Goal {
    ty: TermId,
    /// The ways that are left to find a value, the next one last, each with its depth.
    alternatives: Vec<(Problem, u64)>,
    finding: Finding,
}

/// What the alternatives so far have come to.
#[derive(Clone, Copy)]
struct Finding {
    verdict: Verdict,
    /// Whether a deeper search might find more.
    is_cut_off: bool,
    /// The position of the outermost goal that was taken to have no value, since it had come back.
    assumes: usize,
}

impl Finding {
    fn of(verdict: Verdict) -> Finding {
        Finding { verdict, is_cut_off: false, assumes: usize::MAX }
    }
}

impl Round<'_, '_> {
    fn run(&mut self, ty: TermId) -> Result<(), Halt> {
        self.begin(ty, 0)?;
        while let Some(goal) = self.goals.last_mut() {
            self.solver.spend(1)?;
            match goal.alternatives.pop().filter(|_| goal.finding.verdict != Verdict::Held) {
                Some((problem, depth)) => self.advance(problem, depth)?,
                None => self.finish(),
            }
        }
        Ok(())
    }

    fn goal(&mut self) -> &mut Goal {
        self.goals.last_mut().expect("a problem belongs to a goal")
    }

    fn begin(&mut self, ty: TermId, depth: u64) -> Result<(), Halt> {
        self.open.insert(ty, self.goals.len());
        self.goals.push(Goal {
            ty,
            alternatives: Vec::new(),
            finding: Finding::of(Verdict::Failed),
        });
        let mut problem = Problem::default();
        problem.add_hole(self.solver, ty, 0);
        let Some(problem) = problem.simplified(self.solver)? else { return Ok(()) };
        match problem.holes().first() {
            Some(&hole) if matches!(self.solver.node(hole.ty), Term::Data { .. }) => {
                self.split(&problem, hole, depth)
            }
            _ => self.advance(problem, depth),
        }
    }

    /// Hands the finding of the innermost goal to the problem that waits for it.
    fn finish(&mut self) {
        let Some(Goal { ty, mut finding, .. }) = self.goals.pop() else { return };
        self.open.remove(&ty);
        if finding.verdict == Verdict::Held {
            finding = Finding::of(Verdict::Held);
        }
        if !finding.is_cut_off && finding.assumes >= self.goals.len() {
            self.decided.insert(ty, finding.verdict);
        }
        if !self.goals.is_empty() {
            self.resume(finding);
        }
    }

    fn resume(&mut self, finding: Finding) {
        let goal = self.goal();
        goal.finding.is_cut_off |= finding.is_cut_off;
        goal.finding.assumes = goal.finding.assumes.min(finding.assumes);
        match finding.verdict {
            Verdict::Held => {}
            Verdict::Failed => drop(goal.alternatives.pop()),
            _ => goal.alternatives.last_mut().into_iter().for_each(|it| it.0.is_doubtful = true),
        }
    }

    fn conclude(&mut self, verdict: Verdict) {
        let finding = &mut self.goal().finding;
        finding.verdict = verdict.min(finding.verdict);
    }

    fn advance(&mut self, mut problem: Problem, depth: u64) -> Result<(), Halt> {
        // Nothing that it could come to would change the verdict.
        if problem.is_doubtful && self.goal().finding.verdict == Verdict::Unchecked {
            return Ok(());
        }
        if depth > self.limit {
            self.goal().finding.is_cut_off = true;
            self.conclude(Verdict::Unchecked);
            return Ok(());
        }
        let agenda = problem.agenda(self.solver)?;
        if let Some(&hole) = agenda.independent.first() {
            problem.remove(hole.variable);
            return self.require(problem, hole.ty, depth);
        }
        if let Some(hole) = agenda.constrained {
            return self.split(&problem, hole, depth);
        }
        let is_found = problem.is_solved() && !problem.is_doubtful;
        self.conclude(if is_found { Verdict::Held } else { Verdict::Unchecked });
        self.guess_type(&problem, depth)
    }

    /// Goes on with `problem` if the closed `ty` has a value.
    fn require(&mut self, mut problem: Problem, ty: TermId, depth: u64) -> Result<(), Halt> {
        let mut result = ty;
        while let Term::Pi { codomain, .. } = self.solver.node(result)
            && let Some(constant) = self.solver.constant_codomain(codomain)?
        {
            result = self.solver.weak_head(constant)?;
        }
        let finding = match (self.solver.node(result), self.decided.get(&ty), self.open.get(&ty)) {
            // An unknown type with a label is what a `match` has made of a `?`, and may be empty.
            (
                Term::Universe(_) | Term::FloatType | Term::Unknown { label: Label::NONE, .. },
                ..,
            ) => Finding::of(Verdict::Held),
            // A function may exist where no result does, so only a plain one is looked for.
            (Term::Data { data, .. }, ..) if result != ty => {
                let signature = self.solver.signature();
                let is_constant = |&ctor: &CtorId| signature[ctor].fields.is_empty();
                problem.is_doubtful |= !signature[data].ctors.iter().any(is_constant);
                Finding::of(Verdict::Held)
            }
            (Term::Data { .. }, Some(&verdict), _) => Finding::of(verdict),
            // The smallest value of a type does not hold another.
            (Term::Data { .. }, _, Some(&assumes)) => {
                Finding { assumes, ..Finding::of(Verdict::Failed) }
            }
            (Term::Data { .. }, ..) => {
                self.goal().alternatives.push((problem, depth));
                return self.begin(ty, depth);
            }
            _ => Finding::of(Verdict::Unchecked),
        };
        self.goal().alternatives.push((problem, depth));
        self.resume(finding);
        Ok(())
    }

    fn split(&mut self, problem: &Problem, hole: Hole, depth: u64) -> Result<(), Halt> {
        let mut cases = problem.split(self.solver, hole, |size| size)?;
        let depth = depth + if cases.len() > 1 { DEPTH_OF_CHOICE } else { 1 };
        cases.sort_by_key(|&(_, recursive)| recursive);
        self.goal().alternatives.extend(cases.into_iter().rev().map(|(case, _)| (case, depth)));
        Ok(())
    }

    /// For a `problem` in which no hole can be split.
    fn guess_type(&mut self, problem: &Problem, depth: u64) -> Result<(), Halt> {
        let level_of = |&hole: &Hole| match self.solver.node(hole.ty) {
            Term::Universe(level) => Some((hole, level)),
            _ => None,
        };
        let Some((hole, level)) = problem.holes().iter().find_map(level_of) else { return Ok(()) };
        for ty in Problem::sample_types(self.solver, level) {
            let case = problem.clone().with(self.solver, hole, ty)?;
            self.goal().alternatives.extend(case.map(|case| (case, depth + DEPTH_OF_CHOICE)));
        }
        Ok(())
    }
}
