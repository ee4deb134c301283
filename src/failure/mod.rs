//! How a command fails, when it is not for a fault in a program: with an error, or with a panic.

mod error;
mod panic;

pub(crate) use error::Error;
pub(crate) use panic::Panic;
