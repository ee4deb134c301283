//! The instruction set.
//!
//! A unit runs in a frame of numbered slots: its arguments, its captured values, then what it
//! computes. The word below the frame is its continuation. A block of instructions ends with one
//! that leaves it, so code is a tree and has no joins.

use std::ptr::NonNull;

use super::{Cheap, ConstantId, ContinuationId, Rule, SiteId};
use crate::heap::{Header, UnitId, Value};
use crate::term::{Index, Primitive};

/// A position in the current frame.
pub(crate) type Slot = u32;

/// Two slots that hold the bits of a float. Its top bit is set, so that a set of slots can have both
/// kinds, and the collector is shown only the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FloatSlot(pub(crate) Slot);

impl FloatSlot {
    const MARK: Slot = 1 << 31;
    pub(crate) const SLOTS: u32 = 2;

    pub(crate) fn at(first: Slot) -> FloatSlot {
        FloatSlot(first | FloatSlot::MARK)
    }

    pub(crate) fn is_float(slot: Slot) -> bool {
        slot & FloatSlot::MARK != 0
    }

    /// Where a `slot` of either kind lies in the frame.
    #[inline(always)]
    pub(crate) fn positions(slot: Slot) -> std::ops::Range<u32> {
        let first = slot & !FloatSlot::MARK;
        first..first + if FloatSlot::is_float(slot) { FloatSlot::SLOTS } else { 1 }
    }
}

/// The most arguments that an unknown function is applied to at once.
pub(crate) const MAX_ARGUMENTS: usize = 6;

/// The most that a [`Speculation`] has.
pub(crate) const MOST_SPECULATED_ARGUMENTS: usize = 32;

/// Where an instruction lies, in the arena of a [`Code`](super::Code).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    Immediate {
        to: Slot,
        value: Value,
    },
    /// Puts `suc` of one slot in another. That of a small number is an immediate.
    Successor {
        to: Slot,
        of: Slot,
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
    /// Allocates the [environment](crate::heap::environment) that has `values`, innermost first,
    /// and then those of `outer`.
    Extend {
        to: Slot,
        outer: Slot,
        values: Box<[Slot]>,
    },
    /// Puts a variable of an environment in a slot.
    Lookup {
        to: Slot,
        environment: Slot,
        index: Index,
    },
    /// Fills a slot with the first of these that can be had: the value of a `cheap` expression, that
    /// of a `speculation`, or a new `thunk`.
    Delay {
        to: Slot,
        thunk: Header,
        captured: Box<[Slot]>,
        cheap: Option<Box<Cheap>>,
        speculation: Option<Box<Speculation>>,
    },

    /// Puts the float with these bits in a float slot.
    Float {
        to: FloatSlot,
        bits: u64,
    },
    /// A primitive that is no comparison, on two float slots.
    Compute {
        to: FloatSlot,
        op: Primitive,
        operands: [Slot; 2],
    },
    /// Allocates the float in a float slot.
    Box {
        to: Slot,
        from: FloatSlot,
    },
    /// Goes one way or the other, and evaluates nothing.
    Branch {
        test: Test,
        then: Pc,
        otherwise: Pc,
        /// What the test and either way read.
        live: Box<[Slot]>,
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
    ReturnImmediate {
        value: Value,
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
    /// Stands before the `body` of a unit, and counts its runs until they reach a `threshold`.
    Count {
        unit: UnitId,
        threshold: u32,
        body: Pc,
    },
    /// Stands for the body of a unit, or for a continuation, that the JIT has compiled.
    Native(NativeId),
    /// Ends the evaluation with the value in slot 0.
    Halt,
    /// Stands for a term that makes no sense.
    IllTyped,
}

/// A call that computes the value of a thunk before that is built, if its site is on and the
/// [nesting](super::Nesting) has room. Without a site, the value is needed and the call is made.
#[derive(Debug)]
pub(crate) struct Speculation {
    pub(crate) site: Option<SiteId>,
    pub(crate) callee: UnitId,
    pub(crate) arguments: Box<[Slot]>,
    pub(crate) link: Link,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    /// Whether a slot holds a float that has been evaluated. If so, its bits go `to` a float slot.
    Unbox { from: Slot, to: FloatSlot },
    /// A comparison of two float slots.
    Compare(Primitive, [Slot; 2]),
}

impl Test {
    pub(crate) fn reads(&self) -> &[Slot] {
        match self {
            Test::Unbox { from, .. } => std::slice::from_ref(from),
            Test::Compare(_, operands) => operands,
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
