//! The major collection, which marks all that lives and slides it down in place.
//!
//! So it needs no second space, and keeps the pages and the order of objects. A bitmap says what
//! lives, and counting its bits gives each new address (Kermany and Petrank, *The Compressor*).

use super::collector::{Collector, Selectors, shortcut};
use super::generations::{Generations, Geometry};
use super::layout::{ALIGNMENT, field_offset, object_words, prefix_words};
use super::remembered::Remembered;
use super::{Header, Kind, UnitId, Value, size};

const CHUNK_BITS: usize = u64::BITS as usize;

/// One bit for each [`ALIGNMENT`] words that a live object takes.
struct Bitmap(Vec<u64>);

impl Bitmap {
    #[inline(always)]
    fn position(address: usize) -> (usize, usize) {
        (address / ALIGNMENT / CHUNK_BITS, address / ALIGNMENT % CHUNK_BITS)
    }

    #[inline(always)]
    fn is_unmarked(&self, value: Value) -> bool {
        !value.is_immediate() && {
            let (chunk, bit) = Bitmap::position(value.address());
            self.0[chunk] >> bit & 1 == 0
        }
    }

    #[inline(always)]
    fn mark(&mut self, address: usize, words: usize) {
        let ((mut chunk, mut bit), mut count) = (Bitmap::position(address), words / ALIGNMENT);
        while bit + count >= CHUNK_BITS {
            self.0[chunk] |= u64::MAX << bit;
            (chunk, bit, count) = (chunk + 1, 0, bit + count - CHUNK_BITS);
        }
        self.0[chunk] |= ((1 << count) - 1) << bit;
    }

    /// The first marked address from this one on.
    #[inline(always)]
    fn next(&self, address: usize) -> Option<usize> {
        let (mut chunk, bit) = Bitmap::position(address);
        let mut bits = self.0[chunk] & u64::MAX << bit;
        while bits == 0 {
            chunk += 1;
            bits = *self.0.get(chunk)?;
        }
        Some((chunk * CHUNK_BITS + bits.trailing_zeros() as usize) * ALIGNMENT)
    }
}

/// The first half, which finds what lives. Nothing moves yet.
pub(crate) struct Marker<'h> {
    words: &'h mut [Value],
    selectors: &'h Selectors,
    generations: Generations,
    live: Bitmap,
    /// The fields of marked objects that point at others which may not be.
    pending: Vec<u32>,
    /// By unit: whether a closure or a thunk of it lives.
    has_unit: Vec<bool>,
    new_units: Vec<UnitId>,
}

impl<'h> Marker<'h> {
    pub(super) fn new(
        words: &'h mut [Value],
        selectors: &'h Selectors,
        generations: Generations,
    ) -> Self {
        let live = Bitmap(vec![0; Bitmap::position(generations.nursery.end).0 + 1]);
        let (pending, has_unit, new_units) = (Vec::new(), vec![false; selectors.len()], Vec::new());
        Marker { words, selectors, generations, live, pending, has_unit, new_units }
    }

    /// A unit that a live object may still run. Each is given once.
    pub(crate) fn next_unit(&mut self) -> Option<UnitId> {
        self.new_units.pop()
    }

    #[inline(always)]
    fn reach(&mut self, mut value: Value) -> Value {
        if !self.live.is_unmarked(value) {
            return value;
        }
        let mut header = Header::of(self.words[value.address()]);
        if !header.is_evaluated() {
            value = shortcut(self.words, self.selectors, value, |it| self.live.is_unmarked(it));
            if !self.live.is_unmarked(value) {
                return value;
            }
            let first = &mut self.words[value.address()];
            if Header::of(*first).is(Kind::Running) {
                *first = Header::EMPTIED.word();
            }
            header = Header::of(*first);
        }
        let (address, fields) = (value.address(), size(self.words, value.address()));
        self.live.mark(address - prefix_words(fields), prefix_words(fields) + object_words(fields));
        if header.is(Kind::Thunk) || header.is(Kind::Closure) || header.is(Kind::Revertible) {
            self.note_unit(header.unit());
        }
        if !header.is_raw() {
            for field in (address + field_offset(0)..address + field_offset(fields)).rev() {
                if !self.words[field].is_immediate() {
                    self.pending.push(field as u32);
                }
            }
        }
        value
    }

