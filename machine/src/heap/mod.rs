//! The heap: objects of 32-bit words, allocated by bumping an index.
//!
//! Allocation here never collects; it grows the heap instead. Collection happens only between
//! steps, so a rule may hold values in Rust variables for as long as it runs.

mod collect;
mod memo;
mod view;
mod word;

pub(crate) use collect::Collector;
pub(crate) use memo::{Memo, Question};
pub(crate) use view::{Codomain, View};
pub(crate) use word::{Header, Kind, Value};

use smallvec::SmallVec;

/// A few values, copied out of the heap so that it can be written while they are in use.
pub(crate) type Values = SmallVec<[Value; 8]>;

const LARGEST_KEPT_WORDS: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Heap {
    /// The objects lie in `words[..top]`.
    pub(crate) words: Vec<Value>,
    pub(crate) top: usize,
    /// The other semi-space, kept so that its pages need not be mapped again.
    spare: Vec<Value>,
    /// One bit per address, for [`revisit`](Self::revisit).
    pub(crate) visited: Vec<u64>,
}

/// Makes `words` at least `len` long. It is false if the system has no more memory to give.
#[inline]
pub(crate) fn grow(words: &mut Vec<Value>, len: usize) -> bool {
    #[cold]
    fn extend(words: &mut Vec<Value>, len: usize) -> bool {
        // The capacity doubles, but only pages that are about to be used are touched.
        let len = len + (len / 8).min(1 << 16);
        let is_granted = words.try_reserve(len - words.len()).is_ok();
        if is_granted {
            words.resize(len, Value(0));
        }
        is_granted
    }
    len <= words.len() || extend(words, len)
}

/// Gives `words` back to the system, unless it is small enough to keep for its mapped pages.
pub(crate) fn release_if_large(words: &mut Vec<Value>) {
    if words.len() > LARGEST_KEPT_WORDS {
        *words = Vec::new();
    }
}

impl Heap {
    /// Frees every object.
    pub(crate) fn clear(&mut self) {
        self.top = 0;
        self.visited = Vec::new();
        release_if_large(&mut self.words);
        release_if_large(&mut self.spare);
    }

    /// Gives back the pages that no object is on.
    pub(crate) fn trim(&mut self) {
        self.spare = Vec::new();
        self.words.truncate(self.top);
        self.words.shrink_to_fit();
    }

    #[inline]
    pub(crate) fn alloc(&mut self, kind: Kind, id: u32, fields: &[Value]) -> Value {
        let is_wide = fields.len() >= Header::WIDE;
        let address = self.top + usize::from(is_wide);
        let end = address + 1 + fields.len();
        if end > self.words.len() {
            self.words.resize(end, Value(0));
        }
        if is_wide {
            self.words[self.top] = Header::new(Kind::Wide, 0, fields.len() as u32).word();
        }
        self.words[address] = Header::new(kind, fields.len(), id).word();
        self.words[address + 1..end].copy_from_slice(fields);
        self.top = end;
        Value(address as u32)
    }

    #[inline]
    pub(crate) fn header(&self, object: Value) -> Header {
        Header(self.words[object.address()].0)
    }

    #[inline]
    pub(crate) fn kind(&self, object: Value) -> Kind {
        self.header(object).kind()
    }

    pub(crate) fn set_kind(&mut self, object: Value, kind: Kind) {
        self.words[object.address()] = self.header(object).with_kind(kind).word();
    }

    #[inline]
    pub(crate) fn fields(&self, object: Value) -> &[Value] {
        let first = object.address() + 1;
        &self.words[first..first + size(&self.words, object.address())]
    }

    #[inline]
    pub(crate) fn field(&self, object: Value, index: usize) -> Value {
        debug_assert!(index < self.fields(object).len());
        self.words[object.address() + 1 + index]
    }

    /// The first `N` fields.
    #[inline]
    pub(crate) fn first<const N: usize>(&self, object: Value) -> [Value; N] {
        debug_assert!(N <= self.fields(object).len());
        let fields = &self.words[object.address() + 1..][..N];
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
        let after = |&address: &usize| Some(address + 1 + size(&self.words, address));
        let addresses = std::iter::successors((self.top > 0).then_some(0), move |address| {
            after(address).filter(|&next| next < self.top)
        });
        addresses.map(|address| Value(address as u32))
    }

    /// Marks `object`, and tells whether it was marked before.
    ///
    /// A traversal that memoises only on a second visit does each piece of work at most twice, and
    /// pays nothing for a value that has no sharing.
    #[inline]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        let (index, bit) = (object.address() / 64, 1 << (object.address() % 64));
        if index >= self.visited.len() {
            self.visited.resize(self.top.max(self.words.len()) / 64 + 1, 0);
        }
        let was_visited = self.visited[index] & bit != 0;
        self.visited[index] |= bit;
        was_visited
    }
}

/// The number of fields of the object at `address`.
#[inline]
fn size(words: &[Value], address: usize) -> usize {
    match Header(words[address].0).short_size() {
        Header::WIDE => Header(words[address - 1].0).id() as usize,
        size => size,
    }
}
