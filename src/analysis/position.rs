//! Places as editors count them, and the way between those and offsets.

use super::Origin;
use crate::syntax::Span;

/// A place between two characters. One that is past the end of a line, or of the text, is that end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// From 0. A line ends with `\n`, `\r\n` or `\r`.
    pub line: u32,
    /// From 0, in the analyser's [`Columns`].
    pub column: u32,
}

/// The text between two positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    /// Before its first character.
    pub start: Position,
    /// After its last.
    pub end: Position,
}

/// A range of any text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// Which text.
    pub origin: Origin,
    /// Where in it.
    pub range: Range,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Columns {
    /// Bytes.
    Utf8,
    /// The code units of JavaScript, of which an emoji takes two.
    Utf16,
    /// Unicode characters.
    Utf32,
}

impl Columns {
    pub(crate) fn width(self, character: char) -> usize {
        match self {
            Columns::Utf8 => character.len_utf8(),
            Columns::Utf16 => character.len_utf16(),
            Columns::Utf32 => 1,
        }
    }
}

/// A place in a whole text, counted both ways.
#[derive(Clone, Copy, Default)]
struct Mark {
    bytes: u32,
    units: u32,
}

/// The index of a text whose lines end with `\n`. Each question costs a binary search, however long a line is.
pub(super) struct Lines {
    starts: Vec<u32>,
    /// Where each character that is not ASCII starts and ends.
    wide: Vec<[Mark; 2]>,
    len: u32,
}

impl Lines {
    pub fn new(text: &str, columns: Columns) -> Self {
        let after_breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let (mut wide, mut last) = (Vec::new(), Mark::default());
        let characters = (!text.is_ascii()).then(|| text.char_indices()).into_iter().flatten();
        for (offset, character) in characters.filter(|(_, it)| !it.is_ascii()) {
            let start =
                Mark { bytes: offset as u32, units: last.units + (offset as u32 - last.bytes) };
            last = Mark {
                bytes: start.bytes + character.len_utf8() as u32,
                units: start.units + columns.width(character) as u32,
            };
            wide.push([start, last]);
        }
        Lines {
            starts: std::iter::once(0).chain(after_breaks).collect(),
            wide,
            len: text.len() as u32,
        }
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = offset.min(self.len);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position { line: line as u32, column: self.units(offset) - self.units(self.starts[line]) }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    /// A position inside a character is the start of that.
    pub fn offset(&self, Position { line, column }: Position) -> u32 {
        let Some(&start) = self.starts.get(line as usize) else { return self.len };
        let end = self.starts.get(line as usize + 1).map_or(self.len, |next| next - 1);
        let units = self.units(start).saturating_add(column).min(self.units(end));
        match self.wide[..self.wide.partition_point(|[start, _]| start.units <= units)].last() {
            Some([start, end]) if units < end.units => start.bytes,
            Some([_, end]) => end.bytes + (units - end.units),
            None => units,
        }
    }

    pub fn span(&self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|it| self.offset(it));
        Span { start: start.min(end), end: start.max(end) }
    }

    fn units(&self, offset: u32) -> u32 {
        match self.wide[..self.wide.partition_point(|[start, _]| start.bytes <= offset)].last() {
            Some([start, end]) if offset < end.bytes => start.units,
            Some([_, end]) => end.units + (offset - end.bytes),
            None => offset,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_has_the_position_that_counting_gives() {
        let text = "a𝔸é\n\n→→ b😀\nc";
        for columns in [Columns::Utf8, Columns::Utf16, Columns::Utf32] {
            let (lines, mut position) = (Lines::new(text, columns), Position::default());
            for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
                assert_eq!(lines.position(offset as u32), position);
                assert_eq!(lines.offset(position), offset as u32);
                position = match character {
                    '\n' => Position { line: position.line + 1, column: 0 },
                    _ => Position {
                        column: position.column + columns.width(character) as u32,
                        ..position
                    },
                };
            }
        }
    }

    #[test]
    fn a_position_that_is_no_place_is_the_nearest_before_it() {
        let lines = Lines::new("a😀\nb", Columns::Utf16);
        let offset = |line, column| lines.offset(Position { line, column });
        assert_eq!([offset(0, 2), offset(0, u32::MAX), offset(u32::MAX, 0)], [1, 5, 7]);
    }
}
