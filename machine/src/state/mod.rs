//! What a machine is between two steps: its heap, its stack, its constants and its meter.
//!
//! Every so many steps it is [polled](State::poll): limits are checked, and garbage is collected.
//! Room on the heap and the stack is then set aside for all the steps until the next poll, so
//! running code tests nothing when it allocates.

mod constants;
mod meter;
mod pacing;
mod raw;
mod roots;
mod stack;
mod verify;

pub(crate) use constants::suspension;
pub(crate) use meter::Meter;
pub use pacing::Gc;
pub(crate) use raw::{Mutator, VmContext};
pub(crate) use roots::Roots;
pub(crate) use stack::{Stack, frame};

use constants::Constants;
use raw::Tables;
use roots::RootSet;
use verify::verify;

use crate::code::{Code, ConstantId, Verdict};
use crate::heap::{Form, Header, Heap, Memo, RunningThunks, UnitId, Value};
use crate::limits::Stop;
use crate::term::Program;

/// Leaves room for the ids and the words that can be used up between two polls.
const MOST_IDS: usize = Header::IDS / 4 * 3;
const MOST_WORDS: usize = Value::ADDRESSES / 4 * 3;

/// What the machine is about to do. The stack below the current frame is the rest of its work.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    /// Evaluate this value for the continuation.
    Enter(Value),
    /// Give this weak-head form, or this verdict, to the continuation.
    Return(Value),
    /// Start this unit, whose frame is filled.
    Run(UnitId),
}

/// Work that is abandoned if it takes too long, since nothing depends on its finishing.
#[derive(Clone, Copy)]
struct Speculation {
    /// The depth of the stack at which it started.
    depth: usize,
    /// The step at which it is abandoned.
    deadline: u64,
}

#[derive(Default)]
pub(crate) struct State {
    heap: Heap,
    memo: Memo,
    stack: Stack,
    constants: Constants,
    meter: Meter,
    gc: Gc,
    speculation: Option<Speculation>,
    /// Whether any variable has been made.
    is_open: bool,
}

