//! Evaluation to weak-head form.
//!
//! The [dispatch loop](dispatch) runs compiled code on registers alone. It comes back here to
//! compile or translate a unit, to run a native rule, and every so many steps to [`poll`].

mod control;
mod dispatch;
mod hasten;
mod poll;
mod registers;
mod sharing;
mod stack;
mod translated;

pub(crate) use hasten::Hastening;
pub(crate) use poll::Meter;
pub(crate) use stack::Speculation;

use crate::code::{Pc, ResumeId, UnitId};
use crate::heap::Value;
use crate::limits::Stop;
use crate::machine::Machine;
use crate::rules::Native;

/// A state of the machine between two steps. The stack below the current frame is the rest of it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    /// Evaluate this value for the continuation.
    Enter(Value),
    /// Give this weak-head form, or this verdict, to the continuation.
    Return(Value),
    /// Start this unit, whose frame is filled.
    Run(UnitId),
}

/// Why the dispatch loop has come back.
#[derive(Clone, Copy, Debug)]
enum Exit {
    Halt(Value),
    /// The countdown has run out.
    Pause(Next),
    Native(Native),
    Compile(UnitId),
    /// This unit, with this body, has run often enough to be translated.
    Promote(UnitId, Pc),
    /// The frame holds this many arguments, some of them neutral, and then a function.
    Share {
        arguments: u32,
    },
    Stop(Stop),
}

impl Machine {
    /// The weak-head form of `value`. Any other value that is not a root is stale afterwards.
    pub(crate) fn force(&mut self, value: Value) -> Result<Value, Stop> {
        match self.heap.evaluated(value) {
            Some(evaluated) => Ok(evaluated),
            None => self.evaluate(|_| Next::Enter(value)),
        }
    }

    /// Runs from the state that `start` sets up on an empty stack, until a value is returned.
    pub(crate) fn evaluate(
        &mut self,
        start: impl FnOnce(&mut Self) -> Next,
    ) -> Result<Value, Stop> {
        self.frame = 0;
        self.push_frame(ResumeId::HALT, &[]);
        let next = start(self);
        self.evaluate_from(next)
    }

    fn evaluate_from(&mut self, mut next: Next) -> Result<Value, Stop> {
        loop {
            self.make_room()?;
            next = match self.dispatch(next) {
                Exit::Halt(value) => return Ok(value),
                Exit::Pause(next) => {
                    let collections = self.stats().collections;
                    let next = self.poll(next)?;
                    if self.stats().collections > collections { self.hasten_or(next) } else { next }
                }
                Exit::Native(native) => self.run_native(native)?,
                Exit::Compile(unit) => {
                    self.compile(unit)?;
                    self.meter.refund_step();
                    Next::Run(unit)
                }
                Exit::Promote(unit, body) => {
                    self.promote(unit, body);
                    self.meter.refund_step();
                    Next::Run(unit)
                }
                Exit::Share { arguments } => self.shared_application(arguments as usize),
                Exit::Stop(Stop::Loop) => self.abandon_speculation().ok_or(Stop::Loop)?,
                Exit::Stop(stop) => return Err(stop),
            }
        }
    }
}
