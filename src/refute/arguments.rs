//! Arguments for a definition, from its type and some [choices](super::choices).
//!
//! The parameters are the holes of one [`Problem`]. So a precondition is solved where it can be, and
//! otherwise prunes each choice as it is made.

use fastrand::Rng;
use geq_machine::{DataId, Float, Label, Term, TermId, Verdict};

use super::choices::{Choice, Choices};
use super::functions;
use crate::search::{Decisions, Halt, Hole, Problem, Solver};
use crate::syntax::with_stack;

/// The label of the casts by which arguments enter the unknown type. No source has so many labels.
pub(super) const MADE: Label = Label((1 << 27) - 1);

/// A case is discarded once this many of its choices have led nowhere.
const MOST_DEAD_ENDS: u32 = 32;

/// A type that computes may take any number of arguments, so it is given this many more at most.
const MOST_COMPUTED_PARAMETERS: usize = 16;

const FLOATS: [f64; 8] = [0.0, 1.0, 2.0, 0.5, 0.1, 3.0, 10.0, 1e17];

/// The numbers that are beyond the size go up to this, unless the program mentions them.
const LARGE_NUMBERS: u64 = 1000;

/// Why a case was not made.
pub(super) enum Unmade {
    /// These choices satisfy no precondition.
    Discarded,
    /// No choices would do, for a parameter of this type.
    Impossible(TermId),
    Halt(Halt),
}

impl<T: Into<Halt>> From<T> for Unmade {
    fn from(halt: T) -> Self {
        Unmade::Halt(halt.into())
    }
}

/// What the values of one case are like.
#[derive(Clone, Copy)]
pub(super) struct Scale<'a> {
    pub size: u32,
    /// If numbers may be beyond the size, those that the program mentions.
    pub numerals: Option<&'a [u64]>,
    /// The prelude's `List`.
    pub list: Option<DataId>,
    /// What chance is to pick for the values of the unknown type.
    pub kinds: &'a [u64],
}

/// For each value of the unknown type in a case, which type it is made at.
pub(super) type Kinds = Vec<u64>;

/// Makes one case.
pub(super) struct Maker<'m, 'o, 'c> {
    pub solver: &'m mut Solver<'o>,
    pub decisions: &'m mut Decisions,
    pub choices: &'m mut Choices<'c>,
    pub scale: Scale<'m>,
    pub kinds: &'m mut Kinds,
}

/// A problem to go back to, and the choice that it stands for after so many others.
type Alternative = (Problem, usize, Choice);

