//! The part of a source that a message shows.
//!
//! A file may have a great many errors on one line of megabytes, or in ranges that nest. So an
//! excerpt takes a bounded time to make and to draw, however long its range and its lines are.

use std::ops::Range;

use super::Place;
use super::text::{elide, printable};
use crate::syntax::Span;

/// How many characters of a line are kept from its start and from its end: of the part before the
/// range, of the part in it, and of the part after it.
const BEFORE: (usize, usize) = (0, 80);
const MARKED: (usize, usize) = (80, 40);
const AFTER: (usize, usize) = (60, 0);

/// How many lines are kept from the start of a range and from its end. The drawing folds at least
/// those in between, so they are left empty.
const FIRST_LINES: u32 = 5;
const LAST_LINES: u32 = 2;

/// Even an empty line costs something, so a range of more lines is shown by its two ends alone.
const MOST_LINES: u32 = 500;

/// A range with the lines around it: cut short, escaped, and no longer tied to its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    pub file: String,
    /// The range in that file, and where it starts.
    pub span: Span,
    pub line: u32,
    pub column: u32,
    pub text: String,
    /// The range, in `text`.
    pub marked: Range<usize>,
    pub label: String,
}

impl Excerpt {
    /// What shows `place`: one excerpt, or two for a very long range. The first has the `label`.
    pub fn of(place: &Place, label: String) -> Vec<Excerpt> {
        let (source, Span { start, end }) = (&place.source, place.span);
        let (first, last) = (place.line(), source.line_of(end.saturating_sub(1).max(start)));
        if last - first < MOST_LINES {
            return vec![Excerpt::new(place, first, last, label)];
        }
        let ending = source.at(Span { start: source.line(last).start, end });
        vec![
            Excerpt::new(place, first, first, label),
            Excerpt::new(&ending, last, last, "it ends here".to_owned()),
        ]
    }

    /// The lines of `place` from `first` to `last`.
    fn new(place: &Place, first: u32, last: u32, label: String) -> Excerpt {
        let (mut text, mut marked) = (String::new(), 0..0);
        for line in first..=last {
            if line > first {
                text.push('\n');
            }
            if line - first >= FIRST_LINES && last - line >= LAST_LINES {
                continue;
            }
            let [before, within, after] = place.split(line);
            append(&mut text, before, BEFORE);
            if line == first {
                marked.start = text.len();
            }
            append(&mut text, within, MARKED);
            marked.end = text.len();
            append(&mut text, after, AFTER);
        }
        text.truncate(text.trim_end().len().max(marked.end));
        Excerpt {
            file: place.source.name(),
            span: place.span,
            line: first,
            column: place.column(),
            text,
            marked,
            label,
        }
    }
}

fn append(text: &mut String, part: &str, (head, tail): (usize, usize)) {
    *text += &printable(&elide(part, head, tail).replace('\t', "    "));
}
