//! The minor collection, which copies the young objects that live and looks at no old one.
//!
//! It copies depth first, so that a list stays in order. A copied object becomes an indirection to
//! its copy.

use std::ops::Range;

use super::collector::{Collector, Selectors, is_settled, shortcut};
use super::generations::{Generations, OVERSHOOT_WORDS};
use super::layout::{field_offset, object_words, prefix_words};
use super::remembered::Remembered;
use super::words::{Block, Words};
use super::worklist::{SMALL_FIELDS, Worklist};
use super::{Header, Kind, Value, size};

pub(crate) struct Scavenger<'h> {
    words: Words<'h>,
    selectors: &'h Selectors,
    remembered: &'h mut Remembered,
    condemned: Condemned,
    /// The values from this one on have survived no collection yet.
    first_new: Value,
    old_top: usize,
    /// What is still free of the survivor space.
    free: Range<usize>,
    /// The fields of copies that still point at condemned objects.
    pending: Worklist,
}

/// The young objects but for the copies.
#[derive(Clone, Copy)]
struct Condemned {
    first_young: Value,
    first_copy: Value,
    copies: u32,
}

impl Condemned {
    #[inline(always)]
    fn contains(self, value: Value) -> bool {
        value >= self.first_young
            && value.to_bits().wrapping_sub(self.first_copy.to_bits()) >= self.copies
    }
}

impl<'h> Scavenger<'h> {
    /// It starts by promoting what old objects point at.
    pub(super) fn new(
        words: &'h mut [Value],
        selectors: &'h Selectors,
        remembered: &'h mut Remembered,
        generations: &Generations,
    ) -> Self {
        assert!(generations.has_headroom());
        assert!(generations.nursery.end + OVERSHOOT_WORDS <= words.len());
        let free = generations.spare();
        let condemned = Condemned {
            first_young: generations.first_young(),
            first_copy: Value::at(free.start),
            copies: free.len() as u32 * Value::PER_WORD,
        };
        let mut pending = Worklist::default();
        remembered.drain().for_each(|field| pending.push(field, words[field]));
        let (first_new, old_top) = (Value::at(generations.nursery.start), generations.old_top);
        // SAFETY: the assertions above leave room for every copy, and a block after each.
        let words = unsafe { Words::new(words) };
        Scavenger { words, selectors, remembered, condemned, first_new, old_top, free, pending }
    }

    /// Like [`keep`](Collector::keep), for a root that later minor collections will not be shown.
    /// These come before all others, and are [traced](Collector::trace) before them.
    #[inline(always)]
    pub(crate) fn promote(&mut self, root: &mut Value) {
        *root = self.evacuate(*root, true);
        debug_assert!(*root < self.condemned.first_young);
    }

    pub(super) fn is_old(&self, value: Value) -> bool {
        value < self.condemned.first_young
    }

    /// The generations afterwards.
    pub(super) fn finish(self, before: &Generations) -> Generations {
        debug_assert!(self.pending.is_empty());
        let (aged, nursery) = (before.spare().start..self.free.start, before.nursery.start);
        Generations { old_top: self.old_top, young: before.young, aged, nursery: nursery..nursery }
    }

    #[inline(always)]
    fn evacuate(&mut self, value: Value, must_promote: bool) -> Value {
        if !self.condemned.contains(value) {
            return value;
        }
        let words = self.words.block(value.address());
        match Header::of(words[0]) {
            Header::INDIRECTION if !self.condemned.contains(words[1]) => words[1],
            header if header.short_size() <= SMALL_FIELDS && is_settled(self.selectors, header) => {
                self.copy_small(value, words, must_promote)
            }
            _ => self.evacuate_other(value, must_promote),
        }
    }

    #[inline(always)]
    fn evacuate_other(&mut self, value: Value, must_promote: bool) -> Value {
        let condemned = self.condemned;
        let object = shortcut(&mut self.words, self.selectors, value, |it| condemned.contains(it));
        if !condemned.contains(object) {
            return object;
        }
        let mut words = self.words.block(object.address());
        if Header::of(words[0]).is(Kind::Running) {
            words[0] = Header::EMPTIED.word();
        }
        match Header::of(words[0]).short_size() {
            ..=SMALL_FIELDS => self.copy_small(object, words, must_promote),
            _ => self.copy_large(object, must_promote),
        }
    }

    #[inline(always)]
    fn copy_small(&mut self, object: Value, words: Block, must_promote: bool) -> Value {
        let header = Header::of(words[0]);
        let to = self.allocate(object, object_words(header.short_size()), must_promote);
        self.words.prefetch(object.address(), words);
        self.words.write(to, words);
        self.pending.push_small(to, header, words, self.condemned.first_young);
        self.forward(object, to)
    }

    #[inline(always)]
    fn copy_large(&mut self, object: Value, must_promote: bool) -> Value {
        let (from, fields) = (object.address(), size(&self.words, object.address()));
        let (before, after) = (prefix_words(fields), object_words(fields));
        let to = self.allocate(object, before + after, must_promote) + before;
        self.words.copy_within(from - before..from + after, to - before);
        let (header, fields) =
            (Header::of(self.words[to]), &self.words[to + field_offset(0)..][..fields]);
        self.pending.push_all(to, header, fields, self.condemned.first_young);
        self.forward(object, to)
    }

    #[inline(always)]
    fn forward(&mut self, object: Value, to: usize) -> Value {
        let copy = Value::tagged(to, object.tag());
        self.words.write(object.address(), [Header::INDIRECTION.word(), copy]);
        copy
    }

    #[inline(always)]
    fn allocate(&mut self, object: Value, words: usize, must_promote: bool) -> usize {
        let is_full = self.free.start + words + OVERSHOOT_WORDS > self.free.end;
        if must_promote | is_full | (object < self.first_new) {
            self.old_top += words;
            self.old_top - words
        } else {
            self.free.start += words;
            self.free.start - words
        }
    }
}

impl Collector for Scavenger<'_> {
    #[inline(always)]
    fn keep(&mut self, root: &mut Value) {
        *root = self.evacuate(*root, false);
    }

    fn trace(&mut self) {
        let young = self.condemned.first_young;
        while let Some((field, value)) = self.pending.pop() {
            // What an old object points at is promoted at once, unless it has been copied already.
            let is_in_old = Value::at(field) < young;
            let value = self.evacuate(value, is_in_old);
            self.words.write(field, [value]);
            if is_in_old && value >= young {
                self.remembered.insert(field);
            }
        }
    }

    fn survivor(&self, mut value: Value) -> Option<Value> {
        while self.condemned.contains(value) {
            let [header, field] = *self.words[value.address()..].first_chunk()?;
            value = (Header::of(header) == Header::INDIRECTION).then_some(field)?;
        }
        Some(value)
    }
}
