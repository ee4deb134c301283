//! Unchecked access to the state, for the dispatch loop and for native code.

#![expect(unsafe_op_in_unsafe_fn, reason = "each accessor has the contract of its type")]

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use super::frame;
use crate::code::{
    Code, ConstantId, Continuation, ContinuationId, Entry, FloatSlot, Nesting, Site, SiteId, Slot,
};
use crate::heap::{Barrier, RawHeap, RawMarks, UnitId, Value};

/// What running code reads and writes at every step, which should stay in registers.
pub(crate) struct Mutator<'s> {
    pub(crate) heap: RawHeap<'s>,
    pub(crate) stack: RawStack<'s>,
    pub(crate) tables: Tables<'s>,
    /// The steps that are left before the next poll. There is room for them, and for one more.
    pub(crate) countdown: u32,
    pub(crate) nesting: Nesting,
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

/// What it needs more seldom.
#[repr(C)]
pub(crate) struct VmContext {
    pub(crate) barrier: Barrier,
    /// Whether any variable exists, without which only an approximation is neutral.
    pub(crate) is_open: bool,
    /// Whether any function has been sealed.
    pub(crate) has_approximated: bool,
    /// Whether a sum evaluates both of its operands in full.
    pub(crate) looks_ahead: bool,
    /// The values of the constants, by their ids.
    pub(crate) constants: *const Value,
    pub(crate) marks: RawMarks,
    /// Native code keeps here where the host's stack was when it was called.
    pub(crate) host_stack: Cell<usize>,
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
    code: &'s Code,
}

impl<'s> Tables<'s> {
    #[inline(always)]
    pub(super) fn new(code: &'s Code, constants: &'s [Value]) -> Self {
        assert!(constants.len() == code.constants().len(), "the code is linked");
        Tables { entries: code.entries(), continuations: code.continuations(), constants, code }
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

    #[inline(always)]
    pub(crate) unsafe fn site(&self, SiteId(id): SiteId) -> &'s Site {
        self.code.sites().get_unchecked(id as usize)
    }

    #[inline(always)]
    pub(crate) unsafe fn is_coercion(&self, UnitId(id): UnitId) -> bool {
        self.code.units().get_unchecked(id as usize).coercion().is_some()
    }

    #[inline(always)]
    pub(crate) unsafe fn runs(&self, UnitId(id): UnitId) -> &'s Cell<u32> {
        self.code.runs().get_unchecked(id as usize)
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

    #[inline(always)]
    pub(crate) unsafe fn float(&self, slot: Slot) -> f64 {
        let first = FloatSlot::positions(slot).start;
        f64::from_bits(Value::join([self.slot(first), self.slot(first + 1)]))
    }

    #[inline(always)]
    pub(crate) unsafe fn set_float(&mut self, FloatSlot(slot): FloatSlot, bits: u64) {
        for (position, word) in FloatSlot::positions(slot).zip(Value::split(bits)) {
            self.set_slot(position as usize, word);
        }
    }

    /// The continuation of the current frame, which may be [watched](frame::WATCHED).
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
