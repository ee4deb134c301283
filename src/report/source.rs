//! Source texts, and places in them.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use crate::syntax::Span;

/// A decoded text, and the name by which messages call it.
#[derive(Debug)]
pub(crate) struct Source {
    /// A library outlives the file that imported it, and the next may reach it by another path.
    name: RefCell<String>,
    text: String,
    /// Whether its encoding is only a guess.
    pub(super) is_guessed: bool,
    line_starts: OnceCell<Vec<u32>>,
    /// How many characters come before each block, so that a column costs little on a long line.
    block_starts: OnceCell<Vec<usize>>,
}

const BLOCK_BYTES: usize = 1024;

impl Source {
    pub fn new(name: String, text: String, is_guessed: bool) -> Rc<Self> {
        let (line_starts, block_starts) = Default::default();
        Rc::new(Source { name: RefCell::new(name), text, is_guessed, line_starts, block_starts })
    }

    pub fn name(&self) -> String {
        self.name.borrow().clone()
    }

    pub fn rename(&self, name: String) {
        self.name.replace(name);
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn at(self: &Rc<Self>, span: Span) -> Place {
        Place { source: Rc::clone(self), span }
    }

    /// The number of the line that `offset` is on, from 1.
    pub(super) fn line_of(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The line of this `number`, without its end.
    pub(super) fn line(&self, number: u32) -> Span {
        let starts = &self.line_starts()[number as usize - 1..];
        let end = starts.get(1).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: starts[0], end }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    fn characters_in(&self, span: Span) -> usize {
        self.characters_before(span.end as usize) - self.characters_before(span.start as usize)
    }

    fn characters_before(&self, offset: usize) -> usize {
        // Each character has exactly one byte that is not a continuation byte.
        let count = |bytes: &[u8]| bytes.iter().filter(|&byte| byte & 0xc0 != 0x80).count();
        let (bytes, block) = (self.text.as_bytes(), offset / BLOCK_BYTES);
        let block_starts = self.block_starts.get_or_init(|| {
            let ends = bytes.chunks(BLOCK_BYTES).scan(0, |total, block| {
                *total += count(block);
                Some(*total)
            });
            std::iter::once(0).chain(ends).collect()
        });
        block_starts[block] + count(&bytes[block * BLOCK_BYTES..offset])
    }
}

/// A span of some source.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Rc<Source>,
    pub span: Span,
}

impl Place {
    pub fn text(&self) -> &str {
        &self.source.text[self.span.range()]
    }

    pub fn contains(&self, other: &Place) -> bool {
        Rc::ptr_eq(&self.source, &other.source)
            && self.span.range().contains(&other.span.range().start)
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> u32 {
        self.source.line_of(self.span.start)
    }

    /// The column at which it starts, in characters from 1.
    pub fn column(&self) -> u32 {
        let before = Span { start: self.source.line(self.line()).start, end: self.span.start };
        self.source.characters_in(before) as u32 + 1
    }

    /// The empty place just past its last character.
    pub fn end(&self) -> Place {
        self.source.at(Span { start: self.span.end, end: self.span.end })
    }

    /// Whether its first line is all ASCII. Like a column, it costs little on a long line.
    pub(super) fn is_line_ascii(&self) -> bool {
        let line = self.source.line(self.line());
        self.source.characters_in(line) == line.range().len()
    }

    /// The line of this `number`, cut into what comes before the span, what is in it and what comes
    /// after.
    pub(super) fn split(&self, number: u32) -> [&str; 3] {
        let line = self.source.line(number);
        let [start, end] =
            [self.span.start, self.span.end].map(|it| it.clamp(line.start, line.end));
        [(line.start, start), (start, end), (end, line.end)]
            .map(|(start, end)| &self.source.text[Span { start, end }.range()])
    }
}
