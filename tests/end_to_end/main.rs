//! Tests that run the `geq` binary.

mod batch;
mod commands;
mod limits;
#[cfg(unix)]
mod manual;
mod printing;
mod regression;
mod repl;
mod sandbox;
#[cfg(unix)]
mod terminal;
