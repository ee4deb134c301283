//! Cast erasure: running a static program in place of a gradual one that it is more precise than.
//!
//! Type inference looks for a type to put for each `?`, so that every cast is between equal types.
//! If there is one, then by the dynamic gradual guarantee no cast can fail, and the program without
//! its casts has the same result. Definitions are generalised, as in ML, so one untyped `map` serves
//! every type. This is the completion of Henglein, *Dynamic Typing: Syntax and Proof Theory*.
//!
//! What no static program has becomes a *trap*: a `?` that is no type, an `err`, a `&`, or a
//! definition for which inference gives up. A trap has every type, and to evaluate it stops the machine
//! as an ill-typed term does. So one that is never needed costs nothing, and to give up is always safe.
//!
//! A program that has no casts, or has lost them, may [lose its indices](slim) too.

mod flow;
mod freshen;
mod infer;
mod levels;
mod reduce;
mod result;
mod slim;
mod solver;
mod strip;
mod survey;
mod total;
mod unify;

use rustc_hash::FxHashMap;

use slim::{Shown, Slimmer, Trust};
use solver::{GiveUp, Hazards, Metas, Solver};
use survey::{Cycle, Grade, Survey};
use total::TotalQueries;

use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::switches::Switch;
use crate::term::{DefId, Label, Program, Term, TermId};

/// A query without its casts.
#[derive(Clone, Copy)]
pub(crate) struct Erased {
    pub(crate) term: TermId,
    /// That, with the injections that the type of the query asks of its result.
    pub(crate) injected: TermId,
}

/// What erasure might do for a query that is not static, or has indices.
#[derive(Clone, Copy)]
pub(crate) struct Prospect {
    pub(crate) may_erase: bool,
    /// How many inference would read.
    pub(crate) nodes: usize,
}

/// The inferred type of a definition. The metavariables that are left in it stand for any type.
#[derive(Clone, Copy)]
struct Scheme {
    ty: TermId,
    hazards: Hazards,
    /// The parameters that must be given [flat](flow) types, with the first in bit 0.
    flat_parameters: u64,
}

/// What is known of the definitions of one program, which may grow.
#[derive(Default)]
pub(crate) struct Eraser {
    survey: Survey,
    /// Of the gradual definitions for which inference has succeeded.
    schemes: FxHashMap<DefId, Scheme>,
    metas: Metas,
    total_queries: TotalQueries,
    slimmers: FxHashMap<(Shown, Trust), Slimmer>,
}

impl Eraser {
    /// That of `query`, unless it has nothing to erase. This only reads it.
    pub(crate) fn prospect(
        &mut self,
        program: &Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<Option<Prospect>, Stop> {
        let (traits, nodes) = self.survey.explore(program, gauge, query)?;
        let inside = match program.terms[query] {
            Term::Cast { term, .. } => program.terms[term],
            node => node,
        };
        let may_be_data = program.terms.is_closed(query) && !matches!(inside, Term::Lam { .. });
        let grade = self.survey.grade(query);
        let may_slim = traits.has_family && !traits.has_casts && Switch::IndexErasure.is_on();
        let may_strip = grade == Grade::Gradual && Switch::Erasure.is_on();
        let may_erase = may_be_data && (may_slim || may_strip);
        Ok((grade > Grade::Static || may_erase).then_some(Prospect { may_erase, nodes }))
    }

    /// A `query` that it may erase, without the casts and the indices that it does not need. After a
    /// stop the eraser must not be used again.
    pub(crate) fn erase(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<Option<Erased>, Stop> {
        let (traits, size) = self.survey.explore(program, gauge, query)?;
        let has_family = traits.has_family && Switch::IndexErasure.is_on();
        let is_cast_free = has_family && !traits.has_casts;
        let stripped = if is_cast_free { None } else { self.without_casts(program, gauge, query)? };
        let source = if is_cast_free { Some(query) } else { stripped.map(|it| it.term) };
        let Some(source) = source.filter(|_| has_family) else { return Ok(stripped) };
        let shown = |s: &mut Solver| result::shown(s, query, is_cast_free);
        let Some(shown) = self.solve(program, gauge, size, shown)? else { return Ok(stripped) };
        let trust = if is_cast_free { self.trust(program, gauge, query)? } else { Trust::Stripped };
        let slimmer = self.slimmers.entry((shown.clone(), trust));
        let slimmer = slimmer.or_insert_with(|| Slimmer::new(shown, trust));
        let slim = slimmer.query(program, gauge, &self.survey, source)?;
        Ok(slim.map(|term| Erased { term, injected: term }).or(stripped))
    }

    /// That of a `query` which can reach no cast.
    fn trust(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<Trust, Stop> {
        let is_total = Switch::ProofErasure.is_on()
            && self.total_queries.has(program, gauge, &mut self.survey, query)?;
        Ok(if is_total { Trust::Total } else { Trust::Static })
    }

    fn without_casts(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        query: TermId,
    ) -> Result<Option<Erased>, Stop> {
        for Cycle { definitions, nodes: size } in self.survey.take_definitions() {
            let infer = |s: &mut Solver| infer::definitions(s, &definitions);
            let mut schemes = self.solve(program, gauge, size, infer)?;
            if schemes.is_none() {
                // Few unknown motives mention their scrutinee, and to find out how takes a guess.
                schemes = self.solve(program, gauge, size, |s| {
                    s.assume_dependent_motives();
                    infer(s)
                })?;
            }
            if let Some(schemes) = schemes {
                strip::definitions(program, gauge, &self.survey, &schemes)?;
                self.schemes.extend(schemes);
            }
        }
        let size = survey::nodes(program, gauge, vec![query])?.len();
        let infer = |s: &mut Solver| Ok((result::injection(s, query)?, s.hazards()));
        let Some((injection, hazards)) = self.solve(program, gauge, size, infer)? else {
            return Ok(None);
        };
        if hazards.needs_flow && !flow::bears_out(program, gauge, &self.schemes, query)? {
            return Ok(None);
        }
        let term = strip::term(program, gauge, &self.survey, query, &FxHashMap::default())?;
        let cast = |[from, to]: [TermId; 2]| Term::Cast { from, to, term, label: Label::NONE };
        let injected = injection.map_or(term, |types| program.terms.intern(cast(types)));
        Ok(Some(Erased { term, injected }))
    }

    /// What `work` finds out about a term of this `size`, unless it gives up.
    fn solve<T>(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        size: usize,
        work: impl FnOnce(&mut Solver) -> Result<T, GiveUp>,
    ) -> Result<Option<T>, Stop> {
        let Eraser { survey, schemes, metas, .. } = self;
        match work(&mut Solver::new(program, gauge, survey, schemes, metas, size)) {
            Ok(found) => Ok(Some(found)),
            Err(GiveUp::Dynamic) => Ok(None),
            Err(GiveUp::Stop(stop)) => Err(stop),
        }
    }
}
