//! The fields that a collection has still to look at.

use super::layout::field_offset;
use super::{Header, Value};

/// Objects of at most this many fields are scanned without a branch, which would be hard to predict.
pub(super) const SMALL_FIELDS: usize = 3;

/// A stack of fields, each with what it holds. The first field of an object comes off first.
#[derive(Default)]
pub(super) struct Worklist(Vec<(u32, Value)>);

impl Worklist {
    #[inline(always)]
    pub(super) fn push(&mut self, field: usize, value: Value) {
        self.0.push((field as u32, value));
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<(usize, Value)> {
        self.0.pop().map(|(field, value)| (field as usize, value))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the fields that hold at least `least`, of the small object at `address`. It is given the
    /// `words` there, which may go on past it.
    #[inline(always)]
    pub(super) fn push_small(
        &mut self,
        address: usize,
        header: Header,
        words: [Value; field_offset(SMALL_FIELDS)],
        least: Value,
    ) {
        let size = if header.is_raw() { 0 } else { header.short_size() };
        self.0.reserve(SMALL_FIELDS);
        let mut len = self.0.len();
        for index in (0..SMALL_FIELDS).rev() {
            let (field, value) = (address + field_offset(index), words[field_offset(index)]);
            // SAFETY: there is room for each of these.
            unsafe { self.0.as_mut_ptr().add(len).write((field as u32, value)) };
            len += usize::from((index < size) & (value >= least));
        }
        // SAFETY: they have been written.
        unsafe { self.0.set_len(len) };
    }

    /// The same for any object, given its `fields`.
    pub(super) fn push_all(
        &mut self,
        address: usize,
        header: Header,
        fields: &[Value],
        least: Value,
    ) {
        let fields =
            fields.iter().enumerate().rev().filter(|&(_, &it)| it >= least && !header.is_raw());
        fields.for_each(|(index, &value)| self.push(address + field_offset(index), value));
    }
}
