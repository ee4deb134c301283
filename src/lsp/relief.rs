//! Checking an edited file while the background worker is slow to stop.
//!
//! A runaway with a large heap may be seconds from its next poll, in a collection or in one multiplication.
//! This worker runs no query, so it is always free soon.

use std::io;
use std::sync::Arc;

use lsp_types::Uri;

use super::Done;
use super::context::Context;
use super::convert::Findings;
use super::documents::{Document, Documents, Stage};
use super::worker::Worker;
use crate::failure::Panic;

pub(super) struct Relief {
    worker: Worker,
    /// The document under way, and its revision.
    turn: Option<(Uri, u64)>,
}

impl Relief {
    pub fn new(context: Arc<Context>) -> io::Result<Self> {
        Ok(Relief { worker: Worker::spawn("relief", context)?, turn: None })
    }

    /// Checks the latest document of which nothing is known, if the background worker `is_stuck`.
    pub fn schedule(&mut self, documents: &Documents, is_stuck: bool) {
        let latest = documents.iter().filter(|it| it.is_unknown()).max_by_key(|it| it.revision);
        match (&self.turn, latest) {
            (Some((_, revision)), _) if latest.is_none_or(|it| it.revision != *revision) => {
                self.worker.interrupt()
            }
            (None, Some(document)) if is_stuck => self.start(document),
            _ => {}
        }
    }

    fn start(&mut self, Document { snapshot, revision, .. }: &Document) {
        let snapshot = snapshot.clone();
        self.turn = Some((snapshot.file.uri.clone(), *revision));
        self.worker.start(
            Arc::clone(&snapshot.file),
            move |analyser, context| {
                Findings::of(&analyser.update(&snapshot.text), &snapshot.file, context)
            },
            Done::Relief,
        );
    }

    /// Records what it has found, and says of which document, unless that has changed or been checked since.
    pub fn finish(
        &mut self,
        result: Result<Findings, Panic>,
        documents: &mut Documents,
    ) -> Option<Uri> {
        let (uri, revision) = self.turn.take().filter(|_| !self.worker.is_interrupted())?;
        let document = documents.still_at(&uri, revision).filter(|it| it.is_unknown())?;
        document.findings = result.unwrap_or_else(|panic| Findings::default().with_panic(panic));
        document.stage = Stage::Unchecked { is_relieved: true };
        Some(uri)
    }

    pub fn sweep(&self) {
        self.worker.sweep();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use serde_json::{Value, from_value, json};

    use super::*;
    use crate::lsp::Event;
    use crate::lsp::abilities::Abilities;

    #[test]
    fn it_checks_a_text_once_and_only_while_the_background_is_stuck() {
        let (events, inbox) = mpsc::channel();
        let context =
            Arc::new(Context::new(Default::default(), Abilities::of(&Value::Null), events));
        let (mut documents, mut relief) =
            (Documents::new(Arc::clone(&context)), Relief::new(context).unwrap());
        let item =
            json!({ "uri": "untitled:1", "languageId": "geq", "version": 1, "text": "#eval nope" });
        documents.open(from_value(item).unwrap());
        relief.schedule(&documents, false);
        assert_eq!(relief.turn, None);

        relief.schedule(&documents, true);
        let Ok(Event::Done(Done::Relief(result))) = inbox.recv() else { unreachable!() };
        let uri = relief.finish(result, &mut documents).unwrap();
        let document = documents.get(&uri).unwrap();
        // The background worker has still to run its queries.
        assert_eq!((document.findings.remarks.here.len(), document.is_unchecked()), (1, true));
        relief.schedule(&documents, true);
        assert_eq!(relief.turn, None);
    }
}
