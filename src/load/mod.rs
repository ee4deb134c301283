//! From a path or a text to a checked file: reading, imports, and what is kept between files.

mod check;
mod disk;
mod file_name;
mod files;
mod graph;
mod imports;
mod input;
mod library;
#[cfg(feature = "cli")]
mod lines;
mod revise;
mod shelf;
mod standard;
#[cfg(test)]
mod tests;
mod workspace;

use std::rc::Rc;
use std::time::Duration;

pub(crate) use crate::elab::{Declaration, Definition, Options, Query, Universe};
pub(crate) use check::is_refusal;
pub use disk::Disk;
pub(crate) use file_name::{STDIN, name_of};
pub use files::Files;
pub(crate) use input::Input;
pub use revise::Origin;
pub(crate) use revise::Revised;
pub(crate) use workspace::{Tuning, Workspace};
#[cfg(feature = "cli")]
pub(crate) use {
    disk::require_regular,
    file_name::{is_stdin, path_of},
    lines::{check_length, read_line},
};

use crate::report::{Diagnostic, Hole, Source};

/// A file that has been checked. Its ids are good until the workspace loads another.
#[derive(Debug, Default)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "some fields are for the commands"))]
pub(crate) struct Checked {
    /// It is `None` if the file cannot be read.
    pub source: Option<Rc<Source>>,
    /// Covers the file and all that it imports. It is `None` if the file cannot be read.
    pub digest: Option<String>,
    /// None if anything is rejected or unreadable. After a mere limit, those that did check.
    pub queries: Vec<Query>,
    /// The file's own commands, with each instance of a template before its first use.
    pub declarations: Vec<Declaration>,
    /// Its own, if it is to be audited.
    pub definitions: Vec<Definition>,
    /// Those of the annotations of its own definitions.
    pub universes: Vec<Universe>,
    pub holes: Vec<Hole>,
    /// Those of its imports and then its own, each file's in the order of its text.
    pub diagnostics: Vec<Diagnostic>,
    /// In the same order.
    pub warnings: Vec<Diagnostic>,
    pub parsing: Duration,
    pub checking: Duration,
}
