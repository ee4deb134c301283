//! Runs of words that grow without aborting, and whose pages are kept: the heap and the stack.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::Value;

/// A larger space is given back to the system when its contents are dropped.
const LARGEST_KEPT_WORDS: usize = 1 << 22;

/// A slice of words, which start as zeros.
pub(crate) struct Space {
    /// What `backing` holds, at hand whichever that is.
    words: NonNull<[Value]>,
    backing: Backing,
}

impl Default for Space {
    fn default() -> Space {
        let mut backing = Backing::Allocated(Vec::new());
        Space { words: backing.words(), backing }
    }
}

impl Space {
    /// Makes it at least `len` long. It is false if the system has no more memory to give.
    #[inline]
    pub(crate) fn grow(&mut self, len: usize) -> bool {
        len <= self.len() || self.resize(len + len / 8)
    }

    /// Gives back what lies well past `len`.
    pub(crate) fn shrink(&mut self, len: usize) {
        if self.len() > len + len / 8 + LARGEST_KEPT_WORDS {
            self.resize(len);
        }
    }

    /// Drops its contents, and its pages if they are many.
    pub(crate) fn release(&mut self) {
        if self.len() > LARGEST_KEPT_WORDS {
            *self = Space::default();
        }
    }

    #[cold]
    fn resize(&mut self, len: usize) -> bool {
        let is_granted = self.backing.resize(len).is_some();
        self.words = self.backing.words();
        is_granted
    }
}

impl Deref for Space {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        // SAFETY: the backing owns the words, and they are looked up again whenever it changes.
        unsafe { self.words.as_ref() }
    }
}

impl DerefMut for Space {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        // SAFETY: as above.
        unsafe { self.words.as_mut() }
    }
}

enum Backing {
    Allocated(Vec<Value>),
    /// Its pages cost nothing until they are touched, and move without being copied.
    #[cfg(target_os = "linux")]
    Mapped(memmap2::MmapMut),
}

impl Backing {
    fn words(&mut self) -> NonNull<[Value]> {
        match self {
            Backing::Allocated(words) => NonNull::from(&mut words[..]),
            #[cfg(target_os = "linux")]
            Backing::Mapped(pages) => {
                let len = pages.len() / size_of::<Value>();
                NonNull::slice_from_raw_parts(NonNull::from(&mut pages[..]).cast(), len)
            }
        }
    }

    fn resize(&mut self, len: usize) -> Option<()> {
        match self {
            #[cfg(target_os = "linux")]
            Backing::Mapped(pages) => linux::remap(pages, len)?,
            #[cfg(target_os = "linux")]
            Backing::Allocated(words) if len > linux::SMALLEST_MAPPED_WORDS.max(words.len()) => {
                let mut mapped = Backing::Mapped(linux::map(len)?);
                // SAFETY: the mapping is new, so nothing else refers to its words.
                unsafe { mapped.words().as_mut()[..words.len()].copy_from_slice(words) };
                *self = mapped;
            }
            Backing::Allocated(words) if len < words.len() => {
                words.truncate(len);
                words.shrink_to_fit();
            }
            Backing::Allocated(words) => {
                words.try_reserve_exact(len - words.len()).ok()?;
                words.resize(len, Value::ZERO);
            }
        }
        Some(())
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use memmap2::{MmapMut, RemapOptions};

    use super::Value;

    /// A short run would spend more on calling the system than it could gain.
    pub(super) const SMALLEST_MAPPED_WORDS: usize = 1 << 16;

    /// A mapping grows by at least this much, for the same reason.
    const GRANULE_BYTES: usize = 2 << 20;

    fn bytes(words: usize) -> Option<usize> {
        words.checked_mul(size_of::<Value>())?.checked_next_multiple_of(GRANULE_BYTES)
    }

    pub(super) fn map(words: usize) -> Option<MmapMut> {
        MmapMut::map_anon(bytes(words)?).ok()
    }

    pub(super) fn remap(pages: &mut MmapMut, words: usize) -> Option<()> {
        // SAFETY: the mapping is anonymous, so it cannot reach past the end of a file.
        unsafe { pages.remap(bytes(words)?, RemapOptions::new().may_move(true)).ok() }
    }
}
