//! What an audit has made of a file's omitted proofs.

use std::fmt;

use serde::Serialize;

use super::{Place, printable};

/// Where something starts in a source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file, as it was reached.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column, in characters from 1.
    pub column: u32,
}

impl Location {
    pub(crate) fn of(place: &Place) -> Self {
        Location { file: place.source.name(), line: place.line(), column: place.column() }
    }
}

/// `FILE:LINE:COLUMN`.
impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", printable(&self.file), self.line, self.column)
    }
}

/// The verdicts on a file's omitted proofs, and on those of its imports that were reached. Each
/// written `?` counts once, however often it was met.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// How many held each time.
    pub held: usize,
    /// How many were false.
    pub failed: usize,
    /// Those of which it could not tell, at least once.
    pub unchecked: Vec<Location>,
    /// Those that it never met.
    pub unreached: Vec<Location>,
}

/// A line with the counts, and one for each proof that was unchecked or never reached.
impl fmt::Display for Audit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Audit { held, failed, unchecked, unreached } = self;
        write!(
            formatter,
            "omitted proofs: {held} held, {failed} failed, {} unchecked, {} never reached",
            unchecked.len(),
            unreached.len()
        )?;
        unchecked.iter().try_for_each(|place| write!(formatter, "\n  unchecked: {place}"))?;
        unreached.iter().try_for_each(|place| write!(formatter, "\n  never reached: {place}"))
    }
}
