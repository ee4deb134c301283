//! The processor's side of the [macro-assembler](super::masm). Nothing outside knows an instruction
//! set or a calling convention.
//!
//! A back end has an `Executable` that it assembles operations into, and a way to `call` that.

/// Whether this platform has a back end. `Cargo.toml` has the same condition.
pub(super) const IS_SUPPORTED: bool =
    cfg!(all(unix, target_arch = "x86_64", target_pointer_width = "64"));

#[cfg(not(all(unix, target_arch = "x86_64", target_pointer_width = "64")))]
#[path = "none.rs"]
mod host;
#[cfg(all(unix, target_arch = "x86_64", target_pointer_width = "64"))]
#[path = "x64.rs"]
mod host;

pub(super) use host::{Executable, call};
