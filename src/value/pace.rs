//! The budget of one round of reduction, and of the trials within it.
//!
//! A step is a reduction. After the first round, the first unfolding of each name earns some. So work
//! that follows the text of a program fits in the second, and only computation runs out.

use geq_machine::Stop;
use rustc_hash::FxHashSet;

use super::context::TooDeep;
use super::{Context, Value};

pub(super) const FIRST_ROUND: u64 = 1 << 6;
/// To evaluate this many nodes counts as a step too.
const NODES_PER_STEP: usize = 128;
const STEPS_PER_NAME: i64 = 32;

/// A trial has this part of the round's steps, divided among itself and those that have run out.
const TRIALS_PER_ROUND: i64 = 8;
const LEAST_TRIAL: i64 = 14;

/// Once a round has given up this many pairs, the machine gets no trial of its own on the others.
const MOST_GIVEN_UP: usize = 2;

/// In one round the machine is given this many of its parts, and no more after one that it fails on.
const MOST_RESCUES: u32 = 3;

/// The machine takes about this many steps in the time of one here.
pub(super) const MACHINE_STEPS: u64 = 256;

/// Why reduction has not gone on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    /// It needs a rule that only the machine has.
    Blocked,
    /// The steps of the round, or of the trial, are used up.
    Late,
    /// The whole question is better left to the machine, whose stack is small and on the heap.
    TooDeep,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl From<TooDeep> for Halt {
    fn from(_: TooDeep) -> Halt {
        Halt::TooDeep
    }
}

pub(super) type Reduction<T> = Result<T, Halt>;

/// The default is that between rounds.
#[derive(Default)]
pub(super) struct Pace {
    round: i64,
    /// The steps that have been taken, less those earned.
    clock: i64,
    /// When the round ends, or the outermost trial with all that are within it.
    limit: i64,
    /// What is left for trials, which have steps of their own so that they cannot starve the rest.
    spare: i64,
    /// When the innermost trial ends. The steps of those within it do not count.
    deadline: Option<i64>,
    /// Those that have not been counted yet.
    nodes: usize,
    late_trials: i64,
    rescues: u32,
    unfolded: FxHashSet<Value>,
    /// The pairs that a trial has not decided.
    pub given_up: FxHashSet<[Value; 2]>,
}

impl Pace {
    pub fn round(steps: u64) -> Pace {
        let steps = steps as i64;
        Pace { round: steps, limit: steps, spare: steps, ..Pace::default() }
    }

    pub fn is_in_round(&self) -> bool {
        self.round > 0
    }

    /// Whether the machine has had a turn on the question, which shows that it is no easy one.
    pub fn is_after_first(&self) -> bool {
        self.round > FIRST_ROUND as i64
    }

    pub fn take_steps(&mut self, steps: u64) -> Reduction<()> {
        self.clock += steps as i64 + (self.nodes / NODES_PER_STEP) as i64;
        self.nodes %= NODES_PER_STEP;
        if self.steps_left() < 0 { Err(Halt::Late) } else { Ok(()) }
    }

    pub fn note_nodes(&mut self, nodes: usize) {
        self.nodes += nodes;
    }

    fn steps_left(&self) -> i64 {
        self.deadline.unwrap_or(self.limit).min(self.limit) - self.clock
    }

    pub fn has_late_trials(&self) -> bool {
        self.late_trials > 0
    }

    pub fn clock(&self) -> i64 {
        self.clock
    }

    pub fn note_unfolding(&mut self, name: Value) {
        if self.is_after_first() && self.unfolded.insert(name) {
            self.clock -= STEPS_PER_NAME;
            self.spare += STEPS_PER_NAME;
        }
    }

    fn trial_steps(&self) -> i64 {
        (self.round / TRIALS_PER_ROUND / (1 + self.late_trials)).max(LEAST_TRIAL)
    }

    /// The machine's steps that take as long as a trial may, unless it is not worth asking.
    pub fn machine_trial(&self) -> Option<u64> {
        let is_worth_it = self.is_after_first() && self.given_up.len() < MOST_GIVEN_UP;
        is_worth_it.then(|| self.trial_steps() as u64 * MACHINE_STEPS)
    }

    /// And those that take as long as is left.
    pub fn machine_rest(&self) -> u64 {
        self.steps_left().max(LEAST_TRIAL) as u64 * MACHINE_STEPS
    }
}

/// What `work` gives, unless it takes long. It is for work that the answer may not need.
pub(super) fn trial<T>(
    cx: &mut Context,
    work: impl FnOnce(&mut Context) -> Reduction<T>,
) -> Reduction<Option<T>> {
    let Pace { clock: start, limit, deadline, spare, .. } = cx.pace;
    let allowance = if deadline.is_none() { spare / 2 } else { 0 };
    if deadline.is_none() {
        cx.pace.limit = start + allowance.max(LEAST_TRIAL);
    }
    cx.pace.deadline = Some(start + cx.pace.trial_steps());
    let outcome = work(cx);
    let drawn = (cx.pace.clock - start).clamp(0, allowance);
    (cx.pace.limit, cx.pace.spare) = (limit + drawn, cx.pace.spare - drawn);
    cx.pace.deadline = deadline.map(|deadline| deadline + cx.pace.clock - start);
    match outcome {
        Err(Halt::Late) => {
            cx.pace.late_trials += 1;
            cx.pace.take_steps(0).map(|()| None)
        }
        outcome => outcome.map(Some),
    }
}

/// What the machine finds, in some steps, for the part of a question that has used up most of the
/// round since the clock said `start`. The round then goes on as if that part had been free.
pub(super) fn rescue<T>(
    cx: &mut Context,
    start: i64,
    ask: impl FnOnce(&mut Context, u64) -> Result<Option<T>, Stop>,
) -> Reduction<T> {
    let Pace { round, clock, deadline, rescues, .. } = cx.pace;
    let is_culprit = deadline.is_none() && 2 * (clock - start) > round;
    if !(is_culprit && cx.pace.is_after_first() && rescues < MOST_RESCUES) {
        return Err(Halt::Late);
    }
    cx.pace.rescues = MOST_RESCUES;
    let answer = ask(cx, round as u64 * MACHINE_STEPS)?.ok_or(Halt::Late)?;
    (cx.pace.clock, cx.pace.rescues) = (start, rescues + 1);
    Ok(answer)
}
