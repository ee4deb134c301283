//! The speculations that are under way, as frames on the stack.

use crate::code::{Allowance, Code, Nesting, SiteId};
use crate::heap::{Heap, Kind, Value, Values};
use crate::state::stack::Waiting;
use crate::state::{Next, Stack};

/// What becomes of the outermost site when it is still speculating so many audits after it was seen.
pub(super) enum Overrun {
    /// No recursive site starts. So each that is under way soon returns, with thunks for the rest,
    /// and nothing that has been computed is lost.
    Pause,
    /// That has not helped, so the innermost that has lasted through it is what takes long.
    AbandonInnermost,
    AbandonOutermost,
}

impl Overrun {
    /// It is left alone for so many audits of `patience`.
    fn after(audits: u32, patience: u32) -> Option<Overrun> {
        Some(match audits.checked_sub(patience + 1)? {
            ..2 => Overrun::Pause,
            2 => Overrun::AbandonInnermost,
            _ => Overrun::AbandonOutermost,
        })
    }
}

/// The frame of a site that is speculating.
#[derive(Clone, Copy)]
pub(super) struct Active {
    pub(super) frame: Waiting,
    pub(super) site: SiteId,
}

/// The outermost of those, whose continuation is watched.
#[derive(Clone, Copy)]
pub(super) struct Watched {
    pub(super) active: Active,
    /// The step at which it was seen.
    pub(super) since: u64,
    /// The later audits that have seen it too.
    pub(super) audits: u32,
    patience: u32,
}

/// What a rule may try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    Comparison,
    /// Within it, every sum evaluates both of its operands in full.
    Lookahead,
}

#[derive(Clone, Copy)]
struct Attempted {
    /// Where the frame that computes its answer starts.
    depth: usize,
    /// Its own, or that of one around it if that is earlier.
    deadline: u64,
    /// Whether it, or one around it, is a lookahead.
    looks_ahead: bool,
    /// Likewise for a comparison.
    compares: bool,
}

#[derive(Default)]
pub(in crate::state) struct Speculations {
    sites: u8,
    watched: Option<Watched>,
    /// Outermost first.
    attempts: Vec<Attempted>,
}

impl Speculations {
    /// No site starts within a comparison, whose verdict might depend on the steps that it wastes,
    /// and no recursive one during a pause. A lookahead counts as one, since it may be abandoned.
    #[inline]
    pub(in crate::state) fn nesting(&self) -> Nesting {
        if self.attempts.last().is_some_and(|attempt| attempt.compares) {
            return Nesting(u8::MAX);
        }
        let is_paused = self.watched.is_some_and(|watched| watched.audits > watched.patience);
        let handicap = if is_paused { Allowance::Recursive as u8 } else { 0 };
        Nesting(self.sites + u8::from(self.looks_ahead()) + handicap)
    }

    /// Accepts the sites that running code has started and ended, between these two nestings.
    #[inline]
    pub(in crate::state) fn commit(&mut self, Nesting(before): Nesting, Nesting(after): Nesting) {
        self.sites = self.sites.wrapping_add(after.wrapping_sub(before));
    }

    /// How many sites are speculating.
    #[inline]
    pub(in crate::state) fn depth(&self) -> u8 {
        self.sites
    }

    /// The sites that are speculating, from the innermost out.
    pub(super) fn sites(&self, stack: &Stack, code: &Code) -> impl Iterator<Item = Active> {
        let frames =
            stack.frames(code).filter(|it| code.continuation(it.continuation).is_speculative);
        let sites = frames.filter_map(|frame| {
            Some(Active { frame, site: code.resumption(frame.continuation).site? })
        });
        sites.take(self.sites.into())
    }

    pub(super) fn outermost(&self, stack: &Stack, code: &Code) -> Option<Active> {
        self.watched.map(|watched| watched.active).or_else(|| self.sites(stack, code).last())
    }

