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

/// The words of the heap that one chunk of marks is for.
pub(super) const CHUNK_WORDS: usize = u64::BITS as usize * ALIGNMENT;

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

    /// Drops the marks of these `addresses`, which start on a chunk.
    ///
    /// A minor collection does that to the young objects. Each is young for two of those, so it is
    /// still visited only a few times.
    pub(super) fn clear(&mut self, addresses: Range<usize>) {
        let end = addresses.end.div_ceil(CHUNK_WORDS).min(self.0.len());
        self.0.get_mut(addresses.start / CHUNK_WORDS..end).unwrap_or_default().fill(0);
    }

    /// Follows a major collection, given the chunks of its bitmap of what is `live`.
    pub(super) fn relocate(&mut self, live: &[u64], moved: impl Fn(Value) -> Value) {
        let mut survivors = Vec::new();
        for (index, (marks, live)) in
            self.0.iter().zip(live).enumerate().filter(|(_, it)| *it.1 != 0)
        {
            let mut bits = marks & live;
            while bits != 0 {
                let address = index * CHUNK_WORDS + bits.trailing_zeros() as usize * ALIGNMENT;
                survivors.push(moved(Value::at(address)));
                bits &= bits - 1;
            }
        }
        self.0.fill(0);
        survivors.into_iter().for_each(|object| _ = self.set(object, object.address()));
    }

    #[inline(always)]
    pub(super) fn raw(&mut self) -> RawMarks {
        RawMarks { chunks: self.0.as_mut_ptr(), len: self.0.len() }
    }
}
