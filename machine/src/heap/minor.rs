//! The minor collection, which copies the young objects that live and looks at no old one.
//!
//! It copies depth first, so that a list stays in order. A copied object becomes an indirection to
//! its copy.

use std::ops::Range;

use super::collector::{Collector, Selectors, shortcut};
use super::generations::{Generations, OVERSHOOT_WORDS};
use super::layout::{field_offset, object_words, prefix_words};
use super::remembered::Remembered;
use super::{Header, Kind, Value, size};

pub(crate) struct Scavenger<'h> {
    words: &'h mut [Value],
    selectors: &'h Selectors,
    remembered: &'h mut Remembered,
    condemned: Condemned,
    /// The values from this one on have survived no collection yet.
    first_new: Value,
    old_top: usize,
    /// What is still free of the survivor space.
    free: Range<usize>,
    /// The fields of copies that still point at condemned objects.
    pending: Vec<u32>,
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
        let pending = remembered.drain().map(|field| field as u32).collect();
        let (first_new, old_top) = (Value::at(generations.nursery.start), generations.old_top);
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
    fn evacuate(&mut self, mut value: Value, must_promote: bool) -> Value {
        let condemned = self.condemned;
        if !condemned.contains(value) {
            return value;
        }
        let mut header = Header::of(self.words[value.address()]);
        if !header.is_evaluated() {
            value = shortcut(self.words, self.selectors, value, |it| condemned.contains(it));
            if !condemned.contains(value) {
                return value;
            }
            header = Header::of(self.words[value.address()]);
            if header.is(Kind::Running) {
                header = Header::EMPTIED;
            }
        }
        self.copy(value, header, must_promote || value < self.first_new)
    }

    #[inline(always)]
    fn copy(&mut self, object: Value, header: Header, must_promote: bool) -> Value {
        let from = object.address();
        let (to, fields) = if header.short_size() < OVERSHOOT_WORDS {
            let to = self.allocate(object_words(header.short_size()), must_promote);
            self.words.copy_within(from..from + OVERSHOOT_WORDS, to);
            self.words[to] = header.word();
            (to, header.short_size())
        } else {
            let fields = size(self.words, from);
            let (before, after) = (prefix_words(fields), object_words(fields));
            let to = self.allocate(before + after, must_promote);
            self.words.copy_within(from - before..from + after, to);
            (to + before, fields)
        };
        let copy = Value::tagged(to, object.tag());
        self.words[from..from + field_offset(1)]
            .copy_from_slice(&[Header::INDIRECTION.word(), copy]);
        if !header.is_raw() {
            for field in (to + field_offset(0)..to + field_offset(fields)).rev() {
                if self.words[field] >= self.condemned.first_young {
                    self.pending.push(field as u32);
                }
            }
        }
        copy
    }

    #[inline(always)]
    fn allocate(&mut self, words: usize, must_promote: bool) -> usize {
        let is_old = must_promote || self.free.start + words + OVERSHOOT_WORDS > self.free.end;
        let top = if is_old { &mut self.old_top } else { &mut self.free.start };
        std::mem::replace(top, *top + words)
    }
}

impl Collector for Scavenger<'_> {
    #[inline(always)]
    fn keep(&mut self, root: &mut Value) {
        *root = self.evacuate(*root, false);
    }

    fn trace(&mut self) {
        let young = self.condemned.first_young;
        while let Some(field) = self.pending.pop() {
            // What an old object points at is promoted at once, unless it has been copied already.
            let (field, is_in_old) = (field as usize, Value::at(field as usize) < young);
            let value = self.evacuate(self.words[field], is_in_old);
            self.words[field] = value;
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
