//! Telling a speculation that works through a chain of older thunks from one that does not end.
//!
//! Cold code leaves such chains. To abandon the first speculation that meets one would turn sites off
//! that are not at fault, and then the chain would grow for good.

use crate::code::Code;
use crate::state::Stack;

/// A chain is at least this many thunks that wait for one another, among so many of the newest frames.
const LEAST_LINKS: usize = 8;
const FRAMES_SEARCHED: usize = 256;

/// A link takes at most this many words of the stack for each that it took of the heap.
const STACK_PER_HEAP_WORD: usize = 4;

/// Catching up is endless once it has doubled the run or the heap, and taken so many more steps or words.
const FREE_STEPS: u64 = 1 << 27;
const FREE_WORDS: usize = 1 << 21;

/// How far the run has got.
#[derive(Clone, Copy)]
pub(in crate::state) struct Usage {
    pub(in crate::state) steps: u64,
    /// The words that are in use, and those that the last major collection has found alive.
    pub(in crate::state) used: usize,
    pub(in crate::state) live: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Backlog {
    /// Where the speculation's frames start.
    base: usize,
    at_first: Usage,
    /// The depth of the link that the last audit has watched.
    link: Option<usize>,
    has_returned: bool,
}

impl Backlog {
    /// That of a speculation from `base` up, which is first seen `now`.
    pub(super) fn new(base: usize, now: Usage) -> Backlog {
        Backlog { base, at_first: now, link: None, has_returned: false }
    }

    /// Whether the speculation has gone down a chain or come back up it, since this was last asked.
    pub(super) fn has_moved(&mut self, stack: &mut Stack, code: &Code) -> bool {
        let frames = stack.frames(code).take(FRAMES_SEARCHED).take_while(|it| it.above > self.base);
        let link = frames.filter(|&it| stack.updated_thunk(it).is_some()).nth(LEAST_LINKS - 1);
        let link = link.map(|frame| frame.above);
        link.into_iter().for_each(|depth| stack.watch(depth));
        // A chain that goes deeper is being made as it is forced.
        let deepest = self.base + STACK_PER_HEAP_WORD * self.at_first.used;
        let has_descended = link > self.link && link < Some(deepest);
        self.link = link;
        std::mem::take(&mut self.has_returned) || has_descended
    }

    pub(super) fn is_endless(&self, now: Usage) -> bool {
        now.steps > FREE_STEPS + 2 * self.at_first.steps
    }

    /// Notes that the frame at `depth` is returning.
    pub(super) fn note_return(&mut self, depth: usize) {
        self.has_returned |= self.link == Some(depth);
    }
}

/// A stretch of the run in which most audits have found some speculation catching up.
#[derive(Default)]
pub(super) struct Streak {
    /// By how many those are in the lead.
    lead: u64,
    /// The words that were in use when it began.
    used: usize,
}

impl Streak {
    pub(super) fn note_audit(&mut self) {
        self.lead = self.lead.saturating_sub(1);
    }

    /// Notes that this audit is one of those, and tells whether the streak has proved endless. It then ends.
    pub(super) fn extend(&mut self, now: Usage) -> bool {
        self.used = if self.lead == 0 { now.used } else { self.used };
        let is_endless = now.live > FREE_WORDS + 2 * self.used;
        self.lead = if is_endless { 0 } else { self.lead + 2 };
        is_endless
    }
}
