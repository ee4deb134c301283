//! `geq lsp`, driven over its protocol. `.ci/editors` drives it through real editors.

mod actions;
mod connection;
mod diagnostics;
mod editor;
mod hints;
mod imports;
mod lifecycle;
mod questions;
mod runaways;
