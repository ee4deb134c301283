mod decoding;
mod errors;
mod grammar;
mod limits;
mod untyped;

use bumpalo::Bump;

use super::{SyntaxError, SyntaxErrorKind, parse_program};

/// Each error, with the text that it points at.
fn located<'a>(text: &'a str, errors: &[SyntaxError]) -> Vec<(&'a str, SyntaxErrorKind)> {
    errors.iter().map(|error| (&text[error.span.range()], error.kind)).collect()
}

fn errors_in(text: &str) -> Vec<(&str, SyntaxErrorKind)> {
    located(text, &parse_program(text, &Bump::new()).errors)
}
