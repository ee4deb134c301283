//! Unchecked access to the state, for the dispatch loop and for native code.

#![expect(unsafe_op_in_unsafe_fn, reason = "each accessor has the contract of its type")]

use std::marker::PhantomData;
use std::ops::Range;

use super::frame;
use crate::code::{Code, ConstantId, Continuation, ContinuationId, Entry, Slot};
use crate::heap::{RawHeap, RawMarks, UnitId, Value};

/// What running code reads and writes at every step, which should stay in registers.
pub(crate) struct Mutator<'s> {
    pub(crate) heap: RawHeap<'s>,
    pub(crate) stack: RawStack<'s>,
    pub(crate) tables: Tables<'s>,
    /// The steps that are left before the next poll. There is room for them, and for one more.
    pub(crate) countdown: u32,
    pub(crate) context: &'s VmContext,
}

impl Mutator<'_> {
    /// The same state, for work that takes no step and stays in the current frame. What it
    /// allocates is lost unless its top is [accepted](RawHeap::set_top).
    #[inline(always)]
    pub(crate) fn alias(&mut self) -> Mutator<'_> {
        Mutator { heap: self.heap.alias(), stack: self.stack.alias(), ..*self }
    }
}

/// What it reads more seldom, and which only a rule or a poll changes.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct VmContext {
    /// Whether any variable exists, without which nothing is neutral.
    pub(crate) is_open: bool,
    /// Whether a thunk may hand its evaluation over to the one that waits for it.
    pub(crate) may_merge_updates: bool,
    pub(crate) marks: RawMarks,
}

/// What ids stand for. Debug builds check each access.
///
/// # Safety
/// The `unsafe` methods are given an id of the code that these are the tables of.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'s> {
    entries: &'s [Entry],
    continuations: &'s [Continuation],
    constants: &'s [Value],
}

impl<'s> Tables<'s> {
    #[inline(always)]
    pub(super) fn new(code: &'s Code, constants: &'s [Value]) -> Self {
        assert!(constants.len() == code.constants().len(), "the code is linked");
        Tables { entries: code.entries(), continuations: code.continuations(), constants }
    }

    #[inline(always)]
    pub(crate) unsafe fn entry(&self, UnitId(id): UnitId) -> Entry {
        *self.entries.get_unchecked(id as usize)
    }

    #[inline(always)]
    pub(crate) unsafe fn continuation(&self, ContinuationId(id): ContinuationId) -> Continuation {
        *self.continuations.get_unchecked(id as usize)
    }

    #[inline(always)]
    pub(crate) unsafe fn constant(&self, ConstantId(id): ConstantId) -> Value {
        *self.constants.get_unchecked(id as usize)
    }

    /// The values of the constants, by their ids.
    #[inline(always)]
    pub(crate) fn constants(&self) -> &'s [Value] {
        self.constants
    }
}

/// The stack, borrowed with some room to grow in. Debug builds check each access.
///
/// # Safety
/// The `unsafe` methods have one contract. A slot lies within the room, and is read only once it
/// has been filled. A frame is popped with the number of slots that it was pushed with.
pub(crate) struct RawStack<'s> {
    /// Slot 0 of the current frame.
    frame: *mut Value,
    bounds: Range<*mut Value>,
    words: PhantomData<&'s mut [Value]>,
}

impl<'s> RawStack<'s> {
    #[inline(always)]
    pub(super) fn new(words: &'s mut [Value], frame: usize) -> Self {
        let bounds = words.as_mut_ptr_range();
        RawStack { frame: bounds.start.wrapping_add(frame), bounds, words: PhantomData }
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> usize {
        (self.frame.addr() - self.bounds.start.addr()) / size_of::<Value>()
    }

    /// Where slot 0 of the current frame lies.
    #[inline(always)]
    pub(crate) fn frame(&mut self) -> *mut Value {
        self.frame
    }

    /// Accepts the frames that have been pushed and popped through that pointer.
    #[inline(always)]
    pub(crate) unsafe fn set_frame(&mut self, frame: *mut Value) {
        debug_assert!(self.bounds.contains(&frame));
        self.frame = frame;
    }

    #[inline(always)]
    fn alias(&mut self) -> RawStack<'_> {
        RawStack { frame: self.frame, bounds: self.bounds.clone(), words: PhantomData }
    }

    /// The word at `offset` from slot 0.
    #[inline(always)]
    fn word(&self, offset: isize) -> *mut Value {
        let word = self.frame.wrapping_offset(offset);
        debug_assert!(self.bounds.contains(&word), "word {offset} of the frame is off the stack");
        word
    }

    #[inline(always)]
    pub(crate) unsafe fn slot(&self, slot: Slot) -> Value {
        *self.word(slot as isize)
    }

    #[inline(always)]
    pub(crate) unsafe fn slots<const N: usize>(&self, slots: &[Slot; N]) -> [Value; N] {
        std::array::from_fn(|index| self.slot(slots[index]))
    }

    #[inline(always)]
    pub(crate) unsafe fn set_slot(&mut self, slot: usize, value: Value) {
        *self.word(slot as isize) = value;
    }

    /// The continuation of the current frame.
    #[inline(always)]
    pub(crate) unsafe fn continuation(&self) -> ContinuationId {
        ContinuationId((*self.word(frame::CONTINUATION)).to_bits())
    }

    /// The thunk that the continuation updates, if it is [`ContinuationId::UPDATE`].
    #[inline(always)]
    pub(crate) unsafe fn updated_thunk(&self) -> Value {
        *self.word(frame::UPDATED_THUNK)
    }

    /// Starts a frame above the first `slots` of this one, which `continuation` will go on with.
    #[inline(always)]
    pub(crate) unsafe fn push_frame(&mut self, slots: usize, ContinuationId(id): ContinuationId) {
        self.set_slot(slots, Value::from_bits(id));
        self.frame = self.word(frame::words(slots) as isize);
    }

    /// The inverse of [`push_frame`](Self::push_frame).
    #[inline(always)]
    pub(crate) unsafe fn pop_frame(&mut self, slots: usize) {
        self.frame = self.word(-(frame::words(slots) as isize));
    }
}