impl State {
    #[inline(always)]
    pub(crate) fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline(always)]
    pub(crate) fn alloc(&mut self, form: Form) -> Value {
        self.is_open |= matches!(form, Form::Variable { .. });
        self.heap.alloc(form)
    }

    /// As [`Heap::revisit`].
    #[inline(always)]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        self.heap.revisit(object)
    }

    #[inline(always)]
    pub(crate) fn memo(&self) -> &Memo {
        &self.memo
    }

    #[inline(always)]
    pub(crate) fn memo_mut(&mut self) -> &mut Memo {
        &mut self.memo
    }

    #[inline(always)]
    pub(crate) fn stack(&self) -> &Stack {
        &self.stack
    }

    #[inline(always)]
    pub(crate) fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    #[inline(always)]
    pub(crate) fn meter(&self) -> &Meter {
        &self.meter
    }

    #[inline(always)]
    pub(crate) fn meter_mut(&mut self) -> &mut Meter {
        &mut self.meter
    }

    pub(crate) fn set_gc(&mut self, gc: Gc) {
        self.gc = gc;
    }

    /// Forgets all values. What has been spent stays so.
    pub(crate) fn clear(&mut self) {
        self.meter.poll_next();
        self.heap.clear();
        self.stack.release();
        (self.memo, self.constants) = Default::default();
        (self.speculation, self.is_open) = (None, false);
    }

    /// Builds the constants that `code` has gained.
    #[inline]
    pub(crate) fn link(&mut self, code: &Code) {
        self.constants.link(code, &mut self.heap);
    }

    /// The value of a constant that has been [linked](Self::link).
    #[inline]
    pub(crate) fn constant(&self, ConstantId(id): ConstantId) -> Value {
        self.constants.values()[id as usize]
    }

    pub(crate) fn is_speculating(&self) -> bool {
        self.speculation.is_some()
    }

    /// Makes what runs in the current frame return [`Verdict::Undecided`] at the step `deadline`.
    ///
    /// Inside another speculation, it is that one which is abandoned.
    pub(crate) fn speculate_until(&mut self, deadline: u64) {
        self.speculation.get_or_insert(Speculation { depth: self.stack.depth(), deadline });
    }

    /// Ends the speculation that has returned to the current frame, and tells whether there is one.
    pub(crate) fn end_speculation(&mut self) -> bool {
        self.speculation.take_if(|speculation| speculation.depth > self.stack.depth()).is_some()
    }

    /// Unwinds the speculation, if there is one. The thunks that it had started are thunks again.
    pub(crate) fn abandon_speculation(&mut self, code: &Code) -> Option<Next> {
        let Speculation { depth, .. } = self.speculation.take()?;
        self.stack.unwind(code, depth, |thunk| self.heap.revert(thunk));
        Some(Next::Return(Verdict::Undecided.into()))
    }

    /// The words that a collection may have to look at.
    #[inline]
    fn words(&self) -> usize {
        self.heap.used() + self.stack.depth() + self.constants.values().len()
    }

    /// The words that running code may write, to the heap or to the stack, before it polls.
    #[inline]
    fn room(&self, code: &Code) -> usize {
        (self.meter.countdown() as usize + 1) * code.allocation_bound()
    }

    /// Lends the state to `work`, with room for it to run `code` until the next poll.
    #[inline(always)]
    pub(crate) fn mutate<T>(
        &mut self,
        code: &Code,
        work: impl FnOnce(&mut Mutator) -> T,
    ) -> Result<T, Stop> {
        if self.room(code) > 2 * (self.gc.words_per_poll(self.words()) + code.allocation_bound()) {
            // The bound has grown since the countdown was wound up.
            self.meter.poll_next();
        }
        let room = self.room(code);
        if !(self.heap.reserve(room) && self.stack.reserve(room)) {
            return Err(Stop::Memory);
        }
        let ((heap, marks), stack) = (self.heap.raw(room), self.stack.raw(room));
        let context = VmContext {
            is_open: self.is_open,
            may_merge_updates: self.speculation.is_none(),
            marks,
        };
        let tables = Tables::new(code, self.constants.values());
        let mut mutator =
            Mutator { heap, stack, tables, countdown: self.meter.countdown(), context: &context };
        let result = work(&mut mutator);
        let (top, depth, countdown) =
            (mutator.heap.top(), mutator.stack.depth(), mutator.countdown);
        self.heap.commit(top);
        self.stack.commit(depth);
        self.meter.count_down_to(countdown);
        Ok(result)
    }

    /// The memory in use. The heap counts twice, since a collection may copy all of it.
    fn bytes(&self, code: &Code, roots: &dyn Roots) -> usize {
        (2 * self.heap.used() + self.stack.depth()) * size_of::<Value>()
            + self.memo.bytes()
            + code.bytes()
            + roots.bytes()
    }

    pub(crate) fn note_peak(&mut self, code: &Code, roots: &dyn Roots) {
        self.meter.note_bytes(self.bytes(code, roots));
    }

    /// Collects if it is time to or if `must_collect`, checks the limits, and winds up the
    /// countdown. It tells whether it has collected, and may put something else in place of `next`.
    pub(crate) fn poll(
        &mut self,
        program: &Program,
        code: &Code,
        roots: &mut dyn Roots,
        next: &mut Next,
        must_collect: bool,
    ) -> Result<bool, Stop> {
        let (mut bytes, limit) = (self.bytes(code, roots), self.meter.memory_limit());
        self.meter.note_bytes(bytes);
        let is_pressed = self.heap.used() > MOST_WORDS || bytes > limit;
        let scanned = self.stack.depth() + self.constants.values().len();
        let collects = must_collect || self.gc.is_due(&self.heap, scanned, is_pressed);
        if collects {
            self.collect(program, code, roots, next)?;
            // Spare pages are not counted, which matters only once much else is.
            if self.meter.stats().peak_bytes > limit / 2 {
                self.heap.trim();
            }
            bytes = self.bytes(code, roots);
        }
        let ids = code.entries().len().max(program.signature.declarations());
        if self.heap.used() > MOST_WORDS || ids > MOST_IDS {
            return Err(Stop::Memory);
        }
        let (bound, taken) = (code.allocation_bound(), self.meter.steps());
        let steps = self.gc.steps_per_poll(bound, self.words(), taken);
        self.meter.wind(steps, bytes, program.terms.bytes())?;
        if self.speculation.is_some_and(|speculation| taken >= speculation.deadline) {
            *next = self.abandon_speculation(code).unwrap_or(*next);
        }
        Ok(collects)
    }

    fn collect(
        &mut self,
        program: &Program,
        code: &Code,
        roots: &mut dyn Roots,
        next: &mut Next,
    ) -> Result<(), Stop> {
        let State { heap, memo, stack, constants, meter, gc, speculation, .. } = self;
        let others = &mut (constants, roots);
        let mut roots = RootSet { code, next, stack, others };
        if gc.verifies() {
            verify("before", heap, memo, &program.signature, &mut roots);
        }
        let running =
            if speculation.is_some() { RunningThunks::Keep } else { RunningThunks::Empty };
        meter.note_collection();
        if !heap.collect(memo, running, |collector| roots.for_each(|root| collector.keep(root))) {
            return Err(Stop::Memory);
        }
        if gc.verifies() {
            verify("after", heap, memo, &program.signature, &mut roots);
        }
        Ok(())
    }
}
