//! The stack: frames of slots, each above the word that says how to go on with the one below.
//!
//! ```text
//! | slots of a waiting frame | continuation | slots of the current frame ...
//!                    | thunk |    UPDATE    | ...
//! ```
//!
//! A continuation may be *watched*, which stops the machine when a value is returned to it. That is
//! how the collector learns that a deep frame is in use again, and how a speculation is timed.

use super::raw::RawStack;
use crate::code::{Code, ContinuationId};
use crate::heap::{Space, Value};

/// Where the parts of a frame lie, in words from its slot 0, for those who generate code.
pub(crate) mod frame {
    /// Its continuation.
    pub(crate) const CONTINUATION: isize = -1;
    /// The bit that is set there if it is watched.
    pub(crate) const WATCHED: u32 = 1 << 31;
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

/// When a settled frame is returned to, this many more words count as unsettled.
const UNSETTLED_AT_ONCE: usize = 1 << 10;

/// A frame that waits for a value.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) continuation: ContinuationId,
    /// Where its slots start.
    pub(super) slots: usize,
    /// Where the frame above it starts.
    pub(super) above: usize,
}

#[derive(Default)]
pub(crate) struct Stack {
    words: Space,
    /// Where the current frame starts.
    frame: usize,
    /// The frames below this depth hold only old values. The last of them is watched.
    settled: usize,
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
        if !self.words.grow(end + 1) {
            std::alloc::handle_alloc_error(std::alloc::Layout::for_value(values));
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
        (self.frame, self.settled) = (0, 0);
    }

    /// Drops every frame, and the pages if they are many.
    pub(super) fn release(&mut self) {
        self.clear();
        self.words.release();
    }

    /// Sets `room` words aside. It is false if the system has no more memory to give.
    #[inline]
    pub(super) fn reserve(&mut self, room: usize) -> bool {
        self.words.grow(self.frame + room)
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

    /// Gives back the pages that lie more than `room` words past the current frame, if they are many.
    pub(super) fn trim(&mut self, room: usize) {
        self.words.shrink(self.frame + room);
    }

    /// The frame that waits for the one which starts at `above`, unless that is the bottom.
    #[inline(always)]
    pub(super) fn waiting(&self, code: &Code, above: usize) -> Option<Waiting> {
        let word = self.words[above.checked_add_signed(frame::CONTINUATION)?];
        let continuation = ContinuationId(word.to_bits() & !frame::WATCHED);
        let slots = match continuation {
            ContinuationId::UPDATE => frame::UPDATE_SLOTS,
            _ => code.continuation(continuation).frame as usize,
        };
        Some(Waiting { continuation, slots: above - frame::words(slots), above })
    }

    /// The waiting frames, from the newest down.
    pub(super) fn frames(&self, code: &Code) -> impl Iterator<Item = Waiting> {
        std::iter::successors(self.waiting(code, self.frame), |it| self.waiting(code, it.slots))
    }

    /// The same, each with its slots.
    pub(crate) fn contents(&self, code: &Code) -> impl Iterator<Item = (ContinuationId, &[Value])> {
        self.frames(code).map(|it| (it.continuation, &self.words[it.slots..it.above - 1]))
    }

    pub(super) fn slot(&self, frame: Waiting, slot: u32) -> Value {
        self.words[frame.slots + slot as usize]
    }

    /// The thunk that `frame` is going to update.
    pub(super) fn updated_thunk(&self, frame: Waiting) -> Option<Value> {
        (frame.continuation == ContinuationId::UPDATE).then(|| self.slot(frame, 0))
    }

    /// Watches the continuation of the frame that starts at `above`.
    pub(super) fn watch(&mut self, above: usize) {
        if let Some(position) = above.checked_add_signed(frame::CONTINUATION) {
            self.words[position] =
                Value::from_bits(self.words[position].to_bits() | frame::WATCHED);
        }
    }

    /// Whether the continuation that `frame` waits at is watched.
    pub(super) fn is_watched(&self, frame: Waiting) -> bool {
        let word = self.words[frame.above.wrapping_add_signed(frame::CONTINUATION)];
        word.to_bits() & frame::WATCHED != 0
    }

    /// Lets the current frame return, which has found its continuation watched.
    pub(super) fn unwatch(&mut self, code: &Code) {
        let word = &mut self.words[self.frame.wrapping_add_signed(frame::CONTINUATION)];
        *word = Value::from_bits(word.to_bits() & !frame::WATCHED);
        if self.frame <= self.settled {
            self.settle(self.boundary(code, UNSETTLED_AT_ONCE));
        }
    }

    /// Drops the frames above `frame`.
    pub(super) fn cut(&mut self, frame: Waiting) {
        self.frame = frame.above;
        if self.frame < self.settled {
            self.settle(self.frame);
        }
    }

    /// The depth of the first frame that starts at least this many `words` down.
    pub(super) fn boundary(&self, code: &Code, words: usize) -> usize {
        self.frames(code).map(|it| it.slots).find(|&it| it + words <= self.frame).unwrap_or(0)
    }

    pub(super) fn settled(&self) -> usize {
        self.settled
    }

    /// Notes that the frames below `depth` hold only old values.
    pub(super) fn settle(&mut self, depth: usize) {
        self.settled = depth;
        self.watch(depth);
    }

    /// The first `count` slots of the current frame.
    pub(super) fn slots_mut(&mut self, count: usize) -> &mut [Value] {
        self.words.get_mut(self.frame..self.frame + count).unwrap_or_default()
    }

    /// Visits the values that the waiting frames between two `depths` will still read.
    #[inline(always)]
    pub(super) fn for_each_live(
        &mut self,
        code: &Code,
        depths: std::ops::Range<usize>,
        mut visit: impl FnMut(&mut Value),
    ) {
        let mut above = depths.end;
        while above > depths.start
            && let Some(Waiting { continuation, slots, .. }) = self.waiting(code, above)
        {
            match continuation {
                ContinuationId::UPDATE => visit(&mut self.words[slots]),
                _ => (code.resumption(continuation).live_values().iter())
                    .for_each(|&slot| visit(&mut self.words[slots + slot as usize])),
            }
            above = slots;
        }
    }
}
