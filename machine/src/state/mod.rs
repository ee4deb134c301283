//! What a machine is between two steps: its heap, its stack, its constants and its meter.
//!
//! Every so many steps it is [polled](State::poll): limits are checked, and garbage is collected.
//! Room on the heap and the stack is then set aside for all the steps until the next poll, so
//! running code tests nothing when it allocates.

mod collect;
mod constants;
mod merger;
mod meter;
mod pacing;
mod raw;
mod roots;
mod speculation;
mod stack;
mod verify;

pub(crate) use constants::suspension;
pub(crate) use merger::Merger;
pub(crate) use meter::Meter;
pub use pacing::Gc;
pub(crate) use raw::{Mutator, VmContext};
pub(crate) use roots::Roots;
pub use speculation::Optimise;
pub(crate) use speculation::{Attempt, Budgets, Lookahead, Speculator};
pub(crate) use stack::{Stack, frame};

use collect::{Collection, RootSet};
use constants::Constants;
use pacing::{Generation, Pacer};
use raw::Tables;
use speculation::{Profile, Speculations, Usage};

use crate::code::{Allowance, Code, ConstantId, Merging, SiteId};
use crate::heap::{Form, Header, Heap, Memo, UnitId, Value};
use crate::limits::Stop;
use crate::term::{Program, TermId};

/// Leaves room for the ids and the words that can be used up between two polls.
const MOST_IDS: usize = Header::IDS / 4 * 3;
const MOST_WORDS: usize = Value::ADDRESSES / 8 * 7;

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

#[derive(Default)]
pub(crate) struct State {
    heap: Heap,
    memo: Memo,
    stack: Stack,
    constants: Constants,
    meter: Meter,
    pacer: Pacer,
    speculations: Speculations,
    profile: Profile,
    lookahead: Lookahead,
    budgets: Budgets,
    merger: Merger,
    /// All the terms that will be evaluated later, if those are known, with the next one last.
    plan: Option<Vec<TermId>>,
    /// What the last poll has allowed of [`room`](Self::room).
    most_room: usize,
    /// Whether any variable has been made.
    is_open: bool,
    /// Whether any function has been sealed.
    has_approximated: bool,
}

