//! From bytes to syntax trees: decoding, and the parsers of `.geq` and `.lam`.
//!
//! [`decode`] gives text, the lexer gives its tokens on demand, and `nom` parsers over those build
//! a tree in an arena. After an error they skip to the next command or term, so one run finds every
//! independent error.

mod atom;
mod children;
mod command;
mod decode;
mod diagnose;
mod error;
mod input;
mod lexer;
mod nesting;
mod recover;
mod span;
mod term;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod untyped;

pub use command::{Commands, is_incomplete, parse_program};
pub use decode::decode;
pub use error::{DecodeError, DecodeErrorKind, Expected, SyntaxError, SyntaxErrorKind};
pub use lexer::line_comments;
pub use nesting::{MAX_NESTING, with_stack};
pub use span::Span;
pub use term::Precedence;
pub use token::{COMMANDS, KEYWORDS};
pub use tree::*;
pub use untyped::parse_untyped;

/// What a parser makes of a whole text.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    /// Its commands or terms, in order.
    pub items: Vec<T>,
    /// Its errors, in order: at most one for each command or term.
    pub errors: Vec<SyntaxError>,
}