impl Maker<'_, '_, '_> {
    /// Arguments for a function of the type `ty`, as many as it takes.
    pub fn arguments(&mut self, mut ty: TermId) -> Result<Vec<TermId>, Unmade> {
        let mut arguments = Vec::new();
        for _ in 0..MOST_COMPUTED_PARAMETERS {
            let (mut problem, mut answers) = (Problem::default(), Vec::new());
            while let Term::Pi { domain, codomain } = self.solver.node(ty) {
                let argument = problem.add_hole(self.solver, domain, self.scale.size);
                ty = self.solver.terms().instantiate(codomain, &[argument])?;
                answers.push(argument);
            }
            answers.push(ty);
            self.solve(problem)?.resolve(self.solver, &mut answers)?;
            ty = self.solver.weak_head(answers.pop().expect("the type is the last"))?;
            arguments.extend(answers);
            if !matches!(self.solver.node(ty), Term::Pi { .. }) {
                break;
            }
        }
        arguments.into_iter().map(|argument| self.spelt(argument)).collect()
    }

    fn solve(&mut self, problem: Problem) -> Result<Problem, Unmade> {
        let mut next = problem.simplified(self.solver)?;
        let (mut alternatives, mut dead_ends) = (Vec::<Alternative>::new(), 0);
        loop {
            next = match next.filter(|problem| !problem.is_doubtful) {
                Some(problem) if problem.is_solved() => return Ok(problem),
                Some(problem) => self.advance(problem, &mut alternatives)?,
                None => {
                    dead_ends += 1;
                    let alternative = alternatives.pop().filter(|_| dead_ends < MOST_DEAD_ENDS);
                    let (problem, earlier, choice) = alternative.ok_or(Unmade::Discarded)?;
                    self.choices.made.truncate(earlier);
                    self.choices.made.push(choice);
                    Some(problem)
                }
            };
        }
    }

    /// Makes one choice. Types and functions come first, since little can be solved without them.
    fn advance(
        &mut self,
        mut problem: Problem,
        alternatives: &mut Vec<Alternative>,
    ) -> Result<Option<Problem>, Unmade> {
        for hole in problem.holes().to_vec() {
            if let Some(value) = self.other_than_data(&mut problem, hole)? {
                return Ok(problem.with(self.solver, hole, value)?);
            }
        }
        let agenda = problem.agenda(self.solver)?;
        for hole in &agenda.independent {
            if self.decisions.decide(self.solver, hole.ty)? == Verdict::Failed {
                return Ok(None);
            }
        }
        match (agenda.constrained, agenda.independent.first()) {
            (None, None) => Ok(None),
            (None, Some(&hole))
                if matches!(self.solver.node(hole.ty), Term::Data { data: DataId::NAT, .. }) =>
            {
                let number = self.number();
                let numeral = self.solver.terms().numeral(&[number]);
                Ok(problem.with(self.solver, hole, numeral)?)
            }
            (Some(hole), _) | (None, Some(&hole)) => {
                Ok(self.split(&problem, hole, alternatives)?)
            }
        }
    }

    pub fn number(&mut self) -> u64 {
        let Scale { size, numerals, .. } = self.scale;
        self.choices.number(u64::from(size) + 1, |random| match (numerals, random.u8(..16)) {
            (Some(_), 0) => random.u64(..=LARGE_NUMBERS),
            (Some(known @ [_, ..]), 1..4) => {
                let numeral = known[random.u32(..known.len() as u32) as usize];
                numeral.saturating_add(random.u64(..3)).saturating_sub(1)
            }
            // Numbers must often be equal.
            (_, 4..8) => random.u64(..=u64::from(size.min(3))),
            _ => random.u64(..=u64::from(size)),
        })
    }

    /// Picks a constructor for `hole`, and adds the others to the `alternatives`.
    fn split(
        &mut self,
        problem: &Problem,
        hole: Hole,
        alternatives: &mut Vec<Alternative>,
    ) -> Result<Option<Problem>, Halt> {
        let mut cases = problem.split(self.solver, hole, |size| self.choices.part_of(size))?;
        if cases.len() < 2 {
            return Ok(cases.pop().map(|(case, _)| case));
        }
        cases.sort_by_key(|(case, recursive)| (*recursive, case.holes().len()));
        let (count, least) = (cases.len() as u64, cases[0].1);
        let bases = cases.iter().filter(|&&(_, recursive)| recursive == least).count() as u64;
        let draw = |random: &mut Rng| match hole.size {
            0 => 0,
            // The length of a list is then uniform.
            size if bases == count || random.u32(..=size) == 0 => random.u64(..bases),
            _ => random.u64(bases..count),
        };
        let among = if hole.size == 0 { bases } else { count };
        let (first, earlier) = (self.choices.peek(draw).min(count - 1), self.choices.made.len());
        let mut cases: Vec<_> = (0..).zip(cases).collect();
        let (taken, (chosen, _)) = cases.remove(first as usize);
        self.choices.made.push(Choice { taken, among });
        let others = cases.into_iter().rev();
        alternatives
            .extend(others.map(|(taken, (case, _))| (case, earlier, Choice { taken, among })));
        Ok(Some(chosen))
    }

    /// A value for `hole`, perhaps with new holes, if its type is known and no constructor is to be picked.
    fn other_than_data(
        &mut self,
        problem: &mut Problem,
        hole: Hole,
    ) -> Result<Option<TermId>, Unmade> {
        Ok(Some(match self.solver.node(hole.ty) {
            Term::Universe(level) => {
                let types = Problem::sample_types(self.solver, level);
                types[self.choices.one_of(types.len())]
            }
            Term::FloatType => {
                let float = Float::new(FLOATS[self.choices.one_of(FLOATS.len())]);
                self.solver.terms().intern(Term::Float(float))
            }
            Term::Unknown { .. } => {
                let mut terms = self.solver.terms();
                let mut types = [DataId::NAT, DataId::BOOL].map(|it| terms.data(it, &[])).to_vec();
                if let Some(list) = self.scale.list {
                    types.extend([types[0], types[1]].map(|item| terms.data(list, &[item])));
                }
                let wanted = self.scale.kinds.get(self.kinds.len()).copied();
                let kind = self.choices.preferring(wanted, types.len());
                self.kinds.push(kind as u64);
                let from = types[kind];
                let term = problem.add_hole(self.solver, from, hole.size);
                self.solver.terms().intern(Term::Cast { from, to: hole.ty, term, label: MADE })
            }
            Term::Data { data, params } => {
                let params = self.solver.terms()[params].to_vec();
                let mut own = params.clone();
                for param in &mut own {
                    // No equation with a `?` is solved, so an index that is one is chosen too.
                    if let Term::Unknown { ty, .. } = self.solver.node(*param)
                        && matches!(self.solver.node(ty), Term::Data { .. })
                    {
                        *param = problem.add_hole(self.solver, ty, hole.size);
                    }
                }
                if own == params {
                    return Ok(None);
                }
                let from = self.solver.terms().data(data, &own);
                let term = problem.add_hole(self.solver, from, hole.size);
                self.solver.terms().intern(Term::Cast { from, to: hole.ty, term, label: MADE })
            }
            Term::Pi { .. } if self.solver.terms().is_closed(hole.ty) => {
                functions::table(self, problem, hole)?
            }
            _ => return Ok(None),
        }))
    }

    /// `value` with its data evaluated. An equation may have left a call in it, or a cast that fails.
    fn spelt(&mut self, value: TermId) -> Result<TermId, Unmade> {
        self.solver.spend(1)?;
        if let Term::Cast { from, to, term, label: MADE } = self.solver.node(value) {
            let term = self.spelt(term)?;
            return Ok(self.solver.terms().intern(Term::Cast { from, to, term, label: MADE }));
        }
        let value = self.solver.weak_head(value)?;
        let (ctor, ty, fields) = match self.solver.node(value) {
            Term::Ctor { ctor, ty, fields } => (ctor, ty, fields),
            Term::Err { .. } => return Err(Unmade::Discarded),
            _ => return Ok(value),
        };
        let fields = self.solver.terms()[fields].to_vec();
        let fields: Vec<_> =
            with_stack(|| fields.iter().map(|&it| self.spelt(it)).collect::<Result<_, _>>())?;
        Ok(self.solver.terms().ctor(ctor, ty, &fields))
    }
}
