//! geq as the WebAssembly module of its playground.
//!
//! A worker hands a [`Session`] one request at a time, in JSON. Each reply is sent as soon as it is
//! known, so the page keeps it even if it then ends the worker.

mod editing;
#[cfg(any(target_family = "wasm", clippy))]
mod host;
mod program;
mod protocol;
mod running;
#[cfg(test)]
mod tests;

use geq::Clock;

use editing::Editing;
use protocol::{Reply, Request, Task};
use running::Running;

/// What one worker keeps between requests.
pub struct Session {
    clock: Clock,
    editing: Option<Editing>,
}

impl Session {
    /// A session whose limits on time go by `clock`.
    pub fn new(clock: Clock) -> Self {
        Session { clock, editing: None }
    }

    /// Does what `request` asks, and gives each reply to `send`.
    pub fn serve(&mut self, request: &[u8], mut send: impl FnMut(&str)) {
        let mut send = |reply: Reply| send(&reply.to_json());
        let Request { program, task } = match serde_json::from_slice(request) {
            Ok(request) => request,
            Err(error) => return send(Reply::Failure { message: error.to_string() }),
        };
        match task {
            Task::Command(command) => Running::new(&program, &self.clock, &mut send).obey(command),
            Task::Question(question) => {
                let open = self.editing.take().filter(|editing| editing.is_of(&program));
                let editing = open.unwrap_or_else(|| Editing::new(&program, &self.clock));
                if let Some(reply) = self.editing.insert(editing).answer(&program.text, question) {
                    send(reply);
                }
            }
        }
    }
}
