//! The text being written, in which finished parts can be sorted without being moved.
//!
//! The neutrals of a composition are printed in the order of their text. Compositions nest, so
//! moving their text would take quadratic time. It is cut into pieces, which are relinked instead.

use std::fmt;

/// A run of text, up to where the next one written starts.
#[derive(Clone, Copy)]
struct Piece {
    start: usize,
    /// The piece that is read after this one.
    next: usize,
}

/// The pieces that are read from `first` to `last`.
#[derive(Clone, Copy)]
struct Part {
    first: usize,
    last: usize,
}

pub(super) struct Output {
    text: String,
    pieces: Vec<Piece>,
    /// The first pieces of the parts that are being written.
    open: Vec<usize>,
    /// The parts that are written, and wait to be sorted.
    closed: Vec<Part>,
}

impl Output {
    pub fn new() -> Self {
        let pieces = vec![Piece { start: 0, next: 1 }];
        Output { text: String::new(), pieces, open: Vec::new(), closed: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn push_display(&mut self, value: impl fmt::Display) {
        fmt::Write::write_fmt(&mut self.text, format_args!("{value}"))
            .expect("writing to a string cannot fail");
    }

    /// Starts a part that will be sorted.
    pub fn open_part(&mut self) {
        let first = self.cut();
        self.open.push(first);
    }

    pub fn close_part(&mut self) {
        let first = self.open.pop().expect("a part is opened before it is closed");
        let last = self.cut() - 1;
        self.closed.push(Part { first, last });
    }

    /// Sorts the last `count` parts by their text. What lies between them stays where it is.
    pub fn sort_parts(&mut self, count: usize) {
        let slots = self.closed.split_off(self.closed.len() - count);
        let mut sorted = slots.clone();
        let bytes = |part| self.read(part).flat_map(str::bytes);
        sorted.sort_by(|&a, &b| bytes(a).cmp(bytes(b)));
        for (slot, part) in slots.into_iter().zip(sorted) {
            self.pieces[slot.first - 1].next = part.first;
            self.pieces[part.last].next = slot.last + 1;
        }
    }

    pub fn into_string(self) -> String {
        match self.pieces.len() {
            1 => self.text,
            count => self.read(Part { first: 0, last: count - 1 }).collect(),
        }
    }

    fn cut(&mut self) -> usize {
        let piece = self.pieces.len();
        self.pieces.push(Piece { start: self.text.len(), next: piece + 1 });
        piece
    }

    fn read(&self, Part { first, last }: Part) -> impl Iterator<Item = &str> {
        let next = move |&piece: &usize| (piece != last).then(|| self.pieces[piece].next);
        std::iter::successors(Some(first), next).map(|piece| {
            let end = self.pieces.get(piece + 1).map_or(self.text.len(), |after| after.start);
            &self.text[self.pieces[piece].start..end]
        })
    }
}
