//! The state between `initialize` and `shutdown`, and how a change spreads through it.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use lsp_server::RequestId;
use lsp_types::{InlayHintRefreshRequest, SemanticTokensRefreshRequest, Uri};

use super::Done;
use super::background::{Background, News};
use super::client::{Client, Refusal};
use super::context::Context;
use super::diagnostics::Diagnostics;
use super::documents::Documents;
use super::hints::Hints;
use super::questions::Questions;
use super::refresh::Refresh;
use super::refutations::Refutations;
use super::relief::Relief;

pub(super) struct Session {
    pub context: Arc<Context>,
    pub documents: Documents,
    pub questions: Questions,
    pub hints: Hints,
    pub refutations: Refutations,
    background: Background,
    relief: Relief,
    diagnostics: Diagnostics,
    hint_refresh: Refresh<InlayHintRefreshRequest>,
    token_refresh: Refresh<SemanticTokensRefreshRequest>,
}

impl Session {
    pub fn start(context: Context) -> io::Result<Self> {
        let context = Arc::new(context);
        Ok(Session {
            documents: Documents::new(Arc::clone(&context)),
            questions: Questions::new(Arc::clone(&context))?,
            hints: Hints::new(context.abilities.hint_refresh),
            refutations: Refutations::new(Arc::clone(&context)),
            background: Background::new(Arc::clone(&context))?,
            relief: Relief::new(Arc::clone(&context))?,
            diagnostics: Diagnostics::default(),
            hint_refresh: Refresh::new(context.abilities.hint_refresh),
            token_refresh: Refresh::new(context.abilities.token_refresh),
            context,
        })
    }

    /// Gives the workers what to do next. It says when to call it again, if nothing happens before.
    pub fn schedule(&mut self, client: &mut Client, now: Instant) -> Option<Instant> {
        self.questions.schedule();
        let (turn_ends, stuck_from) =
            (self.background.schedule(&self.documents, now), self.background.stuck_from());
        self.relief.schedule(&self.documents, stuck_from.is_some_and(|from| from <= now));
        let wakes = [
            turn_ends,
            stuck_from.filter(|&from| from > now),
            self.hints.release(&self.documents, client, now),
            self.hint_refresh.release(client, now),
            self.token_refresh.release(client, now),
        ];
        wakes.into_iter().flatten().min()
    }

    pub fn finish(&mut self, done: Done, client: &mut Client) {
        match done {
            Done::Question(result) => self.questions.finish(result, client),
            Done::Turn(result) => {
                let news = self.background.finish(result, &mut self.documents);
                let Some(News { uri, is_first, has_new_hints }) = news else { return };
                if is_first {
                    self.diagnostics.forget(&uri);
                }
                if has_new_hints {
                    self.hint_refresh.want();
                }
                self.diagnostics.publish(&uri, &self.documents, client);
            }
            Done::Relief(result) => {
                if let Some(uri) = self.relief.finish(result, &mut self.documents) {
                    self.diagnostics.forget(&uri);
                    self.diagnostics.publish(&uri, &self.documents, client);
                }
            }
            Done::Refutation(number, result) => {
                let publish = |uri: &Uri, documents: &Documents, client: &mut Client| {
                    self.diagnostics.publish(uri, documents, client);
                };
                self.refutations.finish(number, result, &mut self.documents, client, publish);
            }
        }
    }

    /// Opens, edits or closes the document at `uri` by `change`, and drops all that rested on its text.
    pub fn change(&mut self, uri: &Uri, client: &mut Client, change: impl FnOnce(&mut Documents)) {
        // The importers come first, so that the document itself is the latest and is checked first.
        let importers = self.documents.invalidate_importers(uri);
        change(&mut self.documents);
        self.hints.abandon(uri, client);
        self.refutations.abandon(uri, client);
        if self.documents.get(uri).is_none() {
            self.questions.sweep();
            self.background.sweep();
            self.relief.sweep();
            self.diagnostics.forget(uri);
        }
        self.diagnostics.publish(uri, &self.documents, client);
        self.withdraw(&importers, client);
    }

    /// Has the documents that import the file at `uri` checked again.
    pub fn recheck_importers(&mut self, uri: &Uri, client: &mut Client) {
        let importers = self.documents.invalidate_importers(uri);
        self.withdraw(&importers, client);
    }

    /// Takes back what was said of documents whose imports have changed.
    fn withdraw(&mut self, importers: &[Uri], client: &mut Client) {
        for importer in importers {
            self.refutations.abandon(importer, client);
        }
        // A client asks again by itself only about a text that it has changed.
        if let Some(importer) = importers.first() {
            self.diagnostics.publish(importer, &self.documents, client);
            self.hint_refresh.want();
            self.token_refresh.want();
        }
    }

    pub fn cancel(&mut self, id: RequestId, client: &mut Client) {
        self.questions.cancel(&id);
        self.hints.cancel(&id);
        self.refutations.cancel(&id, client);
        client.refuse(id, Refusal::cancelled());
    }

    /// Whether every request that is quick has been answered.
    pub fn is_idle(&self) -> bool {
        self.questions.is_idle() && self.hints.is_idle()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // The process may end before a worker lets go of the context.
        self.context.built_ins.tidy();
    }
}
