//! Ctrl-C, handled as shells expect of a command.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

/// What a shell reports for a command that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

/// A flag that Ctrl-C sets, instead of ending the process.
pub(super) fn catch() -> Option<Arc<AtomicBool>> {
    let flag = Arc::default();
    (!is_ignored() && flag::register(SIGINT, Arc::clone(&flag)).is_ok()).then_some(flag)
}

/// A Ctrl-C that ends the process only once the command has tidied up.
#[derive(Default)]
pub(super) struct Deferred {
    is_pressed: Arc<AtomicBool>,
}

impl Deferred {
    /// As [`catch`]. A second Ctrl-C ends the process at once, in case it is stuck on a read or a write.
    pub fn catch(&self) -> Option<Arc<AtomicBool>> {
        let flag = catch()?;
        flag::register_conditional_default(SIGINT, Arc::clone(&self.is_pressed)).ok()?;
        flag::register(SIGINT, Arc::clone(&self.is_pressed)).ok().and(Some(flag))
    }

    /// Ends the process by the signal, if it has come. A shell takes any exit status, even 130, to mean
    /// that the command has dealt with Ctrl-C, and goes on with its script.
    pub fn deliver(self, otherwise: ExitCode) -> ExitCode {
        if !self.is_pressed.load(Ordering::Relaxed) {
            return otherwise;
        }
        if cfg!(unix) {
            low_level::emulate_default_handler(SIGINT).ok();
        }
        INTERRUPTED.into()
    }
}

/// Whether the parent wants Ctrl-C ignored, as a shell does for a job in the background.
#[cfg(unix)]
fn is_ignored() -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGINT, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored() -> bool {
    false
}
