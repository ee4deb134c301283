//! Runs of words that grow without aborting, and whose pages are kept: the semi-spaces and the stack.

use super::Value;

const LARGEST_KEPT_WORDS: usize = 1 << 20;

/// Makes `words` at least `len` long. It is false if the system has no more memory to give.
#[inline]
pub(crate) fn grow(words: &mut Vec<Value>, len: usize) -> bool {
    #[cold]
    fn extend(words: &mut Vec<Value>, len: usize) -> bool {
        // The capacity doubles, but only pages that are about to be used are touched.
        let len = len + (len / 8).min(1 << 16);
        let is_granted = words.try_reserve(len - words.len()).is_ok();
        if is_granted {
            words.resize(len, Value::from_bits(0));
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
