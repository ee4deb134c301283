//! The work that nobody has asked for: checking each file that changes, and running its queries.
//!
//! It has one worker, so however many files run away, they take one core and one limit of memory.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_types::Uri;

use super::Done;
use super::context::Context;
use super::convert::Findings;
use super::documents::{Document, Documents, Stage};
use super::worker::Worker;
use crate::failure::Panic;

/// How long a file's first turn may keep another file waiting.
const FIRST_SLICE: Duration = Duration::from_millis(50);
/// A later turn may take this many times what the file has had so far. A turn that is cut short is
/// lost, so they must grow for a long query ever to end.
const GROWTH: u32 = 3;
/// Most turns end within this long of an interrupt.
const GRACE: Duration = Duration::from_millis(5);
/// A turn that has taken this long may have a large heap. It is let run for at most as long again.
const LONG_TURN: Duration = Duration::from_millis(100);

/// One job, on one document.
struct Turn {
    uri: Uri,
    revision: u64,
    began: Instant,
    /// When it gives way, if another file is waiting.
    ends: Option<Instant>,
    /// When an edit made it useless, or something else more urgent.
    outdated: Option<Instant>,
}

impl Turn {
    fn is_long(&self) -> bool {
        self.outdated.is_some_and(|outdated| outdated > self.began + LONG_TURN)
    }
}

/// What a turn has changed.
pub(super) struct News {
    pub uri: Uri,
    /// Whether these are the first findings since the document changed.
    pub is_first: bool,
    pub has_new_hints: bool,
}

pub(super) struct Background {
    worker: Worker,
    turn: Option<Turn>,
}

impl Background {
    pub fn new(context: Arc<Context>) -> io::Result<Self> {
        Ok(Background { worker: Worker::spawn("background", context)?, turn: None })
    }

    /// Starts the most urgent work, or stops what is in its way. It gives the time at which to look again.
    pub fn schedule(&mut self, documents: &Documents, now: Instant) -> Option<Instant> {
        let unchecked = documents.iter().filter(|document| document.is_unchecked());
        let latest = unchecked.max_by_key(|document| document.revision);
        let Some(turn) = &mut self.turn else {
            let mut running: Vec<_> = documents.iter().filter_map(with_time_spent).collect();
            running.sort_by_key(|&(_, spent)| spent);
            match (latest, &running[..]) {
                (Some(document), _) => self.start(document, now, None),
                (None, [(document, _)]) => self.start(document, now, None),
                (None, [(document, spent), ..]) => {
                    self.start(document, now, Some(now + FIRST_SLICE.max(*spent * GROWTH)));
                }
                (None, []) => {}
            }
            return self.turn.as_ref()?.ends;
        };
        let current = latest.or_else(|| documents.get(&turn.uri));
        let is_outdated = current.is_none_or(|document| document.revision != turn.revision);
        let is_alone = documents.iter().filter_map(with_time_spent).count() < 2;
        let ends = turn.ends.filter(|_| !is_alone);
        if is_outdated {
            let until = *turn.outdated.get_or_insert(now) + LONG_TURN;
            // While the system takes a large heap back, no other thread can get memory. So the relief goes first.
            if turn.is_long() && now < until && documents.iter().any(Document::is_unknown) {
                return Some(until);
            }
        } else if ends.is_none_or(|ends| ends > now) {
            return ends;
        }
        self.worker.interrupt();
        None
    }

    /// When the [relief](super::relief) is to step in, if the turn under way is outdated and has still not ended.
    pub fn stuck_from(&self) -> Option<Instant> {
        let turn = self.turn.as_ref()?;
        turn.outdated.map(|outdated| if turn.is_long() { outdated } else { outdated + GRACE })
    }

    fn start(&mut self, document: &Document, began: Instant, ends: Option<Instant>) {
        let (snapshot, stage) = (document.snapshot.clone(), document.stage);
        let uri = snapshot.file.uri.clone();
        self.turn = Some(Turn { uri, revision: document.revision, began, ends, outdated: None });
        self.worker.start(
            Arc::clone(&snapshot.file),
            move |analyser, context| {
                let report = match stage {
                    Stage::Unchecked { .. } => analyser.update(&snapshot.text),
                    _ => analyser.advance()?,
                };
                Some(Findings::of(&report, &snapshot.file, context))
            },
            Done::Turn,
        );
    }

    /// Records the result of the turn under way, unless its document has changed.
    pub fn finish(
        &mut self,
        result: Result<Option<Findings>, Panic>,
        documents: &mut Documents,
    ) -> Option<News> {
        let Turn { uri, revision, began, .. } = self.turn.take()?;
        let document = documents.still_at(&uri, revision)?;
        let (is_first, is_cut) = (document.is_unknown(), self.worker.is_interrupted());
        document.stage = match (document.stage, &result) {
            (_, Err(_)) => Stage::Settled,
            (_, Ok(None)) if !is_cut => Stage::Settled,
            (Stage::Running { since, spent }, _) => {
                Stage::Running { since, spent: spent + began.elapsed() }
            }
            _ if is_cut => return None,
            _ => Stage::Running { since: Instant::now(), spent: Duration::ZERO },
        };
        let findings = match result {
            Ok(findings) => findings?,
            Err(panic) => document.findings.clone().with_panic(panic),
        };
        let has_new_hints = findings.hints != document.findings.hints;
        document.findings = findings;
        Some(News { uri, is_first, has_new_hints })
    }

    pub fn sweep(&self) {
        self.worker.sweep();
    }
}

/// A document that has slow work left, with the time that it has had.
fn with_time_spent(document: &Document) -> Option<(&Document, Duration)> {
    match document.stage {
        Stage::Running { spent, .. } => Some((document, spent)),
        Stage::Unchecked { .. } | Stage::Settled => None,
    }
}
