//! From bytes to syntax trees: decoding, and the parsers of `.geq` and `.lam`.
//!
//! [`decode`] gives text, the lexer gives its tokens on demand, and `nom` parsers over those build
//! a tree in an arena. After an error they skip to the next command or term, so one run finds every
//! independent error.

mod atom;
mod bounds;
mod children;
mod command;
mod commands;
mod decode;
mod diagnose;
mod draft;
mod error;
mod input;
mod lexer;
mod recover;
mod span;
mod term;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod untyped;
mod wide;

pub use bounds::{MAX_COMMAND_BYTES, stack_bytes, with_stack};
pub use commands::{Commands, parse_program, parse_untyped};
pub use decode::{decode, decode_lossily, needs_a_guess};
pub use draft::Draft;
pub use error::{DecodeError, DecodeErrorKind, Expected, SyntaxError, SyntaxErrorKind};
pub use lexer::line_comments;
pub use span::Span;
pub use term::Precedence;
pub use token::{COMMANDS, KEYWORDS};
pub use tree::*;
pub use wide::Wide;
