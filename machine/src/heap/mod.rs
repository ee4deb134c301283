//! The heap: objects of 32-bit words, allocated by bumping an index. Only this module knows how
//! they are laid out, and it tells code generators through [`layout`] and [`Header`].
//!
//! Allocation here never collects; it grows the heap instead. Collection happens only between
//! steps, so a rule may hold values in Rust variables for as long as it runs.

mod collect;
mod form;
pub(crate) mod layout;
mod marks;
mod memo;
mod raw;
pub(crate) mod space;
#[cfg(test)]
mod tests;
mod verify;
mod word;

pub(crate) use collect::{Collector, RunningThunks};
pub(crate) use form::{Codomain, Form, View};
pub use layout::Mode;
pub(crate) use marks::RawMarks;
pub(crate) use memo::{Memo, Question};
pub(crate) use raw::RawHeap;
pub(crate) use verify::Verifier;
pub(crate) use word::{GermId, Header, Kind, UnitId, Value};

use smallvec::SmallVec;

use layout::{field_offset, object_words};
use marks::Marks;

/// A few values, copied out of the heap so that it can be written while they are in use.
pub(crate) type Values = SmallVec<[Value; 8]>;

/// A larger semi-space is given back to the system instead of being kept for the next collection.
const LARGEST_SPARE_WORDS: usize = 16 << 20;

#[derive(Default)]
pub(crate) struct Heap {
    /// The objects lie in `words[..top]`.
    words: Vec<Value>,
    top: usize,
    /// The other semi-space, kept so that its pages need not be mapped again.
    spare: Vec<Value>,
    marks: Marks,
    /// The words that survived the last collection.
    survivors: usize,
}

impl Heap {
    /// The words that objects take, whether or not they can be reached.
    #[inline]
    pub(crate) fn used(&self) -> usize {
        self.top
    }

    /// The words that survived the last collection.
    pub(crate) fn survivors(&self) -> usize {
        self.survivors
    }

    /// Frees every object.
    pub(crate) fn clear(&mut self) {
        (self.top, self.survivors, self.marks) = (0, 0, Marks::default());
        space::release_if_large(&mut self.words);
        space::release_if_large(&mut self.spare);
    }

    /// Gives back the pages that no object is on.
    pub(crate) fn trim(&mut self) {
        self.spare = Vec::new();
        self.words.truncate(self.top);
        self.words.shrink_to_fit();
    }

    /// Sets `room` words aside. It is false if there are no addresses or no memory for them.
    #[inline]
    pub(crate) fn reserve(&mut self, room: usize) -> bool {
        self.top + room <= Value::ADDRESSES && space::grow(&mut self.words, self.top + room)
    }

    /// Unchecked access, with `room` words to allocate in that have been reserved.
    #[inline(always)]
    pub(crate) fn raw(&mut self, room: usize) -> (RawHeap<'_>, RawMarks) {
        assert!(self.top + room <= self.words.len().min(Value::ADDRESSES));
        (RawHeap::new(&mut self.words, self.top), self.marks.raw())
    }

    /// Accepts what has been allocated through that, up to its [`top`](RawHeap::top).
    #[inline(always)]
    pub(crate) fn commit(&mut self, top: usize) {
        self.top = top;
    }

    /// Frees all that is not reachable from the values that `roots` keeps, and the entries of the
    /// `memo` that are about any of that.
    ///
    /// It is false, and the heap is unusable, if the system has no more memory to give.
    pub(crate) fn collect(
        &mut self,
        memo: &mut Memo,
        running: RunningThunks,
        roots: impl FnOnce(&mut Collector),
    ) -> bool {
        use std::mem::take;

        let mut collector = Collector::new(take(&mut self.words), take(&mut self.spare), running);
        roots(&mut collector);
        collector.trace();
        memo.sweep(&mut collector);
        let (top, is_complete) = (collector.top(), collector.is_complete());
        take(&mut self.marks).for_each(|object| {
            collector.survivor(object).map(|moved| self.marks.set(moved, top));
        });
        let (from, to) = collector.into_spaces();
        (self.words, self.top, self.survivors) = (to, top, top);
        if from.len() <= LARGEST_SPARE_WORDS {
            self.spare = from;
        }
        is_complete
    }

