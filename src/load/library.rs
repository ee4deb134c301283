//! A file that has been read, and the library that it is elaborated to.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use xxhash_rust::xxh3::xxh3_128;

use crate::elab::Module;
use crate::report::{Finding, Gradual, Problem, Source};
use crate::syntax::{DecodeError, DecodeErrorKind, Span, decode, needs_a_guess};

/// One version of a file, and what has been worked out about it.
pub(super) struct File {
    pub source: Rc<Source>,
    /// Of its bytes.
    pub hash: u128,
    undecodable: Option<(Span, DecodeErrorKind)>,
    pub imports: OnceCell<Vec<ImportPath>>,
    /// Kept unless it has a problem that depends on the clock or on how the file was reached.
    pub library: Cell<Option<Rc<Library>>>,
}

/// The path of an `import`.
pub(super) struct ImportPath {
    /// `Std` has none.
    pub path: Option<String>,
    pub span: Span,
    /// Whether the import is under `#fail`.
    pub is_trial: bool,
}

/// An imported file, elaborated.
pub(super) struct Library {
    pub module: Rc<Module>,
    /// What its imports stood for. If any now stands for something else, this one is stale.
    pub imported: Vec<Option<Rc<Module>>>,
    pub findings: Vec<Finding>,
    /// The fuel with which they were found.
    pub fuel: Option<u64>,
    pub warnings: Vec<Finding>,
    pub gradual: Vec<(Span, Gradual)>,
    /// The memory that it added to the world.
    pub bytes: usize,
}

impl File {
    pub fn new(name: String, bytes: Vec<u8>) -> Rc<Self> {
        let (hash, is_guessed) = (xxh3_128(&bytes), needs_a_guess(&bytes));
        let (text, undecodable) = match decode(bytes) {
            Ok(text) => (text, None),
            Err(DecodeError { text, span, kind }) => (text, Some((span, kind))),
        };
        let (imports, library) = Default::default();
        let source = Source::new(name, text, is_guessed && undecodable.is_none());
        Rc::new(File { source, hash, undecodable, imports, library })
    }

    /// Why its bytes are not text, if they are not.
    pub fn decoding_problem(&self) -> Option<Finding> {
        let (span, kind) = self.undecodable?;
        Some(Finding { place: self.source.at(span), problem: Problem::Decode(kind) })
    }
}
