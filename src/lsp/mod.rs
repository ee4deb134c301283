//! `geq lsp`: the [analysis](crate::analysis), served by the Language Server Protocol.
//!
//! It knows no rule of the language, and only schedules and converts. The main thread owns the
//! documents and writes every message, but analyses nothing, so no program can keep it waiting. It
//! hands one job at a time to each [worker](worker::Worker), and hears of everything as an [`Event`].
//!
//! | thread | job |
//! | --- | --- |
//! | [`transport`] | Reads the client's messages. |
//! | [`questions`] | Answers hovers, completions and the like, in order. |
//! | [`background`] | Checks each file that has changed, and then runs its queries. |
//! | [`relief`] | Checks a file that has changed, while the background is slow to stop. |
//! | [`refutations`] | Runs one `refute`. |

mod abilities;
mod background;
mod buffers;
mod built_in;
mod client;
mod context;
mod convert;
mod diagnostics;
mod dispatch;
mod documents;
mod hints;
mod lifecycle;
mod questions;
mod refresh;
mod refutations;
mod relief;
mod session;
#[cfg(test)]
mod tests;
mod text;
mod transport;
mod uri;
mod worker;

use std::io;

use lsp_server::Message;
use serde_json::Value;

use self::convert::{Findings, Verdict};
use self::transport::Malformed;
use crate::failure::Panic;

pub(crate) use lifecycle::serve;

/// What the main thread waits for.
enum Event {
    Received(Result<Message, Malformed>),
    /// No more can be received: the input has ended, or has failed.
    Closed(io::Result<()>),
    Done(Done),
}

/// How a worker's job has ended.
enum Done {
    Question(Result<Value, Panic>),
    /// It has `None` if there was nothing left to do, or if it was interrupted.
    Turn(Result<Option<Findings>, Panic>),
    Relief(Result<Findings, Panic>),
    Refutation(u64, Result<Result<Verdict, String>, Panic>),
}
