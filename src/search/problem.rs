//! Holes to fill, and the equations that their values must satisfy.

use geq_machine::{CtorId, DataId, Index, Level, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::equation::{self, Step};
use super::trail::BindingId;
use super::{Halt, Solver, is_canonical};

/// To look at this many holes or equations takes one unit of effort.
const GOALS_PER_EFFORT: usize = 8;

/// A value that is still to be found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hole {
    pub variable: Index,
    /// It is in weak-head form once the problem is [simplified](Problem::simplified).
    pub ty: TermId,
    is_reduced: bool,
    /// About how many constructors a value that is made at random should have.
    pub size: u32,
}

/// No hole is under a binder, so each is the same free variable in every term of its problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    holes: Vec<Hole>,
    /// Those that are still to be looked at, the next one last.
    unsolved: Vec<[TermId; 2]>,
    stuck: Vec<[TermId; 2]>,
    variables: u32,
    /// The last hole that was filled.
    latest: Option<BindingId>,
    /// Whether an equation was dropped that may not hold.
    pub is_doubtful: bool,
}

/// What there is to do next.
pub(crate) struct Agenda {
    /// The holes whose types are closed, and which nothing else mentions.
    pub independent: Vec<Hole>,
    /// The best of the others to split, if any is at a data type.
    pub constrained: Option<Hole>,
}

impl Problem {
    pub fn holes(&self) -> &[Hole] {
        &self.holes
    }

    pub fn is_solved(&self) -> bool {
        self.holes.is_empty() && self.stuck.is_empty()
    }

    /// A new hole, as a term.
    pub fn add_hole(&mut self, solver: &mut Solver, ty: TermId, size: u32) -> TermId {
        self.holes.push(Hole { variable: Index(self.variables), ty, is_reduced: false, size });
        self.variables += 1;
        solver.terms().var(self.variables - 1)
    }

    /// Drops a hole that nothing mentions.
    pub fn remove(&mut self, variable: Index) {
        self.holes.retain(|hole| hole.variable != variable);
    }

    /// Puts `value` for a hole everywhere.
    fn fill(&mut self, solver: &mut Solver, variable: Index, value: TermId) -> Result<(), Halt> {
        self.remove(variable);
        self.spend(solver)?;
        self.latest = Some(solver.trail.bind(variable, value, self.latest));
        let mut update = |term: &mut TermId| {
            let mut terms = solver.terms();
            let has_hole = variable.0 < terms.scope(*term) && terms.mentions(*term, variable)?;
            if has_hole {
                *term = terms.substitute(*term, |terms, index| {
                    Ok(if index == variable { value } else { terms.var(index.0) })
                })?;
                solver.weigh(*term)?;
            }
            Ok::<_, Halt>(has_hole)
        };
        for hole in &mut self.holes {
            hole.is_reduced &= !update(&mut hole.ty)?;
        }
        for term in self.unsolved.iter_mut().flatten() {
            update(term)?;
        }
        for [mut a, mut b] in std::mem::take(&mut self.stuck) {
            let has_changed = update(&mut a)? | update(&mut b)?;
            if has_changed { &mut self.unsolved } else { &mut self.stuck }.push([a, b]);
        }
        Ok(())
    }

    /// Puts the value of each hole that has been filled in these `terms`.
    pub fn resolve(&self, solver: &mut Solver, terms: &mut [TermId]) -> Result<(), Halt> {
        let bindings: Vec<_> = solver.trail.latest_first(self.latest).collect();
        let mut values = FxHashMap::default();
        let mut resolved = |term, values: &FxHashMap<Index, TermId>| {
            solver.terms().substitute(term, |terms, hole| {
                Ok(values.get(&hole).copied().unwrap_or_else(|| terms.var(hole.0)))
            })
        };
        // A value mentions only holes that were filled after its own.
        for (hole, value) in bindings {
            values.insert(hole, resolved(value, &values)?);
        }
        for term in terms {
            *term = resolved(*term, &values)?;
        }
        Ok(())
    }

    fn spend(&self, solver: &mut Solver) -> Result<(), Halt> {
        let goals = self.holes.len() + self.unsolved.len() + self.stuck.len();
        solver.spend((goals / GOALS_PER_EFFORT) as u64)
    }

    /// The same with every equation solved that can be, unless one is false. A hole at an equality
    /// becomes an equation.
    pub fn simplified(mut self, solver: &mut Solver) -> Result<Option<Problem>, Halt> {
        loop {
            if let Some(sides) = self.unsolved.pop() {
                match equation::step(solver, sides)? {
                    Step::Parts(parts) => self.unsolved.extend(parts.into_iter().rev()),
                    Step::Solution(hole, value) => self.solve_for(solver, hole, value)?,
                    Step::Clash => return Ok(None),
                    Step::Stuck(sides) => self.stuck.push(sides),
                    Step::Doubtful => self.is_doubtful = true,
                }
                continue;
            }
            let Some(hole) = self.holes.iter_mut().find(|hole| !hole.is_reduced) else {
                return Ok(Some(self));
            };
            (hole.ty, hole.is_reduced) = (solver.weak_head(hole.ty)?, true);
            if let Term::Eq { left, right, .. } = solver.node(hole.ty) {
                let (variable, equality) = (hole.variable, hole.ty);
                let proof = solver.terms().intern(Term::Refl { equality, witness: left });
                self.fill(solver, variable, proof)?;
                self.unsolved.push([left, right]);
            }
        }
    }

