//! The module's one export, and what it imports from `src/worker.ts`.

use std::cell::RefCell;
use std::panic;
use std::time::Duration;

use geq::Clock;

use crate::Session;
use crate::protocol::Reply;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// `performance.now()`, in milliseconds.
    safe fn now() -> f64;
    /// Copies the request to `buffer`.
    fn receive(buffer: *mut u8);
    /// Posts a reply.
    fn send(json: *const u8, length: usize);
}

thread_local! {
    static SESSION: RefCell<Session> = RefCell::new(start());
}

fn start() -> Session {
    // A panic traps, and a trap has no words of its own.
    panic::set_hook(Box::new(|info| post(&Reply::Failure { message: info.to_string() }.to_json())));
    Session::new(Clock::new(|| Duration::from_secs_f64(now() / 1000.0)))
}

fn post(json: &str) {
    // SAFETY: the host reads only these bytes, and only during the call.
    unsafe { send(json.as_ptr(), json.len()) }
}

/// Serves the request that the host has waiting.
///
/// # Safety
/// That request must be `length` bytes long.
#[unsafe(no_mangle)]
unsafe extern "C" fn serve(length: usize) {
    let mut request = vec![0; length];
    // SAFETY: the buffer is as long as the request.
    unsafe { receive(request.as_mut_ptr()) };
    SESSION.with_borrow_mut(|session| session.serve(&request, post));
}
