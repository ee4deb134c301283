//! Text from a source, made safe and short enough to show.

use std::borrow::Cow;

/// How many characters of a name, or of a piece of source, a message shows.
const BRIEF: usize = 100;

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

/// `text` with `…` for whatever lies between its first `head` characters and its last `tail`. It
/// looks at no others.
pub(crate) fn elide(text: &str, head: usize, tail: usize) -> Cow<'_, str> {
    let head_end = text.char_indices().nth(head).map_or(text.len(), |(offset, _)| offset);
    let (head, rest) = text.split_at(head_end);
    match rest.char_indices().nth_back(tail) {
        Some((offset, last)) => format!("{head}…{}", &rest[offset + last.len_utf8()..]).into(),
        None => text.into(),
    }
}

/// As much of a name or a piece of source as a message shows. Many problems may mention one name.
pub(crate) fn brief(text: &str) -> String {
    elide(text, BRIEF, 0).into_owned()
}

/// That, in backticks.
pub(super) fn quote(text: &str) -> String {
    format!("`{}`", brief(text))
}