    fn note_unit(&mut self, unit: UnitId) {
        if let Some(has_unit @ false) = self.has_unit.get_mut(unit.0 as usize) {
            *has_unit = true;
            self.new_units.push(unit);
        }
    }

    /// Where everything is to go, given the `geometry` for the words that live.
    pub(crate) fn finish(self, geometry: impl FnOnce(usize) -> Geometry) -> Relocation {
        debug_assert!(self.pending.is_empty());
        let (mut below, mut total) = (Vec::with_capacity(self.live.0.len()), 0);
        for bits in &self.live.0 {
            below.push(total);
            total += bits.count_ones() * ALIGNMENT as u32;
        }
        let (total, before) = (total as usize, self.generations);
        let first_young = before.first_young();
        let mut relocation = Relocation { live: self.live, below, first_young, after: before };
        let (old, geometry) = (relocation.rank(first_young.address()), geometry(total));
        relocation.after = if total - old <= geometry.survivors {
            Generations::new(old, total - old, geometry)
        } else {
            relocation.first_young = Value::from_bits(u32::MAX);
            Generations::new(total, 0, geometry)
        };
        relocation
    }
}

impl Collector for Marker<'_> {
    #[inline(always)]
    fn keep(&mut self, root: &mut Value) {
        *root = self.reach(*root);
    }

    fn trace(&mut self) {
        while let Some(field) = self.pending.pop() {
            let value = self.words[field as usize];
            let reached = self.reach(value);
            if reached != value {
                self.words[field as usize] = reached;
            }
        }
    }

    fn survivor(&self, mut value: Value) -> Option<Value> {
        while self.live.is_unmarked(value) {
            let [header, field] = *self.words[value.address()..].first_chunk()?;
            value = (Header::of(header) == Header::INDIRECTION).then_some(field)?;
        }
        Some(value)
    }
}

/// The second half. What is young stays so if there is room, which ends the promotion of a lazy
/// list through cells that are old and dead.
pub(crate) struct Relocation {
    live: Bitmap,
    /// By chunk of the bitmap, the live words below it.
    below: Vec<u32>,
    /// The values from this one on stay young.
    first_young: Value,
    after: Generations,
}

impl Relocation {
    /// The live words below `address`.
    #[inline(always)]
    fn rank(&self, address: usize) -> usize {
        let (chunk, bit) = Bitmap::position(address);
        let within = (self.live.0[chunk] & !(u64::MAX << bit)).count_ones() as usize;
        self.below[chunk] as usize + within * ALIGNMENT
    }

    /// What `value`, which has been kept, is going to be.
    #[inline(always)]
    pub(crate) fn moved(&self, value: Value) -> Value {
        if value.is_immediate() {
            return value;
        }
        let gap = if value < self.first_young { 0 } else { self.after.young - self.after.old_top };
        Value::tagged(self.rank(value.address()) + gap, value.tag())
    }

    /// The same, for a value that may have died.
    pub(super) fn moved_if_live(&self, value: Value) -> Option<Value> {
        (!self.live.is_unmarked(value)).then(|| self.moved(value))
    }

    pub(super) fn generations(&self) -> &Generations {
        &self.after
    }

    /// Moves the objects, and adds to a set that is empty the fields that are to be `remembered`.
    pub(super) fn slide(&self, words: &mut [Value], remembered: &mut Remembered) {
        let (mut from, mut to, first_young) = (0, 0, self.after.first_young());
        while let Some(address) = self.live.next(from) {
            let (header, fields) = (words[address], size(words, address));
            let is_raw = Header::of(header).is_raw();
            words[to] = header;
            for offset in field_offset(0)..field_offset(fields) {
                let word = words[address + offset];
                let word = if is_raw { word } else { self.moved(word) };
                words[to + offset] = word;
                if word >= first_young && !is_raw && to < self.after.old_top {
                    remembered.insert(to + offset);
                }
            }
            (from, to) = (address + object_words(fields), to + object_words(fields));
        }
        words.copy_within(self.after.old_top..to, self.after.young);
    }
}
