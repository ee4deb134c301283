//! What the fuzz targets of the two parsers share.

#[path = "../../src/syntax/mod.rs"]
pub mod syntax;

use syntax::{SyntaxError, decode};

/// The text of `bytes`, or as much of it as can be read. A refusal must point into it.
pub fn text_of(bytes: &[u8]) -> String {
    let text = decode(bytes.to_vec()).unwrap_or_else(|error| {
        assert!(!error.text[error.span.range()].is_empty());
        error.text
    });
    assert!(!text.contains('\r'));
    text
}

/// Errors must point into the text, in order.
pub fn check_errors(text: &str, errors: &[SyntaxError]) {
    assert!(errors.iter().all(|error| text.get(error.span.range()).is_some()));
    assert!(errors.is_sorted_by_key(|error| error.span.start));
}
