//! The major collection, which marks all that lives and slides it down in place.
//!
//! So it needs no second space, and keeps the pages and the order of objects. A bitmap says what
//! lives, and counting its bits gives each new address (Kermany and Petrank, *The Compressor*).

use std::ops::Range;

use super::collector::{Collector, Selectors, is_settled, shortcut};
use super::generations::{Generations, Geometry, OVERSHOOT_WORDS};
use super::layout::{ALIGNMENT, field_offset, object_words, prefix_words, total_words};
use super::marks::CHUNK_WORDS;
use super::remembered::Remembered;
use super::words::Words;
use super::worklist::{SMALL_FIELDS, Worklist};
use super::{Header, Kind, UnitId, Value, size};

const CHUNK_BITS: usize = u64::BITS as usize;

/// The memory of a major collection's tables, which the next one uses again.
#[derive(Default)]
pub(super) struct Scratch {
    live: Vec<u64>,
    below: Vec<u32>,
}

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

    /// The first of these `addresses` that `is_marked`, or that is not.
    #[inline(always)]
    fn find(&self, addresses: Range<usize>, is_marked: bool) -> Option<usize> {
        let ((mut chunk, bit), flip) =
            (Bitmap::position(addresses.start), if is_marked { 0 } else { u64::MAX });
        let mut bits = (self.0[chunk] ^ flip) & u64::MAX << bit;
        if bits == 0 {
            let later = &self.0[..=Bitmap::position(addresses.end).0][chunk + 1..];
            chunk += 1 + later.iter().position(|&bits| bits != flip)?;
            bits = self.0[chunk] ^ flip;
        }
        Some((chunk * CHUNK_BITS + bits.trailing_zeros() as usize) * ALIGNMENT)
            .filter(|&it| it < addresses.end)
    }
}

/// The first half, which finds what lives. Nothing moves yet.
pub(crate) struct Marker<'h> {
    words: Words<'h>,
    selectors: &'h Selectors,
    generations: Generations,
    live: Bitmap,
    /// What is to be [`Relocation::below`].
    below: Vec<u32>,
    /// The fields of marked objects that point at others which may not be.
    pending: Worklist,
    /// By unit: whether a closure or a thunk of it lives.
    has_unit: Vec<bool>,
    new_units: Vec<UnitId>,
}

impl<'h> Marker<'h> {
    pub(super) fn new(
        words: &'h mut [Value],
        selectors: &'h Selectors,
        generations: Generations,
        Scratch { mut live, mut below }: Scratch,
    ) -> Self {
        let chunks = Bitmap::position(generations.nursery.end).0 + 1;
        live.clear();
        live.resize(chunks, 0);
        below.resize(chunks, 0);
        let live = Bitmap(live);
        let (pending, has_unit, new_units) =
            (Worklist::default(), vec![false; selectors.len()], Vec::new());
        assert!(generations.nursery.end + OVERSHOOT_WORDS <= words.len());
        // SAFETY: it looks only at objects, and there is a block after the last.
        let words = unsafe { Words::new(words) };
        Marker { words, selectors, generations, live, below, pending, has_unit, new_units }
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
        let mut header = Header::of(self.words.block(value.address())[0]);
        if !is_settled(self.selectors, header) {
            value =
                shortcut(&mut self.words, self.selectors, value, |it| self.live.is_unmarked(it));
            if !self.live.is_unmarked(value) {
                return value;
            }
            let first = &mut self.words[value.address()];
            if Header::of(*first).is(Kind::Running) {
                *first = Header::EMPTIED.word();
            }
            header = Header::of(*first);
        }
        let address = value.address();
        if header.short_size() <= SMALL_FIELDS {
            let words = self.words.block(address);
            self.live.mark(address, object_words(header.short_size()));
            self.pending.push_small(address, header, words, Value::FIRST_OBJECT);
        } else {
            let (size, first) = (size(&self.words, address), address + field_offset(0));
            self.live.mark(address - prefix_words(size), total_words(size));
            self.pending.push_all(
                address,
                header,
                &self.words[first..][..size],
                Value::FIRST_OBJECT,
            );
        }
        if header.has_unit() {
            self.note_unit(header.unit());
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
        let (mut below, mut total, mut chunks) = (self.below, 0, 0..0);
        let [old, _, total] = self.generations.regions().map(|region| {
            // Two young regions may share a chunk.
            chunks = (region.start / CHUNK_WORDS).max(chunks.end)..region.end.div_ceil(CHUNK_WORDS);
            for chunk in chunks.clone().filter(|&chunk| self.live.0[chunk] != 0) {
                below[chunk] = total as u32;
                total += self.live.0[chunk].count_ones() as usize * ALIGNMENT;
            }
            total
        });
        let (before, geometry) = (self.generations, geometry(total));
        let (first_young, after) = (before.first_young(), before.clone());
        let mut relocation = Relocation { live: self.live, below, first_young, before, after };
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
        while let Some((field, value)) = self.pending.pop() {
            let reached = self.reach(value);
            if reached != value {
                self.words[field] = reached;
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
    /// By chunk of the bitmap that has any, the live words below it.
    below: Vec<u32>,
    /// The values from this one on stay young.
    first_young: Value,
    before: Generations,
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

    pub(super) fn into_scratch(self) -> Scratch {
        Scratch { live: self.live.0, below: self.below }
    }

    pub(super) fn live_chunks(&self) -> &[u64] {
        &self.live.0
    }

    pub(super) fn generations(&self) -> &Generations {
        &self.after
    }

    /// Moves the objects, and adds to a set that is empty the fields that are to be `remembered`.
    pub(super) fn slide(&self, words: &mut [Value], remembered: &mut Remembered) {
        #[cfg(target_arch = "x86_64")]
        if std::is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn counting_bits(it: &Relocation, words: &mut [Value], remembered: &mut Remembered) {
                it.slide_all(words, remembered);
            }
            // SAFETY: the processor has that feature.
            return unsafe { counting_bits(self, words, remembered) };
        }
        self.slide_all(words, remembered);
    }

    #[inline(always)]
    fn slide_all(&self, words: &mut [Value], remembered: &mut Remembered) {
        let (mut to, first_young) = (0, self.after.first_young());
        let runs = self.before.regions().into_iter().flat_map(|region| {
            let run_from = move |address| {
                let start = self.live.find(address..region.end, true)?;
                Some((start, self.live.find(start..region.end, false).unwrap_or(region.end)))
            };
            std::iter::successors(run_from(region.start), move |&(_, end)| run_from(end))
        });
        for (mut from, end) in runs {
            while from < end {
                let (header, fields) = (words[from], size(words, from));
                let is_raw = Header::of(header).is_raw();
                words[to] = header;
                for offset in field_offset(0)..field_offset(fields) {
                    let word = words[from + offset];
                    let word = if is_raw { word } else { self.moved(word) };
                    words[to + offset] = word;
                    if word >= first_young && !is_raw && to < self.after.old_top {
                        remembered.insert(to + offset);
                    }
                }
                (from, to) = (from + object_words(fields), to + object_words(fields));
            }
        }
        words.copy_within(self.after.old_top..to, self.after.young);
    }
}
