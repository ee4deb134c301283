//! Queries: their three kinds, and one that has been checked.

use std::fmt;

use geq_machine::TermId;
use serde::Serialize;

use super::scope::Epoch;
use crate::limits::Exceeded;
use crate::report::{Diagnostic, Place, Status};

/// What a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum QueryKind {
    /// `#eval`: the normal form of a term.
    Eval,
    /// `#check`: the normal form of its type.
    Check,
    /// `#size`: the size of its normal form, read as a tree.
    Size,
}

/// Its keyword, such as `#eval`.
impl fmt::Display for QueryKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("#")?;
        self.serialize(formatter)
    }
}

/// A query that has been checked. Its term and type are closed.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub kind: QueryKind,
    pub term: TermId,
    pub ty: TermId,
    /// For a `.lam` term, the free variables that its outer functions bind, outermost first.
    pub free: Option<Vec<String>>,
    /// The whole command.
    pub place: Place,
    /// The line on which the command starts.
    pub line: u32,
    /// The line on which it ends.
    pub last_line: u32,
    /// Which names its result is printed among.
    pub epoch: Epoch,
}

impl Query {
    /// The term that it normalises.
    pub fn subject(&self) -> TermId {
        if self.kind == QueryKind::Check { self.ty } else { self.term }
    }

    pub(super) fn new(
        kind: QueryKind,
        [term, ty]: [TermId; 2],
        place: Place,
        epoch: Epoch,
    ) -> Self {
        Query {
            kind,
            term,
            ty,
            free: None,
            line: place.line(),
            last_line: place.end().line(),
            place,
            epoch,
        }
    }

    /// Says that the query met a limit.
    pub fn diagnostic(&self, status: Status, exceeded: Exceeded) -> Diagnostic {
        Diagnostic::exceeded(status, &self.place, "this query", &exceeded)
    }
}
