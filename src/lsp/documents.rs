//! The open files, and what is known of each.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_server::ErrorCode;
use lsp_types::{TextDocumentItem, Uri};

use super::client::Refusal;
use super::context::Context;
use super::convert::{Findings, Remarks};
use super::text::Change;
use super::uri::{self, real_path};

/// A file, from when it is opened until it is closed. Its analysers last as long as this does.
pub(super) struct OpenFile {
    pub uri: Uri,
    /// It is made up if the URI names none.
    pub path: PathBuf,
    /// It is `None` if the URI names no path. Nothing can import the file then.
    pub real_path: Option<PathBuf>,
}

impl OpenFile {
    pub fn new(uri: Uri, language: &str, root: &Path) -> Self {
        let named = uri::to_path(&uri);
        let real_path = named.as_deref().map(real_path);
        let is_untyped = language == "lam" || uri.0.ends_with(".lam");
        let made_up = || root.join(if is_untyped { "<untitled>.lam" } else { "<untitled>.geq" });
        OpenFile { uri, path: named.unwrap_or_else(made_up), real_path }
    }

    pub fn is_at(&self, path: &Path) -> bool {
        self.path == path || self.real_path.as_deref() == Some(path)
    }
}

/// A file as it was at one moment.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub file: Arc<OpenFile>,
    pub text: Arc<String>,
    /// The client's number for the text.
    pub version: i32,
}

/// How far the work on a document has come, since it or one of its imports changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The background worker has not checked it. If the [relief](super::relief) has, its errors are known.
    Unchecked {
        is_relieved: bool,
    },
    /// It was checked at `since`, and the slow work on it has had `spent`.
    Running {
        since: Instant,
        spent: Duration,
    },
    Settled,
}

pub(super) struct Document {
    pub snapshot: Snapshot,
    /// It grows whenever the text or an import changes, and no two documents have the same.
    pub revision: u64,
    pub stage: Stage,
    pub findings: Findings,
    /// The blame that `refute` has found, by definition.
    pub refuted: BTreeMap<String, Remarks>,
}

impl Document {
    fn unchecked(snapshot: Snapshot, revision: u64) -> Self {
        let (findings, refuted) = Default::default();
        Document {
            snapshot,
            revision,
            stage: Stage::Unchecked { is_relieved: false },
            findings,
            refuted,
        }
    }

    pub fn is_unchecked(&self) -> bool {
        matches!(self.stage, Stage::Unchecked { .. })
    }

    /// Whether nothing has been found out about its text yet.
    pub fn is_unknown(&self) -> bool {
        self.stage == Stage::Unchecked { is_relieved: false }
    }

    pub fn remarks(&self) -> impl Iterator<Item = &Remarks> {
        [&self.findings.remarks].into_iter().chain(self.refuted.values())
    }
}

pub(super) struct Documents {
    open: HashMap<Uri, Document>,
    last_revision: u64,
    context: Arc<Context>,
}

impl Documents {
    pub fn new(context: Arc<Context>) -> Self {
        Documents { open: HashMap::new(), last_revision: 0, context }
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.open.get(uri)
    }

    /// The document that a request is about.
    pub fn require(&self, uri: &Uri) -> Result<&Document, Refusal> {
        self.get(uri).ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    /// The document at `uri`, unless it has changed since `revision`.
    pub fn still_at(&mut self, uri: &Uri, revision: u64) -> Option<&mut Document> {
        self.open.get_mut(uri).filter(|document| document.revision == revision)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Document> {
        self.open.values()
    }

    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) {
        let file = OpenFile::new(uri, &language_id.to_string(), &self.context.abilities.root);
        self.put(Snapshot { file: file.into(), text: text.into(), version });
    }

    /// What these changes make of a document, for [`put`](Self::put).
    pub fn edited(
        &self,
        uri: &Uri,
        version: i32,
        changes: Vec<Change>,
    ) -> Result<Snapshot, Refusal> {
        let mut snapshot = Snapshot { version, ..self.require(uri)?.snapshot.clone() };
        for change in changes {
            change.apply(Arc::make_mut(&mut snapshot.text), self.context.abilities.columns);
        }
        Ok(snapshot)
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.remove(uri);
        self.context.buffers.remove(uri);
    }

    /// Forgets what is known of each document that may import the file at `changed`, or one in that
    /// folder, and gives their URIs.
    pub fn invalidate_importers(&mut self, changed: &Uri) -> Vec<Uri> {
        let Some(path) = uri::to_path(changed).as_deref().map(real_path) else { return Vec::new() };
        // What an unchecked one imports is not known, and a worker may be reading it now.
        let may_import = |document: &Document| {
            document.is_unchecked()
                || document.findings.imports.iter().any(|import| import.starts_with(&path))
        };
        let mut importers = Vec::new();
        for (uri, document) in self.open.iter_mut().filter(|(uri, _)| *uri != changed) {
            if may_import(document) {
                self.last_revision += 1;
                *document = Document::unchecked(document.snapshot.clone(), self.last_revision);
                importers.push(uri.clone());
            }
        }
        importers
    }

    pub fn put(&mut self, snapshot: Snapshot) {
        let OpenFile { uri, real_path, .. } = &*snapshot.file;
        if let Some(real_path) = real_path {
            self.context.buffers.set(uri, real_path, Arc::clone(&snapshot.text));
        }
        self.last_revision += 1;
        self.open.insert(uri.clone(), Document::unchecked(snapshot, self.last_revision));
    }
}
