//! From bytes to syntax trees: decoding, and the parsers of `.geq` and `.lam`.

mod error;
mod span;
mod tree;

pub use error::{DecodeError, DecodeErrorKind, Expected, SyntaxError, SyntaxErrorKind};
pub use span::Span;
pub use tree::*;
