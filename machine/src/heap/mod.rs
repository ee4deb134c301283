//! The heap: objects of 32-bit words, allocated by bumping an index. Only this module knows how
//! they are laid out, and it tells code generators through [`layout`] and [`Header`].
//!
//! Allocation here never collects; it grows the heap instead. Collection happens only between
//! steps, so a rule may hold values in Rust variables for as long as it runs.

mod collector;
pub(crate) mod environment;
mod form;
mod generations;
mod header;
pub(crate) mod layout;
mod major;
mod marks;
mod memo;
mod minor;
mod raw;
mod remembered;
mod space;
#[cfg(test)]
mod tests;
mod verify;
mod word;
mod words;
mod worklist;

pub(crate) use collector::{Collector, Selector, Selectors};
pub(crate) use form::{Codomain, Form, View};
pub(crate) use generations::Geometry;
pub(crate) use header::{GermId, Header, Kind, UnitId};
pub use layout::Mode;
pub(crate) use major::{Marker, Relocation};
pub(crate) use marks::RawMarks;
pub(crate) use memo::{Memo, Question};
pub(crate) use minor::Scavenger;
pub(crate) use raw::RawHeap;
pub(crate) use remembered::Barrier;
pub(crate) use space::Space;
pub(crate) use verify::Verifier;
pub(crate) use word::Value;

use smallvec::SmallVec;

use generations::{Generations, OVERSHOOT_WORDS};
use layout::{field_offset, object_words, prefix_words};
use major::Scratch;
use marks::Marks;
use remembered::Remembered;

/// A few values, copied out of the heap so that it can be written while they are in use.
pub(crate) type Values = SmallVec<[Value; 8]>;

/// Native code cannot add to the marks, so they reach this far past the last object.
const MARKED_AHEAD_WORDS: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Heap {
    words: Space,
    generations: Generations,
    remembered: Remembered,
    marks: Marks,
    scratch: Scratch,
}

impl Heap {
    /// The words that objects take, whether or not they can be reached.
    #[inline]
    pub(crate) fn used(&self) -> usize {
        self.generations.old_top + self.generations.young_words()
    }

    /// Those of them that are young.
    pub(crate) fn young_words(&self) -> usize {
        self.generations.young_words()
    }

    /// Those of them that have been allocated since the last collection.
    #[inline]
    pub(crate) fn new_words(&self) -> usize {
        self.generations.nursery.len()
    }

    /// The first object that has been allocated since then, and the next that will be.
    pub(crate) fn new_objects(&self) -> [Value; 2] {
        [self.generations.nursery.start, self.generations.nursery.end].map(Value::at)
    }

    /// The memory in use, with what a major collection would need for its tables.
    pub(crate) fn bytes(&self) -> usize {
        (self.used() + self.used() / 16) * size_of::<Value>() + self.remembered.bytes()
    }

    /// Whether a minor collection is possible.
    pub(crate) fn has_headroom(&self) -> bool {
        self.generations.has_headroom()
    }

    /// Frees every object.
    pub(crate) fn clear(&mut self) {
        (self.generations, self.remembered, self.marks, self.scratch) = Default::default();
        self.words.release();
    }

    /// Sets aside `room` words, and a place in the remembered set for this many `updates`. It is
    /// false if there are no addresses or no memory for them.
    #[inline]
    pub(crate) fn reserve(&mut self, room: usize, updates: usize) -> bool {
        let end = self.generations.nursery.end + room;
        end <= Value::ADDRESSES && self.words.grow(end) && self.remembered.reserve(updates)
    }

    /// Unchecked access, with `room` words to allocate in that have been reserved.
    #[inline(always)]
    pub(crate) fn raw(&mut self, room: usize) -> (RawHeap<'_>, Barrier, RawMarks) {
        let top = self.generations.nursery.end;
        assert!(top + room <= self.words.len().min(Value::ADDRESSES));
        let barrier = self.remembered.barrier(self.generations.first_young());
        (RawHeap::new(&mut self.words, top), barrier, self.marks.raw())
    }