    /// A check of the objects that the `memo`, and the roots that it will be given, can reach.
    pub(crate) fn verifier(&self, memo: &Memo) -> Verifier<'_> {
        let mut verifier = Verifier::new(&self.words[..self.top]);
        memo.values().for_each(|value| verifier.add_root(value));
        verifier
    }

    /// Allocates an object whose fields are in the order that its [`Kind`] gives.
    #[inline(always)]
    pub(crate) fn push(&mut self, kind: Kind, id: u32, fields: &[Value]) -> Value {
        let prefix = Header::prefix(fields.len());
        let address = self.top + usize::from(prefix.is_some());
        let end = address + object_words(fields.len());
        if end > self.words.len() {
            self.words.resize(end, Value::NONE);
        }
        if let Some(prefix) = prefix {
            self.words[self.top] = prefix.word();
        }
        self.words[address] = Header::new(kind, fields.len(), id).word();
        self.words[address + field_offset(0)..end].copy_from_slice(fields);
        self.top = end;
        Value::at(address)
    }

    /// Makes a running thunk, which has [kept](RunningThunks::Keep) its fields, a thunk again.
    pub(crate) fn revert(&mut self, thunk: Value) {
        self.words[thunk.address()] = self.header(thunk).with_kind(Kind::Thunk).word();
    }

    /// Marks `object`, and tells whether it was marked before.
    ///
    /// A traversal that memoises only on a second visit does each piece of work at most twice, and
    /// pays nothing for a value that has no sharing.
    #[inline]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        self.marks.set(object, self.words.len())
    }

    #[inline]
    pub(crate) fn header(&self, object: Value) -> Header {
        Header::of(self.words[object.address()])
    }

    #[inline]
    pub(crate) fn kind(&self, object: Value) -> Kind {
        self.header(object).kind()
    }

    #[inline]
    pub(crate) fn fields(&self, object: Value) -> &[Value] {
        let first = object.address() + field_offset(0);
        &self.words[first..first + size(&self.words, object.address())]
    }

    #[inline]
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
    pub(crate) fn resolve(&self, mut value: Value) -> Value {
        while !value.is_immediate() && self.header(value).is(Kind::Indirection) {
            [value] = self.first(value);
        }
        value
    }

    /// The weak-head form of `value`, if it has been computed.
    #[inline]
    pub(crate) fn evaluated(&self, value: Value) -> Option<Value> {
        let value = self.resolve(value);
        self.header(value).is_evaluated().then_some(value)
    }

    /// Whether two values are one object, or the same code with the same objects captured.
    #[inline]
    pub(crate) fn identical(&self, a: Value, b: Value) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let header = self.header(a);
        a == b
            || header == self.header(b)
                && matches!(header.kind(), Kind::Thunk | Kind::Closure | Kind::Partial)
                && self
                    .fields(a)
                    .iter()
                    .map(|&x| self.resolve(x))
                    .eq(self.fields(b).iter().map(|&y| self.resolve(y)))
    }

    /// Every object. It can tell where each ends only just after a collection.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Value> {
        let after = |&address: &usize| Some(address + object_words(size(&self.words, address)));
        let addresses = std::iter::successors((self.top > 0).then_some(0), move |address| {
            after(address).filter(|&next| next < self.top)
        });
        addresses.map(Value::at).filter(|&object| !self.header(object).is(Kind::Wide))
    }
}

/// The number of fields of the object at `address`.
#[inline]
fn size(words: &[Value], address: usize) -> usize {
    match Header::of(words[address]).short_size() {
        Header::WIDE => Header::of(words[address - 1]).id() as usize,
        size => size,
    }
}
