//! Telling a speculation that works through a chain of older thunks from one that does not end.
//!
//! Cold code leaves such chains. To abandon the first speculation that meets one would turn sites off
//! that are not at fault, and then the chain would grow for good.

use crate::code::Code;
use crate::heap::{Heap, Value};
use crate::state::pacing::Pacer;
use crate::state::{Meter, Stack};

/// A chain is at least this many thunks that wait for one another, among so many of the newest frames.
const LEAST_LINKS: usize = 8;
const FRAMES_SEARCHED: usize = 256;

/// One that is made as it is forced may take this many words of the stack.
const FREE_DEPTH: usize = 1 << 18;

/// A [`Backlog`] is endless once it has doubled the run, and taken so many more steps.
const FREE_STEPS: u64 = 1 << 27;

/// A [`Streak`] is once it has doubled the heap, and taken so many more words.
const FREE_WORDS: usize = 1 << 21;

/// How far the run has got.
#[derive(Clone, Copy)]
pub(in crate::state) struct Usage {
    pub(super) steps: u64,
    collections: u64,
    /// The words that are in use, and those that the last major collection has found alive.
    used: usize,
    live: usize,
    /// The first object since the last collection, and the next.
    new_objects: [Value; 2],
}

impl Usage {
    pub(in crate::state) fn new(meter: &Meter, heap: &Heap, pacer: &Pacer) -> Usage {
        Usage {
            steps: meter.steps(),
            collections: meter.stats().collections,
            used: heap.used(),
            live: pacer.live(),
            new_objects: heap.new_objects(),
        }
    }

    /// The objects from this one on have surely been allocated since an `earlier` time.
    fn first_object_since(self, earlier: Usage) -> Value {
        if self.collections == earlier.collections {
            earlier.new_objects[1]
        } else {
            self.new_objects[0]
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Backlog {
    /// Where the speculation's frames start.
    base: usize,
    first_step: u64,
    /// At the audit before the last, and at the last.
    earlier: [Usage; 2],
    /// The depth of the link that the last audit has watched.
    link: Option<usize>,
    has_returned: bool,
}

impl Backlog {
    /// That of a speculation from `base` up, which is first seen `now`.
    pub(super) fn new(base: usize, now: Usage) -> Backlog {
        Backlog { base, first_step: now.steps, earlier: [now; 2], link: None, has_returned: false }
    }

    /// Whether the speculation has gone down a chain or come back up it, since this was last asked.
    pub(super) fn has_moved(&mut self, stack: &mut Stack, code: &Code, now: Usage) -> bool {
        let links = |floor, most| links(stack, code, floor, most);
        let link = links(self.base, FRAMES_SEARCHED).nth(LEAST_LINKS - 1).map(|(depth, _)| depth);
        // A chain of new thunks alone is being made as it is forced.
        let first_new = now.first_object_since(self.earlier[0]);
        let has_old = |floor| links(floor, usize::MAX).any(|(_, thunk)| thunk < first_new);
        let has_descended = link > self.link
            && (link < Some(self.base + FREE_DEPTH) || has_old(self.link.unwrap_or(self.base)));
        link.into_iter().for_each(|depth| stack.watch(depth));
        (self.link, self.earlier) = (link, [self.earlier[1], now]);
        std::mem::take(&mut self.has_returned) || has_descended
    }

    pub(super) fn is_endless(&self, now: Usage) -> bool {
        now.steps > FREE_STEPS + 2 * self.first_step
    }

    /// Notes that the frame at `depth` is returning.
    pub(super) fn note_return(&mut self, depth: usize) {
        self.has_returned |= self.link == Some(depth);
    }
}

/// The depth and the thunk of each link above `floor`, among the `most` newest frames.
fn links(
    stack: &Stack,
    code: &Code,
    floor: usize,
    most: usize,
) -> impl Iterator<Item = (usize, Value)> {
    let mut waits = false;
    let frames = stack.frames(code).take(most).take_while(move |frame| frame.above > floor);
    frames.filter_map(move |frame| {
        let thunk = stack.updated_thunk(frame);
        // One that has ended by entering the next is no link, since by need it takes no frame.
        std::mem::replace(&mut waits, thunk.is_none()).then_some((frame.above, thunk?))
    })
}

/// A stretch of the run in which most audits have found some speculation catching up. Each of those may
/// end, while together they fill the heap.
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