    /// Has what runs in the frame at `depth` abandoned at the step `deadline`.
    pub(in crate::state) fn begin_attempt(
        &mut self,
        attempt: Attempt,
        depth: usize,
        deadline: u64,
    ) {
        let deadline = self.attempts.last().map_or(deadline, |outer| outer.deadline.min(deadline));
        let looks_ahead = attempt == Attempt::Lookahead || self.looks_ahead();
        let compares =
            attempt == Attempt::Comparison || self.attempts.last().is_some_and(|it| it.compares);
        self.attempts.push(Attempted { depth, deadline, looks_ahead, compares });
    }

    /// Ends the attempt that has returned to the frame at `depth`, if there is one.
    pub(in crate::state) fn end_attempt(&mut self, depth: usize) {
        self.attempts.pop_if(|attempt| attempt.depth > depth);
    }

    #[inline]
    pub(in crate::state) fn looks_ahead(&self) -> bool {
        self.attempts.last().is_some_and(|attempt| attempt.looks_ahead)
    }

    /// The frame that waits for the outermost attempt whose deadline has come at this `step`.
    pub(super) fn late_attempt(&self, stack: &Stack, code: &Code, step: u64) -> Option<Waiting> {
        let first = self.attempts.partition_point(|attempt| attempt.deadline > step);
        stack.waiting(code, self.attempts.get(first)?.depth)
    }

    /// The frame that waits for the innermost attempt, or for the lookahead that it is within.
    pub(super) fn innermost_attempt(&self, stack: &Stack, code: &Code) -> Option<Waiting> {
        let lookahead = self.attempts.partition_point(|attempt| !attempt.looks_ahead);
        stack.waiting(code, self.attempts.get(lookahead).or(self.attempts.last())?.depth)
    }

    /// Watches the `outermost` site, or tells what to do about it if it is watched already.
    pub(super) fn audit(
        &mut self,
        stack: &mut Stack,
        outermost: Active,
        step: u64,
        patience: u32,
    ) -> Option<Overrun> {
        if let Some(watched) = &mut self.watched {
            watched.audits += 1;
            return Overrun::after(watched.audits, watched.patience);
        }
        stack.watch(outermost.frame.above);
        self.watched = Some(Watched { active: outermost, since: step, audits: 0, patience });
        None
    }

    /// The watched site, if it is the one that the frame at `depth` is returning to.
    pub(super) fn note_return(&mut self, depth: usize) -> Option<Watched> {
        self.watched.take_if(|watched| watched.active.frame.above >= depth)
    }

    /// Has the thunks that may become thunks again keep their fields through a collection.
    pub(in crate::state) fn protect(&self, stack: &Stack, heap: &mut Heap, code: &Code) {
        let site = self.outermost(stack, code).map(|active| active.frame.above);
        let depths = site.into_iter().chain(self.attempts.first().map(|it| it.depth));
        if let Some(depth) = depths.min() {
            let frames = stack.frames(code).take_while(|frame| frame.above > depth);
            frames.filter_map(|it| stack.updated_thunk(it)).for_each(|it| heap.make_revertible(it));
        }
    }

    /// Abandons the speculation that `target` waits for, and all within it.
    pub(super) fn abandon(
        &mut self,
        stack: &mut Stack,
        heap: &mut Heap,
        code: &Code,
        target: Waiting,
    ) -> Next {
        for frame in stack.frames(code).take_while(|frame| frame.above > target.above) {
            stack.updated_thunk(frame).into_iter().for_each(|thunk| heap.revert(thunk));
            self.sites -= u8::from(code.continuation(frame.continuation).is_speculative);
        }
        stack.cut(target);
        self.note_return(target.above);
        self.attempts.truncate(self.attempts.partition_point(|it| it.depth < target.above));
        Next::Return(match code.resumption(target.continuation).site.map(|it| code.site(it)) {
            Some(site) => {
                let captured = site.captured.iter().map(|&slot| stack.slot(target, slot));
                heap.push(Kind::Thunk, site.thunk.id(), &captured.collect::<Values>())
            }
            None => Value::NONE,
        })
    }
}
