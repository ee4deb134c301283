//! What native code is called with, the tables that it jumps through, and how it comes back.

use crate::code::{ContinuationId, Nesting, Pc, Rule};
use crate::heap::{UnitId, Value};
use crate::state::{Next, VmContext};

/// A place in native code.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(super) struct Address(pub(super) usize);

/// A way into native code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// As in a [`Target`].
    Run(UnitId),
    Open(UnitId),
    /// The value that is returned is in `Object`.
    Continue(ContinuationId),
    /// Where the dispatch loop goes on, once it has itself taken the step of running or returning.
    AfterRun(UnitId),
    AfterContinue(ContinuationId),
}

/// How native code starts a unit. One that has no native code has [stubs](super::stubs) here.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Target {
    /// Its operands have been [passed](super::regalloc).
    pub(super) run: Address,
    /// Its arguments have, and its captured values are still in `Object`. The first that a thunk
    /// has captured has been passed too, since an update may have overwritten it.
    pub(super) open: Address,
    pub(super) arity: u32,
    pub(super) captured: u32,
    /// Whether it is the thunk of a `?`.
    pub(super) is_unknown: bool,
    pub(super) is_coercion: bool,
    pub(super) is_memoised: bool,
}

impl Target {
    /// Where the target of `unit` lies in the table.
    pub(super) fn offset(UnitId(id): UnitId) -> u32 {
        id * size_of::<Target>() as u32
    }
}

/// What stays in registers all the time.
pub(super) struct Pinned {
    /// Where the object of the value 0 would lie.
    pub(super) heap: *mut u8,
    /// The next object to be built, without its tag.
    pub(super) top: Value,
    /// Slot 0 of the current frame.
    pub(super) frame: *mut Value,
    pub(super) countdown: Countdown,
    /// By [`UnitId`].
    pub(super) targets: *const Target,
    pub(super) context: *const VmContext,
}

/// The steps left before the next poll, and in the lowest byte the [`Nesting`].
#[derive(Clone, Copy)]
pub(super) struct Countdown(pub(super) u32);

impl Countdown {
    pub(super) const STEP: u32 = 1 << u8::BITS;

    #[inline(always)]
    pub(super) fn new(steps: u32, Nesting(nesting): Nesting) -> Countdown {
        Countdown(steps * Countdown::STEP + u32::from(nesting))
    }

    #[inline(always)]
    pub(super) fn parts(self) -> (u32, Nesting) {
        (self.0 / Countdown::STEP, Nesting(self.0 as u8))
    }
}

/// What stays on the host's stack, below all return addresses.
#[repr(C)]
pub(super) struct Passed {
    /// By [`ContinuationId`]: where to go with the value that is returned.
    pub(super) continuations: *const Address,
    /// By constructor. An object may also hold its type, so its size does not tell.
    pub(super) field_counts: *const u32,
}

/// What native code leaves for the dispatch loop to do.
pub(crate) enum SideExit {
    Next(Next),
    Execute(Pc),
    /// Apply this rule to the current frame.
    Rule(Rule),
    /// Apply the function in slot `count` to the slots below it.
    Apply {
        count: u32,
        shares: bool,
    },
}

/// Which [`SideExit`] native code takes. It leaves this in `Header`, and the operand in `Object`.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// A value.
    Enter,
    Return,
    /// The [offset](Target::offset) of a unit.
    Run,
    /// The bits of a [`Pc`].
    Execute,
    /// A count of arguments.
    Apply,
    ApplyShared,
    /// The number of a rule.
    Rule,
}

impl SideExit {
    #[inline(always)]
    pub(super) fn decode(reason: usize, operand: usize) -> SideExit {
        use Reason::{Apply, ApplyShared, Enter, Execute, Return, Run};

        let (value, count) = (Value::from_bits(operand as u32), operand as u32);
        match [Enter, Return, Run, Execute, Apply, ApplyShared, Reason::Rule][reason] {
            Enter => SideExit::Next(Next::Enter(value)),
            Return => SideExit::Next(Next::Return(value)),
            Run => SideExit::Next(Next::Run(UnitId((operand / size_of::<Target>()) as u32))),
            Execute => SideExit::Execute(Pc::from_bits(operand)),
            Apply => SideExit::Apply { count, shares: false },
            ApplyShared => SideExit::Apply { count, shares: true },
            Reason::Rule => SideExit::Rule(Rule::ALL[operand]),
        }
    }
}
