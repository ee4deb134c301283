//! The instruction set.
//!
//! A unit runs in a frame of numbered slots: its arguments, its captured values, then what it
//! computes. The word below the frame is its continuation. A block of instructions ends with one
//! that leaves it, so code is a tree and has no joins.

use std::cell::Cell;
use std::ptr::NonNull;

use super::{Cheap, ConstantId, ContinuationId, Rule};
use crate::heap::{Header, UnitId};

/// A position in the current frame.
pub(crate) type Slot = u32;

/// The most arguments that an unknown function is applied to at once.
pub(crate) const MAX_ARGUMENTS: usize = 6;

/// Where an instruction lies, in the arena of a [`Code`](super::Code).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pc(NonNull<Instr>);

impl Pc {
    pub(super) const NOWHERE: Pc = Pc(NonNull::dangling());

    pub(super) fn new(instruction: *mut Instr) -> Pc {
        Pc(NonNull::new(instruction).expect("it points into the arena"))
    }

    /// The instruction, which never changes once it is laid out.
    ///
    /// # Safety
    /// The code that gave out this position lives for `'c`.
    #[inline(always)]
    pub(crate) unsafe fn fetch<'c>(self) -> &'c Instr {
        // SAFETY: the caller has promised that the arena is there.
        unsafe { self.0.as_ref() }
    }

    /// The position after this one.
    ///
    /// # Safety
    /// As for [`fetch`](Self::fetch), and the instruction does not end its block.
    #[inline(always)]
    pub(crate) unsafe fn next(self) -> Pc {
        // SAFETY: a block is laid out in one piece.
        Pc(unsafe { self.0.add(1) })
    }

    /// A number that native code can hand back.
    pub(crate) fn to_bits(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// The inverse of [`to_bits`](Self::to_bits).
    #[inline(always)]
    pub(crate) fn from_bits(bits: usize) -> Pc {
        Pc::new(std::ptr::with_exposed_provenance_mut(bits))
    }
}

/// A way into native code. Only the JIT that gave it out knows the address.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NativeId(pub(crate) u32);

/// Instructions that differ only in a digit are one instruction, unrolled for that many operands.
#[derive(Debug)]
#[repr(u32)]
pub(crate) enum Instr {
    /// Puts a constant in a slot.
    Constant {
        to: Slot,
        constant: ConstantId,
    },
    /// Allocates an object, and puts it in a slot.
    Alloc1 {
        to: Slot,
        header: Header,
        fields: [Slot; 1],
    },
    Alloc2 {
        to: Slot,
        header: Header,
        fields: [Slot; 2],
    },
    Alloc3 {
        to: Slot,
        header: Header,
        fields: [Slot; 3],
    },
    Alloc4 {
        to: Slot,
        header: Header,
        fields: [Slot; 4],
    },
    Alloc {
        to: Slot,
        header: Header,
        fields: Box<[Slot]>,
    },
    /// Puts the value of a `cheap` expression in a slot. If that fails, it allocates the `thunk`.
    Eager {
        to: Slot,
        thunk: Header,
        captured: Box<[Slot]>,
        cheap: Box<Cheap>,
    },

    /// Runs a unit in a new frame above `link`.
    Call1 {
        unit: UnitId,
        link: Link,
        arguments: [Slot; 1],
    },
    Call2 {
        unit: UnitId,
        link: Link,
        arguments: [Slot; 2],
    },
    Call3 {
        unit: UnitId,
        link: Link,
        arguments: [Slot; 3],
    },
    Call4 {
        unit: UnitId,
        link: Link,
        arguments: [Slot; 4],
    },
    /// Runs a unit in place of this one.
    Jump1 {
        unit: UnitId,
        arguments: [Slot; 1],
    },
    Jump2 {
        unit: UnitId,
        arguments: [Slot; 2],
    },
    Jump3 {
        unit: UnitId,
        arguments: [Slot; 3],
    },
    Jump4 {
        unit: UnitId,
        arguments: [Slot; 4],
    },
    /// A call if it has a link, and otherwise a jump.
    Invoke {
        unit: UnitId,
        link: Option<Link>,
        arguments: Box<[Slot]>,
    },
    /// Applies a function that is known only at run time.
    ///
    /// `shares` says that no argument is built here, so the same application may come again.
    Apply {
        function: Slot,
        shares: bool,
        link: Option<Link>,
        arguments: Box<[Slot]>,
    },
    /// Applies the function in slot `count` to the slots below it.
    ApplyFrame {
        count: u32,
        shares: bool,
    },

    /// Evaluates a slot, and returns its value.
    Enter {
        slot: Slot,
    },
    EnterConstant {
        constant: ConstantId,
    },
    /// Allocates a weak-head form, and returns it.
    Return1 {
        header: Header,
        fields: [Slot; 1],
    },
    Return2 {
        header: Header,
        fields: [Slot; 2],
    },
    Return3 {
        header: Header,
        fields: [Slot; 3],
    },

    /// Chooses between two headers, and copies that many fields whichever it is.
    Match1(Branching, [Arm; 2]),
    Match2(Branching, [Arm; 2]),
    Match3(Branching, [Arm; 2]),
    /// Chooses among any number of headers with consecutive ids.
    Switch(Branching, Box<[Arm]>),

    /// Runs a rule that is written in Rust.
    Rule(Rule),
    /// Stands for a unit until it first runs.
    Compile(UnitId),
    /// Stands before the `body` of a unit until that has run often enough for the JIT.
    Count {
        unit: UnitId,
        runs_left: Cell<u32>,
        body: Pc,
    },
    /// Stands for the body of a unit, or for a continuation, that the JIT has compiled.
    Native(NativeId),
    /// Ends a speculative evaluation, with the work that it interrupted in slot 0.
    Speculated,
    /// Ends the evaluation with the value in slot 0.
    Halt,
    /// Stands for a term that makes no sense.
    IllTyped,
}

impl Instr {
    /// Whether it is not the last of its block.
    pub(super) fn has_next(&self) -> bool {
        use Instr::{Alloc, Alloc1, Alloc2, Alloc3, Alloc4, Apply, Call1, Call2, Call3, Call4};
        match self {
            Instr::Constant { .. } | Instr::Eager { .. } => true,
            Alloc1 { .. } | Alloc2 { .. } | Alloc3 { .. } | Alloc4 { .. } | Alloc { .. } => true,
            Call1 { .. } | Call2 { .. } | Call3 { .. } | Call4 { .. } => true,
            Instr::Invoke { link, .. } | Apply { link, .. } => link.is_some(),
            _ => false,
        }
    }
}

/// How a frame waits for a value: the slots that it keeps, and its continuation above them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) frame: u32,
    pub(crate) continuation: ContinuationId,
}

/// What every form of match has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branching {
    pub(crate) scrutinee: Slot,
    /// Where the fields go.
    pub(crate) fields: Slot,
    /// For a scrutinee that is a thunk. It resumes at the match itself.
    pub(crate) link: Link,
    /// For an evaluated scrutinee that no arm takes.
    pub(crate) otherwise: Pc,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arm {
    pub(crate) header: Header,
    pub(crate) fields: u32,
    pub(crate) body: Pc,
}
