//! Whether a static query is *total*: all recursion that it can reach is [structural](descent), and
//! all data is [strictly positive](positive). Each of its proofs then comes to `refl`, so none has to run.

mod calls;
mod descent;
mod positive;

use rustc_hash::FxHashSet;

use super::solver::{Attempt, GiveUp, require};
use super::survey::{Declaration, Survey, mention, nodes, roots};
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, Index, Program, Term, TermId};

#[derive(Default)]
pub(super) struct Totality {
    /// The declarations that are total, with all that they lead to.
    total: FxHashSet<Declaration>,
    /// The data types that may hold the one which is being declared.
    containers: FxHashSet<DataId>,
}

impl Totality {
    /// Whether `query` is known to be total. It has been explored, and can reach no cast.
    pub(super) fn holds(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &mut Survey,
        query: TermId,
    ) -> Result<bool, Stop> {
        for cycle in survey.take_cast_free() {
            if succeeds(self.judge(program, gauge, &cycle))? {
                self.total.extend(cycle);
            }
        }
        let own = nodes(program, gauge, vec![query])?;
        succeeds(self.require_known(program, gauge, &own, &FxHashSet::default()))
    }

    fn judge(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        cycle: &[Declaration],
    ) -> Attempt {
        let members: FxHashSet<_> = cycle.iter().copied().collect();
        let all = nodes(program, gauge, cycle.iter().flat_map(|&it| roots(program, it)).collect())?;
        self.require_known(program, gauge, &all, &members)?;
        let recursive = mentioning(program, &all, &members);
        let (mut definitions, mut data_types) = (Vec::new(), Vec::new());
        for &member in cycle {
            match member {
                Declaration::Definition(def) => definitions.push(def),
                Declaration::Data(data) => data_types.push(data),
            }
        }
        if definitions.is_empty() {
            return positive::check(program, &data_types, &recursive, &mut self.containers);
        }
        require(data_types.is_empty())?;
        require(definitions.iter().all(|&def| !recursive.contains(&program.signature[def].ty)))?;
        descent::check(calls::of(program, gauge, &definitions, &recursive)?, gauge)
    }

    /// Requires `nodes` to mention only what is total or among the `members`, and to use no `rec`.
    fn require_known(
        &self,
        program: &mut Program,
        gauge: &mut Gauge,
        nodes: &[TermId],
        members: &FxHashSet<Declaration>,
    ) -> Attempt {
        let mut terms = program.terms.metered(gauge, 0);
        for &term in nodes {
            let node = terms[term];
            require(
                mention(node).is_none_or(|it| self.total.contains(&it) || members.contains(&it)),
            )?;
            if let Term::Branch { fields, body, .. } = node {
                require(!terms.mentions(body, Index(fields))?)?;
            }
        }
        Ok(())
    }
}

/// Those of `nodes`, each of which comes after its parts, that mention one of the `members`.
fn mentioning(
    Program { terms, .. }: &Program,
    nodes: &[TermId],
    members: &FxHashSet<Declaration>,
) -> FxHashSet<TermId> {
    let mut found = FxHashSet::default();
    for &term in nodes {
        let mut mentions = mention(terms[term]).is_some_and(|it| members.contains(&it));
        terms.for_each_child(terms[term], |part, _| mentions |= found.contains(&part));
        found.extend(mentions.then_some(term));
    }
    found
}

fn succeeds(attempt: Attempt) -> Result<bool, Stop> {
    match attempt {
        Ok(()) => Ok(true),
        Err(GiveUp::Dynamic) => Ok(false),
        Err(GiveUp::Stop(stop)) => Err(stop),
    }
}
