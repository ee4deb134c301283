//! One bit per address, which says that a traversal has been there.

use super::Value;

#[derive(Default)]
pub(super) struct Marks(Vec<u64>);

/// The marks as native code finds them. Those past the end are clear, and it cannot set them.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct RawMarks {
    /// The mark of address `a` is bit `a % 64` of chunk `a / 64`.
    pub(crate) chunks: *mut u64,
    pub(crate) len: usize,
}

const CHUNK_BITS: usize = u64::BITS as usize;

impl Marks {
    /// Marks `object` in a heap of this many `words`, and tells whether it was marked before.
    #[inline]
    pub(super) fn set(&mut self, object: Value, words: usize) -> bool {
        let (index, bit) = (object.address() / CHUNK_BITS, 1 << (object.address() % CHUNK_BITS));
        if index >= self.0.len() {
            self.0.resize(words / CHUNK_BITS + 1, 0);
        }
        let was_marked = self.0[index] & bit != 0;
        self.0[index] |= bit;
        was_marked
    }

    pub(super) fn for_each(self, mut visit: impl FnMut(Value)) {
        for (index, mut bits) in self.0.into_iter().enumerate() {
            while bits != 0 {
                visit(Value::at(index * CHUNK_BITS + bits.trailing_zeros() as usize));
                bits &= bits - 1;
            }
        }
    }

    #[inline(always)]
    pub(super) fn raw(&mut self) -> RawMarks {
        RawMarks { chunks: self.0.as_mut_ptr(), len: self.0.len() }
    }
}
