//! What may be written to a terminal.

use std::borrow::Cow;
#[cfg(feature = "cli")]
use std::io::IsTerminal;

/// Whether standard error is a terminal whose user has not turned colour off.
#[cfg(feature = "cli")]
pub(crate) fn stderr_has_colour() -> bool {
    std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// `text` with an escape for each character that could drive a terminal, reorder a line or hide.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_escape(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{ad}'
                | '\u{61c}'
                | '\u{200b}'..='\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2060}'..='\u{2069}'
                | '\u{feff}'
        )
}

/// The ways in which the parts of a diagnostic stand out.
#[derive(Clone, Copy)]
pub(super) enum Style {
    Error,
    Warning,
    Margin,
    Message,
}

impl Style {
    /// `text` in this style, if there is colour.
    pub fn paint(self, text: &str, colour: bool) -> String {
        let code = match self {
            Style::Error => "1;31",
            Style::Warning => "1;33",
            Style::Margin => "1;34",
            Style::Message => "1",
        };
        if colour { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
    }
}
