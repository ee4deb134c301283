//! Index erasure: running a static program without what only its types need.
//!
//! Such a program evaluates no type, and each of its closed proofs is plain. So a `J` only waits for
//! its proof, and needs none that is always written as `refl`. An argument or a field of an indexed
//! family that flows only into types, witnesses and such proofs is then dead, and so is what it is
//! computed from. Each definition gets a *slim* copy without those, and each family too.
//!
//! The copies are not typed, and must not be seen. So the result holds no function and no type, and a
//! family whose values it can hold loses only the fields that read-back can [make again](sources).

mod demand;
mod read;
mod sources;
mod tree;
mod write;

use demand::Demand;
use write::Copies;

use super::solver::{Attempt, GiveUp};
use super::survey::Survey;
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, Program, TermId};

/// A query may need what the earlier ones did not. All copies are then made again, and their values
/// are lost, so that happens only this often.
const MOST_REVISIONS: u32 = 8;

/// What the result of a query can hold.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Shown {
    /// In order.
    pub(super) families: Vec<DataId>,
    pub(super) has_proofs: bool,
}

/// How far the types of a query can be relied on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Trust {
    /// It has lost its casts, so any index may be a trap.
    Stripped,
    Static,
    /// It is static, and each of its proofs is known to [end](super::total).
    Total,
}

/// The copies for all queries that show the same and are trusted alike. Those share the values of their definitions.
pub(super) struct Slimmer {
    demand: Demand,
    copies: Copies,
    revisions_left: Option<u32>,
}

impl Slimmer {
    pub(super) fn new(shown: Shown, trust: Trust) -> Slimmer {
        let (demand, copies) = (Demand::new(shown, trust), Copies::default());
        Slimmer { demand, copies, revisions_left: Some(MOST_REVISIONS) }
    }

    /// The slim copy of `query`, which is closed and can reach no cast. Once it has given up, it always does.
    pub(super) fn query(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &Survey,
        query: TermId,
    ) -> Result<Option<TermId>, Stop> {
        match self.attempt(program, gauge, survey, query) {
            Ok(term) => Ok(Some(term)),
            Err(GiveUp::Dynamic) => {
                *self = Slimmer {
                    revisions_left: None,
                    ..Slimmer::new(Shown::default(), Trust::Stripped)
                };
                Ok(None)
            }
            Err(GiveUp::Stop(stop)) => Err(stop),
        }
    }

    fn attempt(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &Survey,
        query: TermId,
    ) -> Attempt<TermId> {
        let left = self.revisions_left.ok_or(GiveUp::Dynamic)?;
        let (root, is_revised) = self.demand.add_query(program, gauge, survey, query)?;
        if is_revised {
            self.revisions_left = Some(left.checked_sub(1).ok_or(GiveUp::Dynamic)?);
            self.copies = Copies::default();
        }
        self.copies.write(program, gauge, &self.demand, root)
    }
}
