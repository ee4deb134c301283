//! When to answer a request for inlay hints.

use std::time::{Duration, Instant};

use lsp_server::RequestId;
use lsp_types::{InlayHintParams, Range, Uri};

use super::client::{Client, Refusal};
use super::documents::{Document, Documents, Stage};

/// How long the queries of a file get, once it is checked, before a request is answered without the rest.
const PATIENCE: Duration = Duration::from_secs(1);
/// The same, for a client that can be told when there are more.
const PATIENCE_WITH_REFRESH: Duration = Duration::from_millis(250);
/// The longest that a request is held, even if its file is never checked.
const LONGEST_HOLD: Duration = Duration::from_secs(10);

struct Held {
    id: RequestId,
    uri: Uri,
    range: Range,
    until: Instant,
}

/// A client asks as soon as the text changes, when no query has run yet, and may never ask again.
/// So a request is held until the quick ones have ended.
pub(super) struct Hints {
    held: Vec<Held>,
    patience: Duration,
}

impl Hints {
    pub fn new(can_refresh: bool) -> Self {
        let patience = if can_refresh { PATIENCE_WITH_REFRESH } else { PATIENCE };
        Hints { held: Vec::new(), patience }
    }

    pub fn hold(&mut self, id: RequestId, params: InlayHintParams) {
        let until = Instant::now() + LONGEST_HOLD;
        self.held.push(Held { id, uri: params.text_document.uri, range: params.range, until });
    }

    /// Answers those that are due. It gives the time at which to look again.
    pub fn release(
        &mut self,
        documents: &Documents,
        client: &mut Client,
        now: Instant,
    ) -> Option<Instant> {
        let due = |held: &Held| match documents.get(&held.uri).map(|document| document.stage) {
            Some(Stage::Unchecked { .. }) => held.until,
            Some(Stage::Running { since, .. }) => held.until.min(since + self.patience),
            Some(Stage::Settled) | None => now,
        };
        for Held { id, uri, range, .. } in self.held.extract_if(.., |held| due(held) <= now) {
            client.respond(id, documents.require(&uri).map(|document| within(document, range)));
        }
        self.held.iter().map(due).min()
    }

    /// Refuses the requests about a text that is gone.
    pub fn abandon(&mut self, uri: &Uri, client: &mut Client) {
        for held in self.held.extract_if(.., |held| held.uri == *uri) {
            client.refuse(held.id, Refusal::outdated());
        }
    }

    /// Drops a request, which the caller answers.
    pub fn cancel(&mut self, id: &RequestId) {
        self.held.retain(|held| held.id != *id);
    }

    pub fn is_idle(&self) -> bool {
        self.held.is_empty()
    }
}

fn within(document: &Document, Range { start, end }: Range) -> Vec<&lsp_types::InlayHint> {
    document.findings.hints.iter().filter(|hint| (start..=end).contains(&hint.position)).collect()
}
