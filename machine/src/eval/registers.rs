//! The machine's state while the dispatch loop runs, with unchecked access to it.
//!
//! The `unsafe` here rests on four invariants, which hold whether or not
//! the program is well typed, and which debug builds check at every access:
//!
//! 1. **Room.** The heap and the stack each have [`Code::appetite`] words to spare for every step
//!    that the countdown allows, and for one more. [`Registers::load`] asserts it.
//! 2. **Objects.** A slot that is read as an object holds the address of one. Code reads only slots
//!    that it has filled, the collector updates all of those, and fields are used only once the
//!    header has shown that they are there.
//! 3. **Ids.** The id of a unit, a continuation or a constant, wherever it is found, was given
//!    out by this [`Code`], whose tables only grow.
//! 4. **Code.** A [`Pc`] points into that code's arena, and a block ends with an instruction that
//!    leaves it.
//!
//! [`Code`]: crate::code::Code
//! [`Code::appetite`]: crate::code::Code::appetite

use std::marker::PhantomData;

use crate::code::{ConstantId, Entry, Instr, Pc, Resume, ResumeId, Slot, UnitId};
use crate::heap::{Header, Kind, Value};
use crate::jit::{Address, Surroundings, Target};
use crate::machine::Machine;

/// A slice without its length, except in debug builds.
#[derive(Clone, Copy)]
pub(super) struct Table<T> {
    pub(super) first: *mut T,
    #[cfg(debug_assertions)]
    len: usize,
}

impl<T: Copy> Table<T> {
    fn new(items: &mut [T]) -> Self {
        Table {
            first: items.as_mut_ptr(),
            #[cfg(debug_assertions)]
            len: items.len(),
        }
    }

    #[inline(always)]
    fn at(self, index: usize) -> *mut T {
        #[cfg(debug_assertions)]
        assert!(index < self.len, "index {index} is outside a table of {}", self.len);
        self.first.wrapping_add(index)
    }

    #[inline(always)]
    fn get(self, index: usize) -> T {
        // SAFETY: in bounds by invariants 1 to 3, and the machine is borrowed for as long as this lives.
        unsafe { *self.at(index) }
    }

    #[inline(always)]
    fn set(self, index: usize, item: T) {
        // SAFETY: as for `get`; the borrow is exclusive.
        unsafe { *self.at(index) = item }
    }
}

#[derive(Clone)]
pub(super) struct Registers<'m> {
    pub(super) heap: Table<Value>,
    pub(super) top: usize,
    stack: Table<Value>,
    /// Slot 0 of the current frame.
    pub(super) frame: *mut Value,
    entries: Table<Entry>,
    resumes: Table<Resume>,
    pub(super) constants: Table<Value>,
    pub(super) targets: *const Target,
    pub(super) translated_resumes: *const Address,
    pub(super) surroundings: &'m Surroundings,
    pub(super) countdown: u32,
    machine: PhantomData<&'m mut Machine>,
}

impl<'m> Registers<'m> {
    /// Runs `work` on the registers of `machine`, and stores them back.
    #[inline(always)]
    pub(super) fn load<T>(machine: &mut Machine, work: impl FnOnce(&mut Registers) -> T) -> T {
        let room = machine.room();
        assert!(machine.heap.top + room <= machine.heap.words.len().min(Value::ADDRESSES));
        assert!(machine.frame + room <= machine.stack.len());
        machine.complete_translations();
        let surroundings = Surroundings {
            is_open: machine.is_open,
            may_merge_updates: machine.speculation.is_none(),
            visited: machine.heap.visited.as_mut_ptr(),
            visited_len: machine.heap.visited.len(),
            field_counts: machine.code.translations.field_counts.as_ptr(),
        };
        let stack = Table::new(&mut machine.stack);
        let mut registers = Registers {
            heap: Table::new(&mut machine.heap.words),
            top: machine.heap.top,
            stack,
            frame: stack.at(machine.frame),
            entries: Table::new(&mut machine.code.entries),
            resumes: Table::new(&mut machine.code.resumes),
            constants: Table::new(&mut machine.code.constants),
            targets: machine.code.translations.targets.as_ptr(),
            translated_resumes: machine.code.translations.resumes.as_ptr(),
            surroundings: &surroundings,
            countdown: machine.meter.countdown,
            machine: PhantomData,
        };
        let result = work(&mut registers);
        machine.heap.top = registers.top;
        machine.frame = registers.frame_index();
        machine.meter.countdown = registers.countdown;
        result
    }

