//! Which diagnostics the client is shown, and for which files.

use std::collections::{HashMap, HashSet};

use lsp_types::{Diagnostic, PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri};

use super::client::Client;
use super::documents::{Document, Documents};

/// What the client has been told. A file shows its own diagnostics if it is open, and in any case the
/// blame that open files put on it.
#[derive(Default)]
pub(super) struct Diagnostics {
    shown: HashMap<Uri, Vec<Diagnostic>>,
    /// The files that were blamed by another, when that was last worked out.
    blamed: HashSet<Uri>,
}

impl Diagnostics {
    /// Makes the next [`publish`](Self::publish) of `uri` speak even if nothing is new, since a client
    /// expects to hear about each version.
    pub fn forget(&mut self, uri: &Uri) {
        self.shown.remove(uri);
    }

    /// Sends what has changed for `uri`, and for the files that others blame or have ceased to.
    pub fn publish(&mut self, uri: &Uri, documents: &Documents, client: &mut Client) {
        let mut blame = HashMap::<&Uri, Vec<&Diagnostic>>::new();
        for (uri, diagnostic) in
            documents.iter().flat_map(Document::remarks).flat_map(|it| &it.away)
        {
            blame.entry(uri).or_default().push(diagnostic);
        }
        let blamed: HashSet<_> = blame.keys().copied().cloned().collect();
        for uri in [uri].into_iter().chain(blamed.union(&self.blamed).filter(|other| *other != uri))
        {
            let document = documents.get(uri);
            if document.is_some_and(Document::is_unknown) {
                continue;
            }
            let own = document.into_iter().flat_map(Document::remarks).flat_map(|it| &it.here);
            let diagnostics = distinct(own.chain(blame.remove(uri).unwrap_or_default()));
            if self.shown.get(uri) != Some(&diagnostics) {
                match document.is_none() && diagnostics.is_empty() {
                    true => self.shown.remove(uri),
                    false => self.shown.insert(uri.clone(), diagnostics.clone()),
                };
                let version = document.map(|document| document.snapshot.version);
                let params = PublishDiagnosticsParams { uri: uri.clone(), version, diagnostics };
                client.notify::<PublishDiagnosticsNotification>(params);
            }
        }
        self.blamed = blamed;
    }
}

/// Several queries may blame one place in the same words.
fn distinct<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    diagnostics.filter(|it| seen.insert((it.range, &it.message))).cloned().collect()
}
