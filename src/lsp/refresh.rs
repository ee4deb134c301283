//! Telling the client to ask again for what it shows.

use std::marker::PhantomData;
use std::time::{Duration, Instant};

use lsp_types::Request;

use super::client::Client;

/// The changes that come within this time cost one request.
const DELAY: Duration = Duration::from_millis(50);

/// When to send the request `R`.
pub(super) struct Refresh<R> {
    is_supported: bool,
    due: Option<Instant>,
    request: PhantomData<R>,
}

impl<R: Request<Params = ()>> Refresh<R> {
    pub fn new(is_supported: bool) -> Self {
        Refresh { is_supported, due: None, request: PhantomData }
    }

    /// Notes that what the client has may be out of date.
    pub fn want(&mut self) {
        if self.is_supported {
            self.due.get_or_insert_with(|| Instant::now() + DELAY);
        }
    }

    /// Sends it if it is due, and otherwise says when it will be.
    pub fn release(&mut self, client: &mut Client, now: Instant) -> Option<Instant> {
        if self.due.take_if(|due| *due <= now).is_some() {
            client.request::<R>(());
        }
        self.due
    }
}
