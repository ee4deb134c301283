//! A collection: which roots each kind is shown, and in what order.

use super::pacing::{Generation, Pacer};
use super::speculation::Profile;
use super::verify::verify;
use super::{Constants, Next, Roots, Stack};
use crate::code::{Code, ConstantId, Reach};
use crate::heap::{Collector, Heap, Marker, Memo, Value};
use crate::limits::Stop;
use crate::switches::Switch;
use crate::term::{Program, TermId};

/// A minor collection promotes what the deep frames hold, so that later ones can skip them. It spares
/// this many words at the top, which mostly return soon: to promote a cell of a lazy list is to promote
/// all the cells after it.
const SHALLOW_WORDS: usize = 1 << 13;

/// The roots but for the constants.
pub(super) struct RootSet<'a> {
    pub(super) code: &'a Code,
    pub(super) next: &'a mut Next,
    pub(super) stack: &'a mut Stack,
    pub(super) others: &'a mut dyn Roots,
}

impl RootSet<'_> {
    /// Visits all but those in the frames below `depth`, and counts those that are not on the stack.
    #[inline(always)]
    fn for_each(&mut self, depth: usize, mut visit: impl FnMut(&mut Value)) -> usize {
        match self.next {
            Next::Run(unit) => {
                let operands = self.stack.slots_mut(self.code.entry(*unit).operands());
                operands.iter_mut().for_each(&mut visit);
            }
            Next::Enter(value) | Next::Return(value) => visit(value),
        }
        self.stack.for_each_live(self.code, depth..self.stack.depth(), &mut visit);
        let mut count = 0;
        self.others.trace(&mut |values| {
            count += values.len();
            values.iter_mut().for_each(&mut visit);
        });
        count
    }
}

/// The parts of the state that a collection reads and changes.
pub(super) struct Collection<'a> {
    pub(super) program: &'a Program,
    pub(super) heap: &'a mut Heap,
    pub(super) memo: &'a mut Memo,
    pub(super) constants: &'a mut Constants,
    pub(super) profile: &'a mut Profile,
    pub(super) pacer: &'a mut Pacer,
    pub(super) roots: RootSet<'a>,
    /// All the terms that will be evaluated later, if those are known.
    pub(super) plan: Option<&'a [TermId]>,
    /// On bytes.
    pub(super) limit: usize,
}

impl Collection<'_> {
    pub(super) fn run(mut self, generation: Generation) -> Result<(), Stop> {
        self.verify(generation, "before");
        let has_memory = match generation {
            Generation::Young => self.minor(),
            Generation::All => self.major(),
        };
        has_memory.then(|| self.verify(generation, "after")).ok_or(Stop::Memory)
    }

    fn minor(&mut self) -> bool {
        let Collection { heap, memo, constants, profile, pacer, roots, .. } = self;
        let (code, settled) = (roots.code, roots.stack.settled());
        let deep = match Switch::StackBarrier.is_on() {
            true => roots.stack.boundary(code, SHALLOW_WORDS).max(settled),
            false => 0,
        };
        let (used, mut count) = (heap.used() - heap.young_words(), 0);
        let has_memory = heap.collect_young(code.selectors(), |scavenger| {
            constants.promote(scavenger);
            roots.stack.for_each_live(code, settled..deep, |root| scavenger.promote(root));
            roots.stack.settle(deep);
            scavenger.trace();
            count = roots.for_each(deep, |root| scavenger.keep(root));
            scavenger.trace();
            memo.sweep_young(scavenger);
            profile.sweep(scavenger);
        });
        pacer.note_minor(count, heap.used() - used);
        has_memory
    }

    fn major(&mut self) -> bool {
        let Collection { program, heap, memo, constants, profile, pacer, roots, plan, limit } =
            self;
        let code = roots.code;
        let Some(mut marker) = heap.marker(code.selectors()) else { return false };
        let count = roots.for_each(0, |root| marker.keep(root));
        let mut reach =
            plan.filter(|_| pacer.frees_definitions()).map(|plan| named_by(program, roots, plan));
        if reach.is_none() {
            let ids = (0..constants.values().len() as u32).map(ConstantId);
            ids.for_each(|id| constants.keep(id, &mut marker));
        }
        mark_named(&mut marker, constants, reach.as_mut());
        memo.sweep(&mut marker);
        mark_named(&mut marker, constants, reach.as_mut());
        constants.sweep(&marker);
        profile.sweep(&marker);

        let tables = constants.values().len() + memo.len() + reach.map_or(0, |it| it.work());
        let other_work = roots.stack.depth() + TABLE_ENTRY_WORDS * tables;
        let relocation = marker.finish(|live| pacer.geometry(live, count, other_work, *limit));
        if !heap.compact(&relocation, memo) {
            return false;
        }
        roots.for_each(0, |root| *root = relocation.moved(*root));
        // Removing an indirection may have put a young value in any frame.
        roots.stack.settle(0);
        profile.relocate(&relocation);
        constants.relocate(&relocation, code, heap);
        heap.recycle(relocation);
        true
    }

    fn verify(&mut self, generation: Generation, when: &str) {
        if self.pacer.verifies(generation) {
            let mut verifier = self.heap.verifier(self.memo);
            self.roots.for_each(0, |root| verifier.add_root(*root));
            self.constants.values().iter().for_each(|&constant| verifier.add_root(constant));
            verify(when, verifier, &self.program.signature, self.roots.code);
        }
    }
}

/// A major collection takes as long over one entry of a table as over this many words of the heap.
const TABLE_ENTRY_WORDS: usize = 8;

/// The constants that are named by the code that is waiting or about to run, and by the `plan`.
fn named_by<'a>(program: &'a Program, roots: &RootSet<'a>, plan: &[TermId]) -> Reach<'a> {
    let mut reach = Reach::new(program, roots.code);
    let mut is_seen = vec![false; roots.code.continuations().len()];
    plan.iter().for_each(|&term| reach.add_term(term));
    if let Next::Run(unit) = *roots.next {
        reach.add_unit(unit);
    }
    for continuation in roots.stack.frames(roots.code).map(|frame| frame.continuation) {
        if !std::mem::replace(&mut is_seen[continuation.0 as usize], true) {
            reach.add_continuation(continuation);
        }
    }
    reach
}

/// Marks all that can be reached, going from objects to their code and from code to its constants.
fn mark_named(marker: &mut Marker, constants: &mut Constants, reach: Option<&mut Reach>) {
    marker.trace();
    let Some(reach) = reach else { return };
    loop {
        std::iter::from_fn(|| marker.next_unit()).for_each(|unit| reach.add_unit(unit));
        let Some(constant) = reach.next() else { return };
        constants.keep(constant, marker);
        marker.trace();
    }
}
