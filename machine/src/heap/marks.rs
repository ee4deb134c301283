//! One bit per object, which says that a traversal has been there.

use std::ops::Range;

use super::Value;
use super::layout::ALIGNMENT;

#[derive(Default)]
pub(super) struct Marks(Vec<u64>);

/// The marks as native code finds them. Those past the end are clear, and it cannot set them.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct RawMarks {
    /// The mark of the `n`th place where an object can start is bit `n % 64` of chunk `n / 64`.
    pub(crate) chunks: *mut u64,
    pub(crate) len: usize,
}

const CHUNK_WORDS: usize = u64::BITS as usize * ALIGNMENT;

impl Marks {
    /// Marks `object` in a heap of this many `words`, and tells whether it was marked before.
    #[inline]
    pub(super) fn set(&mut self, object: Value, words: usize) -> bool {
        let index = object.address() / CHUNK_WORDS;
        let bit = 1 << (object.address() % CHUNK_WORDS / ALIGNMENT);
        if index >= self.0.len() {
            self.0.resize(words / CHUNK_WORDS + 1, 0);
        }
        let was_marked = self.0[index] & bit != 0;
        self.0[index] |= bit;
        was_marked
    }

    /// Moves the marks of these `addresses` to the objects' `survivor`s.
    pub(super) fn follow(
        &mut self,
        addresses: Range<usize>,
        survivor: impl Fn(Value) -> Option<Value>,
    ) {
        let mut survivors = Vec::new();
        let end = addresses.end.div_ceil(CHUNK_WORDS).min(self.0.len());
        for index in addresses.start / CHUNK_WORDS..end {
            let mut bits = std::mem::take(&mut self.0[index]);
            while bits != 0 {
                let address = index * CHUNK_WORDS + bits.trailing_zeros() as usize * ALIGNMENT;
                survivors.extend(survivor(Value::at(address)));
                bits &= bits - 1;
            }
        }
        for survivor in survivors.into_iter().filter(|survivor| !survivor.is_immediate()) {
            self.set(survivor, survivor.address());
        }
    }

    #[inline(always)]
    pub(super) fn raw(&mut self) -> RawMarks {
        RawMarks { chunks: self.0.as_mut_ptr(), len: self.0.len() }
    }
}
