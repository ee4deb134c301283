//! From a path or a text to a checked file: reading, imports, and what is kept between files.

mod check;
mod file_name;
mod graph;
mod library;
mod lines;
mod read;
#[cfg(test)]
mod tests;
mod workspace;

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

pub(crate) use crate::elab::{Declaration, Options, Query};
pub(crate) use file_name::{STDIN, is_stdin, name_of, path_of};
pub(crate) use lines::{check_length, read_line};
pub(crate) use workspace::Workspace;

use crate::report::{Diagnostic, Hole, Source};

/// Where a file's text comes from. A name that ends in `.lam`, in any case, is of untyped terms.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Path(&'a Path),
    /// Standard input. Its imports are relative to the current folder.
    Stdin,
    /// A text, taken as a file of this name.
    Text {
        name: &'a str,
        text: &'a str,
    },
    /// What has been read from a path, or from standard input if there is none.
    Bytes {
        path: Option<&'a Path>,
        bytes: &'a [u8],
    },
}

/// A file that has been checked. Its ids are good until the workspace loads another.
#[derive(Debug, Default)]
pub(crate) struct Checked {
    /// It is `None` if the file cannot be read.
    pub source: Option<Rc<Source>>,
    /// Covers the file and all that it imports. It is `None` if the file cannot be read.
    pub digest: Option<String>,
    /// None if anything is rejected or unreadable. After a mere limit, those that did check.
    pub queries: Vec<Query>,
    /// The file's own commands, with each instance of a template before its first use.
    pub declarations: Vec<Declaration>,
    pub holes: Vec<Hole>,
    /// Those of its imports and then its own, each file's in the order of its text.
    pub diagnostics: Vec<Diagnostic>,
    /// In the same order.
    pub warnings: Vec<Diagnostic>,
    pub parsing: Duration,
    pub checking: Duration,
}