impl State {
    #[inline(always)]
    pub(crate) fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline(always)]
    pub(crate) fn alloc(&mut self, form: Form) -> Value {
        match form {
            Form::Variable { .. } => {
                self.is_open = true;
                self.merger.require(Merging::Open);
            }
            Form::StuckCast { .. } => self.merger.require(Merging::Literal),
            _ => {}
        }
        self.heap.alloc(form)
    }

    /// An object like `original`, with other `fields`.
    pub(crate) fn copy(&mut self, original: Value, fields: &[Value]) -> Value {
        let header = self.heap.header(original);
        self.heap.push(header.kind(), header.id(), fields)
    }

    /// Drops so many waiting `frames`, of which none is a speculation. Each thunk that they were
    /// going to update stands for its value among the `updates` instead.
    pub(crate) fn unwind(&mut self, code: &Code, frames: usize, updates: &[(Value, Value)]) {
        updates.iter().for_each(|&(thunk, value)| self.heap.redirect(thunk, value));
        let kept = self.stack.frames(code).nth(frames).expect("the bottom frame is no cast");
        self.stack.cut(kept);
    }

    pub(crate) fn merger(&self) -> &Merger {
        &self.merger
    }

    #[inline]
    pub(crate) fn merger_mut(&mut self) -> &mut Merger {
        &mut self.merger
    }

    pub(crate) fn budgets_mut(&mut self) -> &mut Budgets {
        &mut self.budgets
    }

    /// As [`Heap::revisit`].
    #[inline(always)]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        self.heap.revisit(object)
    }

    /// As [`Heap::restate`].
    pub(crate) fn restate(&mut self, object: Value, fields: &[Value]) {
        self.heap.restate(object, fields);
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

    /// Whether any variable has been made.
    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    #[inline(always)]
    pub(crate) fn has_approximated(&self) -> bool {
        self.has_approximated
    }

    pub(crate) fn note_approximation(&mut self) {
        self.has_approximated = true;
    }

    pub(crate) fn gc(&self) -> Gc {
        self.pacer.gc()
    }

    pub(crate) fn set_gc(&mut self, gc: Gc) {
        self.pacer.set_gc(gc);
    }

    pub(crate) fn optimise(&self) -> Optimise {
        self.profile.optimise()
    }

    pub(crate) fn set_optimise(&mut self, optimise: Optimise) {
        self.profile.set_optimise(optimise);
    }

    pub(crate) fn plan_mut(&mut self) -> &mut Option<Vec<TermId>> {
        &mut self.plan
    }

    /// Forgets all values. What has been spent stays so.
    pub(crate) fn clear(&mut self) {
        self.meter.poll_next();
        self.heap.clear();
        self.stack.release();
        (self.memo, self.constants, self.is_open, self.has_approximated) = Default::default();
        (self.speculations, self.lookahead, self.budgets) = Default::default();
        self.merger.clear();
        (self.pacer, self.profile) = (Pacer::new(self.pacer.gc()), Profile::new(self.optimise()));
    }

    /// Drops every frame. No thunk may be under evaluation but constants that no value holds.
    pub(crate) fn abandon(&mut self, code: &Code) {
        self.stack.release();
        self.constants.revert(code, &mut self.heap);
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

    /// Makes what runs in the current frame return [`Value::NONE`] if it takes more than these `steps`.
    pub(crate) fn speculate(&mut self, attempt: Attempt, steps: u64) {
        self.speculations.begin_attempt(attempt, self.stack.depth(), self.meter.steps() + steps);
    }

    /// Counts work that is as slow as so many `steps` against the question's deadline, but not as fuel.
    pub(crate) fn hasten_question(&mut self, steps: u64) {
        self.speculations.hasten_question(steps);
    }

    /// Ends such a speculation, if one has returned to the current frame.
    pub(crate) fn end_speculation(&mut self) {
        self.speculations.end_attempt(self.stack.depth());
    }

    /// Whether what runs may not be needed: it is for a site, or for a lookahead.
    pub(crate) fn is_optimistic(&self) -> bool {
        self.speculations.depth() > 0 || self.speculations.looks_ahead()
    }

    #[inline]
    pub(crate) fn looks_ahead(&self) -> bool {
        self.speculations.looks_ahead()
    }

    pub(crate) fn lookahead_mut(&mut self) -> &mut Lookahead {
        &mut self.lookahead
    }

    /// The parts that watch and abandon speculations.
    pub(crate) fn speculator<'a>(&'a mut self, code: &'a Code) -> Speculator<'a> {
        let State { heap, stack, speculations, profile, meter, pacer, .. } = self;
        let now = Usage::new(meter, heap, pacer);
        Speculator { code, heap, stack, speculations, profile, now }
    }

    /// A site whose allowance has changed.
    #[inline]
    pub(crate) fn next_site_change(&mut self) -> Option<(SiteId, Allowance)> {
        self.profile.sites_mut().next_change()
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
        if self.room(code) > self.most_room {
            // The bound has grown since the countdown was wound up.
            self.meter.poll_next();
        }
        // An old thunk is updated from a frame that is there now, or that a step is going to push.
        let (room, updates) =
            (self.room(code), self.stack.depth() + self.meter.countdown() as usize);
        if !(self.heap.reserve(room, updates + 2) && self.stack.reserve(room)) {
            return Err(Stop::Memory);
        }
        let ((heap, barrier, marks), stack) = (self.heap.raw(room), self.stack.raw(room));
        let (is_open, constants) = (self.is_open, self.constants.values());
        let (tables, host_stack) = (Tables::new(code, constants), Default::default());
        let context = &VmContext {
            barrier,
            is_open,
            has_approximated: self.has_approximated,
            looks_ahead: self.speculations.looks_ahead(),
            constants: constants.as_ptr(),
            marks,
            host_stack,
        };
        let (countdown, nesting) = (self.meter.countdown(), self.speculations.nesting());
        let mut mutator = Mutator { heap, stack, tables, countdown, nesting, context };
        let result = work(&mut mutator);
        let (top, depth) = (mutator.heap.top(), mutator.stack.depth());
        self.meter.count_down_to(mutator.countdown);
        self.speculations.commit(nesting, mutator.nesting);
        self.stack.commit(depth);
        // SAFETY: it is the barrier from above, which had room for every update.
        unsafe { self.heap.commit(top, &context.barrier) };
        Ok(result)
    }

    /// The memory in use.
    fn bytes(&self, code: &Code, roots: &dyn Roots) -> usize {
        self.heap.bytes()
            + self.stack.depth() * size_of::<Value>()
            + self.memo.bytes()
            + code.bytes()
            + roots.bytes()
    }

    pub(crate) fn note_peak(&mut self, code: &Code, roots: &dyn Roots) {
        self.meter.note_bytes(self.bytes(code, roots));
    }

    /// Collects if it is time to, checks the limits, and winds up the countdown. It may abandon a
    /// speculation, and so put something else in place of `next`.
    pub(crate) fn poll(
        &mut self,
        program: &Program,
        code: &Code,
        roots: &mut dyn Roots,
        next: &mut Next,
    ) -> Result<(), Stop> {
        if self.merger.needed().is_some() || self.meter.is_late() {
            // The query is going to run again. Whoever started it asks why, and never shows this.
            return Err(Stop::Loop);
        }
        *next = self.speculator(code).poll().unwrap_or(*next);
        let (mut bytes, limit) = (self.bytes(code, roots), self.meter.memory_limit());
        self.meter.note_bytes(bytes);
        let is_pressed = self.heap.used() > MOST_WORDS || bytes > limit;
        let is_wanted = self.profile.awaits_collection();
        if let Some(generation) = self.pacer.due(&self.heap, is_pressed, is_wanted) {
            self.collect(generation, program, code, roots, next)?;
            bytes = self.bytes(code, roots);
        }
        let mut is_first = true;
        while bytes > limit
            && let Some(instead) = self.speculator(code).relieve(std::mem::take(&mut is_first))
        {
            *next = instead;
            self.collect(Generation::All, program, code, roots, next)?;
            bytes = self.bytes(code, roots);
        }
        let ids =
            code.entries().len().max(program.signature.declarations()).max(code.coercions().len());
        if self.heap.used() > MOST_WORDS || ids > MOST_IDS {
            return Err(Stop::Memory);
        }
        let most = (Pacer::words_per_poll(limit) / code.allocation_bound()) as u64;
        self.most_room = 2 * (Pacer::words_per_poll(limit) + code.allocation_bound());
        let (most, in_use) = (most.min(self.profile.steps_to_audit()), self.heap.used());
        let steps =
            self.pacer.steps_per_poll(most, self.meter.steps(), in_use + self.stack.depth());
        self.profile.count(steps);
        self.meter.wind(steps, bytes, program.terms.bytes())
    }

    fn collect(
        &mut self,
        generation: Generation,
        program: &Program,
        code: &Code,
        others: &mut dyn Roots,
        next: &mut Next,
    ) -> Result<(), Stop> {
        let State { heap, memo, stack, constants, meter, pacer, profile, plan, .. } = self;
        self.speculations.protect(stack, heap, code);
        meter.note_collection();
        let (roots, plan) = (RootSet { code, next, stack, others }, plan.as_deref());
        let limit = meter.memory_limit();
        Collection { program, heap, memo, constants, profile, pacer, roots, plan, limit }
            .run(generation)?;
        // Spare pages are not counted, which matters only once much else is.
        if meter.stats().peak_bytes > limit / 4 {
            heap.trim(2 * Pacer::words_per_poll(limit));
            stack.trim(2 * Pacer::words_per_poll(limit) + code.allocation_bound());
        }
        Ok(())
    }
}
