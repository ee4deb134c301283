//! Totality: whether a declaration ends on all values, so that what it proves is true.
//!
//! There are three checks. A term leaves [nothing to be checked as it runs](evidence). A data type is
//! [strictly positive](positive). The [calls](calls) of a definition or a `rec` [descend](descent).

mod calls;
mod descent;
mod evidence;
mod graph;
mod polarity;
mod positive;
mod scope;
mod sizes;
mod syntax;
mod violation;
mod work;

use calls::Effort;
use polarity::Summaries;
use syntax::Recursion;
pub use violation::{Occurrence, Position, RecursiveCall, Usage, Violation};
use work::{Attempt, Halt, Work};

use crate::limits::Stop;
use crate::term::{DataId, DefId, Metered, Signature, TermId};

/// WebAssembly's stack cannot grow.
const IS_STACK_FIXED: bool = cfg!(target_family = "wasm");

/// An analysis may do this much for each node that it is given.
const WORK_PER_NODE: usize = 256;

/// What is to be shown total. All else that it mentions is taken to be.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Subject<'a> {
    /// Definitions that may call each other.
    Definitions(&'a [DefId]),
    /// Data types that may hold each other.
    Data(&'a [DataId]),
    /// Closed terms.
    Terms(&'a [TermId]),
}

/// Checks termination and strict positivity, for the declarations of one [`Program`](crate::Program).
#[derive(Clone, Debug)]
pub struct Totality {
    summaries: Summaries,
    /// What an analysis may do however small its subject is, and how deep it may recurse.
    least_work: usize,
    deepest: usize,
}

impl Default for Totality {
    fn default() -> Self {
        let deepest = if IS_STACK_FIXED { 512 } else { usize::MAX };
        Totality { summaries: Summaries::default(), least_work: 1 << 23, deepest }
    }
}

impl Totality {
    /// One that gives up early, for an optimisation.
    pub(crate) fn hasty() -> Self {
        let deepest = if IS_STACK_FIXED { 128 } else { 5000 };
        Totality { least_work: 1 << 18, deepest, ..Totality::default() }
    }

    /// Why `subject` is not known to be total, if it is not.
    ///
    /// # Errors
    /// The limit that `terms` has met.
    pub fn check(
        &mut self,
        terms: &mut Metered,
        signature: &Signature,
        subject: Subject,
    ) -> Result<Option<Violation>, Stop> {
        self.judge(&mut Work::new(terms, signature, self.deepest), subject, false)
    }

    /// The same, but casts are passed over. Put one around each recursive name, and a violation has the
    /// labels of those that are at fault.
    ///
    /// # Errors
    /// The limit that `terms` has met.
    pub fn locate(
        &mut self,
        terms: &mut Metered,
        signature: &Signature,
        subject: Subject,
    ) -> Result<Option<Violation>, Stop> {
        self.judge(&mut Work::new(terms, signature, self.deepest), subject, true)
    }

    fn judge(
        &mut self,
        work: &mut Work,
        subject: Subject,
        has_marks: bool,
    ) -> Result<Option<Violation>, Stop> {
        match self.violation(work, subject, has_marks) {
            Ok(violation) => Ok(violation),
            Err(Halt::TooComplex) => Ok(Some(Violation::TooComplex)),
            Err(Halt::Stop(stop)) => Err(stop),
        }
    }

    fn violation(
        &mut self,
        work: &mut Work,
        subject: Subject,
        has_marks: bool,
    ) -> Attempt<Option<Violation>> {
        let signature = work.signature;
        let (group, others): (&[DefId], Vec<TermId>) = match subject {
            Subject::Definitions(group) => {
                (group, group.iter().map(|&it| signature[it].ty).collect())
            }
            Subject::Data(group) => {
                (&[], group.iter().flat_map(|&it| signature.types_in(it)).collect())
            }
            Subject::Terms(terms) => (&[], terms.to_vec()),
        };
        let roots =
            Vec::from_iter(group.iter().map(|&it| signature[it].body).chain(others.clone()));
        let nodes = work.nodes(roots.clone())?;
        if let Some(label) = evidence::unproved(work.terms, &nodes, &roots).filter(|_| !has_marks) {
            return Ok(Some(Violation::Gradual(label)));
        }
        let allowance = self.least_work.saturating_add(nodes.len().saturating_mul(WORK_PER_NODE));
        let recursion = Recursion::of(work, group, &nodes)?;
        if !recursion.terms.is_empty()
            && let Some(calls) = cycle(work, allowance, &recursion, &others)?
        {
            return Ok(Some(Violation::Cycle(calls)));
        }
        let Subject::Data(group) = subject else { return Ok(None) };
        work.allow(allowance);
        Ok(positive::negative(work, group, &mut self.summaries)?.map(Violation::Negative))
    }
}

/// Calls that could go round for ever. Each effort is sound on its own, so the first to find none decides.
fn cycle(
    work: &mut Work,
    allowance: usize,
    recursion: &Recursion,
    others: &[TermId],
) -> Attempt<Option<Vec<RecursiveCall>>> {
    let mut found = None;
    for (effort, allowance) in [(Effort::Inline, allowance / 4), (Effort::Summarise, allowance)] {
        work.allow(allowance);
        let graph = calls::graph(work, effort, (&recursion.arities, others), &recursion.terms);
        let sites =
            |calls: Vec<&graph::Call>| Vec::from_iter(calls.iter().filter_map(|it| it.site));
        match graph.and_then(|graph| Ok(descent::endless(work, &graph)?.map(sites))) {
            Ok(None) => return Ok(None),
            Ok(cycle) => found = found.filter(|it: &Vec<_>| !it.is_empty()).or(cycle),
            Err(Halt::TooComplex) => {}
            Err(stop) => return Err(stop),
        }
    }
    found.map(Some).ok_or(Halt::TooComplex)
}
