//! The answers of the analysis, in the protocol's terms. All of it runs on the workers.

mod actions;
mod findings;
mod hover;
mod names;
mod tokens;

use lsp_types::{Position, Range};

use super::context::Context;
use super::documents::Snapshot;
use crate::analysis::{self, Analyser};

pub(super) use actions::{ACTION_KINDS, REFUTE, actions};
pub(super) use findings::{Findings, Remarks, Verdict};
pub(super) use hover::hover;
pub(super) use names::{completion, definition, symbols};
pub(super) use tokens::{legend, tokens, tokens_within};

/// What a question is answered from.
pub(super) struct Asked<'a> {
    /// It has the snapshot's text.
    pub analyser: &'a mut Analyser,
    pub snapshot: &'a Snapshot,
    pub context: &'a Context,
}

/// An analyser counts columns as the client does, so only the types differ.
pub(super) fn range(analysis::Range { start, end }: analysis::Range) -> Range {
    let [start, end] = [start, end].map(|at| Position { line: at.line, character: at.column });
    Range { start, end }
}

fn from_position(Position { line, character }: Position) -> analysis::Position {
    analysis::Position { line, column: character }
}