    #[inline(always)]
    pub(super) fn fetch(&self, Pc(pc): Pc) -> &'m Instr {
        // SAFETY: invariant 4. Instructions are never changed once they are laid out.
        unsafe { pc.as_ref() }
    }

    #[inline(always)]
    pub(super) fn after(&self, Pc(pc): Pc) -> Pc {
        // SAFETY: invariant 4: it is at most one past the end of the block.
        Pc(unsafe { pc.add(1) })
    }

    #[inline(always)]
    pub(super) fn entry(&self, UnitId(id): UnitId) -> Entry {
        self.entries.get(id as usize)
    }

    #[inline(always)]
    pub(super) fn resume(&self, ResumeId(id): ResumeId) -> Resume {
        self.resumes.get(id as usize)
    }

    #[inline(always)]
    pub(super) fn constant(&self, ConstantId(id): ConstantId) -> Value {
        self.constants.get(id as usize)
    }

    #[inline(always)]
    fn frame_index(&self) -> usize {
        (self.frame.addr() - self.stack.first.addr()) / size_of::<Value>()
    }

    /// The stack word at `offset` from slot 0.
    #[inline(always)]
    fn stack_word(&self, offset: isize) -> *mut Value {
        if cfg!(debug_assertions) {
            self.stack.at(self.frame_index().wrapping_add_signed(offset));
        }
        self.frame.wrapping_offset(offset)
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: Slot) -> Value {
        // SAFETY: invariant 1: the appetite covers every frame.
        unsafe { *self.stack_word(slot as isize) }
    }

    #[inline(always)]
    pub(super) fn slots<const N: usize>(&self, slots: &[Slot; N]) -> [Value; N] {
        std::array::from_fn(|index| self.slot(slots[index]))
    }

    #[inline(always)]
    pub(super) fn set_slot(&mut self, slot: usize, value: Value) {
        // SAFETY: as for `slot`.
        unsafe { *self.stack_word(slot as isize) = value }
    }

    /// The word that lies `depth` below slot 0. The first is the continuation.
    #[inline(always)]
    pub(super) fn below(&self, depth: isize) -> Value {
        // SAFETY: every frame has a continuation, and an update has its thunk below that.
        unsafe { *self.stack_word(-depth) }
    }

    /// Starts a frame above the first `slots` of this one, which `resume` will go on with.
    #[inline(always)]
    pub(super) fn push_frame(&mut self, slots: usize, resume: ResumeId) {
        self.set_slot(slots, resume.word());
        self.frame = self.stack_word(slots as isize + 1);
    }

    /// The inverse of [`push_frame`](Self::push_frame).
    #[inline(always)]
    pub(super) fn pop_frame(&mut self, slots: usize) {
        self.frame = self.stack_word(-1 - slots as isize);
    }

    #[inline(always)]
    pub(super) fn header(&self, object: Value) -> Header {
        Header(self.heap.get(object.address()).0)
    }

    #[inline(always)]
    pub(super) fn set_header(&mut self, object: Value, header: Header) {
        self.heap.set(object.address(), header.word());
    }

    #[inline(always)]
    pub(super) fn size(&self, object: Value, header: Header) -> usize {
        match header.short_size() {
            Header::WIDE => self.header(Value(object.0 - 1)).id() as usize,
            size => size,
        }
    }

    /// A field. Reading a few words past the last is harmless, by invariant 1.
    #[inline(always)]
    pub(super) fn field(&self, object: Value, index: usize) -> Value {
        // Merged into one wide load, reads of fields that were just written would stall.
        // SAFETY: invariants 1 and 2.
        unsafe { self.heap.at(object.address() + 1 + index).read_volatile() }
    }

    #[inline(always)]
    pub(super) fn set_field(&mut self, object: Value, index: usize, value: Value) {
        self.heap.set(object.address() + 1 + index, value);
    }

    /// Allocates an object of fewer than [`Header::WIDE`] fields.
    #[inline(always)]
    pub(super) fn alloc<const N: usize>(&mut self, header: Header, fields: [Value; N]) -> Value {
        let object = Value(self.top as u32);
        self.heap.set(self.top, header.word());
        for (index, field) in fields.into_iter().enumerate() {
            self.heap.set(self.top + 1 + index, field);
        }
        self.top += 1 + N;
        object
    }

    /// Allocates an object of any size, whose fields the caller sets.
    #[inline(always)]
    pub(super) fn reserve(&mut self, header: Header, size: usize) -> Value {
        if size >= Header::WIDE {
            self.alloc(Header::new(Kind::Wide, 0, size as u32), []);
        }
        let object = self.alloc(header, []);
        self.top += size;
        object
    }
}

/// Reads a value in a way that keeps a loop over two or three from becoming a call of `memcpy`.
#[inline(always)]
pub(super) fn one_at_a_time(value: &Value) -> Value {
    // SAFETY: a reference is valid for reads.
    unsafe { std::ptr::read_volatile(value) }
}