    /// A proof that an equation supplies may be an omitted one, so what it claims is still to show.
    fn solve_for(&mut self, solver: &mut Solver, hole: Index, value: TermId) -> Result<(), Halt> {
        if let Some(own) = self.holes.iter().find(|it| it.variable == hole && !it.is_reduced) {
            let ty = solver.weak_head(own.ty)?;
            if let Term::Eq { left, right, .. } = solver.node(ty) {
                self.unsolved.push([left, right]);
            }
        }
        self.fill(solver, hole, value)
    }

    /// The simplified problem in which `hole` is `value`, unless that cannot be.
    pub fn with(
        mut self,
        solver: &mut Solver,
        hole: Hole,
        value: TermId,
    ) -> Result<Option<Problem>, Halt> {
        self.fill(solver, hole.variable, value)?;
        self.simplified(solver)
    }

    /// One problem for each constructor that `hole` can be, each with its number of recursive fields.
    /// `share` gives one of several such fields a part of the size that is left.
    pub fn split(
        &self,
        solver: &mut Solver,
        hole: Hole,
        mut share: impl FnMut(u32) -> u32,
    ) -> Result<Vec<(Problem, usize)>, Halt> {
        let Term::Data { data, params } = solver.node(hole.ty) else { return Ok(Vec::new()) };
        let (params, mut cases) = (solver.terms()[params].to_vec(), Vec::new());
        for ctor in solver.signature()[data].ctors.clone() {
            solver.spend(1)?;
            self.spend(solver)?;
            let (mut problem, mut scope) = (self.clone(), params.clone());
            let fields = recursive_fields(solver, ctor);
            let recursive = fields.iter().filter(|&&(_, is_recursive)| is_recursive).count();
            let (mut left, mut sharers) = (hole.size.saturating_sub(1), recursive);
            for (ty, is_recursive) in fields {
                let ty = solver.terms().instantiate(ty, &scope)?;
                let mut size = hole.size - hole.size / 4 - u32::from(hole.size > 1);
                if is_recursive {
                    size = if sharers == 1 { left } else { share(left) };
                    (left, sharers) = (left - size, sharers - 1);
                }
                scope.push(problem.add_hole(solver, ty, size));
            }
            // Fields come first, so that a value is finished before the next is begun.
            problem.holes.rotate_right(scope.len() - params.len());
            let value = solver.terms().ctor(ctor, hole.ty, &scope[params.len()..]);
            cases.extend(problem.with(solver, hole, value)?.map(|problem| (problem, recursive)));
        }
        Ok(cases)
    }

    /// The types that are tried for a hole in the universe of this `level`. They are not all that
    /// there are.
    pub fn sample_types(solver: &mut Solver, Level(level): Level) -> Vec<TermId> {
        let mut terms = solver.terms();
        match level.checked_sub(1) {
            Some(below) => vec![terms.intern(Term::Universe(Level(below)))],
            None => [DataId::NAT, DataId::BOOL].map(|data| terms.data(data, &[])).into(),
        }
    }

    /// A proof about something that is known comes first, since few of its constructors will do.
    /// Then comes the oldest hole that anything is stuck on.
    pub fn agenda(&self, solver: &mut Solver) -> Result<Agenda, Halt> {
        self.spend(solver)?;
        let (mut terms, mut blocking, mut mentioned) =
            (solver.terms(), FxHashSet::default(), FxHashSet::default());
        for &side in self.stuck.iter().flatten() {
            blocking.extend(terms.free_variables(side)?.iter().copied());
        }
        for hole in &self.holes {
            let set = if is_canonical(terms[hole.ty]) { &mut mentioned } else { &mut blocking };
            set.extend(terms.free_variables(hole.ty)?.iter().copied());
        }
        let is_free =
            |hole: &Hole| !blocking.contains(&hole.variable) && !mentioned.contains(&hole.variable);
        let (independent, others): (Vec<_>, Vec<_>) =
            self.holes.iter().partition(|hole| is_free(hole) && terms.is_closed(hole.ty));
        let ranked = others.into_iter().filter_map(|hole: Hole| {
            let Term::Data { params, .. } = terms[hole.ty] else { return None };
            let is_known = |&it: &TermId| terms.is_closed(it) || is_canonical(terms[it]);
            let rank = match is_free(&hole) {
                true if terms[params].iter().any(is_known) => (0, 0),
                false if blocking.contains(&hole.variable) => (1, hole.variable.0),
                true => (2, 0),
                false => (3, hole.variable.0),
            };
            Some((rank, hole))
        });
        let constrained = ranked.min_by_key(|&(rank, _)| rank).map(|(_, hole)| hole);
        Ok(Agenda { independent, constrained })
    }
}

/// The types of the fields of `ctor`, each with whether it is the constructor's own data type, or
/// one that was declared with it and leads back to it.
fn recursive_fields(solver: &mut Solver, ctor: CtorId) -> Vec<(TermId, bool)> {
    let (own, fields) = (solver.signature()[ctor].data, solver.signature()[ctor].fields.clone());
    fields.iter().map(|&ty| (ty, leads_to(solver, ty, own))).collect()
}

/// Whether `ty` is the data type `wanted`, or one of a few that hold it as a field of each other.
fn leads_to(solver: &mut Solver, ty: TermId, wanted: DataId) -> bool {
    const MOST_FIELDS: usize = 64;
    let (mut pending, mut seen) = (vec![ty], Vec::new());
    for _ in 0..MOST_FIELDS {
        match pending.pop().map(|ty| solver.node(ty)) {
            None => break,
            Some(Term::Data { data, .. }) if data == wanted => return true,
            Some(Term::Data { data, .. }) if !seen.contains(&data) => {
                seen.push(data);
                let signature = solver.signature();
                let fields = signature[data].ctors.iter().flat_map(|&it| &signature[it].fields);
                pending.extend(fields.take(MOST_FIELDS));
            }
            Some(_) => {}
        }
    }
    false
}
