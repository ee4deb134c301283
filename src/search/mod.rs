//! The search for a value of a type: for an omitted proof in an audit, and for arguments to refute with.
//!
//! A [`Problem`] is some holes, which are free variables, and equations between terms with those.
//! It is solved by *narrowing*: equations are solved for holes where they can be, and otherwise a hole
//! is split into one problem for each constructor. Nothing here evaluates. It asks an [`Oracle`].

mod decide;
mod equation;
mod machine;
mod problem;
mod solver;
mod trail;

pub(crate) use decide::{Decisions, Overruns};
use geq_machine::{Metered, Signature, Stop, TermId};
pub(crate) use machine::Helper;
pub(crate) use problem::{Hole, Problem};
pub(crate) use solver::Solver;
use solver::is_canonical;

/// An engine, on terms whose free variables are neutral.
pub(crate) trait Oracle {
    fn signature(&self) -> &Signature;

    fn terms(&mut self) -> Metered<'_>;

    /// The weak-head form of `term`, unless that takes more than is left of the `effort`.
    fn weak_head(&mut self, term: TermId, effort: &mut u64) -> Result<Option<TermId>, Stop>;

    /// Whether two terms are convertible, likewise.
    fn convertible(&mut self, pair: [TermId; 2], effort: &mut u64) -> Result<Option<bool>, Stop>;
}

/// Why a search has ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It has used up its effort.
    Bound,
    /// Whoever asked for it has met a limit.
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Timeout | Stop::Interrupted | Stop::Fuel => Halt::Stop(stop),
            // A candidate may loop, or grow without end, where no value of the program does.
            _ => Halt::Bound,
        }
    }
}
