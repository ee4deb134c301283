//! The stack: frames, each below the word that says how to go on with it.

use super::Next;
use crate::code::{Code, ResumeId};
use crate::heap::{Collector, Kind, Value};
use crate::machine::Machine;
use crate::rules::Verdict;

/// How long law 1 may compare two types before the cast goes on without it.
const SPECULATION_STEPS: u64 = 50_000;

/// A comparison or an evaluation that is abandoned if it takes too long, since nothing depends on its finishing.
#[derive(Clone, Copy)]
pub(crate) struct Speculation {
    /// The frame that it started in.
    frame: usize,
    pub(super) deadline: u64,
}

/// What waits below a frame.
enum Waiting {
    Update { thunk: usize },
    Frame { base: usize, resume: usize },
}

/// What waits below the frame that starts at `frame`, and where that starts in turn.
fn waiting(code: &Code, stack: &[Value], frame: usize) -> (Waiting, usize) {
    match ResumeId(stack[frame - 1].0) {
        ResumeId::UPDATE => (Waiting::Update { thunk: frame - 2 }, frame - 2),
        ResumeId(resume) => {
            let base = frame - 1 - code.resumes[resume as usize].frame as usize;
            (Waiting::Frame { base, resume: resume as usize }, base)
        }
    }
}

/// Keeps what the frames below `frame` will still read.
pub(super) fn keep_stack(
    collector: &mut Collector,
    code: &Code,
    stack: &mut [Value],
    mut frame: usize,
) {
    while frame > 0 {
        let (waiting, below) = waiting(code, stack, frame);
        match waiting {
            Waiting::Update { thunk } => collector.keep(&mut stack[thunk]),
            Waiting::Frame { base, resume } => {
                for &slot in &code.live_slots[resume] {
                    collector.keep(&mut stack[base + slot as usize]);
                }
            }
        }
        frame = below;
    }
}

impl Machine {
    /// Fills the current frame from slot 0.
    #[inline]
    pub(crate) fn set_frame(&mut self, values: &[Value]) {
        let end = self.frame + values.len();
        if end >= self.stack.len() {
            self.stack.resize(end + 1, Value::NONE);
        }
        self.stack[self.frame..end].copy_from_slice(values);
    }

    /// Leaves `values` as a frame for `resume` to go on with, and starts a new one.
    #[inline]
    pub(crate) fn push_frame(&mut self, resume: ResumeId, values: &[Value]) {
        self.set_frame(values);
        self.suspend_frame(resume, values.len());
    }

    /// Like [`push_frame`](Self::push_frame), for the first `slots` of the frame as they are.
    #[inline]
    pub(crate) fn suspend_frame(&mut self, resume: ResumeId, slots: usize) {
        self.stack[self.frame + slots] = resume.word();
        self.frame += slots + 1;
    }

    /// Makes what runs in the current frame return [`Verdict::Undecided`] if it takes too long.
    ///
    /// Inside another speculation, it is that one which is abandoned.
    pub(crate) fn begin_speculation(&mut self) {
        self.speculate_until(self.meter.steps() + SPECULATION_STEPS);
    }

    pub(super) fn speculate_until(&mut self, deadline: u64) {
        self.speculation.get_or_insert(Speculation { frame: self.frame, deadline });
    }

    /// Called by the frame that a speculation returns to.
    pub(crate) fn end_speculation(&mut self) {
        self.speculation.take_if(|speculation| speculation.frame > self.frame);
    }

    /// Unwinds the speculation, if there is one. The thunks that it had started are thunks again.
    pub(super) fn abandon_speculation(&mut self) -> Option<Next> {
        let speculation = self.speculation.take()?;
        while self.frame > speculation.frame {
            let (waiting, below) = waiting(&self.code, &self.stack, self.frame);
            if let Waiting::Update { thunk } = waiting {
                self.heap.set_kind(self.stack[thunk], Kind::Thunk);
            }
            self.frame = below;
        }
        Some(Next::Return(Verdict::Undecided.into()))
    }
}
