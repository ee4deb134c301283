//! Tests that use geq from outside: the binary, and the library's public API.

mod batch;
mod commands;
mod library;
mod diagnostics;
mod limits;
#[cfg(unix)]
mod manual;
mod printing;
mod regression;
mod repl;
mod sandbox;
#[cfg(unix)]
mod terminal;
