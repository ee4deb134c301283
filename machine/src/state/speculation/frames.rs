//! The speculations that are under way, as frames on the stack.

use super::backlog::{Backlog, Usage};
use crate::code::{Allowance, Code, Nesting, SiteId};
use crate::heap::{Heap, Kind, Value, Values};
use crate::state::stack::Waiting;
use crate::state::{Next, Stack};

/// The audits for which a pause is given time to end a speculation.
const PAUSED_AUDITS: u32 = 2;

const NEARBY_FRAMES: usize = 1 << 9;

/// What becomes of the outermost site when it is still speculating so many audits after it was seen.
pub(super) enum Overrun {
    /// No recursive site starts. So each that is under way soon returns, with thunks for the rest,
    /// and nothing that has been computed is lost.
    Pause,
    /// That has not helped, so the innermost that has lasted through it is what takes long.
    AbandonInnermost,
    AbandonOutermost,
    /// The pause goes on, since it is getting through a [`Backlog`].
    CatchUp {
        is_endless: bool,
    },
}

/// The frame of a site that is speculating.
#[derive(Clone, Copy)]
pub(super) struct Active {
    pub(super) frame: Waiting,
    pub(super) site: SiteId,
}

impl Active {
    fn of(frame: Waiting, code: &Code) -> Option<Active> {
        code.continuation(frame.continuation).is_speculative.then_some(())?;
        Some(Active { frame, site: code.resumption(frame.continuation).site? })
    }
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
    /// Those of them that have found it catching up.
    pub(super) excused: u32,
    backlog: Backlog,
}

/// What a rule may try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    Comparison,
    /// A search for a call that recurs. It counts as a comparison, and its wildcard has no one type.
    Search,
    /// A whole question, whose asker has another way to answer it. Sites may start within it.
    Question,
    /// Within it, every sum evaluates both of its operands in full.
    Lookahead,
}

#[derive(Clone, Copy)]
struct Attempted {
    /// Where the frame that computes its answer starts.
    depth: usize,
    /// Its own, or that of one around it if that is earlier.
    deadline: u64,
    is_question: bool,
    /// Whether it, or one around it, is a lookahead.
    looks_ahead: bool,
    /// Likewise for a comparison.
    compares: bool,
    /// And for a search.
    searches: bool,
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
    /// and no recursive one during a pause. Any other attempt counts as one, since it may be abandoned.
    #[inline]
    pub(in crate::state) fn nesting(&self) -> Nesting {
        if self.attempts.last().is_some_and(|attempt| attempt.compares) {
            return Nesting(u8::MAX);
        }
        let is_paused = self.watched.is_some_and(|watched| watched.audits > watched.patience);
        let handicap = if is_paused { Allowance::Recursive as u8 } else { 0 };
        Nesting(self.sites + u8::from(!self.attempts.is_empty()) + handicap)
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
        stack.frames(code).filter_map(|frame| Active::of(frame, code)).take(self.sites.into())
    }

    /// The same among the newest frames, which costs no more on a deep stack. Each comes with the
    /// number of thunks that are running within it.
    pub(super) fn nearby_sites(
        &self,
        stack: &Stack,
        code: &Code,
    ) -> impl Iterator<Item = (Active, usize)> {
        let frames = stack.frames(code).take(NEARBY_FRAMES).scan(0, |thunks, frame| {
            *thunks += usize::from(stack.updated_thunk(frame).is_some());
            Some(Active::of(frame, code).map(|active| (active, *thunks)))
        });
        frames.flatten().take(self.sites.into())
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
        let searches = attempt == Attempt::Search || self.searches();
        let compares = searches
            || attempt == Attempt::Comparison
            || self.attempts.last().is_some_and(|it| it.compares);
        let is_question = attempt == Attempt::Question;
        self.attempts.push(Attempted {
            depth,
            deadline,
            is_question,
            looks_ahead,
            compares,
            searches,
        });
    }

