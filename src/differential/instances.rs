//! Agreement on closed instances, for results that keep stuck casts inside a composition.
//!
//! A walk takes the two results apart in step, each with its own engine. It gives both the same
//! closed argument at every binder, until the parts that it has reached are the same or different.

use fastrand::Rng;
use geq_machine::{Label, Level, Machine, Mode, Moment, Program, Stop, Term, TermId};

use super::EngineLimits;
use super::engines::{Engine, Finding, Forms};
use super::samples::Sampler;
use crate::limits::Limits;
use crate::reference;

/// How many choices of arguments have to agree.
const WALKS: u64 = 12;

/// How many parts one walk may compare.
const LONGEST_WALK: usize = 500;

/// A closed term for each engine, the machine's first, and their type.
#[derive(Clone, Copy)]
struct Pair {
    terms: [TermId; 2],
    ty: TermId,
    /// Whether the terms still say whom to blame. A part of a value has lost the causes of its `err`s.
    has_blame: bool,
}

/// Compares instances of the machine's term and the reference's, which are types if they have no `ty`.
pub(super) fn judge(
    program: &Program,
    terms: [TermId; 2],
    ty: Option<TermId>,
    limits: &EngineLimits,
) -> Finding {
    let mut machine = Machine::new(program.clone(), Mode::Checking);
    // Only its head is ever looked at, so any level will do.
    let universe = machine.program_mut().terms.intern(Term::Universe(Level(0)));
    let mut walker = Walker { machine, universe, limits, started: limits.machine.clock.now() };
    let root = Pair { terms, ty: ty.unwrap_or(universe), has_blame: true };
    let mut finding = Finding::Same;
    for seed in 0..WALKS {
        match walker.walk(root, &mut Rng::with_seed(seed)) {
            Ok(()) => {}
            Err(settled @ (Finding::Different | Finding::Disputed(_))) => return settled,
            Err(unsettled) => finding = unsettled,
        }
    }
    finding
}

struct Walker<'a> {
    machine: Machine,
    universe: TermId,
    limits: &'a EngineLimits,
    started: Moment,
}

impl Walker<'_> {
    fn walk(&mut self, root: Pair, rng: &mut Rng) -> Result<(), Finding> {
        let mut pending = vec![root];
        for _ in 0..LONGEST_WALK {
            let Some(pair) = pending.pop() else { return Ok(()) };
            // All the instances of a query share one allowance of time.
            let Limits { timeout, clock, .. } = &self.limits.machine;
            if timeout.is_some_and(|timeout| clock.now().since(self.started) > timeout) {
                break;
            }
            match Forms::of(&mut self.machine, pair.terms, self.limits).finding() {
                Finding::Same => {}
                Finding::Disputed(_) if !pair.has_blame => {}
                Finding::Open => pending.extend(self.take_apart(pair, rng)?),
                finding => return Err(finding),
            }
        }
        Err(Finding::Open)
    }

    fn take_apart(&mut self, pair: Pair, rng: &mut Rng) -> Result<Vec<Pair>, Finding> {
        let ty = self.machine.weak_head(pair.ty).map_err(on_machine)?;
        if let Term::Pi { domain, codomain } = self.machine.program().terms[ty] {
            let argument =
                Sampler::new(&mut self.machine, rng).sample(domain).map_err(on_machine)?;
            let terms = &mut self.machine.program_mut().terms;
            let calls = pair.terms.map(|function| terms.apply(function, &[argument]));
            return Ok(vec![Pair {
                terms: calls,
                ty: terms.instantiate(codomain, &[argument]),
                ..pair
            }]);
        }
        let fast = self.machine.weak_head(pair.terms[0]).map_err(on_machine)?;
        let budget = self.limits.reference.budget();
        let slow = reference::weak_head(self.machine.program_mut(), pair.terms[1], &budget)
            .map_err(|stop| Finding::Stopped(Engine::Reference, stop))?;
        let [fast, slow] = [fast, slow].map(|value| self.parts(value, ty));
        if fast.is_empty() || fast.len() != slow.len() {
            return Err(Finding::Open);
        }
        let pair = |((fast, ty), (slow, _))| Pair { terms: [fast, slow], ty, has_blame: false };
        // A later part's type means nothing unless the earlier parts agree, so those go on top.
        Ok(fast.into_iter().zip(slow).map(pair).rev().collect())
    }

    /// The parts that a closed value of type `ty` shows, each with its own type.
    fn parts(&mut self, value: TermId, ty: TermId) -> Vec<(TermId, TermId)> {
        let Program { terms, signature, .. } = self.machine.program_mut();
        let (params, values, telescope) = match (terms[value], terms[ty]) {
            (Term::Ctor { ctor, fields, .. }, Term::Data { params, .. }) => {
                (terms[params].to_vec(), terms[fields].to_vec(), &signature[ctor].fields)
            }
            (Term::Data { data, params }, _) => {
                (Vec::new(), terms[params].to_vec(), &signature[data].params)
            }
            (Term::Refl { witness, .. }, Term::Eq { ty, .. }) => return vec![(witness, ty)],
            (Term::Unknown { .. }, Term::Eq { ty, left, right }) => {
                return vec![(
                    terms.intern(Term::Compose { ty, left, right, label: Label::NONE }),
                    ty,
                )];
            }
            (Term::Cast { from, term, .. }, _) => return vec![(term, from)],
            (Term::Eq { ty, left, right }, _) => {
                return vec![(ty, self.universe), (left, ty), (right, ty)];
            }
            (Term::Pi { domain, codomain }, _) => {
                let family = terms.intern(Term::Lam { domain, body: codomain });
                let kind = terms.intern(Term::Pi { domain, codomain: self.universe });
                return vec![(domain, self.universe), (family, kind)];
            }
            _ => return Vec::new(),
        };
        let typed = |(position, &ty): (usize, &TermId)| {
            (values[position], terms.instantiate(ty, &[&params, &values[..position]].concat()))
        };
        telescope.iter().enumerate().map(typed).collect()
    }
}

fn on_machine(stop: Stop) -> Finding {
    Finding::Stopped(Engine::Machine, stop)
}
