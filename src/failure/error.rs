//! Why a command could not do its job.

use std::path::Path;
use std::{fmt, io};

use crate::load::name_of;

/// Why a command could not do its job.
#[derive(Debug)]
pub(crate) enum Error {
    /// Wrong usage, or a file that cannot be read or written, with a message for the user.
    Refused(String),
    /// Whoever was reading standard output has gone.
    ClosedPipe,
    /// The user pressed Ctrl-C.
    Interrupted,
}

impl Error {
    /// A failure to read `path`.
    pub fn read(path: &Path, cause: impl fmt::Display) -> Self {
        Error::Refused(format!("cannot read {}: {cause}", name_of(path)))
    }

    /// A failure to write `path`.
    pub fn write(path: &Path, cause: impl fmt::Display) -> Self {
        Error::Refused(format!("cannot write {}: {cause}", name_of(path)))
    }

    /// A failure to write standard output.
    pub fn stdout(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Error::ClosedPipe,
            _ => Error::Refused(format!("cannot write standard output: {cause}")),
        }
    }
}
