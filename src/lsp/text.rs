//! Applying the client's edits to a text.

use serde::Deserialize;

use crate::analysis::Columns;

/// One edit. The type in `lsp-types` takes one with a range that it cannot read for a whole new text.
#[derive(Deserialize)]
pub(super) struct Change {
    range: Option<Ends>,
    text: String,
}

#[derive(Deserialize)]
struct Ends {
    start: Point,
    end: Point,
}

/// A position, which may be negative or huge.
#[derive(Clone, Copy, Deserialize)]
struct Point {
    line: f64,
    character: f64,
}

impl Change {
    /// Makes the edit. A range is clamped to the text, and its ends may come in either order.
    pub fn apply(self, text: &mut String, columns: Columns) {
        match self.range {
            None => *text = self.text,
            Some(Ends { start, end }) => {
                let [start, end] = [start, end].map(|point| point.offset(text, columns));
                text.replace_range(start.min(end)..start.max(end), &self.text);
            }
        }
    }
}

impl Point {
    /// Its place in `text`. Within a character it is the start of that.
    fn offset(self, text: &str, columns: Columns) -> usize {
        let Some(start) = line_starts(text).nth(self.line as usize) else { return text.len() };
        let mut left = self.character as usize;
        for (offset, character) in text[start..].char_indices() {
            let width = columns.width(character);
            if width > left || matches!(character, '\r' | '\n') {
                return start + offset;
            }
            left -= width;
        }
        text.len()
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let starts_line = |&at: &usize| match bytes[..at] {
        [] | [.., b'\n'] => true,
        [.., b'\r'] => bytes.get(at) != Some(&b'\n'),
        _ => false,
    };
    (0..=bytes.len()).filter(starts_line)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, columns: Columns, ends: [(i64, i64); 2]) -> String {
        let [start, end] = ends.map(|(line, at)| Point { line: line as f64, character: at as f64 });
        let mut text = text.to_owned();
        Change { range: Some(Ends { start, end }), text: "_".into() }.apply(&mut text, columns);
        text
    }

    #[test]
    fn a_column_counts_what_was_agreed() {
        assert_eq!(edited("λ𝔸xy", Columns::Utf8, [(0, 6), (0, 7)]), "λ𝔸_y");
        assert_eq!(edited("λ𝔸xy", Columns::Utf16, [(0, 3), (0, 4)]), "λ𝔸_y");
        assert_eq!(edited("λ𝔸xy", Columns::Utf32, [(0, 2), (0, 3)]), "λ𝔸_y");
    }

    #[test]
    fn a_line_has_one_of_three_ends() {
        let text = "a\r\nb\rc\nd\n";
        assert_eq!(edited(text, Columns::Utf16, [(1, 0), (2, 0)]), "a\r\n_c\nd\n");
        assert_eq!(edited(text, Columns::Utf16, [(3, 1), (4, 0)]), "a\r\nb\rc\nd_");
    }

    #[test]
    fn a_bad_range_is_clamped() {
        let edited = |ends| edited("𝔸b\r\ncd", Columns::Utf16, ends);
        assert_eq!(edited([(0, 99), (0, 99)]), "𝔸b_\r\ncd");
        assert_eq!(edited([(1, 1), (i64::MAX, 0)]), "𝔸b\r\nc_");
        assert_eq!(edited([(-1, -1), (0, 2)]), "_b\r\ncd");
        assert_eq!(edited([(1, 1), (0, 2)]), "𝔸_d");
        assert_eq!(edited([(0, 1), (0, 1)]), "_𝔸b\r\ncd");
    }
}