    /// Brings the deadline of the whole question forward, if it has one.
    pub(in crate::state) fn hasten_question(&mut self, steps: u64) {
        if let Some(question) = self.attempts.first_mut().filter(|it| it.is_question) {
            question.deadline = question.deadline.saturating_sub(steps);
        }
    }

    /// Ends the attempt that has returned to the frame at `depth`, if there is one.
    pub(in crate::state) fn end_attempt(&mut self, depth: usize) {
        self.attempts.pop_if(|attempt| attempt.depth > depth);
    }

    #[inline]
    pub(in crate::state) fn looks_ahead(&self) -> bool {
        self.attempts.last().is_some_and(|attempt| attempt.looks_ahead)
    }

    pub(super) fn searches(&self) -> bool {
        self.attempts.last().is_some_and(|attempt| attempt.searches)
    }

    /// The frame that waits for the outermost attempt whose deadline has come at this `step`.
    pub(super) fn late_attempt(&self, stack: &Stack, code: &Code, step: u64) -> Option<Waiting> {
        let has_time = |attempt: &Attempted| attempt.deadline > step;
        // A question that has been hastened may end before those within it.
        let first = if has_time(self.attempts.first()?) {
            self.attempts.partition_point(has_time)
        } else {
            0
        };
        stack.waiting(code, self.attempts.get(first)?.depth)
    }

    /// The frame that waits for the innermost attempt, or for the lookahead that it is within.
    pub(super) fn innermost_attempt(&self, stack: &Stack, code: &Code) -> Option<Waiting> {
        let lookahead = self.attempts.partition_point(|attempt| !attempt.looks_ahead);
        stack.waiting(code, self.attempts.get(lookahead).or(self.attempts.last())?.depth)
    }

    /// Watches the `outermost` site from `now` on, unless it is watched already.
    pub(super) fn watch(
        &mut self,
        stack: &mut Stack,
        outermost: Active,
        now: Usage,
        patience: u32,
    ) {
        if let Some(watched) = &mut self.watched {
            return watched.audits += 1;
        }
        stack.watch(outermost.frame.above);
        let (active, backlog) = (outermost, Backlog::new(outermost.frame.above, now));
        self.watched =
            Some(Watched { active, since: now.steps, audits: 0, patience, excused: 0, backlog });
    }

    /// What to do about the watched site, if it has taken too long.
    pub(super) fn overrun(
        &mut self,
        stack: &mut Stack,
        code: &Code,
        now: Usage,
    ) -> Option<Overrun> {
        let watched = self.watched.as_mut().filter(|it| it.audits > it.patience)?;
        let late = watched.audits - watched.patience;
        if watched.backlog.has_moved(stack, code, now) && late > PAUSED_AUDITS {
            watched.excused = late - PAUSED_AUDITS;
        }
        Some(match late - watched.excused {
            _ if late <= PAUSED_AUDITS => Overrun::Pause,
            ..=PAUSED_AUDITS => Overrun::CatchUp { is_endless: watched.backlog.is_endless(now) },
            audits if audits == PAUSED_AUDITS + 1 => Overrun::AbandonInnermost,
            _ => Overrun::AbandonOutermost,
        })
    }

    /// The watched site, if it is the one that the frame at `depth` is returning to.
    pub(super) fn note_return(&mut self, depth: usize) -> Option<Watched> {
        self.watched.iter_mut().for_each(|watched| watched.backlog.note_return(depth));
        self.watched.take_if(|watched| watched.active.frame.above >= depth)
    }

    /// Has the thunks that may become thunks again keep their fields through a collection.
    pub(in crate::state) fn protect(&self, stack: &Stack, heap: &mut Heap, code: &Code) {
        let site = self.outermost(stack, code).map(|active| active.frame.above);
        let depths = site.into_iter().chain(self.attempts.first().map(|it| it.depth));
        if let Some(depth) = depths.min() {
            let frames = stack.frames(code).take_while(|frame| frame.above > depth);
            for thunk in frames.filter_map(|it| stack.updated_thunk(it)) {
                // Then so are those below it.
                if heap.header(thunk).is(Kind::Revertible) {
                    break;
                }
                heap.make_revertible(thunk);
            }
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
