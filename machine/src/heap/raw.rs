//! Unchecked access to the heap, for the dispatch loop and for native code.

#![expect(unsafe_op_in_unsafe_fn, reason = "each accessor has the contract of its type")]

use super::layout::{field_offset, object_words};
use super::{Barrier, Header, Kind, Value};

/// The heap, borrowed with some room to allocate in. Debug builds check each access.
///
/// # Safety
/// The `unsafe` methods have one contract. An `object` is an immediate or an object of this heap,
/// whose header has shown that it has the kind and the fields that are used. What is allocated fits
/// in the room. Since the room lies after every object, a read may overshoot one by a few fields.
pub(crate) struct RawHeap<'h> {
    words: &'h mut [Value],
    top: usize,
}

impl<'h> RawHeap<'h> {
    #[inline(always)]
    pub(super) fn new(words: &'h mut [Value], top: usize) -> Self {
        RawHeap { words, top }
    }

    /// Where address 0 lies.
    #[inline(always)]
    pub(crate) fn base(&mut self) -> *mut Value {
        self.words.as_mut_ptr()
    }

    /// The address of the first free word.
    #[inline(always)]
    pub(crate) fn top(&self) -> usize {
        self.top
    }

    /// Accepts the objects that have been written below `top`, through an alias or a pointer.
    #[inline(always)]
    pub(crate) unsafe fn set_top(&mut self, top: usize) {
        debug_assert!((self.top..=self.words.len()).contains(&top));
        self.top = top;
    }

    /// The same heap, with a [`top`](Self::top) of its own.
    #[inline(always)]
    pub(crate) fn alias(&mut self) -> RawHeap<'_> {
        RawHeap { words: self.words, top: self.top }
    }

    #[inline(always)]
    pub(crate) unsafe fn header(&self, object: Value) -> Header {
        match object.is_immediate() {
            true => object.implied_header(),
            false => Header::of(*self.words.get_unchecked(object.address())),
        }
    }

    /// The number of fields of `object`, which has this `header`.
    #[inline(always)]
    pub(crate) unsafe fn size(&self, object: Value, header: Header) -> usize {
        match header.short_size() {
            Header::WIDE => self.words.get_unchecked(object.address() - 1).to_bits() as usize,
            size => size,
        }
    }

    #[inline(always)]
    pub(crate) unsafe fn field(&self, object: Value, index: usize) -> Value {
        // Merged into one wide load, reads of fields that were just written would stall.
        std::ptr::read_volatile(self.words.get_unchecked(object.address() + field_offset(index)))
    }

    /// `value`, or what it has been evaluated to.
    #[inline(always)]
    pub(crate) unsafe fn resolve(&self, mut value: Value) -> Value {
        while !value.is_immediate() && self.header(value) == Header::INDIRECTION {
            value = self.field(value, 0);
        }
        value
    }

    /// Allocates an object of fewer than [`Header::WIDE`] fields.
    #[inline(always)]
    pub(crate) unsafe fn alloc<const N: usize>(
        &mut self,
        header: Header,
        fields: [Value; N],
    ) -> Value {
        let object = Value::tagged(self.top, header.tag());
        self.write(self.top, header.word());
        for (index, field) in fields.into_iter().enumerate() {
            self.write(self.top + field_offset(index), field);
        }
        self.top += object_words(N);
        object
    }

    /// Allocates an object of any `size`. The caller must [initialise](Self::initialise) each field.
    #[inline(always)]
    pub(crate) unsafe fn alloc_blank(&mut self, header: Header, size: usize) -> Value {
        if size >= Header::WIDE {
            self.alloc(Header::PREFIX, [Value::from_bits(size as u32)]);
        }
        let object = self.alloc(header, []);
        self.top += object_words(size) - object_words(0);
        object
    }

    /// Fills a field of an object that is new.
    #[inline(always)]
    pub(crate) unsafe fn initialise(&mut self, object: Value, index: usize, value: Value) {
        self.write(object.address() + field_offset(index), value);
    }

    /// `suc` of `value`, which is an immediate if it can be.
    #[inline(always)]
    pub(crate) unsafe fn successor(&mut self, value: Value) -> Value {
        match value.as_small().and_then(|number| Value::try_small(u64::from(number) + 1)) {
            Some(small) => small,
            None => self.alloc(Header::SUC, [value]),
        }
    }

    /// The number before `object`, if that has a small count of `suc`s that are not spelt out.
    #[inline(always)]
    pub(crate) unsafe fn predecessor(&mut self, object: Value, header: Header) -> Option<Value> {
        let before = |count: Value| count.as_small().map(|number| Value::small(number - 1));
        match header {
            Header::SMALL_NUMERAL => before(object),
            Header::SUCCESSORS => Some(match before(self.field(object, 0))? {
                Value::ZERO => self.field(object, 1),
                count => self.alloc(Header::SUCCESSORS, [count, self.field(object, 1)]),
            }),
            _ => None,
        }
    }

    /// Marks `thunk`, which has this `header`, as running.
    #[inline(always)]
    pub(crate) unsafe fn blackhole(&mut self, thunk: Value, header: Header) {
        self.write(thunk.address(), header.with_kind(Kind::Running).word());
    }

    /// Makes `thunk` an indirection to `value`. Running code has no other way to put a value in an
    /// older object, so this is where the write barrier is. There is room for what it remembers.
    #[inline(always)]
    pub(crate) unsafe fn update(&mut self, thunk: Value, value: Value, barrier: &Barrier) {
        if thunk < barrier.first_young && value >= barrier.first_young {
            let cursor = barrier.cursor.get();
            cursor.write(Value::at(thunk.address() + field_offset(0)));
            barrier.cursor.set(cursor.add(1));
        }
        self.write(thunk.address(), Header::INDIRECTION.word());
        self.write(thunk.address() + field_offset(0), value);
    }

    #[inline(always)]
    unsafe fn write(&mut self, address: usize, word: Value) {
        *self.words.get_unchecked_mut(address) = word;
    }
}
