//! Evaluating thunks before they are needed, when they start to fill the heap.
//!
//! By need, a loop with an accumulator builds a chain of thunks as long as the loop. So when a
//! collection finds the heap crowded with thunks of a few units, the machine sets its work aside
//! and evaluates those. Reduction is confluent, so no result changes. It is a speculation: if it
//! takes too long or frees too little, it is abandoned, and is tried again ever more rarely.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Next;
use crate::code::{ResumeId, UnitId};
use crate::heap::{Kind, Value, Values};
use crate::machine::Machine;
use crate::rules::{Native, Outcome};

/// The surviving words at which it is tried. Fewer do no harm, and more would make a failure dear.
const SURVIVORS: Range<usize> = 1 << 15..1 << 19;

/// This many thunks of one unit are a crowd.
const CROWD: u32 = 1 << 12;

/// What an attempt may take, and may keep alive, for each word that survived before it.
const STEPS_PER_SURVIVOR: u64 = 8;
const WORDS_PER_SURVIVOR: usize = 3;

#[derive(Default)]
pub(crate) struct Hastening {
    phase: Phase,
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

impl Hastening {
    pub(super) fn awaits_collection(&self) -> bool {
        matches!(self.phase, Phase::Finished { .. })
    }

    fn end(&mut self, has_helped: bool) {
        self.phase = Phase::Idle;
        self.failures = if has_helped { 0 } else { self.failures + 1 };
        self.collections_to_skip = 4_u64.saturating_pow(self.failures) - 1;
    }

    pub(super) fn note_collection(&mut self, survivors: usize) {
        if let Phase::Finished { survivors: before } = self.phase {
            self.end(survivors <= before / 4 * 3);
        }
    }

    /// Whether to make an attempt after this collection.
    fn is_due(&mut self, survivors: usize) -> bool {
        let is_due = self.collections_to_skip == 0;
        self.collections_to_skip = self.collections_to_skip.saturating_sub(1);
        is_due && SURVIVORS.contains(&survivors)
    }
}

// How the state that is set aside starts, unless with the number of the unit that it runs.
const ENTERS: Value = Value::immediate(u32::MAX);
const RETURNS: Value = Value::immediate(u32::MAX - 1);

impl Machine {
    /// What to do instead of `next`, just after a collection.
    pub(super) fn hasten_or(&mut self, next: Next) -> Next {
        if let Phase::Evaluating { survivors, .. } = self.hastening.phase {
            let is_swelling = self.survivors > WORDS_PER_SURVIVOR * survivors;
            return is_swelling.then(|| self.abandon_speculation()).flatten().unwrap_or(next);
        }
        if !self.hastening.is_due(self.survivors) || self.speculation.is_some() {
            return next;
        }
        self.roots.crowd = self.crowd();
        let Some(thunk) = self.roots.crowd.pop() else {
            self.hastening.end(false);
            return next;
        };
        let deadline = self.meter.steps() + STEPS_PER_SURVIVOR * self.survivors as u64;
        self.hastening.phase = Phase::Evaluating { survivors: self.survivors, deadline };
        let set_aside = self.set_aside(next);
        self.speculate(thunk, set_aside, deadline)
    }

    /// The thunks of the units that have many, with those nearest the roots last.
    fn crowd(&self) -> Vec<Value> {
        let thunks = self.heap.objects().filter(|&object| self.heap.header(object).is(Kind::Thunk));
        let mut thunks: Vec<_> = thunks.collect();
        let mut counts = FxHashMap::<u32, u32>::default();
        for &thunk in &thunks {
            *counts.entry(self.heap.header(thunk).id()).or_default() += 1;
        }
        thunks.retain(|&thunk| counts[&self.heap.header(thunk).id()] >= CROWD);
        thunks.reverse();
        thunks
    }

    fn speculate(&mut self, thunk: Value, set_aside: Value, deadline: u64) -> Next {
        self.push_frame(ResumeId::native(Native::Hasten), &[set_aside]);
        self.speculate_until(deadline);
        Next::Enter(thunk)
    }

    /// Goes on with the next thunk of the crowd or, after the last, with what was set aside.
    pub(crate) fn hasten(&mut self, [set_aside]: [Value; 1]) -> Outcome {
        let was_abandoned = self.speculation.take().is_none();
        match self.hastening.phase {
            Phase::Evaluating { survivors, deadline } if !was_abandoned => {
                while let Some(value) = self.roots.crowd.pop() {
                    if self.heap.evaluated(value).is_none() {
                        return Ok(self.speculate(value, set_aside, deadline));
                    }
                }
                self.hastening.phase = Phase::Finished { survivors };
            }
            _ => self.hastening.end(false),
        }
        self.roots.crowd = Vec::new();
        Ok(self.take_up(set_aside))
    }

    fn set_aside(&mut self, next: Next) -> Value {
        let words: Values = match next {
            Next::Enter(value) => [ENTERS, value].into_iter().collect(),
            Next::Return(value) => [RETURNS, value].into_iter().collect(),
            Next::Run(unit) => {
                let frame = &self.stack[self.frame..][..self.code.entry(unit).operands()];
                std::iter::once(Value::immediate(unit.0)).chain(frame.iter().copied()).collect()
            }
        };
        self.heap.alloc(Kind::Record, 0, &words)
    }

    fn take_up(&mut self, set_aside: Value) -> Next {
        let words = Values::from_slice(self.heap.fields(set_aside));
        match words[0] {
            ENTERS => Next::Enter(words[1]),
            RETURNS => Next::Return(words[1]),
            unit => {
                self.set_frame(&words[1..]);
                Next::Run(UnitId(unit.number()))
            }
        }
    }
}