    /// Accepts what has been allocated through that, up to its [`top`](RawHeap::top), and what its
    /// `barrier` has remembered.
    ///
    /// # Safety
    /// The barrier is the one that [`raw`](Self::raw) gave last, and stayed within what was reserved.
    #[inline(always)]
    pub(crate) unsafe fn commit(&mut self, top: usize, barrier: &Barrier) {
        self.generations.nursery.end = top;
        // SAFETY: the contract is the same.
        unsafe { self.remembered.commit(barrier) };
    }

    /// A minor collection, which frees the young objects that `roots` does not keep. The heap must
    /// [have headroom](Self::has_headroom). It is false if the system has no more memory to give.
    pub(crate) fn collect_young(
        &mut self,
        selectors: &Selectors,
        roots: impl FnOnce(&mut Scavenger),
    ) -> bool {
        let Heap { words, generations, remembered, marks, .. } = self;
        if !words.grow(generations.nursery.end + OVERSHOOT_WORDS) {
            return false;
        }
        let mut scavenger = Scavenger::new(words, selectors, remembered, generations);
        scavenger.trace();
        roots(&mut scavenger);
        marks.clear(generations.young..generations.nursery.end);
        *generations = scavenger.finish(generations);
        true
    }

    /// Starts a major collection, unless the system has no more memory to give.
    pub(crate) fn marker<'h>(&'h mut self, selectors: &'h Selectors) -> Option<Marker<'h>> {
        let has_room = self.words.grow(self.generations.nursery.end + OVERSHOOT_WORDS);
        let (generations, scratch) = (self.generations.clone(), std::mem::take(&mut self.scratch));
        has_room.then(|| Marker::new(&mut self.words, selectors, generations, scratch))
    }

    /// Ends it, with a `memo` that has been swept. It is false, and the heap is unusable, if there
    /// are no addresses or no memory for the new generations.
    pub(crate) fn compact(&mut self, relocation: &Relocation, memo: &mut Memo) -> bool {
        let end = relocation.generations().nursery.end;
        if end > Value::ADDRESSES || !self.words.grow(end) {
            return false;
        }
        self.remembered = Remembered::default();
        relocation.slide(&mut self.words, &mut self.remembered);
        memo.relocate(relocation);
        self.marks.relocate(relocation.live_chunks(), |object| relocation.moved(object));
        self.generations = relocation.generations().clone();
        true
    }

    /// Takes back the tables of a `relocation` that all roots have followed.
    pub(crate) fn recycle(&mut self, relocation: Relocation) {
        self.scratch = relocation.into_scratch();
    }

    /// Gives back the pages that lie more than `room` words past the last object, if they are many.
    pub(crate) fn trim(&mut self, room: usize) {
        self.words.shrink(self.generations.nursery.end + room);
        self.scratch = Scratch::default();
    }

