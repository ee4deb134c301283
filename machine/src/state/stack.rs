//! The stack: frames of slots, each above the word that says how to go on with the one below.
//!
//! ```text
//! | slots of a waiting frame | continuation | slots of the current frame ...
//!                    | thunk |    UPDATE    | ...
//! ```

use super::raw::RawStack;
use crate::code::{Code, ContinuationId};
use crate::heap::{Value, space};

/// Where the parts of a frame lie, in words from its slot 0, for those who generate code.
pub(crate) mod frame {
    /// Its continuation.
    pub(crate) const CONTINUATION: isize = -1;
    /// The slots of the frame that waits to update a thunk. That thunk is in slot 0.
    pub(crate) const UPDATE_SLOTS: usize = 1;
    /// That thunk, from the frame above.
    pub(crate) const UPDATED_THUNK: isize = -(words(UPDATE_SLOTS) as isize);

    /// How far it is from a waiting frame of this many `slots` to the frame above.
    #[inline(always)]
    pub(crate) const fn words(slots: usize) -> usize {
        slots + 1
    }
}

#[derive(Default)]
pub(crate) struct Stack {
    words: Vec<Value>,
    /// Where the current frame starts.
    frame: usize,
}

impl Stack {
    /// The words below the current frame.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.frame
    }

    /// The first `count` slots of the current frame.
    #[inline(always)]
    pub(crate) fn slots(&self, count: usize) -> &[Value] {
        &self.words[self.frame..][..count]
    }

    /// Fills the current frame from slot 0.
    #[inline]
    pub(crate) fn set_frame(&mut self, values: &[Value]) {
        let end = self.frame + values.len();
        if end >= self.words.len() {
            self.words.resize(end + 1, Value::NONE);
        }
        self.words[self.frame..end].copy_from_slice(values);
    }

    /// Leaves `values` as a frame for `continuation` to go on with, and starts a new one.
    #[inline]
    pub(crate) fn push_frame(&mut self, continuation: ContinuationId, values: &[Value]) {
        self.set_frame(values);
        self.suspend_frame(continuation, values.len());
    }

    /// Like [`push_frame`](Self::push_frame), for the first `slots` of the frame as they are.
    #[inline]
    pub(crate) fn suspend_frame(&mut self, ContinuationId(id): ContinuationId, slots: usize) {
        self.words[self.frame + slots] = Value::from_bits(id);
        self.frame += frame::words(slots);
    }

    /// Drops every frame.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.frame = 0;
    }

    /// Drops every frame, and the pages if they are many.
    pub(super) fn release(&mut self) {
        self.clear();
        space::release_if_large(&mut self.words);
    }

    /// Sets `room` words aside. It is false if the system has no more memory to give.
    #[inline]
    pub(super) fn reserve(&mut self, room: usize) -> bool {
        space::grow(&mut self.words, self.frame + room)
    }

    /// Unchecked access, with `room` words to grow in that have been reserved.
    #[inline(always)]
    pub(super) fn raw(&mut self, room: usize) -> RawStack<'_> {
        assert!(self.frame + room <= self.words.len());
        RawStack::new(&mut self.words, self.frame)
    }

    /// Accepts what has been pushed and popped through that, up to its [`depth`](RawStack::depth).
    #[inline(always)]
    pub(super) fn commit(&mut self, depth: usize) {
        self.frame = depth;
    }

    /// The continuation of the frame that starts at `base`, unless it is an update, and where the
    /// frame below starts.
    #[inline(always)]
    fn waiting(&self, code: &Code, base: usize) -> (Option<ContinuationId>, usize) {
        match ContinuationId(self.words[base.wrapping_add_signed(frame::CONTINUATION)].to_bits()) {
            ContinuationId::UPDATE => (None, base - frame::words(frame::UPDATE_SLOTS)),
            other => (Some(other), base - frame::words(code.continuation(other).frame as usize)),
        }
    }

    /// Drops the frames above `depth`, and shows `visit` each thunk that they were evaluating.
    pub(super) fn unwind(&mut self, code: &Code, depth: usize, mut visit: impl FnMut(Value)) {
        while self.frame > depth {
            let (continuation, below) = self.waiting(code, self.frame);
            if continuation.is_none() {
                visit(self.words[below]);
            }
            self.frame = below;
        }
    }

    /// Visits the first `operands` slots of the current frame, and those that the frames below it
    /// will still read.
    #[inline(always)]
    pub(super) fn for_each_live(
        &mut self,
        code: &Code,
        operands: usize,
        mut visit: impl FnMut(&mut Value),
    ) {
        if operands > 0 {
            self.words[self.frame..][..operands].iter_mut().for_each(&mut visit);
        }
        let mut base = self.frame;
        while base > 0 {
            let (continuation, below) = self.waiting(code, base);
            match continuation {
                None => visit(&mut self.words[below]),
                Some(continuation) => {
                    for &slot in code.live_slots(continuation) {
                        visit(&mut self.words[below + slot as usize]);
                    }
                }
            }
            base = below;
        }
    }
}
