//! What the server says, and which requests it has yet to answer.

use std::collections::HashSet;
use std::io::{self, Write};

use lsp_server::{ErrorCode, Message, RequestId, Response};
use lsp_types::{Notification, Request};
use serde::Serialize;
use serde_json::json;

use super::transport::Malformed;
use crate::failure::{Error, Panic};

/// Why a request has no result.
pub(super) struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    pub fn cancelled() -> Self {
        Refusal(ErrorCode::RequestCanceled, "the request was cancelled".into())
    }

    pub fn no_thread(cause: io::Error) -> Self {
        Refusal(ErrorCode::InternalError, format!("cannot start a thread: {cause}"))
    }

    pub fn outdated() -> Self {
        Refusal(ErrorCode::ContentModified, "the text has changed".into())
    }
}

impl From<Panic> for Refusal {
    fn from(Panic(message): Panic) -> Self {
        Refusal(ErrorCode::InternalError, message)
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Refusal(ErrorCode::InvalidParams, format!("wrong parameters: {error}"))
    }
}

/// The editor, at the other end of standard output.
#[derive(Default)]
pub(super) struct Client {
    owed: HashSet<RequestId>,
    last_request: i32,
    failure: Option<io::Error>,
}

impl Client {
    /// Notes that `id` is owed a response. It is `false`, and is refused, if that id is in use.
    pub fn accept(&mut self, id: &RequestId) -> bool {
        let is_new = self.owed.insert(id.clone());
        if !is_new {
            let why = format!("the id {id} is that of a request which is still open");
            self.send(Response::new_err(id.clone(), ErrorCode::InvalidRequest as i32, why));
        }
        is_new
    }

    /// Answers a request, unless it has had its answer.
    pub fn respond(&mut self, id: RequestId, result: Result<impl Serialize, Refusal>) {
        if self.owed.remove(&id) {
            self.send(match result {
                Ok(result) => Response::new_ok(id, result),
                Err(Refusal(code, why)) => Response::new_err(id, code as i32, why),
            });
        }
    }

    /// Cancels the requests that are still open.
    pub fn cancel_all_but(&mut self, spared: Option<&RequestId>) {
        for id in self.owed.clone().into_iter().filter(|id| Some(id) != spared) {
            self.refuse(id, Refusal::cancelled());
        }
    }

    pub fn refuse(&mut self, id: RequestId, refusal: Refusal) {
        self.respond(id, Err::<(), _>(refusal));
    }

    /// Answers what was no message. A [`Response`] cannot have the null id that this may need.
    pub fn reject(&mut self, Malformed { id, code, why }: Malformed) {
        let error = json!({ "code": code as i32, "message": why });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        self.write(|out| write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify<N: Notification>(&mut self, params: N::Params) {
        self.send(lsp_server::Notification::new(N::METHOD.into(), params));
    }

    /// Sends a request, and gives the id that its response will have.
    pub fn request<R: Request>(&mut self, params: R::Params) -> RequestId {
        self.last_request = self.last_request.wrapping_add(1);
        let id = RequestId::from(self.last_request);
        self.send(lsp_server::Request::new(id.clone(), R::METHOD.into(), params));
        id
    }

    /// Whether all that was said could be written.
    pub fn check(&mut self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), |cause| Err(Error::stdout(cause)))
    }

    fn send(&mut self, message: impl Into<Message>) {
        self.write(|out| message.into().write(out));
    }

    fn write(&mut self, write: impl FnOnce(&mut io::StdoutLock) -> io::Result<()>) {
        let mut out = io::stdout().lock();
        if let Err(cause) = write(&mut out).and_then(|()| out.flush()) {
            self.failure = Some(cause);
        }
    }
}
