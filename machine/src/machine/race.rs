//! A question that takes long may be building equal values over and over. So now and then it pauses,
//! and a *rival* tries it from the start, with every value hash-consed. The first to finish answers.
//!
//! A step of the rival costs many of the others. So it gets only a short probe, unless it finds
//! results to reuse.

use super::scope::Scope;
use crate::eval::{Caller, Evaluator};
use crate::heap::Value;
use crate::limits::Stop;
use crate::state::Roots;
use crate::switches::Switch;
use crate::term::Program;

/// The steps before the first probe.
const HEAD_START: u64 = 1 << 18;
/// A probe takes this many times the square root of the steps so far.
const PROBE: u64 = 8;
/// After a probe that has found little, the steps so far grow by this factor before the next.
const PROBE_INTERVAL: u64 = 16;
/// A rival is promising if it reuses a result once in so many steps.
const STEPS_PER_REUSE: u64 = 512;
/// It then runs each time that the steps so far have doubled, and takes this fraction of them.
const HANDICAP: u64 = 8;

/// What answers a question, on any evaluator.
pub(super) type Work<'w, T> =
    &'w dyn Fn(&mut Evaluator, &mut Program, &mut Race<T>) -> Result<T, Stop>;

/// A rival that has finished first.
pub(super) struct Winner<T> {
    pub(super) evaluator: Evaluator,
    pub(super) scope: Scope,
    pub(super) answer: T,
}

pub(super) struct Race<'a, T> {
    pub(super) scope: &'a mut Scope,
    work: Work<'a, T>,
    /// Whether it is worth a rival even if it has no neutrals, and no sign of repeated work.
    is_suspect: bool,
    /// The step at which it began, and the steps after which the rival runs next.
    start: u64,
    due: u64,
    is_promising: bool,
    winner: Option<Box<Winner<T>>>,
}

impl<'a, T> Race<'a, T> {
    pub(super) fn new(scope: &'a mut Scope, work: Work<'a, T>, is_suspect: bool) -> Self {
        Race { scope, work, is_suspect, start: 0, due: u64::MAX, is_promising: false, winner: None }
    }

    /// Does the work on `evaluator`, which is stopped if a rival wins.
    pub(super) fn run(
        mut self,
        evaluator: &mut Evaluator,
        program: &mut Program,
    ) -> (Result<T, Stop>, Option<Box<Winner<T>>>) {
        if Switch::Rivals.is_on() {
            (self.start, self.due) = (evaluator.stats().steps, HEAD_START);
        }
        ((self.work)(evaluator, program, &mut self), self.winner)
    }

    #[cold]
    fn try_rival(&mut self, leader: &mut Evaluator, program: &mut Program, taken: u64) {
        let steps = if self.is_promising { taken / HANDICAP } else { PROBE * taken.isqrt() };
        let (mut evaluator, mut scope) = (leader.rival(steps), self.scope.unevaluated());
        let alone = &mut Race::new(&mut scope, self.work, false);
        match (self.work)(&mut evaluator, program, alone) {
            Ok(answer) => self.winner = Some(Box::new(Winner { evaluator, scope, answer })),
            Err(stop) => {
                self.is_promising =
                    stop == Stop::Fuel && evaluator.findings().reuses * STEPS_PER_REUSE >= steps;
                self.due = taken.saturating_mul(if self.is_promising { 2 } else { PROBE_INTERVAL });
            }
        }
    }
}

impl<T> Roots for Race<'_, T> {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        self.scope.trace(visit);
    }
}

impl<T> Caller for Race<'_, T> {
    fn pause(
        &mut self,
        evaluator: &mut Evaluator,
        program: &mut Program,
        is_repeating: bool,
    ) -> Result<(), Stop> {
        let taken = evaluator.stats().steps.saturating_sub(self.start);
        if taken >= self.due && (self.is_suspect || is_repeating || evaluator.is_open()) {
            self.try_rival(evaluator, program, taken);
        }
        // Whoever started the race looks for a winner, and never shows this.
        if self.winner.is_some() { Err(Stop::Loop) } else { Ok(()) }
    }
}