    /// A check of the objects that the `memo`, and the roots that it will be given, can reach.
    pub(crate) fn verifier(&self, memo: &Memo) -> Verifier<'_> {
        let mut verifier = Verifier::new(&self.words, &self.generations, &self.remembered);
        memo.values().for_each(|value| verifier.add_root(value));
        verifier
    }

    /// The value whose fields are in the order that its [`Kind`] gives. It is allocated unless it is
    /// an immediate.
    #[inline(always)]
    pub(crate) fn push(&mut self, kind: Kind, id: u32, fields: &[Value]) -> Value {
        let (header, top) = (Header::new(kind, fields.len(), id), self.generations.nursery.end);
        if let Some(immediate) = header.immediate() {
            return immediate;
        }
        let address = top + prefix_words(fields.len());
        let end = address + object_words(fields.len());
        if end > self.words.len() && !(end <= Value::ADDRESSES && self.words.grow(end)) {
            std::alloc::handle_alloc_error(std::alloc::Layout::for_value(fields));
        }
        if address > top {
            let prefix = [Header::PREFIX.word(), Value::from_bits(fields.len() as u32)];
            self.words[top..address].copy_from_slice(&prefix);
        }
        self.words[address] = header.word();
        self.words[address + field_offset(0)..][..fields.len()].copy_from_slice(fields);
        self.generations.nursery.end = end;
        Value::tagged(address, header.tag())
    }

    /// Has a running `thunk` keep its fields through collections.
    pub(crate) fn make_revertible(&mut self, thunk: Value) {
        self.words[thunk.address()] = self.header(thunk).with_kind(Kind::Revertible).word();
    }

    /// Makes a running `thunk`, which has kept its fields, a thunk again.
    pub(crate) fn revert(&mut self, thunk: Value) {
        self.words[thunk.address()] = self.header(thunk).with_kind(Kind::Thunk).word();
    }

    /// Makes a running `thunk` stand for `value`, which may be unevaluated.
    pub(crate) fn redirect(&mut self, thunk: Value, value: Value) {
        self.words[thunk.address()] = Header::INDIRECTION.word();
        self.restate(thunk, &[value]);
    }

    /// Gives `object` other `fields`, with which it must stand for the same.
    pub(crate) fn restate(&mut self, object: Value, fields: &[Value]) {
        assert!(!self.header(object).is_raw() && self.fields(object).len() == fields.len());
        let first_young = self.generations.first_young();
        for (field, &value) in (object.address() + field_offset(0)..).zip(fields) {
            self.words[field] = value;
            if object < first_young && value >= first_young {
                self.remembered.insert(field);
            }
        }
    }

    /// Marks `object`, and tells whether it was marked before.
    ///
    /// A traversal that memoises only on a second visit does each piece of work at most twice, and
    /// pays nothing for a value that has no sharing.
    #[inline]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        !object.is_immediate()
            && self.marks.set(object, self.generations.nursery.end + MARKED_AHEAD_WORDS)
    }

    #[inline(always)]
    pub(crate) fn header(&self, object: Value) -> Header {
        match object.is_immediate() {
            true => object.implied_header(),
            false => Header::of(self.words[object.address()]),
        }
    }

    #[inline]
    pub(crate) fn kind(&self, object: Value) -> Kind {
        self.header(object).kind()
    }

    #[inline]
    pub(crate) fn fields(&self, object: Value) -> &[Value] {
        if object.is_immediate() {
            return &[];
        }
        let first = object.address() + field_offset(0);
        &self.words[first..first + size(&self.words, object.address())]
    }

    #[inline(always)]
    pub(crate) fn field(&self, object: Value, index: usize) -> Value {
        debug_assert!(index < self.fields(object).len());
        self.words[object.address() + field_offset(index)]
    }

    /// The first `N` fields.
    #[inline]
    pub(crate) fn first<const N: usize>(&self, object: Value) -> [Value; N] {
        debug_assert!(N <= self.fields(object).len());
        let fields = &self.words[object.address() + field_offset(0)..][..N];
        std::array::from_fn(|index| fields[index])
    }

    /// `value`, or what it has been evaluated to.
    #[inline]
    pub(crate) fn resolve(&self, value: Value) -> Value {
        self.resolve_with_header(value).0
    }

    #[inline(always)]
    fn resolve_with_header(&self, mut value: Value) -> (Value, Header) {
        loop {
            match self.header(value) {
                Header::INDIRECTION => value = self.field(value, 0),
                header => return (value, header),
            }
        }
    }

    /// The weak-head form of `value`, if it has been computed.
    #[inline]
    pub(crate) fn evaluated(&self, value: Value) -> Option<Value> {
        let (value, header) = self.resolve_with_header(value);
        header.is_evaluated().then_some(value)
    }

    /// Whether two values are one object, or the same code with the same objects captured.
    #[inline(always)]
    pub(crate) fn identical(&self, a: Value, b: Value) -> bool {
        let ((a, header), (b, other)) = (self.resolve_with_header(a), self.resolve_with_header(b));
        a == b || header == other && header.is_suspension() && self.have_same_fields(a, b)
    }

    fn have_same_fields(&self, a: Value, b: Value) -> bool {
        let (a, b) = (self.fields(a), self.fields(b));
        a.len() == b.len() && a.iter().zip(b).all(|(&x, &y)| self.resolve(x) == self.resolve(y))
    }
}

/// The number of fields of the object at `address`.
#[inline]
fn size(words: &[Value], address: usize) -> usize {
    match Header::of(words[address]).short_size() {
        Header::WIDE => words[address - 1].to_bits() as usize,
        size => size,
    }
}
