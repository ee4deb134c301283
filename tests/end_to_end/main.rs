//! Tests that run the `geq` binary.

mod batch;
mod commands;
mod limits;
mod regression;
mod repl;
mod sandbox;
