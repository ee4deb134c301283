//! Speculative evaluation of thunks that start to fill the heap.
//!
//! By need, a loop with an accumulator builds a chain of thunks as long as the loop. So when a
//! collection finds many thunks of a few units, the machine sets its work aside and evaluates
//! those. Reduction is confluent, so no result changes. If that takes too long or frees too little,
//! it is abandoned, and is tried again ever more rarely.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::code::{Code, ContinuationId};
use crate::heap::{Form, Heap, Kind, UnitId, Value, Values};
use crate::state::{Next, Roots, State};

/// The surviving words at which it is tried. Fewer do no harm, and more would make a failure dear.
const SURVIVORS: Range<usize> = 1 << 15..1 << 19;

/// The thunks of a unit are candidates once there are this many.
const FEWEST_THUNKS: u32 = 1 << 12;

/// What an attempt may take, and may keep alive, for each word that survived before it.
const STEPS_PER_SURVIVOR: u64 = 8;
const WORDS_PER_SURVIVOR: usize = 3;

#[derive(Default)]
pub(super) struct Speculator {
    phase: Phase,
    /// The thunks that the attempt has still to evaluate.
    candidates: Vec<Value>,
    failures: u32,
    collections_to_skip: u64,
}

/// Each phase of an attempt knows the words that survived before it.
#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    Evaluating {
        survivors: usize,
        deadline: u64,
    },
    /// The next collection will tell what has been freed.
    Finished {
        survivors: usize,
    },
}

impl Roots for Speculator {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        visit(&mut self.candidates);
    }
}

impl Speculator {
    pub(super) fn awaits_collection(&self) -> bool {
        matches!(self.phase, Phase::Finished { .. })
    }

    pub(super) fn note_collection(&mut self, survivors: usize) {
        if let Phase::Finished { survivors: before } = self.phase {
            self.end(survivors <= before / 4 * 3);
        }
    }

    /// What to do instead of `next`, just after a collection.
    pub(super) fn interrupt(&mut self, state: &mut State, code: &Code, next: Next) -> Next {
        let survivors = state.heap().survivors();
        if let Phase::Evaluating { survivors: before, .. } = self.phase {
            let is_swelling = survivors > WORDS_PER_SURVIVOR * before;
            return is_swelling.then(|| state.abandon_speculation(code)).flatten().unwrap_or(next);
        }
        if !self.is_due(survivors) || state.is_speculating() {
            return next;
        }
        self.candidates = candidates(state.heap());
        let Some(thunk) = self.candidates.pop() else {
            self.end(false);
            return next;
        };
        let deadline = state.meter().steps() + STEPS_PER_SURVIVOR * survivors as u64;
        self.phase = Phase::Evaluating { survivors, deadline };
        let interrupted = set_aside(state, code, next);
        speculate(state, thunk, interrupted, deadline)
    }

    /// Goes on with the next candidate or, after the last, with what was set aside.
    pub(super) fn go_on(&mut self, state: &mut State) -> Next {
        let (interrupted, has_finished) = (state.stack().slots(1)[0], state.end_speculation());
        match self.phase {
            Phase::Evaluating { survivors, deadline } if has_finished => {
                while let Some(value) = self.candidates.pop() {
                    if state.heap().evaluated(value).is_none() {
                        return speculate(state, value, interrupted, deadline);
                    }
                }
                self.phase = Phase::Finished { survivors };
            }
            _ => self.end(false),
        }
        self.candidates = Vec::new();
        take_up(state, interrupted)
    }

    /// Whether to make an attempt after this collection.
    fn is_due(&mut self, survivors: usize) -> bool {
        let is_due = self.collections_to_skip == 0;
        self.collections_to_skip = self.collections_to_skip.saturating_sub(1);
        is_due && SURVIVORS.contains(&survivors)
    }

    fn end(&mut self, has_helped: bool) {
        self.phase = Phase::Idle;
        self.failures = if has_helped { 0 } else { self.failures + 1 };
        self.collections_to_skip = 4_u64.saturating_pow(self.failures) - 1;
    }
}

/// The thunks of the units that have many, with those nearest the roots last.
fn candidates(heap: &Heap) -> Vec<Value> {
    let mut thunks: Vec<_> = heap.objects().filter(|&it| heap.header(it).is(Kind::Thunk)).collect();
    let mut counts = FxHashMap::<UnitId, u32>::default();
    for &thunk in &thunks {
        *counts.entry(heap.header(thunk).unit()).or_default() += 1;
    }
    thunks.retain(|&thunk| counts[&heap.header(thunk).unit()] >= FEWEST_THUNKS);
    thunks.reverse();
    thunks
}

fn speculate(state: &mut State, thunk: Value, interrupted: Value, deadline: u64) -> Next {
    state.stack_mut().push_frame(ContinuationId::SPECULATED, &[interrupted]);
    state.speculate_until(deadline);
    Next::Enter(thunk)
}

// How the work that is set aside starts, unless with the number of the unit that it runs.
const ENTERS: Value = Value::immediate(u32::MAX);
const RETURNS: Value = Value::immediate(u32::MAX - 1);

fn set_aside(state: &mut State, code: &Code, next: Next) -> Value {
    let words: Values = match next {
        Next::Enter(value) => [ENTERS, value].into_iter().collect(),
        Next::Return(value) => [RETURNS, value].into_iter().collect(),
        Next::Run(unit) => {
            let frame = state.stack().slots(code.entry(unit).operands());
            std::iter::once(Value::immediate(unit.0)).chain(frame.iter().copied()).collect()
        }
    };
    state.alloc(Form::Record(&words))
}

fn take_up(state: &mut State, interrupted: Value) -> Next {
    let words = Values::from_slice(state.heap().fields(interrupted));
    match words[0] {
        ENTERS => Next::Enter(words[1]),
        RETURNS => Next::Return(words[1]),
        unit => {
            state.stack_mut().set_frame(&words[1..]);
            Next::Run(UnitId(unit.number()))
        }
    }
}
