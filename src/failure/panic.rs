//! Turning a panic into a status, so that a bug costs one file or one entry and no more.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::report::{Diagnostic, Status};

/// The message of a panic that was caught.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Panic(pub String);

impl Panic {
    /// Runs `work`. If it panics, whatever it was changing must not be used again.
    pub fn catch<R>(work: impl FnOnce() -> R) -> Result<R, Panic> {
        panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload: Box<dyn Any + Send>| {
            let literal = payload.downcast_ref::<&str>().copied();
            let message = literal.or(payload.downcast_ref::<String>().map(String::as_str));
            Panic(format!("this is a bug in geq: {}", message.unwrap_or("it panicked")))
        })
    }

    /// The diagnostic of the file that was being worked on.
    pub fn in_file(self, name: &str) -> Diagnostic {
        Diagnostic::about_file(Status::Crashed, name, self.0)
    }
}
