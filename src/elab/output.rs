//! What elaborating a file gives.

use std::time::Duration;

use geq_machine::{DataId, DefId};

use super::Query;
use super::scope::Global;
use crate::report::{Finding, Gradual, Hole, Place};
use crate::syntax::Span;

/// All that comes of a file, besides its names.
#[derive(Default)]
pub(crate) struct Elaborated {
    /// Those that checked, and that use nothing that did not.
    pub queries: Vec<Query>,
    pub declarations: Vec<Declaration>,
    /// Those that the file itself writes, if the options ask.
    pub definitions: Vec<Definition>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub holes: Vec<Hole>,
    /// How many variables the holes have listed in all.
    pub hole_variables: usize,
    /// Each `?`, `err` and `&` outside `#fail`.
    pub gradual: Vec<(Span, Gradual)>,
    /// For each annotation of a `def`, once for each instance that is made of it, if the options ask.
    pub universes: Vec<Universe>,
    /// The part of the time that went into parsing.
    pub parsing: Duration,
}

impl Elaborated {
    pub(super) fn add_query(&mut self, query: Query) {
        self.declarations.push(Declaration::Query(self.queries.len() as u32));
        self.queries.push(query);
    }

    /// Leaves nothing to run, to list or to audit.
    pub fn drop_commands(&mut self) {
        (self.queries, self.declarations, self.definitions) = Default::default();
    }

    /// About how much memory its queries and holes hold, and its findings once they are worded.
    pub(super) fn bytes(&self) -> usize {
        const PER_FINDING: usize = 1024;
        const PER_HOLE: usize = 512;
        const PER_VARIABLE: usize = 128;
        size_of_val(&self.queries[..])
            + size_of_val(&self.declarations[..])
            + size_of_val(&self.definitions[..])
            + size_of_val(&self.universes[..])
            + self.findings.len() * PER_FINDING
            + self.holes.len() * PER_HOLE
            + self.hole_variables * PER_VARIABLE
    }
}

/// A `def` that has checked. Of a template, it is the instance at level 0.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub id: DefId,
    /// That of its name.
    pub place: Place,
}

/// Where the type of a definition's parameter, or of its result, lives.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands read them"))]
pub(crate) struct Universe {
    pub annotation: Span,
    /// The value of the definition's level variable, or 0 if it has none.
    pub instance: u32,
    pub level: u32,
}

/// A command of the elaborated program.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands list them"))]
pub(crate) enum Declaration {
    Definition(DefId),
    Data(DataId),
    /// The query at this position.
    Query(u32),
}

impl Declaration {
    pub(super) fn of(global: Global) -> Option<Self> {
        match global {
            Global::Definition(id) => Some(Declaration::Definition(id)),
            Global::Data(id) => Some(Declaration::Data(id)),
            _ => None,
        }
    }
}
